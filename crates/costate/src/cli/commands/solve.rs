//! `costate solve`.

use costate_model::{Diagnostic, Model};
use costate_numeric::{
    Inputs, Method, Relaxation, Solution, SolveOptions, Solver, Sweep, TextbookOptions,
};
use costate_report::layout::{path, solve};

use crate::cli::{Context, ModelFlags, Outcome, OutputFlags, PathFlags, PlotFlags};

#[derive(clap::Args)]
#[command(after_help = "Example:\n  costate solve specs/zika.toml --plot zika.png -o zika.csv")]
pub struct Command {
    /// The method; auto takes the sweep, or the direct method where that does not apply or fails
    #[arg(long, value_enum, ignore_case = true, default_value = "auto")]
    method: Choice,

    /// Solve again by the other method, and show how far the answers agree
    #[arg(long)]
    verify: bool,

    /// The relative error allowed in J
    #[arg(long, default_value = "1e-6")]
    tolerance: f64,

    #[command(flatten)]
    path: PathFlags,

    #[command(flatten)]
    textbook: TextbookFlags,

    #[command(flatten)]
    model: ModelFlags,

    #[command(flatten)]
    output: OutputFlags,

    #[command(flatten)]
    plot: PlotFlags,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Choice {
    Auto,
    /// The forward-backward sweep
    Sweep,
    /// Collocation and an interior-point solver
    Direct,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Reproducing a thesis")]
struct TextbookFlags {
    /// Use the plain sweep of Lenhart and Workman's book
    #[arg(long, conflicts_with_all = ["method", "verify", "tolerance", "points"])]
    textbook: bool,

    /// Its number of equal steps
    #[arg(long, value_name = "COUNT", default_value = "1000", requires = "textbook")]
    steps: usize,

    /// The share of the old control that it keeps: a number, or such as 0.9^k for sweep k
    #[arg(long, default_value = "0.5", value_parser = relaxation, requires = "textbook")]
    weight: Relaxation,

    /// The δ of its test δ‖u‖ − ‖u − u_old‖ ≥ 0
    #[arg(long, default_value = "0.001", requires = "textbook")]
    delta: f64,
}

fn relaxation(text: &str) -> Result<Relaxation, &'static str> {
    let number = |text: &str| match text.trim_matches(['(', ')']).split_once('/') {
        Some((above, below)) => Some(above.parse::<f64>().ok()? / below.parse::<f64>().ok()?),
        None => text.parse().ok(),
    };
    let read = match text.strip_suffix("^k") {
        Some(base) => number(base).map(Relaxation::Power),
        None => number(text).map(Relaxation::Constant),
    };
    read.ok_or("write a share such as 0.5 or 1/2, or a power such as 0.9^k")
}

impl Command {
    pub fn run(self, context: &mut Context) -> Outcome {
        let (model, extent) = (context.load(&self.model)?, self.path.extent());
        let solution = if self.textbook.textbook {
            self.textbook.solve(&model)?
        } else {
            self.solve(&model, self.path.points)?
        };
        if let Some(setback) = &solution.evidence.sweep_setback {
            context.remark(&Diagnostic::note(format!("{setback}; the direct method took over")));
        }
        let needs_more = self.path.needs_more(&self.output, &self.plot);
        let fuller = needs_more.then(|| self.solve(&model, None)).transpose()?;
        let shown = fuller.as_ref().unwrap_or(&solution);
        context.plot(&self.plot, &self.output, || solve::figure(&model, shown, extent))?;
        context.emit_with_rows(
            &self.output,
            || self.path.tabulate(solve::document(&model, shown, extent), &model, &solution.path),
            || solve::json(&model, &solution),
            || path::rows(&model, &solution.path),
        )
    }

    fn solve(&self, model: &Model, points: Option<usize>) -> Outcome<Solution> {
        let mut options = SolveOptions::default();
        (options.tolerance, options.points) = (self.tolerance, points);
        options.method = match self.method {
            Choice::Auto => None,
            Choice::Sweep => Some(Method::Sweep),
            Choice::Direct => Some(Method::Direct),
        };
        let (solver, inputs) = (Solver::new(model)?, Inputs::of(model)?);
        Ok(if self.verify {
            solver.verify(&inputs, &options)?
        } else {
            solver.solve(&inputs, &options)?
        })
    }
}

impl TextbookFlags {
    fn solve(&self, model: &Model) -> Outcome<Solution> {
        let mut options = TextbookOptions::default();
        (options.steps, options.relaxation, options.delta) = (self.steps, self.weight, self.delta);
        Ok(Sweep::new(model)?.textbook(&Inputs::of(model)?, &options)?)
    }
}
