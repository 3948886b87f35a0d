//! Which inflows to the infected states are new infections, and why.

use costate_algebra::{Budget, Expr, Symbol, Truth};
use rustc_hash::FxHashSet;

use super::System;
use super::flows::{Flows, Term};

/// An inflow to an infected state.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Inflow {
    /// The state that gains.
    pub state: Symbol,
    /// The term of its equation.
    pub term: Expr,
    /// What the term is taken for.
    pub origin: Origin,
}

/// The reason for counting an inflow as a new infection or as a transfer.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Origin {
    /// New: the model file says so.
    Declared,
    /// New: it needs this uninfected state and an infected one.
    Contact(Symbol),
    /// New: it needs an infected state, and falls as the population fills up.
    ContactWithRest,
    /// New: this infected state produces it without losing anyone, as by births.
    Offspring(Symbol),
    /// A transfer: the model file does not list it among the new infections.
    NotDeclared,
    /// A transfer: it leaves this infected state, by progression, relapse or return from treatment.
    Leaves(Symbol),
    /// A transfer: this state sheds into a reservoir, or the reservoir grows, and no one is infected.
    Shedding(Symbol),
}

impl Origin {
    /// Whether the term belongs to F.
    pub fn is_new(&self) -> bool {
        matches!(
            self,
            Self::Declared | Self::Contact(_) | Self::ContactWithRest | Self::Offspring(_)
        )
    }
}

/// Every inflow to an infected state, in the order of the infected states and their terms.
pub(super) fn inflows(system: &System, flows: &Flows) -> Vec<Inflow> {
    let (mut found, births) = (Vec::new(), births(system, flows));
    for &place in &system.infected {
        let mut add = |term: &Expr, origin| {
            found.push(Inflow { state: system.states[place].clone(), term: term.clone(), origin });
        };
        if let Some(declared) = &system.new_infections {
            let own = declared
                .iter()
                .find(|(state, _)| *state == place)
                .map_or_else(Expr::zero, |(_, rate)| rate.clone());
            own.terms().iter().for_each(|term| add(term, Origin::Declared));
            let is_declared = |term: &Expr| {
                let written = system.in_states(term);
                own.terms().iter().chain([&own]).any(|new| {
                    system.in_states(new).equals(&written, Budget::default()) == Truth::True
                })
            };
            let others = flows.terms[place].iter().map(|term| &term.written);
            others
                .filter(|term| !term.has_minus_sign() && !is_declared(term))
                .for_each(|term| add(term, Origin::NotDeclared));
            continue;
        }
        for term in &flows.terms[place] {
            let gains = term.pieces.iter().filter(|piece| !piece.has_minus_sign());
            let origins: Vec<(&Expr, Origin)> = gains
                .filter_map(|piece| {
                    Some((piece, origin(system, flows, &births, place, term, piece)?))
                })
                .collect();
            match origins.first() {
                Some((_, first))
                    if origins.iter().all(|(_, other)| other.is_new() == first.is_new()) =>
                {
                    add(&term.written, first.clone());
                }
                _ => origins.into_iter().for_each(|(piece, origin)| add(piece, origin)),
            }
        }
    }
    if !found.iter().any(|inflow| inflow.origin.is_new()) {
        for inflow in &mut found {
            if let Origin::Shedding(source) = &inflow.origin {
                inflow.origin = Origin::Offspring(source.clone());
            }
        }
    }
    found
}

/// The states above the bar of a piece.
fn states_above(system: &System, piece: &Expr) -> Vec<usize> {
    let above =
        piece.factors().iter().filter(|factor| !factor.base_and_exponent().1.has_minus_sign());
    let mut places: Vec<usize> =
        above.flat_map(Expr::symbols).filter_map(|s| system.place(&s)).collect();
    let mut seen = FxHashSet::default();
    places.retain(|&place| seen.insert(place));
    places
}

fn origin(
    system: &System,
    flows: &Flows,
    births: &Births,
    place: usize,
    term: &Term,
    piece: &Expr,
) -> Option<Origin> {
    let name = |place: usize| system.states[place].clone();
    let (infected, uninfected): (Vec<usize>, Vec<usize>) =
        states_above(system, piece).into_iter().partition(|&state| system.is_infected(state));
    let source = *infected.first()?;
    let losers = flows.losers_of(piece);
    let from_uninfected = losers.iter().any(|&loser| !system.is_infected(loser));
    let from_infected = losers.iter().find(|loser| infected.contains(loser));
    if let Some(&partner) = uninfected.first() {
        // Contact tracing moves the infected at a rate that uninfected states set.
        let moved = from_infected.filter(|&&loser| !from_uninfected && loser != place);
        return Some(
            moved.map_or_else(
                || Origin::Contact(name(partner)),
                |&loser| Origin::Leaves(name(loser)),
            ),
        );
    }
    let saturates = |other: &Expr| other.has_minus_sign() && system.moves(&(other / piece));
    let reservoir = flows.population_of(place).iter().all(|&member| system.is_infected(member));
    if term.pieces.iter().any(saturates) {
        let grows = reservoir && source == place && system.infected.len() < system.states.len();
        return Some(if grows { Origin::Shedding(name(source)) } else { Origin::ContactWithRest });
    }
    Some(match from_infected {
        _ if births.contains(&(source, rate_symbols(system, piece))) => {
            Origin::Offspring(name(source))
        }
        Some(&loser) => Origin::Leaves(name(loser)),
        None if shares_a_loss(system, flows, source, piece) => Origin::Leaves(name(source)),
        None if reservoir => Origin::Shedding(name(source)),
        None => Origin::Offspring(name(source)),
    })
}

/// The pieces that are taken off the births of an uninfected state, as in μ (N − p I), each as its
/// one state and its constants.
type Births = FxHashSet<(usize, Vec<Symbol>)>;

fn births(system: &System, flows: &Flows) -> Births {
    let mut found = Births::default();
    for place in (0..system.states.len()).filter(|&place| !system.is_infected(place)) {
        let pieces: Vec<_> = flows.pieces_of(place).map(|p| (p, states_above(system, p))).collect();
        let gains = || pieces.iter().filter(|(piece, _)| !piece.has_minus_sign());
        if !gains().any(|(_, states)| states.iter().all(|&state| state == place)) {
            continue;
        }
        for (piece, states) in &pieces {
            let [source] = states[..] else { continue };
            let constants = rate_symbols(system, piece);
            let is_born = |(other, above): &(&Expr, Vec<usize>)| {
                above != states && rate_symbols(system, other).iter().any(|s| constants.contains(s))
            };
            if system.is_infected(source) && (piece.has_minus_sign() || gains().any(is_born)) {
                found.insert((source, constants));
            }
        }
    }
    found
}

fn rate_symbols(system: &System, piece: &Expr) -> Vec<Symbol> {
    let mut symbols: Vec<Symbol> =
        system.definitions.leaves(piece).filter(|s| system.place(s).is_none()).collect();
    symbols.sort();
    symbols.dedup();
    symbols
}

/// Whether `piece` has a constant that also sets a loss from `source`.
fn shares_a_loss(system: &System, flows: &Flows, source: usize, piece: &Expr) -> bool {
    let constants = rate_symbols(system, piece);
    let mut losses = flows.pieces_of(source).filter(|other| other.has_minus_sign());
    losses.any(|loss| rate_symbols(system, loss).iter().any(|symbol| constants.contains(symbol)))
}
