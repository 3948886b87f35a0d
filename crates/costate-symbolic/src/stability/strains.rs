//! The reproduction number of one strain, from the smallest matrix that has it as an eigenvalue.
//!
//! Rows of F that are multiples of one another are one type of new infection, split between
//! states. With one type, the number is a sum over routes. With more, it is the largest root of the
//! characteristic polynomial of the matrix K between types.

use costate_algebra::{Budget, Expr, Ring, Symbol};

use super::next_generation::Matrices;
use super::shorthand::Shorthand;
use super::signs::Range;
use crate::floating::{eigenvalues, polynomial_with_roots};

/// The most types of infection whose matrix is written out.
const TYPES: usize = 8;
/// The most terms of a characteristic polynomial that is written out.
const TERMS: usize = 40;

/// Infected states that sustain one another.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Strain {
    /// The name of its reproduction number.
    pub symbol: Symbol,
    /// Its states.
    pub states: Vec<Symbol>,
    /// The formula, where a closed form exists.
    pub formula: Option<Expr>,
    /// The value.
    pub value: Option<f64>,
    /// With one type of new infection and several infectious states: the terms of the sum.
    pub routes: Vec<Route>,
    /// With several types of new infection: the matrix between them.
    pub types: Option<Types>,
    /// The quantity that is 1 when the number is, in shorthand.
    pub(super) gauge: Option<Gauge>,
}

/// The infections that a case causes while it is in one state.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Route {
    /// The name of their number.
    pub symbol: Symbol,
    /// The infectious state.
    pub through: Symbol,
    /// Their number.
    pub formula: Expr,
    /// Its value.
    pub value: Option<f64>,
}

/// The next-generation matrix between types of new infection, such as hosts and vectors.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Types {
    /// The states that each type enters.
    pub states: Vec<Vec<Symbol>>,
    /// The entries by name, or 0. Entry (i, j) counts the cases of type i that one of type j causes.
    pub matrix: Vec<Vec<Expr>>,
    /// The entries' values.
    pub values: Vec<Vec<Option<f64>>>,
    /// The polynomial whose largest root is the reproduction number, from the highest power. Its
    /// coefficients are rounded numbers where the formulas would be too long.
    pub polynomial: Vec<Expr>,
}

/// A rational quantity G with 1 − G = det(I − K).
#[derive(Clone, Debug)]
pub(super) struct Gauge {
    pub formula: Expr,
    /// G as a power of the number, where it is one.
    pub power: Option<i64>,
    /// G − 1 in the number.
    pub excess: Expr,
}

pub(super) fn strain(
    short: &mut Shorthand,
    matrices: &Matrices,
    part: &[usize],
    symbol: Symbol,
) -> Strain {
    let mut strain = Strain {
        states: part.iter().map(|&i| matrices.states[i].clone()).collect(),
        value: matrices.value(part),
        formula: None,
        routes: Vec::new(),
        types: None,
        gauge: None,
        symbol,
    };
    let mut formula = None;
    if let Some(inverse) = &matrices.v_inverse {
        let types = types(short, &matrices.f, part);
        let reduced = Reduced { matrices, inverse, part, types };
        match reduced.types.len() {
            1 => formula = Some(reduced.sum_of_routes(short, &mut strain)),
            2..=TYPES => formula = reduced.largest_root(short, &mut strain),
            _ => {}
        }
    }
    strain.formula = formula.as_ref().map(|formula| short.show(formula));
    match formula {
        Some(formula) => drop(short.name(strain.symbol.clone(), formula)),
        None => short.unknown(&strain.symbol, strain.value.unwrap_or(f64::NAN)),
    }
    // Differences are written R0 − 1, whatever the value.
    short.set_guide(&strain.symbol, 2.0);
    short.signs.assume(strain.symbol.clone(), Range::Positive);
    strain
}

/// The rows of F within `part` that are not zero, in sets of multiples.
fn types(short: &mut Shorthand, f: &[Vec<Expr>], part: &[usize]) -> Vec<Vec<usize>> {
    let mut found: Vec<Vec<usize>> = Vec::new();
    for &row in part {
        let Some(&lead) = part.iter().find(|&&j| !f[row][j].is_zero()) else { continue };
        let mut is_multiple = |other: usize| {
            part.iter().all(|&j| f[row][j].is_zero() == f[other][j].is_zero())
                && part.iter().all(|&j| {
                    short
                        .tidy(&(&f[row][j] * &f[other][lead] - &f[row][lead] * &f[other][j]))
                        .is_zero()
                })
        };
        match found.iter_mut().find(|rows| is_multiple(rows[0])) {
            Some(rows) => rows.push(row),
            None => found.push(vec![row]),
        }
    }
    found
}

struct Reduced<'a> {
    matrices: &'a Matrices,
    inverse: &'a [Vec<Expr>],
    part: &'a [usize],
    types: Vec<Vec<usize>>,
}

