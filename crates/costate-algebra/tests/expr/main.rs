//! Expressions: what building keeps and folds, and derivatives against finite differences.

use costate_algebra::{Definitions, Expr, Function, Node, Symbol, Undefined};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

fn names<const N: usize>(names: [&str; N]) -> [Expr; N] {
    names.map(Expr::named)
}

#[test]
fn order_and_brackets_are_kept_but_do_not_decide_equality() {
    let [a, b, c] = names(["a", "b", "c"]);
    let written = &c * (&b + &a) - (&a + &b);
    assert_eq!(written.to_string(), "c*(b + a) - (a + b)");
    assert_eq!(written, -(&b + &a) + (&a + &b) * &c);
    assert_ne!(&a / &b, &b / &a);
    assert_ne!(&a * &b + &c, &a + &b * &c);
}

#[test]
fn like_parts_merge() {
    let [a, b] = names(["a", "b"]);
    assert_eq!((&a * &b + &b + &b * &a).to_string(), "2*a*b + b");
    assert_eq!((&a * &b * &a / &b.powi(3)).to_string(), "a^2/b^2");
    assert_eq!((Expr::integer(2) * (&a + &b) - (&a + &b) + &a).to_string(), "2*a + b");
    assert_eq!((a.sqrt() * a.sqrt()).to_string(), "a");
    assert_eq!(a.powi(2).sqrt().to_string(), "sqrt(a^2)");
}

#[test]
fn decimals_are_exact_and_print_as_typed() {
    let number = |value| Expr::from_f64(value).unwrap();
    assert_eq!(number(0.1) + number(0.2), number(0.3));
    assert_eq!((number(0.3) * Expr::named("x") / Expr::integer(7)).to_string(), "3*x/70");
    assert_eq!(number(-0.000011).to_string(), "-0.000011");
    assert_eq!(number(2.5e-9).to_string(), "2.5e-9");
    assert_eq!(number(0.1).to_f64(), Some(0.1));
}

#[test]
fn what_has_no_value_says_why() {
    let reason = |expr: Expr| match expr.node() {
        Node::Undefined(reason) => Some(*reason),
        _ => None,
    };
    let (x, nine) = (Expr::named("x"), Expr::integer(9));
    assert_eq!(reason(&x + Expr::zero() * (&x / (&x - &x))), Some(Undefined::DivisionByZero));
    assert_eq!(reason(nine.pow(nine.pow(nine.clone()))), Some(Undefined::TooLarge));
}

#[test]
fn a_derivative_goes_through_definitions_and_keeps_their_names() {
    let [s, i, beta, n, force] = names(["S", "I", "beta", "N", "force"]);
    let mut definitions = Definitions::new();
    definitions.define(Symbol::new("N"), &s + &i);
    definitions.define(Symbol::new("force"), beta * &i / n);
    let by = |name| definitions.derivative(&(&force * &s), &Symbol::new(name)).to_string();
    assert_eq!(by("S"), "-force*S/N + force");
    assert_eq!(by("I"), "(beta/N - force/N)*S");
}

/// Smooth or piecewise smooth expressions in x, y and the definition d.
fn expressions() -> impl Strategy<Value = Expr> {
    let leaf = prop_oneof![
        3 => prop::sample::select(&["x", "y", "d"][..]).prop_map(Expr::named),
        1 => (-3i64..4).prop_map(Expr::integer),
    ];
    leaf.prop_recursive(4, 24, 2, |inner| {
        (0..14, inner.clone(), inner).prop_map(|(kind, a, b)| {
            let positive = Expr::one() + b.powi(2);
            match kind {
                0 | 1 => a + b,
                2 => a - b,
                3 | 4 => a * b,
                5 => a / positive,
                6 => positive.pow(a.apply(Function::Sin)),
                7 => positive.sqrt() * a.apply(Function::Cos),
                8 => positive.apply(Function::Log),
                9 => a.apply(Function::Tanh).apply(Function::Exp),
                10 => a.apply(Function::Sin).apply(Function::Tan),
                11 => a.apply(Function::Abs),
                12 => a.min(&b),
                _ => a.max(&b),
            }
        })
    })
}

proptest! {
    #![proptest_config(Config { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::with_cases(500) })]

    #[test]
    fn derivatives_match_finite_differences(expr in expressions(), body in expressions(), x in 0.2..1.3, y in 0.2..1.3) {
        let mut definitions = Definitions::new();
        definitions.define(Symbol::new("d"), body.with(&Symbol::new("d"), &Expr::named("x")));
        let at = |expr: &Expr, x: f64| definitions.expand(expr).evaluate(|name| if name.name() == "x" { x } else { y });
        let step = 1e-6;
        let numeric = (at(&expr, x + step) - at(&expr, x - step)) / (2.0 * step);
        let exact = at(&definitions.derivative(&expr, &Symbol::new("x")), x);
        prop_assert!((exact - numeric).abs() <= 1e-6 * (1.0 + exact.abs() + at(&expr, x).abs()), "{exact} against {numeric}");
    }

    #[test]
    fn a_gradient_is_each_derivative_alone(expr in expressions(), body in expressions()) {
        let mut definitions = Definitions::new();
        definitions.define(Symbol::new("d"), body.with(&Symbol::new("d"), &Expr::named("x")));
        let variables = ["y", "unused", "x"].map(Symbol::new);
        let alone = variables.each_ref().map(|name| expr.derivative_along(&definitions.rates(name)));
        prop_assert_eq!(&definitions.jacobian(&[expr], &variables)[0], &alone);
    }
}
