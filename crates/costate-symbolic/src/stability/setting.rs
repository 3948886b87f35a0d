//! A system in named sums, with its flows and populations: what the symbolic steps share.

use costate_algebra::{Definitions, Expr, Symbol};
use rustc_hash::FxHashMap;

use super::System;
use super::flows::{Flows, loss_rate};
use super::infections::{Inflow, Origin, inflows};
use super::region::{Population, populations};
use super::shorthand::Shorthand;

/// The equations in shorthand.
#[derive(Clone, Debug)]
pub(super) struct Setting {
    pub system: System,
    pub flows: Flows,
    pub inflows: Vec<Inflow>,
    pub short: Shorthand,
    /// The rates with each state's losses under one name.
    pub rates: Vec<Expr>,
    /// The definitions that hold states, with their brackets named.
    pub definitions: Definitions,
    pub populations: Vec<Population>,
    /// The initial sizes that have been named, by the names of their totals.
    pub sizes: FxHashMap<Symbol, Expr>,
    /// The names of the values that forces of infection have at an equilibrium.
    pub stars: FxHashMap<Symbol, Symbol>,
}

impl Setting {
    pub fn of(system: System) -> Self {
        let flows = Flows::of(&system);
        let mut short = Shorthand::new(&system);
        let count = system.states.len();
        let order: Vec<usize> = system
            .infected
            .iter()
            .copied()
            .chain((0..count).filter(|&i| !system.is_infected(i)))
            .collect();
        let losses: Vec<Expr> =
            (0..count).map(|place| total_loss(&system, &flows, place)).collect();
        let stem = short.taken.unused_stem(&["k", "c", "g", "m", "h", "w"]);
        let mut named = Vec::new();
        for &place in &order {
            let loss = &losses[place];
            // A short sum reads better in full under a state that is recruited, as in Λ/(μ + u).
            let recruited = flows.terms[place].iter().any(|term| !system.moves(&term.written));
            let worth_a_name =
                loss.terms().len() > if recruited && !system.is_infected(place) { 2 } else { 1 };
            if worth_a_name
                && !loss.symbols().is_empty()
                && short.name_of(loss).is_none()
                && short.sign(loss).is_not_negative()
            {
                named.push(short.fresh(&format!("{stem}{}", named.len() + 1)));
                short.name_sum(named[named.len() - 1].clone(), loss);
            }
        }
        let mut definitions = Definitions::new();
        for (name, body) in system.definitions.iter().filter(|(_, body)| system.moves(body)) {
            definitions.define(name.clone(), short.hide(&system, body));
        }
        let mut rates = Vec::new();
        for (place, terms) in flows.terms.iter().enumerate() {
            let others = terms
                .iter()
                .map(|term| &term.written)
                .filter(|term| loss_rate(&system, place, term).is_none());
            let others: Vec<Expr> = others.map(|term| short.hide(&system, term)).collect();
            rates.push(
                Expr::sum(others) - short.hide(&system, &losses[place]) * system.state(place),
            );
        }
        let written = order.iter().flat_map(|&place| definitions.expand(&rates[place]).symbols());
        let constants: Vec<Symbol> =
            written.filter(|s| system.place(s).is_none() && !named.contains(s)).collect();
        constants
            .iter()
            .chain(&system.constants)
            .chain(&named)
            .for_each(|symbol| short.rank(symbol));
        let populations = populations(&system, &flows, &mut short);
        Self {
            inflows: inflows(&system, &flows),
            system,
            flows,
            short,
            rates,
            definitions,
            populations,
            sizes: FxHashMap::default(),
            stars: FxHashMap::default(),
        }
    }

    /// The name of the value of a force of infection at an equilibrium.
    pub fn star_of(&mut self, force: &Symbol) -> Symbol {
        self.stars
            .entry(force.clone())
            .or_insert_with(|| self.short.fresh(&format!("{force}_star")))
            .clone()
    }

    /// The rate at `place` in states and named constants alone.
    pub fn rate_in_states(&self, place: usize) -> Expr {
        self.definitions.expand(&self.rates[place])
    }

    /// The rate at `place` per head, if each of its terms is a multiple of that state.
    pub fn per_capita(&self, place: usize) -> Option<Expr> {
        let state = self.system.state(place);
        let terms = super::flows::pieces(&self.system, &self.rate_in_states(place));
        let each = terms.iter().map(|term| {
            Some(term / &state).filter(|rest| !rest.fraction().denominator.contains(&state))
        });
        Some(Expr::sum(each.collect::<Option<Vec<_>>>()?))
    }

    /// The uninfected states that infection draws on.
    pub fn susceptible(&self) -> Vec<usize> {
        let new = self
            .inflows
            .iter()
            .filter(|inflow| matches!(inflow.origin, Origin::Contact(_) | Origin::Declared));
        let above = |inflow: &Inflow| {
            let pieces = super::flows::pieces(&self.system, &self.system.in_states(&inflow.term));
            pieces
                .iter()
                .flat_map(|piece| Expr::product(piece.fraction().numerator).symbols())
                .collect::<Vec<_>>()
        };
        let mut places: Vec<usize> =
            new.flat_map(above).filter_map(|symbol| self.system.place(&symbol)).collect();
        places.retain(|&place| !self.system.is_infected(place));
        places.sort_unstable();
        places.dedup();
        places
    }
}

/// The sum of the constant rates at which a state is left.
fn total_loss(system: &System, flows: &Flows, place: usize) -> Expr {
    let rates =
        flows.terms[place].iter().filter_map(|term| loss_rate(system, place, &term.written));
    Expr::sum(rates)
}
