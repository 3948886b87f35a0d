//! The subspace that vectors span, over an exact field or in balls.

use std::collections::VecDeque;
use std::hash::BuildHasher;

use costate_algebra::{Ball, Exact, Failure, Field, Matrix, Rational, Symbol};
use rustc_hash::FxBuildHasher;

use crate::matrices::{Rows, columns};

/// A basis in reduced echelon form: each vector has a 1 at its pivot, where the others have 0.
#[derive(Clone, Debug)]
pub(super) struct Span<T> {
    basis: Vec<(usize, Vec<T>)>,
    /// The products that it has taken.
    work: usize,
}

impl<T> Default for Span<T> {
    fn default() -> Self {
        Self { basis: Vec::new(), work: 0 }
    }
}

/// The matrices A and B over one field.
pub(super) struct Linear<T> {
    pub zero: T,
    /// The rows of A.
    pub a: Rows<T>,
    /// The columns of B.
    pub b: Rows<T>,
}

impl<T: Field> Linear<T> {
    /// From the rows of both, of which B has `width` columns, unless an entry has no value.
    pub fn new(zero: T, [a, b]: [Rows<Exact<T>>; 2], width: usize) -> Exact<Self> {
        let row = |row: Vec<(usize, Exact<T>)>| row.into_iter().map(|(j, x)| Ok((j, x?))).collect();
        let [a, b]: [Exact<Rows<T>>; 2] = [a, b].map(|rows| rows.into_iter().map(row).collect());
        Ok(Self { zero, a: a?, b: columns(&b?, width) })
    }

    /// The span of B, AB, A²B and so on, and whether it was finished within `most` products.
    pub fn reachable(&self, most: usize) -> Exact<(Span<T>, bool)> {
        let (mut span, size) = (Span::default(), self.a.len());
        let mut open: VecDeque<Vec<(usize, T)>> = self.b.iter().cloned().collect();
        while let Some(entries) = open.pop_front().filter(|_| span.dimension() < size) {
            if span.work > most {
                return Ok((span, false));
            }
            let mut vector = vec![self.zero.clone(); size];
            entries.into_iter().for_each(|(i, entry)| vector[i] = entry);
            if let Some(added) = span.insert(vector)? {
                let image: Vec<T> =
                    self.a.iter().map(|row| dot(row, added)).collect::<Exact<_>>()?;
                open.push_back((0..).zip(image).filter(|(_, entry)| !entry.is_zero()).collect());
                span.work += self.a.iter().map(Vec::len).sum::<usize>();
            }
        }
        Ok((span, true))
    }
}

impl<T: Field> Span<T> {
    pub fn dimension(&self) -> usize {
        self.basis.len()
    }

    /// Adds a vector, and returns what it adds to the basis if it is certainly outside the span.
    pub fn insert(&mut self, mut vector: Vec<T>) -> Exact<Option<&[T]>> {
        for (pivot, known) in &self.basis {
            self.work += cancel(&mut vector, known, *pivot)?;
        }
        let nonzero = (0..vector.len()).filter(|&i| !vector[i].is_zero());
        let Some(pivot) = nonzero.min_by_key(|&i| vector[i].weight()) else { return Ok(None) };
        let scale = match vector[pivot].reciprocal() {
            Err(Failure::Undefined) => return Ok(None),
            scale => scale?,
        };
        for entry in vector.iter_mut().filter(|entry| !entry.is_zero()) {
            *entry = entry.times(&scale)?;
        }
        vector[pivot] = scale.constant(1);
        for (_, known) in &mut self.basis {
            self.work += cancel(known, &vector, pivot)?;
        }
        self.basis.push((pivot, vector));
        Ok(self.basis.last().map(|(_, added)| &added[..]))
    }

