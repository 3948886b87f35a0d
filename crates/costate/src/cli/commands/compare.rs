//! `costate compare`.

use costate_model::{Diagnostic, Model, Source};
use costate_numeric::study::{
    CompareOptions, Comparison, Summary, compare_controls, compare_scenarios,
};
use costate_report::layout::compare;

use crate::cli::typed::control;
use crate::cli::{Context, ModelFlags, Outcome, OutputFlags, PlotFlags};

#[derive(clap::Args)]
#[command(after_help = "Example:\n  costate compare specs/hepatitis_b.toml --plot strategies.png")]
pub struct Command {
    /// Compare every subset of these controls [default: all]
    #[arg(long, value_name = "U1,U2", value_delimiter = ',')]
    controls: Vec<String>,

    /// Compare only this set of controls (may be repeated)
    #[arg(long = "strategy", value_name = "U1,U2", conflicts_with = "controls")]
    strategies: Vec<String>,

    /// Compare scenarios instead: those named, or else all
    #[arg(long, value_name = "A,B", value_delimiter = ',', num_args = 0..=1, conflicts_with_all = ["controls", "strategies"])]
    scenarios: Option<Vec<String>>,

    /// Hold the controls at each scenario's baseline, and optimise nothing
    #[arg(long, requires = "scenarios")]
    fixed: bool,

    /// What to avert: a rate to integrate, peak(…) or final(…) [default: new infections]
    #[arg(long, value_name = "FORMULA", allow_hyphen_values = true)]
    effect: Option<String>,

    /// The rate of spending [default: what the controls add to the objective]
    #[arg(long, value_name = "FORMULA")]
    cost: Option<String>,

    #[command(flatten)]
    model: ModelFlags,

    #[command(flatten)]
    output: OutputFlags,

    #[command(flatten)]
    plot: PlotFlags,
}

impl Command {
    pub fn run(self, context: &mut Context) -> Outcome {
        let model = context.load(&self.model)?;
        let comparison = self.compare(&model)?;
        context.plot(&self.plot, &self.output, || compare::figure(&model, &comparison))?;
        context.emit_with_rows(
            &self.output,
            || compare::document(&model, &comparison),
            || compare::json(&model, &comparison),
            || compare::rows(&model, &comparison),
        )
    }

    fn compare(&self, model: &Model) -> Outcome<Comparison> {
        let mut options = CompareOptions::default();
        if let Some(effect) = &self.effect {
            let (summary, expr) = Summary::parse(model, "--effect", effect)?;
            options.effect = Some((summary.unwrap_or(Summary::Integral), expr));
        }
        options.cost = self
            .cost
            .as_ref()
            .map(|cost| model.read_expr(&Source::new("--cost", cost)))
            .transpose()?;
        let Some(named) = &self.scenarios else {
            return Ok(compare_controls(model, &self.sets(model)?, &options)?);
        };
        let all: Vec<String> =
            model.scenarios.iter().map(|scenario| scenario.name.clone()).collect();
        if all.is_empty() {
            let hint = "add a section such as `[scenarios.high]` with the values that differ";
            return Err(Diagnostic::error("the model has no scenarios").hint(hint).into());
        }
        let optimal = !self.fixed && model.objective.is_some() && !model.controls.is_empty();
        Ok(compare_scenarios(
            model,
            if named.is_empty() { &all } else { named },
            optimal,
            &options,
        )?)
    }

    fn sets(&self, model: &Model) -> Result<Vec<Vec<usize>>, Diagnostic> {
        if !self.strategies.is_empty() {
            return self
                .strategies
                .iter()
                .map(|set| places(model, set.split([',', '+'])))
                .collect();
        }
        let named = places(model, self.controls.iter().map(String::as_str))?;
        Comparison::subsets(&if named.is_empty() {
            (0..model.controls.len()).collect()
        } else {
            named
        })
    }
}

/// The indices of the named controls, in the model's order.
fn places<'a>(
    model: &Model,
    names: impl Iterator<Item = &'a str>,
) -> Result<Vec<usize>, Diagnostic> {
    let mut places =
        names.map(|name| control(model, name.trim())).collect::<Result<Vec<_>, _>>()?;
    places.sort_unstable();
    places.dedup();
    Ok(places)
}
