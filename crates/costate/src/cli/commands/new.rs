//! `costate new`.

use std::path::PathBuf;

use costate::Example;

use crate::cli::{Context, Outcome};

#[derive(clap::Args)]
#[command(
    after_help = "An existing file is never overwritten.\n\nExample:\n  costate new measles.toml"
)]
pub struct Command {
    /// The file to write, or - for the screen [default: model.toml]
    file: Option<PathBuf>,

    #[arg(short, long, hide = true, conflicts_with = "file")]
    out: Option<PathBuf>,
}

impl Command {
    pub fn run(self, context: &mut Context) -> Outcome {
        context.create_model(
            &self.file.or(self.out).unwrap_or_else(|| "model.toml".into()),
            Example::TEMPLATE,
        )
    }
}
