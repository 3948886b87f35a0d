//! `costate feedback`.

use costate_algebra::{Budget, Expr, Symbol};
use costate_model::notation::read_free;
use costate_model::{Diagnostic, Model, Output, Source};
use costate_numeric::{ClosedLoop, Failure, Inputs, SimulateOptions};
use costate_report::layout::feedback::{self, Loop};
use costate_report::layout::path;
use costate_symbolic::structure::{Design, Obstacle, Placement, Pole};

use crate::cli::typed::{constant, control, items};
use crate::cli::{Context, ModelFlags, Outcome, OutputFlags, PathFlags, PlotFlags};

#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  costate feedback specs/meningitis.toml --output asymptomatic --input u1 --poles=-1"
)]
pub struct Command {
    /// A name in [outputs], or a formula in the states; several with commas [default: the only one]
    #[arg(long = "output", value_name = "Y")]
    outputs: Vec<String>,

    /// A control; as many as there are outputs [default: the only one]
    #[arg(long = "input", value_name = "U")]
    inputs: Vec<String>,

    /// The value that each output is steered to [default: 0]
    #[arg(long = "reference", value_name = "VALUE", allow_hyphen_values = true)]
    references: Vec<String>,

    /// Simulate the closed loop with these poles, such as -1,-2 or -1+2i,-1-2i
    #[arg(long, value_name = "LIST", allow_hyphen_values = true)]
    poles: Vec<String>,

    /// Let the inputs leave their bounds in the closed loop
    #[arg(long, requires = "poles")]
    unclamped: bool,

    #[command(flatten)]
    path: PathFlags,

    #[command(flatten)]
    model: ModelFlags,

    #[command(flatten)]
    output: OutputFlags,

    #[command(flatten)]
    plot: PlotFlags,
}

impl Command {
    pub fn run(self, context: &mut Context) -> Outcome {
        let (model, extent) = (context.load(&self.model)?, self.path.extent());
        costate_symbolic::limits::check(&model)?;
        let design = self.design(&model)?;
        let placement = self.placement(&design)?;
        let run = placement.as_ref().map(|placement| self.simulate(&model, &design, placement));
        let closed = placement
            .as_ref()
            .map(|placement| Loop { placement, run: run.iter().flatten().next() });
        let document = || feedback::document(&model, &design, closed, extent);
        let json = || feedback::json(&model, &design, closed);
        context.repeat_warnings(&self.output, &model, feedback::warnings(&design, closed));
        match closed.and_then(|closed| closed.run) {
            Some(run) => {
                context.plot(&self.plot, &self.output, || {
                    feedback::figure(&model, &design, run, extent)
                })?;
                context.emit_with_rows(&self.output, document, json, || {
                    path::rows(&model, &run.closed.path)
                })?;
            }
            None => context.emit(&self.output, document, json)?,
        }
        run.transpose().map(drop)
    }

    fn design(&self, model: &Model) -> Outcome<Design> {
        let outputs = match (&self.outputs[..], &model.outputs[..]) {
            ([], [only]) => vec![only.clone()],
            ([], _) => {
                return Err(unnamed("output", model.outputs.iter().map(|output| &*output.name)));
            }
            _ => items(&self.outputs).map(|typed| output(model, typed)).collect::<Outcome<_>>()?,
        };
        let inputs = match (&self.inputs[..], model.controls.len()) {
            (_, 0) => {
                return Err(Diagnostic::error("the model has no controls")
                    .hint("add a `[controls]` section")
                    .into());
            }
            ([], 1) => vec![0],
            ([], _) => {
                return Err(unnamed(
                    "input",
                    model.controls.iter().map(|control| control.symbol.name()),
                ));
            }
            _ => {
                items(&self.inputs).map(|typed| control(model, typed)).collect::<Result<_, _>>()?
            }
        };
        let references: Vec<Expr> = items(&self.references)
            .map(|typed| constant(model, "--reference", typed))
            .collect::<Outcome<_>>()?;
        if !references.is_empty() && references.len() != outputs.len() {
            return Err(Diagnostic::error("`--reference` needs one value for each output").into());
        }
        Ok(Design::new(model, &outputs, &inputs, &references)
            .map_err(|obstacle| explain(&obstacle, model, &inputs))?)
    }

    fn placement(&self, design: &Design) -> Outcome<Option<Placement>> {
        if self.poles.is_empty() && (self.plot.plot.is_some() || self.path.points.is_some()) {
            return Err(Diagnostic::error("there is no closed loop without poles")
                .hint("add `--poles=-1`")
                .into());
        }
        let poles: Vec<Pole> = items(&self.poles).map(pole).collect::<Outcome<_>>()?;
        Ok((!self.poles.is_empty())
            .then(|| design.linearisation.place(&poles, &design.references))
            .transpose()?)
    }

