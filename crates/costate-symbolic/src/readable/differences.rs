//! Sums of costates times rates, gathered into differences.
//!
//! What leaves one compartment enters another, so most rates appear twice, with opposite signs.
//! A rate is matched with its partners whole if it has any, and otherwise term by term.

use costate_algebra::Expr;
use rustc_hash::FxHashMap;

use super::gather::{gather, grouped};
use super::signs::{positive_first, tidy_signs};

/// Past this many rates without an exact partner, no other partners are looked for.
const MOST_UNMATCHED: usize = 60;
/// How many levels of brackets are opened in search of partners.
const ROUNDS: usize = 3;

/// `scale · rate · weights[owner]`, where the rate has no number before it.
#[derive(Clone)]
struct Share {
    owner: usize,
    scale: Expr,
    rate: Expr,
}

/// Σ `rate · weights[index]` over `parts`, written as `(λ_S − λ_E) β I + μ λ_S`.
///
/// A factor that `is_fraction` accepts may stand inside a difference, as in `(λ_S − p λ_E) β I`.
pub fn weighted_sum(
    parts: &[(usize, Expr)],
    weights: &[Expr],
    is_fraction: &dyn Fn(&Expr) -> bool,
) -> Expr {
    let shares = shares(parts, is_fraction);
    let mut flows: Vec<(Expr, Vec<Expr>)> = Vec::new();
    let mut places: FxHashMap<Expr, usize> = FxHashMap::default();
    for group in match_partners(&shares, is_fraction) {
        let (weight, rate) = flow(&group, weights);
        match (places.get(&weight), places.get(&weight.negate_terms())) {
            (Some(&place), _) => flows[place].1.push(rate),
            (_, Some(&place)) => flows[place].1.push(-rate),
            _ => {
                places.insert(weight.clone(), flows.len());
                flows.push((weight, vec![rate]));
            }
        }
    }
    flows.sort_by_key(|(weight, _)| !weight.is_sum());
    Expr::sum(flows.into_iter().map(|(weight, rates)| {
        let rate = gather(&Expr::sum(rates.iter().map(|rate| constants_first(rate, is_fraction))));
        tidy_signs(&if weight.is_sum() { weight * rate } else { rate * weight })
    }))
}

/// The `parts` in groups that share a rate, with brackets opened where that finds partners.
pub(crate) fn partners(
    parts: &[(usize, Expr)],
    is_fraction: &dyn Fn(&Expr) -> bool,
) -> Vec<Vec<(usize, Expr)>> {
    let terms = |group: Vec<&Share>| {
        group.iter().map(|share| (share.owner, &share.scale * &share.rate)).collect()
    };
    match_partners(&shares(parts, is_fraction), is_fraction).into_iter().map(terms).collect()
}

fn shares(parts: &[(usize, Expr)], is_fraction: &dyn Fn(&Expr) -> bool) -> Vec<Share> {
    let parts = parts.iter().filter(|(_, rate)| !rate.is_zero());
    let whole = parts.map(|(owner, rate)| Share::new(*owner, rate)).collect();
    (0..ROUNDS).fold(whole, |shares, _| open_brackets(shares, is_fraction))
}

impl Share {
    fn new(owner: usize, term: &Expr) -> Self {
        let (_, rate) = term.split_coefficient();
        let scale = term.factors().first().filter(|first| first.as_rational().is_some());
        Self { owner, scale: scale.cloned().unwrap_or_else(Expr::one), rate }
    }

    /// Whether `other` is another owner's share of this very rate, or of a fraction of it.
    fn feeds(&self, other: &Self, is_fraction: &dyn Fn(&Expr) -> bool) -> bool {
        let (mine, theirs) = (self.rate.factors(), other.rate.factors());
        self.owner != other.owner
            && (!mine.is_empty() || theirs.is_empty())
            && mine.iter().all(|factor| theirs.contains(factor))
            && theirs.iter().all(|factor| mine.contains(factor) || is_fraction(factor))
    }

    /// The ways to multiply out one bracket. A complement such as `(1 − p)` is never opened.
    fn openings(&self) -> Vec<Vec<Self>> {
        let factors = self.rate.factors();
        let can_open = |sum: &Expr| sum.is_sum() && !sum.terms().iter().any(Expr::is_constant);
        let open = |place: usize| {
            let with = |term: &Expr| {
                [&factors[..place], &[&self.scale * term], &factors[place + 1..]].concat()
            };
            factors[place]
                .terms()
                .iter()
                .map(|term| Self::new(self.owner, &Expr::product(with(term))))
                .collect()
        };
        (0..factors.len()).filter(|&place| can_open(&factors[place])).map(open).collect()
    }
}

