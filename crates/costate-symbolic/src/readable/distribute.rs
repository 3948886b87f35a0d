//! Multiplying out some brackets and keeping the others.

use costate_algebra::Expr;

/// `expr` as a sum, with the brackets that `opens` accepts multiplied out. Denominators and the
/// arguments of functions stay whole. `None` if that takes more than `most` terms.
pub fn distribute(expr: &Expr, opens: &dyn Fn(&Expr) -> bool, most: usize) -> Option<Expr> {
    let mut terms = Vec::new();
    for term in expr.terms() {
        let mut products = vec![Expr::one()];
        for factor in term.factors() {
            let opened = if factor.is_sum() && opens(factor) {
                Some(distribute(factor, opens, most)?)
            } else {
                None
            };
            let choices = opened.as_ref().map_or(std::slice::from_ref(factor), Expr::terms);
            if terms.len() + products.len() * choices.len() > most {
                return None;
            }
            products = products
                .iter()
                .flat_map(|product| choices.iter().map(move |choice| product * choice))
                .collect();
        }
        terms.extend(products);
    }
    Some(Expr::sum(terms))
}
