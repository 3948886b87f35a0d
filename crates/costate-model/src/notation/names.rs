//! The names that a formula may use, found by any of their spellings.

use std::borrow::Cow;

use costate_algebra::{Expr, Symbol};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Builtin, Slash, Token, parse};
use crate::{Diagnostic, Source, Span, limits, nearest};

/// The names that a formula may use.
#[derive(Clone, Debug, Default)]
pub struct Names {
    spellings: Vec<String>,
    /// The symbols by exact spelling, then without underscores, then without `var` as well.
    tables: [FxHashMap<String, Vec<Symbol>>; 3],
    varying: FxHashSet<Symbol>,
    instants: Vec<String>,
    /// The length of the longest spelling.
    longest: usize,
}

fn keys(spelling: &str) -> [Cow<'_, str>; 3] {
    let folded = |loose: &str| {
        let has_two_shapes = |rest: &str| {
            ["epsilon", "phi", "theta", "rho", "sigma"].iter().any(|l| rest.starts_with(l))
        };
        if loose.strip_prefix("var").is_some_and(has_two_shapes) { "var".len() } else { 0 }
    };
    if !spelling.contains('_') {
        return [spelling, spelling, &spelling[folded(spelling)..]].map(Cow::from);
    }
    let loose = spelling.replace('_', "");
    let loosest = loose[folded(&loose)..].to_owned();
    [spelling.into(), loose.into(), loosest.into()]
}

impl Names {
    /// Adds a name.
    pub fn declare(&mut self, symbol: &Symbol) {
        self.alias(symbol.name(), symbol);
    }

    /// Adds a way to spell a symbol.
    pub fn alias(&mut self, spelling: &str, symbol: &Symbol) {
        self.spellings.push(spelling.to_owned());
        self.longest = self.longest.max(spelling.len());
        for (table, key) in self.tables.iter_mut().zip(keys(spelling)) {
            let symbols = table.entry(key.into_owned()).or_default();
            if !symbols.contains(symbol) {
                symbols.push(symbol.clone());
            }
        }
    }

    /// Marks a name as a function of time, so that `S(0)` and `S(t - 1)` are not taken for products.
    pub fn mark_varying(&mut self, symbol: &Symbol) {
        self.varying.insert(symbol.clone());
    }

    /// Lets `instant` stand in brackets after a name and mean nothing more, as `t` does in `S(t)`.
    pub fn allow_instant(&mut self, instant: &str) {
        self.instants.push(instant.to_owned());
    }

    /// The symbols that an ASCII spelling may stand for. More than one means that it is ambiguous.
    pub fn find(&self, spelling: &str) -> &[Symbol] {
        let exact = self.tables[0].get(spelling);
        let loose =
            || self.tables.iter().zip(keys(spelling)).find_map(|(table, key)| table.get(&*key));
        exact.or_else(loose).map_or(&[], Vec::as_slice)
    }

    /// The most letters that a way to spell a name or a built-in can have.
    pub(super) fn reach(&self) -> usize {
        (self.longest + "var".len()).max("sqrt".len())
    }

    pub(super) fn varies(&self, symbol: &Symbol) -> bool {
        self.varying.contains(symbol)
    }

    pub(super) fn is_instant(&self, spelling: &str) -> bool {
        self.instants.iter().any(|instant| instant == spelling)
    }

    /// The error for a spelling that [`Names::find`] does not settle, without a place.
    pub fn unknown(&self, spelling: &str) -> Diagnostic {
        if let [first, second, ..] = self.find(spelling) {
            return two_readings(spelling, first.name(), second.name());
        }
        let error = Diagnostic::error(format!("`{spelling}` is not a name in this model"));
        let known = self.spellings.iter().map(String::as_str).chain(Builtin::NAMES.iter().copied());
        match nearest(spelling, known) {
            Some(near) => error.hint(format!("did you mean `{near}`?")),
            None => error,
        }
    }

    /// Reads the formula that `tokens` make at `span`. Errors and notes go to `remarks`.
    pub fn read(
        &self,
        source: &Source,
        tokens: &[Token],
        span: Span,
        remarks: &mut Vec<Diagnostic>,
    ) -> Option<Expr> {
        self.read_next(source, tokens, span, remarks, &mut 0)
    }

    /// As [`Self::read`], for one of many formulas, whose powers have so many `digits` together.
    /// Each step frees what the one before made, since a formula may fill a whole file.
    pub(crate) fn read_next(
        &self,
        source: &Source,
        tokens: impl AsRef<[Token]>,
        span: Span,
        remarks: &mut Vec<Diagnostic>,
        digits: &mut usize,
    ) -> Option<Expr> {
        let before = remarks.len();
        let named = self.resolve(source, tokens.as_ref(), remarks);
        drop(tokens);
        let resolved = !remarks[before..].iter().any(Diagnostic::is_error);
        let tree = parse(source, &named, span, Slash::Refuse);
        drop(named);
        let read = tree.and_then(|tree| {
            let expr = tree.value(source, digits)?;
            limits::check(&expr).map_err(|error| error.at(source, span))?;
            Ok(expr)
        });
        read.map_err(|error| remarks.push(error)).ok().filter(|_| resolved)
    }
}

pub(super) fn two_readings(typed: &str, first: &str, second: &str) -> Diagnostic {
    Diagnostic::error(format!("`{typed}` has two readings: `{first}` and `{second}`"))
        .hint("write the one that you mean")
}
