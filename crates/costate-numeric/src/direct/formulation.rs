//! Two ways of posing a problem again, so that Newton's method can solve it.
//!
//! An optimal epidemic may fall by twenty powers of ten and come back, which only the logarithms of
//! its states can follow. And Newton's method cycles at a kink of `min`, `max` or `abs`, so kinks
//! are rounded within a band that is then narrowed.

use costate_algebra::{Expr, Function, Node, Symbol};

use super::functions::{Functions, is_given};
use super::guess::{self, Policy};
use super::problem::{Point, Problem};
use super::trajectory::Trajectory;
use crate::Inputs;

/// A state that rises or falls by more than this factor on some guess is taken by its logarithm.
const WIDE: f64 = 1e6;

/// The rise from which logarithms are tried first, rather than second.
const REBOUND: f64 = 1e3;

/// Such a state that starts from 0 starts instead from this share of its first value.
const SEED: f64 = 1e-9;

/// The widths of the bands, as shares of each kink's usual distance.
pub(super) const BANDS: [f64; 9] = [1e-1, 3e-2, 1e-2, 3e-3, 1e-3, 3e-4, 1e-4, 3e-5, 1e-5];

/// For each state, its initial value if it is to be taken by its logarithm.
pub(super) fn logarithms(
    problem: &Problem,
    guesses: &[Trajectory],
    positive: &[bool],
) -> Vec<Option<f64>> {
    let of_state = |state: usize| {
        let series = |guess: &Trajectory| {
            guess.pieces.iter().map(|piece| piece.last().point.states[state]).collect::<Vec<_>>()
        };
        let initial = problem.initial[state];
        let is_wide = |guess: &Trajectory| {
            let mut peak = initial;
            series(guess).into_iter().any(|value| {
                peak = peak.max(value);
                WIDE * value < peak || (initial > 0.0 && WIDE * initial < value)
            })
        };
        let conditions = problem.model.final_conditions.iter().zip(&problem.functions.misses);
        let mut targets = conditions
            .filter(|(condition, _)| condition.state == state)
            .map(|(_, miss)| target(problem, state, miss));
        let first = if initial > 0.0 { initial } else { SEED * series(&guesses[0])[0] };
        let suits = positive[state]
            && first > 0.0
            && targets.all(|target| target.to_f64().is_some_and(|target| target > 0.0));
        (suits && guesses.iter().any(is_wide)).then_some(first)
    };
    (0..problem.states).map(of_state).collect()
}

/// Whether one of these states rises steeply once full control is lifted, or from the start. If none
/// does, its small values do not matter and logarithms only cost more intervals.
pub(super) fn can_rebound(problem: &Problem, logarithms: &[Option<f64>]) -> bool {
    let Inputs { start, end, .. } = *problem.inputs;
    let lifted_at = |share: f64| {
        let policy = |time: f64| {
            if time < start + share * (end - start) { Policy::HIGH } else { Policy::BASELINE }
        };
        guess::simulate(problem, end, 64, &|time| policy(time).controls(problem, 0.0))
    };
    let rebounds = |path: &Trajectory, state: usize| {
        let mut trough = f64::INFINITY;
        path.pieces.iter().map(|piece| piece.initial[state]).filter(|value| *value > 0.0).any(
            |value| {
                trough = trough.min(value);
                value > REBOUND * trough
            },
        )
    };
    let wide = || (0..problem.states).filter(|&state| logarithms[state].is_some());
    [0.0, 0.4]
        .into_iter()
        .filter_map(lifted_at)
        .any(|path| wide().any(|state| rebounds(&path, state)))
}

fn target(problem: &Problem, state: usize, miss: &Expr) -> Expr {
    -miss.with(&problem.model.states[state].symbol, &Expr::zero())
}

impl<'m> Problem<'m> {
    /// Whether a function has a kink in the states or the controls.
    pub fn has_kinks(&self) -> bool {
        let mut found = false;
        self.functions.map(&mut |function| {
            function.visit(&mut |part| {
                found |= sides(part, &self.model.time.symbol).is_some();
                !found
            });
            function.clone()
        });
        found
    }

    /// The problem with these states by their `logarithms`, and its kinks rounded within `band`
    /// times their usual distance from the `reference`.
    pub fn reposed(&self, logarithms: &[Option<f64>], band: f64, reference: &Trajectory) -> Self {
        let mut round = |part: Expr| {
            let Some((sign, [a, b])) = sides(&part, &self.model.time.symbol) else { return part };
            let gap = (a - b).apply(Function::Abs);
            let Some(width) = Expr::from_f64(band * self.usual(&gap, reference)) else {
                return part;
            };
            // This cubic makes the second derivative continuous, and is 0 outside the band.
            let inside = (Expr::one() - gap / &width).max(&Expr::zero());
            part + Expr::integer(sign) * width * inside.powi(3) / Expr::integer(6)
        };
        let mut functions = self.functions.map(&mut |function| function.transform(&mut round));

        let (symbols, mut initial) = (self.model.state_symbols(), self.initial.clone());
        let logged: Vec<&Symbol> = symbols
            .iter()
            .zip(logarithms)
            .filter_map(|(symbol, first)| first.map(|_| symbol))
            .collect();
        for (state, first) in
            logarithms.iter().enumerate().filter_map(|(state, first)| Some((state, (*first)?)))
        {
            let size = Expr::from(&symbols[state]);
            functions.rates[state] =
                Expr::sum(functions.rates[state].terms().iter().map(|term| term / &size));
            initial[state] = first.ln();
        }
        let exponential = |symbol: &Symbol| {
            logged.contains(&symbol).then(|| Expr::from(symbol).apply(Function::Exp))
        };
        let mut functions: Functions =
            functions.map(&mut |function| function.substitute(exponential));
        for (condition, miss) in self.model.final_conditions.iter().zip(&mut functions.misses) {
            if logarithms[condition.state].is_some() {
                *miss = Expr::from(&symbols[condition.state])
                    - target(self, condition.state, miss).apply(Function::Log);
            }
        }
        Self::of(
            self.model,
            self.inputs,
            functions,
            initial,
            logarithms.iter().map(Option::is_some).collect(),
        )
    }

    /// The median of an expression's values that are not 0 on a trajectory, or else 1.
    fn usual(&self, expr: &Expr, path: &Trajectory) -> f64 {
        let symbols = [
            self.model.state_symbols(),
            self.model.control_symbols(),
            self.functions.corners.clone(),
        ]
        .concat();
        let value = |Point { time, states, controls }: &Point| {
            let known = |symbol: &Symbol| {
                symbols.iter().zip(states.iter().chain(controls)).find(|(own, _)| *own == symbol)
            };
            expr.evaluate(|symbol| known(symbol).map_or(*time, |(_, value)| *value))
        };
        let mut values: Vec<f64> = path
            .pieces
            .iter()
            .map(|piece| value(&piece.last().point))
            .filter(|value| value.is_normal())
            .collect();
        values.sort_by(f64::total_cmp);
        values.get(values.len() / 2).copied().unwrap_or(1.0)
    }
}

/// A kink as `sign` times max(a, b), up to the signs of a and b.
fn sides(part: &Expr, time: &Symbol) -> Option<(i64, [Expr; 2])> {
    let (sign, both) = match part.node() {
        Node::Call(Function::Abs, inner) => (1, [inner[0].clone(), -&inner[0]]),
        Node::Call(Function::Max, both) => (1, [both[0].clone(), both[1].clone()]),
        Node::Call(Function::Min, both) => (-1, [both[0].clone(), both[1].clone()]),
        _ => return None,
    };
    (!is_given(part, time)).then_some((sign, both))
}
