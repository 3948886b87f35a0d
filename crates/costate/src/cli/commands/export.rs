//! `costate export`.

use crate::cli::{Context, Outcome};

/// Not available yet
#[derive(clap::Args)]
#[command(hide = true)]
pub struct Command {}

impl Command {
    pub fn run(self, _: &mut Context) -> Outcome {
        Err(costate_model::Diagnostic::error("`export` is not available yet").into())
    }
}
