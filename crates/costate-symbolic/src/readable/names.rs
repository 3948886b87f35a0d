//! New names that clash with none of the user's.

use costate_algebra::Symbol;
use costate_model::Model;
use rustc_hash::{FxHashMap, FxHashSet};

/// The names in use. `k1` and `k_1` count as one, since they print alike.
#[derive(Clone, Debug, Default)]
pub struct Names {
    taken: FxHashSet<String>,
    /// What stands before a number in a name.
    stems: FxHashSet<String>,
    /// For each stem, a number below which none is free.
    next: FxHashMap<String, usize>,
}

impl Names {
    /// The model's names, and time's.
    pub fn of(model: &Model) -> Self {
        let mut names = Self::default();
        model.declared().chain([&model.time.symbol]).for_each(|symbol| names.reserve(symbol));
        names
    }

    /// Marks a name as in use.
    pub fn reserve(&mut self, symbol: &Symbol) {
        let name = symbol.name().replace('_', "");
        let letters = name.trim_end_matches(|letter: char| letter.is_ascii_digit()).len();
        for end in (letters..name.len()).filter(|&end| name[end..].parse::<u32>().is_ok()) {
            if !self.stems.contains(&name[..end]) {
                self.stems.insert(name[..end].to_owned());
            }
        }
        self.taken.insert(name);
    }

    /// Whether nothing in use prints like `name`.
    pub fn is_free(&self, name: &str) -> bool {
        !self.taken.contains(&name.replace('_', ""))
    }

    /// Takes the first free name of `wishes`, or else the first wish with a number after it.
    pub fn claim(&mut self, wishes: &[&str]) -> Symbol {
        match wishes.iter().find(|wish| self.is_free(wish)) {
            Some(wish) => self.take(wish),
            None => self.numbered(&format!("{}_", wishes.first().unwrap_or(&"z"))),
        }
    }

    /// Takes a capital letter, or its script form (ℋ for H) if the model uses the letter.
    pub fn capital(&mut self, letter: &str) -> Symbol {
        self.claim(&[letter, &format!("cal{letter}")])
    }

    /// The first of `stems` that starts no numbered name in use, so that `k` is passed over in a
    /// model that has `k2`. Failing that, the first.
    pub fn unused_stem<'a>(&self, stems: &[&'a str]) -> &'a str {
        stems.iter().find(|stem| !self.stems.contains(**stem)).or(stems.first()).unwrap_or(&"z")
    }

    /// Takes the first free name of `stem1`, `stem2` and so on.
    pub fn numbered(&mut self, stem: &str) -> Symbol {
        let mut number = self.next.get(stem).copied().unwrap_or(1);
        while !self.is_free(&format!("{stem}{number}")) {
            number += 1;
        }
        self.next.insert(stem.to_owned(), number + 1);
        self.take(&format!("{stem}{number}"))
    }

    fn take(&mut self, name: &str) -> Symbol {
        let symbol = Symbol::new(name);
        self.reserve(&symbol);
        symbol
    }
}
