//! The characteristic polynomial of a Jacobian of formulas, in irreducible factors.

use std::borrow::Cow;

use costate_algebra::{Budget, Expr, Rational, Ring, Symbol, Univariate, triangular_blocks};

use super::setting::Setting;
use super::shorthand::Shorthand;
use super::tidy::READABLE;

/// The largest block of the Jacobian whose polynomial is worked out as formulas.
const BLOCK: usize = 10;

/// A monic factor.
pub(super) struct RawFactor {
    /// The coefficients after the leading 1.
    pub coefficients: Vec<Expr>,
    /// The states of its block.
    pub block: Vec<usize>,
    /// The block's polynomial and the product of its other factors, where the factor is shorter as
    /// their quotient.
    pub quotient: Option<(Vec<Expr>, Vec<Expr>)>,
}

/// The factors, of the lowest degree first, and the blocks that were past the budget.
#[derive(Default)]
pub(super) struct Factors {
    pub factors: Vec<RawFactor>,
    pub unfactored: Vec<Vec<usize>>,
}

/// The blocks of a Jacobian with their polynomials, before those are split.
pub(super) struct Blocks(Vec<(Vec<usize>, Option<Vec<Expr>>)>);

impl Blocks {
    /// A total that obeys a linear equation of its own gives an eigenvalue at once. It takes the
    /// place of one state as a coordinate, which leaves a smaller matrix.
    ///
    /// A block is past the budget if a coefficient has more than `terms` terms.
    pub fn of(setting: &Setting, short: &Shorthand, jacobian: &[Vec<Expr>], terms: usize) -> Self {
        let mut matrix = Cow::Borrowed(jacobian);
        let mut found = Vec::new();
        let mut kept: Vec<usize> = (0..matrix.len()).collect();
        for population in setting
            .populations
            .iter()
            .filter(|p| p.members.len() > 1 && p.is_autonomous() && jacobian.len() <= 2 * BLOCK)
        {
            let slope = population.rate.derivative(&population.total);
            if slope.contains(&population.total) {
                continue;
            }
            // Dropping a state that feeds no other changes no entry.
            let weight = |&j: &usize| {
                kept.iter()
                    .filter(|&&i| i != j)
                    .map(|&i| if matrix[i][j].is_zero() { 0 } else { matrix[i][j].size() })
                    .sum::<usize>()
            };
            let uninfected = population
                .members
                .iter()
                .copied()
                .filter(|&place| !setting.system.is_infected(place));
            let Some(dropped) = uninfected.min_by_key(weight) else { continue };
            kept.retain(|&place| place != dropped);
            for row in matrix.to_mut() {
                let shift = row[dropped].negate_terms();
                population
                    .members
                    .iter()
                    .filter(|&&j| j != dropped)
                    .for_each(|&j| row[j] = &row[j] + &shift);
            }
            let rate = slope.negate_terms();
            found.push((
                vec![dropped],
                Some(vec![short.name_of(&rate).map_or(rate.clone(), Expr::from)]),
            ));
        }
        for block in triangular_blocks(kept.len(), |i, j| !matrix[kept[i]][kept[j]].is_zero()) {
            let mut block: Vec<usize> = block.into_iter().map(|i| kept[i]).collect();
            block.sort_unstable();
            let polynomial = characteristic(short, &matrix, &block, terms);
            found.push((block, polynomial));
        }
        Self(found)
    }

    /// The most terms in a coefficient; `None` if a block was past the budget.
    pub fn longest(&self) -> Option<usize> {
        let of = |coefficients: &Vec<Expr>| {
            coefficients.iter().map(|c| c.terms().len()).max().unwrap_or(0)
        };
        self.0.iter().try_fold(0, |longest: usize, (_, polynomial)| {
            Some(longest.max(of(polynomial.as_ref()?)))
        })
    }

    pub fn factors(self, short: &Shorthand) -> Factors {
        let mut found = Factors::default();
        for (block, polynomial) in self.0 {
            let Some(whole) = polynomial else {
                found.unfactored.push(block);
                continue;
            };
            let mut parts = split(short, &whole);
            parts.sort_by_key(Vec::len);
            let length = |coefficients: &[Expr]| coefficients.iter().map(Expr::size).sum::<usize>();
            let (largest, others) = (parts.len() - 1, &parts[..parts.len() - 1]);
            let quotient = (!others.is_empty()
                && length(&parts[largest]) > 3 * length(&whole) / 2 + 100)
                .then(|| (whole, product(others)));
            let first = found.factors.len();
            found.factors.extend(parts.into_iter().map(|coefficients| RawFactor {
                coefficients,
                block: block.clone(),
                quotient: None,
            }));
            found.factors[first + largest].quotient = quotient;
        }
        found.factors.sort_by_key(|factor| (factor.coefficients.len(), factor.block[0]));
        found
    }
}

/// The product of monic polynomials, each without its leading 1.
fn product(factors: &[Vec<Expr>]) -> Vec<Expr> {
    let times = |left: Vec<Expr>, right: &Vec<Expr>| {
        let at = |all: &[Expr], index: usize| {
            if index == 0 {
                Expr::one()
            } else {
                all.get(index - 1).cloned().unwrap_or_else(Expr::zero)
            }
        };
        (1..=left.len() + right.len())
            .map(|k| Expr::sum((0..=k).map(|i| at(&left, i) * at(right, k - i))))
            .collect()
    };
    factors.iter().fold(Vec::new(), times)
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
    let ring = Ring::new(
        &short.order(rows.iter().flatten()),
        rows.iter().flatten(),
        Budget::terms(READABLE),
    );
    let coefficients = ring.matrix(&rows).ok()?.characteristic().ok()?;
    let short_enough =
        coefficients.iter().all(|coefficient| coefficient.numerator().term_count() <= terms);
    short_enough
        .then(|| coefficients[1..].iter().map(|coefficient| coefficient.to_expr()).collect())
}

/// The irreducible factors of a monic polynomial. Names may hide a factor, so their number is first
/// read from the polynomial at one point, and names are then opened until that many appear.
fn split(short: &Shorthand, whole: &[Expr]) -> Vec<Vec<Expr>> {
    let expected =
        if whole.len() == 1 { 1 } else { factor_count(short, whole).unwrap_or(usize::MAX) };
    let mut best = vec![whole.to_vec()];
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

/// The number of irreducible factors of a monic polynomial, at one point with its names written out.
pub(super) fn factor_count(short: &Shorthand, whole: &[Expr]) -> Option<usize> {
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
