//! An autonomous system with its controls held constant: what every step here starts from.

use costate_algebra::{Budget, Definitions, Expr, Symbol, Truth};
use costate_model::{Diagnostic, Model};
use rustc_hash::{FxHashMap, FxHashSet};

use super::signs::{Range, Signs};
use crate::dependence::{only, resting_on};
use crate::readable::Names;

/// Equations x′ = f(x) in constants: parameters, and controls whose values are their baselines.
#[derive(Clone, Debug)]
pub struct System {
    pub(super) states: Vec<Symbol>,
    pub(super) rates: Vec<Expr>,
    pub(super) definitions: Definitions,
    pub(super) initial: Vec<Option<Expr>>,
    pub(super) infected: Vec<usize>,
    pub(super) new_infections: Option<Vec<(usize, Expr)>>,
    /// The parameters, then the controls.
    pub(super) constants: Vec<Symbol>,
    pub(super) controls: Vec<Symbol>,
    pub(super) values: FxHashMap<Symbol, Expr>,
    pub(super) signs: Signs,
    /// Whether a state with a negative value is left out of the equilibria.
    pub(super) compartments: bool,
    pub(super) adjustments: Vec<Adjustment>,
    pub(super) names: Names,
    pub(super) is_derived: bool,
    places: FxHashMap<Symbol, usize>,
    is_infected: Vec<bool>,
    /// The states, and the definitions that rest on them.
    moving: FxHashSet<Symbol>,
    /// Those definitions.
    moving_definitions: Definitions,
}

/// A change made to a model so that it could be analysed.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Adjustment {
    /// A constant is held at its value in formulas too, or else no disease-free state would exist.
    HeldForDiseaseFree(Symbol, Expr),
    /// A constant is held at 0 in formulas too, or else the equations would depend on time.
    HeldForTime(Symbol),
    /// A constant is held at 0 in formulas too, since the general disease-free state divides by it.
    HeldAtZero(Symbol),
    /// A state counts as infected although it is not listed, since it feeds an infected state.
    CountedAsInfected(Symbol),
}

impl System {
    /// The equations of `model`.
    ///
    /// # Errors
    /// If an equation depends on time, or is past the [limit](crate::limits::check).
    pub fn of(model: &Model) -> Result<Self, Diagnostic> {
        crate::limits::check(model)?;
        Self::autonomous(model)
    }

    /// The same for a model of any size. The only error is a dependence on time.
    pub(crate) fn autonomous(model: &Model) -> Result<Self, Diagnostic> {
        let mut system = Self::with_equations(model, model.state_symbols(), model.rates());
        system.remove_time(model)?;
        system.assume_ranges(model);
        system.new_infections = model.epidemic.as_ref().and_then(|e| e.new_infections.clone());
        system.close_off_disease_free_states();
        Ok(system)
    }

    /// Other equations in the constants and definitions of `model`, such as its zero dynamics.
    ///
    /// The states that the model also has keep their initial values, and stay infected if they are.
    /// The threshold of such a system is called R_z.
    ///
    /// # Errors
    /// If an equation depends on time.
    pub fn derived_from(
        model: &Model,
        states: Vec<Symbol>,
        rates: Vec<Expr>,
    ) -> Result<Self, Diagnostic> {
        let mut system = Self { is_derived: true, ..Self::with_equations(model, states, rates) };
        system.remove_time(model)?;
        system.assume_ranges(model);
        Ok(system)
    }

