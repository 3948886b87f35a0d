//! The limits on what symbolic analyses take, beyond the limits on any model.

use costate_algebra::Expr;
use costate_model::{Diagnostic, Model, limits};

/// The numbers, names and operations that any formula may have once it is written out.
const WRITTEN_OUT: usize = 10_000;
/// How many times longer than all that it is written from a formula may be on top of that.
const REPEATS: usize = 50;
/// The controls. The Hessian in them is kept whole.
const CONTROLS: usize = 4000;

/// Checks that no formula multiplies in length through its definitions, as it does where each of
/// a chain uses the one before it twice. Its derivatives would be as long, names or no names.
///
/// # Errors
/// The first formula that does, or that there are too many controls.
pub fn check(model: &Model) -> Result<(), Diagnostic> {
    if model.controls.len() > CONTROLS {
        let error = limits::exceeded("the number of controls in a symbolic analysis", CONTROLS);
        return Err(error.hint("`simulate` and the sweep of `solve` take the model as it is"));
    }
    let defined: usize = model.definitions.iter().map(|(_, body)| body.size()).sum();
    let excess = |formula: &Expr| {
        let limit = WRITTEN_OUT + REPEATS * (formula.size() + defined);
        let size = model.definitions.expand(formula).size();
        (size > limit).then(|| {
            format!("has {size} parts once its definitions are written out, past the limit of {limit} for symbolic analysis")
        })
    };
    let hint = "shorten the chain of definitions; `simulate` takes the model as it is";
    for state in &model.states {
        if let Some(excess) = excess(&state.rate) {
            let message = format!("the equation of `{}` {excess}", state.symbol);
            return Err(model.error_at(state.rate_span, message).hint(hint));
        }
    }
    let objective = model.objective.iter().flat_map(|o| [&o.running, &o.terminal]);
    let constraints = model.constraints.iter().flat_map(|c| [&c.lesser, &c.greater]);
    let outputs = model.outputs.iter().map(|output| &output.expr);
    match objective.chain(constraints).chain(outputs).find_map(|f| Some((f, excess(f)?))) {
        Some((formula, excess)) => {
            Err(Diagnostic::error(format!("`{formula}` {excess}")).hint(hint))
        }
        None => Ok(()),
    }
}
