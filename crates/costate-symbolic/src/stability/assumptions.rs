//! The assumptions of van den Driessche and Watmough, under which R0 is a threshold.

use costate_algebra::Expr;
use nalgebra::DMatrix;

use super::disease_free::DiseaseFree;
use super::next_generation::Matrices;
use super::setting::Setting;
use super::shorthand::Shorthand;
use super::signs::Known;
use super::spectrum::eigenvalues;

/// One assumption, and whether the model meets it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Assumption {
    /// What is assumed.
    pub claim: Claim,
    /// Whether it holds.
    pub standing: Standing,
}

/// What the next-generation method assumes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Claim {
    /// No entry of F is negative.
    InfectionsNonNegative,
    /// No entry of V off the diagonal is positive: an empty state loses no one.
    TransfersNonNegative,
    /// Where no one is infected, no one becomes infected.
    DiseaseFreeInvariant,
    /// Without new infections the infected states empty: V has a non-negative inverse.
    InfectionsEnd,
    /// The disease-free state is stable against changes in the uninfected states.
    StableWithoutInfection,
}

/// How far an assumption is known to hold.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Standing {
    /// For all admissible constants.
    Proved,
    /// At the model's values, in floating point.
    AtValues,
    /// Only weakly: an eigenvalue is zero, as it is on a line of equilibria.
    Neutral,
    /// Not at the model's values. The entry at fault is given where there is one.
    Fails(Option<Expr>),
    /// It depends on constants that have no value.
    Unknown,
}

pub(super) fn assumptions(
    setting: &mut Setting,
    disease_free: &DiseaseFree,
    matrices: &Matrices,
) -> Vec<Assumption> {
    let Matrices { f, v, v_inverse, .. } = matrices;
    let uninfected: Vec<usize> =
        (0..setting.rates.len()).filter(|&place| !setting.system.is_infected(place)).collect();
    let rates: Vec<Expr> = uninfected.iter().map(|&place| setting.rates[place].clone()).collect();
    let states: Vec<_> =
        uninfected.iter().map(|&place| setting.system.states[place].clone()).collect();
    let mut damping = setting.definitions.jacobian(&rates, &states);
    damping
        .iter_mut()
        .flatten()
        .filter(|entry| !entry.is_zero())
        .for_each(|entry| *entry = -disease_free.at(setting, entry));
    let short = &mut setting.short;
    let transfers = non_negative(short, off_diagonal(v).map(|entry| -entry));
    let inverse_is_positive = transfers == Standing::Proved
        && v_inverse.iter().flatten().flatten().all(|entry| short.sign(entry).is_not_negative());
    let ends = match decays(short, v) {
        Standing::AtValues | Standing::Unknown if inverse_is_positive && v_inverse.is_some() => {
            Standing::Proved
        }
        Standing::Neutral => Standing::Fails(None),
        other => other,
    };
    [
        (Claim::InfectionsNonNegative, non_negative(short, f.iter().flatten().cloned())),
        (Claim::TransfersNonNegative, transfers),
        (Claim::DiseaseFreeInvariant, Standing::Proved),
        (Claim::InfectionsEnd, ends),
        (Claim::StableWithoutInfection, decays(short, &damping)),
    ]
    .map(|(claim, standing)| Assumption { claim, standing })
    .into()
}

fn off_diagonal(matrix: &[Vec<Expr>]) -> impl Iterator<Item = &Expr> {
    matrix.iter().enumerate().flat_map(|(i, row)| {
        row.iter().enumerate().filter(move |(j, _)| *j != i).map(|(_, entry)| entry)
    })
}

fn non_negative(short: &mut Shorthand, entries: impl Iterator<Item = Expr>) -> Standing {
    let mut standing = Standing::Proved;
    for entry in entries.filter(|entry| !entry.is_zero()) {
        if !short.sign(&entry).is_not_negative() {
            match short.value(&entry) {
                Some(value) if value < 0.0 => return Standing::Fails(Some(short.show(&entry))),
                Some(_) if standing == Standing::Proved => standing = Standing::AtValues,
                Some(_) => {}
                None => standing = Standing::Unknown,
            }
        }
    }
    standing
}

/// Whether x′ = −A x tends to zero.
fn decays(short: &mut Shorthand, a: &[Vec<Expr>]) -> Standing {
    let size = a.len();
    let blocks = costate_algebra::triangular_blocks(size, |i, j| !a[i][j].is_zero());
    let mut dominant = |block: &Vec<usize>| {
        let column = |j: usize| Expr::sum(block.iter().map(|&i| a[i][j].clone()));
        let is_transfer = |short: &mut Shorthand, i: usize, j: usize| {
            i == j || short.sign(&a[i][j]).is_not_positive()
        };
        block.iter().all(|&j| {
            block.iter().all(|&i| is_transfer(short, i, j))
                && short.sign(&column(j)) == Known::Positive
        })
    };
    let proved = blocks.iter().all(&mut dominant);
    let numbers =
        DMatrix::from_fn(
            size,
            size,
            |i, j| if a[i][j].is_zero() { 0.0 } else { -short.number(&a[i][j]) },
        );
    match eigenvalues(&numbers).map(|values| values.first().map_or(-1.0, |largest| largest.0)) {
        Some(rate) if rate.abs() <= 1e-13 * numbers.amax() => Standing::Neutral,
        Some(rate) if rate > 0.0 => Standing::Fails(None),
        _ if proved => Standing::Proved,
        Some(_) => Standing::AtValues,
        None => Standing::Unknown,
    }
}
