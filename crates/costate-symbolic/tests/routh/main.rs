//! The Routh-Hurwitz criterion, held against polynomials that are built from known roots.

use costate_algebra::{Algebraic, Budget, Expr, Field, Matrix, Rational, Symbol, Univariate};
use costate_symbolic::routh::{
    RootCount, Verdict, analyse_polynomial, count_roots, hurwitz_determinants, roots,
};
use fastrand::Rng;

/// Small whole parts, so that repeats, mirror images and roots on the axis are common.
fn random_roots(random: &mut Rng) -> Vec<(i64, i64)> {
    let mut roots = Vec::new();
    for _ in 0..random.usize(1..6) {
        let (re, im) = (random.i64(-2..=2), random.i64(0..=2));
        roots.extend(if im == 0 { vec![(re, 0)] } else { vec![(re, im), (re, -im)] });
    }
    roots.sort_by_key(|&(re, im)| (-re, im.abs(), -im));
    roots
}

fn with_roots(roots: &[(i64, i64)], leading: i64) -> Vec<Rational> {
    let factor = |&(re, im): &(i64, i64)| match im {
        0 => Univariate::new(&[-re, 1].map(Rational::from)),
        _ => Univariate::new(&[re * re + im * im, -2 * re, 1].map(Rational::from)),
    };
    let factors = roots.iter().filter(|(_, im)| *im >= 0).map(factor);
    let product =
        factors.fold(Univariate::new(&[leading.into()]), |product, next| &product * &next);
    product.coefficients().into_iter().rev().collect()
}

fn known_count(roots: &[(i64, i64)]) -> RootCount {
    let side = |sign: i64| roots.iter().filter(|(re, _)| re.signum() == sign).count();
    let repeated =
        |root: &(i64, i64)| root.0 == 0 && roots.iter().filter(|other| *other == root).count() > 1;
    RootCount {
        left: side(-1),
        axis: side(0),
        right: side(1),
        repeated_on_axis: roots.iter().any(repeated),
    }
}

fn in_s(coefficients: impl DoubleEndedIterator<Item = Expr>) -> Expr {
    Expr::sum(
        coefficients.rev().zip(0..).map(|(value, power)| value * Expr::named("s").powi(power)),
    )
}

#[test]
fn counts_and_roots_match_the_planted_ones_in_any_field() {
    let cube_root =
        Univariate::new(&[-2, 0, 0, 1].map(Rational::from)).real_roots().unwrap().remove(0).0;
    for mut random in (0..300).map(Rng::with_seed) {
        let planted = random_roots(&mut random);
        let coefficients = with_roots(&planted, [1, -3][random.usize(..2)]);
        for scale in [Rational::from(1).into(), cube_root.clone()] {
            let scaled = |(k, value): (i64, &Rational)| scale.pow(k)?.times(&value.clone().into());
            let scaled: Vec<Algebraic> =
                (0..).zip(&coefficients).map(scaled).collect::<Result<_, _>>().unwrap();
            assert_eq!(count_roots(&scaled), Ok(known_count(&planted)), "{planted:?}");
            let near = |got: f64, want: i64| {
                (got - want as f64 * scale.to_f64()).abs() <= 1e-14 * want.abs() as f64
            };
            let found = roots(&scaled).unwrap();
            assert_eq!(found.len(), planted.len());
            assert!(
                found.iter().zip(&planted).all(|(a, b)| near(a.0, b.0) && near(a.1, b.1)),
                "{planted:?} {found:?}"
            );
        }
    }
}

#[test]
fn the_printed_array_changes_sign_once_for_each_root_to_the_right() {
    for mut random in (0..300).map(Rng::with_seed) {
        // Coefficients of 0 and ±1 make zero pivots common; the roots then come from isolation.
        let coefficients: Vec<i64> =
            (0..random.usize(2..10)).map(|k| if k == 0 { 1 } else { random.i64(-1..=1) }).collect();
        let polynomial = in_s(coefficients.iter().map(|&value| Expr::integer(value)));
        let analysis =
            analyse_polynomial(&polynomial, &Symbol::new("s"), Budget::default()).unwrap();
        let right = analysis.roots.iter().filter(|(re, _)| *re > 1e-9).count();
        let axis = analysis.roots.iter().filter(|(re, _)| re.abs() <= 1e-9).count();
        assert_eq!(
            analysis.signs.windows(2).filter(|pair| pair[0] != pair[1]).count(),
            right,
            "{polynomial}"
        );
        assert_eq!(
            analysis.count.map(|count| (count.right, count.axis)),
            Some((right, axis)),
            "{polynomial}"
        );
    }
}

#[test]
fn the_determinants_are_the_minors_of_the_hurwitz_matrix() {
    for mut random in (0..100).map(Rng::with_seed) {
        let a = with_roots(&random_roots(&mut random), 2);
        let entry = |i: usize, j: usize| {
            (2 * i + 1).checked_sub(j).and_then(|k| a.get(k)).cloned().unwrap_or_default()
        };
        let minors = (1..a.len())
            .map(|order| Matrix::from_fn(Rational::new(), order, order, entry).determinant());
        assert_eq!(hurwitz_determinants(&a), minors.collect());
    }
}

#[test]
fn conditions_and_intervals_agree_with_the_count_at_each_value() {
    let k = Symbol::new("k");
    for mut random in (0..60).map(Rng::with_seed) {
        let parts: Vec<(i64, i64)> =
            (0..random.usize(2..6)).map(|_| (random.i64(1..6), random.i64(-1..=1))).collect();
        let at = |value: Expr| {
            parts.iter().map(move |&(a, b)| Expr::integer(a) + Expr::integer(b) * &value)
        };
        let analysis =
            analyse_polynomial(&in_s(at((&k).into())), &Symbol::new("s"), Budget::default())
                .unwrap();
        let Some(study) = analysis.study.map(Result::unwrap) else { continue };
        for value in (-14..=14).map(|twice| Rational::from((twice, 2))) {
            let (number, exact) = (Expr::rational(value.clone()), Algebraic::from(value));
            let coefficients: Vec<Algebraic> =
                at(number.clone()).map(|c| c.as_rational().unwrap().clone().into()).collect();
            let stable =
                count_roots(&coefficients).is_ok_and(|count| count.verdict() == Verdict::Stable);
            let holds = analysis
                .conditions
                .iter()
                .all(|c| c.expr.with(&k, &number).to_f64().unwrap() > 0.0);
            let inside = study.stable().any(|range| {
                range.low.as_ref().is_none_or(|low| low.compare(&exact).is_lt())
                    && range.high.as_ref().is_none_or(|high| high.compare(&exact).is_gt())
            });
            assert_eq!((holds, inside), (stable, stable), "{parts:?} at {number}");
        }
    }
}