/// The shares of each rate, in the order in which the rates first appear.
fn by_rate(shares: &[Share]) -> Vec<Vec<usize>> {
    let groups = grouped(shares.iter().map(|share| share.rate.clone()).zip(0..));
    groups.into_iter().map(|(_, places)| places).collect()
}

/// Opens one bracket of each rate that has no partner whole, but has one for some term.
fn open_brackets(shares: Vec<Share>, is_fraction: &dyn Fn(&Expr) -> bool) -> Vec<Share> {
    let alone: Vec<usize> =
        by_rate(&shares).into_iter().filter(|group| group.len() == 1).flatten().collect();
    if alone.len() > MOST_UNMATCHED {
        return shares;
    }
    let related = |a: &Share, b: &Share| a.feeds(b, is_fraction) || b.feeds(a, is_fraction);
    let unmatched =
        alone.iter().filter(|&&a| !alone.iter().any(|&b| related(&shares[a], &shares[b])));
    let openings: Vec<(usize, Vec<Vec<Share>>)> =
        unmatched.map(|&index| (index, shares[index].openings())).collect();
    let pieces = openings.iter().flat_map(|(_, ways)| ways).flatten();
    let partners: Vec<&Share> = alone.iter().map(|&index| &shares[index]).chain(pieces).collect();
    let finds_a_partner = |way: &&Vec<Share>| {
        way.len() <= MOST_UNMATCHED
            && way.iter().any(|piece| partners.iter().any(|other| related(piece, other)))
    };
    let opened = |index: usize| {
        openings.iter().find(|(place, _)| *place == index)?.1.iter().find(finds_a_partner)
    };
    (0..shares.len())
        .flat_map(|index| opened(index).cloned().unwrap_or_else(|| vec![shares[index].clone()]))
        .collect()
}

/// Groups the shares into flows. The first share of a flow has the rate that the others hold.
fn match_partners<'a>(
    shares: &'a [Share],
    is_fraction: &dyn Fn(&Expr) -> bool,
) -> Vec<Vec<&'a Share>> {
    let groups = by_rate(shares).into_iter();
    let mut groups: Vec<Vec<&Share>> =
        groups.map(|group| group.into_iter().map(|index| &shares[index]).collect()).collect();
    let mut alone: Vec<usize> =
        (0..groups.len()).filter(|&place| groups[place].len() == 1).collect();
    if alone.len() <= MOST_UNMATCHED {
        // The longest rates go first, so that each joins a source that is still whole.
        alone.sort_by_key(|&place| std::cmp::Reverse(groups[place][0].rate.factors().len()));
        for (turn, &part) in alone.iter().enumerate() {
            let [share] = groups[part][..] else { continue };
            if let Some(&source) = alone[turn + 1..]
                .iter()
                .find(|&&source| groups[source][0].feeds(share, is_fraction))
            {
                groups[part].clear();
                groups[source].push(share);
            }
        }
    }
    groups.retain(|group| !group.is_empty());
    groups
}

/// A flow as a weight, such as `λ_S − p λ_E`, and a rate.
fn flow(group: &[&Share], weights: &[Expr]) -> (Expr, Expr) {
    let Share { scale, rate, .. } = group[0];
    let size = |scale: &Expr| if scale.has_minus_sign() { -scale } else { scale.clone() };
    let is_uniform = group.iter().all(|share| size(&share.scale) == size(scale));
    let whole = if is_uniform { scale * rate } else { rate.clone() };
    let mut ordered = group.to_vec();
    ordered.sort_by_key(|share| share.owner);
    let terms =
        ordered.iter().map(|share| &share.scale * &share.rate / &whole * &weights[share.owner]);
    (positive_first(&Expr::sum(terms)), whole)
}

/// `β σ S` for `β S σ`, which is where differentiating `β S (A + σ C)` leaves the σ.
fn constants_first(rate: &Expr, is_constant: &dyn Fn(&Expr) -> bool) -> Expr {
    let mut factors = rate.factors().to_vec();
    for names in factors.chunk_by_mut(|a, b| a.as_symbol().is_some() && b.as_symbol().is_some()) {
        names.sort_by_cached_key(|name| !is_constant(name));
    }
    Expr::product(factors)
}
