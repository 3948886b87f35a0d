//! What may be missing from a claim: the parts of the truth, found by their values.

use costate_algebra::{Expr, Node, Symbol};
use costate_symbolic::readable::length;
use rustc_hash::FxHashSet;

use super::values::{Scene, TOLERANCE, Values};

/// The most products that are taken from one part of the truth.
const MOST_PRODUCTS: usize = 1500;
/// The longest term or factor that counts as a small mend, by [`length`].
const LONGEST: usize = 32;

pub(super) struct Entry {
    pub expr: Expr,
    pub values: Values,
    pub length: usize,
}

/// Entries in the order of the size of their first values.
pub(super) struct Pool(pub Vec<Entry>);

impl Pool {
    /// Every product of factors that a term of `sources` has, with its brackets opened or not, and
    /// whose names all pass `is_involved`.
    pub fn new(scene: &Scene, sources: &[Expr], is_involved: &dyn Fn(&Symbol) -> bool) -> Self {
        let mut gatherer =
            Gatherer { scene, is_involved, all: Vec::new(), seen: FxHashSet::default(), visits: 0 };
        for source in sources {
            gatherer.products(source);
        }
        [2, 3, 4].into_iter().for_each(|number| gatherer.keep(&Expr::integer(number)));
        gatherer.keep(&Expr::one());
        let entry = |expr: Expr| {
            let length = Some(length(&expr)).filter(|&length| length <= LONGEST)?;
            Some(Entry { values: scene.of(&expr), length, expr })
        };
        let mut entries: Vec<Entry> = gatherer.all.into_iter().filter_map(entry).collect();
        entries.retain(|entry| entry.values.is_finite() && entry.values.0[0] != 0.0);
        entries.sort_by(|a, b| a.values.0[0].abs().total_cmp(&b.values.0[0].abs()));
        Self(entries)
    }

    /// The shortest entry that is ±`values`, and whether it is the negative.
    pub fn find(&self, values: Values) -> Option<(&Entry, bool)> {
        let size = values.0[0].abs();
        let start =
            self.0.partition_point(|entry| entry.values.0[0].abs() < size * (1.0 - TOLERANCE));
        let near = self.0[start..]
            .iter()
            .take_while(|entry| entry.values.0[0].abs() <= size * (1.0 + TOLERANCE));
        let signed = near.map(|entry| (entry, (entry.values.0[0] < 0.0) != (values.0[0] < 0.0)));
        let same = signed.filter(|(entry, negative)| {
            entry.values.is_near(if *negative { -values } else { values })
        });
        same.min_by_key(|(entry, negative)| (entry.length, *negative))
    }
}

struct Gatherer<'g> {
    scene: &'g Scene<'g>,
    is_involved: &'g dyn Fn(&Symbol) -> bool,
    all: Vec<Expr>,
    seen: FxHashSet<Expr>,
    visits: usize,
}

impl Gatherer<'_> {
    fn keep(&mut self, expr: &Expr) {
        if self.all.len() < 4 * MOST_PRODUCTS && self.seen.insert(expr.clone()) {
            self.all.push(expr.clone());
        }
    }

    /// The products that `expr` offers to a product that it is a factor of. All are kept too.
    fn products(&mut self, expr: &Expr) -> Vec<Expr> {
        self.visits += 1;
        if self.visits > 4 * MOST_PRODUCTS || self.all.len() >= 4 * MOST_PRODUCTS {
            return Vec::new();
        }
        let mut found: Vec<Expr> = Vec::new();
        match expr.node() {
            Node::Number(_) if expr.as_integer() == Some(-1) => return found,
            Node::Number(_) if expr.has_minus_sign() => return self.products(&-expr),
            Node::Symbol(name) => {
                if let Some(body) = self.scene.facts.model.definitions.get(name) {
                    found = self.products(body);
                }
            }
            Node::Sum(terms) => found = terms.iter().flat_map(|term| self.products(term)).collect(),
            Node::Product(factors) => {
                for factor in factors {
                    let options = self.products(factor);
                    let longer = found
                        .iter()
                        .flat_map(|head| options.iter().map(move |option| head * option));
                    let longer: Vec<Expr> =
                        longer.take(MOST_PRODUCTS.saturating_sub(found.len())).collect();
                    found.extend(options.into_iter().chain(longer));
                }
            }
            Node::Power(base, exponent) if exponent.as_integer().is_some_and(|n| n.abs() > 1) => {
                self.products(base);
                found = self.products(&base.powi(if exponent.has_minus_sign() { -1 } else { 1 }));
            }
            _ => expr.node().children().for_each(|child| drop(self.products(child))),
        }
        if !matches!(expr.node(), Node::Product(_))
            && expr.size() <= LONGEST
            && expr.symbols().iter().all(self.is_involved)
        {
            found.push(expr.clone());
        }
        found.iter().for_each(|product| self.keep(product));
        found
    }
}
