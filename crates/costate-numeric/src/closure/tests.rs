//! Machine code against the interpreter, and both against the expressions themselves.

use costate_algebra::{Definitions, Expr, Function, Symbol};
use fastrand::Rng;

use super::{Backend, Closure, Graph, Kernel, LANES, Scope};

const BACKENDS: [Backend; 3] = [Backend::Interpreter, Backend::Native, Backend::Cranelift];

fn symbols(stem: &str, count: usize) -> Vec<Symbol> {
    (0..count).map(|place| Symbol::new(&format!("{stem}{place}"))).collect()
}

/// Expressions that share many parts, so that more values are alive than there are registers.
fn tangle(rng: &mut Rng, leaves: &[Symbol], count: usize, calls: bool) -> Vec<Expr> {
    let mut pool: Vec<Expr> = leaves.iter().map(Expr::from).collect();
    pool.extend([Expr::integer(-3), Expr::one() / Expr::integer(7)]);
    while pool.len() < count {
        let [a, b, c] = [0; 3].map(|_| pool[rng.usize(..pool.len())].clone());
        let new = match rng.usize(..if calls { 14 } else { 10 }) {
            0 | 1 => a * b + c,
            2 => a * b - c,
            3 => c - a * b,
            4 => a - b,
            5 => -(a * b * c),
            6 => a / (b.powi(2) + Expr::one()),
            7 => a.min(&b),
            8 => a.max(&b),
            9 => (a.apply(Function::Abs) + Expr::one()).sqrt(),
            10 => a.apply([Function::Sin, Function::Cos, Function::Tanh][rng.usize(..3)]),
            11 => (-a.powi(2)).apply(Function::Exp),
            12 => (a.powi(2) + Expr::one()).apply(Function::Log),
            _ => (a.powi(2) + Expr::one()).pow(b.apply(Function::Tanh)),
        };
        if new.size() < 200 {
            pool.push(new);
        }
    }
    pool.retain(|_| rng.usize(..4) == 0);
    pool
}

fn values(closure: &Closure, parameters: &[f64], variables: &[f64], count: usize) -> Vec<f64> {
    let mut outputs = vec![0.0; count];
    closure.bind(parameters).eval(variables, &mut outputs);
    outputs
}

#[test]
fn every_backend_gives_the_value_of_random_expressions() {
    let (variables, parameters) = (symbols("x", 20), symbols("p", 5));
    let leaves = [variables.clone(), parameters.clone()].concat();
    for seed in 0..120 {
        let mut rng = Rng::with_seed(seed);
        let outputs = tangle(&mut rng, &leaves, 30 + 3 * seed as usize, seed % 2 == 0);
        let point: Vec<f64> = leaves.iter().map(|_| 3.0 * rng.f64() - 1.5).collect();
        let [interpreted, native, cranelift] = BACKENDS.map(|backend| {
            let closure =
                Closure::on(backend, &outputs, &variables, &parameters, &Definitions::new());
            let is_unable = cfg!(target_arch = "x86_64") && !super::x86::is_supported();
            let interprets =
                backend == Backend::Interpreter || (backend == Backend::Native && is_unable);
            assert_eq!(closure.is_machine_code(), !interprets);
            values(&closure, &point[20..], &point[..20], outputs.len())
        });
        assert_eq!(native, interpreted, "seed {seed}");
        assert_eq!(cranelift, interpreted, "seed {seed}");
        for (expr, value) in outputs.iter().zip(interpreted) {
            let exact = expr.evaluate(|name| point[leaves.iter().position(|s| s == name).unwrap()]);
            assert!(
                (value - exact).abs() <= 1e-9 * (1.0 + exact.abs()),
                "{expr}: {value}, {exact}"
            );
        }
    }
}

#[test]
fn each_lane_of_a_widened_kernel_has_the_digits_of_the_plain_one() {
    let (shared, own, parameters) = (symbols("t", 2), symbols("x", 18), symbols("p", 5));
    let leaves = [shared.clone(), own.clone(), parameters.clone()].concat();
    for seed in 0..40 {
        let (mut rng, mut graph) = (Rng::with_seed(seed), Graph::new());
        let exprs = tangle(&mut rng, &leaves, 30 + 8 * seed as usize, seed % 2 == 0);
        let definitions = Definitions::new();
        let mut scope = Scope::new(&mut graph, &parameters, &definitions);
        scope.bind(&shared, &graph.inputs(0, shared.len()));
        scope.bind(&own, &graph.inputs(1, own.len()));
        let outputs = scope.lower_all(&mut graph, &exprs);
        let [t, x, p] = [shared.len(), LANES * own.len(), LANES * parameters.len()]
            .map(|count| (0..count).map(|_| 3.0 * rng.f64() - 1.5).collect::<Vec<f64>>());
        for backend in BACKENDS {
            let plain = Kernel::<2, 1>::on(backend, &graph, [&outputs]);
            let mut together = vec![0.0; LANES * outputs.len()];
            plain.widened().bind(&p).run([&t, &x], [&mut together]);
            for lane in 0..LANES {
                let [x, p, found] = [&x, &p, &together]
                    .map(|all| all.iter().skip(lane).step_by(LANES).copied().collect::<Vec<_>>());
                let mut alone = vec![0.0; outputs.len()];
                plain.bind(&p).run([&t, &x], [&mut alone]);
                assert_eq!(found, alone, "seed {seed}, {backend:?}");
            }
        }
    }
}

#[test]
fn an_undefined_value_is_not_hidden_by_min_or_max() {
    let (root, y) = (Expr::named("x0").sqrt(), Expr::named("x1"));
    let outputs = [root.min(&y), y.min(&root), root.max(&y), y.max(&root)];
    for backend in BACKENDS {
        let closure = Closure::on(backend, &outputs, &symbols("x", 2), &[], &Definitions::new());
        assert!(values(&closure, &[], &[-1.0, 2.0], 4).iter().all(|value| value.is_nan()));
    }
}

#[test]
fn work_is_shared_and_what_rests_on_parameters_is_hoisted() {
    let [x, y, a, b] = ["x0", "x1", "p0", "p1"].map(Expr::named);
    let rate = (&a + &b).apply(Function::Exp) * &x * &y / &b;
    let outputs = [&rate + &x, &y - &rate];
    let closure = Closure::new(&outputs, &symbols("x", 2), &symbols("p", 2), &Definitions::new());
    assert!(closure.operations() <= 4, "{}", closure.operations());

    let (mut evaluator, mut results) = (closure.bind(&[7.0, 7.0]), [0.0; 2]);
    evaluator.rebind(&[-2.0, 2.0]);
    evaluator.eval(&[3.0, 4.0], &mut results);
    assert_eq!(results, [9.0, -2.0]);
}

#[test]
fn a_root_at_the_edge_of_its_domain_is_zero() {
    let root = (Expr::one() - Expr::named("x0") / Expr::named("p0")).sqrt();
    let closure = Closure::new(&[root], &symbols("x", 1), &symbols("p", 1), &Definitions::new());
    for end in (1..200).map(f64::from) {
        assert_eq!(values(&closure, &[end], &[end], 1), [0.0]);
    }
}
