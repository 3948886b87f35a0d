//! Edits, told as slips and as changes to the user's text.

use costate_algebra::Expr;
use costate_model::Span;
use costate_model::notation::{Bracket, Form, Kind, Tree};

use super::brackets::Regrouping;
use super::notation::{Notation, Patch};
use super::sheet::{Change, Edit, Role, Sheet};
use crate::formula::{Formula, as_written};
use crate::{Slip, SlipKind};

fn at(offset: usize) -> Span {
    Span::new(offset, offset)
}

/// Puts text on both sides of a place, with or without brackets around the place.
fn around(span: Span, before: String, after: String, bracketed: bool) -> Vec<Patch> {
    match bracketed {
        true => vec![(at(span.start), before + "("), (at(span.end), format!("){after}"))],
        false => vec![(at(span.start), before), (at(span.end), after)],
    }
}

/// Puts a factor into `tree`, which `is_extended` if another edit adds a term to it.
fn multiplied(tree: &Tree, factor: &Expr, is_extended: bool, notation: &Notation) -> Vec<Patch> {
    let (span, fraction) = (tree.span, factor.fraction());
    let (above, below) = (Expr::product(fraction.numerator), Expr::product(fraction.denominator));
    let before =
        if above.is_one() { String::new() } else { notation.write_factor(&above) + notation.times };
    let after = match below.factors().len() {
        0 => String::new(),
        1 => format!("/{}", notation.write_factor(&below)),
        _ => format!("/({})", notation.write(&below)),
    };
    match &tree.form {
        _ if is_extended => around(span, before, after, true),
        Form::Product(factors)
            if matches!(factors[0].tree.form, Form::Number(_)) && !factors[1].divides =>
        {
            vec![(at(factors[1].tree.span.start), before), (at(span.end), after)]
        }
        Form::Number(one) if one.value == 1 => vec![(span, notation.write(factor))],
        Form::Number(_) => {
            vec![(at(span.end), format!("{}{}", notation.times, notation.write_factor(factor)))]
        }
        form => around(span, before, after, matches!(form, Form::Sum(_))),
    }
}

