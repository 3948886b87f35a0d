//! Proofs that an expression keeps one sign for all admissible values of its symbols.
//!
//! A sum of terms of one sign needs no work. Any other sum is multiplied out, after each bounded
//! symbol has been written in one that is merely positive, such as p = x/(1 + x) for a share. If
//! the coefficients then agree in sign, so does the sum.

use std::sync::Arc;

use costate_algebra::{
    Budget, Definitions, Expr, Function, Node, Polynomial, Rational, Ring, Sign, Symbol,
};
use rustc_hash::{FxHashMap, FxHashSet};

use super::known::{Known, larger, power_sign};

/// The most terms that a proof may multiply out.
const TERMS: usize = 4000;
/// The points at which a sum is tried for both signs before it is multiplied out.
const DRAWS: u64 = 12;
/// The most bounded controls whose corners are tried for a strict sign.
const CORNERS: usize = 6;

/// The values that a symbol may take.
#[derive(Clone, Debug, PartialEq)]
pub(super) enum Range {
    Positive,
    NotNegative,
    /// Both ends included.
    Between(Rational, Rational),
    AboveOne,
    Any,
}

/// Why an expression keeps its sign, given that parameters are positive.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Grounds {
    /// Whether negative terms cancel once names and brackets are multiplied out.
    pub multiplied_out: bool,
    /// Whether it takes the conditions under which the equilibrium exists, such as R0 > 1.
    pub by_existence: bool,
    /// The shares and controls whose upper bounds are needed, each with its bound.
    pub bounds: Vec<(Expr, Expr)>,
}

impl Grounds {
    fn add(&mut self, other: Self) {
        self.multiplied_out |= other.multiplied_out;
        self.by_existence |= other.by_existence;
        for bound in other.bounds {
            if !self.bounds.contains(&bound) {
                self.bounds.push(bound);
            }
        }
    }
}

/// The ranges of the symbols. A symbol without one stands for its definition.
#[derive(Clone, Debug, Default)]
pub(super) struct Signs {
    ranges: Arc<FxHashMap<Symbol, Range>>,
    /// For each share, the positive parameters that sum to below 1 with it, and the rank of that set.
    shares: Arc<FxHashMap<Symbol, (usize, Vec<Symbol>)>>,
    sets_of_shares: usize,
    /// The signs of differences where the equilibrium at hand exists.
    given: Arc<FxHashMap<Expr, Known>>,
    proved: FxHashMap<Expr, (Known, Grounds)>,
    /// What no sign was found for, which any new assumption may change.
    open: FxHashMap<Expr, (Known, Grounds)>,
    /// The symbols that a proof has come down to.
    asked: FxHashSet<Symbol>,
}

impl Signs {
    pub fn assume(&mut self, symbol: Symbol, range: Range) {
        self.open.clear();
        if self.asked.contains(&symbol) {
            self.proved.retain(|expr, _| !expr.contains(&symbol));
        }
        Arc::make_mut(&mut self.ranges).insert(symbol, range);
    }

    pub fn assume_positive(&mut self, difference: Expr) {
        self.open.clear();
        let given = Arc::make_mut(&mut self.given);
        given.entry(difference.negate_terms()).or_insert(Known::Negative);
        given.entry(difference).or_insert(Known::Positive);
    }

    /// The same assumptions, without the proofs so far.
    fn afresh(&self) -> Self {
        let Self { ranges, shares, sets_of_shares, given, .. } = self;
        let (ranges, shares, given) = (ranges.clone(), shares.clone(), given.clone());
        Self { ranges, shares, sets_of_shares: *sets_of_shares, given, ..Self::default() }
    }

    /// `expr` without the `min`, `max`, `abs` and `sign` whose outcome is known, as in min(0, K).
    pub fn settle(&self, expr: &Expr, names: &Definitions) -> Expr {
        let mut signs = None;
        expr.transform(&mut |part| {
            let Node::Call(
                function @ (Function::Min | Function::Max | Function::Abs | Function::Sign),
                inside,
            ) = part.node()
            else {
                return part;
            };
            let gap = inside.get(1).map_or_else(|| inside[0].clone(), |second| &inside[0] - second);
            let sign = signs.get_or_insert_with(|| self.afresh()).prove(&gap, names).0;
            let unit = Expr::integer(if sign.is_not_negative() { 1 } else { -1 });
            match function {
                _ if sign == Known::Unknown => part,
                Function::Abs => unit * gap,
                Function::Sign if sign.is_strict() => unit,
                Function::Sign => part,
                _ => inside[usize::from(sign.is_not_negative() == (*function == Function::Min))]
                    .clone(),
            }
        })
    }

    pub fn range(&self, symbol: &Symbol) -> Option<&Range> {
        self.ranges.get(symbol)
    }

