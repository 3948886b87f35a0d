//! A model as x′ = f(x) + Σ gⱼ(x) uⱼ, and derivatives along those fields.

use costate_algebra::{Expr, Symbol, Truth};
use costate_model::Model;
use rustc_hash::FxHashMap;

use super::Obstacle;
use super::collect::{Collector, clearest};

/// A model that is affine in some inputs, with its other controls at their baselines.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Plant {
    /// The states.
    pub states: Vec<Symbol>,
    /// The inputs.
    pub inputs: Vec<Symbol>,
    /// The other controls, with their baselines.
    pub held: Vec<(Symbol, Expr)>,
    /// f: each state's rate without input.
    pub drift: Vec<Expr>,
    /// gⱼ for each input.
    pub fields: Vec<Vec<Expr>>,
    pub(super) collector: Collector,
    /// The rates of the states and the definitions, along f and then along each gⱼ.
    flows: Vec<FxHashMap<Symbol, Expr>>,
}

impl Plant {
    /// Splits the model's equations for the controls at the indices `inputs`.
    ///
    /// # Errors
    /// If an input does not enter affinely.
    pub fn new(model: &Model, inputs: &[usize]) -> Result<Self, Obstacle> {
        let others = model.controls.iter().enumerate().filter(|(place, _)| !inputs.contains(place));
        let mut plant = Self {
            states: model.state_symbols(),
            inputs: inputs.iter().map(|&place| model.controls[place].symbol.clone()).collect(),
            held: others
                .map(|(_, control)| (control.symbol.clone(), control.baseline.clone()))
                .collect(),
            drift: Vec::new(),
            fields: vec![Vec::new(); inputs.len()],
            collector: Collector::new(model),
            flows: Vec::new(),
        };
        for (place, state) in model.states.iter().enumerate() {
            let (drift, gains) = plant
                .split(&state.rate)
                .map_err(|input| Obstacle::NotAffine { input, state: Some(place) })?;
            plant.drift.push(drift);
            plant.fields.iter_mut().zip(gains).for_each(|(field, gain)| field.push(gain));
        }
        let mut flows = vec![plant.flow(&plant.drift, Some(&model.time.symbol))];
        flows.extend(plant.fields.iter().map(|field| plant.flow(field, None)));
        plant.flows = flows;
        Ok(plant)
    }

    /// `expr` without the inputs and what multiplies each, or else an input that is not affine.
    pub(super) fn split(&self, expr: &Expr) -> Result<(Expr, Vec<Expr>), Symbol> {
        let baseline =
            |name: &Symbol| Some(self.held.iter().find(|(held, _)| held == name)?.1.clone());
        let is_control = |name: &Symbol| self.inputs.contains(name) || baseline(name).is_some();
        let expr = self.collector.open(expr, &is_control).substitute(baseline);
        let without =
            |expr: &Expr| expr.substitute(|name| self.inputs.contains(name).then(Expr::zero));
        let gain = |input: &Symbol| {
            let slope = expr.derivative(input);
            let is_affine = self.collector.vanishes(&(&slope - without(&slope))) == Truth::True;
            is_affine.then(|| self.collector.tidy(&without(&slope))).ok_or_else(|| input.clone())
        };
        Ok((without(&expr), self.inputs.iter().map(gain).collect::<Result<_, _>>()?))
    }

    /// The rate of each state and definition when the states move by `field`.
    fn flow(&self, field: &[Expr], time: Option<&Symbol>) -> FxHashMap<Symbol, Expr> {
        let moving = self
            .states
            .iter()
            .cloned()
            .zip(field.iter().cloned())
            .filter(|(_, rate)| !rate.is_zero());
        let mut rates: FxHashMap<_, _> =
            moving.chain(time.map(|time| (time.clone(), Expr::one()))).collect();
        for (name, body) in self.collector.definitions.iter() {
            let rate = body.derivative_along(&rates);
            if !rate.is_zero() {
                // The rate of a total is shorter in the total: N′ = Λ − μ N − d I.
                let members = body
                    .terms()
                    .iter()
                    .filter_map(Expr::as_symbol)
                    .filter(|_| body.is_sum())
                    .rev()
                    .take(1);
                let in_total = members.map(|last| {
                    let value = Expr::from(name) + (body - Expr::from(last)).negate_terms();
                    self.collector.tidy(&rate.with(last, &value))
                });
                let rate = clearest(self.collector.tidy(&rate), in_total);
                rates.insert(name.clone(), rate);
            }
        }
        rates
    }

    /// L_f of an expression without controls, including its own change with time.
    pub fn along_drift(&self, expr: &Expr) -> Expr {
        self.collector.tidy(&self.untidied_drift(expr))
    }

    /// The same with the model's own brackets intact, which is the better form to compute on.
    pub(super) fn untidied_drift(&self, expr: &Expr) -> Expr {
        expr.derivative_along(&self.flows[0])
    }

    /// L_g of an expression without controls, for the input at this place in [`Self::inputs`].
    pub fn along_input(&self, input: usize, expr: &Expr) -> Expr {
        self.collector.tidy(&expr.derivative_along(&self.flows[input + 1]))
    }

    /// Whether an input appears in a state's equation.
    pub(super) fn is_entered(&self, state: usize) -> bool {
        self.fields.iter().any(|field| !field[state].is_zero())
    }

    /// Whether a chain of equations leads from an input to `expr`.
    pub(super) fn is_linked_to(&self, expr: &Expr) -> bool {
        let places = |expr: &Expr| -> Vec<usize> {
            let leaves = self.collector.definitions.leaves(expr);
            leaves.filter_map(|leaf| self.states.iter().position(|state| *state == leaf)).collect()
        };
        let (mut open, mut seen) = (places(expr), vec![false; self.states.len()]);
        while let Some(state) = open.pop() {
            if !std::mem::replace(&mut seen[state], true) {
                open.extend(places(&self.drift[state]));
            }
        }
        (0..seen.len()).any(|state| seen[state] && self.is_entered(state))
    }
}
