//! Results kept for expressions that are met again.

use rustc_hash::FxHashMap;

use super::Expr;

/// What a function gave for each expression, to apply it once where a matrix repeats an entry.
pub struct Memo<T>(FxHashMap<usize, (Expr, T)>);

impl<T> Default for Memo<T> {
    fn default() -> Self {
        Self(FxHashMap::default())
    }
}

impl<T: Clone> Memo<T> {
    /// What `compute` gives for `expr`, or gave for a clone of it.
    pub fn get(&mut self, expr: &Expr, compute: impl FnOnce(&Expr) -> T) -> T {
        if !expr.is_shared() {
            return compute(expr);
        }
        self.0.entry(expr.address()).or_insert_with(|| (expr.clone(), compute(expr))).1.clone()
    }
}
