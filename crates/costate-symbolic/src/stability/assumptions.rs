//! The assumptions of van den Driessche and Watmough, under which R0 is a threshold.

use costate_algebra::{Expr, Gradients, Memo, linked_blocks};

use super::disease_free::DiseaseFree;
use super::known::Known;
use super::next_generation::Matrices;
use super::setting::Setting;
use super::shorthand::Shorthand;
use crate::floating::{SMALL, decay_time, eigenvalues, to_dense};
use crate::matrices::{Rows, columns, part, sparse};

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
    let (damping, v) = (damping(setting, disease_free), &sparse(v, Expr::clone));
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

/// Minus the Jacobian of the uninfected states among themselves, at the disease-free state.
fn damping(setting: &Setting, disease_free: &DiseaseFree) -> Rows<Expr> {
    let system = &setting.system;
    let uninfected = (0..system.states.len()).filter(|&place| !system.is_infected(place));
    let states: Vec<_> = uninfected.clone().map(|place| system.states[place].clone()).collect();
    let (mut gradients, mut memo) =
        (Gradients::new(&setting.definitions, &states), Memo::default());
    let row = |place: usize| {
        let slopes = gradients.of(&setting.rates[place]).into_iter();
        let there =
            slopes.map(|(j, slope)| (j, memo.get(&slope, |s| -disease_free.at(setting, s))));
        there.filter(|(_, entry)| !entry.is_zero()).collect()
    };
    uninfected.map(row).collect()
}

fn off_diagonal(rows: &Rows<Expr>) -> impl Iterator<Item = &Expr> {
    rows.iter()
        .enumerate()
        .flat_map(|(i, row)| row.iter().filter(move |(j, _)| *j != i).map(|(_, entry)| entry))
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
fn decays(short: &mut Shorthand, a: &Rows<Expr>) -> Standing {
    let pattern: Vec<Vec<usize>> =
        a.iter().map(|row| row.iter().map(|(j, _)| *j).collect()).collect();
    let mut is_dominant = |(j, column): (usize, &Vec<(usize, Expr)>)| {
        column.iter().all(|(i, entry)| *i == j || short.sign(entry).is_not_positive())
            && short.sign(&Expr::sum(column.iter().map(|(_, entry)| entry.clone())))
                == Known::Positive
    };
    let proved = linked_blocks(&pattern).iter().all(|block| {
        columns(&part(a, block), block.len()).iter().enumerate().all(&mut is_dominant)
    });
    let row = |row: &Vec<(usize, Expr)>| row.iter().map(|(j, x)| (*j, short.number(x))).collect();
    let numbers: Rows<f64> = a.iter().map(row).collect();
    let noise =
        1e-13 * numbers.iter().flatten().fold(0.0, |largest: f64, (_, x)| largest.max(x.abs()));
    let bound = (a.len() > SMALL).then(|| decay_time(&numbers)).flatten().map(|time| -time.recip());
    let largest = || Some(eigenvalues(&-to_dense(&numbers))?.first().map_or(-1.0, |value| value.0));
    match bound.filter(|rate| *rate < -noise).or_else(largest) {
        Some(rate) if rate.abs() <= noise => Standing::Neutral,
        Some(rate) if rate > 0.0 => Standing::Fails(None),
        _ if proved => Standing::Proved,
        Some(_) => Standing::AtValues,
        None => Standing::Unknown,
    }
}
