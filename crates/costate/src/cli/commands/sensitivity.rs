//! `costate sensitivity`.

use std::path::PathBuf;

use costate_model::{Diagnostic, Model};
use costate_numeric::study::{Design, Interval, Measure, sensitivity};
use costate_report::layout::sensitivity as layout;

use crate::cli::{Context, ModelFlags, Outcome, OutputFlags, PlotFlags, flags};

#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  costate sensitivity specs/zika.toml --spread 20 --measure 'r0,peak(I_H)' --plot tornado.png"
)]
pub struct Command {
    /// r0, objective, or any other measure that `scan` takes, such as peak(I), final(R) or
    /// integral(I) [default: r0, and objective unless there is a sample]
    #[arg(long, value_name = "LIST")]
    measure: Vec<String>,

    /// Sample each parameter within this percentage of its value
    #[arg(long, value_name = "PERCENT", value_parser = percentage, help_heading = "Sampling")]
    spread: Option<f64>,

    /// Sample this name over this range (may be repeated)
    #[arg(long, value_name = "P=LOW:HIGH", help_heading = "Sampling")]
    vary: Vec<String>,

    /// The points in the Latin hypercube [default: 1000]
    #[arg(long, value_name = "COUNT", help_heading = "Sampling")]
    samples: Option<usize>,

    /// The seed of its random numbers [default: 1]
    #[arg(long, value_name = "NUMBER", help_heading = "Sampling")]
    seed: Option<u64>,

    /// Write each point and its measures to this CSV file
    #[arg(long, value_name = "FILE", help_heading = "Sampling")]
    save_sample: Option<PathBuf>,

    /// Show every row of a long table
    #[arg(long)]
    all: bool,

    #[command(flatten)]
    model: ModelFlags,

    #[command(flatten)]
    output: OutputFlags,

    #[command(flatten)]
    plot: PlotFlags,
}

fn percentage(text: &str) -> Result<f64, &'static str> {
    let percent = text.trim_end_matches('%').trim().parse::<f64>().ok();
    let fits = |percent: &f64| *percent > 0.0 && *percent <= 100.0;
    percent
        .filter(fits)
        .map(|percent| percent / 100.0)
        .ok_or("write a percentage above 0 and up to 100, as in 20")
}

impl Command {
    pub fn run(self, context: &mut Context) -> Outcome {
        let model = context.load(&self.model)?;
        let asked = self.spread.is_some()
            || self.samples.is_some()
            || self.seed.is_some()
            || self.save_sample.is_some();
        let samples =
            asked || !self.vary.is_empty() || model.parameters.iter().any(|p| p.range.is_some());
        let measures = self.measures(&model, samples)?;
        let design = samples.then(|| self.design(&model, &measures)).transpose()?;
        let progress = context.progress(design.as_ref().map_or(0, |design| design.samples));
        let result = sensitivity(&model, &measures, design, || progress.inc(1));
        progress.finish_and_clear();
        let (result, extent) = (result?, flags::extent(self.all));
        if let Some((file, rows)) =
            self.save_sample.as_ref().and_then(|file| Some((file, layout::sample_rows(&result)?)))
        {
            context.save(file, rows.into_csv().as_bytes())?;
        }
        context.repeat_warnings(&self.output, &model, layout::warnings(&result));
        context.plot(&self.plot, &self.output, || layout::figure(&model, &result))?;
        context.emit_with_rows(
            &self.output,
            || layout::document(&model, &result, extent),
            || layout::json(&result),
            || layout::rows(&result),
        )
    }

    fn measures(&self, model: &Model, samples: bool) -> Outcome<Vec<(String, Measure)>> {
        let has_r0 = model.epidemic.is_some();
        let has_optimum = model.objective.is_some() && !model.controls.is_empty();
        let usual = match (has_r0, has_optimum) {
            (true, true) if model.depends_on_time() => "objective",
            (true, true) if !samples => "r0,objective",
            (true, _) => "r0",
            (false, true) => "objective",
            (false, false) => "",
        };
        let list = if self.measure.is_empty() { usual.to_owned() } else { self.measure.join(",") };
        let measures = Measure::parse_list(model, &list)?;
        if measures.is_empty() {
            let hint = format!("add one such as `--measure 'peak({})'`", model.states[0].symbol);
            return Err(Diagnostic::error("the model has neither R0 nor an objective to measure")
                .hint(hint)
                .into());
        }
        Ok(measures)
    }

    fn design(&self, model: &Model, measures: &[(String, Measure)]) -> Outcome<Design> {
        let given: Vec<Interval> =
            self.vary.iter().map(|text| Interval::parse(model, text)).collect::<Result<_, _>>()?;
        let measures: Vec<Measure> = measures.iter().map(|(_, measure)| measure.clone()).collect();
        let mut design = Design::new(model, &measures, &given, self.spread)?;
        design.samples = self.samples.unwrap_or(design.samples);
        design.seed = self.seed.unwrap_or(design.seed);
        Ok(design)
    }
}
