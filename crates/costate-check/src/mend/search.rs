//! The cheapest edits that make a claim true.
//!
//! Working down from the truth gives the value that each cell would need, and so every single edit
//! in one pass. For two edits, each plausible first one is followed by that pass.

use costate_algebra::{Expr, Symbol};
use costate_model::notation::Form;
use costate_symbolic::readable::length;

use super::pool::Pool;
use super::sheet::{Change, Edit, Role, Sheet};
use super::values::Values;

/// The cells that may be visited in looking for two edits.
const PAIR_WORK: usize = 600_000;

/// The longest missing factor that counts as a small mend, by `readable::length`.
const LONGEST_FACTOR: usize = 12;

/// Edits, and how unlikely they are as slips.
pub(super) type Priced = (f64, Vec<Edit>);

pub(super) struct Search<'s> {
    pub sheet: &'s Sheet<'s>,
    pub truth: Values,
    pub pool: &'s Pool,
    /// The names that may have been meant, with their values.
    pub names: &'s [(Symbol, Values)],
    /// Whether the claim's error depends on a name.
    pub is_involved: &'s dyn Fn(&Symbol) -> bool,
}

pub(super) fn cheapest<T>(options: impl IntoIterator<Item = (f64, T)>) -> Option<(f64, T)> {
    options.into_iter().min_by(|a, b| a.0.total_cmp(&b.0))
}

