use costate_algebra::{Algebraic, Failure, Field, Integer, Rational, Sign, Univariate};

use crate::random::{cases, exactly};

fn polynomial(coefficients: &[i64]) -> Univariate {
    Univariate::new(&coefficients.iter().map(|&c| c.into()).collect::<Vec<_>>())
}

fn largest_root(coefficients: &[i64]) -> Algebraic {
    polynomial(coefficients).real_roots().unwrap().pop().unwrap().0
}

#[test]
fn planted_roots_are_found_in_order_with_their_multiplicities() {
    for mut random in cases(60) {
        let (mut product, mut real) = (polynomial(&[3]), Vec::new());
        for _ in 0..random.usize(..6) {
            let (centre, square) = (random.i64(-2..3), random.i64(-2..5));
            product = &product * &polynomial(&[centre * centre - square, -2 * centre, 1]);
            let offset = (square as f64).sqrt();
            real.extend(
                [centre as f64 - offset, centre as f64 + offset]
                    .into_iter()
                    .filter(|x| !x.is_nan()),
            );
        }
        real.sort_by(f64::total_cmp);
        let found = product.real_roots().unwrap();
        let found: Vec<f64> =
            found.iter().flat_map(|(root, m)| vec![root.to_f64(); *m as usize]).collect();
        assert_eq!(found.len(), real.len());
        assert!(found.iter().zip(&real).all(|(a, b)| (a - b).abs() < 1e-14));
        let all = product.complex_roots(53).unwrap();
        let count = |real: bool| -> usize {
            all.iter()
                .filter(|root| (root.im.sign() == Some(Sign::Zero)) == real)
                .map(|root| root.multiplicity as usize)
                .sum()
        };
        assert_eq!((count(true), count(false)), (real.len(), product.degree() - real.len()));
    }
    assert_eq!(Univariate::zero().real_roots(), Err(Failure::Undefined));
}

#[test]
fn signs_are_exact_however_near_zero() {
    let root = largest_root(&[-2, 0, 1]);
    assert_eq!(root.pow(2).unwrap().minus(&exactly(2)).unwrap().sign(), Sign::Zero);
    let scale = Integer::from(1) << 3000u32;
    let below = Rational::from(((scale.clone().square() * 2u32).sqrt(), scale.clone()));
    let above = below.clone() + Rational::from((1, scale));
    assert_eq!(root.minus(&below.into()).unwrap().sign(), Sign::Positive);
    assert_eq!(root.minus(&above.into()).unwrap().sign(), Sign::Negative);
    assert_eq!(exactly(0).reciprocal(), Err(Failure::Undefined));
}

#[test]
fn numbers_of_different_fields_compare() {
    let (two, fourth) = (largest_root(&[-2, 0, 1]), largest_root(&[-2, 0, 0, 0, 1]));
    assert_eq!(fourth.pow(2), Ok(two.clone()));
    assert!(fourth.compare(&two).is_lt());
    assert_eq!(fourth.pow(2).unwrap().minimal_polynomial(), polynomial(&[-2, 0, 1]));
    assert_eq!(two.plus(&fourth), Err(Failure::GaveUp));
}

#[test]
fn quadratic_numbers_have_formulas() {
    assert_eq!(largest_root(&[-11, -2, 1]).to_expr().unwrap().to_string(), "1 + 2*sqrt(3)");
    let golden = largest_root(&[-1, -1, 1]).reciprocal().unwrap().negated();
    assert!((golden.to_expr().unwrap().to_f64().unwrap() + 0.618_033_988_749_895).abs() < 1e-14);
    assert_eq!(largest_root(&[-2, 0, 0, 1]).to_expr(), None);
}
