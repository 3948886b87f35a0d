//! The linear feedback that gives each chain of integrators chosen poles.

use costate_algebra::{Expr, Rational, Univariate};
use costate_model::Diagnostic;

use super::Linearisation;

/// A pole, as its real and imaginary parts.
pub type Pole = (Rational, Rational);

/// The feedback that makes each output's error obey a chosen linear equation.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Placement {
    /// The poles of each output.
    pub poles: Vec<Vec<Pole>>,
    /// For each output, c₀, …, cᵣ₋₁ in e⁽ʳ⁾ + cᵣ₋₁ e⁽ʳ⁻¹⁾ + … + c₀ e = 0.
    pub coefficients: Vec<Vec<Expr>>,
    /// The value that each output is steered to.
    pub references: Vec<Expr>,
    /// Each new input in the states.
    pub new_inputs: Vec<Expr>,
    /// Each input in the states.
    pub laws: Vec<Expr>,
}

impl Linearisation {
    /// Deals `poles` out to the outputs in order, or repeats a single one. A missing reference is 0.
    ///
    /// # Errors
    /// If their number is not the total relative degree, or a complex one lacks its conjugate.
    pub fn place(&self, poles: &[Pole], references: &[Expr]) -> Result<Placement, Diagnostic> {
        let (total, count) = (self.total_degree(), poles.len());
        if count != total && count != 1 {
            let message = format!(
                "the relative degree is {total} in all, so it takes {total} pole(s), not {count}"
            );
            return Err(
                Diagnostic::error(message).hint("a single pole is repeated as often as needed")
            );
        }
        let mut supply = poles.iter().cycle().cloned();
        let poles: Vec<Vec<Pole>> = self
            .channels
            .iter()
            .map(|c| supply.by_ref().take(c.relative_degree()).collect())
            .collect();
        let coefficients =
            poles.iter().map(|poles| polynomial(poles)).collect::<Result<Vec<_>, _>>()?;
        let mut references = references.to_vec();
        references.resize(self.channels.len(), Expr::zero());
        let new_input = |place: usize| {
            let chain = self.channels[place].chain().iter().zip(&coefficients[place]).enumerate();
            let terms =
                chain.map(|(order, (derivative, gain)): (usize, (&Expr, &Expr))| match order {
                    0 => -gain * (derivative - &references[place]),
                    _ => -gain * derivative,
                });
            if poles[place].is_empty() { references[place].clone() } else { Expr::sum(terms) }
        };
        let new_inputs: Vec<Expr> = (0..self.channels.len()).map(new_input).collect();
        let closed = |law: &Expr| {
            law.substitute(|name| {
                Some(new_inputs[self.channels.iter().position(|c| c.new_input == *name)?].clone())
            })
        };
        Ok(Placement {
            laws: self.laws.iter().map(closed).collect(),
            poles,
            coefficients,
            references,
            new_inputs,
        })
    }
}

/// The coefficients below the leading 1 of the polynomial with these roots, the constant first.
fn polynomial(poles: &[Pole]) -> Result<Vec<Expr>, Diagnostic> {
    let mut product = Univariate::new(&[1.into()]);
    for (re, im) in poles {
        let count =
            |im: &Rational| poles.iter().filter(|other| (&other.0, &other.1) == (re, im)).count();
        if count(im) != count(&-im.clone()) {
            let error = Diagnostic::error(
                "a complex pole needs its conjugate among the same output's poles",
            );
            return Err(error.hint("write both, as in `--poles=-1+2i,-1-2i`"));
        }
        if im.is_zero() {
            product = &product * &Univariate::new(&[-re.clone(), 1.into()]);
        } else if im.is_positive() {
            let modulus = re.clone().square() + im.clone().square();
            product = &product * &Univariate::new(&[modulus, re.clone() * -2, 1.into()]);
        }
    }
    Ok((0..poles.len()).map(|power| Expr::decimal(product.coefficient(power))).collect())
}