impl Search<'_> {
    pub fn is_mended(&self, edits: &[Edit]) -> bool {
        self.sheet.values(edits)[self.sheet.top()].is_near(self.truth)
    }

    /// The cheapest one edit, or one name changed throughout.
    pub fn single(&self) -> Option<Priced> {
        let shared = self.sheet.shared_needs(&self.sheet.values(&[]), self.truth);
        cheapest(self.one_more(&[], &shared).into_iter().chain(self.renaming()))
    }

    /// The cheapest edit that mends what `earlier` leave, with those.
    pub fn one_more(&self, earlier: &[Edit], shared: &[(usize, Values)]) -> Option<Priced> {
        let values = self.sheet.values(earlier);
        let needs = self.sheet.needs(earlier, &values, self.truth, shared);
        let mut best: Option<(f64, Edit)> = None;
        for (cell, need) in needs.into_iter().enumerate() {
            let Some(need) = need else { continue };
            let is_edited = |edit: &Edit| {
                edit.cell == cell && matches!(edit.change, Change::Drop | Change::Replace(..))
            };
            if earlier.iter().any(is_edited) {
                continue;
            }
            self.changes(cell, values[cell], need, &mut |change| {
                let edit = Edit { cell, change };
                let cost = self.cost(&edit);
                if best.as_ref().is_none_or(|(least, _)| cost < *least) {
                    best = Some((cost, edit));
                }
            });
        }
        let (cost, edit) = best?;
        Some((
            cost + earlier.iter().map(|edit| self.cost(edit)).sum::<f64>(),
            [earlier, &[edit]].concat(),
        ))
    }

    /// Offers each change that takes a cell from `value` to `need`.
    fn changes(&self, index: usize, value: Values, need: Values, offer: &mut dyn FnMut(Change)) {
        let cell = &self.sheet.cells[index];
        let is_term = matches!(cell.role, Role::Term | Role::Whole);
        if is_term && need.is_near(-value) {
            offer(Change::Negate);
        }
        if cell.role == Role::Term && (need + value).is_near(value)
            || cell.role == Role::Factor && need.is_near(Values::ONE)
        {
            offer(Change::Drop);
        }
        if cell.role == Role::Factor && need.is_near(Values::ONE / value) {
            offer(Change::Invert);
        }
        match &cell.tree.form {
            Form::Name(_) => {
                let same = self.names.iter().filter(|(_, values)| need.is_near(*values));
                same.for_each(|(name, values)| offer(Change::Replace(name.into(), *values)));
            }
            Form::Number(_) => {
                let number =
                    Expr::from_f64((need.0[0] * 1e4).round() / 1e4).filter(|_| need.0[0] >= 1e-4);
                number
                    .filter(|n| n.to_f64().is_some_and(|n| need.is_near(Values::all(n))))
                    .into_iter()
                    .for_each(|n| offer(Change::Replace(n, need)));
            }
            _ => {}
        }
        if is_term {
            for (ratio, power) in [(need / value, 1), (value / need, -1)] {
                if let Some((entry, false)) =
                    self.pool.find(ratio).filter(|(entry, _)| entry.length <= LONGEST_FACTOR)
                {
                    offer(Change::Times(entry.expr.powi(power), need / value));
                }
            }
        }
        if self.takes_terms(index)
            && !(need + value).is_near(value)
            && let Some((entry, negative)) = self.pool.find(need - value)
        {
            offer(Change::Plus(
                if negative { -&entry.expr } else { entry.expr.clone() },
                need - value,
            ));
        }
    }

    fn takes_terms(&self, index: usize) -> bool {
        let cell = &self.sheet.cells[index];
        cell.role == Role::Whole
            || cell.role == Role::Factor && matches!(cell.tree.form, Form::Name(_))
    }

    fn cost(&self, edit: &Edit) -> f64 {
        let cell = &self.sheet.cells[edit.cell];
        let size = |expr: &Expr| length(expr) as f64;
        let is_sum = matches!(&cell.tree.form, Form::Sum(terms) if terms.len() > 1);
        // Of two edits that are otherwise alike, the one in the shorter term is the more telling.
        let extent = 1e-4 * (cell.tree.span.end - cell.tree.span.start).min(200) as f64;
        extent
            + match &edit.change {
                Change::Negate => {
                    1.0 + 0.15 * f64::from(is_sum)
                        + 0.1 * f64::from(cell.role == Role::Whole && cell.parent.is_some())
                }
                Change::Drop if self.sheet.is_repeated(edit.cell) => 1.05,
                Change::Drop if cell.role == Role::Factor => 1.1,
                Change::Replace(..) => 1.2,
                Change::Drop => 1.22,
                Change::Invert => 1.3,
                Change::Times(factor, _) if factor.is_constant() => {
                    1.27 + 0.01 * f64::from(is_sum)
                        + 0.01 * f64::from(factor.as_integer().is_none())
                }
                Change::Times(factor, _) => {
                    let below = !factor.fraction().denominator.is_empty();
                    1.3 + 0.06 * size(factor) + 0.1 * f64::from(below) + 0.05 * f64::from(is_sum)
                }
                Change::Plus(term, _) => {
                    1.3 + 0.03 * size(term).min(6.0)
                        + 0.003 * size(term)
                        + if cell.role == Role::Whole { 0.05 * f64::from(!is_sum) } else { 0.3 }
                }
            }
    }

    /// One name for another, each time that it appears.
    fn renaming(&self) -> Option<Priced> {
        let cells = &self.sheet.cells;
        let name_at = |cell: usize| match &cells[cell].tree.form {
            Form::Name(name) if (self.is_involved)(name) => Some(name),
            _ => None,
        };
        let mut tried: Vec<&Symbol> = Vec::new();
        for name in (0..cells.len()).filter_map(name_at) {
            let places: Vec<usize> =
                (0..cells.len()).filter(|&cell| name_at(cell) == Some(name)).collect();
            if places.len() < 2
                || tried.contains(&name)
                || tried.len() * self.names.len() * cells.len() > PAIR_WORK
            {
                continue;
            }
            tried.push(name);
            for (other, values) in self.names {
                let edit =
                    |&cell: &usize| Edit { cell, change: Change::Replace(other.into(), *values) };
                let edits: Vec<Edit> = places.iter().map(edit).collect();
                if self.is_mended(&edits) {
                    return Some((1.6, edits));
                }
            }
        }
        None
    }

    /// The cheapest two edits that mend what `earlier` leave, with those.
    pub fn pair(&self, earlier: &[Edit]) -> Option<Priced> {
        let mut firsts: Vec<(f64, Edit)> =
            self.plausible().into_iter().map(|edit| (self.cost(&edit), edit)).collect();
        firsts.sort_by(|a, b| a.0.total_cmp(&b.0));
        firsts.truncate(PAIR_WORK / self.sheet.cells.len());
        let base: f64 = earlier.iter().map(|edit| self.cost(edit)).sum();
        let mut best: Option<Priced> = None;
        for (cost, first) in firsts {
            if best.as_ref().is_some_and(|(least, _)| base + 2.0 * cost > *least + 0.4) {
                break;
            }
            let found = self.one_more(&[earlier, &[first]].concat(), &[]);
            best = cheapest(
                best.into_iter().chain(found.filter(|(_, edits)| self.leaves_something(edits))),
            );
        }
        best
    }

    /// Whether the edits keep some of the claim, rather than strike it out and write the truth.
    fn leaves_something(&self, edits: &[Edit]) -> bool {
        let extent = |cell: usize| {
            self.sheet.cells[cell].tree.span.end - self.sheet.cells[cell].tree.span.start
        };
        let struck =
            edits.iter().filter(|edit| matches!(edit.change, Change::Drop | Change::Replace(..)));
        let added = edits.iter().map(|edit| match &edit.change {
            Change::Plus(part, _) | Change::Times(part, _) => length(part),
            _ => 0,
        });
        let names =
            self.sheet.cells.iter().filter(|cell| matches!(cell.tree.form, Form::Name(_))).count();
        let keeps =
            3 * struck.map(|edit| extent(edit.cell)).sum::<usize>() <= 2 * extent(self.sheet.top());
        let values = self.sheet.values(edits);
        let cancels = edits.iter().any(|edit| matches!(&edit.change, Change::Plus(_, term) if (values[edit.cell] + *term).is_near(*term)));
        !cancels
            && (keeps || self.sheet.formula.parts.len() > 1)
            && added.sum::<usize>() <= 2 * names + 6
    }

    /// The edits of cells that have a part in the claim's error.
    fn plausible(&self) -> Vec<Edit> {
        let cells = &self.sheet.cells;
        let mut involved: Vec<bool> = Vec::with_capacity(cells.len());
        let mut edits = Vec::new();
        let small = || {
            self.pool.0.iter().filter(|entry| entry.expr.factors().len() == 1 && entry.length <= 8)
        };
        for (index, cell) in cells.iter().enumerate() {
            involved.push(match &cell.tree.form {
                Form::Name(name) if cell.children.is_empty() => (self.is_involved)(name),
                Form::Sum(_) => cell.children.iter().any(|&child| involved[child]),
                _ => cell.children.iter().all(|&child| involved[child]),
            });
            let mut offer = |change| edits.push(Edit { cell: index, change });
            if cell.role == Role::Whole {
                for entry in &self.pool.0 {
                    offer(Change::Plus(entry.expr.clone(), entry.values));
                    offer(Change::Plus(-&entry.expr, -entry.values));
                }
            }
            if !involved[index] {
                continue;
            }
            if matches!(cell.role, Role::Term | Role::Whole) {
                offer(Change::Negate);
                small().for_each(|entry| offer(Change::Times(entry.expr.clone(), entry.values)));
            }
            if matches!(cell.role, Role::Term | Role::Factor) {
                offer(Change::Drop);
            }
            if matches!(cell.tree.form, Form::Name(_)) {
                let others = self.names.iter().filter(|(name, _)| (self.is_involved)(name));
                others.for_each(|(name, values)| offer(Change::Replace(name.into(), *values)));
            }
        }
        edits
    }
}