    fn with_equations(model: &Model, states: Vec<Symbol>, rates: Vec<Expr>) -> Self {
        let given = model.values();
        let controls = model.control_symbols();
        let parameters = model.parameters.iter().map(|parameter| parameter.symbol.clone());
        let constants: Vec<Symbol> = parameters.chain(controls.clone()).collect();
        let values = constants.iter().map(|name| (name.clone(), given.apply(&name.into())));
        let declared: FxHashMap<_, _> =
            model.states.iter().map(|state| (&state.symbol, state)).collect();
        let moving = resting_on(&model.definitions, states.iter().cloned());
        let places: FxHashMap<Symbol, usize> = states.iter().cloned().zip(0..).collect();
        let mut names = Names::of(model);
        states.iter().for_each(|state| names.reserve(state));
        let infected = model.epidemic.iter().flat_map(|epidemic| &epidemic.infected);
        let infected: Vec<usize> = infected
            .filter_map(|&place| places.get(&model.states[place].symbol).copied())
            .collect();
        let mut is_infected = vec![false; states.len()];
        infected.iter().for_each(|&place| is_infected[place] = true);
        Self {
            names,
            is_derived: false,
            initial: states.iter().map(|state| declared.get(state)?.initial.clone()).collect(),
            values: values.filter(|(name, value)| value.as_symbol() != Some(name)).collect(),
            moving_definitions: only(&model.definitions, &moving),
            compartments: model.epidemic.is_some(),
            definitions: model.definitions.clone(),
            new_infections: None,
            signs: Signs::default(),
            adjustments: Vec::new(),
            states,
            rates,
            constants,
            controls,
            places,
            infected,
            is_infected,
            moving,
        }
    }

    /// The states.
    pub fn states(&self) -> &[Symbol] {
        &self.states
    }

    /// The right-hand sides, after the [adjustments](Self::adjustments).
    pub fn rates(&self) -> &[Expr] {
        &self.rates
    }

    /// The named expressions that the rates use.
    pub fn definitions(&self) -> &Definitions {
        &self.definitions
    }

    /// The infected states, as indices into [`states`](Self::states).
    pub fn infected(&self) -> &[usize] {
        &self.infected
    }

    /// What was changed so that the model could be analysed.
    pub fn adjustments(&self) -> &[Adjustment] {
        &self.adjustments
    }

    /// The parameters that the equations need and that have no value.
    pub fn without_value(&self) -> Vec<Symbol> {
        let values: Vec<Expr> = self
            .constants_in(&self.rates)
            .iter()
            .map(|name| self.at_values(&name.into()))
            .collect();
        self.constants_in(&values)
    }

    /// Whether the equations hold 1 − `parameter`, or the like, so that it is read as at most 1.
    pub fn is_share(&self, parameter: &Symbol) -> bool {
        self.signs.is_share(parameter)
    }

    /// Whether negative states make no sense: the model names infected states, or else it starts
    /// without a negative state and is proved never to get one.
    pub fn is_non_negative(&self) -> bool {
        let starts_so = self
            .initial
            .iter()
            .flatten()
            .all(|value| self.at_values(value).to_f64().is_none_or(|x| x >= 0.0));
        let faces = || super::region::region(&mut super::setting::Setting::of(self.clone())).faces;
        self.compartments
            || (starts_so
                && self.states.len() > 1
                && faces().iter().all(|face| face.offender.is_none()))
    }

    /// The parameters and controls that `exprs` rest on, in the model's order.
    pub(super) fn constants_in(&self, exprs: &[Expr]) -> Vec<Symbol> {
        let used: FxHashSet<Symbol> =
            exprs.iter().flat_map(|expr| self.definitions.leaves(expr)).collect();
        self.constants.iter().filter(|name| used.contains(name)).cloned().collect()
    }

    /// `expr` with definitions written out and constants at their values.
    pub(super) fn at_values(&self, expr: &Expr) -> Expr {
        self.definitions.expand(expr).substitute(|symbol| self.values.get(symbol).cloned())
    }

    pub(super) fn place(&self, symbol: &Symbol) -> Option<usize> {
        self.places.get(symbol).copied()
    }

    pub(super) fn state(&self, place: usize) -> Expr {
        Expr::from(&self.states[place])
    }

    /// What follows the letter of a state's name: h for S_h.
    pub(super) fn suffix(&self, place: usize) -> &str {
        self.states[place].name().get(1..).unwrap_or_default().trim_start_matches('_')
    }

    /// The factors of a term that hold a state, and the others.
    pub(super) fn split(&self, term: &Expr) -> (Expr, Expr) {
        let (moving, constant): (Vec<Expr>, Vec<Expr>) =
            term.factors().iter().cloned().partition(|factor| self.moves(factor));
        (Expr::product(moving), Expr::product(constant))
    }

