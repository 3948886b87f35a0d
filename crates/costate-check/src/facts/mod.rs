//! What is true of the model, worked out only when a claim needs it.

mod rest;
mod spectrum;
mod world;

use std::cell::{Cell, OnceCell, RefCell};
use std::rc::Rc;

use costate_algebra::{Definitions, Expr, Symbol};
use costate_model::{Diagnostic, Model, limits};
use costate_symbolic::pontryagin::{CostateNames, OptimalitySystem};
use costate_symbolic::stability::{Adjustment, Choice, System, Threshold, threshold};
use rustc_hash::FxHashMap;
pub(crate) use spectrum::{Polynomial, at_point, inverse, product, spectral_radius};
pub(crate) use world::{Convention, World};

use crate::read::Sense;
use crate::sample::{Sample, Sampler};
use crate::view::Setting;

/// The tokens that may be read in one check, counting an abbreviation each time that it is used.
const WORK: usize = 5_000_000;

/// The searches for mends in one check.
const SEARCHES: usize = 1000;

pub(crate) type Rows = Vec<Vec<Expr>>;

pub(crate) struct Facts<'f> {
    pub model: &'f Model,
    pub states: Vec<Symbol>,
    pub controls: Vec<Symbol>,
    /// Empty without an objective.
    pub costates: Vec<Symbol>,
    pub sampler: Rc<Sampler>,
    optimality: OnceCell<Option<OptimalitySystem>>,
    system: OnceCell<Option<System>>,
    threshold: OnceCell<Option<Threshold>>,
    families: OnceCell<rest::Families>,
    /// The equilibria of each set of equations whose constants are all numbers.
    rest: RefCell<FxHashMap<Vec<Expr>, Option<Vec<Sample>>>>,
    factors: RefCell<FxHashMap<Rows, Option<Vec<Polynomial>>>>,
    spent: Cell<usize>,
    searches: Cell<usize>,
}

impl<'f> Facts<'f> {
    pub fn new(model: &'f Model) -> Self {
        let costates = model
            .objective
            .as_ref()
            .map(|_| CostateNames::Named.symbols(model))
            .unwrap_or_default();
        Self {
            model,
            states: model.state_symbols(),
            controls: model.control_symbols(),
            sampler: Rc::new(Sampler::new(model, &costates)),
            costates,
            optimality: OnceCell::new(),
            system: OnceCell::new(),
            threshold: OnceCell::new(),
            families: OnceCell::new(),
            rest: RefCell::default(),
            factors: RefCell::default(),
            spent: Cell::new(0),
            searches: Cell::new(0),
        }
    }

    /// Counts work, so that no file takes without end.
    pub fn spend(&self, work: usize) -> Result<(), Diagnostic> {
        self.spent.set(self.spent.get().saturating_add(work));
        if self.spent.get() > WORK {
            return Err(limits::exceeded("the work that this derivation needs", WORK));
        }
        Ok(())
    }

    /// Counts a search for a mend. Past the limit, wrong claims get only their difference.
    pub fn may_search(&self) -> bool {
        self.searches.replace(self.searches.get() + 1) < SEARCHES
    }

    pub fn expand(&self, expr: &Expr) -> Expr {
        self.model.definitions.expand(expr)
    }

    pub fn optimality(&self) -> Option<&OptimalitySystem> {
        self.optimality.get_or_init(|| OptimalitySystem::derive(self.model)).as_ref()
    }

    pub fn threshold(&self) -> Option<&Threshold> {
        let find = || threshold(self.model.epidemic.as_ref().and_then(|_| self.system())?).ok();
        self.threshold.get_or_init(find).as_ref()
    }

    /// The disease-free state, with the constants that must be held for it to exist.
    pub fn disease_free(&self, world: &World) -> Option<Setting> {
        let threshold = self.threshold()?;
        let coordinate = |(state, formula): (&Symbol, &Expr)| {
            let stated = world.stated.get(&Sense::DiseaseFree(state.clone())).cloned();
            (state.clone(), stated.unwrap_or_else(|| threshold.definitions.expand(formula)))
        };
        Some(
            self.states
                .iter()
                .zip(&threshold.disease_free.formulas)
                .map(coordinate)
                .chain(self.held())
                .collect(),
        )
    }

    /// The constants that `stability` holds at their values in its formulas too.
    pub fn held(&self) -> Setting {
        let held = |adjustment: &Adjustment| match adjustment {
            Adjustment::HeldForDiseaseFree(name, value) => Some((name.clone(), value.clone())),
            Adjustment::HeldForTime(name) | Adjustment::HeldAtZero(name) => {
                Some((name.clone(), Expr::zero()))
            }
            _ => None,
        };
        let adjustments = self
            .threshold()
            .map(|threshold| &threshold.adjustments[..])
            .or(self.system().map(System::adjustments));
        adjustments.unwrap_or_default().iter().filter_map(held).collect()
    }

    fn system(&self) -> Option<&System> {
        self.system.get_or_init(|| System::of(self.model).ok()).as_ref()
    }

    /// Whether the disease-free state rests on the initial values, so that its formulas hold numbers.
    pub fn has_free_size(&self) -> bool {
        let is_chosen = |choice: &Choice| matches!(choice, Choice::Size { .. } | Choice::Initial);
        self.threshold()
            .is_some_and(|threshold| threshold.disease_free.choices.iter().any(is_chosen))
    }

    /// A formula of the next-generation method written out, at the disease-free state of `world`.
    pub fn at_threshold(&self, expr: &Expr, world: &World) -> Option<Expr> {
        let mut definitions = Definitions::new();
        for (name, body) in self.threshold()?.definitions.iter() {
            let state =
                name.name().strip_suffix("_zero").map(|state| Sense::DiseaseFree(state.into()));
            definitions.define(
                name.clone(),
                state.and_then(|state| world.stated.get(&state)).unwrap_or(body).clone(),
            );
        }
        Some(definitions.expand(expr))
    }

    pub fn r0(&self, world: &World) -> Option<Expr> {
        world.r0.clone().or_else(|| self.at_threshold(self.threshold()?.formula.as_ref()?, world))
    }

    /// The Jacobian, with definitions written out.
    pub fn jacobian(&self, world: &World) -> Rows {
        let rates: Vec<Expr> =
            (0..self.states.len()).map(|index| self.state_rate(index, world)).collect();
        let rows = self.definitions(world).jacobian(&rates, &self.states);
        rows.iter().map(|row| row.iter().map(|entry| self.expand(entry)).collect()).collect()
    }

    /// The factors of a matrix's characteristic polynomial.
    pub fn factors(&self, rows: Rows) -> Option<Vec<Polynomial>> {
        self.factors.borrow_mut().entry(rows).or_insert_with_key(Polynomial::factors_of).clone()
    }

    pub fn infected(&self) -> impl Iterator<Item = &Symbol> {
        self.model
            .epidemic
            .iter()
            .flat_map(|epidemic| &epidemic.infected)
            .map(|&index| &self.states[index])
    }

    pub fn holds_any(expr: &Expr, names: &[Symbol]) -> bool {
        expr.symbols().iter().any(|symbol| names.contains(symbol))
    }
}
