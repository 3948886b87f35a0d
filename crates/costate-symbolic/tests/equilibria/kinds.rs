//! What is said of each kind of model.

use costate_symbolic::stability::{
    Adjustment, Bound, Claim, Completeness, Evidence, Existence, Holds, Kind, NoThreshold, Origin,
    Shape, Standing, System, Verdict, indices, threshold,
};

use crate::support::{analyse, assert_near, load, parse};

#[test]
fn r0_is_written_in_named_sums_and_so_is_the_deciding_condition() {
    let analysis = analyse(&load("hepatitis_b", &[]));
    let formula = analysis.threshold.unwrap().formula.unwrap();
    assert_eq!(formula.to_string(), "(1 - u2)*beta*alpha*S_zero*(1 + sigma*k/k3)/(k1*k2)");
    let cubic = analysis.families[0].linearisation.as_ref().unwrap().factors.last().unwrap();
    assert_eq!(cubic.conditions[2].rewritten.as_ref().unwrap().to_string(), "k1*k2*k3*(1 - R0)");
    assert_eq!(cubic.conditions[2].holds, Holds::BelowOne("R0".into()));
    assert!(matches!(analysis.families[1].existence, Existence::AboveOne(_)));
}

#[test]
fn each_population_has_its_bound() {
    let bounds = |name: &str| -> Vec<String> {
        let populations = analyse(&load(name, &[])).region.populations.into_iter();
        populations
            .map(|p| {
                if let Bound::Limit(limit) | Bound::Ceiling(limit) = p.bound {
                    limit.to_string()
                } else {
                    String::new()
                }
            })
            .collect()
    };
    assert_eq!(bounds("zika"), ["Lambda_H/mu_H", "Lambda_V/(mu_V + theta*u3)"]);
    assert_eq!(bounds("cholera"), ["A/mu", "xi*A/(mu*delta)"]);
    assert_eq!(bounds("ross"), ["1", "1"]);
    // T' + I' + δ (T + I) is a parabola in T, whose top is T_max (r + δ)²/(4 r).
    let top = analyse(&load("within_host", &[])).region.populations[0].value.unwrap();
    assert_near(top, 1500.0 * 0.54 * 0.54 / (4.0 * 0.3 * 0.24), 0.0, "the bound on the cells");
}

#[test]
fn the_term_that_can_empty_a_state_is_named() {
    let faces = analyse(&load("vertical", &[])).region.faces;
    assert_eq!(faces[0].offender.as_ref().unwrap().to_string(), "-p*b*I");
    assert!(faces[1..].iter().all(|face| face.offender.is_none()));
}

#[test]
fn relapse_return_and_shedding_are_transfers_and_births_are_not() {
    let origin = |name: &str, term: &str| {
        let inflows = threshold(&System::of(&load(name, &[])).unwrap()).unwrap().inflows;
        inflows.into_iter().find(|inflow| inflow.term.to_string() == term).unwrap().origin
    };
    assert_eq!(origin("tb_sitr", "(1 - q)*gamma*T"), Origin::Leaves("T".into()));
    assert_eq!(origin("relapse", "rho*R"), Origin::Leaves("R".into()));
    assert_eq!(origin("cholera", "xi*I"), Origin::Shedding("I".into()));
    assert_eq!(origin("vertical", "p*b*I"), Origin::Offspring("I".into()));
    assert_eq!(origin("ross", "a*c*x*(1 - y)"), Origin::ContactWithRest);
}

const CHOLERA: &str = "[states]\nS = 1\nI = 0\nB = 0\n[parameters]\nmu = 1\nbeta = 8\nxi = 3\nd = 2\n[equations]\n\
    S = \"mu - beta*S*B - mu*S\"\nI = \"beta*S*B - 3*mu*I\"\nB = \"xi*I - d*B\"\n[epidemic]\ninfected = [\"I\", \"B\"]\n";

