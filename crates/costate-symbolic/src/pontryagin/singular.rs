//! Singular arcs of a control that enters linearly.
//!
//! On such an arc the switching function is 0, and so are its derivatives in time. The first that
//! holds the control gives it. Other controls are held constant, as they are at a bound.

use costate_algebra::{Budget, Expr, Symbol};
use costate_model::{Model, Sense};
use rustc_hash::{FxHashMap, FxHashSet};

use super::isolate::linear_root;
use super::partials::along;
use super::{Law, OptimalitySystem, controlled};
use crate::readable::{distribute, gather, length, shortest, tidy_signs, weighted_sum};

/// The most derivatives that are taken: enough for an arc of the second order.
const MOST_DERIVATIVES: usize = 4;
const MOST_TERMS: usize = 600;
/// A formula with more nodes than this is past the budget.
const LARGEST: usize = 4_000;

/// The conditions on an arc where the switching function stays 0.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct SingularArc {
    /// The switching function's derivatives in time, from the first.
    pub derivatives: Vec<Expr>,
    /// Values that the conditions force on costates or states along the arc.
    pub values: Vec<(Symbol, Expr)>,
    /// What follows for the control.
    pub control: SingularControl,
}

/// What the derivatives of the switching function say of the control.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum SingularControl {
    /// The last derivative gives it.
    #[non_exhaustive]
    Found {
        /// The singular control.
        value: Expr,
        /// What the generalised Legendre–Clebsch condition requires to be at least 0.
        legendre_clebsch: Expr,
    },
    /// The conditions contradict each other, so there is no singular arc.
    Impossible,
    /// The control appears in none of the derivatives that were taken.
    Undetermined,
    /// The formulas grew past the budget.
    GaveUp,
}

impl OptimalitySystem {
    /// The singular arcs of the control with this index. `None` unless it enters linearly.
    pub fn singular_arc(&self, model: &Model, control: usize) -> Option<SingularArc> {
        let condition = self
            .controls
            .get(control)
            .filter(|condition| matches!(condition.law, Law::BangBang))?;
        let mut arc = SingularArc {
            derivatives: Vec::new(),
            values: Vec::new(),
            control: SingularControl::GaveUp,
        };
        let search = Search::new(self, model);
        if let Some(found) =
            search.run(&condition.gradient, &model.controls[control].symbol, &mut arc)
        {
            arc.control = found;
        }
        Some(arc)
    }
}

struct Search<'a> {
    system: &'a OptimalitySystem,
    model: &'a Model,
    order: Vec<Symbol>,
    /// The states, the costates and time, with their places and their rates.
    names: Vec<Symbol>,
    places: FxHashMap<Symbol, usize>,
    rates: Vec<Expr>,
    controls: FxHashSet<Symbol>,
    /// The costates.
    weights: Vec<Expr>,
}

impl<'a> Search<'a> {
    fn new(system: &'a OptimalitySystem, model: &'a Model) -> Self {
        let time = vec![model.time.symbol.clone()];
        let names = [model.state_symbols(), system.costates.clone(), time].concat();
        Self {
            system,
            model,
            order: model.declared().chain(&system.costates).cloned().collect(),
            places: names.iter().cloned().zip(0..).collect(),
            names,
            rates: [model.rates(), system.costate_rates.clone(), vec![Expr::one()]].concat(),
            controls: model.control_symbols().into_iter().collect(),
            weights: system.costates.iter().map(Expr::from).collect(),
        }
    }

    fn moves(&self, name: &Symbol) -> bool {
        self.places.contains_key(name) || self.controls.contains(name)
    }

    /// `None` past the budget.
    fn run(&self, switching: &Expr, u: &Symbol, arc: &mut SingularArc) -> Option<SingularControl> {
        let Self { system, model, .. } = self;
        let mut rates: FxHashMap<Symbol, Expr> = FxHashMap::default();
        let mut current = model.definitions.expand(switching);
        let mut written = Some(switching.clone());
        for order in 1..=MOST_DERIVATIVES {
            if !self.impose(&current, &mut arc.values)? {
                return Some(SingularControl::Impossible);
            }
            for name in current.symbols() {
                if let Some(&place) = self.places.get(&name) {
                    rates
                        .entry(name)
                        .or_insert_with(|| model.definitions.expand(&self.rates[place]));
                }
            }
            current = self.factored(&current.derivative_along(&rates))?;
            if current.is_zero() {
                break;
            }
            written = written.and_then(|formula| self.written_derivative(&formula));
            if !current.contains(u) {
                written = written
                    .map(|formula| formula.with(u, &Expr::zero()))
                    .filter(|formula| !formula.is_undefined());
            }
            arc.derivatives.push(shortest(
                self.readable(&current),
                written.as_ref().map(|sum| self.in_differences(sum)),
            ));
            let slope = self.on_arc(&current.derivative(u), &arc.values)?;
            if !slope.is_zero() {
                let flipped = (order / 2 % 2 == 1) == (system.sense == Sense::Minimize);
                let sign = Expr::integer(if flipped { -1 } else { 1 });
                let best = |general: Expr| -> Option<Expr> {
                    let on_arc =
                        self.on_arc(&general, &arc.values).map(|special| self.readable(&special));
                    Some(shortest(self.readable(&self.factored(&general)?), on_arc))
                };
                let value = best(linear_root(&self.in_powers_of(&current, u)?, u)?)?;
                return Some(SingularControl::Found {
                    value,
                    legendre_clebsch: best(sign * current.derivative(u))?,
                });
            }
        }
        Some(SingularControl::Undetermined)
    }

