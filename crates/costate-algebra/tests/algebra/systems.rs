use costate_algebra::{
    Budget, Expr, Failure, Function, Sign, Solutions, Symbol, nonnegative_solutions, real_solutions,
};

use crate::random::{cases, int, symbols, variables};

fn solve(equations: &[Expr], unknowns: usize) -> Solutions {
    let found = real_solutions(equations, &symbols()[..unknowns], Budget::default()).unwrap();
    for point in &found.points {
        assert!(equations.iter().all(|equation| point.sign(equation) == Ok(Sign::Zero)));
    }
    found
}

#[test]
fn a_planted_grid_survives_mixing_the_equations_and_the_variables() {
    let [x, y, z] = variables();
    for mut random in cases(30) {
        let mut small = || int(random.i64(-2..3));
        let u = &x + small() * &y + small() * &z;
        let v = &y + small() * &z;
        let (mix, more) = (small(), small());
        let squares = [(); 3].map(|()| random.i64(-1..6));
        let [p, q, r] = [(u, 0), (v, 1), (z.clone(), 2)].map(|(w, k)| w.powi(2) - int(squares[k]));
        let found = solve(&[&p + mix * &q, q + more * &r, r], 3);
        let expected: i64 = squares.iter().map(|square| square.signum() + 1).product();
        assert_eq!((found.points.len() as i64, found.families.len()), (expected, 0));
    }
}

#[test]
fn two_conics_meet_where_a_walk_round_the_circle_changes_sign() {
    let [x, y, _] = variables();
    for mut random in cases(30) {
        let terms = [x.powi(2), &x * &y, y.powi(2), x.clone(), y.clone(), int(1)];
        let conic = Expr::sum(terms.map(|term| int(random.i64(-999..999)) * term));
        let positive = |step: u32| {
            let angle = f64::from(step) * std::f64::consts::TAU / 500.0;
            conic.evaluate(|symbol| if symbol.name() == "x" { angle.cos() } else { angle.sin() })
                > 0.0
        };
        let crossings = (0..500).filter(|&step| positive(step) != positive(step + 1)).count();
        assert_eq!(solve(&[x.powi(2) + y.powi(2) - int(1), conic], 2).points.len(), crossings);
    }
}

#[test]
fn a_zero_denominator_is_no_solution() {
    let [x, y, _] = variables();
    let found = solve(&[(x.powi(2) - int(1)) / (&x - int(1)), &x * &y / (&x + &y)], 2);
    assert_eq!(found.points.iter().map(|point| point.to_f64()).collect::<Vec<_>>(), [[-1.0, 0.0]]);
}

#[test]
fn families_are_reported_and_swallow_their_points() {
    let [x, y, z] = variables();
    let closed = solve(&[-&x * &y, &x * &y - &y, y.clone()], 3);
    assert!(closed.points.is_empty());
    assert_eq!(closed.families.len(), 1);
    assert_eq!(closed.families[0].coordinates, [x.clone(), int(0), z]);

    let circle = x.powi(2) + y.powi(2) - int(1);
    let both = solve(&[&circle * (&x - int(3)), &circle * &y], 2);
    assert_eq!((both.points.len(), both.families.len()), (1, 1));
    assert_eq!(both.families[0].relations, [circle]);

    let origin = solve(&[x.powi(2) + y.powi(2)], 2);
    assert_eq!((origin.points.len(), origin.families.len()), (1, 0));
    assert_eq!(solve(&[int(0)], 2).families[0].free.len(), 2);
}

/// An SEIR model with standard incidence, reinfection and deaths, repeated in coupled groups.
fn epidemic(groups: usize) -> (Vec<Expr>, Vec<Symbol>) {
    let state = |name: &str, group: usize| Expr::named(&format!("{name}{group}"));
    let number = |value: f64| Expr::from_f64(value).unwrap();
    let (mut equations, mut unknowns) = (Vec::new(), Vec::new());
    for group in 0..groups {
        let [s, e, i, r] = ["S", "E", "I", "R"].map(|name| state(name, group));
        let contacts = (0..groups)
            .map(|other| number(if other == group { 0.9 } else { 0.07 }) * state("I", other));
        let force = Expr::sum(contacts) / (&s + &e + &i + &r);
        let (mu, again) = (number(0.014), number(0.3) * &force * &r);
        equations.extend([
            int(10 + group as i64) - &force * &s - &mu * &s,
            &force * &s + &again - (number(0.21) + &mu) * &e,
            number(0.21) * &e - (number(0.13) + &mu) * &i,
            number(0.1) * &i - again - mu * &r,
        ]);
        unknowns.extend([s, e, i, r].iter().filter_map(Expr::as_symbol).cloned());
    }
    (equations, unknowns)
}

#[test]
fn an_epidemic_has_one_state_without_disease_and_one_with() {
    for groups in [1, 2] {
        let (equations, unknowns) = epidemic(groups);
        let found = nonnegative_solutions(&equations, &unknowns, Budget::default()).unwrap();
        let infected: Vec<Sign> =
            found.points.iter().map(|point| point.coordinates()[2].sign()).collect();
        assert_eq!(infected, [Sign::Positive, Sign::Zero]);
        assert!(equations.iter().all(|equation| found.points[0].sign(equation) == Ok(Sign::Zero)));
    }
}

#[test]
fn what_cannot_be_solved_says_why() {
    let (equations, unknowns) = epidemic(12);
    assert_eq!(
        real_solutions(&equations, &unknowns, Budget::terms(2000)).unwrap_err(),
        Failure::GaveUp
    );
    let transcendental = [variables()[0].apply(Function::Exp) - int(2)];
    assert_eq!(
        real_solutions(&transcendental, &symbols(), Budget::default()).unwrap_err(),
        Failure::NotRational
    );
}
