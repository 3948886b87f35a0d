//! The Jacobian at a family of equilibria, and its characteristic polynomial in factors.

use costate_algebra::{Expr, Symbol, triangular_blocks};
use rustc_hash::FxHashMap;

use super::characteristic::{Blocks, Factors};
use super::conditions::{Factor, Tabulator};
use super::disease_free::DiseaseFree;
use super::families::Draft;
use super::flows::distribute;
use super::setting::Setting;
use super::shorthand::Shorthand;
use super::with_r0::{Levels, added_first, turn_sign};
use crate::matrices::mapped;

/// The most terms of a coefficient for which the entries' terms keep names of their own.
const SHORT: usize = 16;
/// The most terms of a coefficient in marks. One in constants may have twice as many.
const TERMS: usize = 90;
/// The longest Jacobian, and the longest coefficient, that is written in the constants alone.
const LONGEST: (usize, usize) = (220, 110);

/// The Jacobian at a family of equilibria, and what decides their stability.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Linearisation {
    /// The Jacobian.
    pub jacobian: Vec<Vec<Expr>>,
    /// The names introduced for it, each after those that it uses.
    pub abbreviations: Vec<(Symbol, Expr)>,
    /// The monic factors of the characteristic polynomial, of the lowest degree first.
    pub factors: Vec<Factor>,
    /// The states of each block of the Jacobian whose polynomial was past the budget.
    pub unfactored: Vec<Vec<Symbol>>,
}

/// What a linearisation needs besides its family.
pub(super) struct Ground<'a> {
    pub setting: &'a Setting,
    pub levels: &'a Levels,
    pub disease_free: Option<&'a DiseaseFree>,
    /// The Jacobian in states and definitions.
    pub general: &'a [Vec<Expr>],
    /// Whether the infected block at the disease-free state is known to have no negative entry off
    /// its diagonal.
    pub cooperative: bool,
}

pub(super) fn linearise(ground: &Ground<'_>, draft: &mut Draft) -> Option<Linearisation> {
    let first = draft.short.visible_count();
    let (jacobian, Factors { factors: raw, unfactored }) = match in_constants(ground, draft) {
        Some(found) => found,
        None => {
            let jacobian = at_marks(ground, draft)?;
            let (jacobian, blocks) = in_names(ground.setting, draft, jacobian);
            (jacobian, blocks.factors(&draft.short))
        }
    };
    let abbreviations = draft.short.abbreviations(first);
    let factors = Tabulator { ground, draft }.factors(raw);
    let names = |block: &Vec<usize>| {
        block.iter().map(|&i| ground.setting.system.states[i].clone()).collect()
    };
    let shown = |entry: &Expr| draft.short.show(&added_first(&turn_sign(entry)));
    Some(Linearisation {
        jacobian: mapped(&jacobian, shown),
        abbreviations,
        factors,
        unfactored: unfactored.iter().map(names).collect(),
    })
}

/// The Jacobian with `value` for each state, where `definition` stands for the definitions.
fn substituted(
    ground: &Ground<'_>,
    values: &[Expr],
    mut definition: impl FnMut(&Symbol) -> Option<Expr>,
) -> Option<Vec<Vec<Expr>>> {
    let setting = ground.setting;
    let mut at = |expr: &Expr| {
        expr.substitute(|symbol| {
            setting.system.place(symbol).map(|i| values[i].clone()).or_else(|| definition(symbol))
        })
    };
    let mut rows = mapped(ground.general, &mut at);
    // Where x′ = x h(x) and x is not zero, h is zero and drops out of the diagonal.
    for place in (0..rows.len()).filter(|&place| !values[place].is_zero()) {
        if let Some(per_head) = setting.per_capita(place).filter(|rate| setting.system.moves(rate))
        {
            let slope = per_head.derivative(&setting.system.states[place]);
            let terms = slope.terms().iter().map(|term| term * setting.system.state(place));
            rows[place][place] = at(&Expr::sum(terms));
        }
    }
    rows.iter().flatten().all(|entry| !entry.is_undefined()).then_some(rows)
}

fn at_marks(ground: &Ground<'_>, draft: &mut Draft) -> Option<Vec<Vec<Expr>>> {
    let setting = ground.setting;
    let Draft { short, stand_ins, principal, .. } = draft;
    if let Some(state) = ground.disease_free.filter(|_| *principal) {
        let mut is_defined = true;
        let rows = mapped(ground.general, |entry| {
            let there = state.at(setting, entry);
            is_defined &= !there.is_undefined();
            Expr::sum(there.terms().iter().map(|term| short.tidy(term)))
        });
        return is_defined.then_some(rows);
    }
    let mut marked: FxHashMap<Symbol, Expr> = FxHashMap::default();
    let used: Vec<Symbol> = ground.general.iter().flatten().flat_map(Expr::symbols).collect();
    for (name, body) in setting.definitions.iter() {
        let there = body.substitute(|s| {
            setting.system.place(s).map(|i| stand_ins[i].clone()).or_else(|| marked.get(s).cloned())
        });
        let stand_in = if there.depth() > 1 && used.contains(name) {
            let mark = setting
                .stars
                .get(name)
                .cloned()
                .unwrap_or_else(|| short.fresh(&format!("{name}_star")));
            short.signs.forget(&mark);
            short.name(mark, there)
        } else {
            there
        };
        marked.insert(name.clone(), stand_in);
    }
    substituted(ground, stand_ins, |symbol| marked.get(symbol).cloned())
}

