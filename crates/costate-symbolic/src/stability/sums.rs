//! Named sums of constants, and the way back to their names from a multiplied-out polynomial.

use costate_algebra::{Expr, Rational, Symbol};
use rustc_hash::{FxHashMap, FxHashSet};

use super::tidy::bases_above;

/// Names with their sums written out.
#[derive(Clone, Debug, Default)]
pub(super) struct Sums {
    list: Vec<(Symbol, Expr)>,
    places: FxHashMap<Symbol, usize>,
    /// The places of the sums, each under one of its symbols that few others are under.
    by_symbol: FxHashMap<Option<Symbol>, Vec<usize>>,
    /// The symbols of all the sums.
    held: FxHashSet<Symbol>,
}

impl Sums {
    pub fn add(&mut self, name: Symbol, body: Expr) {
        let (symbols, place) = (body.symbols(), self.list.len());
        let keys = symbols.iter().cloned().map(Some);
        let key = keys.min_by_key(|key| self.by_symbol.get(key).map_or(0, Vec::len));
        self.by_symbol.entry(key.flatten()).or_default().push(place);
        self.held.extend(symbols);
        self.places.entry(name.clone()).or_insert(place);
        self.list.push((name, body));
    }

    pub fn get(&self, name: &Symbol) -> Option<&Expr> {
        self.places.get(name).map(|&place| &self.list[place].1)
    }

    /// Whether `symbol` names a sum or is in one.
    pub fn involves(&self, symbol: &Symbol) -> bool {
        self.places.contains_key(symbol) || self.held.contains(symbol)
    }

    /// Puts names back for the sums that a polynomial holds multiples of, the longest first.
    pub fn fold(&self, polynomial: &Expr) -> Expr {
        let present = polynomial.symbols();
        let fits = |&place: &usize| {
            let body = &self.list[place].1;
            (2..=polynomial.terms().len()).contains(&body.terms().len())
                && !body.has_symbol(&|symbol| !present.contains(symbol))
        };
        let keys = present.iter().cloned().map(Some).chain([None]);
        let filed = keys.filter_map(|key| self.by_symbol.get(&key)).flatten();
        let mut places: Vec<usize> = filed.copied().filter(fits).collect();
        places.sort_by_key(|&place| (std::cmp::Reverse(self.list[place].1.terms().len()), place));
        // The second pass finds the square of a sum.
        let sums = places.into_iter().flat_map(|place| [&self.list[place]; 2]);
        sums.fold(polynomial.clone(), |rest, (name, body)| fold_one(&rest, name, body))
    }
}

/// Replaces by m · `name` each m · `sum` that `polynomial` holds with nothing of the other sign left
/// over, where m is a monomial.
fn fold_one(polynomial: &Expr, name: &Symbol, sum: &Expr) -> Expr {
    let split = |term: &Expr| {
        let (number, monomial) = term.split_coefficient();
        (monomial, number.value().clone())
    };
    let terms: Vec<(Expr, Rational)> = polynomial.terms().iter().map(split).collect();
    let mut left: FxHashMap<Expr, Rational> = terms.iter().cloned().collect();
    let parts: Vec<(Expr, Rational)> = sum.terms().iter().map(split).collect();
    let needed = bases_above(&parts[0].0);
    let mut named: FxHashMap<Expr, Expr> = FxHashMap::default();
    for (term, _) in &terms {
        if left[term].is_zero()
            || !needed.iter().all(|base| {
                term.factors().iter().any(|f| f == base || f.base_and_exponent().0 == *base)
            })
        {
            continue;
        }
        let monomial = term / &parts[0].0;
        let ratio = |(part, number): &(Expr, Rational)| {
            let product = part * &monomial;
            let ratio = left.get(&product)?.clone() / number;
            Some((product, ratio))
        };
        let Some(ratios) = parts.iter().map(ratio).collect::<Option<Vec<_>>>() else { continue };
        let least = ratios
            .iter()
            .map(|(_, ratio)| ratio)
            .min_by(|a, b| a.cmp_abs(b))
            .cloned()
            .unwrap_or_default();
        if !least.is_zero()
            && ratios.iter().all(|(_, ratio)| ratio.cmp0() == least.cmp0())
            && monomial.fraction().denominator.is_empty()
        {
            for ((product, _), (_, number)) in ratios.into_iter().zip(&parts) {
                *left.entry(product).or_default() -= least.clone() * number;
            }
            named.insert(
                term.clone(),
                Expr::product([Expr::rational(least), monomial, name.into()]),
            );
        }
    }
    if named.is_empty() {
        return polynomial.clone();
    }
    Expr::sum(terms.iter().flat_map(|(term, _)| {
        named.get(term).cloned().into_iter().chain([Expr::rational(left[term].clone()) * term])
    }))
}
