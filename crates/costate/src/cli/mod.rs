//! The command line. A command reads its flags, calls the library and hands over the result.

mod commands;
mod context;
mod failure;
mod files;
mod flags;
mod typed;
mod workbench;

use std::io::{IsTerminal, stderr};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use clap::Parser;
use costate_model::Diagnostic;

use context::Context;
use failure::{Failure, Outcome};
use flags::{ModelFlags, OutputFlags, PathFlags, PlotFlags};

/// Derive, analyse and solve ODE models with controls, and check a derivation made by hand.
#[derive(Parser)]
#[command(
    name = "costate",
    version,
    max_term_width = 100,
    after_help = "\
Example:
  costate examples zika      write a published model to zika.toml
  costate derive zika.toml   print its optimality system
  costate solve zika.toml    solve it

Exit status: 0 done, 1 a claim was not confirmed, 2 bad input, 3 no answer."
)]
struct Arguments {
    #[command(subcommand)]
    command: commands::Command,
}

/// Formulas are walked recursively, and the limit on their depth counts on this much stack.
const STACK_BYTES: usize = 64 << 20;

/// How long a command may show nothing on a terminal before it says that it is still at work.
const SILENCE: Duration = Duration::from_secs(5);

pub fn main() {
    let (sign_of_life, signs) = mpsc::channel();
    let context = Context::new(sign_of_life);
    let spare = context.clone();
    let Ok(worker) = std::thread::Builder::new().stack_size(STACK_BYTES).spawn(|| run(context))
    else {
        return run(spare);
    };
    drop(spare);
    if signs.recv_timeout(SILENCE) == Err(RecvTimeoutError::Timeout) && stderr().is_terminal() {
        let hint = "a value with a wrong sign or size often makes a problem hard; Ctrl-C stops";
        failure::remark(&Diagnostic::note("still working, which can take minutes").hint(hint));
    }
    worker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic));
}

/// Ends the process itself, which is quicker than taking its thread down first.
fn run(mut context: Context) {
    let outcome = Arguments::parse().command.run(&mut context);
    std::process::exit(outcome.err().map_or(0, Failure::report))
}
