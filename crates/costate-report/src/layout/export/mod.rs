//! A model's forward-backward sweep as a program that runs without Costate.

mod fit;
mod matlab;
mod names;
mod python;
mod system;
mod template;

use costate_model::{Diagnostic, Model, Sense};
use costate_numeric::{Inputs, Solution};

use self::fit::Fit;
use self::names::Names;
use self::system::System;
use self::template::{Syntax, one_line};

/// The language of an exported program.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Target {
    /// A script for MATLAB and GNU Octave.
    Matlab,
    /// A script for Python with NumPy.
    Python,
}

/// A problem that a plain sweep can express.
pub struct Export<'m> {
    model: &'m Model,
    system: System,
}

impl<'m> Export<'m> {
    /// Derives the equations to be written.
    ///
    /// # Errors
    /// Names what the problem has that a plain sweep cannot express.
    pub fn new(model: &'m Model) -> Result<Self, Diagnostic> {
        Ok(Self { model, system: System::of(model)? })
    }

    /// The program. `solution` is Costate's own, from which it takes the number of steps, a J to
    /// compare with and, where the baseline would not do, a first guess.
    ///
    /// # Errors
    /// If the model is too stiff for steps of one length.
    pub fn program(
        &self,
        target: Target,
        inputs: &Inputs,
        solution: &Solution,
    ) -> Result<String, Diagnostic> {
        let syntax: &dyn Syntax = match target {
            Target::Matlab => &matlab::Matlab,
            Target::Python => &python::Python,
        };
        let (model, system) = (self.model, &self.system);
        let (fit, names) =
            (Fit::new(model, system, inputs, solution)?, Names::new(model, system, syntax));
        let title = one_line(model.title.as_deref().unwrap_or("An optimal control problem"));
        let initial =
            model.states.iter().filter_map(|state| Some(names.code(state.initial.as_ref()?)));
        let (verb, sign) =
            if system.sense == Sense::Minimize { ("minimise", "") } else { ("maximise", "-") };
        let merit =
            if system.fixed.is_some() { "(objective + final_costate*miss)" } else { "objective" };

        let mut fields = vec![
            ("quoted title", syntax.string(&title)),
            ("title", title),
            (
                "convention",
                format!("H = L + sum(lambda_i f_i) and lambda' = -dH/dx. The controls {verb} H."),
            ),
            (
                "reference",
                format!(
                    "With these values Costate's own solver finds {} for J.",
                    digits(solution.objective, 8)
                ),
            ),
            ("values", self.values(&names, syntax)),
            ("system", syntax.system(&names, system)),
            ("steps", fit.steps.to_string()),
            ("tolerance", if system.fixed.is_some() { "1e-7" } else { "1e-4" }.to_owned()),
            ("start", names.code(&model.time.start)),
            ("end", names.code(&system.end)),
            ("count", model.states.len().to_string()),
            ("initial", initial.collect::<Vec<_>>().join(syntax.column_separator())),
            ("guess", syntax.guess(&fit.guess(model, &names))),
            ("merit", format!("{sign}{merit}")),
            (
                "labels",
                self.labels().map(|label| syntax.string(&label)).collect::<Vec<_>>().join(", "),
            ),
            ("time label", syntax.string(&labelled("time", model.time.unit.as_deref()))),
        ];
        if let Some(((state, goal), shot)) = system.fixed.as_ref().zip(fit.shot) {
            fields.extend([
                ("target", String::new()),
                ("fixed", (state + syntax.first_index()).to_string()),
                ("goal", names.code(goal)),
                ("multiplier", format!("{:?}", rounded(shot.costate, 2))),
                ("nudge", digits(shot.nudge, 1)),
                ("closeness", digits(shot.closeness, 1)),
            ]);
        }
        Ok(template::fill(syntax, &fields))
    }

    /// The parameters, then the definitions that rest on them alone.
    fn values(&self, names: &Names, syntax: &dyn Syntax) -> String {
        let line = |(symbol, value)| {
            let parameter =
                self.model.parameters.iter().find(|parameter| &parameter.symbol == symbol);
            let about =
                parameter.map(|p| labelled(p.about.as_deref().unwrap_or(""), p.unit.as_deref()));
            syntax.constant(
                names.name(symbol),
                &names.code(value),
                about.unwrap_or_default().trim(),
            )
        };
        self.system.constants.iter().map(line).collect::<Vec<_>>().join("\n")
    }

    fn labels(&self) -> impl Iterator<Item = String> {
        let states = self.model.states.iter().map(|x| labelled(x.symbol.name(), x.unit.as_deref()));
        states.chain(
            self.model.controls.iter().map(|u| labelled(u.symbol.name(), u.about.as_deref())),
        )
    }
}

fn labelled(name: &str, aside: Option<&str>) -> String {
    one_line(&aside.map_or_else(|| name.to_owned(), |aside| format!("{name} ({aside})")))
}

fn rounded(value: f64, digits: usize) -> f64 {
    format!("{value:.*e}", digits - 1).parse().unwrap_or(value)
}

/// A number to so many significant digits, as both languages read it.
fn digits(value: f64, digits: usize) -> String {
    format!("{:?}", rounded(value, digits) + 0.0).trim_end_matches(".0").to_owned()
}
