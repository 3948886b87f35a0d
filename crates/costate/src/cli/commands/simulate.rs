//! `costate simulate`.

use costate_model::Model;
use costate_numeric::{Inputs, Path, SimulateOptions, Simulation, Simulator};
use costate_report::Document;
use costate_report::layout::model::Extent;
use costate_report::layout::{path, simulate};

use crate::cli::flags::OutputFormat;
use crate::cli::{Context, ModelFlags, Outcome, OutputFlags, PlotFlags};

#[derive(clap::Args)]
#[command(after_help = "Example:\n  costate simulate specs/zika.toml --set u1=0.5 --plot zika.png")]
pub struct Command {
    /// Use classical Runge-Kutta (RK4) with this step, not the adaptive methods
    #[arg(long, value_name = "LENGTH", allow_negative_numbers = true)]
    step: Option<f64>,

    /// The relative error allowed in each adaptive step
    #[arg(long, default_value = "1e-9", conflicts_with = "step")]
    tolerance: f64,

    #[command(flatten)]
    path: PathFlags,

    #[command(flatten)]
    model: ModelFlags,

    #[command(flatten)]
    output: OutputFlags,

    #[command(flatten)]
    plot: PlotFlags,
}

// How much of a path is given.
#[derive(clap::Args)]
pub struct PathFlags {
    /// Give the path at this many evenly spaced times
    #[arg(long, value_name = "COUNT")]
    pub points: Option<usize>,

    /// Show all of a large model, not its first states and controls
    #[arg(long)]
    all: bool,
}

impl PathFlags {
    /// Whether a document or a picture needs a fuller path than the points that were asked for.
    pub fn needs_more(&self, output: &OutputFlags, plot: &PlotFlags) -> bool {
        let is_data = matches!(output.format(), OutputFormat::Csv | OutputFormat::Json);
        self.points.is_some() && (plot.plot.is_some() || !is_data)
    }

    /// The document with a table of the path, if its points were chosen.
    pub fn tabulate(&self, mut document: Document, model: &Model, path: &Path) -> Document {
        if self.points.is_some() {
            path::table(&mut document, model, path, self.extent());
        }
        document
    }

    pub fn extent(&self) -> Extent {
        if self.all { Extent::All } else { Extent::Summary }
    }
}

impl Command {
    pub fn run(self, context: &mut Context) -> Outcome {
        let (model, extent) = (context.load(&self.model)?, self.path.extent());
        let run = self.simulate(&model, self.path.points)?;
        let needs_more = self.path.needs_more(&self.output, &self.plot);
        let fuller = needs_more.then(|| self.simulate(&model, None)).transpose()?;
        let shown = fuller.as_ref().unwrap_or(&run);
        context.plot(&self.plot, &self.output, || simulate::figure(&model, shown, extent))?;
        context.emit_with_rows(
            &self.output,
            || self.path.tabulate(simulate::document(&model, shown, extent), &model, &run.path),
            || simulate::json(&model, &run),
            || path::rows(&model, &run.path),
        )
    }

    fn simulate(&self, model: &Model, points: Option<usize>) -> Outcome<Simulation> {
        let mut options = SimulateOptions::default();
        (options.step, options.tolerance, options.points) = (self.step, self.tolerance, points);
        Ok(Simulator::new(model).run(&Inputs::of(model)?, &options)?)
    }
}
