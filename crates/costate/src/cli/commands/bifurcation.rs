//! `costate bifurcation`.

use costate_algebra::Expr;
use costate_model::{Diagnostic, Model, Source};
use costate_numeric::bifurcation::bifurcation;
use costate_numeric::study::Interval;
use costate_report::layout::bifurcation::{self as layout, Against};
use costate_report::layout::model::Extent;

use crate::cli::{Context, ModelFlags, Outcome, OutputFlags, PlotFlags};

#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  costate bifurcation specs/backward.toml --vary beta=4:8 --against r0 --plot backward.png"
)]
pub struct Command {
    /// A parameter or a control, and its range
    #[arg(long, value_name = "P=LOW:HIGH")]
    vary: String,

    /// What the upright axis shows (may be repeated) [default: all the infected, or else each state]
    #[arg(long, value_name = "FORMULA")]
    show: Vec<String>,

    /// What the level axis shows
    #[arg(long, value_enum, ignore_case = true, default_value = "parameter")]
    against: Abscissa,

    #[command(flatten)]
    model: ModelFlags,

    #[command(flatten)]
    output: OutputFlags,

    #[command(flatten)]
    plot: PlotFlags,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Abscissa {
    Parameter,
    R0,
}

impl Command {
    pub fn run(self, context: &mut Context) -> Outcome {
        let model = context.load(&self.model)?;
        let diagram =
            bifurcation(&model, &Interval::parse(&model, &self.vary)?, &self.observed(&model)?)?;
        let against = match self.against {
            Abscissa::Parameter => Against::Parameter,
            Abscissa::R0 => Against::ReproductionNumber,
        };
        let mut samples = diagram
            .branches
            .iter()
            .flat_map(|branch| &branch.stretches)
            .flat_map(|stretch| &stretch.samples);
        if against == Against::ReproductionNumber && samples.all(|sample| sample.r0.is_none()) {
            return Err(Diagnostic::error("the model has no R0 in this range to plot against")
                .hint("leave out `--against r0`")
                .into());
        }
        context.repeat_warnings(&self.output, &model, layout::warnings(&diagram));
        context.plot(&self.plot, &self.output, || layout::figure(&model, &diagram, against))?;
        context.emit_with_rows(
            &self.output,
            || layout::document(&model, &diagram, against, Extent::Summary),
            || layout::json(&model, &diagram),
            || layout::rows(&model, &diagram),
        )
    }

    fn observed(&self, model: &Model) -> Outcome<Vec<Expr>> {
        let shown = self.show.iter().map(|text| model.read_expr(&Source::new("--show", text)));
        let shown: Vec<Expr> = shown.collect::<Result<_, _>>()?;
        Ok(if shown.is_empty() { layout::observed(model) } else { shown })
    }
}
