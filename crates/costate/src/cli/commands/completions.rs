//! `costate completions`.

use clap::CommandFactory;

use crate::cli::{Arguments, Context, Outcome};

#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  costate completions bash > ~/.local/share/bash-completion/completions/costate"
)]
pub struct Command {
    /// The shell
    shell: clap_complete::Shell,
}

impl Command {
    pub fn run(self, context: &mut Context) -> Outcome {
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut Arguments::command(), "costate", &mut script);
        context.print(&String::from_utf8_lossy(&script))
    }
}
