//! An optimum's dense path, with a point wherever a control meets or leaves a bound.

use super::extremal::Extremal;
use super::grid::{Bounds, Grid};
use super::passes::Passes;
use crate::recorder::Recorder;
use crate::{ControlArc, Path, Regime};

/// How far linear interpolation of the path may stray, as a share of each series' size.
pub(super) const RESOLUTION: f64 = 1e-4;

/// Each control's arcs, built up in the order of time.
pub(super) struct Arcs<'a> {
    bounds: &'a Bounds,
    arcs: Vec<Vec<ControlArc>>,
    /// An arc shorter than this is rounding, or a control that only touches its bound.
    shortest: f64,
}

impl<'a> Arcs<'a> {
    pub fn new(bounds: &'a Bounds, shortest: f64) -> Self {
        Self { bounds, arcs: vec![Vec::new(); bounds.lower.len()], shortest }
    }

    fn regime(&self, control: usize, value: f64) -> Regime {
        match value {
            _ if value <= self.bounds.lower[control] => Regime::Lower,
            _ if value >= self.bounds.upper[control] => Regime::Upper,
            _ => Regime::Interior,
        }
    }

    /// Whether every control is still in its last regime.
    fn continues(&self, controls: &[f64]) -> bool {
        let same = |(control, arcs): (usize, &Vec<ControlArc>)| {
            arcs.last().is_some_and(|arc| arc.regime == self.regime(control, controls[control]))
        };
        self.arcs.iter().enumerate().all(same)
    }

    /// Notes the controls from `time` on.
    pub fn note(&mut self, time: f64, controls: &[f64]) {
        for (control, &value) in controls[..self.arcs.len()].iter().enumerate() {
            let regime = self.regime(control, value);
            let arcs = &mut self.arcs[control];
            arcs.last_mut().into_iter().for_each(|arc| arc.to = time);
            if arcs.last().is_none_or(|arc| arc.regime != regime) {
                arcs.push(ControlArc { control, regime, from: time, to: time });
            }
        }
    }

    pub fn finish(self, start: f64, end: f64) -> Vec<ControlArc> {
        let mut all = Vec::new();
        for mut arcs in self.arcs {
            arcs.last_mut().into_iter().for_each(|arc| arc.to = end);
            arcs.retain(|arc| arc.to - arc.from > self.shortest);
            arcs.dedup_by_key(|arc| arc.regime);
            arcs.first_mut().into_iter().for_each(|arc| arc.from = start);
            let ends: Vec<f64> = arcs.iter().skip(1).map(|arc| arc.from).chain([end]).collect();
            all.extend(arcs.into_iter().zip(ends).map(|(arc, to)| ControlArc { to, ..arc }));
        }
        all
    }
}

struct Tracer<'a> {
    extremal: Extremal<'a>,
    /// Whether to show the controls that minimise H rather than the grid's own.
    minimises: bool,
}

impl Tracer<'_> {
    fn fill(&mut self, step: usize, time: f64, row: &mut [f64]) {
        if self.minimises {
            self.extremal.minimise(step, time, row);
        } else {
            self.extremal.interpolate(step, time, row);
        }
    }
}

/// The path of the last two passes, its arcs, and the drift of H along it.
pub(super) fn trace(
    passes: &Passes<'_>,
    grid: &Grid,
    points: Option<usize>,
) -> (Path, Vec<ControlArc>, f64) {
    let (n, m, inputs) = (passes.kernels.states, passes.kernels.controls, passes.inputs);
    let mut extremal = Extremal::new(passes, grid);
    let (mut row, control_sizes) = (extremal.row(), grid.sizes(m));
    let minimises = is_well_conditioned(&mut extremal, grid, &control_sizes, n);
    let mut tracer = Tracer { extremal, minimises };
    let [state_sizes, costate_sizes] = passes.sizes();
    let mut recorder = Recorder::new(Path::empty(n, m, n), RESOLUTION)
        .with_sizes([&state_sizes[..], &control_sizes, &costate_sizes].concat())
        .evenly(inputs.start, inputs.end, points);
    let mut arcs = Arcs::new(&passes.bounds, 1e-7 * (inputs.end - inputs.start));
    tracer.fill(0, inputs.start, &mut row);
    arcs.note(inputs.start, &row[n..]);

    let mut before = row.clone();
    for (step, span) in grid.times.windows(2).enumerate() {
        let (mut recorded, mut known, mut junctions) = (span[0], span[0], 0);
        for probe in [0.5 * (span[0] + span[1]), span[1]] {
            // Controls that flicker at a bound are not followed through every change.
            while junctions < 2 * m + 2 {
                let mut continues = |time: f64| {
                    tracer.fill(step, time, &mut row);
                    arcs.continues(&row[n..])
                };
                if continues(probe) {
                    break;
                }
                let (last, first) = bisect(known, probe, continues);
                tracer.fill(step, last, &mut before);
                tracer.fill(step, first, &mut row);
                arcs.note(first, &row[n..]);
                let jumps =
                    (0..m).any(|u| (row[n + u] - before[n + u]).abs() > 1e-3 * control_sizes[u]);
                if last - recorded > arcs.shortest && span[1] - last > arcs.shortest {
                    recorder.step(recorded, last, &mut |time, row| tracer.fill(step, time, row));
                    recorded = last;
                    if jumps {
                        recorder.jump(last, &mut |_, after| after.copy_from_slice(&row));
                    }
                }
                (known, junctions) = (first, junctions + 1);
            }
            known = probe;
        }
        recorder.step(recorded, span[1], &mut |time, row| tracer.fill(step, time, row));
    }
    (recorder.finish(), arcs.finish(inputs.start, inputs.end), tracer.extremal.drift())
}

/// The last time at which `holds` is known to be true, and the first at which it is false.
fn bisect(mut last: f64, mut first: f64, mut holds: impl FnMut(f64) -> bool) -> (f64, f64) {
    for _ in 0..28 {
        let middle = 0.5 * (last + first);
        if holds(middle) { last = middle } else { first = middle }
    }
    (last, first)
}

/// Whether minimising H gives back the grid's controls. Where H is nearly flat it magnifies small
/// errors in the costates instead, and the grid's controls are the better ones.
fn is_well_conditioned(
    extremal: &mut Extremal<'_>,
    grid: &Grid,
    sizes: &[f64],
    states: usize,
) -> bool {
    let (mut row, mut area) = (extremal.row(), 0.0);
    for (step, span) in grid.times.windows(2).enumerate() {
        extremal.minimise(step, grid.time_of(2 * step + 1), &mut row);
        let own = &grid.controls[(2 * step + 1) * sizes.len()..];
        let gaps =
            row[states..].iter().zip(own).zip(sizes).map(|((a, b), size)| (a - b).abs() / size);
        area += (span[1] - span[0]) * gaps.fold(0.0, f64::max).min(1.0);
    }
    area < 1e-3 * (grid.times[grid.steps()] - grid.times[0])
}
