//! The Byrnes-Isidori normal form: chains of integrators, and the internal dynamics that they drive.

use std::cell::RefCell;

use costate_algebra::{Ball, Definitions, Expr, Gradients, Rational, Symbol};

use super::isolate::Solved;
use super::span::{Enclosed, Span, sample};
use super::{Linearisation, invariants};
use crate::readable::length;

/// The model in coordinates that separate the outputs from the rest.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct NormalForm {
    /// The outputs and their derivatives.
    pub external: Vec<Coordinate>,
    /// The others.
    pub internal: Vec<Coordinate>,
    /// Each state in the new coordinates. If there are no such formulas, this is empty and the
    /// internal rates are written in the states.
    pub states: Vec<(Symbol, Expr)>,
}

/// One new coordinate.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Coordinate {
    /// Its name.
    pub name: Symbol,
    /// What it is, in the states.
    pub value: Expr,
    /// Its rate under the linearising law. It keeps the name of a state whose formula would make it
    /// much longer.
    pub rate: Expr,
    /// Whether an input enters its rate.
    pub is_entered: bool,
}

impl Linearisation {
    /// The normal form. Its internal coordinates are ones that no input enters as far as those are
    /// found, and then states.
    pub fn normal_form(&self) -> NormalForm {
        let (mut names, mut external) = (self.names.clone(), Vec::new());
        let stem = names.unused_stem(&["z", "zeta", "q"]);
        for channel in &self.channels {
            let chain: Vec<Symbol> = channel.chain().iter().map(|_| names.numbered(stem)).collect();
            for (order, value) in channel.chain().iter().enumerate() {
                let rate = chain.get(order + 1).unwrap_or(&channel.new_input).into();
                let is_entered = order + 1 == chain.len();
                external.push(Coordinate {
                    name: chain[order].clone(),
                    value: value.clone(),
                    rate,
                    is_entered,
                });
            }
        }
        let stem = names.unused_stem(&["eta", "w", "psi"]);
        let coordinate = |value: Expr| {
            let gains: Vec<Expr> = (0..self.channels.len())
                .map(|input| self.plant.along_input(input, &value))
                .collect();
            let drift =
                match self.plant.states.iter().position(|state| value.as_symbol() == Some(state)) {
                    Some(place) => self.plant.drift[place].clone(),
                    None => self.plant.untidied_drift(&value),
                };
            let is_entered = !gains.iter().all(Expr::is_zero);
            let rate = if is_entered { self.under_law(&drift, &gains) } else { drift };
            let rate = if is_entered || value.depth() > 1 {
                self.plant.collector.tidy(&rate)
            } else {
                rate
            };
            Coordinate { name: names.numbered(stem), value, rate, is_entered }
        };
        let internal = self.complement().into_iter().map(coordinate).collect();
        let mut form = NormalForm { external, internal, states: Vec::new() };
        self.invert(&mut form);
        form
    }

    /// Functions whose gradients, at a point in general position, complete those of the outputs.
    fn complement(&self) -> Vec<Expr> {
        let (plant, size) = (&self.plant, self.plant.states.len());
        let none = Definitions::new();
        let gradients = RefCell::new(Gradients::new(&none, &plant.states));
        let gradient = |function: &Expr, draw: u64| -> Vec<Enclosed> {
            let function = plant.collector.definitions.expand(function);
            let mut row = vec![Enclosed(Ball::new(Rational::ZERO, 256)); size];
            for (place, slope) in gradients.borrow_mut().of(&function) {
                row[place] = Enclosed(slope.enclose(256, |name| sample(name, draw, 256)));
            }
            row
        };
        let chains = || self.channels.iter().flat_map(|channel| channel.chain());
        let is_defined =
            |&draw: &u64| chains().flat_map(|f| gradient(f, draw)).all(|slope| slope.0.is_finite());
        let (draw, mut span) = ((0..8).find(is_defined).unwrap_or(0), Span::default());
        let mut is_new = |function: &Expr| {
            span.insert(gradient(function, draw)).is_ok_and(|added| added.is_some())
        };
        chains().for_each(|function| _ = is_new(function));
        let nonlinear = std::iter::once_with(|| invariants::nonlinear(plant)).flatten();
        let candidates = invariants::linear(plant)
            .into_iter()
            .chain(nonlinear)
            .chain(plant.states.iter().map(Expr::from));
        candidates.filter(is_new).take(size.saturating_sub(self.total_degree())).collect()
    }

    /// Writes the states and the internal rates in the new coordinates, if that takes only linear
    /// steps.
    fn invert(&self, form: &mut NormalForm) {
        let (mut collector, mut solved) = (self.plant.collector.clone(), Solved::default());
        let mut all: Vec<&Coordinate> = form.external.iter().chain(&form.internal).collect();
        all.iter().for_each(|coordinate| collector.add_moving(&coordinate.name));
        all.sort_by_key(|coordinate| coordinate.value.size());
        let mut add = |c: &&Coordinate| {
            solved.add(&collector, &(&c.value - Expr::from(&c.name)), &self.plant.states)
        };
        if all.len() < self.plant.states.len() || !all.iter().all(&mut add) {
            return;
        }
        let renamed =
            |state: &Symbol| solved.get(state).filter(|value| value.depth() == 1).cloned();
        for coordinate in &mut form.internal {
            let whole = collector.tidy(&solved.apply(&collector, &coordinate.rate));
            let named = coordinate.rate.substitute(renamed);
            let is_plain = !self.plant.collector.moves(&named);
            coordinate.rate = if !is_plain && 4 * length(&whole) <= 5 * length(&named) + 16 {
                whole
            } else {
                named
            };
        }
        let formula = |state: &Symbol| Some((state.clone(), solved.get(state)?.clone()));
        form.states = self.plant.states.iter().filter_map(formula).collect();
    }
}
