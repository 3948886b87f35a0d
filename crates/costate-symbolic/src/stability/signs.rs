//! Proofs that an expression keeps one sign for all admissible values of its symbols.
//!
//! A sum of terms of one sign needs no work. Any other sum is multiplied out, after each bounded
//! symbol has been written in one that is merely positive, such as p = x/(1 + x) for a share. If
//! the coefficients then agree in sign, so does the sum.

use costate_algebra::{
    Budget, Definitions, Expr, Function, Node, Polynomial, Rational, Ring, Symbol,
};
use rustc_hash::FxHashMap;

/// The most terms that a proof may multiply out.
const TERMS: usize = 4000;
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

/// What is known of a sign.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Known {
    Positive,
    NotNegative,
    Zero,
    NotPositive,
    Negative,
    Unknown,
}

impl Known {
    pub fn is_not_negative(self) -> bool {
        matches!(self, Self::Positive | Self::NotNegative | Self::Zero)
    }

    pub fn is_not_positive(self) -> bool {
        self.negated().is_not_negative()
    }

    fn is_strict(self) -> bool {
        matches!(self, Self::Positive | Self::Negative)
    }

    fn negated(self) -> Self {
        match self {
            Self::Positive => Self::Negative,
            Self::NotNegative => Self::NotPositive,
            Self::NotPositive => Self::NotNegative,
            Self::Negative => Self::Positive,
            other => other,
        }
    }

    fn weakened(self) -> Self {
        match self {
            Self::Positive => Self::NotNegative,
            Self::Negative => Self::NotPositive,
            other => other,
        }
    }

    fn plus(self, other: Self) -> Self {
        let agree = (self.is_not_negative() && other.is_not_negative())
            || (self.is_not_positive() && other.is_not_positive());
        match agree {
            false => Self::Unknown,
            true if self.is_strict() || other == Self::Zero => self,
            true => other,
        }
    }

    fn times(self, other: Self) -> Self {
        match (self, other) {
            (Self::Zero, _) | (_, Self::Zero) => Self::Zero,
            (Self::Unknown, _) | (_, Self::Unknown) => Self::Unknown,
            _ => {
                let sign = if self.is_not_negative() { other } else { other.negated() };
                if self.is_strict() { sign } else { sign.weakened() }
            }
        }
    }

    fn of_number(value: &Rational) -> Self {
        [Self::Negative, Self::Zero, Self::Positive][(value.cmp0() as i32 + 1) as usize]
    }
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
    ranges: FxHashMap<Symbol, Range>,
    /// Sets of positive parameters whose sum is below 1.
    shares: Vec<Vec<Symbol>>,
    /// Differences that are positive where the equilibrium at hand exists.
    given: Vec<Expr>,
    proved: FxHashMap<Expr, (Known, Grounds)>,
}

impl Signs {
    pub fn assume(&mut self, symbol: Symbol, range: Range) {
        self.proved.retain(|expr, (sign, _)| *sign != Known::Unknown && !expr.contains(&symbol));
        self.ranges.insert(symbol, range);
    }

    pub fn assume_positive(&mut self, difference: Expr) {
        self.proved.retain(|_, (sign, _)| *sign != Known::Unknown);
        self.given.push(difference);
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
            let sign = signs.get_or_insert_with(|| self.clone()).prove(&gap, names).0;
            let unit = Expr::integer(if sign.is_not_negative() { 1 } else { -1 });
            match function {
                _ if sign == Known::Unknown => part,
                Function::Abs => unit * gap,
                Function::Sign => {
                    if sign.is_strict() {
                        unit
                    } else {
                        part
                    }
                }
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
        let overlaps = |set: &Vec<Symbol>| set.iter().any(|part| parts.contains(part));
        if !self.shares.iter().any(|set| overlaps(set) && set.len() >= parts.len()) {
            self.shares.retain(|set| !overlaps(set));
            self.shares.push(parts);
        }
    }

    pub fn is_share(&self, symbol: &Symbol) -> bool {
        self.shares.iter().any(|set| set.contains(symbol))
    }

    /// Lets a symbol stand for its definition again.
    pub fn forget(&mut self, symbol: &Symbol) {
        if self.ranges.remove(symbol).is_some() {
            self.proved.clear();
        }
    }

    /// An admissible value of an undefined symbol, the same for each `draw`.
    pub fn sample(&self, symbol: &Symbol, draw: u64) -> f64 {
        let seed =
            symbol.name().bytes().fold(draw, |seed, byte| seed.wrapping_mul(257) ^ u64::from(byte));
        let uniform = f64::from(fastrand::Rng::with_seed(seed).u32(50..950)) / 1000.0;
        let spread = if draw == 0 { uniform } else { 10f64.powf(4.0 * uniform - 2.0) };
        if let Some(set) = self.shares.iter().find(|set| set.contains(symbol)) {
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
        if let Some(known) = self.proved.get(expr) {
            return known.clone();
        }
        let mut grounds = Grounds::default();
        if let Some(given) =
            self.given.iter().find(|given| *given == expr || given.negate_terms() == *expr)
        {
            grounds.by_existence = true;
            return (if given == expr { Known::Positive } else { Known::Negative }, grounds);
        }
        let mut sign = self.by_shape(expr, names, &mut grounds);
        if sign == Known::Unknown && expr.is_sum() {
            (sign, grounds) = self.by_expansion(expr, names).unwrap_or((sign, grounds));
        }
        self.proved.insert(expr.clone(), (sign, grounds.clone()));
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
            Node::Number(number) => Known::of_number(number.value()),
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
        let values: Vec<f64> =
            (0..12).map(|draw| open.evaluate(|symbol| self.sample(symbol, draw))).collect();
        if values.iter().any(|value| *value > 1e-9) && values.iter().any(|value| *value < -1e-9) {
            return None;
        }
        let symbols = open.symbols();
        let (mut bounds, mut stretched) = (Vec::new(), FxHashMap::default());
        for set in self.shares.iter().filter(|set| set.iter().any(|part| symbols.contains(part))) {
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
        let fraction = ring.fraction(&expr).ok().filter(|_| usable)?;
        let sign = |polynomial: &Polynomial| {
            let signs = polynomial.terms().into_iter().map(|(number, _)| Known::of_number(&number));
            signs.fold(Known::Zero, Known::plus)
        };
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

fn power_sign(base: Known, exponent: &Expr) -> Known {
    let even = exponent.as_integer().map(|power| power % 2 == 0);
    let sign = match even {
        Some(true) if base.is_strict() => Known::Positive,
        Some(true) => Known::NotNegative,
        Some(false) => base,
        None if base.is_not_negative() => base,
        None => Known::Unknown,
    };
    // A divisor is not zero wherever the expression has a value.
    match sign {
        Known::NotNegative if exponent.has_minus_sign() => Known::Positive,
        Known::NotPositive if exponent.has_minus_sign() => Known::Negative,
        other => other,
    }
}

fn larger(first: Known, second: Known) -> Known {
    match (first, second) {
        (Known::Positive, _) | (_, Known::Positive) => Known::Positive,
        _ if first.is_not_negative() || second.is_not_negative() => Known::NotNegative,
        (Known::Negative, Known::Negative) => Known::Negative,
        _ if first.is_not_positive() && second.is_not_positive() => Known::NotPositive,
        _ => Known::Unknown,
    }
}
