//! Every admissible equilibrium at the model's values: exactly where possible, else by search.

use costate_algebra::{
    Algebraic, Budget, Expr, Failure, Point, Sign, Symbol, nonnegative_solutions, real_solutions,
};

use super::System;
use super::conserved::{Conserved, with_levels};
use super::field::Field;
use super::search::{same_point, search};
use super::setting::Setting;
use super::verdict::{HURWITZ, Spectrum};

/// The most states for which exact solving is tried.
const EXACT: usize = 16;

/// Whether the list of equilibria is whole.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Completeness {
    /// Exact elimination and root isolation prove it.
    Proved,
    /// The equations are not rational, so the list comes from a search.
    NotRational,
    /// Exact elimination was past its budget, so the list comes from a search.
    PastBudget,
    /// These parameters have no value, so there are formulas alone.
    NoValues(Vec<Symbol>),
}

/// A line or surface of equilibria at the model's values.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Line {
    /// The states that may take any value.
    pub free: Vec<Symbol>,
    /// Each state in those.
    pub coordinates: Vec<Expr>,
    /// Expressions in those that must be zero.
    pub relations: Vec<Expr>,
}

/// An equilibrium before it is matched with its formulas.
pub(super) struct Located {
    pub point: Vec<f64>,
    pub exact: Option<Point>,
    /// Whether it was chosen from a line of equilibria.
    pub chosen: bool,
}

/// The equilibria of a system at its values.
pub(super) struct Found {
    pub points: Vec<Located>,
    pub lines: Vec<Line>,
    pub completeness: Completeness,
}

/// The equilibria at the levels of `laws`. `field` has the system's rates, and `known` is a
/// disease-free equilibrium as formulas.
pub(super) fn locate(
    Setting { system, short, .. }: &Setting,
    field: &Field,
    laws: &[Conserved],
    known: Option<&[Expr]>,
) -> Found {
    let missing = system.without_value();
    if !missing.is_empty() {
        let completeness = Completeness::NoValues(missing);
        return Found { points: Vec::new(), lines: Vec::new(), completeness };
    }
    let valued = |expr: &Expr| system.at_values(&short.names.expand(expr));
    let equations =
        with_levels(system.rates.clone(), laws, |law| law.value.map(|_| valued(&law.level)));
    let known = known.and_then(|formulas| {
        let point: Vec<f64> =
            formulas.iter().map(|formula| short.value(formula)).collect::<Option<_>>()?;
        let exact = formulas
            .iter()
            .map(|formula| valued(formula).as_rational().cloned().map(Algebraic::from));
        let exact = exact
            .collect::<Option<Vec<_>>>()
            .map(|coordinates| Point::new(&system.states, coordinates));
        Some(Located { point, exact, chosen: false })
    });
    let (mut found, lines, completeness) = match exactly(system, &equations) {
        Ok((points, lines)) => (points, lines, Completeness::Proved),
        Err(failure) => {
            let levelled = (!laws.is_empty()).then(|| Field::new(system, equations));
            let completeness = match failure {
                Failure::NotRational => Completeness::NotRational,
                _ => Completeness::PastBudget,
            };
            (
                by_search(system, levelled.as_ref().unwrap_or(field), known.as_ref()),
                Vec::new(),
                completeness,
            )
        }
    };
    if let Some(known) =
        known.filter(|known| !found.iter().any(|other| is_same(&known.point, &other.point)))
    {
        found.insert(0, Located { chosen: !lines.is_empty(), ..known });
    }
    Found { points: found, lines, completeness }
}

impl Located {
    /// The eigenvalues and the verdict: exactly where the point is exact and the system small.
    pub fn spectrum(&self, system: &System, field: &Field) -> Option<Spectrum> {
        let size = self.point.len();
        let exact = self.exact.as_ref().filter(|_| size <= HURWITZ).and_then(|point| {
            let mut jacobian = vec![vec![Expr::zero(); size]; size];
            for (row, entries) in jacobian.iter_mut().zip(&field.jacobian) {
                entries.iter().for_each(|(j, entry)| row[*j] = system.at_values(entry));
            }
            Spectrum::exact(&jacobian, point).ok()
        });
        exact.or_else(|| Spectrum::numerical(system, field, &self.point))
    }
}

fn is_same(a: &[f64], b: &[f64]) -> bool {
    same_point(a, b) && a.iter().zip(b).all(|(x, y)| (*x == 0.0) == (*y == 0.0))
}

fn exactly(system: &System, equations: &[Expr]) -> Result<(Vec<Located>, Vec<Line>), Failure> {
    if equations.len() > EXACT {
        return Err(Failure::GaveUp);
    }
    let equations: Vec<Expr> =
        equations.iter().map(|equation| system.at_values(equation)).collect();
    let solve = if system.compartments { nonnegative_solutions } else { real_solutions };
    let solutions = solve(&equations, &system.states, Budget::terms(2000))?;
    let admissible = |point: &Point| {
        !system.compartments || point.coordinates().iter().all(|x| x.sign() != Sign::Negative)
    };
    // A total that cancels from one equation may still be divided by in its terms.
    let divisors: Vec<Expr> = equations
        .iter()
        .flat_map(Expr::terms)
        .flat_map(|term| term.fraction().denominator)
        .collect();
    let defined = |point: &Point| {
        divisors.iter().all(|divisor| point.sign(divisor).is_ok_and(|sign| sign != Sign::Zero))
    };
    let points = solutions.points.into_iter().filter(admissible).filter(defined);
    let located =
        points.map(|point| Located { point: point.to_f64(), exact: Some(point), chosen: false });
    let lines = solutions.families.into_iter().map(|family| Line {
        free: family.free,
        coordinates: family.coordinates,
        relations: family.relations,
    });
    let reaches_the_region = |line: &Line| {
        let has_value = |divisor: &Expr| {
            let there = divisor.substitute(|s| Some(line.coordinates[system.place(s)?].clone()));
            there.vanishes(Budget::default()) != costate_algebra::Truth::True
        };
        divisors.iter().all(has_value)
            && (!system.compartments || !line.relations.is_empty() || has_admissible_point(line))
    };
    let lines = lines.filter(reaches_the_region).collect();
    Ok((located.collect(), lines))
}

/// Whether a seeded sample over many scales finds a point without a negative state.
fn has_admissible_point(line: &Line) -> bool {
    let mut random = fastrand::Rng::with_seed(3);
    (0..400).any(|draw| {
        let scale = 10f64.powf(f64::from(draw) / 16.0 - 12.0);
        let values: Vec<f64> = line.free.iter().map(|_| scale * random.f64()).collect();
        let value = |symbol: &Symbol| {
            line.free.iter().position(|free| free == symbol).map_or(f64::NAN, |i| values[i])
        };
        line.coordinates.iter().all(|coordinate| coordinate.evaluate(value) >= 0.0)
    })
}

fn by_search(system: &System, field: &Field, known: Option<&Located>) -> Vec<Located> {
    let known: Vec<Vec<f64>> = known.iter().map(|located| located.point.clone()).collect();
    let mut points = search(system, field, &[], &known);
    // A search strays all along a line of equilibria; one point stands for it.
    let mut strays = usize::from(known.iter().any(|point| !field.is_isolated(point)));
    points.retain(|point| {
        let stray = !field.is_isolated(point);
        strays += usize::from(stray);
        !stray || strays == 1
    });
    points.into_iter().map(|point| Located { point, exact: None, chosen: false }).collect()
}
