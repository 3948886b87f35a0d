//! The terms of each equation as flows, and the populations that they join.

use costate_algebra::{Budget, Expr, Memo, Node};
use rustc_hash::FxHashMap;

use super::System;

/// A product of brackets with more pieces than this is left whole.
const PIECES: usize = 4096;

/// A term of an equation.
#[derive(Clone, Debug)]
pub(super) struct Term {
    pub written: Expr,
    /// The same, in states, with the brackets that hold states multiplied out.
    pub pieces: Vec<Expr>,
}

/// Every equation's terms, and where each flow leaves.
#[derive(Clone, Debug)]
pub(super) struct Flows {
    pub terms: Vec<Vec<Term>>,
    /// The states that lose each monomial, which has no number in front.
    losers: FxHashMap<Expr, Vec<usize>>,
    /// The sets of states between which individuals move.
    pub populations: Vec<Vec<usize>>,
    /// The index of each state's population.
    homes: Vec<usize>,
    /// Each piece with its constant definitions and brackets multiplied out.
    opened: FxHashMap<Expr, Vec<Expr>>,
}

impl Flows {
    pub fn of(system: &System) -> Self {
        let term =
            |written: Expr| Term { pieces: pieces(system, &system.in_states(&written)), written };
        let terms: Vec<Vec<Term>> = (0..system.states.len())
            .map(|place| {
                separate_losses(system, place, &system.rates[place]).into_iter().map(term).collect()
            })
            .collect();
        let mut sides: [FxHashMap<Expr, Vec<usize>>; 2] = Default::default();
        let (mut opened, mut memo) = (FxHashMap::default(), Memo::default());
        for (place, equation) in terms.iter().enumerate() {
            for piece in equation.iter().flat_map(|term| &term.pieces) {
                let parts: &Vec<Expr> = opened.entry(piece.clone()).or_insert_with(|| {
                    let mut expand =
                        |factor: &Expr| memo.get(factor, |f| system.definitions.expand(f));
                    let whole = Expr::product(piece.factors().iter().map(&mut expand));
                    distribute(&whole, &|sum| !system.moves(sum))
                });
                let side = &mut sides[usize::from(piece.has_minus_sign())];
                for monomial in monomials(piece, parts).filter(|_| system.moves(piece)) {
                    side.entry(monomial).or_default().push(place);
                }
            }
        }
        let [gainers, losers] = sides;
        let links = gainers.iter().flat_map(|(monomial, gaining)| {
            // Births in proportion to a state are not a flow out of it.
            let losing = losers.get(monomial).into_iter().flatten();
            losing.flat_map(move |&from| gaining.iter().map(move |&to| (from, to)))
        });
        let (populations, mut homes) = (components(terms.len(), links), vec![0; terms.len()]);
        for (home, members) in populations.iter().enumerate() {
            members.iter().for_each(|&place| homes[place] = home);
        }
        Self { terms, losers, populations, homes, opened }
    }

    /// The pieces of one state's equation.
    pub fn pieces_of(&self, place: usize) -> impl Iterator<Item = &Expr> + Clone {
        self.terms[place].iter().flat_map(|term| &term.pieces)
    }

    /// The states whose equations lose some of `piece`, which is one of an equation.
    pub fn losers_of(&self, piece: &Expr) -> Vec<usize> {
        let losers =
            monomials(piece, &self.opened[piece]).filter_map(|part| self.losers.get(&part));
        losers.flatten().copied().collect()
    }

    /// The index of a state's population.
    pub fn home(&self, place: usize) -> usize {
        self.homes[place]
    }

    pub fn population_of(&self, place: usize) -> &[usize] {
        &self.populations[self.homes[place]]
    }
}

/// The constant c, if `term` is the loss −c x of the state x at `place`.
pub(super) fn loss_rate(system: &System, place: usize, term: &Expr) -> Option<Expr> {
    let rate = -term / system.state(place);
    (term.has_minus_sign() && !system.moves(&rate)).then_some(rate)
}