#[test]
fn the_model_file_can_set_another_split() {
    let value = |text: &str| threshold(&System::of(&parse(text)).unwrap()).unwrap().value.unwrap();
    assert_near(value(CHOLERA), 4.0, 0.0, "with shedding as a transfer");
    assert_near(
        value(&format!("{CHOLERA}new_infections = {{ I = \"beta*S*B\", B = \"xi*I\" }}")),
        2.0,
        0.0,
        "as new",
    );
}

#[test]
fn a_failed_assumption_is_reported() {
    let growing = parse(&CHOLERA.replace("xi*I - d*B", "xi*I + 3*B - d*B"));
    let assumptions = threshold(&System::of(&growing).unwrap()).unwrap().assumptions;
    let fails = |claim| {
        assumptions.iter().any(|a| a.claim == claim && matches!(a.standing, Standing::Fails(_)))
    };
    assert!(fails(Claim::InfectionsEnd) && !fails(Claim::InfectionsNonNegative));
}

#[test]
fn changes_to_the_model_are_recorded() {
    let system = System::of(&load("tb_sitr", &[])).unwrap();
    assert!(
        matches!(system.adjustments(), [Adjustment::HeldForDiseaseFree(name, _)] if name.name() == "c")
    );
    assert!(matches!(
        threshold(&System::of(&load("tb_sitr", &["c=0.1"])).unwrap()),
        Err(NoThreshold::Inflow(..))
    ));
    let system = System::of(&load("relapse", &[])).unwrap();
    assert!(
        matches!(system.adjustments(), [Adjustment::CountedAsInfected(name)] if name.name() == "R")
    );
    // Without births and deaths, Λ/μ says nothing, and the initial size is taken.
    let closed =
        threshold(&System::of(&load("seir_standard", &["Lambda=0", "mu=0"])).unwrap()).unwrap();
    assert_near(closed.value.unwrap(), 0.9 / 0.25, 0.0, "R0 without demography");
}

#[test]
fn lines_of_equilibria_are_reported_with_a_point_on_them() {
    let analysis = analyse(&load("sir_closed", &[]));
    assert_eq!((analysis.conserved.len(), analysis.lines.len()), (1, 1));
    assert!(analysis.equilibria[0].chosen && analysis.equilibria[0].point == [1000.0, 0.0, 0.0]);
    let analysis = analyse(&load("sirs_closed", &[]));
    let spectrum = analysis.equilibria[1].spectrum.as_ref().unwrap();
    assert_eq!(
        (spectrum.verdict, spectrum.verdict_within(1)),
        (Verdict::NonHyperbolic, Verdict::Stable)
    );
    let found = analyse(&load("zika_simulated", &[])).threshold.unwrap();
    assert!(!found.disease_free.is_equilibrium() && found.value.unwrap() > 1.0);
}

#[test]
fn verdicts_at_a_boundary_are_exact() {
    let interior = |setting: &str| {
        let found = analyse(&load("hopf", &[setting])).equilibria.pop().unwrap().spectrum.unwrap();
        (found.verdict, found.shape(), found.evidence)
    };
    assert_eq!(interior("K=3"), (Verdict::NonHyperbolic, Shape::Centre, Evidence::Exact));
    assert_eq!(interior("K=3 - 10^-30").0, Verdict::Stable);
    assert_eq!(interior("K=3 + 10^-30").0, Verdict::Unstable);
}

