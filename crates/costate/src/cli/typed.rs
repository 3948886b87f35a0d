//! Reading the lists, names and values that are typed after flags.

use costate_algebra::{Expr, Symbol};
use costate_model::{Diagnostic, Model, Source};

use super::Outcome;

/// The parts of lists between the commas that are outside brackets.
pub fn items(lists: &[String]) -> impl Iterator<Item = &str> {
    let parts = lists.iter().flat_map(|list| {
        let mut depth = 0;
        list.split(move |letter| {
            depth += i32::from("([{".contains(letter)) - i32::from(")]}".contains(letter));
            letter == ',' && depth == 0
        })
    });
    parts.map(str::trim).filter(|part| !part.is_empty())
}

/// A number, or a formula in the parameters.
pub fn constant(model: &Model, flag: &str, typed: &str) -> Outcome<Expr> {
    let source = Source::new(flag, typed);
    let value = model.read_expr(&source)?;
    let is_parameter =
        |name: Symbol| model.parameters.iter().any(|parameter| parameter.symbol == name);
    if !model.definitions.leaves(&value).all(is_parameter) {
        return Err(Diagnostic::error("this must be a number, or a formula in the parameters")
            .at(&source, source.whole())
            .into());
    }
    Ok(value)
}

/// The index of a control.
pub fn control(model: &Model, typed: &str) -> Result<usize, Diagnostic> {
    let symbol = model.lookup(typed).ok();
    let place = model.controls.iter().position(|control| Some(&control.symbol) == symbol.as_ref());
    place.ok_or_else(|| {
        let names: Vec<&str> = model.controls.iter().map(|control| control.symbol.name()).collect();
        Diagnostic::error(format!("`{typed}` is not a control")).choices(typed, &names)
    })
}
