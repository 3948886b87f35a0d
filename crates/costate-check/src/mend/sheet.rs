//! A formula as a list of cells with their values at a few points, so that a change is quick to try.

use std::cell::OnceCell;

use costate_algebra::Function::{Exp, Log};
use costate_algebra::{Expr, Symbol};
use costate_model::notation::{Builtin, Form, Tree};
use rustc_hash::FxHashMap;

use super::values::{Scene, Values};
use crate::formula::Formula;

/// How a cell stands in its parent.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    /// All of a formula, a bracket, an argument or a part of a fraction.
    Whole,
    Term,
    Factor,
    /// The base of a power.
    Base,
    Exponent,
}

pub(super) struct Cell<'s> {
    pub tree: &'s Tree,
    pub part: usize,
    pub role: Role,
    /// The parent, and the place among its children.
    pub parent: Option<(usize, usize)>,
    /// The cells that it is made of. For an abbreviation, that is the top of its definition.
    pub children: Vec<usize>,
    /// How many cells use it. Only the top of an abbreviation can have several.
    pub uses: usize,
    leaf: Values,
}

/// What can be done to a cell.
#[derive(Clone)]
pub(super) enum Change {
    Negate,
    Invert,
    Drop,
    Replace(Expr, Values),
    Times(Expr, Values),
    Plus(Expr, Values),
}

#[derive(Clone)]
pub(super) struct Edit {
    pub cell: usize,
    pub change: Change,
}

/// The cells, each after its children. The last is the whole formula.
pub(super) struct Sheet<'s> {
    pub formula: &'s Formula,
    pub cells: Vec<Cell<'s>>,
    /// The values before any edit.
    written: OnceCell<Vec<Values>>,
}

impl<'s> Sheet<'s> {
    pub fn new(formula: &'s Formula, scene: &Scene) -> Self {
        let mut sheet = Self { formula, cells: Vec::new(), written: OnceCell::new() };
        let mut tops: FxHashMap<&Symbol, usize> = FxHashMap::default();
        for (index, part) in formula.parts.iter().enumerate() {
            let top = sheet.add(&part.reading.tree, index, Role::Whole, &tops, scene);
            tops.extend(part.name.as_ref().map(|name| (name, top)));
        }
        sheet
    }

    fn add(
        &mut self,
        tree: &'s Tree,
        part: usize,
        role: Role,
        tops: &FxHashMap<&Symbol, usize>,
        scene: &Scene,
    ) -> usize {
        let role_of = |place: usize| match tree.form {
            Form::Sum(_) => Role::Term,
            Form::Product(_) => Role::Factor,
            Form::Power(..) if place == 0 => Role::Base,
            Form::Power(..) => Role::Exponent,
            _ => Role::Whole,
        };
        let inside = tree.children().into_iter().enumerate();
        let mut children: Vec<usize> = inside
            .map(|(place, child)| self.add(child, part, role_of(place), tops, scene))
            .collect();
        let index = self.cells.len();
        children
            .iter()
            .enumerate()
            .for_each(|(place, &child)| self.cells[child].parent = Some((index, place)));
        let mut leaf = Values::ZERO;
        match &tree.form {
            Form::Name(name) if tops.contains_key(name) => children.push(tops[name]),
            Form::Name(name) => leaf = scene.of_name(name, self.formula),
            Form::Number(numeral) => leaf = Values::all(numeral.value.to_f64()),
            Form::Pi => leaf = Values::all(std::f64::consts::PI),
            Form::Euler => leaf = Values::all(std::f64::consts::E),
            _ => {}
        }
        children.iter().for_each(|&child| self.cells[child].uses += 1);
        self.cells.push(Cell { tree, part, role, parent: None, children, uses: 0, leaf });
        index
    }

    pub fn top(&self) -> usize {
        self.cells.len() - 1
    }

    /// Whether a cell is subtracted, or divides.
    pub fn is_opposed(&self, cell: usize) -> bool {
        self.cells[cell].parent.is_some_and(|(parent, place)| match &self.cells[parent].tree.form {
            Form::Sum(terms) => terms[place].negative,
            Form::Product(factors) => factors[place].divides,
            _ => false,
        })
    }

    /// Whether a term or a factor has a twin beside it.
    pub fn is_repeated(&self, cell: usize) -> bool {
        let written = self.written.get_or_init(|| self.values(&[]));
        let siblings =
            self.cells[cell].parent.map_or(&[][..], |(parent, _)| &self.cells[parent].children);
        let is_twin = |&other: &usize| {
            other != cell
                && self.is_opposed(other) == self.is_opposed(cell)
                && written[other].is_near(written[cell])
        };
        siblings.iter().any(is_twin)
    }

    /// The value of every cell, after `edits`.
    pub fn values(&self, edits: &[Edit]) -> Vec<Values> {
        let mut values: Vec<Values> = Vec::with_capacity(self.cells.len());
        for (index, cell) in self.cells.iter().enumerate() {
            let own = edits.iter().filter(|edit| edit.cell == index);
            let value = own.fold(self.combine(index, &values), |value, edit| match &edit.change {
                Change::Negate => -value,
                Change::Invert => Values::ONE / value,
                Change::Drop if cell.role == Role::Term => Values::ZERO,
                Change::Drop => Values::ONE,
                Change::Replace(_, other) => *other,
                Change::Times(_, factor) => value * *factor,
                Change::Plus(_, term) => value + *term,
            });
            values.push(value);
        }
        values
    }

