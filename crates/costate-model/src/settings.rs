//! A model with other values, and what a user types on the command line in its names.

use costate_algebra::{Expr, Symbol};
use rustc_hash::FxHashMap;

use crate::file::keys;
use crate::notation::{Names, letters, lex};
use crate::{Diagnostic, Diagnostics, Model, Source, Span, limits, validate};

impl Model {
    /// The model's names and time, for reading formulas.
    pub fn names(&self) -> Names {
        let mut names = Names::default();
        self.declared().chain([&self.time.symbol]).for_each(|symbol| names.declare(symbol));
        let varying = self.state_symbols().into_iter().chain(self.control_symbols());
        varying.for_each(|symbol| names.mark_varying(&symbol));
        names.allow_instant(self.time.symbol.name());
        names
    }

    /// The declared name that `name` spells, in any way that the notation allows.
    ///
    /// # Errors
    /// If there is none, with the nearest name as a hint.
    pub fn lookup(&self, name: &str) -> Result<Symbol, Diagnostic> {
        let source = Source::new("name", name);
        let tokens = lex(&letters(&source, source.whole()));
        let spelling = keys::name(&tokens).unwrap_or(name);
        let names = self.names();
        match names.find(spelling) {
            [symbol] => Ok(symbol.clone()),
            _ => Err(names.unknown(spelling)),
        }
    }

    /// Reads a formula in the model's names.
    ///
    /// # Errors
    /// Every mistake found in it.
    pub fn read_expr(&self, source: &Source) -> Result<Expr, Diagnostics> {
        self.read_part(source, source.whole())
    }

    fn read_part(&self, source: &Source, span: Span) -> Result<Expr, Diagnostics> {
        let mut remarks = Vec::new();
        let expr = self.names().read(source, &lex(&letters(source, span)), span, &mut remarks);
        remarks.retain(Diagnostic::is_error);
        expr.ok_or(remarks.into())
    }

    /// The model with the values of one of its scenarios.
    ///
    /// # Errors
    /// If there is no such scenario, or its values make the model wrong.
    pub fn with_scenario(&self, name: &str) -> Result<Self, Diagnostics> {
        let exact = self.scenarios.iter().find(|scenario| scenario.name == name);
        let Some(scenario) =
            exact.or_else(|| self.scenarios.iter().find(|s| s.name.eq_ignore_ascii_case(name)))
        else {
            let known: Vec<&str> =
                self.scenarios.iter().map(|scenario| scenario.name.as_str()).collect();
            let error = Diagnostic::error(format!("the model has no scenario `{name}`"));
            return Err(match known[..] {
                [] => error
                    .hint(format!("add a section [scenarios.{name}] with the values that differ")),
                _ => error.choices(name, &known),
            }
            .into());
        };
        self.with_values(&scenario.values)
            .map_err(|errors| blame(&errors, &format!("in the scenario `{name}`")))
    }

    /// The model with settings such as `beta=8`: each a parameter, a control's baseline or an
    /// initial value. A parameter on both sides, as in `beta=2*beta`, has its earlier value on the right.
    ///
    /// # Errors
    /// If a setting cannot be read, or its value makes the model wrong.
    pub fn with_settings(&self, settings: &[impl AsRef<str>]) -> Result<Self, Diagnostics> {
        let (mut values, mut errors) = (Vec::new(), Vec::new());
        for setting in settings {
            match self.setting(&Source::new("--set", setting.as_ref())) {
                Ok(value) => values.push(value),
                Err(found) => errors.extend(found.iter().cloned()),
            }
        }
        if !errors.is_empty() {
            return Err(errors.into());
        }
        let typed: Vec<&str> = settings.iter().map(AsRef::as_ref).collect();
        self.with_values(&values)
            .map_err(|errors| blame(&errors, &format!("with {}", typed.join(", "))))
    }

    fn setting(&self, source: &Source) -> Result<(Symbol, Expr), Diagnostics> {
        let Some((name, _)) = source.text().split_once('=') else {
            let error =
                Diagnostic::error("a setting needs a name and a value").at(source, source.whole());
            return Err(error
                .hint("write NAME=VALUE without spaces, as in `--set beta=0.3`")
                .into());
        };
        let symbol =
            self.lookup(name.trim()).map_err(|error| error.at(source, Span::new(0, name.len())))?;
        let value = self.read_part(source, Span::new(name.len() + 1, source.text().len()))?;
        Ok((symbol, value))
    }

    /// The model with new values, in parameters, for parameters, controls' baselines and initial states.
    ///
    /// # Errors
    /// If a name cannot be set, or a value makes the model wrong.
    pub fn with_values(&self, values: &[(Symbol, Expr)]) -> Result<Self, Diagnostics> {
        let mut model = self.clone();
        let parameters = self.parameters.iter().map(|parameter| &parameter.symbol);
        let parameters = parameters.zip(0..).collect();
        for (symbol, value) in values {
            model.set(symbol, self.definitions.expand(value), &parameters)?;
        }
        let errors = if values.is_empty() { Vec::new() } else { validate::values(&model) };
        if errors.is_empty() { Ok(model) } else { Err(errors.into()) }
    }

    /// `parameters` has the index of each parameter.
    fn set(
        &mut self,
        symbol: &Symbol,
        value: Expr,
        parameters: &FxHashMap<&Symbol, usize>,
    ) -> Result<(), Diagnostic> {
        if let Some(other) = value.symbols().iter().find(|name| !parameters.contains_key(name)) {
            return Err(Diagnostic::error(format!(
                "the value of `{symbol}` cannot depend on `{other}`"
            ))
            .hint("a value may use only parameters"));
        }
        if let Some(parameter) = parameters.get(symbol).map(|&index| &mut self.parameters[index]) {
            let earlier = parameter.value.take().unwrap_or_else(|| symbol.into());
            let value = value.with(symbol, &earlier);
            if !value.is_undefined() {
                limits::check(&value).map_err(|error| error.at(&self.file, parameter.span))?;
            }
            parameter.value = Some(value);
        } else if let Some(control) = self.controls.iter_mut().find(|c| c.symbol == *symbol) {
            control.baseline = value;
        } else if let Some(state) = self.states.iter_mut().find(|s| s.symbol == *symbol) {
            state.initial = Some(value);
        } else {
            return Err(not_settable(symbol));
        }
        Ok(())
    }
}

pub(crate) fn not_settable(symbol: &Symbol) -> Diagnostic {
    Diagnostic::error(format!("`{symbol}` cannot be given a value"))
        .hint("only a parameter, a control's baseline or a state's initial value can be set")
}

/// Says which values led to errors that point into the file.
fn blame(errors: &Diagnostics, cause: &str) -> Diagnostics {
    let blamed = errors.iter().cloned().map(|mut error| {
        error.message = format!("{cause}, {}", error.message);
        error
    });
    blamed.collect::<Vec<_>>().into()
}
