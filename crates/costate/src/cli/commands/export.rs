//! `costate export`.

use std::path::PathBuf;

use costate_model::Diagnostic;
use costate_numeric::{Inputs, SolveOptions, Solver};
use costate_report::layout::export::{Export, Target};

use crate::cli::{Context, ModelFlags, Outcome, flags};

#[derive(clap::Args)]
#[command(after_help = "Example:\n  costate export specs/zika.toml --to matlab -o zika.m")]
pub struct Command {
    /// The language [default: by the ending of -o]
    #[arg(long, value_enum, ignore_case = true)]
    to: Option<Language>,

    /// Write to this file instead of the screen
    #[arg(short = 'o', long = "out", value_name = "FILE")]
    file: Option<PathBuf>,

    #[command(flatten)]
    model: ModelFlags,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Language {
    /// A script for MATLAB and GNU Octave
    #[value(alias = "octave")]
    Matlab,
    /// A script for Python with NumPy and Matplotlib
    Python,
}

impl Command {
    pub fn run(self, context: &mut Context) -> Outcome {
        let target = match (self.to, self.file.as_deref().map(flags::ending).as_deref()) {
            (Some(Language::Matlab), _) | (None, Some("m")) => Target::Matlab,
            (Some(Language::Python), _) | (None, Some("py")) => Target::Python,
            _ => {
                let error = Diagnostic::error("it is not said which language to write");
                return Err(error.hint("add `--to matlab` or `--to python`").into());
            }
        };
        let model = context.load(&self.model)?;
        let (export, inputs) = (Export::new(&model)?, Inputs::of(&model)?);
        let solution = Solver::new(&model)?.solve(&inputs, &SolveOptions::default())?;
        context.deliver(self.file.as_deref(), &export.program(target, &inputs, &solution)?)
    }
}
