//! `costate controllability`.

use costate_algebra::{Expr, Symbol};
use costate_model::{Diagnostic, Model, Source};
use costate_report::layout::controllability::{document, json};
use costate_symbolic::structure::controllability;

use crate::cli::typed::{constant, items};
use crate::cli::{Context, ModelFlags, Outcome, OutputFlags, flags};

#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  costate controllability specs/tb_svlit.toml --at S=4000,I=0,u1=0.5"
)]
pub struct Command {
    /// Also test at this point: values of states, controls or t; the rest are as at the start
    #[arg(long, value_name = "NAME=VALUE,...", num_args = 0..=1, default_missing_value = "")]
    at: Option<Vec<String>>,

    /// Show the matrices of a large model too
    #[arg(long)]
    all: bool,

    #[command(flatten)]
    model: ModelFlags,

    #[command(flatten)]
    output: OutputFlags,
}

impl Command {
    pub fn run(self, context: &mut Context) -> Outcome {
        let model = context.load(&self.model)?;
        if model.controls.is_empty() && model.outputs.is_empty() {
            let error = Diagnostic::error("the model has neither controls nor outputs to test");
            return Err(error.hint("add a `[controls]` or an `[outputs]` section").into());
        }
        let point = |typed: &Vec<String>| {
            items(typed).map(|item| coordinate(&model, item)).collect::<Outcome<Vec<_>>>()
        };
        let given = self.at.as_ref().map(point).transpose()?;
        costate_symbolic::limits::check(&model)?;
        let analysis = controllability(&model, given.as_deref());
        let extent = flags::extent(self.all);
        context.emit(
            &self.output,
            || document(&model, &analysis, extent),
            || json(&model, &analysis),
        )
    }
}

fn coordinate(model: &Model, typed: &str) -> Outcome<(Symbol, Expr)> {
    let source = Source::new("--at", typed);
    let error = |message: &str| Diagnostic::error(message).at(&source, source.whole());
    let (name, value) = typed
        .split_once('=')
        .ok_or_else(|| error("this has no `=`").hint("write `--at S=100,I=0`"))?;
    let time = &model.time.symbol;
    let name = if name.trim() == time.name() { time.clone() } else { model.lookup(name.trim())? };
    if name != *time
        && !model.state_symbols().contains(&name)
        && !model.control_symbols().contains(&name)
    {
        return Err(error("a point has values of states, controls and time")
            .hint("change a parameter with `--set`")
            .into());
    }
    Ok((name, constant(model, "--at", value)?))
}
