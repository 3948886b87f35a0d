//! Formulas in the states, with the constants of like terms gathered.

use costate_algebra::{Budget, Definitions, Expr, Node, Symbol, Truth};
use costate_model::Model;
use rustc_hash::FxHashSet;

use crate::dependence::{only, resting_on};
use crate::readable::{gather, grouped, length, positive_first, tidy_signs};

/// Longer formulas are not worth multiplying out, since no one would read the result.
pub(super) const READABLE: Budget = Budget::terms(400);

/// A formula with more levels than this is past tidying.
const DEEPEST: usize = 60;

/// Knows which of a model's names move, and the order in which names are written.
#[derive(Clone, Debug)]
pub(super) struct Collector {
    /// The constants, then what moves.
    pub order: Vec<Symbol>,
    pub definitions: Definitions,
    moving: FxHashSet<Symbol>,
    moving_definitions: Definitions,
}

impl Collector {
    pub fn new(model: &Model) -> Self {
        let (definitions, mut variables) = (model.definitions.clone(), model.state_symbols());
        variables.push(model.time.symbol.clone());
        let moving = resting_on(&definitions, variables.iter().cloned());
        let (named, constant): (Vec<_>, Vec<_>) = definitions
            .iter()
            .map(|(name, _)| name.clone())
            .partition(|name| moving.contains(name));
        let parameters = model.parameters.iter().map(|p| p.symbol.clone()).collect();
        let order = [parameters, constant, model.control_symbols(), variables, named].concat();
        Self { order, moving_definitions: only(&definitions, &moving), definitions, moving }
    }

    /// Lets a new name count as a state.
    pub fn add_moving(&mut self, name: &Symbol) {
        self.order.push(name.clone());
        self.moving.insert(name.clone());
    }

    pub fn moves(&self, expr: &Expr) -> bool {
        expr.has_symbol(&|symbol| self.moving.contains(symbol))
    }

    /// `expr` with the definitions written out that rest on a name which `wanted` accepts.
    pub fn open(&self, expr: &Expr, wanted: &impl Fn(&Symbol) -> bool) -> Expr {
        expr.substitute(|name| {
            let body = self.definitions.get(name)?;
            self.definitions
                .expand(&name.into())
                .has_symbol(wanted)
                .then(|| self.open(body, wanted))
        })
    }

    /// `expr` with the definitions that move written out.
    pub fn in_states(&self, expr: &Expr) -> Expr {
        self.moving_definitions.expand(expr)
    }

    pub fn vanishes(&self, expr: &Expr) -> Truth {
        self.definitions.expand(expr).vanishes(Budget::default())
    }

    /// `expr` in lowest terms and in factors, if that is within the budget.
    pub fn factored(&self, expr: &Expr) -> Expr {
        expr.factor(&self.order, READABLE).map_or_else(|_| expr.clone(), |found| gather(&found))
    }

    /// The most readable form. `expr` keeps its own shape unless another is clearer.
    pub fn tidy(&self, expr: &Expr) -> Expr {
        if expr.depth() == 1 {
            return expr.clone();
        }
        if self.vanishes(expr) == Truth::True {
            return Expr::zero();
        }
        if expr.depth() > DEEPEST {
            return expr.clone();
        }
        let plain = tidy_signs(expr);
        let collected = self.collected(expr).unwrap_or_else(|| plain.clone());
        let others = [gather(&collected), gather(expr), self.factored(expr)];
        clearest(plain, [collected].into_iter().chain(others))
    }

    /// A sum with one term for each product of moving factors. Constant brackets and denominators
    /// stay whole.
    fn collected(&self, expr: &Expr) -> Option<Expr> {
        let mut hidden: Vec<Expr> = Vec::new();
        let mut hide = |part: &Expr| {
            let place = hidden.iter().position(|other| other == part).unwrap_or(hidden.len());
            hidden.extend((place == hidden.len()).then(|| part.clone()));
            Expr::named(&format!("#{place}"))
        };
        let disguised = expr.replace(&mut |part| match part.node() {
            Node::Sum(_) if part != expr && !self.moves(part) => Some(hide(part)),
            Node::Power(base, power)
                if base.is_sum() && power.has_minus_sign() && power.as_integer().is_some() =>
            {
                Some(hide(base).pow(power.clone()))
            }
            _ => None,
        });
        let reveal = |symbol: &Symbol| {
            Some(hidden[symbol.name().strip_prefix('#')?.parse::<usize>().ok()?].clone())
        };
        let present: FxHashSet<Symbol> = disguised.symbols().into_iter().collect();
        let mut order: Vec<Symbol> =
            self.order.iter().filter(|s| present.contains(s)).cloned().collect();
        order.sort_by_key(|name| !self.moving.contains(name));
        let split = |term: &Expr| {
            let factors = term.factors().iter().map(|factor| factor.substitute(reveal));
            let (moving, constant): (Vec<_>, Vec<_>) =
                factors.partition(|factor| self.moves(factor));
            (Expr::product(moving), Expr::product(constant))
        };
        let groups = grouped(disguised.expand(&order, READABLE).ok()?.terms().iter().map(split));
        let terms = groups.into_iter().map(|(shape, coefficients)| {
            let total = Expr::sum(coefficients);
            let others = [gather(&total), self.factored(&total)];
            tidy_signs(&(clearest(total, others) * shape))
        });
        Some(positive_first(&Expr::sum(terms)))
    }
}

/// The easiest to read of equal formulas. Each bracket inside a bracket counts against one.
pub(super) fn clearest(first: Expr, others: impl IntoIterator<Item = Expr>) -> Expr {
    let effort = |expr: &Expr| length(expr) * (5 + 2 * nesting(expr, 0).saturating_sub(1));
    let all = [first].into_iter().chain(others).map(|expr| merged(&expr));
    all.min_by_key(effort).expect("there is a first")
}

/// How deep brackets go, as far as a few levels.
fn nesting(expr: &Expr, level: usize) -> usize {
    if level > 3 || expr.size() > 2000 {
        return 4;
    }
    let inside =
        expr.node().children().map(|part| nesting(part, level + usize::from(part.is_sum())));
    inside.max().unwrap_or(level)
}

/// Opens a bracket that only a number multiplies, where terms then cancel: a − (a + b) is −b.
fn merged(expr: &Expr) -> Expr {
    expr.transform(&mut |part| {
        let is_bracket = |term: &Expr| matches!(term.factors(), [number, sum] if number.is_constant() && sum.is_sum());
        if !part.is_sum() || !part.terms().iter().any(is_bracket) {
            return part;
        }
        let opened = Expr::sum(part.terms().iter().flat_map(|term| {
            let rest = term.split_coefficient().1;
            let number = term / &rest;
            rest.terms().iter().map(|inner| &number * inner).collect::<Vec<_>>()
        }));
        if length(&opened) + 2 < length(&part) { positive_first(&opened) } else { part }
    })
}
