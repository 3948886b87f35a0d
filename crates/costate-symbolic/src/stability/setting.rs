//! A system in named sums, with its flows and populations: what the symbolic steps share.

use std::cell::OnceCell;

use costate_algebra::{Definitions, Expr, Symbol};
use rustc_hash::{FxHashMap, FxHashSet};

use super::System;
use super::flows::{Flows, loss_rate};
use super::infections::{Inflow, Origin, inflows};
use super::region::{Population, populations};
use super::shorthand::Shorthand;
use super::signs::Range;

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
    /// For each value of a parameter that the equations divide by, the first such parameter.
    divisors: OnceCell<FxHashMap<Expr, Expr>>,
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
        let named = name_losses(&system, &flows, &mut short, &order, &losses);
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
        let is_named: FxHashSet<&Symbol> = named.iter().collect();
        let constants: Vec<Symbol> =
            written.filter(|s| system.place(s).is_none() && !is_named.contains(s)).collect();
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
            divisors: OnceCell::new(),
            stars: FxHashMap::default(),
        }
    }

    /// The size of a population at the start: a parameter that the equations divide by, if one has
    /// that value, and otherwise a name of its own.
    pub fn initial_size(&mut self, population: &Population) -> Expr {
        if let Some(known) = self.sizes.get(&population.total) {
            return known.clone();
        }
        let Self { system, flows, short, divisors, .. } = self;
        let divisors = divisors.get_or_init(|| constant_divisors(system, flows));
        let initial = population.members.iter().map(|&place| system.initial[place].clone());
        let total = initial.collect::<Option<Vec<Expr>>>().map(Expr::sum);
        let parameter = total.as_ref().and_then(|total| divisors.get(&system.at_values(total)));
        let size = parameter.or(total.as_ref().filter(|total| total.is_one())).cloned();
        let size = size.unwrap_or_else(|| {
            let name = short.fresh(&format!("{}_zero", population.total));
            let Some(total) = total else {
                short.unknown(&name, f64::NAN);
                return name.into();
            };
            short.signs.assume(name.clone(), Range::Positive);
            short.name(name, total)
        });
        self.sizes.insert(population.total.clone(), size.clone());
        size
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

/// Names the sums among the `losses` of the states, in this `order`, and returns the names.
fn name_losses(
    system: &System,
    flows: &Flows,
    short: &mut Shorthand,
    order: &[usize],
    losses: &[Expr],
) -> Vec<Symbol> {
    let stem = short.taken.unused_stem(&["k", "c", "g", "m", "h", "w"]);
    let mut named = Vec::new();
    for &place in order {
        let loss = &losses[place];
        // A short sum reads better in full under a state that is recruited, as in Λ/(μ + u).
        let recruited = flows.terms[place].iter().any(|term| !system.moves(&term.written));
        let most_unnamed = if recruited && !system.is_infected(place) { 2 } else { 1 };
        if loss.terms().len() > most_unnamed
            && !loss.is_constant()
            && short.name_of(loss).is_none()
            && short.sign(loss).is_not_negative()
        {
            let name = short.fresh(&format!("{stem}{}", named.len() + 1));
            short.name_sum(name.clone(), loss);
            named.push(name);
        }
    }
    named
}

fn constant_divisors(system: &System, flows: &Flows) -> FxHashMap<Expr, Expr> {
    let pieces = flows.terms.iter().flatten().flat_map(|term| &term.pieces);
    let below = pieces.flat_map(|piece| piece.fraction().denominator);
    let named = below.filter(|divisor| divisor.as_symbol().is_some() && !system.moves(divisor));
    named.rev().map(|divisor| (system.at_values(&divisor), divisor)).collect()
}
