//! The `costate` command.

mod cli;

fn main() {
    cli::main();
}