    /// Takes the sum of `parts` to be below 1, unless one of them is in a larger such sum.
    pub fn assume_shares(&mut self, parts: Vec<Symbol>) {
        let shares = Arc::make_mut(&mut self.shares);
        let others: Vec<_> = parts.iter().filter_map(|part| shares.get(part).cloned()).collect();
        if others.iter().all(|(_, set)| set.len() < parts.len()) {
            others.iter().flat_map(|(_, set)| set).for_each(|part| drop(shares.remove(part)));
            self.sets_of_shares += 1;
            shares.extend(parts.iter().map(|p| (p.clone(), (self.sets_of_shares, parts.clone()))));
        }
    }

    pub fn is_share(&self, symbol: &Symbol) -> bool {
        self.shares.contains_key(symbol)
    }

    /// Lets a symbol stand for its definition again.
    pub fn forget(&mut self, symbol: &Symbol) {
        if Arc::make_mut(&mut self.ranges).remove(symbol).is_some() {
            self.proved.clear();
            self.open.clear();
        }
    }

    /// An admissible value of an undefined symbol, the same for each `draw`.
    pub fn sample(&self, symbol: &Symbol, draw: u64) -> f64 {
        let seed =
            symbol.name().bytes().fold(draw, |seed, byte| seed.wrapping_mul(257) ^ u64::from(byte));
        let uniform = f64::from(fastrand::Rng::with_seed(seed).u32(50..950)) / 1000.0;
        let spread = if draw == 0 { uniform } else { 10f64.powf(4.0 * uniform - 2.0) };
        if let Some((_, set)) = self.shares.get(symbol) {
            return uniform / set.len() as f64;
        }
        match self.ranges.get(symbol) {
            Some(Range::Between(low, high)) => {
                low.to_f64() + uniform * (high.to_f64() - low.to_f64())
            }
            Some(Range::AboveOne) => 1.0 + spread,
            _ => spread,
        }
    }

    pub fn prove(&mut self, expr: &Expr, names: &Definitions) -> (Known, Grounds) {
        if let Some(known) = self.proved.get(expr).or_else(|| self.open.get(expr)) {
            return known.clone();
        }
        let mut grounds = Grounds::default();
        if let Some(&given) = self.given.get(expr) {
            grounds.by_existence = true;
            return (given, grounds);
        }
        self.asked.extend(expr.as_symbol().cloned());
        let mut sign = self.by_shape(expr, names, &mut grounds);
        if sign == Known::Unknown && expr.is_sum() {
            (sign, grounds) = self.by_expansion(expr, names).unwrap_or((sign, grounds));
        }
        let kept = if sign == Known::Unknown { &mut self.open } else { &mut self.proved };
        kept.insert(expr.clone(), (sign, grounds.clone()));
        (sign, grounds)
    }

    fn by_shape(&mut self, expr: &Expr, names: &Definitions, grounds: &mut Grounds) -> Known {
        if let Some(range) = expr.as_symbol().and_then(|symbol| self.ranges.get(symbol)) {
            return match range {
                Range::Positive | Range::AboveOne => Known::Positive,
                Range::NotNegative => Known::NotNegative,
                Range::Between(low, _) if low.is_positive() => Known::Positive,
                Range::Between(low, _) if low.is_zero() => Known::NotNegative,
                Range::Between(..) | Range::Any => Known::Unknown,
            };
        }
        let mut of = |part: &Expr| {
            let (sign, needed) = self.prove(part, names);
            grounds.add(needed);
            sign
        };
        match expr.node() {
            Node::Number(number) => Sign::from(number.value().cmp0()).into(),
            Node::Symbol(symbol) => names.get(symbol).map_or(Known::Unknown, of),
            Node::Pi | Node::Call(Function::Exp, _) => Known::Positive,
            Node::Sum(terms) => terms.iter().map(of).fold(Known::Zero, Known::plus),
            Node::Product(factors) => factors.iter().map(of).fold(Known::Positive, Known::times),
            Node::Power(base, exponent) => power_sign(of(base), exponent),
            Node::Call(Function::Abs, _) => Known::NotNegative,
            Node::Call(Function::Tanh | Function::Sign, inside) => of(&inside[0]),
            Node::Call(Function::Log, inside) => of(&(&inside[0] - Expr::one())),
            Node::Call(Function::Max, pair) => larger(of(&pair[0]), of(&pair[1])),
            Node::Call(Function::Min, pair) => {
                larger(of(&pair[0]).negated(), of(&pair[1]).negated()).negated()
            }
            Node::Call(..) | Node::Undefined(_) => Known::Unknown,
        }
    }