/// The terms of `rate`, with brackets such as −(force + μ) S opened where they hide a plain loss.
fn separate_losses(system: &System, place: usize, rate: &Expr) -> Vec<Expr> {
    let opened = |term: &Expr| {
        let bracket =
            term.factors().iter().find(|factor| factor.is_sum() && system.moves(factor))?;
        let rest = term / bracket;
        let parts: Vec<Expr> =
            bracket.terms().iter().map(|part| times_in_place(term, bracket, part)).collect();
        let hides_a_loss = parts.iter().any(|part| loss_rate(system, place, part).is_some());
        (hides_a_loss || rest.is_constant())
            .then(|| parts.iter().flat_map(|p| separate_losses(system, place, p)).collect())
    };
    rate.terms()
        .iter()
        .flat_map(|term| opened(term).unwrap_or_else(|| vec![term.clone()]))
        .collect()
}

fn times_in_place(term: &Expr, bracket: &Expr, part: &Expr) -> Expr {
    Expr::product(
        term.factors().iter().map(|factor| if factor == bracket { part } else { factor }).cloned(),
    )
}

/// The terms of `expr` with the brackets that `opens` accepts multiplied out, unless too many.
pub(super) fn distribute(expr: &Expr, opens: &dyn Fn(&Expr) -> bool) -> Vec<Expr> {
    crate::readable::distribute(expr, opens, PIECES).as_ref().unwrap_or(expr).terms().to_vec()
}

/// A bracket such as 1 − exp(−a I) stays whole: only together do its terms vanish with I.
pub(super) fn pieces(system: &System, expr: &Expr) -> Vec<Expr> {
    let is_call = |factor: &Expr| matches!(factor.node(), Node::Call(..)) && system.moves(factor);
    let saturates = |sum: &Expr| {
        sum.terms().iter().any(|t| t.has_minus_sign() && t.factors().iter().any(is_call))
    };
    distribute(expr, &|sum| system.moves(sum) && !saturates(sum))
}

/// The `parts` of a piece that have its own sign, without their numbers.
fn monomials(piece: &Expr, parts: &[Expr]) -> impl Iterator<Item = Expr> {
    let same = parts.iter().filter(|part| part.has_minus_sign() == piece.has_minus_sign());
    same.map(|part| part.split_coefficient().1)
}

/// The sum of some equations with their flows cancelled. Constant brackets that survive whole
/// are opened too, so that like terms meet.
pub(super) fn total_rate(system: &System, flows: &Flows, members: &[usize]) -> Expr {
    let pieces = members.iter().flat_map(|&place| flows.pieces_of(place));
    let total = Expr::sum(pieces.flat_map(|piece| &flows.opened[piece]).cloned());
    // Terms such as μ S/N + μ I/N only cancel over a common denominator.
    let below = |term: &Expr| term.fraction().denominator.iter().any(|factor| system.moves(factor));
    let cancelled = total
        .terms()
        .iter()
        .any(below)
        .then(|| total.cancel(&[], Budget::terms(500)).ok())
        .flatten();
    cancelled.filter(|cancelled| cancelled.size() < total.size()).unwrap_or(total)
}

/// The connected components of a graph, each ascending, in the order of their first vertices.
pub(super) fn components(
    count: usize,
    links: impl IntoIterator<Item = (usize, usize)>,
) -> Vec<Vec<usize>> {
    let mut leader: Vec<usize> = (0..count).collect();
    let root = |leader: &mut [usize], mut place: usize| {
        while leader[place] != place {
            leader[place] = leader[leader[place]];
            place = leader[place];
        }
        place
    };
    for (from, to) in links {
        let (a, b) = (root(&mut leader, from), root(&mut leader, to));
        leader[a.max(b)] = a.min(b);
    }
    let mut groups = vec![Vec::new(); count];
    (0..count).for_each(|place| groups[root(&mut leader, place)].push(place));
    groups.retain(|group| !group.is_empty());
    groups
}
