//! A model's functions in numbers, always as a minimisation, and without corners in the cost.

use costate_algebra::{Expr, Function, Node, Symbol};
use costate_model::{Model, Objective, Sense};
use rustc_hash::FxHashMap;

use crate::Inputs;

/// A model's functions with its definitions and its parameters' values written in.
pub(super) struct Functions {
    pub rates: Vec<Expr>,
    /// The integrand, negated if J is maximised.
    pub running: Expr,
    /// The cost at the end, negated if J is maximised.
    pub terminal: Expr,
    /// For each path constraint, what must not be positive. Two for each corner follow the model's.
    pub constraints: Vec<Expr>,
    /// For each final condition, the state minus its target.
    pub misses: Vec<Expr>,
    /// Further controls, each of which stands for a max(a, b) in the integrand and must be at least
    /// a and b. The optimum is the same, but Newton's method cannot settle on a corner.
    pub corners: Vec<Symbol>,
}

impl Functions {
    pub fn new(model: &Model, objective: &Objective, inputs: &Inputs) -> Self {
        let numbers = model.parameters.iter().zip(&inputs.parameters);
        let values: FxHashMap<&Symbol, Expr> =
            numbers.filter_map(|(p, &value)| Some((&p.symbol, Expr::from_f64(value)?))).collect();
        let valued = |expr: &Expr| {
            model.definitions.expand(expr).substitute(|symbol| values.get(symbol).cloned())
        };
        let cost = |expr: &Expr| match objective.sense {
            Sense::Minimize => valued(expr),
            Sense::Maximize => valued(expr).negate_terms(),
        };
        let state = |index: usize| Expr::from(&model.states[index].symbol);
        let mut functions = Self {
            rates: model.states.iter().map(|state| valued(&state.rate)).collect(),
            running: Expr::zero(),
            terminal: cost(&objective.terminal),
            constraints: model
                .constraints
                .iter()
                .map(|c| valued(&(&c.lesser - &c.greater)))
                .collect(),
            misses: model
                .final_conditions
                .iter()
                .map(|c| state(c.state) - valued(&c.target))
                .collect(),
            corners: Vec::new(),
        };
        functions.running = functions.lift(&cost(&objective.running), 1.0, &model.time.symbol);
        functions
    }

    /// These functions, each but the misses changed by `change`.
    pub fn map(&self, change: &mut dyn FnMut(&Expr) -> Expr) -> Self {
        Self {
            rates: self.rates.iter().map(&mut *change).collect(),
            running: change(&self.running),
            terminal: change(&self.terminal),
            constraints: self.constraints.iter().map(&mut *change).collect(),
            misses: self.misses.clone(),
            corners: self.corners.clone(),
        }
    }

    /// Replaces the convex corners of `sign` times `expr`.
    fn lift(&mut self, expr: &Expr, sign: f64, time: &Symbol) -> Expr {
        match expr.node() {
            _ if is_given(expr, time) => expr.clone(),
            Node::Sum(_) => expr.map_children(|term| self.lift(term, sign, time)),
            Node::Product(factors) => match varying_factor(factors, time) {
                Some((only, Some(own))) => expr.map_children(|factor| {
                    if factor == only { self.lift(only, own * sign, time) } else { factor.clone() }
                }),
                _ => expr.clone(),
            },
            Node::Call(Function::Abs, inner) if sign > 0.0 => {
                self.corner([inner[0].clone(), -&inner[0]])
            }
            Node::Call(Function::Max, both) if sign > 0.0 => {
                self.corner([both[0].clone(), both[1].clone()])
            }
            Node::Call(Function::Min, both) if sign < 0.0 => -self.corner([-&both[0], -&both[1]]),
            _ => expr.clone(),
        }
    }

    fn corner(&mut self, sides: [Expr; 2]) -> Expr {
        let symbol = Symbol::new(&format!("corner {}", self.corners.len()));
        let larger = Expr::from(&symbol);
        self.corners.push(symbol);
        self.constraints.extend(sides.map(|side| side - &larger));
        larger
    }
}

/// Whether an expression holds no symbol but time.
pub(super) fn is_given(expr: &Expr, time: &Symbol) -> bool {
    expr.symbols().iter().all(|symbol| symbol == time)
}

/// The one factor that is not given, and the sign of the others' product if that is plain.
pub(super) fn varying_factor<'e>(
    factors: &'e [Expr],
    time: &Symbol,
) -> Option<(&'e Expr, Option<f64>)> {
    let (given, varying): (Vec<&Expr>, Vec<&Expr>) =
        factors.iter().partition(|factor| is_given(factor, time));
    let sign = |factor: &Expr| match factor.base_and_exponent().0.node() {
        Node::Call(Function::Exp, _) => Some(1.0),
        _ => factor.to_f64().map(f64::signum),
    };
    let [only] = varying[..] else { return None };
    Some((only, given.into_iter().map(sign).product()))
}
