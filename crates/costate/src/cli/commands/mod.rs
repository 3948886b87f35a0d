//! One file for each command. The comment on its `Command` is its help.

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

#[derive(clap::Subcommand)]
pub enum Command {
    Derive(derive::Command),
    Simulate(simulate::Command),
    Solve(solve::Command),
    Stability(stability::Command),
    Routh(routh::Command),
    Check(check::Command),
    Controllability(controllability::Command),
    Feedback(feedback::Command),
    Sensitivity(sensitivity::Command),
    Bifurcation(bifurcation::Command),
    Compare(compare::Command),
    Scan(scan::Command),
    Report(report::Command),
    Serve(serve::Command),
    Export(export::Command),
    Examples(examples::Command),
    New(new::Command),
    Time(time::Command),
    Completions(completions::Command),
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
