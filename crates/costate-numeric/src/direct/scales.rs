//! The sizes by which every quantity is divided, so that units do not matter.

use super::kernel::Order;
use super::problem::Problem;
use super::trajectory::Trajectory;

/// How far below its size on the first guesses a quantity is still resolved.
const SHRINKING: f64 = 1e-4;

#[derive(Clone, Debug)]
pub(super) struct Scales {
    pub states: Vec<f64>,
    pub controls: Vec<f64>,
    pub constraints: Vec<f64>,
    pub misses: Vec<f64>,
    pub cost: f64,
}

impl Scales {
    /// The least scales: a small part of the least size on the `guesses`, or 1 where all are 0.
    pub fn floor(problem: &Problem, guesses: &[Trajectory]) -> Self {
        let all: Vec<Self> = guesses.iter().map(|guess| Self::measure(problem, guess)).collect();
        let least = |size: &dyn Fn(&Self) -> f64| {
            let sizes = all.iter().map(size).filter(|size| size.is_normal());
            sizes.reduce(f64::min).map_or(1.0, |least| SHRINKING * least)
        };
        let each = |part: fn(&Self) -> &[f64]| -> Vec<f64> {
            let count = all.first().map_or(0, |first| part(first).len());
            (0..count).map(|k| least(&|sizes| part(sizes)[k])).collect()
        };
        Self {
            states: each(|sizes| &sizes.states),
            controls: each(|sizes| &sizes.controls),
            constraints: each(|sizes| &sizes.constraints),
            misses: each(|sizes| &sizes.misses),
            cost: least(&|sizes| sizes.cost),
        }
    }

    /// The sizes on `path`, but no less than these.
    pub fn raised_to(&self, problem: &Problem, path: &Trajectory) -> Self {
        let own = Self::measure(problem, path);
        let larger = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a.max(*b)).collect();
        Self {
            states: larger(&self.states, &own.states),
            controls: larger(&self.controls, &own.controls),
            constraints: larger(&self.constraints, &own.constraints),
            misses: larger(&self.misses, &own.misses),
            cost: self.cost.max(own.cost),
        }
    }

    fn measure(problem: &Problem, path: &Trajectory) -> Self {
        let mut states = path.largest(|node| &node.point.states);
        states.iter_mut().zip(&problem.initial).for_each(|(size, x)| *size = size.max(x.abs()));
        let cost = path.cost_terms(problem).iter().map(|term| term.abs()).sum();
        let controls = control_sizes(problem, path, cost);

        // A condition is judged against its target, such as one case among a million people.
        let conditions = problem.model.final_conditions.iter().map(|condition| condition.state);
        let mut misses = Vec::new();
        for (state, miss) in conditions.zip(&path.at_end(problem, Order::Values)[1..]) {
            let target = (path.last().point.states[state] - miss).abs();
            states[state] = states[state].max(target);
            let size = if target > 1e-12 * states[state] { target } else { states[state] };
            misses.push(if problem.logarithmic[state] { 1.0 } else { size });
        }
        states
            .iter_mut()
            .zip(&problem.logarithmic)
            .filter(|(_, log)| **log)
            .for_each(|(size, _)| *size = 1.0);

        let (mut probe, first) = (problem.probe(), problem.states + 1);
        let sizes = [&states[..], &controls].concat();
        let mut constraints = vec![0.0f64; problem.constraints()];
        for node in path.nodes().filter(|_| problem.constraints() > 0) {
            for (output, input, slope) in probe.slopes(&node.point).filter(|entry| entry.0 >= first)
            {
                let size = &mut constraints[output - first];
                *size = size.max(slope.abs() * sizes[input]);
            }
        }
        Self { states, controls, constraints, misses, cost }
    }
}

/// Each control's largest value or, if it is hardly used, the value that would begin to matter to
/// the cost. Neither is more than its range.
fn control_sizes(problem: &Problem, path: &Trajectory, cost: f64) -> Vec<f64> {
    let (mut probe, mut bends) = (problem.probe(), vec![0.0; problem.controls]);
    for piece in &path.pieces {
        let node = piece.last();
        for (control, bend) in probe.control_bends(&node.point, |output| node.weight(output)) {
            bends[control] += piece.length() * bend.abs();
        }
    }
    let size = |(control, largest): (usize, f64)| {
        let (lower, upper) = problem.bounds(control);
        let felt = Some(0.2 * (cost / bends[control]).sqrt()).filter(|felt| felt.is_finite());
        let idle = Some(0.01 * (upper - lower)).filter(|share| share.is_finite());
        largest.max(felt.or(idle).unwrap_or(0.0)).min(upper - lower)
    };
    path.largest(|node| &node.point.controls).into_iter().enumerate().map(size).collect()
}
