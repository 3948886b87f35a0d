//! `costate simulate`.

use costate_model::Model;
use costate_numeric::{Inputs, SimulateOptions, Simulation, Simulator};
use costate_report::layout::{path, simulate};

use crate::cli::{Context, ModelFlags, Outcome, OutputFlags, PathFlags, PlotFlags};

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
