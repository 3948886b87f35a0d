//! Matrices of formulas, most of whose entries are zero.

use costate_algebra::{Expr, Memo};

/// The entries of each row that are not zero, with their columns, ascending.
pub(crate) type Rows<T> = Vec<Vec<(usize, T)>>;

/// The transpose of a matrix that has a row.
pub fn transposed(rows: &[Vec<Expr>]) -> Vec<Vec<Expr>> {
    (0..rows[0].len()).map(|j| rows.iter().map(|row| row[j].clone()).collect()).collect()
}

/// The first `count` rows and columns.
pub fn corner(rows: &[Vec<Expr>], count: usize) -> Vec<Vec<Expr>> {
    rows[..count].iter().map(|row| row[..count].to_vec()).collect()
}

/// What `change` makes of each entry that is not zero. It sees a repeated entry once.
pub(crate) fn mapped(rows: &[Vec<Expr>], mut change: impl FnMut(&Expr) -> Expr) -> Vec<Vec<Expr>> {
    let mut memo = Memo::default();
    let mut entry =
        |old: &Expr| if old.is_zero() { old.clone() } else { memo.get(old, &mut change) };
    rows.iter().map(|row| row.iter().map(&mut entry).collect()).collect()
}

/// The same as [`mapped`], without the zeros.
pub(crate) fn sparse<T: Clone>(rows: &[Vec<Expr>], mut change: impl FnMut(&Expr) -> T) -> Rows<T> {
    let mut memo = Memo::default();
    let row = |row: &Vec<Expr>| {
        let present = row.iter().enumerate().filter(|(_, entry)| !entry.is_zero());
        present.map(|(j, entry)| (j, memo.get(entry, &mut change))).collect()
    };
    rows.iter().map(row).collect()
}

/// The entries in the rows and columns at `places`, which ascend.
pub(crate) fn part<T: Clone>(rows: &[Vec<(usize, T)>], places: &[usize]) -> Rows<T> {
    let kept = |(j, entry): &(usize, T)| Some((places.binary_search(j).ok()?, entry.clone()));
    places.iter().map(|&i| rows[i].iter().filter_map(kept).collect()).collect()
}

/// The columns of a matrix of this width, as rows.
pub(crate) fn columns<T: Clone>(rows: &[Vec<(usize, T)>], width: usize) -> Rows<T> {
    let mut columns = vec![Vec::new(); width];
    for (i, row) in rows.iter().enumerate() {
        row.iter().for_each(|(j, entry)| columns[*j].push((i, entry.clone())));
    }
    columns
}
