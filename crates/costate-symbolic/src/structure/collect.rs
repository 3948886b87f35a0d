//! Formulas in the states, with the constants of like terms gathered.

use costate_algebra::{Budget, Definitions, Expr, Node, Symbol, Truth};
use costate_model::Model;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::readable::{gather, length, positive_first, tidy_signs};

/// Longer formulas are not worth multiplying out, since no one would read the result.
pub(super) const READABLE: Budget = Budget::terms(400);

/// Knows which of a model's names move, and the order in which names are written.
#[derive(Clone, Debug)]
pub(super) struct Collector {
    /// The constants, then what moves.
    pub order: Vec<Symbol>,
    pub definitions: Definitions,
    moving: FxHashSet<Symbol>,
}

impl Collector {
    pub fn new(model: &Model) -> Self {
        let mut moving = model.state_symbols();
        moving.push(model.time.symbol.clone());
        let mut order: Vec<Symbol> = model.parameters.iter().map(|p| p.symbol.clone()).collect();
        for (name, body) in model.definitions.iter() {
            let moves = body.symbols().iter().any(|symbol| moving.contains(symbol));
            if moves { &mut moving } else { &mut order }.push(name.clone());
        }
        order.extend(model.control_symbols().into_iter().chain(moving.iter().cloned()));
        Self { order, definitions: model.definitions.clone(), moving: moving.into_iter().collect() }
    }

    /// Lets a new name count as a state.
    pub fn add_moving(&mut self, name: &Symbol) {
        self.order.push(name.clone());
        self.moving.insert(name.clone());
    }

    pub fn moves(&self, expr: &Expr) -> bool {
        expr.symbols().iter().any(|symbol| self.moving.contains(symbol))
    }

    /// `expr` with the definitions written out that `wanted` accepts, all the way down.
    pub fn open(&self, expr: &Expr, wanted: &dyn Fn(&Expr) -> bool) -> Expr {
        let mut opened: FxHashMap<Symbol, Expr> = FxHashMap::default();
        for (name, body) in self.definitions.iter() {
            if wanted(&self.definitions.expand(body)) {
                opened.insert(name.clone(), body.substitute(|symbol| opened.get(symbol).cloned()));
            }
        }
        expr.substitute(|symbol| opened.get(symbol).cloned())
    }

    /// `expr` with the definitions that move written out.
    pub fn in_states(&self, expr: &Expr) -> Expr {
        self.open(expr, &|body| self.moves(body))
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
        let (moving, constant): (Vec<_>, Vec<_>) =
            self.order.iter().cloned().partition(|name| self.moving.contains(name));
        let mut groups: Vec<(Expr, Vec<Expr>)> = Vec::new();
        for term in disguised.expand(&[moving, constant].concat(), READABLE).ok()?.terms() {
            let factors: Vec<Expr> =
                term.factors().iter().map(|factor| factor.substitute(reveal)).collect();
            let (moving, constant): (Vec<_>, Vec<_>) =
                factors.into_iter().partition(|factor| self.moves(factor));
            let (shape, coefficient) = (Expr::product(moving), Expr::product(constant));
            match groups.iter_mut().find(|(other, _)| *other == shape) {
                Some((_, coefficients)) => coefficients.push(coefficient),
                None => groups.push((shape, vec![coefficient])),
            }
        }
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
        if !part.is_sum() {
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
