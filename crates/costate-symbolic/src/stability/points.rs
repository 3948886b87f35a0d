//! Every admissible equilibrium at the model's values: exactly where possible, else by search.

use costate_algebra::{
    Algebraic, Budget, Expr, Failure, Point, Sign, Symbol, nonnegative_solutions, real_solutions,
};

use super::System;
use super::conserved::{Conserved, with_levels};
use super::search::{Field, same_point, search};
use super::shorthand::Shorthand;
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
    pub spectrum: Option<Spectrum>,
    /// Whether it was chosen from a line of equilibria.
    pub chosen: bool,
}

/// The equilibria at the levels of `laws`. `known` is a disease-free equilibrium as formulas.
pub(super) fn locate(
    system: &System,
    short: &Shorthand,
    laws: &[Conserved],
    known: Option<&[Expr]>,
) -> (Vec<Located>, Vec<Line>, Completeness) {
    let missing = system.without_value();
    if !missing.is_empty() {
        return (Vec::new(), Vec::new(), Completeness::NoValues(missing));
    }
    let valued = |expr: &Expr| system.at_values(&short.names.expand(expr));
    let equations =
        with_levels(system.rates.clone(), laws, |law| law.value.map(|_| valued(&law.level)));
    let field = Field::new(system, system.rates.clone());
    let known = known.and_then(|formulas| {
        let point: Vec<f64> =
            formulas.iter().map(|formula| short.value(formula)).collect::<Option<_>>()?;
        let exact = formulas
            .iter()
            .map(|formula| valued(formula).as_rational().cloned().map(Algebraic::from));
        let exact = exact
            .collect::<Option<Vec<_>>>()
            .map(|coordinates| Point::new(&system.states, coordinates));
        Some(Located { point, exact, spectrum: None, chosen: false })
    });
    let (mut found, lines, completeness) = match exactly(system, &equations) {
        Ok((points, lines)) => (points, lines, Completeness::Proved),
        Err(failure) => {
            let levelled =
                if laws.is_empty() { field.clone() } else { Field::new(system, equations) };
            let found = by_search(system, &levelled, known.as_ref());
            (
                found,
                Vec::new(),
                if failure == Failure::NotRational {
                    Completeness::NotRational
                } else {
                    Completeness::PastBudget
                },
            )
        }
    };
    if let Some(known) =
        known.filter(|known| !found.iter().any(|other| is_same(&known.point, &other.point)))
    {
        found.insert(0, Located { chosen: !lines.is_empty(), ..known });
    }
    let size = system.states.len();
    let mut jacobian = vec![vec![Expr::zero(); if size <= HURWITZ { size } else { 0 }]; size];
    if size <= HURWITZ {
        field.entries.iter().for_each(|(i, j, entry)| jacobian[*i][*j] = system.at_values(entry));
    }
    for located in &mut found {
        let exact = located
            .exact
            .as_ref()
            .filter(|_| size <= HURWITZ)
            .and_then(|point| Spectrum::exact(&jacobian, point).ok());
        located.spectrum = exact.or_else(|| Spectrum::numerical(system, &field, &located.point));
    }
    (found, lines, completeness)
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
    let located = points.map(|point| Located {
        point: point.to_f64(),
        exact: Some(point),
        spectrum: None,
        chosen: false,
    });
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
    let is_isolated = |point: &Vec<f64>| {
        let values = super::spectrum::eigenvalues(&field.at(point).1).unwrap_or_default();
        let sizes = || values.iter().map(|(re, im)| re.hypot(*im));
        sizes().all(|size| size > 1e-11 * sizes().fold(0.0, f64::max))
    };
    let mut points = search(system, field, &[], &known);
    // A search strays all along a line of equilibria; one point stands for it.
    let mut strays = usize::from(known.iter().any(|point| !is_isolated(point)));
    points.retain(|point| {
        let stray = !is_isolated(point);
        strays += usize::from(stray);
        !stray || strays == 1
    });
    points
        .into_iter()
        .map(|point| Located { point, exact: None, spectrum: None, chosen: false })
        .collect()
}
