//! `costate schema`.

use std::path::PathBuf;

use crate::cli::{Context, Outcome};

#[derive(clap::Args)]
#[command(after_help = "Example:\n  costate schema -o costate.schema.json\n\n\
Then start a model file with the line\n  #:schema ./costate.schema.json")]
pub struct Command {
    /// Write to this file instead of the screen
    #[arg(short, long, value_name = "FILE")]
    out: Option<PathBuf>,
}

impl Command {
    pub fn run(self, context: &mut Context) -> Outcome {
        context.deliver(self.out.as_deref(), include_str!("../../../assets/model.schema.json"))
    }
}
