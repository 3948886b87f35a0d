//! Holds the computed singular arcs against the derived singular control and the
//! Legendre–Clebsch condition, neither of which the direct method uses.

use costate_model::Model;
use costate_symbolic::pontryagin::{OptimalitySystem, SingularControl};

use crate::{Closure, ControlArc, Inputs, Regime, SingularCheck, Solution};

const SAMPLES: usize = 20;

/// A check for each singular arc on which the derivation holds: it takes the other controls to be
/// at their bounds.
pub(super) fn checks(model: &Model, inputs: &Inputs, solution: &Solution) -> Vec<SingularCheck> {
    let is_alone = |arc: &&ControlArc| {
        let mut beside = solution.arcs.iter().filter(|other| {
            other.control != arc.control && other.from < arc.to && arc.from < other.to
        });
        arc.regime == Regime::Singular
            && beside.all(|other| matches!(other.regime, Regime::Lower | Regime::Upper))
    };
    let arcs: Vec<&ControlArc> = solution.arcs.iter().filter(is_alone).collect();
    let Some(system) = arcs.first().and_then(|_| OptimalitySystem::derive(model)) else {
        return Vec::new();
    };
    let variables = [
        model.state_symbols(),
        model.control_symbols(),
        system.costates.clone(),
        vec![model.time.symbol.clone()],
    ]
    .concat();
    let path = &solution.path;
    let check = |arcs: &[&ControlArc]| {
        let control = arcs[0].control;
        let SingularControl::Found { value, legendre_clebsch, .. } =
            system.singular_arc(model, control)?.control
        else {
            return None;
        };
        let mut derived = Closure::of_model(model, &[value, legendre_clebsch], &variables)
            .bind(&inputs.parameters);
        let size = path.controls[control].iter().fold(0.0f64, |size, u| size.max(u.abs()));
        let mut check = SingularCheck { control, deviation: 0.0, legendre_clebsch: true };
        for (arc, sample) in
            arcs.iter().flat_map(|arc| (0..SAMPLES).map(move |sample| (arc, sample)))
        {
            let time = arc.from + (arc.to - arc.from) * (sample as f64 + 0.5) / SAMPLES as f64;
            let series = path.states.iter().chain(&path.controls).chain(&path.costates);
            let point: Vec<f64> =
                series.map(|series| path.at(series, time)).chain([time]).collect();
            let mut values = [0.0; 2];
            derived.eval(&point, &mut values);
            check.deviation += (values[0] - point[path.states.len() + control]).abs()
                / size
                / (SAMPLES * arcs.len()) as f64;
            check.legendre_clebsch &= values[1] >= 0.0;
        }
        check.deviation.is_finite().then_some(check)
    };
    arcs.chunk_by(|a, b| a.control == b.control).filter_map(check).collect()
}
