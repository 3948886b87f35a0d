//! `costate derive`.

use costate_report::layout::derive;
use costate_symbolic::pontryagin::CostateNames;

use crate::cli::{Context, ModelFlags, Outcome, OutputFlags, flags};

#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  costate derive specs/zika.toml --costates numbered -o zika.tex"
)]
pub struct Command {
    #[command(flatten)]
    derivation: DerivationFlags,

    #[command(flatten)]
    model: ModelFlags,

    #[command(flatten)]
    output: OutputFlags,
}

// What a derivation shows.
#[derive(clap::Args)]
pub struct DerivationFlags {
    /// How costates are printed; JSON always names them
    #[arg(long, value_enum, default_value = "named")]
    costates: Naming,

    /// Add the reduced Hamiltonian H*, with the stationary controls put in
    #[arg(long)]
    reduced: bool,

    /// Show all of a large model, not its first equations
    #[arg(long)]
    all: bool,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Naming {
    /// λ_S, λ_I
    Named,
    /// λ₁, λ₂
    Numbered,
}

impl DerivationFlags {
    pub fn options(&self) -> derive::Options {
        let mut options = derive::Options::default();
        options.costates = match self.costates {
            Naming::Named => CostateNames::Named,
            Naming::Numbered => CostateNames::Numbered,
        };
        options.reduced = self.reduced;
        options.extent = flags::extent(self.all);
        options
    }
}

impl Command {
    pub fn run(self, context: &mut Context) -> Outcome {
        let (model, options) = (context.load(&self.model)?, self.derivation.options());
        costate_symbolic::limits::check(&model)?;
        context.emit(
            &self.output,
            || derive::document(&model, options),
            || derive::json(&model, options),
        )
    }
}
