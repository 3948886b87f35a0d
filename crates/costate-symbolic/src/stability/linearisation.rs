//! The Jacobian at a family of equilibria, and its characteristic polynomial in factors.

use costate_algebra::{Budget, Expr, Rational, Ring, Symbol, Univariate, triangular_blocks};
use rustc_hash::FxHashMap;

use super::conditions::{Factor, Tabulator};
use super::disease_free::DiseaseFree;
use super::families::{Draft, Existence};
use super::setting::Setting;
use super::shorthand::Shorthand;
use super::tidy::READABLE;
use super::with_r0::{Levels, turn_sign};

/// The largest block of the Jacobian whose polynomial is worked out as formulas.
const BLOCK: usize = 10;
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

/// The coefficients after the leading 1 of a factor, and the states of its block.
pub(super) struct RawFactor {
    pub coefficients: Vec<Expr>,
    pub block: Vec<usize>,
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
    let (jacobian, (raw, unfactored)) = match in_constants(ground, draft) {
        Some(found) => found,
        None => {
            let mut jacobian = at_marks(ground, draft)?;
            if !draft.principal {
                name_long_terms(&mut draft.short, &draft.stand_ins, &mut jacobian);
            }
            let factors = factorise(&mut draft.short, &jacobian, READABLE);
            (jacobian, factors)
        }
    };
    let abbreviations = draft.short.abbreviations(first);
    let factors = Tabulator { ground, draft }.factors(raw);
    let names = |block: &Vec<usize>| {
        block.iter().map(|&i| ground.setting.system.states[i].clone()).collect()
    };
    let shown = |entry: &Expr| draft.short.show(&turn_sign(entry));
    Some(Linearisation {
        jacobian: jacobian.iter().map(|row| row.iter().map(shown).collect()).collect(),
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
    let mut rows: Vec<Vec<Expr>> = ground
        .general
        .iter()
        .map(|row| row.iter().map(|e| if e.is_zero() { e.clone() } else { at(e) }).collect())
        .collect();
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
        let at =
            |entry: &Expr| Some(state.at(setting, entry)).filter(|there| !there.is_undefined());
        let mut rows: Vec<Vec<Expr>> =
            ground.general.iter().map(|row| row.iter().map(at).collect()).collect::<Option<_>>()?;
        rows.iter_mut().flatten().for_each(|entry| {
            *entry =
                Expr::sum(entry.terms().iter().map(|term| short.tidy(term)).collect::<Vec<_>>())
        });
        return Some(rows);
    }
    let mut marked: FxHashMap<Symbol, Expr> = FxHashMap::default();
    let used: Vec<Symbol> = ground.general.iter().flatten().flat_map(Expr::symbols).collect();
    for (name, body) in setting.definitions.iter() {
        let there = body.substitute(|s| {
            setting.system.place(s).map(|i| stand_ins[i].clone()).or_else(|| marked.get(s).cloned())
        });
        let stand_in = if there.depth() > 1 && used.contains(name) {
            let mark = short.fresh(&format!("{name}_star"));
            short.name(mark, there)
        } else {
            there
        };
        marked.insert(name.clone(), stand_in);
    }
    substituted(ground, stand_ins, |symbol| marked.get(symbol).cloned())
}

type Factors = (Vec<RawFactor>, Vec<Vec<usize>>);

/// The Jacobian and its factors with closed formulas put in for the states, if that stays short.
fn in_constants(ground: &Ground<'_>, draft: &mut Draft) -> Option<(Vec<Vec<Expr>>, Factors)> {
    let Draft { short, closed, family, .. } = draft;
    let closed = closed.as_ref()?;
    let setting = ground.setting;
    // One transmission rate gives way to R0 throughout, so that like terms still cancel.
    let level =
        ground.levels.levels.iter().find(
            |level| matches!(&family.existence, Existence::AboveOne(n) if *n == level.number),
        );
    let pivot = level.filter(|level| level.is_power).and_then(|level| level.pivots.first());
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
    let (mut factors, unfactored) = factorise(short, &jacobian, READABLE / 4);
    for coefficient in factors.iter_mut().flat_map(|factor| &mut factor.coefficients) {
        *coefficient = short.tidy(coefficient);
        if short.cost(coefficient) > LONGEST.1 {
            return None;
        }
    }
    unfactored.is_empty().then_some((jacobian, (factors, unfactored)))
}

/// Names the terms that hold marks, in blocks large enough for them to recur in products.
fn name_long_terms(short: &mut Shorthand, marks: &[Expr], jacobian: &mut [Vec<Expr>]) {
    let blocks = triangular_blocks(jacobian.len(), |i, j| !jacobian[i][j].is_zero());
    if blocks.iter().all(|block| block.len() < 3) {
        return;
    }
    let stem = short.taken.unused_stem(&["m", "j", "z", "y", "n"]);
    let mut named: Vec<(Expr, Expr)> = Vec::new();
    for entry in jacobian.iter_mut().flatten().filter(|entry| !entry.is_zero()) {
        let terms = entry.terms().iter().map(|term| {
            let size = if term.has_minus_sign() { -term } else { term.clone() };
            let is_marked = |s: &Symbol| s.name().ends_with("_star") || marks.contains(&s.into());
            if short.show(&size).size() <= 3 || !size.symbols().iter().any(is_marked) {
                return term.clone();
            }
            let name = named
                .iter()
                .find(|(body, _)| *body == size)
                .map(|(_, name)| name.clone())
                .unwrap_or_else(|| {
                    let symbol = short.fresh(&format!("{stem}{}", named.len() + 1));
                    let name = short.name(symbol, short.in_order(&size));
                    named.push((size, name.clone()));
                    name
                });
            if term.has_minus_sign() { -name } else { name }
        });
        *entry = Expr::sum(terms.collect::<Vec<_>>());
    }
}

/// The irreducible factors of each block's polynomial, and the blocks that were past the budget.
fn factorise(short: &mut Shorthand, jacobian: &[Vec<Expr>], terms: usize) -> Factors {
    let (mut factors, mut unfactored) = (Vec::new(), Vec::new());
    for mut block in triangular_blocks(jacobian.len(), |i, j| !jacobian[i][j].is_zero()) {
        block.sort_unstable();
        match characteristic(short, jacobian, &block, terms) {
            Some(whole) => {
                let parts = split(short, whole).into_iter();
                factors.extend(
                    parts.map(|coefficients| RawFactor { coefficients, block: block.clone() }),
                );
            }
            None => unfactored.push(block),
        }
    }
    factors.sort_by_key(|factor| (factor.coefficients.len(), factor.block[0]));
    (factors, unfactored)
}

fn characteristic(
    short: &Shorthand,
    jacobian: &[Vec<Expr>],
    block: &[usize],
    terms: usize,
) -> Option<Vec<Expr>> {
    if let [only] = block {
        return Some(vec![jacobian[*only][*only].negate_terms()]);
    }
    if block.len() > BLOCK {
        return None;
    }
    let rows: Vec<Vec<Expr>> =
        block.iter().map(|&i| block.iter().map(|&j| jacobian[i][j].clone()).collect()).collect();
    let ring =
        Ring::new(&short.order(rows.iter().flatten()), rows.iter().flatten(), Budget::terms(terms));
    let coefficients = ring.matrix(&rows).ok()?.characteristic().ok()?;
    let short_enough =
        coefficients.iter().all(|coefficient| coefficient.numerator().term_count() <= terms / 8);
    short_enough
        .then(|| coefficients[1..].iter().map(|coefficient| coefficient.to_expr()).collect())
}

/// The irreducible factors of a monic polynomial. Names may hide a factor, so their number is first
/// read from the polynomial at one point, and names are then opened until that many appear.
fn split(short: &Shorthand, whole: Vec<Expr>) -> Vec<Vec<Expr>> {
    let expected =
        if whole.len() == 1 { 1 } else { factor_count(short, &whole).unwrap_or(usize::MAX) };
    let mut best = vec![whole.clone()];
    let s = Symbol::new("#s");
    let powers = (0..whole.len() as i64).rev().map(|power| Expr::from(&s).powi(power));
    let polynomial = Expr::from(&s).powi(whole.len() as i64)
        + Expr::sum(whole.iter().zip(powers).map(|(c, power)| c * power));
    for form in
        [polynomial.clone(), short.opened(&polynomial), short.opened(&short.in_sums(&polynomial))]
    {
        if best.len() >= expected {
            break;
        }
        if let Some(factors) =
            monic_factors(short, &form, &s).filter(|factors| factors.len() > best.len())
        {
            best = factors;
        }
    }
    best
}

fn factor_count(short: &Shorthand, whole: &[Expr]) -> Option<usize> {
    let drawn = |symbol: &Symbol| Expr::from_f64((short.signs.sample(symbol, 5) * 1e6).round());
    let number =
        |c: &Expr| short.opened(&short.in_sums(c)).substitute(drawn).as_rational().cloned();
    let coefficients: Vec<Rational> =
        whole.iter().rev().map(number).chain([Some(1.into())]).collect::<Option<_>>()?;
    Some(
        Univariate::new(&coefficients)
            .factors()
            .ok()?
            .iter()
            .map(|(_, times)| *times as usize)
            .sum(),
    )
}

fn monic_factors(short: &Shorthand, polynomial: &Expr, s: &Symbol) -> Option<Vec<Vec<Expr>>> {
    let ring = Ring::new(&short.order([polynomial]), [polynomial], Budget::terms(4 * READABLE));
    let variable = ring.index(s)?;
    let mut found = Vec::new();
    for (factor, times) in ring.fraction(polynomial).ok()?.numerator().factors().ok()?.powers {
        let mut coefficients = factor.coefficients(variable);
        let leading = coefficients.pop()?.to_expr();
        let monic: Vec<Expr> = coefficients.iter().rev().map(|c| c.to_expr() / &leading).collect();
        found.extend(std::iter::repeat_n(monic, times as usize).filter(|monic| !monic.is_empty()));
    }
    Some(found)
}