    /// Whether `expr` holds a state, directly or through a definition.
    pub(super) fn moves(&self, expr: &Expr) -> bool {
        expr.has_symbol(&|symbol| self.moving.contains(symbol))
    }

    /// `expr` with the definitions that hold states written out.
    pub(super) fn in_states(&self, expr: &Expr) -> Expr {
        self.moving_definitions.expand(expr)
    }

    pub(super) fn is_infected(&self, place: usize) -> bool {
        self.is_infected[place]
    }

    /// `expr`, in states, where no one is infected.
    pub(super) fn without_infection(&self, expr: &Expr) -> Expr {
        let is_infected = |symbol: &Symbol| self.place(symbol).is_some_and(|i| self.is_infected(i));
        self.signs.settle(
            &expr.substitute(|symbol| is_infected(symbol).then(Expr::zero)),
            &self.definitions,
        )
    }

    /// The constants of `expr` whose value is 0.
    pub(super) fn zeros_in(&self, expr: &Expr) -> Vec<Symbol> {
        let mut used = self.constants_in(std::slice::from_ref(expr));
        used.retain(|name| self.values.get(name).is_some_and(Expr::is_zero));
        used
    }

    /// Writes the value of a constant into the equations.
    pub(super) fn hold(&mut self, name: &Symbol) {
        let value = self.at_values(&name.into());
        let overrides = self.new_infections.iter_mut().flatten().map(|(_, rate)| rate);
        self.rates.iter_mut().chain(overrides).for_each(|rate| *rate = rate.with(name, &value));
        let mut definitions = Definitions::new();
        for (defined, body) in self.definitions.iter() {
            definitions.define(defined.clone(), body.with(name, &value));
        }
        self.moving_definitions = only(&definitions, &self.moving);
        self.definitions = definitions;
    }

    /// Holds the fewest of `candidates` that make `holds` true of `expr`, and returns them.
    fn hold_enough(
        &mut self,
        expr: &Expr,
        mut candidates: Vec<Symbol>,
        holds: impl Fn(&Expr) -> bool,
    ) -> Option<Vec<Symbol>> {
        let expr = self.definitions.expand(expr);
        let enough =
            |held: &[Symbol]| {
                holds(&expr.substitute(|name| {
                    self.values.get(name).filter(|_| held.contains(name)).cloned()
                }))
            };
        if !enough(&candidates) {
            return None;
        }
        for name in candidates.clone() {
            let fewer: Vec<Symbol> =
                candidates.iter().filter(|other| **other != name).cloned().collect();
            if enough(&fewer) {
                candidates = fewer;
            }
        }
        candidates.iter().for_each(|name| self.hold(name));
        Some(candidates)
    }

    fn remove_time(&mut self, model: &Model) -> Result<(), Diagnostic> {
        let time = &model.time.symbol;
        for place in 0..self.rates.len() {
            let rate = self.rates[place].clone();
            if !self.definitions.depends_on(&rate, time) {
                continue;
            }
            let Some(held) =
                self.hold_enough(&rate, self.zeros_in(&rate), |rate| !rate.contains(time))
            else {
                let state = &self.states[place];
                let message = format!(
                    "the equation of `{state}` depends on time `{time}`, so the model has no equilibria to analyse"
                );
                let span = model
                    .states
                    .iter()
                    .find(|s| s.symbol == *state)
                    .unwrap_or(&model.states[0])
                    .rate_span;
                return Err(model.error_at(span, message).hint(
                    "replace what varies by its mean, or switch it off with `--set AMPLITUDE=0`; `simulate` and `solve` take the model as it is",
                ));
            };
            self.adjustments.extend(held.into_iter().map(Adjustment::HeldForTime));
        }
        Ok(())
    }

