//! The Routh array and the Hurwitz determinants, over any exact field.

use costate_algebra::{Exact, Failure, Field, Matrix};

/// The most that the entries of one array may [`cost`].
const WORK: usize = 40_000_000;

/// A Routh array, with a row for each power from the degree down to 0.
#[derive(Clone, Debug)]
pub struct RouthArray<T> {
    /// The rows. The first entry of each is not zero.
    pub rows: Vec<RouthRow<T>>,
}

/// The row for one power: the coefficients of that power and of every second one below it.
#[derive(Clone, Debug)]
pub struct RouthRow<T> {
    /// The power.
    pub power: usize,
    /// The entries that the rows below are built from.
    pub entries: Vec<T>,
    /// How they came about.
    pub origin: Origin<T>,
}

/// How a row came about.
#[derive(Clone, Debug)]
pub enum Origin<T> {
    /// By the usual rule.
    Regular,
    /// The rule gave only zeros, so this is the derivative of the row above, which is the auxiliary
    /// polynomial.
    ZeroRow,
    /// The rule gave k leading zeros, so the row was multiplied by 1 + (−s²)ᵏ. That is positive on
    /// the imaginary axis, so the counts of roots are kept, even where the ε method loses them.
    ZeroPivot {
        /// The row as the rule gave it.
        original: Vec<T>,
        /// k.
        zeros: usize,
    },
}

impl<T> RouthArray<T> {
    /// The first entry of each row.
    pub fn first_column(&self) -> impl Iterator<Item = &T> {
        self.rows.iter().map(|row| &row.entries[0])
    }

    /// The places of the rows that are auxiliary polynomials.
    pub fn auxiliary_rows(&self) -> impl Iterator<Item = usize> {
        (1..self.rows.len())
            .filter(|&k| matches!(self.rows[k].origin, Origin::ZeroRow))
            .map(|k| k - 1)
    }

    /// The array of what `change` makes of each entry.
    pub fn map<U>(&self, mut change: impl FnMut(&T) -> U) -> RouthArray<U> {
        let rows = self.rows.iter().map(|row| RouthRow {
            power: row.power,
            entries: row.entries.iter().map(&mut change).collect(),
            origin: match &row.origin {
                Origin::Regular => Origin::Regular,
                Origin::ZeroRow => Origin::ZeroRow,
                Origin::ZeroPivot { original, zeros } => Origin::ZeroPivot {
                    original: original.iter().map(&mut change).collect(),
                    zeros: *zeros,
                },
            },
        });
        RouthArray { rows: rows.collect() }
    }
}

/// The Routh array. With symbols, it holds wherever no entry of its first column is zero.
///
/// # Errors
/// Undefined if the leading coefficient is zero. It gives up if the entries grow too long.
pub fn routh_array<T: Field>(coefficients: &[T]) -> Exact<RouthArray<T>> {
    let degree = degree(coefficients)?;
    let alternate = |start: usize| coefficients.iter().skip(start).step_by(2).cloned().collect();
    let mut rows = vec![RouthRow { power: degree, entries: alternate(0), origin: Origin::Regular }];
    let mut work = 0;
    for power in (0..degree).rev() {
        let entries: Vec<T> = match &rows[..] {
            [.., upper, lower] => next_row(&upper.entries, &lower.entries)?,
            _ => alternate(1),
        };
        work += entries.iter().map(cost).sum::<usize>();
        if work > WORK {
            return Err(Failure::GaveUp);
        }
        rows.push(mended(power, entries, &rows[rows.len() - 1])?);
    }
    Ok(RouthArray { rows })
}

/// The work of the gcds behind an entry: w √w for w machine words, and more for one long number.
fn cost<T: Field>(entry: &T) -> usize {
    let words = entry.words();
    words * words.isqrt() * if entry.as_rational().is_some() { 4 } else { 1 }
}

pub(super) fn degree<T: Field>(coefficients: &[T]) -> Exact<usize> {
    let valid = coefficients.first().is_some_and(|leading| !leading.is_zero());
    valid.then(|| coefficients.len() - 1).ok_or(Failure::Undefined)
}

fn next_row<T: Field>(upper: &[T], lower: &[T]) -> Exact<Vec<T>> {
    let ratio = upper[0].over(&lower[0])?;
    let entry = |j: usize| match lower.get(j) {
        Some(below) => upper[j].minus(&ratio.times(below)?),
        None => Ok(upper[j].clone()),
    };
    (1..upper.len()).map(entry).collect()
}

/// The row, changed if need be so that its first entry is not zero.
fn mended<T: Field>(power: usize, entries: Vec<T>, above: &RouthRow<T>) -> Exact<RouthRow<T>> {
    let zeros = entries.iter().take_while(|entry| entry.is_zero()).count();
    if zeros == 0 {
        return Ok(RouthRow { power, entries, origin: Origin::Regular });
    }
    if zeros == entries.len() {
        let terms = above.entries.iter().zip((1..=above.power as i64).rev().step_by(2));
        let entries = terms.map(|(value, power)| value.times(&value.constant(power)));
        return Ok(RouthRow {
            power,
            entries: entries.collect::<Exact<_>>()?,
            origin: Origin::ZeroRow,
        });
    }
    let shifted = (0..entries.len()).map(|j| match entries.get(j + zeros) {
        Some(later) if zeros % 2 == 1 => entries[j].minus(later),
        Some(later) => entries[j].plus(later),
        None => Ok(entries[j].clone()),
    });
    let shifted = shifted.collect::<Exact<_>>()?;
    Ok(RouthRow { power, entries: shifted, origin: Origin::ZeroPivot { original: entries, zeros } })
}

/// The leading principal minors Δ₁, …, Δₙ of the Hurwitz matrix. With a positive leading
/// coefficient, all roots lie to the left exactly when all of these are positive.
pub fn hurwitz_determinants<T: Field>(coefficients: &[T]) -> Exact<Vec<T>> {
    minors(coefficients, &routh_array(coefficients)?)
}

/// The Hurwitz determinants, given the array of the same coefficients.
pub(super) fn minors<T: Field>(coefficients: &[T], array: &RouthArray<T>) -> Exact<Vec<T>> {
    let (degree, zero) = (coefficients.len() - 1, coefficients[0].constant(0));
    let hurwitz = |i: usize, j: usize| {
        (2 * j + 1).checked_sub(i).and_then(|k| coefficients.get(k)).unwrap_or(&zero).clone()
    };
    // Down to the first special row, the first column holds the ratios of successive minors.
    let regular = array.rows.iter().take_while(|row| matches!(row.origin, Origin::Regular)).count();
    let mut minors: Vec<T> = Vec::new();
    for order in 1..=degree {
        let pivot = &array.rows[order].entries[0];
        minors.push(match minors.last() {
            _ if order >= regular => {
                Matrix::from_fn(zero.clone(), order, order, hurwitz).determinant()?
            }
            Some(previous) => previous.times(pivot)?,
            None => pivot.clone(),
        });
    }
    Ok(minors)
}
