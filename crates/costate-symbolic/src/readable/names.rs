//! New names that clash with none of the user's.

use costate_algebra::{Definitions, Expr, Symbol};
use costate_model::Model;
use rustc_hash::{FxHashMap, FxHashSet};

/// The names in use. `k1` and `k_1` count as one, since they print alike.
#[derive(Clone, Debug, Default)]
pub struct Names {
    taken: FxHashSet<String>,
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
        self.taken.insert(symbol.name().replace('_', ""));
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
        let is_used = |stem: &str| {
            self.taken
                .iter()
                .any(|name| name.strip_prefix(stem).is_some_and(|n| n.parse::<u32>().is_ok()))
        };
        stems.iter().find(|stem| !is_used(stem)).or(stems.first()).unwrap_or(&"z")
    }

    /// Takes the first free name of `stem1`, `stem2` and so on.
    pub fn numbered(&mut self, stem: &str) -> Symbol {
        let name = (1..).map(|number| format!("{stem}{number}")).find(|name| self.is_free(name));
        self.take(&name.unwrap_or_default())
    }

    /// Names, as `stem1`, `stem2` and so on, each bracketed sum that `wanted` accepts and that the
    /// formulas hold more than once. The names go into the formulas, and into `abbreviations`.
    pub fn abbreviate_repeated_sums(
        &mut self,
        formulas: &mut [Expr],
        stem: &str,
        wanted: impl Fn(&Expr) -> bool,
        abbreviations: &mut Definitions,
    ) {
        let mut uses: FxHashMap<Expr, usize> = FxHashMap::default();
        let mut seen = FxHashSet::default();
        for formula in formulas.iter() {
            formula.visit(&mut |part| {
                let is_new = seen.insert(part.clone());
                for sum in part.node().children().filter(|child| is_new && child.is_sum()) {
                    *uses.entry(sum.clone()).or_default() += 1;
                }
                is_new
            });
        }
        let mut named: FxHashMap<Expr, Expr> =
            abbreviations.iter().map(|(name, body)| (body.clone(), name.into())).collect();
        for formula in formulas {
            *formula = formula.replace(&mut |part| {
                if !named.contains_key(part)
                    && uses.get(part).is_some_and(|&uses| uses > 1)
                    && wanted(part)
                {
                    let name = self.numbered(stem);
                    abbreviations.define(name.clone(), part.clone());
                    named.insert(part.clone(), name.into());
                }
                named.get(part).filter(|_| part.is_sum()).cloned()
            });
        }
    }

    fn take(&mut self, name: &str) -> Symbol {
        let symbol = Symbol::new(name);
        self.reserve(&symbol);
        symbol
    }
}
