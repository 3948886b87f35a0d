//! Seeded random input that favours corner cases.

use costate_algebra::{Algebraic, Budget, Expr, Integer, Rational, Ring, Symbol};
use fastrand::Rng;

pub fn cases(count: u64) -> impl Iterator<Item = Rng> {
    (0..count).map(Rng::with_seed)
}

pub fn symbols() -> [Symbol; 3] {
    ["x", "y", "z"].map(Symbol::new)
}

pub fn variables() -> [Expr; 3] {
    symbols().map(Expr::from)
}

pub fn ring() -> Ring {
    Ring::new(&symbols(), [], Budget::default())
}

pub fn int(value: i64) -> Expr {
    Expr::integer(value)
}

/// Mostly small, but also either side of a machine word and far past it.
pub fn rational(random: &mut Rng) -> Rational {
    let shift = [0, 0, 0, 0, 0, 0, 61, 63, 200][random.usize(..9)];
    Rational::from((Integer::from(random.i32(-5..=5)) << shift, random.u32(1..4)))
}

pub fn polynomial(random: &mut Rng) -> Expr {
    let term = |random: &mut Rng| {
        Expr::rational(rational(random))
            * Expr::product(variables().map(|x| x.powi(random.i64(0..3))))
    };
    Expr::sum((0..random.usize(..4)).map(|_| term(random)).collect::<Vec<_>>())
}

/// A nested expression of sums, products, quotients and powers.
pub fn rational_expr(random: &mut Rng, depth: u32) -> Expr {
    if depth == 0 {
        return variables()[random.usize(..3)].clone() + Expr::rational(rational(random));
    }
    let (left, right) = (rational_expr(random, depth - 1), rational_expr(random, depth - 1));
    match random.u8(..5) {
        0 => left + right,
        1 => left - right,
        2 => left * right,
        3 if !right.is_zero() => left / right,
        _ => left.powi(2),
    }
}

/// A point at which the expressions above are all but certain to be defined.
pub fn point(random: &mut Rng) -> [Rational; 3] {
    [(); 3].map(|()| Rational::from((random.i32(..), 1_000_003)))
}

/// The value by the folding of numbers alone, which does not go through FLINT.
pub fn value(expr: &Expr, point: &[Rational; 3]) -> Rational {
    let place = |symbol: &Symbol| symbols().iter().position(|other| other == symbol);
    let number = expr.substitute(|symbol| Some(Expr::rational(point[place(symbol)?].clone())));
    number.as_rational().expect("a number").clone()
}

pub fn exactly(value: i64) -> Algebraic {
    Rational::from(value).into()
}
