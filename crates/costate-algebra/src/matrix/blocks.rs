//! The block-triangular form that a matrix's pattern of zeros allows.

/// The smallest groups of indices that put a square matrix in block lower triangular form.
///
/// `nonzero(i, j)` tells whether row i has an entry in column j. A block's rows have entries only
/// in its own columns and those of earlier blocks. Indices ascend within a block.
pub fn triangular_blocks(size: usize, nonzero: impl Fn(usize, usize) -> bool) -> Vec<Vec<usize>> {
    let row = |i: usize| (0..size).filter(|&j| nonzero(i, j)).collect();
    linked_blocks(&(0..size).map(row).collect::<Vec<_>>())
}

/// The same as [`triangular_blocks`], from the ascending columns in which each row has an entry.
pub fn linked_blocks(rows: &[Vec<usize>]) -> Vec<Vec<usize>> {
    // Kosaraju's algorithm for the strongly connected components.
    let mut columns = vec![Vec::new(); rows.len()];
    for (i, row) in rows.iter().enumerate() {
        row.iter().for_each(|&j| columns[j].push(i));
    }
    let (mut seen, mut finished) = (vec![false; rows.len()], Vec::new());
    for start in (0..rows.len()).rev() {
        finished.extend(search(start, &mut seen, &columns));
    }
    seen.fill(false);
    let mut blocks: Vec<Vec<usize>> =
        finished.into_iter().rev().map(|start| search(start, &mut seen, rows)).collect();
    blocks.retain(|block| !block.is_empty());
    blocks.iter_mut().for_each(|block| block.sort_unstable());
    blocks
}

/// The unseen indices that a depth-first search reaches, in the order in which it leaves them.
fn search(start: usize, seen: &mut [bool], edges: &[Vec<usize>]) -> Vec<usize> {
    let mut finished = Vec::new();
    let mut path = if seen[start] { Vec::new() } else { vec![(start, edges[start].iter())] };
    while let Some((from, mut untried)) = path.pop() {
        seen[from] = true;
        match untried.find(|&&to| !seen[to]) {
            Some(&to) => path.extend([(from, untried), (to, edges[to].iter())]),
            None => finished.push(from),
        }
    }
    finished
}
