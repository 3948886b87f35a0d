//! `costate new`.

use std::path::PathBuf;

use crate::cli::{Context, Outcome};

/// A working model with a comment on each section.
pub const TEMPLATE: &str = include_str!("../../../assets/new.toml");

/// Write a commented model to start from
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
        context
            .create_model(&self.file.or(self.out).unwrap_or_else(|| "model.toml".into()), TEMPLATE)
    }
}
