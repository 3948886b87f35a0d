//! Ratios and dominance, against a small worked example and against the definition.

use costate_numeric::study::{Dominance, appraise};

#[test]
fn a_worked_example_has_each_kind_of_option() {
    // Costs and effects. Option 2 pays 40 a unit on top of option 1, but option 4 pays only 30.
    let options =
        [(0.0, 0.0), (100.0, 10.0), (300.0, 15.0), (500.0, 12.0), (400.0, 20.0), (100.0, 10.0)];
    let appraisals = appraise(&options, 0.0);
    let verdicts: Vec<Dominance> = appraisals.iter().map(|appraisal| appraisal.dominance).collect();
    let expected = [
        Dominance::First,
        Dominance::Frontier { after: 0, incremental: 10.0 },
        Dominance::Extended(1, 4),
        Dominance::Dominated(4),
        Dominance::Frontier { after: 1, incremental: 30.0 },
        Dominance::Dominated(1),
    ];
    assert_eq!(verdicts, expected);
    assert_eq!((appraisals[0].average, appraisals[2].average), (None, Some(20.0)));
}

#[test]
fn the_frontier_is_what_some_price_would_choose() {
    let mut rng = fastrand::Rng::with_seed(7);
    for _ in 0..200 {
        let options: Vec<(f64, f64)> = (0..8).map(|_| (rng.f64() - 0.2, rng.f64() - 0.2)).collect();
        for (&(cost, effect), appraisal) in options.iter().zip(appraise(&options, 0.0)) {
            // The prices at which no other option has a greater net benefit.
            let ratios = |more: bool| {
                let others = options
                    .iter()
                    .filter(move |other| other.1 != effect && (other.1 > effect) == more);
                others.map(move |other| (other.0 - cost) / (other.1 - effect))
            };
            let is_chosen =
                ratios(false).fold(0.0, f64::max) < ratios(true).fold(f64::INFINITY, f64::min);
            assert_eq!(
                is_chosen,
                matches!(appraisal.dominance, Dominance::First | Dominance::Frontier { .. })
            );
        }
    }
}