impl Reduced<'_> {
    /// The cases of type `to` that one of type `from` causes, by the state that it is in.
    fn routes(&self, short: &mut Shorthand, to: usize, from: usize) -> Vec<(usize, Expr)> {
        let f = &self.matrices.f;
        let total =
            |kind: usize, j: usize| Expr::sum(self.types[kind].iter().map(|&i| f[i][j].clone()));
        let lead = self
            .part
            .iter()
            .copied()
            .find(|&j| !f[self.types[from][0]][j].is_zero())
            .unwrap_or_default();
        let mut found = Vec::new();
        for &j in self.part {
            // A case of this type starts in each of its states in proportion to F.
            let stays =
                Expr::sum(self.types[from].iter().map(|&i| &f[i][lead] * &self.inverse[j][i]));
            let route =
                short.tidy(&stays) * short.tidy(&total(to, j)) / short.tidy(&total(from, lead));
            if !route.is_zero() {
                found.push((j, short.in_order(&route)));
            }
        }
        found
    }

    fn sum_of_routes(&self, short: &mut Shorthand, strain: &mut Strain) -> Expr {
        let routes = self.routes(short, 0, 0);
        let formula = gathered(short, &routes);
        if routes.len() > 1 {
            for (j, route) in routes {
                let through = self.matrices.states[j].clone();
                let symbol = short.fresh(&format!("R_{through}"));
                let (formula, value) = (short.show(&route), short.value(&route));
                short.name(symbol.clone(), route);
                strain.routes.push(Route { symbol, through, formula, value });
            }
        }
        let excess = Expr::from(&strain.symbol) - Expr::one();
        strain.gauge = Some(Gauge { formula: formula.clone(), power: Some(1), excess });
        formula
    }

    fn largest_root(&self, short: &mut Shorthand, strain: &mut Strain) -> Option<Expr> {
        let count = self.types.len();
        let stem = short.taken.unused_stem(&["K", "G", "M", "H"]);
        let mut matrix = vec![vec![Expr::zero(); count]; count];
        for (i, row) in matrix.iter_mut().enumerate() {
            for (j, entry) in row.iter_mut().enumerate() {
                let routes = self.routes(short, i, j);
                if !routes.is_empty() {
                    let (name, formula) = (
                        short.fresh(&format!("{stem}{}{}", i + 1, j + 1)),
                        gathered(short, &routes),
                    );
                    *entry = short.name(name, formula);
                }
            }
        }
        let exact = characteristic(short, &matrix);
        let values: Vec<Vec<Option<f64>>> =
            matrix.iter().map(|row| row.iter().map(|entry| short.value(entry)).collect()).collect();
        strain.types = Some(Types {
            states: self
                .types
                .iter()
                .map(|rows| rows.iter().map(|&i| self.matrices.states[i].clone()).collect())
                .collect(),
            polynomial: exact
                .clone()
                .or_else(|| rounded_characteristic(&values))
                .unwrap_or_default(),
            matrix: matrix.clone(),
            values,
        });
        let polynomial = exact?;
        let number = Expr::from(&strain.symbol);
        let formula = Expr::sum(polynomial[1..].iter().map(Expr::negate_terms));
        let degree = polynomial.len() as i64 - 1;
        if polynomial[1..polynomial.len() - 1].iter().all(Expr::is_zero) {
            let excess = number.powi(degree) - Expr::one();
            strain.gauge = Some(Gauge { formula: formula.clone(), power: Some(degree), excess });
            let whole = short.tidy(&short.one_level(&formula));
            let inside = if formula.is_sum() || short.cost(&whole) > 40 { formula } else { whole };
            return Some(inside.pow(Expr::integer(degree).recip()));
        }
        let [_, linear, constant] = &polynomial[..] else {
            let excess = &formula - Expr::one();
            strain.gauge = Some(Gauge { formula, power: None, excess });
            return None;
        };
        let (trace, four) = (linear.negate_terms(), Expr::integer(4));
        let excess = (&number - Expr::one()) * (Expr::one() + &number + linear);
        strain.gauge = Some(Gauge { formula, power: None, excess });
        let discriminant = match &matrix[..] {
            [top, bottom] => (&top[0] - &bottom[1]).powi(2) + four * &top[1] * &bottom[0],
            _ => trace.powi(2) + four * constant.negate_terms(),
        };
        Some((trace + discriminant.sqrt()) / Expr::integer(2))
    }
}

/// A sum of routes with the factors that they share in front.
fn gathered(short: &mut Shorthand, routes: &[(usize, Expr)]) -> Expr {
    let Some((_, first)) = routes.first() else { return Expr::zero() };
    let shared = |factor: &&Expr| routes.iter().all(|(_, route)| route.factors().contains(factor));
    let common = Expr::product(first.factors().iter().filter(shared).cloned());
    let rest = |(_, route): &(usize, Expr)| {
        if routes.len() > 1 {
            short.spread(&short.in_order(&(route / &common)))
        } else {
            Expr::one()
        }
    };
    let terms: Vec<Expr> = routes.iter().map(rest).collect();
    common * Expr::sum(terms)
}

/// The characteristic polynomial without its roots at zero, if it is short.
fn characteristic(short: &mut Shorthand, matrix: &[Vec<Expr>]) -> Option<Vec<Expr>> {
    let entries = || matrix.iter().flatten();
    let ring = Ring::new(&short.order(entries()), entries(), Budget::terms(4 * TERMS));
    let mut coefficients: Vec<Expr> =
        ring.matrix(matrix).ok()?.characteristic().ok()?.iter().map(|c| c.to_expr()).collect();
    if coefficients.iter().map(|coefficient| coefficient.terms().len()).sum::<usize>() > TERMS {
        return None;
    }
    while coefficients.len() > 2 && short.tidy(&short.one_level(coefficients.last()?)).is_zero() {
        coefficients.pop();
    }
    Some(coefficients)
}

fn rounded_characteristic(values: &[Vec<Option<f64>>]) -> Option<Vec<Expr>> {
    let matrix = nalgebra::DMatrix::from_fn(values.len(), values.len(), |i, j| {
        values[i][j].unwrap_or(f64::NAN)
    });
    let rounded = |value: f64| Expr::from_f64(format!("{value:.5e}").parse().ok()?);
    polynomial_with_roots(&eigenvalues(&matrix)?).into_iter().map(rounded).collect()
}
