//! One file for each command. The comment on its variant here is its line in the help.

mod bifurcation;
mod check;
mod compare;
mod completions;
mod controllability;
mod derive;
mod examples;
mod export;
mod feedback;
mod new;
mod report;
mod routh;
mod scan;
mod schema;
mod sensitivity;
mod serve;
mod simulate;
mod solve;
mod stability;
mod time;

use super::{Context, Outcome};

// Only the flags of the command that is run are built, which shortens the start.
#[derive(clap::Subcommand)]
#[command(defer = true)]
pub enum Command {
    /// Print the Jacobian, Hamiltonian, costate equations and optimal controls
    Derive(derive::Command),
    /// Integrate the model with its controls at their baseline
    Simulate(simulate::Command),
    /// Find the optimal controls
    Solve(solve::Command),
    /// Print the region, R0, the equilibria and their Routh-Hurwitz tables
    Stability(stability::Command),
    /// Count a polynomial's roots on each side of the imaginary axis, by the Routh-Hurwitz criterion
    Routh(routh::Command),
    /// Judge a hand derivation against the model, and say where it went wrong
    Check(check::Command),
    /// Find what the controls can reach and the outputs can see, by Kalman's rank tests
    Controllability(controllability::Command),
    /// Linearise from inputs to outputs: the law, the zero dynamics and the closed loop
    Feedback(feedback::Command),
    /// Rank the parameters by their effect on R0, J or another measure
    Sensitivity(sensitivity::Command),
    /// Follow the equilibria as one parameter varies, and locate their bifurcations
    Bifurcation(bifurcation::Command),
    /// Compare strategies or scenarios by cost and effect
    Compare(compare::Command),
    /// Measure R0, J or formulas over a grid of values, or the rows of a CSV file
    Scan(scan::Command),
    /// Write every analysis that applies as one paper, in HTML, LaTeX or Markdown
    Report(report::Command),
    /// Open a workbench in the browser: edit a model, move sliders and check a derivation
    Serve(serve::Command),
    /// Write the sweep as a MATLAB or Python program that runs by itself
    Export(export::Command),
    /// List the bundled models, or write some out
    Examples(examples::Command),
    /// Write a commented model to start from
    New(new::Command),
    /// Time one part of solving, in seconds
    #[command(hide = true)]
    Time(time::Command),
    /// Print the script that completes commands and flags in a shell
    Completions(completions::Command),
    /// Print the model file's JSON Schema, with which an editor completes and checks keys
    Schema(schema::Command),
}

impl Command {
    pub fn run(self, context: &mut Context) -> Outcome {
        match self {
            Self::Derive(command) => command.run(context),
            Self::Simulate(command) => command.run(context),
            Self::Solve(command) => command.run(context),
            Self::Stability(command) => command.run(context),
            Self::Routh(command) => command.run(context),
            Self::Check(command) => command.run(context),
            Self::Controllability(command) => command.run(context),
            Self::Feedback(command) => command.run(context),
            Self::Sensitivity(command) => command.run(context),
            Self::Bifurcation(command) => command.run(context),
            Self::Compare(command) => command.run(context),
            Self::Scan(command) => command.run(context),
            Self::Report(command) => command.run(context),
            Self::Serve(command) => command.run(context),
            Self::Export(command) => command.run(context),
            Self::Examples(command) => command.run(context),
            Self::New(command) => command.run(context),
            Self::Time(command) => command.run(context),
            Self::Completions(command) => command.run(context),
            Self::Schema(command) => command.run(context),
        }
    }
}