    /// A basis of the linear forms that vanish on the span, and the matrix by which A, which must
    /// keep the span, moves their values.
    pub fn quotient(&self, Linear { zero, a, .. }: &Linear<T>) -> Exact<(Rows<T>, Matrix<T>)> {
        let free: Vec<usize> =
            (0..a.len()).filter(|i| self.basis.iter().all(|(pivot, _)| pivot != i)).collect();
        let mut matrix = Matrix::from_fn(zero.clone(), free.len(), free.len(), |_, _| zero.clone());
        let mut forms = Vec::new();
        for (i, &place) in free.iter().enumerate() {
            let parts = self.basis.iter().filter(|(_, known)| !known[place].is_zero());
            let mut form: Vec<_> =
                parts.map(|(pivot, known)| (*pivot, known[place].negated())).collect();
            form.push((place, zero.constant(1)));
            form.sort_by_key(|(state, _)| *state);
            for (state, weight) in &form {
                for (column, entry) in &a[*state] {
                    if let Ok(j) = free.binary_search(column) {
                        matrix[(i, j)] = matrix[(i, j)].plus(&weight.times(entry)?)?;
                    }
                }
            }
            forms.push(form);
        }
        Ok((forms, matrix))
    }
}

/// Subtracts the multiple of `unit`, which has a 1 at `pivot`, that clears that place. It returns
/// the number of products.
fn cancel<T: Field>(vector: &mut [T], unit: &[T], pivot: usize) -> Exact<usize> {
    if vector[pivot].is_zero() {
        return Ok(0);
    }
    let (multiple, mut work) = (vector[pivot].clone(), 0);
    for (entry, part) in vector.iter_mut().zip(unit).filter(|(_, part)| !part.is_zero()) {
        entry.subtract_product(&multiple, part)?;
        work += 1;
    }
    vector[pivot] = multiple.constant(0);
    Ok(work)
}

fn dot<T: Field>(row: &[(usize, T)], vector: &[T]) -> Exact<T> {
    let mut pairs = row.iter().map(|(j, entry)| (entry, &vector[*j])).filter(|(_, x)| !x.is_zero());
    pairs.try_fold(vector[0].constant(0), |sum, (a, b)| sum.plus(&a.times(b)?))
}

/// A ball as a number of a field. Only the exact zero is zero, and a ball that holds zero has no
/// reciprocal, so a dimension found in balls is a proved lower bound.
#[derive(Clone, Debug)]
pub(super) struct Enclosed(pub Ball);

impl Field for Enclosed {
    fn embed(&self, value: Rational) -> Self {
        Self(Ball::new(&value, 64))
    }

    fn as_rational(&self) -> Option<Rational> {
        None
    }

    fn is_zero(&self) -> bool {
        self.0.is_zero()
    }

    /// The largest entry is the best pivot.
    fn weight(&self) -> usize {
        if self.0.contains_zero() {
            usize::MAX
        } else {
            (2000.0 - self.0.to_f64().abs().log2()).min(4000.0) as usize
        }
    }

    fn negated(&self) -> Self {
        Self(-&self.0)
    }

    fn plus(&self, other: &Self) -> Exact<Self> {
        Ok(Self(&self.0 + &other.0))
    }

    fn minus(&self, other: &Self) -> Exact<Self> {
        Ok(Self(&self.0 - &other.0))
    }

    fn times(&self, other: &Self) -> Exact<Self> {
        Ok(Self(&self.0 * &other.0))
    }

    fn subtract_product(&mut self, left: &Self, right: &Self) -> Exact<()> {
        self.0.subtract_product(&left.0, &right.0);
        Ok(())
    }

    fn reciprocal(&self) -> Exact<Self> {
        if self.0.contains_zero() {
            Err(Failure::Undefined)
        } else {
            Ok(Self(&self.constant(1).0 / &self.0))
        }
    }
}

/// A positive value in general position, the same for each name and `draw`. The first draw is below
/// 1, where shares lie, and later ones spread over more and more decades.
pub(super) fn sample(name: &Symbol, draw: u64, bits: u32) -> Ball {
    let mut random = fastrand::Rng::with_seed(FxBuildHasher.hash_one((name, draw)));
    let scale = 10f64.powi(random.i32(0..=2 * draw as i32));
    Ball::from_f64(scale * (0.1 + 0.8 * random.f64()), bits)
}
