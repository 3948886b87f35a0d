//! Runs of letters, which may be one name or several glued together.

use std::ops::Range;

use crate::Span;

/// Letters, digits and subscripts without a space between them, spelt in ASCII: `β₁` and
/// `\beta_{1}` are both `beta_1`.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Word {
    spelling: String,
    /// The parts that no split may cut: each one's offset in the spelling, and its place.
    units: Vec<(usize, Span)>,
}

impl Word {
    /// The ASCII spelling.
    pub fn spelling(&self) -> &str {
        &self.spelling
    }

    /// Adds a letter, a digit or a subscript. Only a letter can start a name.
    pub(super) fn push(&mut self, text: &str, span: Span) {
        match self.units.last_mut() {
            Some((_, last)) if !text.starts_with(char::is_alphabetic) => *last = last.join(span),
            None => self.units = vec![(0, span)],
            _ => self.units.push((self.spelling.len(), span)),
        }
        self.spelling.push_str(text);
    }

    /// The number of places at which a name could start.
    pub(super) fn units(&self) -> usize {
        self.units.len()
    }

    /// The spelling of some of the units.
    pub(super) fn part(&self, units: Range<usize>) -> &str {
        let offset = |unit: usize| self.units.get(unit).map_or(self.spelling.len(), |unit| unit.0);
        &self.spelling[offset(units.start)..offset(units.end)]
    }

    pub(super) fn span(&self, units: Range<usize>) -> Span {
        self.units[units.start].1.join(self.units[units.end - 1].1)
    }

    /// The first letter and the rest, as in the `dS` of a derivative.
    pub fn split_first(&self) -> Option<(&str, Self, Span)> {
        let cut = self.units.get(1)?.0;
        let units = self.units[1..].iter().map(|&(offset, span)| (offset - cut, span)).collect();
        let rest = Self { spelling: self.spelling[cut..].to_owned(), units };
        Some((&self.spelling[..cut], rest, self.span(1..self.units())))
    }
}
