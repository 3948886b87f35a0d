//! How the horizon is cut into phases and intervals.

use super::problem::Problem;
use crate::path::evenly;

/// A phase shorter than this share of the horizon is not there.
const EMPTY: f64 = 1e-6;

/// What a control may do in a phase.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Mode {
    /// Any value within its bounds at each collocation point.
    Free,
    /// One value in each interval. A control that enters linearly cannot chatter so.
    Steps,
    Lower,
    Upper,
    /// Continuous, and linear in each interval. The quadrature is then too accurate to be
    /// exploited, which is what makes a free singular control chatter.
    Singular,
    /// Whatever keeps this path constraint active, or keeps the cost at this corner.
    Boundary(usize),
}

/// A stretch in which each control keeps its mode. The times between phases are unknowns.
#[derive(Clone, Debug)]
pub(super) struct Phase {
    pub modes: Vec<Mode>,
    /// The ends of its intervals, from its own start to its own end.
    pub times: Vec<f64>,
}

impl Phase {
    pub fn start(&self) -> f64 {
        self.times[0]
    }

    pub fn end(&self) -> f64 {
        self.times[self.times.len() - 1]
    }

    /// Whether a path constraint is an equality here.
    pub fn holds(&self, problem: &Problem, constraint: usize) -> bool {
        let keeps = |(control, mode): (usize, &Mode)| {
            [constraint, problem.twin(constraint)].map(Mode::Boundary).contains(mode)
                && problem.steers(constraint, control)
        };
        self.modes.iter().enumerate().any(keeps)
    }

    /// Whether a path constraint holds controls, all of which are steps here.
    pub fn averages(&self, problem: &Problem, constraint: usize) -> bool {
        let mut held =
            (0..self.modes.len()).filter(|&control| problem.holds_control(constraint, control));
        !problem.is_on_states_alone(constraint)
            && held.all(|control| self.modes[control] == Mode::Steps)
    }
}

#[derive(Clone, Debug)]
pub(super) struct Mesh {
    pub phases: Vec<Phase>,
}

impl Mesh {
    pub fn single(modes: Vec<Mode>, times: Vec<f64>) -> Self {
        Self { phases: vec![Phase { modes, times }] }
    }

    pub fn intervals(&self) -> usize {
        self.phases.iter().map(|phase| phase.times.len() - 1).sum()
    }

    pub fn has_steps(&self) -> bool {
        self.phases[0].modes.contains(&Mode::Steps)
    }

    /// The mesh without the phases that have shrunk to nothing, and with like neighbours joined.
    pub fn without_empty_phases(&self) -> Self {
        let (start, end) = (self.phases[0].start(), self.phases[self.phases.len() - 1].end());
        let mut phases: Vec<Phase> = Vec::new();
        for phase in
            self.phases.iter().filter(|phase| phase.end() - phase.start() >= EMPTY * (end - start))
        {
            let from = phases.last().map_or(start, Phase::end);
            match phases.last_mut() {
                Some(last) if last.modes == phase.modes => last.times.extend(&phase.times[1..]),
                _ => phases.push(Phase {
                    modes: phase.modes.clone(),
                    times: [&[from], &phase.times[1..]].concat(),
                }),
            }
        }
        if let Some(last) = phases.last_mut().and_then(|phase| phase.times.last_mut()) {
            *last = end;
        }
        Self { phases }
    }

    /// The mesh with each interval cut into its number of equal `parts`.
    pub fn split(&self, parts: &[usize]) -> Self {
        let mut parts = parts.iter();
        let phases = self.phases.iter().map(|phase| {
            let cut = phase.times.windows(2).zip(&mut parts);
            let inner = cut.flat_map(|(ends, &count)| evenly(ends[0], ends[1], count + 1).skip(1));
            Phase {
                modes: phase.modes.clone(),
                times: [phase.start()].into_iter().chain(inner).collect(),
            }
        });
        Self { phases: phases.collect() }
    }
}
