//! How an ASCII name is split into a letter, subscripts and a mark.

use std::borrow::Cow;

use costate_algebra::Symbol;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::Model;
use crate::greek::{LETTERS, SECOND_SHAPES};

/// What stands for a usual capital, such as H for the Hamiltonian, in a model that declares it.
const SCRIPT_LETTERS: &[(&str, &str, char)] = &[
    ("calF", "mathcal{F}", 'ℱ'),
    ("calH", "mathcal{H}", 'ℋ'),
    ("calJ", "mathcal{J}", '𝒥'),
    ("calK", "mathcal{K}", '𝒦'),
    ("calL", "mathcal{L}", 'ℒ'),
    ("calR", "mathcal{R}", 'ℛ'),
    ("calV", "mathcal{V}", '𝒱'),
];

/// How to print names so that those of one model stay apart.
///
/// `beta1` prints as β₁, `lambda_S_H` as λ with the subscript S_H, `S_star` as S* and `S_zero` as
/// S⁰, and `calH` as ℋ. Where a model declares both `beta1` and `beta_1`, each prints as it was typed.
#[derive(Clone, Debug, Default)]
pub struct Spelling {
    as_typed: FxHashSet<Symbol>,
    second_shapes: Vec<(&'static str, char)>,
}

/// A name, ready to print.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Spelt<'n> {
    /// The letter, then each subscript.
    pub parts: Vec<Part<'n>>,
    pub mark: Option<Mark>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Part<'n> {
    /// A letter outside ASCII, with its LaTeX command.
    Letter(&'static str, char),
    Latin(&'n str),
    Digits(&'n str),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Mark {
    Star,
    Zero,
}

impl Spelling {
    /// The spelling that keeps this model's names apart.
    pub fn of(model: &Model) -> Self {
        Self::of_names(model.declared())
    }

    /// The spelling that keeps these names apart.
    pub fn of_names<'a>(names: impl IntoIterator<Item = &'a Symbol>) -> Self {
        let mut spelling = Self::default();
        let mut first_with: FxHashMap<Spelt, &Symbol> = FxHashMap::default();
        let mut letters = FxHashSet::default();
        for name in names {
            let spelt = Self::default().spell(name);
            letters.extend(spelt.parts.iter().filter_map(|part| match part {
                Part::Letter(name, _) => Some(*name),
                _ => None,
            }));
            if let Some(other) = first_with.insert(spelt, name).filter(|other| *other != name) {
                spelling.as_typed.extend([other.clone(), name.clone()]);
            }
        }
        let has_both =
            |name: &str| letters.contains(name) && letters.contains(&*format!("var{name}"));
        spelling.second_shapes =
            SECOND_SHAPES.iter().copied().filter(|(name, _)| has_both(name)).collect();
        spelling
    }

    pub(super) fn spell<'n>(&self, symbol: &'n Symbol) -> Spelt<'n> {
        let name = symbol.name();
        let mut parts = Vec::new();
        if self.as_typed.contains(symbol) {
            return Spelt { parts: vec![Part::Latin(name)], mark: None };
        }
        if !name.is_empty() && name.bytes().all(|byte| byte != b'_') {
            self.push_parts(name, &mut parts);
            return Spelt { parts, mark: None };
        }
        if name.split('_').any(str::is_empty) {
            return Spelt { parts: vec![Part::Latin(name)], mark: None };
        }
        let (name, mark) = match name.rsplit_once('_') {
            Some((stem, "star")) => (stem, Some(Mark::Star)),
            Some((stem, "zero")) => (stem, Some(Mark::Zero)),
            _ => (name, None),
        };
        name.split('_').for_each(|word| self.push_parts(word, &mut parts));
        // A phrase such as `birth_rate` has no subscript.
        let is_word = |(word, part): (&str, &Part)| word.len() > 2 && *part == Part::Latin(word);
        if name.split('_').zip(&parts).all(is_word) {
            parts = vec![Part::Latin(name)];
        }
        Spelt { parts, mark }
    }

    fn push_parts<'n>(&self, word: &'n str, parts: &mut Vec<Part<'n>>) {
        if let Some(&(_, command, letter)) = SCRIPT_LETTERS.iter().find(|(name, ..)| *name == word)
        {
            return parts.push(Part::Letter(command, letter));
        }
        let letters = word.trim_end_matches(|c: char| c.is_ascii_digit());
        // `betaH` is β with the subscript H.
        let capital = letters.char_indices().skip(1).find(|(_, c)| c.is_ascii_uppercase());
        let (head, tail) = letters.split_at(capital.map_or(letters.len(), |(place, _)| place));
        match self.greek(head) {
            Some(letter) if tail.len() <= 2 => {
                parts.push(letter);
                parts.extend((!tail.is_empty()).then_some(Part::Latin(tail)));
            }
            _ => parts.extend((!letters.is_empty()).then_some(Part::Latin(letters))),
        }
        let digits = &word[letters.len()..];
        parts.extend((!digits.is_empty()).then_some(Part::Digits(digits)));
    }

    fn greek(&self, word: &str) -> Option<Part<'static>> {
        if word.len() < 2 {
            return None;
        }
        let (name, letter) =
            self.second_shapes.iter().chain(LETTERS).find(|(name, _)| *name == word)?;
        Some(Part::Letter(name, *letter))
    }
}

impl<'n> Part<'n> {
    pub(super) fn plain(self) -> Cow<'n, str> {
        match self {
            Self::Letter(_, letter) => letter.to_string().into(),
            Self::Latin(text) | Self::Digits(text) => text.into(),
        }
    }

    /// Whether it has several characters.
    pub(super) fn is_long(self) -> bool {
        matches!(self, Self::Latin(text) | Self::Digits(text) if text.chars().nth(1).is_some())
    }
}

impl Spelt<'_> {
    /// Whether it starts with several Latin letters, which need a gap from their neighbours.
    pub(super) fn is_word(&self) -> bool {
        matches!(self.parts.first(), Some(Part::Latin(text)) if text.len() > 1)
    }
}
