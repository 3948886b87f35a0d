//! Which definitions rest on which names.

use costate_algebra::{Definitions, Symbol};
use rustc_hash::FxHashSet;

/// `names`, and the definitions that hold one of them, directly or through others.
pub(crate) fn resting_on(
    definitions: &Definitions,
    names: impl IntoIterator<Item = Symbol>,
) -> FxHashSet<Symbol> {
    let mut found: FxHashSet<Symbol> = names.into_iter().collect();
    for (name, body) in definitions.iter() {
        if body.has_symbol(&|symbol| found.contains(symbol)) {
            found.insert(name.clone());
        }
    }
    found
}

/// The definitions of `names`. Expanding with these leaves the others as names.
pub(crate) fn only(definitions: &Definitions, names: &FxHashSet<Symbol>) -> Definitions {
    let mut kept = Definitions::new();
    for (name, body) in definitions.iter().filter(|(name, _)| names.contains(name)) {
        kept.define(name.clone(), body.clone());
    }
    kept
}
