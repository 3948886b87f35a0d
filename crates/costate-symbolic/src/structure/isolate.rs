//! Solving equations for states, one linear step at a time.

use costate_algebra::{Budget, Expr, Function, Node, Symbol};
use rustc_hash::FxHashSet;

use super::collect::Collector;

/// States in terms of the others.
#[derive(Clone, Debug, Default)]
pub(super) struct Solved {
    pub values: Vec<(Symbol, Expr)>,
    /// What was divided by, where that moves.
    pub divisors: Vec<Expr>,
}

impl Solved {
    pub fn get(&self, state: &Symbol) -> Option<&Expr> {
        self.values.iter().find(|(name, _)| name == state).map(|(_, value)| value)
    }

    /// `expr` with the solved states replaced, also inside the definitions that hold them.
    pub fn apply(&self, collector: &Collector, expr: &Expr) -> Expr {
        let opened = collector.open(expr, &|name| self.get(name).is_some());
        let put = |expr: &Expr| expr.substitute(|state| self.get(state).cloned());
        let direct = put(&opened);
        if direct.is_undefined() {
            put(&collector.factored(&collector.in_states(expr)))
        } else {
            direct
        }
    }

    /// The same with the definitions kept, for a reader who is given their new bodies, unless one
    /// of them becomes a mere number or name.
    pub fn in_names(&self, collector: &Collector, expr: &Expr) -> Expr {
        let named = expr.substitute(|state| self.get(state).cloned());
        let is_worth_a_name = |name: &Symbol| {
            collector.definitions.get(name).is_none()
                || self.apply(collector, &name.into()).depth() > 1
        };
        if !named.is_undefined() && named.symbols().iter().all(is_worth_a_name) {
            named
        } else {
            self.apply(collector, expr)
        }
    }

    /// Solves `equation` = 0 for the first of `candidates` in which it is linear, preferring one
    /// with a constant coefficient. It says whether there was any.
    pub fn add(&mut self, collector: &Collector, equation: &Expr, candidates: &[Symbol]) -> bool {
        let equation = unwrapped(&self.apply(collector, &collector.in_states(equation)));
        let cleared = equation.cancel(&collector.order, Budget::default());
        let cleared =
            cleared.map_or(equation.clone(), |ratio| Expr::product(ratio.fraction().numerator));
        let linear = |state: &Symbol| {
            [&equation, &cleared].into_iter().filter(|form| form.contains(state)).find_map(|form| {
                let slope = collector.tidy(&form.derivative(state));
                let rest = form.with(state, &Expr::zero());
                let is_linear = !slope.is_zero() && !slope.contains(state) && !rest.is_undefined();
                is_linear.then(|| (state.clone(), slope, rest))
            })
        };
        let present: FxHashSet<Symbol> = equation.symbols().into_iter().collect();
        let held = candidates.iter().filter(|state| present.contains(state));
        let simplest = held.filter_map(linear).min_by_key(|(_, slope, _)| collector.moves(slope));
        let Some((state, slope, rest)) = simplest else { return false };
        let value = collector.tidy(&(rest.negate_terms() / &slope));
        for (_, earlier) in self.values.iter_mut().filter(|(_, earlier)| earlier.contains(&state)) {
            *earlier = collector.tidy(&earlier.with(&state, &value));
        }
        self.divisors.extend(collector.moves(&slope).then_some(slope));
        self.values.push((state, value));
        true
    }
}

/// An equation with the same zeros, without a power or a logarithm around its one moving part.
fn unwrapped(equation: &Expr) -> Expr {
    let is_logarithm = |term: &Expr| matches!(term.node(), Node::Call(Function::Log, _));
    match (equation.node(), equation.terms().iter().find(|term| is_logarithm(term))) {
        (Node::Power(base, power), _)
            if power.as_rational().is_some_and(|power| power.is_positive()) =>
        {
            base.clone()
        }
        (_, Some(logarithm)) if !(equation - logarithm).terms().iter().any(is_logarithm) => {
            let inside = Expr::sum(logarithm.node().children().cloned());
            inside - (equation - logarithm).negate_terms().apply(Function::Exp)
        }
        _ => equation.clone(),
    }
}
