//! `costate stability`.

use costate_report::layout::stability as layout;
use costate_symbolic::stability::{System, stability};

use crate::cli::{Context, ModelFlags, Outcome, OutputFlags, flags};

#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  costate stability specs/hepatitis_b.toml --set u1=0.1 -o stability.tex"
)]
pub struct Command {
    /// Show all of a large model, not its first states
    #[arg(long)]
    all: bool,

    #[command(flatten)]
    model: ModelFlags,

    #[command(flatten)]
    output: OutputFlags,
}

impl Command {
    pub fn run(self, context: &mut Context) -> Outcome {
        let model = context.load(&self.model)?;
        let analysis = stability(&System::of(&model)?);
        let extent = flags::extent(self.all);
        context.repeat_warnings(&self.output, &model, layout::warnings(&analysis));
        context.emit_with_rows(
            &self.output,
            || layout::document(&model, &analysis, extent),
            || layout::json(&analysis),
            || layout::rows(&analysis),
        )
    }
}
