//! The command line. A command reads its flags, calls the library and hands over the result.

mod commands;
mod context;
mod failure;
mod files;
mod flags;
mod typed;
mod workbench;

use clap::Parser;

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

pub fn main() {
    match std::thread::Builder::new().stack_size(STACK_BYTES).spawn(run) {
        Ok(worker) => worker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)),
        Err(_) => run(),
    }
}

/// Ends the process itself, which is quicker than taking its thread down first.
fn run() {
    let outcome = Arguments::parse().command.run(&mut Context::default());
    std::process::exit(outcome.err().map_or(0, Failure::report))
}