#[test]
fn a_search_says_so_and_its_verdicts_are_certified() {
    for (name, verdicts) in [
        ("media", &[Verdict::Unstable, Verdict::Stable][..]),
        ("ricker", &[Verdict::Unstable, Verdict::Unstable, Verdict::Stable]),
    ] {
        let analysis = analyse(&load(name, &[]));
        assert_eq!(analysis.completeness, Completeness::NotRational);
        let spectra: Vec<_> =
            analysis.equilibria.iter().map(|e| e.spectrum.as_ref().unwrap()).collect();
        assert_eq!(spectra.iter().map(|spectrum| spectrum.verdict).collect::<Vec<_>>(), verdicts);
        assert!(spectra.iter().all(|spectrum| spectrum.evidence != Evidence::Numerical));
    }
    // A centre cannot be certified, and is not called stable.
    let centre = parse("[states]\nx = 1\ny = 0\n[equations]\nx = \"y\"\ny = \"2 - exp(x)\"");
    let spectrum = analyse(&centre).equilibria.pop().unwrap().spectrum.unwrap();
    assert_eq!(
        (spectrum.verdict, spectrum.evidence),
        (Verdict::NonHyperbolic, Evidence::Numerical)
    );
}

#[test]
fn the_search_finds_both_endemic_states_of_a_backward_bifurcation() {
    let exact = analyse(&load("backward", &[]));
    let searched = analyse(&load("backward", &["beta=6.1 + 10^-12*sqrt(2)"]));
    assert_eq!(
        (&exact.completeness, &searched.completeness),
        (&Completeness::Proved, &Completeness::NotRational)
    );
    assert_eq!(searched.equilibria.iter().filter(|e| e.kind == Kind::Endemic).count(), 2);
    for (found, known) in searched.equilibria.iter().zip(&exact.equilibria) {
        assert_near(found.point[2], known.point[2], 0.0, "I");
        assert_eq!(
            found.spectrum.as_ref().unwrap().verdict,
            known.spectrum.as_ref().unwrap().verdict
        );
    }
}

#[test]
fn without_values_there_are_formulas_alone() {
    let analysis = analyse(&load("vertical", &[]));
    assert!(
        matches!(&analysis.completeness, Completeness::NoValues(missing) if missing.len() == 5)
    );
    assert!(
        analysis.equilibria.is_empty()
            && analysis.families.iter().all(|family| family.formulas.is_some())
    );
    assert_eq!(
        analysis.threshold.unwrap().formula.unwrap().to_string(),
        "epsilon*(beta + p*b)/(k1*k2)"
    );
}

#[test]
fn indices_agree_with_differences_of_r0() {
    let names = [
        "tb_svlit",
        "zika",
        "two_strain_tb",
        "backward",
        "dengue",
        "cholera",
        "quarantine",
        "ricker",
        "groups_5",
    ];
    for name in names {
        let settings: &[&str] = if ["tb_svlit", "zika"].contains(&name) {
            &["u1=0.1", "u2=0.2", "u3=0.3"]
        } else {
            &[]
        };
        let model = load(name, settings);
        let (found, given) = (indices(&System::of(&model).unwrap()).unwrap(), model.values());
        assert!(
            found.indices.iter().any(|index| index.value.is_some_and(|value| value.abs() > 0.3))
        );
        for index in &found.indices {
            let at = |factor: f64| {
                let scale = |symbol: &_| if *symbol == index.constant { factor } else { 1.0 };
                found
                    .threshold
                    .value_at(|symbol| {
                        given.number(&symbol.into()).unwrap_or(f64::NAN) * scale(symbol)
                    })
                    .unwrap()
            };
            let difference = (at(1.0 + 1e-5) - at(1.0 - 1e-5)) / (2e-5 * at(1.0));
            let formula = index
                .formula
                .as_ref()
                .and_then(|formula| given.number(&found.threshold.definitions.expand(formula)));
            for value in index.value.into_iter().chain(formula) {
                assert_near(value, difference, 1e-8, &format!("{name}: {}", index.constant));
            }
        }
    }
}

#[test]
fn a_state_that_only_counts_is_pointed_out() {
    let counting = CHOLERA
        .replace("[states]", "[states]\nC = 0")
        .replace("[equations]", "[equations]\nC = \"beta*S*B\"");
    assert_eq!(analyse(&parse(&counting)).counters, ["C".into()]);
    assert!(
        analyse(&parse(CHOLERA)).counters.is_empty()
            && analyse(&load("sir_closed", &[])).counters.is_empty()
    );
}
