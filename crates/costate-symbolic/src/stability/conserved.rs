//! Weighted sums of states that never change. Each makes the equilibria come in lines.

use costate_algebra::{Budget, Expr, Matrix, Rational};
use rustc_hash::FxHashMap;

use super::disease_free::initial_size;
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
    for (place, terms) in setting.flows.terms.iter().enumerate() {
        let rate = Expr::sum(
            terms.iter().flat_map(|term| &term.pieces).map(|piece| system.at_values(piece)),
        );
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
        let level = match setting.populations.iter().find(|p| p.sum(&system) == quantity).cloned() {
            Some(population) => initial_size(setting, &population),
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

/// A basis of the weights under which every column sums to zero, each with a first state that the
/// others lack.
fn null_weights(
    count: usize,
    mut columns: Vec<Vec<(usize, Rational)>>,
) -> Vec<Vec<(usize, Rational)>> {
    // A term that only one equation has rules that equation out.
    let mut alive = vec![true; count];
    loop {
        let alone: Vec<usize> =
            columns.iter().filter(|column| column.len() == 1).map(|column| column[0].0).collect();
        if alone.is_empty() {
            break;
        }
        alone.into_iter().for_each(|place| alive[place] = false);
        columns.iter_mut().for_each(|column| column.retain(|(place, _)| alive[*place]));
    }
    columns.retain(|column| !column.is_empty());
    columns.sort();
    columns.dedup();
    // Elimination leaves the last columns free, so the states go in backwards.
    let places: Vec<usize> = (0..count).rev().filter(|&place| alive[place]).collect();
    let entry = |i: usize, j: usize| {
        let found =
            columns.get(i).and_then(|column| column.iter().find(|(place, _)| *place == places[j]));
        found.map_or_else(Rational::new, |(_, number)| number.clone())
    };
    if places.is_empty() {
        return Vec::new();
    }
    let basis = Matrix::from_fn(Rational::new(), columns.len().max(1), places.len(), entry)
        .null_space()
        .unwrap_or_default();
    let sparse = |weights: Vec<Rational>| {
        places.iter().copied().zip(weights).rev().filter(|(_, weight)| !weight.is_zero()).collect()
    };
    basis.into_iter().rev().map(sparse).collect()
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
