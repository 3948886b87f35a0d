//! `costate check`.

use std::path::PathBuf;

use costate_report::layout::check;

use crate::cli::{Context, Failure, ModelFlags, Outcome, OutputFlags};

#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  costate check specs/tb_svlit.toml tests/data/derivations/tb_svlit.tex\n\n\
    The exit status is 1 unless every claim is correct."
)]
pub struct Command {
    #[command(flatten)]
    model: ModelFlags,

    /// The derivation: LaTeX, Markdown, MATLAB-style lines or plain text
    #[arg(value_name = "DERIVATION")]
    derivation: PathBuf,

    #[command(flatten)]
    output: OutputFlags,
}

impl Command {
    pub fn run(self, context: &mut Context) -> Outcome {
        let model = context.load(&self.model)?;
        context.protect(&self.derivation);
        let review = costate_check::check_file(&model, &self.derivation)?;
        context.emit(&self.output, || check::document(&model, &review), || check::json(&review))?;
        if review.is_confirmed() { Ok(()) } else { Err(Failure::Unconfirmed) }
    }
}
