//! All real solutions of a system of rational equations.
//!
//! Elimination splits the system into disjoint triangular pieces. A piece with an equation for each
//! unknown is solved from the bottom up in exact algebraic numbers, and any other is a family.

mod balance;
mod branch;
mod extension;
mod family;
mod point;
mod triangular;

use crate::{Budget, Exact, Expr, Failure, Node, Ring, Symbol};
use branch::Branch;
pub use family::Family;
pub use point::Point;

/// Every solution of a system, each in a point or a family.
#[derive(Clone, Debug, Default)]
pub struct Solutions {
    /// The solutions outside the families, in ascending order of their coordinates.
    pub points: Vec<Point>,
    /// The curves and surfaces of solutions, largest first.
    pub families: Vec<Family>,
}

/// All real solutions of `equations` = 0 at which no denominator, as written, is zero.
///
/// ```
/// use costate_algebra::{Budget, Expr, Sign, Symbol, real_solutions};
///
/// let (x, y) = (Expr::named("x"), Expr::named("y"));
/// let equations = [x.powi(2) + y.powi(2) - Expr::one(), &x - &y];
/// let found = real_solutions(&equations, &[Symbol::new("x"), Symbol::new("y")], Budget::default())?;
/// assert_eq!(found.points.len(), 2);
/// assert_eq!(found.points[1].sign(&(Expr::integer(2) * x * y - Expr::one()))?, Sign::Zero);
/// # Ok::<(), costate_algebra::Failure>(())
/// ```
///
/// # Errors
/// [`Failure::NotRational`] if anything but the unknowns and rational numbers appears.
pub fn real_solutions(equations: &[Expr], unknowns: &[Symbol], budget: Budget) -> Exact<Solutions> {
    solve(equations, unknowns, false, budget)
}

/// The [real solutions](real_solutions) without a negative coordinate, which is often far less
/// work. A family is left out only where it plainly has no such point.
pub fn nonnegative_solutions(
    equations: &[Expr],
    unknowns: &[Symbol],
    budget: Budget,
) -> Exact<Solutions> {
    solve(equations, unknowns, true, budget)
}

fn solve(
    equations: &[Expr],
    unknowns: &[Symbol],
    nonnegative: bool,
    budget: Budget,
) -> Exact<Solutions> {
    let ring = Ring::new(unknowns, equations, budget);
    if ring.variables().len() != unknowns.len() {
        return Err(Failure::NotRational);
    }
    let work = branch::Work::new(budget);
    let mut start = Branch::new(&ring, nonnegative, &work);
    for divisor in divisors(equations) {
        start.assume_nonzero(ring.fraction(&divisor)?.numerator())?;
    }
    for equation in balance::with_balances(equations)? {
        start.require(ring.fraction(&equation)?.numerator())?;
    }
    let (mut points, mut pieces, mut open) = (Vec::new(), Vec::new(), vec![start]);
    while let Some(branch) = open.pop() {
        if branch.is_empty {
            continue;
        }
        if !branch.equations.is_empty() {
            open.extend(triangular::step(branch)?);
        } else if branch.chain.len() == unknowns.len() {
            points.extend(extension::lift(&branch)?);
        } else {
            match family::Piece::of(branch)? {
                family::Found::Piece(piece) => pieces.push(piece),
                family::Found::Narrower(branch) => open.push(branch),
            }
        }
    }
    let pieces = family::largest(pieces);
    points.retain(|point| !pieces.iter().any(|piece| piece.holds(point)));
    points.sort_by(|a, b| {
        let mut orders = a.iter().zip(b).map(|(a, b)| a.compare(b));
        orders.find(|order| order.is_ne()).unwrap_or(std::cmp::Ordering::Equal)
    });
    Ok(Solutions {
        points: points.into_iter().map(|point| Point::new(unknowns, point)).collect(),
        families: pieces.iter().map(|piece| piece.family(unknowns)).collect(),
    })
}

/// Whatever is divided by.
fn divisors(equations: &[Expr]) -> Vec<Expr> {
    let mut found = Vec::new();
    for equation in equations {
        equation.visit(&mut |part| {
            if let Node::Power(base, exponent) = part.node()
                && exponent.has_minus_sign()
                && !found.contains(base)
            {
                found.push(base.clone());
            }
            true
        });
    }
    found
}