    fn simulate(
        &self,
        model: &Model,
        design: &Design,
        placement: &Placement,
    ) -> Outcome<ClosedLoop> {
        if design.is_singular_at_values {
            let error =
                Diagnostic::error("at the model's values the law divides by zero in every state");
            return Err(error
                .hint(format!(
                    "use `--set` so that `{}` is not zero",
                    design.linearisation.determinant
                ))
                .into());
        }
        let (mut inputs, mut options) = (Inputs::of(model)?, SimulateOptions::default());
        options.points = self.path.points;
        if self.unclamped {
            inputs.lower.fill(f64::NEG_INFINITY);
            inputs.upper.fill(f64::INFINITY);
        }
        let run = ClosedLoop::simulate(model, &design.linearisation, placement, &inputs, &options);
        Ok(run.map_err(in_the_loop)?)
    }
}

/// Says where a path broke down, and what may mend it.
fn in_the_loop(failure: Failure) -> Failure {
    let Failure::NoAnswer(cause) = failure else { return failure };
    let why =
        "the zero dynamics may be unstable, or the path may meet a point where the law is singular";
    let error = Diagnostic::error(format!("in the closed loop, {}", cause.message)).hint(why);
    Failure::NoAnswer(
        error.hint("try other poles, another `--reference`, or bounds on the control"),
    )
}

fn unnamed<'a>(what: &str, choices: impl Iterator<Item = &'a str>) -> crate::cli::Failure {
    let error = Diagnostic::error(format!("say which {what} to use, with `--{what}`"));
    match choices.collect::<Vec<_>>() {
        choices if choices.is_empty() => error.hint("give a state, or a formula in the states"),
        choices => error.choices("", &choices),
    }
    .into()
}

fn output(model: &Model, typed: &str) -> Outcome<Output> {
    if let Some(named) = model.outputs.iter().find(|output| output.name == typed) {
        return Ok(named.clone());
    }
    let names: Vec<&str> = model.outputs.iter().map(|output| &*output.name).collect();
    match model.read_expr(&Source::new("--output", typed)) {
        Ok(expr) => Ok(Output::new(typed, expr)),
        Err(_)
            if !names.is_empty()
                && typed.chars().all(|letter| letter.is_alphanumeric() || letter == '_') =>
        {
            Err(Diagnostic::error(format!("`{typed}` is neither an output nor a state"))
                .choices(typed, &names)
                .into())
        }
        Err(errors) => Err(errors.into()),
    }
}

fn pole(typed: &str) -> Outcome<Pole> {
    let source = Source::new("--poles", &typed.replace('j', "i"));
    let parts =
        read_free(&source, "i")?.0.coefficients(&Symbol::new("i"), &[], Budget::terms(10)).ok();
    let numbers: Option<Vec<_>> =
        parts.and_then(|parts| parts.iter().map(|part| part.as_rational().cloned()).collect());
    match numbers.as_deref() {
        Some([re]) => Ok((re.clone(), 0.into())),
        Some([re, im]) => Ok((re.clone(), im.clone())),
        _ => Err(Diagnostic::error("a pole must be a number, such as -0.5 or -1+2i")
            .at(&source, source.whole())
            .into()),
    }
}

fn explain(obstacle: &Obstacle, model: &Model, inputs: &[usize]) -> Diagnostic {
    let names = inputs.iter().map(|&place| format!("`{}`", model.controls[place].symbol));
    let names = names.collect::<Vec<_>>().join(" or ");
    match obstacle {
        Obstacle::NotSquare => Diagnostic::error("there must be as many inputs as outputs"),
        Obstacle::NotAffine { input, state } => {
            let message = format!("`{input}` does not enter affinely, so no linearising law can be solved for it");
            let error = match state {
                Some(place) => model.error_at(model.states[*place].rate_span, message),
                None => Diagnostic::error(format!("in the output, {message}")),
            };
            error.hint("each input may only multiply a term that holds no input; declare the whole factor as a control of its own")
        }
        Obstacle::NeverReached(output) => {
            Diagnostic::error(format!("the input {names} never reaches the output `{output}`, so there is no relative degree"))
                .hint("choose another input or output; `costate controllability` shows what the controls reach")
        }
        Obstacle::Singular { degrees, matrix } => {
            let row = |row: &Vec<Expr>| format!("[{}]", row.iter().map(Expr::to_string).collect::<Vec<_>>().join(", "));
            let rows = matrix.iter().map(row).collect::<Vec<_>>().join(", ");
            let rows = if rows.len() > 300 { String::new() } else { format!(", and its rows are {rows}") };
            Diagnostic::error("the decoupling matrix is singular in every state, so these inputs cannot steer these outputs apart")
                .hint(format!("an input first appears in the outputs' derivatives of orders {degrees:?}{rows}"))
        }
        _ => Diagnostic::error("the Lie derivatives grow past the limit on exact work")
            .hint("choose an output that is nearer to the input"),
    }
}
