//! Formulas without a model, whose names are whatever they use.

use costate_algebra::{Expr, Symbol};

use super::letters::is_greek_name;
use super::{Builtin, Kind, Names, Word, letters, lex};
use crate::{Diagnostic, Diagnostics, Source, limits};

/// Reads a formula in which nothing is declared, such as a polynomial in `variable`, and gives the
/// notes on how it was read.
///
/// Each word is a name, unless it ends in the variable (`ks`, `a1s`) or is made of names that also
/// stand alone in the formula.
///
/// ```
/// use costate_model::{Source, notation::read_free};
///
/// let (polynomial, _) = read_free(&Source::new("polynomial", "s³ + 2s² + ks + 1"), "s").unwrap();
/// assert_eq!(polynomial.to_string(), "s^3 + 2*s^2 + k*s + 1");
/// ```
///
/// # Errors
/// If the text is not a formula.
pub fn read_free(source: &Source, variable: &str) -> Result<(Expr, Vec<Diagnostic>), Diagnostics> {
    let tokens = lex(&letters(source, source.whole()));
    let mut words: Vec<&Word> = tokens
        .iter()
        .filter_map(|token| match &token.kind {
            Kind::Word(word) if Builtin::named(word.spelling()).is_none() => Some(word),
            _ => None,
        })
        .collect();
    if words.len() > limits::NAMES {
        return Err(limits::exceeded("the number of names", limits::NAMES).into());
    }
    words.sort_by_key(|word| word.units());
    let mut names = Names::default();
    names.declare(&Symbol::new(variable));
    for word in words {
        if names.splits(word, None).is_empty() && names.find(word.spelling()).is_empty() {
            let name = coefficient(word, variable);
            if names.find(name).is_empty() {
                names.declare(&Symbol::new(
                    &name.replace("varepsilon", "epsilon").replace("varphi", "phi"),
                ));
            }
        }
    }
    let mut remarks = Vec::new();
    match names.read(source, &tokens, source.whole(), &mut remarks) {
        Some(expr) => Ok((expr, remarks)),
        None => Err(remarks.into()),
    }
}

/// The word without the variable, where that is glued to a short name.
fn coefficient<'w>(word: &'w Word, variable: &str) -> &'w str {
    let units = word.units();
    let head = word.part(0..units - 1);
    let is_short =
        units <= 3 || is_greek_name(head) || head.ends_with(|c: char| c.is_ascii_digit());
    let is_glued = units > 1 && word.part(units - 1..units) == variable && word.spelling() != "eps";
    if is_glued && is_short { head } else { word.spelling() }
}
