use costate_algebra::{
    Budget, Expr, Failure, Field, Function, Matrix, Polynomial, RationalFunction, Symbol, Truth,
};

use crate::random::{
    cases, int, point, polynomial, rational_expr, ring, symbols, value, variables,
};

#[test]
fn every_form_keeps_the_value() {
    for mut random in cases(100) {
        let (expr, at) = (rational_expr(&mut random, 3), point(&mut random));
        for form in [Expr::expand, Expr::cancel, Expr::factor] {
            let changed = form(&expr, &symbols(), Budget::default()).unwrap();
            assert_eq!(value(&changed, &at), value(&expr, &at), "{expr}");
        }
    }
}

#[test]
fn derivatives_and_substitutions_agree_with_those_of_expressions() {
    let (ring, [x, ..]) = (ring(), symbols());
    for mut random in cases(60) {
        let (expr, inner) = (rational_expr(&mut random, 2), rational_expr(&mut random, 1));
        let fraction = ring.fraction(&expr).unwrap();
        assert_eq!(fraction.derivative(0), ring.fraction(&expr.derivative(&x)));
        if let Ok(expected) = ring.fraction(&expr.with(&x, &inner)) {
            assert_eq!(fraction.substitute(0, &ring.fraction(&inner).unwrap()), Ok(expected));
        }
    }
}

#[test]
fn a_planted_factor_divides_the_gcd_and_factors_multiply_back() {
    let ring = ring();
    for mut random in cases(100) {
        let [a, b, common] =
            [(); 3].map(|()| ring.fraction(&polynomial(&mut random)).unwrap().numerator().clone());
        let (left, right) = (a.times(&common).unwrap(), b.times(&common).unwrap());
        let divides = left.gcd(&right).unwrap().divide_exactly(&common).map(|q| q.is_some());
        assert_eq!(divides, if common.is_zero() { Err(Failure::Undefined) } else { Ok(true) });
        let factors = left.factors().unwrap();
        let product = factors
            .powers
            .iter()
            .try_fold(ring.constant(&factors.constant), |product, (factor, power)| {
                product.times(&factor.pow(*power)?)
            });
        assert_eq!(product, Ok(left));
    }
}

fn sylvester(a: &Polynomial, b: &Polynomial) -> Matrix<RationalFunction> {
    let (m, n, zero) = (a.degree(0), b.degree(0), a.ring().constant(&0.into()));
    Matrix::from_fn(zero.clone().into(), m + n, m + n, |i, j| {
        let (source, top) = if i < n { (a, m + i) } else { (b, i) };
        top.checked_sub(j).map_or(zero.clone(), |power| source.coefficient(0, power)).into()
    })
}

#[test]
fn the_resultant_is_sylvesters_determinant() {
    let ring = ring();
    for mut random in cases(80) {
        let [a, b] = [(); 2].map(|()| {
            let expr = polynomial(&mut random) * polynomial(&mut random) + polynomial(&mut random);
            ring.fraction(&expr).unwrap().numerator().clone()
        });
        if !a.is_zero() && !b.is_zero() {
            assert_eq!(a.resultant(&b, 0).map(Into::into), sylvester(&a, &b).determinant());
        }
    }
}

#[test]
fn the_callers_order_and_natural_signs_come_back() {
    let [x, y, z] = variables();
    let order = ["z", "y", "x"].map(Symbol::new);
    let factored = |expr: Expr| expr.factor(&order, Budget::default()).unwrap().to_string();
    assert_eq!(factored(&x * &y + &z * &x), "x*(z + y)");
    assert_eq!(factored(&x * &y - &x - &y + int(1)), "(1 - y)*(1 - x)");
    assert_eq!(factored(&x - &z), "x - z");
}

#[test]
fn coefficients_need_a_polynomial() {
    let ([x, y, _], [name, ..]) = (variables(), symbols());
    let of = |expr: Expr| expr.coefficients(&name, &[], Budget::default());
    assert_eq!(of((&x + int(1)).powi(2) / &y), Ok(vec![y.recip(), int(2) / &y, y.recip()]));
    assert_eq!(of(&y / &x), Err(Failure::NotRational));
    assert_eq!(of(&x * x.apply(Function::Exp)), Err(Failure::NotRational));
}

#[test]
fn the_zero_test_has_three_answers() {
    let [x, y, _] = variables();
    let exp = |power: Expr| power.apply(Function::Exp);
    let test = |expr: Expr| expr.vanishes(Budget::default());
    assert_eq!(test((&x + &y).powi(2) - x.powi(2) - y.powi(2) - int(2) * &x * &y), Truth::True);
    assert_eq!(test((x.sqrt() + int(1)) * (x.sqrt() - int(1)) - &x + int(1)), Truth::True);
    assert_eq!(
        test(exp(int(2) * (&x - &y)) * exp(y.clone()).powi(2) - exp(x.clone()).powi(2)),
        Truth::True
    );
    assert_eq!(
        test(x.pow(&y - int(1)) * (&x + int(1)) - x.pow(y.clone()) * (int(1) + x.recip())),
        Truth::True
    );
    assert_eq!(test(&x + int(10).powi(-200) - (x.powi(2) + &x) / (&x + int(1))), Truth::False);
    assert_eq!(test(x.powi(2).sqrt() - &x), Truth::False);
    let circle = x.apply(Function::Sin).powi(2) + x.apply(Function::Cos).powi(2);
    assert_eq!(test(circle - int(1)), Truth::Unknown);
}

#[test]
fn short_expressions_that_explode_give_up() {
    let [x, y, z] = variables();
    let many = Expr::sum((0..30).map(|k| Expr::named(&format!("a{k}"))));
    let over = |f: fn(&Expr) -> Expr| Expr::product([&x, &y, &z].map(f));
    let explosive = [
        many.powi(30),
        (&x + &y + &z + int(1)).powi(900),
        x.powi(1 << 40) + int(1),
        (&x + int(10).powi(10_000)).powi(500),
        over(|v| v.powi(900) - int(1)) / over(|v| v - int(1)),
    ];
    for expr in explosive {
        assert_eq!(expr.cancel(&[], Budget::default()), Err(Failure::GaveUp));
    }
    let cube = (&x + &y).powi(3);
    assert_eq!(cube.expand(&[], Budget::terms(3)), Err(Failure::GaveUp));
    assert_eq!(cube.expand(&[], Budget::terms(4)).unwrap().terms().len(), 4);
}

#[test]
fn a_hidden_division_by_zero_is_undefined() {
    let [x, ..] = variables();
    let zero = (&x + int(1)).powi(2) - x.powi(2) - int(2) * &x - int(1);
    assert_eq!(zero.recip().cancel(&[], Budget::default()), Err(Failure::Undefined));
    assert_eq!(int(7).factor(&[], Budget::default()), Ok(int(7)));
    assert_eq!(zero.factor(&[], Budget::default()), Ok(int(0)));
}

#[test]
fn values_cross_threads() {
    let [x, ..] = variables();
    let expr = (&x + int(3).powi(100)).powi(3);
    let ring = ring();
    let made =
        std::thread::scope(|scope| scope.spawn(|| ring.fraction(&expr)).join().unwrap()).unwrap();
    let square = std::thread::spawn(move || made.times(&made)).join().unwrap();
    assert_eq!(square, ring.fraction(&expr.powi(2)));
}