    /// Solves `condition` = 0 for a costate, or for a state if it holds no costate. False if it
    /// cannot hold, whatever the path.
    fn impose(&self, condition: &Expr, values: &mut Vec<(Symbol, Expr)>) -> Option<bool> {
        let condition = self.on_arc(condition, values)?;
        let states = self.model.state_symbols();
        let above =
            condition.fraction().numerator.into_iter().map(|factor| factor.base_and_exponent().0);
        let mut factors: Vec<Expr> =
            above.filter(|factor| factor.has_symbol(&|name| self.moves(name))).collect();
        if factors.is_empty() {
            return Some(self.model.values().number(&condition).is_none_or(|value| value == 0.0));
        }
        // A compartment that stays empty is no arc of interest.
        if factors.len() > 1 {
            factors
                .retain(|factor| factor.as_symbol().is_none_or(|symbol| !states.contains(symbol)));
        }
        if let [only] = &factors[..] {
            let has_costate = self.system.costates.iter().any(|costate| only.contains(costate));
            let unknowns = if has_costate { &self.system.costates } else { &states };
            let roots = unknowns
                .iter()
                .filter(|x| only.contains(x))
                .filter_map(|x| Some((x, linear_root(only, x)?)));
            if let Some((unknown, root)) = roots.min_by_key(|(_, root)| length(root)) {
                for (_, value) in values.iter_mut() {
                    *value = self.readable(&self.factored(&value.with(unknown, &root))?);
                }
                values.push((unknown.clone(), self.readable(&self.factored(&root)?)));
            }
        }
        Some(true)
    }

    fn on_arc(&self, expr: &Expr, values: &[(Symbol, Expr)]) -> Option<Expr> {
        self.factored(&expr.substitute(|symbol| {
            values.iter().find(|(name, _)| name == symbol).map(|(_, value)| value.clone())
        }))
    }

    fn factored(&self, expr: &Expr) -> Option<Expr> {
        Some(expr)
            .filter(|expr| expr.size() <= LARGEST)?
            .factor(&self.order, Budget::terms(MOST_TERMS))
            .ok()
    }

    /// `a + b u`, for an expression of the first degree in `u`.
    fn in_powers_of(&self, expr: &Expr, u: &Symbol) -> Option<Expr> {
        let coefficients = expr.coefficients(u, &self.order, Budget::terms(MOST_TERMS)).ok()?;
        Some(Expr::sum(
            coefficients.iter().zip(0..).map(|(c, power)| c * Expr::from(u).powi(power)),
        ))
    }

    /// The derivative in time as a sum of terms, in the model's definitions and groups of parameters.
    fn written_derivative(&self, formula: &Expr) -> Option<Expr> {
        let model = self.model;
        let derivative = along(model, formula, &self.names, &self.rates);
        let opens = |sum: &Expr| {
            let is_complement = matches!(sum.terms(), [first, _] if first.is_one());
            !is_complement && model.definitions.leaves(sum).any(|leaf| self.moves(&leaf))
        };
        distribute(&controlled(model).expand(&derivative), &opens, MOST_TERMS)
    }

    /// A sum of terms, with the costates in it gathered into differences.
    fn in_differences(&self, sum: &Expr) -> Expr {
        let (weights, first) = (&self.weights, self.model.states.len());
        let (mut parts, mut rest) = (Vec::new(), Vec::new());
        for term in sum.terms() {
            let places =
                term.factors().iter().filter_map(|factor| self.places.get(factor.as_symbol()?));
            match places.filter_map(|place| place.checked_sub(first)).filter(|&i| i < first).min() {
                Some(index) => parts.push((index, term / &weights[index])),
                None => rest.push(term.clone()),
            }
        }
        shortest(
            gather(&Expr::sum(rest)) + weighted_sum(&parts, weights, &|_| false),
            [gather(sum)],
        )
    }

    /// The shorter of a factored formula with its brackets gathered, and the same term by term.
    fn readable(&self, factored: &Expr) -> Expr {
        let gathered = tidy_signs(
            &factored.replace(&mut |part| part.is_sum().then(|| self.in_differences(part))),
        );
        shortest(gathered, distribute(factored, &|_| true, 40).map(|sum| self.in_differences(&sum)))
    }
}
