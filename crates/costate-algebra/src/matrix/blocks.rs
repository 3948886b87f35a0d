//! The block-triangular form that a matrix's pattern of zeros allows.

/// The smallest groups of indices that put a square matrix in block lower triangular form.
///
/// `nonzero(i, j)` tells whether row i has an entry in column j. A block's rows have entries only
/// in its own columns and those of earlier blocks. Indices ascend within a block.
pub fn triangular_blocks(size: usize, nonzero: impl Fn(usize, usize) -> bool) -> Vec<Vec<usize>> {
    // Kosaraju's algorithm for the strongly connected components.
    let (mut seen, mut finished) = (vec![false; size], Vec::new());
    for start in (0..size).rev() {
        finished.extend(search(start, &mut seen, &|from, to| nonzero(to, from)));
    }
    let mut seen = vec![false; size];
    let mut blocks: Vec<Vec<usize>> =
        finished.into_iter().rev().map(|start| search(start, &mut seen, &nonzero)).collect();
    blocks.retain(|block| !block.is_empty());
    blocks.iter_mut().for_each(|block| block.sort_unstable());
    blocks
}

/// The unseen indices that a depth-first search reaches, in the order in which it leaves them.
fn search(start: usize, seen: &mut [bool], edge: &dyn Fn(usize, usize) -> bool) -> Vec<usize> {
    let mut finished = Vec::new();
    let mut path = if seen[start] { Vec::new() } else { vec![(start, 0)] };
    while let Some((from, tried)) = path.pop() {
        seen[from] = true;
        match (tried..seen.len()).find(|&to| !seen[to] && edge(from, to)) {
            Some(to) => path.extend([(from, to + 1), (to, 0)]),
            None => finished.push(from),
        }
    }
    finished
}