    /// Makes the states without infection an invariant set, where a small change does that.
    fn close_off_disease_free_states(&mut self) {
        let vanishes = |rate: &Expr| rate.vanishes(Budget::default()) == Truth::True;
        let mut next = 0;
        while let Some(&place) = self.infected.get(next) {
            next += 1;
            let inflow = self.without_infection(&self.in_states(&self.rates[place]));
            if inflow.is_undefined() || vanishes(&inflow) {
                continue;
            }
            for feeder in
                inflow.symbols().iter().filter_map(|symbol| self.place(symbol)).collect::<Vec<_>>()
            {
                let emptied =
                    |rate: &Expr| vanishes(&rate.with(&self.states[feeder], &Expr::zero()));
                let own = self.in_states(&self.rates[feeder]);
                let fed = own
                    .symbols()
                    .iter()
                    .any(|s| self.place(s).is_some_and(|i| self.is_infected(i)));
                let leaves_it =
                    inflow.terms().iter().any(|term| term.factors().contains(&self.state(feeder)));
                if fed && leaves_it && emptied(&self.without_infection(&own)) && emptied(&inflow) {
                    self.infected.push(feeder);
                    self.is_infected[feeder] = true;
                    self.adjustments
                        .push(Adjustment::CountedAsInfected(self.states[feeder].clone()));
                }
            }
            let inflow = self.without_infection(&inflow);
            let mut candidates = self.zeros_in(&inflow);
            let controls = self
                .controls
                .iter()
                .filter(|control| self.definitions.depends_on(&inflow, control));
            candidates
                .extend(controls.filter(|c| !candidates.contains(c)).cloned().collect::<Vec<_>>());
            for name in self.hold_enough(&inflow, candidates, vanishes).unwrap_or_default() {
                let value = self.at_values(&Expr::from(&name));
                self.adjustments.push(Adjustment::HeldForDiseaseFree(name, value));
            }
        }
    }

    fn assume_ranges(&mut self, model: &Model) {
        for state in &self.states {
            self.signs.assume(state.clone(), Range::NotNegative);
        }
        for parameter in &model.parameters {
            let negative =
                self.at_values(&Expr::from(&parameter.symbol)).to_f64().is_some_and(|v| v < 0.0);
            self.signs.assume(
                parameter.symbol.clone(),
                if negative { Range::Any } else { Range::Positive },
            );
        }
        for control in &model.controls {
            let bound = |end: &Option<Expr>| self.at_values(end.as_ref()?).as_rational().cloned();
            let range = match (bound(&control.min), bound(&control.max)) {
                (Some(low), Some(high)) => Range::Between(low, high),
                (Some(low), None) if !low.is_negative() => Range::NotNegative,
                (None, _) if self.compartments && control.baseline.is_zero() => Range::NotNegative,
                _ => Range::Any,
            };
            self.signs.assume(control.symbol.clone(), range);
        }
        let mut complements = Vec::new();
        for expr in self.rates.iter().chain(self.definitions.iter().map(|(_, body)| body)) {
            expr.visit(&mut |part| {
                if part.is_sum() && part.terms().contains(&Expr::one()) && !self.moves(part) {
                    complements.push((part - Expr::one()).negate_terms());
                }
                true
            });
        }
        complements.iter().for_each(|taken| self.assume_shares(taken));
    }

    /// Reads the parameters of `taken` as shares, since the equations hold 1 − `taken`.
    fn assume_shares(&mut self, taken: &Expr) {
        if taken.terms().iter().any(Expr::has_minus_sign) {
            return;
        }
        let parts: Option<Vec<Symbol>> =
            taken.terms().iter().map(|term| term.as_symbol().cloned()).collect();
        match parts {
            _ if self.at_values(taken).to_f64().is_some_and(|value| value > 1.0) => {}
            Some(parts)
                if parts.iter().all(|part| self.signs.range(part) == Some(&Range::Positive)) =>
            {
                self.signs.assume_shares(parts);
            }
            Some(parts)
                if parts.len() == 1 && self.signs.range(&parts[0]) == Some(&Range::NotNegative) =>
            {
                self.signs.assume(parts[0].clone(), Range::Between(0.into(), 1.into()));
            }
            None if !taken.is_sum() && taken.factors().len() > 1 => {
                taken.factors().iter().for_each(|factor| self.assume_shares(factor));
            }
            _ => {}
        }
    }
}
