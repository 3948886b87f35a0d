//! The exact values that a model gives to its names.

use costate_algebra::{Definitions, Expr, Symbol};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::{Diagnostic, Diagnostics, Model};

/// The exact values of a model's parameters, with its controls at their baselines.
#[derive(Clone, Debug)]
pub struct Values<'m> {
    model: &'m Model,
    constants: Definitions,
}

impl Model {
    /// Works out the parameters' values and the controls' baselines.
    pub fn values(&self) -> Values<'_> {
        let parameters =
            self.parameters.iter().filter_map(|p| Some((&p.symbol, p.value.as_ref()?)));
        let baselines = self.controls.iter().map(|control| (&control.symbol, &control.baseline));
        let given: Vec<_> = parameters.chain(baselines).collect();
        let mut waiting: FxHashMap<_, _> = given.iter().copied().collect();
        let mut constants = Definitions::new();
        for (symbol, _) in given {
            define_after_its_parts(symbol, &mut waiting, &mut constants);
        }
        Values { model: self, constants }
    }
}

fn define_after_its_parts(
    symbol: &Symbol,
    waiting: &mut FxHashMap<&Symbol, &Expr>,
    constants: &mut Definitions,
) {
    if let Some(value) = waiting.remove(symbol) {
        for part in value.symbols() {
            define_after_its_parts(&part, waiting, constants);
        }
        constants.define(symbol.clone(), value.clone());
    }
}

impl Values<'_> {
    /// `expr` with definitions written out, and parameters and controls at their values. States,
    /// time and parameters without a value stay as symbols.
    pub fn apply(&self, expr: &Expr) -> Expr {
        self.constants.expand(&self.model.definitions.expand(expr))
    }

    /// The value of an expression in parameters and controls, if it has a finite one.
    pub fn number(&self, expr: &Expr) -> Option<f64> {
        self.apply(expr).to_f64()
    }

    /// Checks that every parameter that `needed` rests on has a value.
    ///
    /// # Errors
    /// One for each parameter without a value, pointing at its declaration.
    pub fn require<'e>(
        &self,
        needed: impl IntoIterator<Item = &'e Expr>,
    ) -> Result<(), Diagnostics> {
        if self.model.parameters.iter().all(|parameter| parameter.value.is_some()) {
            return Ok(());
        }
        let open: FxHashSet<Symbol> =
            needed.into_iter().flat_map(|expr| self.apply(expr).symbols()).collect();
        let missing = self.model.parameters.iter().filter(|p| open.contains(&p.symbol));
        let errors: Vec<Diagnostic> = missing
            .map(|parameter| {
                let name = &parameter.symbol;
                self.model
                    .error_at(
                        parameter.span,
                        format!("this needs a number, and `{name}` has no value"),
                    )
                    .hint(format!("give it one in the file, or add `--set {name}=VALUE`"))
            })
            .collect();
        if errors.is_empty() { Ok(()) } else { Err(errors.into()) }
    }
}
