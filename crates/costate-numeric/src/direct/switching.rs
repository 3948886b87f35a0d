//! Controls that enter linearly: solve with steps, read off the arcs, then solve again with the
//! switching times as unknowns.

use super::conditions::Stationarity;
use super::errors::Tolerances;
use super::mesh::{Mesh, Mode};
use super::problem::Problem;
use super::refinement::{Refined, Solved, Solver};
use super::structure;

/// The least number of steps from which arcs are first read.
const STEPS: f64 = 40.0;

/// How often the steps are halved when the arcs that they show prove wrong.
const ATTEMPTS: usize = 3;

const MAX_PHASES: usize = 200;

/// How far a switching function may be on the wrong side of zero, as a share of its terms.
const WRONG_SIGN: f64 = 1e-3;

/// Steps need only show the arcs.
const STEP_TOLERANCES: Tolerances =
    Tolerances { cost: 1e-5, states: 1e-4, controls: 0.05, constraints: 1e-3 };

impl Solver<'_> {
    /// Takes a rough solution to full accuracy.
    pub fn finish(&self, rough: Solved) -> Refined {
        let [first, second] = [0; 2].map(|_| self.new_allowance());
        let [solver, fallback] = [&first, &second].map(|allowance| Solver { allowance, ..*self });
        if !rough.path.mesh.has_steps() {
            return solver.refine(rough);
        }
        let (mut plain, mut steps, mut gap) = (rough.clone(), rough, 0.0);
        for attempt in 0..ATTEMPTS {
            let Some(finer) = solver.even_steps(&plain, STEPS * f64::from(1 << attempt)) else {
                break;
            };
            plain = finer;
            let phases = |steps: &Solved| {
                structure::phases(self.problem, steps, &plain.path.mesh.phases[0].times)
            };
            let settled = structure::without_idle_arcs(self.problem, &plain, &phases(&plain));
            if let Some(exact) = settled.and_then(|mesh| solver.with_switching_times(&mesh, &plain))
            {
                return exact;
            }
            let sharp = solver.sharpened(solver.sharpened(plain.clone()));
            if let Some(exact) = solver.with_switching_times(&phases(&sharp), &sharp) {
                return exact;
            }
            if attempt == 0 || sharp.cost <= steps.cost {
                (gap, steps) = ((plain.cost - sharp.cost).abs() / 3.0, sharp);
            }
        }
        Refined { gap, ..fallback.refine(fallback.with_limits_kept(steps)) }
    }

    /// The solution with those controls set free whose steps keep a constraint only on average.
    fn with_limits_kept(&self, steps: Solved) -> Solved {
        let (problem, mut mesh) = (self.problem, steps.path.mesh.clone());
        let averaged: Vec<usize> =
            (0..problem.constraints()).filter(|&k| mesh.phases[0].averages(problem, k)).collect();
        if averaged.is_empty() {
            return steps;
        }
        for (control, mode) in mesh.phases[0].modes.iter_mut().enumerate() {
            if averaged.iter().any(|&k| problem.holds_control(k, control)) {
                *mode = Mode::Free;
            }
        }
        self.solve_on(&mesh, &steps).unwrap_or(steps)
    }

    /// The solution with at least `count` steps, and with enough for the states.
    fn even_steps(&self, solved: &Solved, count: f64) -> Option<Solved> {
        let path = &solved.path;
        let wanted = self.errors(solved).parts(STEP_TOLERANCES, 1.0);
        let even = path
            .pieces
            .iter()
            .map(|piece| (count * piece.length() / path.duration() - 0.1).ceil() as usize);
        let parts: Vec<usize> = even.zip(wanted).map(|(even, wanted)| even.max(wanted)).collect();
        let finer = self.solve_on(&path.mesh.split(&parts), solved)?;
        Some(Solver { tolerances: STEP_TOLERANCES, ..*self }.refine(finer).solved)
    }

    /// The solution with shorter steps wherever a control leaps.
    fn sharpened(&self, steps: Solved) -> Solved {
        let edges = structure::edges(self.problem, &steps);
        if !edges.contains(&true) {
            return steps;
        }
        let parts: Vec<usize> = edges.iter().map(|&edge| if edge { 3 } else { 1 }).collect();
        self.solve_on(&steps.path.mesh.split(&parts), &steps).unwrap_or(steps)
    }

    /// The solution with these phases, if it obeys the minimum principle and matches the steps.
    fn with_switching_times(&self, mesh: &Mesh, steps: &Solved) -> Option<Refined> {
        if mesh.phases.len() > MAX_PHASES {
            return None;
        }
        let mut solved = self.solve_on(mesh, steps)?;
        loop {
            let kept = solved.path.mesh.without_empty_phases();
            if kept.phases.len() == solved.path.mesh.phases.len() {
                break;
            }
            solved = self.solve_on(&kept, &solved)?;
        }
        // J is so flat in the junctions of a singular arc that small errors in it move them.
        let singular =
            solved.path.mesh.phases.iter().any(|phase| phase.modes.contains(&Mode::Singular));
        let Tolerances { cost, states, .. } = if singular {
            Tolerances::new((0.02 * self.tolerances.cost).max(1e-11))
        } else {
            self.tolerances
        };
        let exact = Solver { tolerances: Tolerances { cost, states, ..self.tolerances }, ..*self }
            .refine(solved);
        let Solved { path, scales, cost, .. } = &exact.solved;
        let slack = (3.0 * self.errors(steps).cost() + 1e-6) * scales.cost
            + gain_from_averaging(self.problem, steps);
        let wrong_sign = Stationarity::new(self.problem, path, scales).where_held();
        (exact.accurate && *cost <= steps.cost + slack && wrong_sign <= WRONG_SIGN).then_some(exact)
    }
}

/// A bound on what steps gain by keeping a limit only on average.
fn gain_from_averaging(problem: &Problem, steps: &Solved) -> f64 {
    let (mut probe, mut gain) = (problem.probe(), 0.0);
    for (weight, node) in steps.path.pieces.iter().flat_map(|piece| piece.weighted()) {
        let breaches =
            probe.values(&node.point)[problem.states + 1..].iter().zip(&node.multipliers);
        gain +=
            weight * breaches.map(|(breach, multiplier)| breach.max(0.0) * multiplier).sum::<f64>();
    }
    gain
}