impl Sheet<'_> {
    /// Where the sign of a term is, if it has one.
    fn sign_of(&self, cell: usize) -> Option<Span> {
        let (parent, place) = self.cells[cell].parent?;
        let Form::Sum(terms) = &self.cells[parent].tree.form else { return None };
        terms[place].sign
    }

    pub fn slip(&self, edit: &Edit) -> Slip {
        let cell = &self.cells[edit.cell];
        let mut term = as_written(cell.tree);
        let is_repeated = || self.is_repeated(edit.cell);
        let (kind, mend) = match (&edit.change, cell.role) {
            (Change::Negate, _) => (SlipKind::Sign, None),
            (Change::Invert, _) => (SlipKind::Inverted, None),
            (Change::Drop, Role::Term) => {
                (if is_repeated() { SlipKind::DoubledTerm } else { SlipKind::ExtraTerm }, None)
            }
            (Change::Drop, _) => {
                (if is_repeated() { SlipKind::DoubledFactor } else { SlipKind::ExtraFactor }, None)
            }
            (Change::Replace(other, _), _) if other.is_constant() => {
                (SlipKind::Number, Some(other.clone()))
            }
            (Change::Replace(other, _), _) => (SlipKind::Name, Some(other.clone())),
            (Change::Times(factor, _), _) => (SlipKind::MissingFactor, Some(factor.clone())),
            (Change::Plus(missing, _), _) => (SlipKind::MissingTerm, Some(missing.clone())),
        };
        let mut span = cell.tree.span;
        if matches!(kind, SlipKind::Sign | SlipKind::ExtraTerm | SlipKind::DoubledTerm) {
            span = self.sign_of(edit.cell).map_or(span, |sign| sign.join(span));
            term = if self.is_opposed(edit.cell) { -term } else { term };
        }
        Slip { kind, span, term, mend }
    }

    /// The changes to the text for one of `all` edits.
    pub fn patches(&self, edit: &Edit, all: &[Edit], notation: &Notation) -> Vec<Patch> {
        let cell = &self.cells[edit.cell];
        let span = cell.tree.span;
        let mut earlier = all.iter().take_while(|other| !std::ptr::eq(*other, edit));
        let is_extended = earlier
            .any(|other| other.cell == edit.cell && matches!(other.change, Change::Plus(..)));
        let is_sum = is_extended || matches!(cell.tree.form, Form::Sum(_));
        match &edit.change {
            Change::Negate => match (self.sign_of(edit.cell), cell.parent) {
                (Some(sign), Some((_, 0))) if self.is_opposed(edit.cell) => {
                    vec![(sign, String::new())]
                }
                (Some(sign), _) => vec![(
                    sign,
                    if self.is_opposed(edit.cell) { "+" } else { notation.minus }.to_owned(),
                )],
                _ => around(span, notation.minus.to_owned(), String::new(), is_sum),
            },
            Change::Invert => vec![(at(span.end), "^(-1)".to_owned())],
            Change::Drop => vec![self.removal(edit.cell)],
            Change::Replace(other, _) => vec![(span, notation.write(other))],
            Change::Times(factor, _) => multiplied(cell.tree, factor, is_extended, notation),
            Change::Plus(term, _) if as_written(cell.tree).is_zero() => {
                vec![(span, notation.write(term))]
            }
            Change::Plus(term, _) => {
                let (sign, size) = if term.has_minus_sign() {
                    (notation.minus, -term)
                } else {
                    ("+", term.clone())
                };
                let added = format!(" {sign} {}", notation.write_factor(&size));
                match cell.role {
                    Role::Whole => vec![(at(span.end), added)],
                    _ => vec![(at(span.start), "(".to_owned()), (at(span.end), added + ")")],
                }
            }
        }
    }

    /// Takes out a term with its sign, or a factor with the sign before it.
    fn removal(&self, index: usize) -> Patch {
        let cell = &self.cells[index];
        let span = cell.tree.span;
        let Some((parent, place)) = cell.parent else { return (span, "0".to_owned()) };
        let siblings = &self.cells[parent].children;
        match (place.checked_sub(1), siblings.get(place + 1)) {
            (Some(before), next) => {
                let is_tight = cell.role == Role::Factor
                    && next.is_some_and(|&next| {
                        self.cells[next].tree.span.start == span.end && !self.is_opposed(next)
                    });
                (
                    Span::new(self.cells[siblings[before]].tree.span.end, span.end),
                    if is_tight { " " } else { "" }.to_owned(),
                )
            }
            (None, Some(&next)) if !self.is_opposed(next) => (
                Span::new(self.cells[parent].tree.span.start, self.cells[next].tree.span.start),
                String::new(),
            ),
            (None, Some(_)) if cell.role == Role::Factor => (span, "1".to_owned()),
            (None, next) => (
                self.sign_of(index).map_or(span, |sign| sign.join(span)),
                if next.is_some() { "" } else { "0" }.to_owned(),
            ),
        }
    }
}

impl Regrouping {
    /// The slip, told by the smallest part of the formula that holds it, before and after.
    pub fn slip(&self, before: &Formula, after: &Formula) -> Slip {
        let span = self.span();
        let around = |formula: &Formula| {
            let mut tree = &formula.parts[self.part].reading.tree;
            while let Some(child) = tree
                .children()
                .into_iter()
                .find(|child| child.span.start < span.start && span.end < child.span.end)
            {
                tree = child;
            }
            let touches = |place: Span| place.start <= span.end && span.start <= place.end;
            match &tree.form {
                Form::Sum(terms) => {
                    Expr::sum(terms.iter().filter(|term| touches(term.tree.span)).map(|term| {
                        if term.negative { -as_written(&term.tree) } else { as_written(&term.tree) }
                    }))
                }
                _ => as_written(tree),
            }
        };
        Slip { kind: SlipKind::Bracket, span, term: around(before), mend: Some(around(after)) }
    }

    pub fn patches(&self, source: &costate_model::Source) -> Vec<Patch> {
        let moved = self.removed.first().map(|&span| source.slice(span));
        let added = self.added.iter().map(|(token, _)| {
            let plain = if token.kind == Kind::Open(Bracket::Round) { "(" } else { ")" };
            (token.span, moved.unwrap_or(plain).to_owned())
        });
        self.removed
            .iter()
            .map(|&span| (span, " ".repeat(usize::from(source.slice(span).len() > 1))))
            .chain(added)
            .collect()
    }
}
