//! Every formula that is shown, evaluated and held against the equations themselves.

use costate_model::Model;
use costate_symbolic::stability::{Equilibrium, Factor, Family, Holds, Stability, Verdict};

use crate::support::{Values, analyse, assert_near, jacobian, load, rates};

/// Checks R0, and each equilibrium's formulas, Jacobian, factors and conditions.
pub fn check(model: &Model, analysis: &Stability) {
    let mut values = Values::of(model);
    if let Ok(threshold) = &analysis.threshold {
        let state = &threshold.disease_free;
        state.implicit.iter().for_each(|&place| {
            values.set(&state.marks[place], state.point.as_ref().unwrap()[place])
        });
        threshold
            .strains
            .iter()
            .for_each(|strain| values.set(&strain.symbol, strain.value.unwrap()));
    }
    values.define(&analysis.abbreviations);
    if let Ok(threshold) = &analysis.threshold
        && let Some(formula) = &threshold.formula
    {
        assert_near(values.value(formula), threshold.value.unwrap(), 0.0, "R0");
    }
    for equilibrium in &analysis.equilibria {
        let largest = equilibrium.point.iter().fold(0.0, |largest: f64, x| largest.max(x.abs()));
        let scale = jacobian(model, &equilibrium.point).amax() * largest;
        rates(model, &equilibrium.point)
            .iter()
            .for_each(|&rate| assert_near(rate, 0.0, 1e-9 * scale, "a rate"));
        check_family(model, &analysis.families[equilibrium.family], equilibrium, values.clone());
    }
}

fn check_family(model: &Model, family: &Family, equilibrium: &Equilibrium, mut values: Values) {
    let largest = equilibrium.point.iter().fold(0.0, |largest: f64, x| largest.max(x.abs()));
    let marked = || {
        family
            .marks
            .iter()
            .zip(&equilibrium.point)
            .filter_map(|(mark, &x)| Some((mark.as_ref()?, x)))
    };
    marked().for_each(|(mark, x)| values.set(mark, x));
    if let Some(condensed) = &family.polynomial {
        family.force.iter().for_each(|force| values.set(&condensed.unknown, values.value(force)));
        let root = values.value(&(&condensed.unknown).into());
        let terms = condensed
            .coefficients
            .iter()
            .rev()
            .zip(0..)
            .map(|(c, power)| values.value(&c.formula) * root.powi(power));
        let (sum, size) =
            terms.fold((0.0, 0.0), |(sum, size), term: f64| (sum + term, size + term.abs()));
        assert_near(sum, 0.0, 1e-7 * size, "the polynomial at its root");
    }
    values.define(&family.steps);
    marked().for_each(|(mark, x)| {
        assert_near(values.value(&mark.into()), x, 1e-11 * largest, mark.name())
    });
    for (formula, &x) in family.formulas.iter().flatten().zip(&equilibrium.point) {
        assert_near(values.value(formula), x, 1e-11 * largest, "a closed formula");
    }
    let Some(linearisation) = &family.linearisation else { return };
    values.define(&linearisation.abbreviations);
    let differences = jacobian(model, &equilibrium.point);
    for (i, row) in linearisation.jacobian.iter().enumerate() {
        for (j, entry) in row.iter().enumerate() {
            assert_near(
                values.value(entry),
                differences[(i, j)],
                1e-5 * differences.row(i).amax() + 1e-9,
                "an entry",
            );
        }
    }
    if linearisation.unfactored.is_empty() {
        linearisation.factors.iter().for_each(|factor| values.define(&factor.names));
        check_factors(&linearisation.factors, equilibrium, &values);
    }
}

fn check_factors(factors: &[Factor], equilibrium: &Equilibrium, values: &Values) {
    let spectrum = equilibrium.spectrum.as_ref().unwrap();
    for s in [0.013, 0.7] {
        let of = |factor: &Factor| {
            factor
                .coefficients
                .iter()
                .fold(1.0, |sum, c| sum * s + values.value(c))
                .powi(factor.multiplicity as i32)
        };
        let whole = spectrum.characteristic.iter().fold(0.0, |sum, c| sum * s + c);
        assert_near(
            factors.iter().map(of).product(),
            whole,
            1e-18,
            "the characteristic polynomial",
        );
    }
    let mut all_hold = true;
    for (factor, row) in factors.iter().zip(&equilibrium.factors) {
        for (condition, &(value, _)) in
            factor.conditions.iter().zip(&row.as_ref().unwrap().conditions)
        {
            for form in condition.rewritten.iter().chain([&condition.expr]) {
                assert!(
                    (values.value(form) - value).abs() <= 1e-5 * value.abs() + 1e-17,
                    "{form} is not {value}"
                );
            }
            let number = |name: &costate_algebra::Symbol| values.value(&name.into());
            match &condition.holds {
                Holds::Always(_) => assert!(value > 0.0, "{}", condition.expr),
                Holds::Never => assert!(value <= 0.0, "{}", condition.expr),
                Holds::BelowOne(name) => assert_eq!(value > 0.0, number(name) < 1.0),
                Holds::AboveOne(name) => assert_eq!(value > 0.0, number(name) > 1.0),
                Holds::ByTheorem(name) => assert!(value > 0.0 || number(name) >= 1.0),
                _ => {}
            }
            all_hold &= value > 0.0;
        }
    }
    assert_eq!(all_hold, spectrum.verdict == Verdict::Stable);
}

#[test]
fn the_formulas_of_the_examples_are_right() {
    let controlled: [(&str, &[&str]); 5] = [
        ("tb_svlit", &["u1=0.1", "u2=0.2", "u3=0.5"]),
        ("tb_sitr", &["r0=0.1"]),
        ("zika", &["u1=0.01", "u3=0.001"]),
        ("meningitis", &["u1=0.1", "u2=0.05"]),
        ("hepatitis_b", &["beta=9", "u1=0.01", "u2=0.1", "u3=0.02"]),
    ];
    let others = ["backward", "hopf", "two_strain_tb", "sir_closed", "culling"];
    for (name, settings) in controlled.into_iter().chain(others.map(|name| (name, &[][..]))) {
        println!("{name}");
        let model = load(name, settings);
        let analysis = analyse(&model);
        assert!(!analysis.equilibria.is_empty());
        check(&model, &analysis);
    }
}

#[test]
fn a_positive_determinant_does_not_mean_stable_when_two_groups_each_sustain_the_infection() {
    let model = load("two_groups", &["b22=0.9"]);
    let analysis = analyse(&model);
    let disease_free = &analysis.equilibria[0];
    let determinant = disease_free.factors.last().unwrap().as_ref().unwrap().conditions[1].0;
    assert!(
        determinant > 0.0 && disease_free.spectrum.as_ref().unwrap().verdict == Verdict::Unstable
    );
    check(&model, &analysis);
    assert!(analysis.families[1].polynomial.as_ref().unwrap().number.is_none());
}

#[test]
fn the_formulas_of_other_kinds_of_model_are_right() {
    let names = "aquatic capacity two_groups cholera dengue immigration lorenz media quarantine relapse ricker ross saturated_treatment \
                 seir_standard sirs_closed two_strains within_host";
    for name in names.split_whitespace() {
        println!("{name}");
        let model = load(name, &[]);
        let analysis = analyse(&model);
        assert!(!analysis.equilibria.is_empty());
        check(&model, &analysis);
    }
}
