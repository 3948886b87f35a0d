//! What is left of the dynamics while the outputs are held at their references.

use costate_algebra::{Definitions, Expr, Symbol, Truth};
use costate_model::Model;

use super::Linearisation;
use super::isolate::Solved;

/// The motion on the target: the set where each output is at its reference and its derivatives are
/// zero.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ZeroDynamics {
    /// The states that the target fixes, in terms of the others.
    pub fixed: Vec<(Symbol, Expr)>,
    /// What must not be zero for those formulas to describe the target.
    pub provisos: Vec<Expr>,
    /// The other states with their rates. Definitions that hold a fixed state are written out.
    pub equations: Vec<(Symbol, Expr)>,
    /// The determinant of the decoupling matrix on the target.
    pub determinant: Expr,
    /// The value of each input that keeps the target, unless the law is singular there. It uses the
    /// definitions of [`Self::model`].
    pub inputs: Option<Vec<Expr>>,
    /// The same equations as a model of their own, with the definitions as they are on the target.
    pub model: Model,
}

/// Why there are no equations for the zero dynamics.
#[derive(Clone, Debug)]
pub enum NoZeroDynamics {
    /// This derivative of an output is zero wherever the earlier ones are at their targets, so
    /// the output stays there whatever the input. The law is singular on the target.
    Invariant(Expr),
    /// This equation of the target could not be solved for a state.
    Implicit(Expr),
    /// This equation of the target cannot hold together with the earlier ones.
    Unreachable(Expr),
    /// This state's rate has no limit on the target, where the law is singular.
    Unbounded(Symbol),
}

impl Linearisation {
    /// The zero dynamics for a constant reference of each output. A missing one is 0.
    pub fn zero_dynamics(
        &self,
        model: &Model,
        references: &[Expr],
    ) -> Result<ZeroDynamics, NoZeroDynamics> {
        let (plant, collector) = (&self.plant, &self.plant.collector);
        let target = self.target(model, references)?;
        let reference = |place: usize| references.get(place).cloned().unwrap_or_else(Expr::zero);
        let at_rest = |expr: &Expr| {
            expr.substitute(|name| {
                let place = self.channels.iter().position(|channel| channel.new_input == *name)?;
                Some(if self.channels[place].relative_degree() == 0 {
                    reference(place)
                } else {
                    Expr::zero()
                })
            })
        };
        let (mut equations, mut named) = (Vec::new(), Vec::new());
        for (place, state) in
            plant.states.iter().enumerate().filter(|(_, state)| target.get(state).is_none())
        {
            let gains: Vec<Expr> = plant.fields.iter().map(|field| field[place].clone()).collect();
            let rate = at_rest(&self.under_law(&plant.drift[place], &gains));
            let finish =
                |rate: Expr| if plant.is_entered(place) { collector.tidy(&rate) } else { rate };
            let written_out = finish(target.apply(collector, &rate));
            if written_out.is_undefined() {
                return Err(NoZeroDynamics::Unbounded(state.clone()));
            }
            named.push((place, finish(target.in_names(collector, &rate))));
            equations.push((state.clone(), written_out));
        }
        let determinant = collector.tidy(&target.apply(collector, &self.determinant));
        let holding = |input: usize| {
            let unit: Vec<Expr> =
                (0..plant.inputs.len()).map(|j| Expr::integer((j == input).into())).collect();
            target.in_names(collector, &at_rest(&self.under_law(&Expr::zero(), &unit)))
        };
        let inputs: Option<Vec<Expr>> = (!determinant.is_zero()).then(|| {
            (0..plant.inputs.len()).map(|input| collector.tidy(&holding(input))).collect()
        });
        let model = reduced(model, &target, named, inputs.as_deref().unwrap_or_default());
        let fixed = plant
            .states
            .iter()
            .filter_map(|state| Some((state.clone(), target.get(state)?.clone())));
        Ok(ZeroDynamics {
            fixed: fixed.collect(),
            provisos: target.divisors,
            equations,
            determinant,
            inputs,
            model,
        })
    }

    /// Solves the target's equations, where there is a choice for infected states and for those
    /// that an input enters.
    fn target(&self, model: &Model, references: &[Expr]) -> Result<Solved, NoZeroDynamics> {
        let (plant, collector) = (&self.plant, &self.plant.collector);
        let is_infected =
            |place| model.epidemic.as_ref().is_some_and(|e| e.infected.contains(&place));
        let mut places: Vec<usize> = (0..plant.states.len()).rev().collect();
        places.sort_by_key(|&place| (!is_infected(place), !plant.is_entered(place)));
        let candidates: Vec<Symbol> =
            places.iter().map(|&place| plant.states[place].clone()).collect();
        let mut solved = Solved::default();
        for order in 0..self.total_degree() {
            for (place, channel) in self.channels.iter().enumerate() {
                let Some(derivative) = channel.chain().get(order) else { continue };
                let equation = match references.get(place).filter(|_| order == 0) {
                    Some(reference) => derivative - reference,
                    None => derivative.clone(),
                };
                let left = solved.apply(collector, &equation);
                if collector.vanishes(&left) == Truth::True {
                    return Err(NoZeroDynamics::Invariant(equation));
                }
                if left.is_undefined()
                    || !collector
                        .moves(&Expr::product(collector.factored(&left).fraction().numerator))
                {
                    return Err(NoZeroDynamics::Unreachable(equation));
                }
                if !solved.add(collector, &equation, &candidates) {
                    return Err(NoZeroDynamics::Implicit(equation));
                }
            }
        }
        Ok(solved)
    }
}

/// The model with only the states at these places, under these rates, and with the definitions that
/// those and the `inputs` use.
fn reduced(model: &Model, target: &Solved, rates: Vec<(usize, Expr)>, inputs: &[Expr]) -> Model {
    let put = |expr: &Expr| expr.substitute(|state| target.get(state).cloned());
    let mut needed: Vec<Symbol> =
        rates.iter().map(|(_, rate)| rate).chain(inputs).flat_map(Expr::symbols).collect();
    for (name, body) in model.definitions.iter().rev() {
        if needed.contains(name) {
            needed.extend(put(body).symbols());
        }
    }
    let mut reduced = model.clone();
    reduced.definitions = Definitions::new();
    for (name, body) in model.definitions.iter().filter(|(name, _)| needed.contains(name)) {
        reduced.definitions.define(name.clone(), put(body));
    }
    if let Some(epidemic) = &mut reduced.epidemic {
        // While a fixed state holds infection, no state of the rest is free of disease.
        let is_clear =
            |&place: &usize| target.get(&model.states[place].symbol).is_none_or(Expr::is_zero);
        let can_clear = epidemic.infected.iter().all(is_clear);
        let kept = |place: &usize| {
            rates.iter().position(|(other, _)| other == place).filter(|_| can_clear)
        };
        epidemic.infected = epidemic.infected.iter().filter_map(kept).collect();
        epidemic.new_infections = None;
    }
    reduced.states = Vec::new();
    for (place, rate) in rates {
        let mut state = model.states[place].clone();
        state.rate = rate;
        reduced.states.push(state);
    }
    (reduced.objective, reduced.outputs, reduced.controls) = (None, Vec::new(), Vec::new());
    (reduced.constraints, reduced.final_conditions) = (Vec::new(), Vec::new());
    reduced
}