    /// The value of a cell, from those of its children.
    pub fn combine(&self, index: usize, values: &[Values]) -> Values {
        let cell = &self.cells[index];
        let child = |place: usize| values[cell.children[place]];
        match &cell.tree.form {
            _ if cell.children.is_empty() => cell.leaf,
            Form::Sum(terms) => {
                (terms.iter().enumerate()).fold(Values::ZERO, |sum, (place, term)| {
                    if term.negative { sum - child(place) } else { sum + child(place) }
                })
            }
            Form::Product(factors) => {
                (factors.iter().enumerate()).fold(Values::ONE, |all, (place, f)| {
                    if f.divides { all / child(place) } else { all * child(place) }
                })
            }
            Form::Fraction(..) => child(0) / child(1),
            Form::Power(..) => child(0).zip(child(1), f64::powf),
            Form::Call(Builtin::Sqrt, _) => child(0).map(f64::sqrt),
            Form::Call(Builtin::Plain(function), arguments) if arguments.len() == 1 => {
                child(0).map(|x| function.apply(x, 0.0))
            }
            Form::Call(Builtin::Plain(function), arguments) => (1..arguments.len())
                .fold(child(0), |best, place| best.zip(child(place), |a, b| function.apply(a, b))),
            _ => child(0),
        }
    }

    /// For each cell, the value that it alone would have to take for the whole to be `truth`.
    pub fn needs(
        &self,
        edits: &[Edit],
        values: &[Values],
        truth: Values,
        shared: &[(usize, Values)],
    ) -> Vec<Option<Values>> {
        let mut needs: Vec<Option<Values>> = vec![None; self.cells.len()];
        needs[self.top()] = Some(truth);
        shared.iter().for_each(|&(cell, need)| needs[cell] = Some(need));
        for index in (0..self.cells.len()).rev() {
            let undo = |need: Values, edit: &Edit| match &edit.change {
                Change::Negate => Some(-need),
                Change::Times(_, factor) => Some(need / *factor),
                Change::Plus(_, term) => Some(need - *term),
                _ => None,
            };
            let mut own = edits.iter().rev().filter(|edit| edit.cell == index);
            let Some(need) = needs[index].and_then(|need| own.try_fold(need, undo)) else {
                continue;
            };
            let value = self.combine(index, values);
            for (place, &child) in self.cells[index].children.iter().enumerate() {
                if self.cells[child].uses == 1 {
                    needs[child] = self
                        .need_of_child(index, place, values, value, need)
                        .filter(Values::is_finite);
                }
            }
        }
        needs
    }

    fn need_of_child(
        &self,
        index: usize,
        place: usize,
        values: &[Values],
        value: Values,
        need: Values,
    ) -> Option<Values> {
        let cell = &self.cells[index];
        let (own, opposed) = (values[cell.children[place]], self.is_opposed(cell.children[place]));
        Some(match &cell.tree.form {
            Form::Sum(_) if opposed => own - (need - value),
            Form::Sum(_) => own + (need - value),
            Form::Product(_) if opposed => own * value / need,
            Form::Product(factors) => {
                let others = (0..factors.len()).filter(|&other| other != place);
                others.fold(need, |need, other| match factors[other].divides {
                    true => need * values[cell.children[other]],
                    false => need / values[cell.children[other]],
                })
            }
            Form::Fraction(..) if place == 0 => need * values[cell.children[1]],
            Form::Fraction(..) => values[cell.children[0]] / need,
            Form::Power(..) if place == 0 => {
                own * (need / value).zip(values[cell.children[1]], |ratio, n| ratio.powf(1.0 / n))
            }
            Form::Power(..) => {
                need.map(|x| x.abs().ln()) / values[cell.children[0]].map(|x| x.abs().ln())
            }
            Form::Call(Builtin::Sqrt, _) => need * need.map(f64::abs),
            Form::Call(Builtin::Plain(Exp), _) => need.map(f64::ln),
            Form::Call(Builtin::Plain(Log), _) => need.map(f64::exp),
            Form::Call(..) => return None,
            _ => need,
        })
    }

    /// What each abbreviation that is used more than once would have to be, by the secant method.
    pub fn shared_needs(&self, values: &[Values], truth: Values) -> Vec<(usize, Values)> {
        const STEPS: usize = 30;
        let solve = |cell: usize| {
            let miss = |x: Values| {
                self.values(&[Edit { cell, change: Change::Replace(Expr::zero(), x) }])[self.top()]
                    - truth
            };
            let mut last = (values[cell], values[self.top()] - truth);
            let mut x = values[cell] * Values::all(1.01);
            for _ in 0..STEPS {
                let missed = miss(x);
                let step = (missed * (x - last.0) / (missed - last.1))
                    .map(|step| if step.is_finite() { step } else { 0.0 });
                last = (x, missed);
                x = x - step;
            }
            (miss(x) + truth).is_near(truth).then_some((cell, x))
        };
        (0..self.cells.len()).filter(|&cell| self.cells[cell].uses > 1).filter_map(solve).collect()
    }

    /// The exact value after `edits`.
    pub fn edited(&self, edits: &[Edit]) -> Expr {
        self.formula.value_with(&mut |_, tree, value| {
            let own = edits.iter().filter(|edit| std::ptr::eq(self.cells[edit.cell].tree, tree));
            own.fold(value, |value, edit| match &edit.change {
                Change::Negate => -value,
                Change::Invert => value.recip(),
                Change::Drop => Expr::integer((self.cells[edit.cell].role != Role::Term).into()),
                Change::Replace(other, _) => other.clone(),
                Change::Times(factor, _) => value * factor,
                Change::Plus(term, _) => value + term,
            })
        })
    }
}

impl Edit {
    /// The same edit at other points.
    pub fn revalued(&self, value: &dyn Fn(&Expr) -> Values) -> Self {
        let mut edit = self.clone();
        if let Change::Replace(expr, values)
        | Change::Times(expr, values)
        | Change::Plus(expr, values) = &mut edit.change
        {
            *values = value(expr);
        }
        edit
    }
}
