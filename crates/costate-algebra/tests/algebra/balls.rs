use costate_algebra::{Ball, Expr, Function, Rational, Sign};

use crate::random::{cases, int, point, rational_expr, symbols, value, variables};

#[test]
fn a_ball_holds_the_exact_value_even_at_low_precision() {
    for mut random in cases(100) {
        let (expr, at) = (rational_expr(&mut random, 3), point(&mut random));
        for bits in [8, 1000] {
            let ball = expr.enclose(bits, |symbol| {
                Ball::new(&at[symbols().iter().position(|s| s == symbol).unwrap()], bits)
            });
            assert!(ball.overlaps(&Ball::new(&value(&expr, &at), 4000)), "{expr}");
            assert!(bits == 8 || ball.radius() <= 1e-30 * ball.to_f64().abs() + 1e-30, "{expr}");
        }
    }
}

#[test]
fn every_function_agrees_with_floating_point() {
    use Function::{Abs, Cos, Exp, Log, Sin, Tan, Tanh};
    let [x, ..] = variables();
    let others = [
        x.min(&int(1)),
        x.max(&Expr::pi()),
        x.pow(x.clone()),
        (-&x).powi(3),
        (-&x).apply(Function::Sign),
    ];
    for expr in [Exp, Log, Sin, Cos, Tan, Tanh, Abs].map(|f| x.apply(f)).iter().chain(&others) {
        let ball = expr.enclose(100, |_| Ball::from_f64(0.7, 100));
        assert!(
            (ball.to_f64() - expr.evaluate(|_| 0.7)).abs() < 1e-14 && ball.accuracy() > 80,
            "{expr}"
        );
    }
}

#[test]
fn what_is_undefined_or_vast_does_not_abort() {
    let [x, ..] = variables();
    let at = |expr: Expr, value: f64| expr.enclose(64, |_| Ball::from_f64(value, 64));
    let exp = |expr: Expr| expr.apply(Function::Exp);
    for ball in [
        at(x.recip(), 0.0),
        at(x.sqrt(), -1.0),
        at(x.apply(Function::Log).apply(Function::Tanh), -1.0),
        at(x.clone(), f64::NAN),
    ] {
        assert!(!ball.is_finite() && ball.sign().is_none() && ball.midpoint().is_none());
    }
    assert_eq!(at(exp(exp(x.clone())), 30.0).midpoint(), None);
    assert_eq!(at(exp(exp(exp(x.clone()))).apply(Function::Sin), 30.0).sign(), None);
    assert_eq!(at(x, 0.0).midpoint(), Some(Rational::new()));
    assert_eq!(Ball::between(&1.into(), &2.into(), 64).sign(), Some(Sign::Positive));
}

#[test]
fn a_product_is_subtracted_in_place_at_the_higher_precision() {
    let ball = |above: i32, below: i32, bits| Ball::new(&Rational::from((above, below)), bits);
    let mut rest = ball(1, 1, 8);
    rest.subtract_product(&ball(2, 3, 1000), &ball(5, 7, 1000));
    assert!(rest.overlaps(&ball(11, 21, 4000)) && rest.radius() < 1e-290);
    rest.subtract_product(&Ball::undefined(), &ball(1, 1, 8));
    assert!(!rest.is_finite());
}
