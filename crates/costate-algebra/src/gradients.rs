//! All the partial derivatives of an expression, in one pass over it.

use rustc_hash::FxHashMap;

use crate::expr::chain_rule;
use crate::{Definitions, Expr, Memo, Symbol};

/// The partial derivatives that are not zero, each with the index of its variable, ascending.
pub type Gradient = Vec<(usize, Expr)>;

/// Differentiates through definitions by many variables at once. The work follows the size of the
/// result, and not the number of variables.
///
/// ```
/// use costate_algebra::{Definitions, Expr, Gradients, Symbol};
///
/// let (none, variables) = (Definitions::new(), ["x", "y", "z"].map(Symbol::new));
/// let (x, z) = (Expr::named("x"), Expr::named("z"));
/// assert_eq!(Gradients::new(&none, &variables).of(&(&x * &z)), [(0, z), (2, x)]);
/// ```
pub struct Gradients<'d> {
    definitions: &'d Definitions,
    /// The variables, and the definitions met so far.
    named: FxHashMap<Symbol, Gradient>,
}

impl<'d> Gradients<'d> {
    /// Derivatives by `variables`, which are distinct.
    pub fn new(definitions: &'d Definitions, variables: &[Symbol]) -> Self {
        let unit = |(index, name): (usize, &Symbol)| (name.clone(), vec![(index, Expr::one())]);
        Self { definitions, named: variables.iter().enumerate().map(unit).collect() }
    }

    /// The gradient of `expr`, which keeps the names of definitions where it can.
    pub fn of(&mut self, expr: &Expr) -> Gradient {
        self.of_part(expr, &mut FxHashMap::default())
    }

    fn of_name(&mut self, name: &Symbol) -> Gradient {
        if let Some(known) = self.named.get(name) {
            return known.clone();
        }
        let Some(entry) = self.definitions.entry(name) else { return Vec::new() };
        let mut gradient = self.of(&entry.body);
        if !gradient.is_empty() {
            let (recognise, mut memo) = (entry.recogniser(), Memo::default());
            gradient.iter_mut().for_each(|(_, rate)| *rate = memo.get(rate, &recognise));
            gradient.retain(|(_, rate)| !rate.is_zero());
        }
        self.named.insert(name.clone(), gradient.clone());
        gradient
    }

    fn of_part(&mut self, expr: &Expr, done: &mut FxHashMap<usize, Gradient>) -> Gradient {
        if let Some(name) = expr.as_symbol() {
            return self.of_name(name);
        }
        if expr.is_constant() {
            return Vec::new();
        }
        if let Some(known) = done.get(&expr.address()) {
            return known.clone();
        }
        let mut parts = Vec::new();
        for (place, child) in expr.node().children().enumerate() {
            let rates = self.of_part(child, done).into_iter();
            parts.extend(rates.map(|(variable, rate)| (variable, (place, rate))));
        }
        let gradient = combined(expr, parts);
        if expr.is_shared() {
            done.insert(expr.address(), gradient.clone());
        }
        gradient
    }
}

/// The gradient of `expr` from the rates of its children, each with its variable and its place.
fn combined(expr: &Expr, mut parts: Vec<(usize, (usize, Expr))>) -> Gradient {
    /// Past this many rates, variables that act alike, as the states in a total do, share a result.
    const MANY: usize = 32;
    parts.sort_by_key(|(variable, _)| *variable);
    let mut alike: FxHashMap<Vec<(usize, usize)>, Expr> = FxHashMap::default();
    let mut gradient = Vec::new();
    for same in parts.chunk_by(|a, b| a.0 == b.0) {
        let compute = || chain_rule(expr, same.iter().map(|(_, part)| part.clone()).collect());
        let key = || same.iter().map(|(_, (place, rate))| (*place, rate.address())).collect();
        let rate = if parts.len() > MANY {
            alike.entry(key()).or_insert_with(compute).clone()
        } else {
            compute()
        };
        gradient.extend((!rate.is_zero()).then_some((same[0].0, rate)));
    }
    gradient
}
