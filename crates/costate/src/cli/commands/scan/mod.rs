//! `costate scan`.

mod journal;

use std::num::NonZero;
use std::ops::Range;
use std::path::PathBuf;

use costate_model::{Diagnostic, Model, Source};
use costate_numeric::study::{Axis, Measure, Points, Scan, ScanRow};
use costate_report::layout::scan::{Chart, Columns, Digest};

use self::journal::Journal;
use crate::cli::flags::OutputFormat;
use crate::cli::{Context, ModelFlags, Outcome, OutputFlags, PlotFlags, flags};

#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  costate scan specs/hepatitis_b.toml --vary beta=1:4:31 --measure 'r0,objective,peak(A)' -o scan.csv"
)]
pub struct Command {
    /// A name and its values; add :log for equal ratios, or list them as P=1,2,5 (may be repeated)
    #[arg(long, value_name = "P=LOW:HIGH:COUNT", required_unless_present = "rows")]
    vary: Vec<String>,

    /// Take the values from a CSV file whose header names them
    #[arg(long, value_name = "FILE", conflicts_with = "vary")]
    rows: Option<PathBuf>,

    /// r0, objective, baseline_objective, a formula in parameters, or peak(…), peak_time(…),
    /// final(…) or integral(…), with optimal_ before it for the optimal path [default: r0,objective]
    #[arg(long, value_name = "LIST")]
    measure: Vec<String>,

    /// Do only part I of N, counted from 1
    #[arg(long, value_name = "I/N", value_parser = shard, conflicts_with = "plot")]
    shard: Option<(usize, usize)>,

    /// Go on from the rows that an interrupted run wrote to the CSV file
    #[arg(long, requires = "file")]
    resume: bool,

    /// The number of threads [default: one for each core]
    #[arg(long, value_name = "COUNT")]
    threads: Option<NonZero<usize>>,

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

fn shard(text: &str) -> Result<(usize, usize), &'static str> {
    let numbers =
        text.split_once('/').and_then(|(part, parts)| part.parse().ok().zip(parts.parse().ok()));
    let fits =
        |&(part, parts): &(usize, usize)| (1..=parts).contains(&part) && parts <= 1_000_000_000;
    numbers.filter(fits).ok_or("write I/N with I from 1 to N, as in 2/8")
}

impl Command {
    pub fn run(self, context: &mut Context) -> Outcome {
        let model = context.load(&self.model)?;
        let (points, named) = (self.points(&model, context)?, self.measures(&model)?);
        let measures: Vec<Measure> = named.iter().map(|(_, measure)| measure.clone()).collect();
        let (scan, columns) =
            (Scan::new(&model, &points, &measures)?, Columns::new(&model, &points, &named));
        let mut chart = self.plot.plot.as_ref().map(|_| Chart::new(&columns)).transpose()?;
        let (format, mut indices) = (self.output.format(), self.indices(points.count()));
        let is_streamed = matches!(format, OutputFormat::Csv | OutputFormat::Json);
        if self.resume && format != OutputFormat::Csv {
            return Err(Diagnostic::error("only a CSV file can be resumed")
                .hint("write to FILE.csv")
                .into());
        }
        let mut journal =
            Journal::open(context, self.output.file.as_deref().filter(|_| is_streamed))?;
        let mut kept = None;
        if self.resume {
            let first_measure = points.label_names().len() + points.names().len();
            kept = journal.resume(&columns.csv_header(), indices.len(), |fields| {
                chart.iter_mut().for_each(|chart| {
                    chart.add(fields.iter().skip(first_measure).map(|field| field.parse().ok()))
                });
            })?;
        }
        match (&kept, format) {
            (Some(kept), _) => indices.start += kept.confirm(&scan, &columns, indices.start)?,
            (None, OutputFormat::Csv) => journal.write(context, &columns.csv_header())?,
            (None, OutputFormat::Json) => journal.write(context, "{\n  \"rows\": [")?,
            _ => {}
        }

        let mut digest = Digest::new(flags::extent(self.all && !is_streamed));
        let (progress, first) = (context.progress(indices.len()), indices.start);
        let line = |row: &ScanRow| match format {
            OutputFormat::Csv => columns.csv_row(row),
            _ => format!(
                "{}\n    {}",
                if row.index == first { "" } else { "," },
                columns.json_row(row)
            ),
        };
        let finished = scan.run(indices, self.threads, |rows| {
            for row in rows {
                digest.add(row);
                chart.iter_mut().for_each(|chart| {
                    chart.add(row.readings.iter().map(|value| value.as_ref().ok().copied()))
                });
            }
            progress.inc(rows.len() as u64);
            match is_streamed {
                true => journal.write_beside(
                    &progress,
                    context,
                    &rows.iter().map(line).collect::<String>(),
                ),
                false => Ok(()),
            }
        });
        progress.finish_and_clear();
        finished?;
        self.finish(context, journal, &digest, &columns)?;
        chart.map_or(Ok(()), |chart| {
            context.plot(&self.plot, &self.output, || chart.figure(&columns))
        })
    }

    fn finish(
        &self,
        context: &mut Context,
        mut journal: Journal,
        digest: &Digest,
        columns: &Columns<'_>,
    ) -> Outcome {
        match self.output.format() {
            OutputFormat::Csv => {}
            OutputFormat::Json => journal.write(context, "\n  ]\n}\n")?,
            _ => context.emit(&self.output, || digest.document(columns), Default::default)?,
        }
        if digest.failures() > 0 {
            let count = digest.failures();
            context.remark(&Diagnostic::warning(format!(
                "a measure is missing in {count} of the rows, each of which says why"
            )));
        }
        journal.close(context)
    }

    fn points(&self, model: &Model, context: &mut Context) -> Outcome<Points> {
        let Some(file) = &self.rows else {
            let axes = self.vary.iter().map(|axis| Axis::parse(model, axis));
            return Ok(Points::grid(axes.collect::<Result<_, _>>()?)?);
        };
        context.protect(file);
        let (points, notes) = Points::from_csv(model, &Source::load(file)?)?;
        notes.iter().for_each(|note| context.remark(note));
        Ok(points)
    }

    fn measures(&self, model: &Model) -> Outcome<Vec<(String, Measure)>> {
        let has_r0 = model.epidemic.is_some() && !model.depends_on_time();
        let usual = [("r0", has_r0), ("objective", model.objective.is_some())];
        let usual: Vec<String> =
            usual.iter().filter(|(_, has)| *has).map(|(name, _)| (*name).to_owned()).collect();
        let measures = Measure::parse_list(
            model,
            &if self.measure.is_empty() { &usual } else { &self.measure }.join(","),
        )?;
        if measures.is_empty() {
            let hint = format!("add one such as `--measure 'peak({})'`", model.states[0].symbol);
            return Err(Diagnostic::error("there is nothing to measure").hint(hint).into());
        }
        Ok(measures)
    }

    fn indices(&self, count: usize) -> Range<usize> {
        let (part, parts) = self.shard.unwrap_or((1, 1));
        (part - 1) * count / parts..part * count / parts
    }
}