/// The Jacobian and its factors with closed formulas put in for the states, if that stays short.
fn in_constants(ground: &Ground<'_>, draft: &mut Draft) -> Option<(Vec<Vec<Expr>>, Factors)> {
    let Draft { short, closed, family, .. } = draft;
    let closed = closed.as_ref()?;
    let setting = ground.setting;
    // One transmission rate gives way to R0 throughout, so that like terms still cancel.
    let pivot = ground.levels.pivot(&family.existence);
    let with_r0 = |expr: &Expr| {
        pivot.map_or_else(|| expr.clone(), |(constant, value)| expr.with(constant, value))
    };
    let values: Vec<Expr> = closed.iter().map(|value| short.tidy(&with_r0(value))).collect();
    if values.iter().any(|value| short.cost(value) > LONGEST.1) {
        return None;
    }
    let mut known: FxHashMap<Symbol, Expr> = FxHashMap::default();
    for (name, body) in setting.definitions.iter() {
        let there = body.substitute(|s| {
            setting.system.place(s).map(|i| values[i].clone()).or_else(|| known.get(s).cloned())
        });
        known.insert(name.clone(), short.tidy(&with_r0(&there)));
    }
    let mut jacobian = substituted(ground, &values, |symbol| known.get(symbol).cloned())?;
    let mut length = 0;
    for entry in jacobian.iter_mut().flatten().filter(|entry| !entry.is_zero()) {
        let terms: Vec<Expr> =
            entry.terms().iter().map(|term| short.tidy(&with_r0(term))).collect();
        let whole = short.tidy(&Expr::sum(terms.clone()));
        *entry = short.shortest(whole, [Expr::sum(terms)]);
        length += short.cost(entry);
        if length > LONGEST.0 || entry.is_undefined() {
            return None;
        }
    }
    let mut found = Blocks::of(setting, short, &jacobian, TERMS / 2).factors(short);
    for factor in &mut found.factors {
        factor.quotient = None;
        for coefficient in &mut factor.coefficients {
            *coefficient = short.tidy(coefficient);
            if short.cost(coefficient) > LONGEST.1 {
                return None;
            }
        }
    }
    found.unfactored.is_empty().then_some((jacobian, found))
}

/// The Jacobian in marks, with names for its long terms or, if the polynomial is still long, for
/// whole entries.
fn in_names(
    setting: &Setting,
    draft: &mut Draft,
    jacobian: Vec<Vec<Expr>>,
) -> (Vec<Vec<Expr>>, Blocks) {
    let blocks = || triangular_blocks(jacobian.len(), |i, j| !jacobian[i][j].is_zero());
    if draft.principal || blocks().iter().all(|block| block.len() < 3) {
        let blocks = Blocks::of(setting, &draft.short, &jacobian, 2 * TERMS);
        return (jacobian, blocks);
    }
    let marks: Vec<Symbol> = draft.family.marks.iter().flatten().cloned().collect();
    let has_minus = |sum: &Expr| sum.terms().iter().any(Expr::has_minus_sign);
    let attempt = |whole: bool| {
        let mut namer = Namer {
            short: draft.short.clone(),
            marks: &marks,
            stem: draft.short.taken.unused_stem(&["m", "j", "z", "y", "n"]),
            named: Vec::new(),
        };
        let mut entry = |entry: &Expr| match whole {
            true => namer.name(entry, 0),
            false => Expr::sum(
                distribute(entry, &has_minus)
                    .iter()
                    .map(|term| namer.name(term, 3))
                    .collect::<Vec<_>>(),
            ),
        };
        let named: Vec<Vec<Expr>> =
            jacobian.iter().map(|row| row.iter().map(&mut entry).collect()).collect();
        let blocks = Blocks::of(setting, &namer.short, &named, TERMS);
        (namer.short, named, blocks)
    };
    let mut best = attempt(false);
    let longest = |blocks: &Blocks| blocks.longest().unwrap_or(usize::MAX);
    if longest(&best.2) > SHORT {
        // Whole entries hide what cancels between them, so they must gain much.
        let whole = attempt(true);
        if longest(&whole.2).saturating_mul(3) / 2 < longest(&best.2) {
            best = whole;
        }
    }
    let (short, named, blocks) = best;
    draft.short = short;
    (named, blocks)
}

struct Namer<'a> {
    short: Shorthand,
    marks: &'a [Symbol],
    stem: &'static str,
    named: Vec<(Expr, Expr)>,
}

impl Namer<'_> {
    /// A name or its negative for `part`, if it holds a mark and is more than `size` nodes.
    fn name(&mut self, part: &Expr, size: usize) -> Expr {
        let negative = part.terms().iter().filter(|term| term.has_minus_sign()).count() * 2
            >= part.terms().len();
        let body = if negative { part.negate_terms() } else { part.clone() };
        let is_marked =
            |symbol: &Symbol| symbol.name().ends_with("_star") || self.marks.contains(symbol);
        if body.depth() == 1
            || self.short.show(&body).size() <= size
            || !body.symbols().iter().any(is_marked)
        {
            return part.clone();
        }
        if let Some((_, name)) = self.named.iter().find(|(other, _)| *other == body.negate_terms())
        {
            return if negative { name.clone() } else { -name };
        }
        let name =
            self.named.iter().find(|(other, _)| *other == body).map(|(_, name)| name.clone());
        let name = name.unwrap_or_else(|| {
            let mut terms: Vec<Expr> =
                body.terms().iter().map(|term| self.short.in_order(term)).collect();
            terms.sort_by_key(Expr::has_minus_sign);
            let symbol = self.short.taken.numbered(self.stem);
            let name = self.short.name(symbol, Expr::sum(terms));
            self.named.push((body, name.clone()));
            name
        });
        if negative { -name } else { name }
    }
}
