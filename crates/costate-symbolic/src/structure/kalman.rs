//! The Kalman matrix [B AB … Aⁿ⁻¹B] as formulas.

use costate_algebra::{Definitions, Expr, Ring, Symbol};

use super::collect::{Collector, READABLE};
use crate::readable::{Names, gather, length};

/// The longest that an entry may be for the matrix to be written out in the model's names.
const LONGEST_PLAIN: usize = 24;
/// The most states for which it is.
const MOST_PLAIN: usize = 6;
/// The most entries that are worked out.
const MOST_ENTRIES: usize = 4000;

/// A Kalman matrix.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Kalman {
    /// B, AB, A²B and so on. A large model has only the first of them.
    pub blocks: Vec<Vec<Vec<Expr>>>,
    /// The named entries, each after those that it uses. Empty for a small matrix.
    pub entries: Definitions,
    /// The determinant in factors, if the matrix is square and that is short.
    pub determinant: Option<Expr>,
}

/// A matrix whose long entries have names: a₁₂ in row 1 and column 2.
pub(super) struct Namer<'a> {
    pub names: &'a mut Names,
    pub entries: &'a mut Definitions,
}

impl Namer<'_> {
    /// The first of `letters` that starts no numbered name.
    pub fn letter(&self, letters: &[&'static str]) -> &'static str {
        self.names.unused_stem(letters)
    }

    /// `rows` with a name for each entry that is more than a signed symbol or a number.
    /// `place` gives the row and the column, from 0, that an entry is named after.
    pub fn name(
        &mut self,
        letter: &str,
        rows: &[Vec<Expr>],
        place: impl Fn(usize, usize) -> [usize; 2],
    ) -> Vec<Vec<Expr>> {
        let mut entry = |i: usize, j: usize| {
            let value = &rows[i][j];
            if value.depth() == 1 || value.split_coefficient().1.depth() == 1 {
                return value.clone();
            }
            let [row, column] = place(i, j).map(|index| index + 1);
            let gap = if row > 9 || column > 9 { "_" } else { "" };
            let name = Symbol::new(&format!("{letter}{row}{gap}{column}"));
            self.names.reserve(&name);
            self.entries.define(name.clone(), value.clone());
            Expr::from(name)
        };
        (0..rows.len()).map(|i| (0..rows[i].len()).map(|j| entry(i, j)).collect()).collect()
    }
}

fn product(a: &[Vec<Expr>], b: &[Vec<Expr>], finish: impl Fn(Expr) -> Expr) -> Vec<Vec<Expr>> {
    let entry = |row: &Vec<Expr>, j: usize| {
        let pairs =
            row.iter().zip(b).filter(|(left, right)| !left.is_zero() && !right[j].is_zero());
        finish(Expr::sum(pairs.map(|(left, right)| left * &right[j])))
    };
    a.iter().map(|row| (0..b[0].len()).map(|j| entry(row, j)).collect()).collect()
}

impl Kalman {
    /// The rows of the blocks side by side.
    pub fn rows(&self) -> Vec<Vec<Expr>> {
        let row =
            |i: usize| self.blocks.iter().flat_map(|block| block[i].iter().cloned()).collect();
        (0..self.blocks[0].len()).map(row).collect()
    }

    /// The matrix in the model's own names, if every entry is short.
    pub(super) fn plain(a: &[Vec<Expr>], b: &[Vec<Expr>], collector: &Collector) -> Option<Self> {
        let mut blocks = (a.len() <= MOST_PLAIN).then(|| vec![b.to_vec()])?;
        while blocks.len() < a.len() {
            let next = product(a, &blocks[blocks.len() - 1], |entry| collector.tidy(&entry));
            if next.iter().flatten().any(|entry| length(entry) > LONGEST_PLAIN) {
                return None;
            }
            blocks.push(next);
        }
        Some(Self { blocks, entries: Definitions::new(), determinant: None })
    }

    /// The matrix with each entry named, and defined by those of the block before it. The entries
    /// of `a` and `b` should be named too. For outputs, rows and columns are `swapped` in names.
    pub(super) fn named(
        a: &[Vec<Expr>],
        b: &[Vec<Expr>],
        names: &mut Names,
        swapped: bool,
    ) -> Self {
        let (mut blocks, mut entries, width) = (vec![b.to_vec()], Definitions::new(), b[0].len());
        let mut namer = Namer { names, entries: &mut entries };
        let letter =
            namer.letter(if swapped { &["o", "n", "r", "g"] } else { &["k", "m", "q", "p"] });
        while blocks.len() < a.len().min(MOST_ENTRIES / (a.len() * width)) {
            let next = product(a, &blocks[blocks.len() - 1], |entry| gather(&entry));
            let column = |j: usize| blocks.len() * width + j;
            blocks.push(
                namer.name(
                    letter,
                    &next,
                    |i, j| if swapped { [column(j), i] } else { [i, column(j)] },
                ),
            );
        }
        Self { blocks, entries, determinant: None }
    }
}

/// The determinant of the Kalman matrix of one input, if it is short.
pub(super) fn determinant(a: &[Vec<Expr>], b: &[Vec<Expr>], collector: &Collector) -> Option<Expr> {
    if b[0].len() > 1 || a.len() > 5 {
        return None;
    }
    let ring = Ring::new(&collector.order, a.iter().chain(b).flatten(), READABLE);
    let (a, mut column) = (ring.matrix(a).ok()?, ring.matrix(b).ok()?);
    let mut matrix = column.clone();
    while matrix.width() < a.height() {
        column = a.times(&column).ok()?;
        matrix = matrix.beside(&column);
    }
    Some(gather(&matrix.determinant().ok()?.to_factored_expr().ok()?))
        .filter(|found| length(found) <= 80)
}
