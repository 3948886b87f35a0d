//! Weighted sums of states that never change. Each makes the equilibria come in lines.

use costate_algebra::{Budget, Expr, Memo, Rational};
use rustc_hash::FxHashMap;

use super::null_space::null_weights;
use super::setting::Setting;

/// A conserved quantity. Equilibria are listed for the level that the initial state has.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Conserved {
    /// The weighted sum of states.
    pub quantity: Expr,
    /// Its level, as a name or a formula.
    pub level: Expr,
    /// The value of the level.
    pub value: Option<f64>,
    /// Whether it is conserved for all values of the constants, and not only at the model's.
    pub always: bool,
    /// The state, as an index, whose equation it can replace: no other law holds that state.
    pub place: usize,
    /// The level less the quantity, in the model's own names.
    pub equation: Expr,
}

pub(super) fn conserved(setting: &mut Setting) -> Vec<Conserved> {
    let system = setting.system.clone();
    let mut columns: FxHashMap<Expr, Vec<(usize, Rational)>> = FxHashMap::default();
    for place in 0..system.states.len() {
        // The pieces of a term share their factors, which may be as long as the model.
        let mut memo = Memo::default();
        let rate = Expr::sum(setting.flows.pieces_of(place).map(|piece| {
            Expr::product(piece.factors().iter().map(|f| memo.get(f, |f| system.at_values(f))))
        }));
        let rate = Expr::sum(super::flows::distribute(&rate, &|_| true));
        for term in rate.terms() {
            let (number, monomial) = term.split_coefficient();
            columns.entry(monomial).or_default().push((place, number.value().clone()));
        }
    }
    let mut found = Vec::new();
    for weights in null_weights(system.states.len(), columns.into_values().collect()) {
        let weighted = |of: &dyn Fn(usize) -> Expr| {
            Expr::sum(weights.iter().map(|(i, w)| Expr::rational(w.clone()) * of(*i)))
        };
        let quantity = weighted(&|i| system.state(i));
        let rate = system.definitions.expand(&weighted(&|i| system.rates[i].clone()));
        let always = rate.vanishes(Budget::default()) == costate_algebra::Truth::True;
        let population = setting.populations.iter().find(|p| p.members[0] == weights[0].0);
        let level = match population.filter(|p| p.sum(&system) == quantity).cloned() {
            Some(population) => setting.initial_size(&population),
            None => {
                let name = setting.short.taken.claim(&["C_zero", "M_zero", "T_zero"]);
                let initial =
                    weighted(&|i| system.initial[i].clone().unwrap_or_else(|| system.state(i)));
                setting.short.unknown(&name, f64::NAN);
                if system.moves(&initial) { name.into() } else { setting.short.name(name, initial) }
            }
        };
        let value = setting.short.value(&level);
        let equation = setting.short.names.expand(&level) - &quantity;
        found.push(Conserved { equation, quantity, level, value, always, place: weights[0].0 });
    }
    found
}

/// The equations of equilibrium with each conserved quantity at its level.
pub(super) fn with_levels(
    mut equations: Vec<Expr>,
    laws: &[Conserved],
    level: impl Fn(&Conserved) -> Option<Expr>,
) -> Vec<Expr> {
    for law in laws {
        if let Some(level) = level(law) {
            equations[law.place] = level - &law.quantity;
        }
    }
    equations
}
