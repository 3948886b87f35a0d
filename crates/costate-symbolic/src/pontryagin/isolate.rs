//! Solving an equation for one unknown, keeping the equation's own brackets.

use costate_algebra::{Budget, Expr, Function, Node, Symbol, Truth};

use crate::readable::{gather, pull_common_factors, tidy_signs};

/// `expr`, or 0 if it cancels to that.
pub(super) fn zero_if_it_vanishes(expr: Expr) -> Expr {
    let may_cancel = expr.factors().iter().any(Expr::is_sum);
    if may_cancel && expr.vanishes(Budget::terms(2_000)) == Truth::True {
        Expr::zero()
    } else {
        expr
    }
}

/// The root of `expr` if it is of the first degree in `unknown`.
pub(super) fn linear_root(expr: &Expr, unknown: &Symbol) -> Option<Expr> {
    let slope = expr.derivative(unknown);
    let is_linear = !slope.contains(unknown);
    let root = || quotient(&expr.with(unknown, &Expr::zero()).negate_terms(), &slope);
    is_linear.then(root).filter(|root| !root.is_undefined())
}

fn quotient(above: &Expr, below: &Expr) -> Expr {
    tidy_signs(&(pull_common_factors(&tidy_signs(above)) / gather(below)))
}

/// The root of `expr` where `unknown` appears once in it, or only as powers in two terms.
///
/// A root of even degree is taken only if `is_positive` vouches for the base, so it is the one root
/// that counts.
pub(super) fn single_root(
    expr: &Expr,
    unknown: &Symbol,
    is_positive: &dyn Fn(&Expr) -> bool,
) -> Option<Expr> {
    let (mut left, mut right) = (expr.clone(), Expr::zero());
    while left.as_symbol() != Some(unknown) {
        let parts = |parts: &[Expr]| -> (Vec<Expr>, Vec<Expr>) {
            parts.iter().cloned().partition(|part| part.contains(unknown))
        };
        (left, right) = match left.node() {
            Node::Sum(terms) => {
                let (with, without) = parts(terms);
                let with = pull_common_factors(&Expr::sum(with));
                (
                    Some(with).filter(|with| !with.is_sum())?,
                    right + Expr::sum(without).negate_terms(),
                )
            }
            Node::Product(factors) => match parts(factors) {
                (with, without) if with.len() == 1 => {
                    (with[0].clone(), quotient(&right, &Expr::product(without)))
                }
                _ => return None,
            },
            Node::Power(base, exponent) if !exponent.contains(unknown) => {
                let is_unique = exponent.as_integer() == Some(-1) || is_positive(base);
                (is_unique.then(|| base.clone())?, positive_power(&right, &exponent.recip()))
            }
            Node::Power(base, exponent) if !base.contains(unknown) => {
                (exponent.clone(), right.apply(Function::Log) / base.apply(Function::Log))
            }
            Node::Call(Function::Exp, inside) if !right.is_zero() => {
                (inside[0].clone(), right.apply(Function::Log))
            }
            Node::Call(Function::Log, inside) => (inside[0].clone(), right.apply(Function::Exp)),
            _ => return None,
        };
    }
    Some(tidy_signs(&right)).filter(|root| !root.is_undefined())
}

/// `base` to the power `exponent`, with the base turned over rather than the exponent negative.
fn positive_power(base: &Expr, exponent: &Expr) -> Expr {
    if exponent.has_minus_sign() { base.recip().pow(-exponent) } else { base.pow(exponent.clone()) }
}