    /// `expr` in symbols that have ranges.
    fn written_out(&self, expr: &Expr, names: &Definitions) -> Expr {
        expr.substitute(|symbol| {
            let body = names.get(symbol).filter(|_| !self.ranges.contains_key(symbol))?;
            Some(self.written_out(body, names))
        })
    }

    fn by_expansion(&mut self, sum: &Expr, names: &Definitions) -> Option<(Known, Grounds)> {
        if let [one, other] = sum.terms()
            && one.is_one()
            && let Node::Call(Function::Exp, inside) = (-other).node()
        {
            // 1 − exp(x) has the sign of −x.
            return Some(self.prove(&-&inside[0], names));
        }
        let open = self.written_out(sum, names);
        let (mut is_above, mut is_below) = (false, false);
        for draw in 0..DRAWS {
            let value = open.evaluate(|symbol| self.sample(symbol, draw));
            (is_above, is_below) = (is_above || value > 1e-9, is_below || value < -1e-9);
            if is_above && is_below {
                return None;
            }
        }
        let symbols = open.symbols();
        let (mut bounds, mut stretched) = (Vec::new(), FxHashMap::default());
        let mut sets: Vec<_> =
            symbols.iter().filter_map(|symbol| self.shares.get(symbol)).collect();
        sets.sort();
        sets.dedup();
        for (_, set) in sets {
            let total = Expr::sum(set.iter().map(Expr::from));
            stretched.extend(
                set.iter().map(|part| (part.clone(), Expr::from(part) / (Expr::one() + &total))),
            );
            bounds.push((total, Expr::one()));
        }
        let mut shifted = FxHashMap::default();
        for symbol in &symbols {
            let x = Expr::from(symbol);
            match self.ranges.get(symbol) {
                Some(Range::AboveOne) => drop(shifted.insert(symbol.clone(), Expr::one() + x)),
                Some(Range::Between(low, high)) => {
                    let (low, high) = (Expr::decimal(low.clone()), Expr::decimal(high.clone()));
                    stretched.insert(symbol.clone(), (low + &high * &x) / (Expr::one() + &x));
                    bounds.push((x, high));
                }
                _ => {}
            }
        }
        let plain = open.substitute(|symbol| shifted.get(symbol).cloned());
        let (sign, bounds) = match self.by_coefficients(&plain, names, &FxHashMap::default()) {
            Some(sign) => (sign, Vec::new()),
            None if bounds.is_empty() => return None,
            None => (self.by_coefficients(&plain, names, &stretched)?, bounds),
        };
        let sign = if self.avoids_zero(&open) { sign } else { sign.weakened() };
        let multiplied_out = !sum.terms().iter().any(Expr::is_constant);
        Some((sign, Grounds { multiplied_out, by_existence: !shifted.is_empty(), bounds }))
    }

    /// The sign inside the ranges, if the coefficients above and below the bar each have one.
    fn by_coefficients(
        &mut self,
        expr: &Expr,
        names: &Definitions,
        stretched: &FxHashMap<Symbol, Expr>,
    ) -> Option<Known> {
        let expr = expr.substitute(|symbol| stretched.get(symbol).cloned());
        let ring = Ring::new(&[], [&expr], Budget::terms(TERMS));
        let usable = ring.variables().iter().all(|variable| {
            variable.as_symbol().is_some_and(|symbol| stretched.contains_key(symbol))
                || self.prove(variable, names).0.is_not_negative()
        });
        let fraction = usable.then(|| ring.fraction(&expr))?.ok()?;
        let sign =
            |polynomial: &Polynomial| polynomial.common_sign().map_or(Known::Unknown, Known::from);
        let sign = sign(fraction.numerator()).times(sign(fraction.denominator()));
        (sign != Known::Unknown).then_some(sign)
    }

    /// Whether an expression with coefficients of one sign is also non-zero on the edge of the
    /// ranges, which it is if it is so at each corner.
    fn avoids_zero(&self, expr: &Expr) -> bool {
        let ends = |symbol: &Symbol| match self.ranges.get(symbol)? {
            Range::Between(low, high) => Some([low, high].map(|end| Expr::rational(end.clone()))),
            _ => None,
        };
        let bounded: Vec<Symbol> =
            expr.symbols().into_iter().filter(|s| ends(s).is_some()).collect();
        bounded.len() <= CORNERS
            && (0..1usize << bounded.len()).all(|corner| {
                let value =
                    expr.substitute(|symbol| match bounded.iter().position(|s| s == symbol) {
                        Some(place) => ends(symbol).map(|ends| ends[corner >> place & 1].clone()),
                        None if self.ranges.get(symbol) == Some(&Range::NotNegative) => {
                            Some(Expr::zero())
                        }
                        None => Expr::from_f64(self.sample(symbol, 0)),
                    });
                value.to_f64().is_some_and(|value| value != 0.0)
            })
    }
}
