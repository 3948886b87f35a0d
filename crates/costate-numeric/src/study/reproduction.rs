//! R0 as a compiled function of a model's inputs.

use costate_algebra::{Expr, Symbol};
use costate_model::{Diagnostic, Diagnostics, Model};
use costate_symbolic::stability::{Adjustment, System, Threshold, reproduction_number, threshold};

use crate::{Closure, Inputs, Variation};

/// R0, derived once.
#[derive(Debug)]
pub(super) struct Reproduction<'m> {
    model: &'m Model,
    varied: Vec<Symbol>,
    threshold: Threshold,
    /// The parameters, and then the controls.
    constants: Vec<Symbol>,
    /// The formula, or else the entries of F and then of V that are not zero.
    closure: Closure,
    /// Where those are among all the entries.
    places: Vec<usize>,
    /// The constants that the derivation held at one value, by index.
    held: Vec<(usize, f64)>,
    /// Whether an initial value is varied on which the disease-free state may rest.
    follows_initial: bool,
}

fn derive(model: &Model) -> Result<Threshold, Diagnostics> {
    Ok(threshold(&System::of(model)?).map_err(|reason| Diagnostic::error(reason.to_string()))?)
}

/// The entries of F and then of V that are not zero, each with its place among them all.
fn nonzero(threshold: &Threshold) -> impl Iterator<Item = (usize, &Expr)> {
    let entries = threshold.f.iter().chain(&threshold.v).flatten();
    entries.enumerate().filter(|(_, entry)| !entry.is_zero())
}

fn with_numbers(model: &Model, names: &[Symbol], values: &[f64]) -> Result<Model, Diagnostics> {
    let exact = |(name, &value): (&Symbol, &f64)| Some((name.clone(), Expr::from_f64(value)?));
    model.with_values(&names.iter().zip(values).filter_map(exact).collect::<Vec<_>>())
}

impl<'m> Reproduction<'m> {
    /// Derives R0 with the `varied` names at `typical` values, or else at the model's own.
    pub fn new(model: &'m Model, varied: &[Symbol], typical: &[f64]) -> Result<Self, Diagnostics> {
        let at = |model: &Model| {
            let threshold = derive(model)?;
            let needed: Vec<Expr> =
                nonzero(&threshold).map(|(_, entry)| threshold.definitions.expand(entry)).collect();
            model.values().require(&needed)?;
            Ok::<_, Diagnostics>((
                threshold,
                constants_of(&Variation::new(model, &[])?.unchecked(&[])),
            ))
        };
        let (threshold, base) = with_numbers(model, varied, typical)
            .and_then(|moved| at(&moved))
            .or_else(|_| at(model))?;
        let parameters = model.parameters.iter().map(|parameter| parameter.symbol.clone());
        let constants: Vec<Symbol> = parameters.chain(model.control_symbols()).collect();
        let (places, outputs): (Vec<usize>, Vec<Expr>) = match &threshold.formula {
            Some(formula) => (vec![0], vec![formula.clone()]),
            None => nonzero(&threshold).map(|(place, entry)| (place, entry.clone())).unzip(),
        };
        let held = threshold.adjustments.iter().filter_map(|adjustment| match adjustment {
            Adjustment::HeldForDiseaseFree(name, _)
            | Adjustment::HeldForTime(name)
            | Adjustment::HeldAtZero(name) => constants
                .iter()
                .position(|constant| constant == name)
                .map(|place| (place, base[place])),
            _ => None,
        });
        let varies_a_state = model.states.iter().any(|state| varied.contains(&state.symbol));
        Ok(Self {
            model,
            varied: varied.to_vec(),
            closure: Closure::new(&outputs, &[], &constants, &threshold.definitions),
            places,
            held: held.collect(),
            follows_initial: varies_a_state && !threshold.disease_free.choices.is_empty(),
            constants,
            threshold,
        })
    }

    /// R0 where the varied names have `values`, which give `inputs`. Where the derivation does not
    /// reach, it is made again.
    pub fn at(&self, values: &[f64], inputs: &Inputs) -> Result<f64, String> {
        let constants = constants_of(inputs);
        let applies = !self.follows_initial
            && self.held.iter().all(|&(place, value)| constants[place] == value);
        let quick = applies
            .then(|| self.evaluate(&constants))
            .flatten()
            .filter(|r0| r0.is_finite() && *r0 >= 0.0);
        if let Some(r0) = quick {
            return Ok(r0);
        }
        let again = with_numbers(self.model, &self.varied, values).and_then(|moved| derive(&moved));
        let value = again.map_err(|errors| crate::Failure::Input(errors).reason())?.value;
        value.filter(|r0| r0.is_finite()).ok_or_else(|| "R0 has no value here".to_owned())
    }

    fn evaluate(&self, constants: &[f64]) -> Option<f64> {
        if !self.threshold.is_explicit() {
            let place = |name: &Symbol| self.constants.iter().position(|constant| constant == name);
            return self
                .threshold
                .value_at(|name| place(name).map_or(f64::NAN, |place| constants[place]));
        }
        let mut values = vec![0.0; self.places.len()];
        self.closure.bind(constants).eval(&[], &mut values);
        if self.threshold.formula.is_some() {
            return values.pop();
        }
        let size = self.threshold.f.len().pow(2);
        let mut entries = vec![0.0; 2 * size];
        self.places.iter().zip(values).for_each(|(&place, value)| entries[place] = value);
        reproduction_number(&entries[..size], &entries[size..])
    }
}

fn constants_of(inputs: &Inputs) -> Vec<f64> {
    [&inputs.parameters[..], &inputs.baseline].concat()
}
