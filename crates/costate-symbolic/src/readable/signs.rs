//! Minus signs where a person would put them.

use costate_algebra::{Expr, Node};

/// Writes `−(a − b) c` as `(b − a) c`, `(−a − b) c` as `−(a + b) c`, and `(−a + b) c` as `(b − a) c`.
/// The order of the outermost sum is kept, and so is a complement such as `(1 − u)`.
pub fn tidy_signs(expr: &Expr) -> Expr {
    expr.transform(&mut |part| match part.node() {
        Node::Product(_) | Node::Power(..) => tidy_product(&part),
        _ => part,
    })
}

/// The sum with its first positive term moved to the front.
pub(crate) fn positive_first(sum: &Expr) -> Expr {
    let mut terms = sum.terms().to_vec();
    match terms.iter().position(|term| !term.has_minus_sign()) {
        None | Some(0) => sum.clone(),
        Some(place) => {
            terms[..=place].rotate_right(1);
            Expr::sum(terms)
        }
    }
}

fn tidy_product(product: &Expr) -> Expr {
    let mut powers: Vec<(Expr, Expr)> =
        product.factors().iter().map(Expr::base_and_exponent).collect();
    let is_odd = |exponent: &Expr| exponent.as_integer().is_some_and(|n| n % 2 != 0);
    let minus_signs = |sum: &Expr| sum.terms().iter().filter(|term| term.has_minus_sign()).count();
    let mut flipped = false;
    for (base, exponent) in
        powers.iter_mut().filter(|(base, e)| base.is_sum() && e.as_integer().is_some())
    {
        if minus_signs(base) == base.terms().len() {
            *base = base.negate_terms();
            flipped ^= is_odd(exponent);
        }
    }
    let can_flip = |(base, exponent): &&mut (Expr, Expr)| {
        base.is_sum() && is_odd(exponent) && minus_signs(base) > 0 && !base.terms()[0].is_one()
    };
    if product.has_minus_sign() != flipped
        && let Some((base, _)) = powers.iter_mut().find(can_flip)
    {
        *base = base.negate_terms();
        flipped = !flipped;
    }
    let factors = powers.into_iter().map(|(base, exponent)| positive_first(&base).pow(exponent));
    Expr::product(factors.chain(flipped.then(|| Expr::integer(-1))))
}
