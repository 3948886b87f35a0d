//! The subspace that vectors span, over an exact field or in balls.

use std::hash::BuildHasher;

use costate_algebra::{Ball, Exact, Failure, Field, Matrix, Rational, Sign, Symbol};
use rustc_hash::FxBuildHasher;

/// A basis in reduced echelon form: each vector has a 1 at its pivot, where the others have 0.
#[derive(Clone, Debug)]
pub(super) struct Span<T> {
    basis: Vec<(usize, Vec<T>)>,
}

impl<T> Default for Span<T> {
    fn default() -> Self {
        Self { basis: Vec::new() }
    }
}

impl<T: Field> Span<T> {
    /// The span of B, AB, A²B and so on.
    pub fn reachable(a: &Matrix<T>, b: &Matrix<T>) -> Exact<Self> {
        let mut span = Self::default();
        let mut open: std::collections::VecDeque<Vec<T>> =
            b.transposed().rows().map(<[T]>::to_vec).collect();
        while let Some(vector) = open.pop_front().filter(|_| span.dimension() < a.height()) {
            if let Some(added) = span.insert(vector)? {
                open.push_back(a.rows().map(|row| dot(row, added)).collect::<Exact<_>>()?);
            }
        }
        Ok(span)
    }

    pub fn dimension(&self) -> usize {
        self.basis.len()
    }

    /// Adds a vector, and returns what it adds to the basis if it is certainly outside the span.
    pub fn insert(&mut self, mut vector: Vec<T>) -> Exact<Option<&[T]>> {
        for (pivot, known) in &self.basis {
            cancel(&mut vector, known, *pivot)?;
        }
        let nonzero = (0..vector.len()).filter(|&i| !vector[i].is_zero());
        let Some(pivot) = nonzero.min_by_key(|&i| vector[i].weight()) else { return Ok(None) };
        let scale = match vector[pivot].reciprocal() {
            Err(Failure::Undefined) => return Ok(None),
            scale => scale?,
        };
        let mut vector: Vec<T> =
            vector.iter().map(|entry| entry.times(&scale)).collect::<Exact<_>>()?;
        vector[pivot] = scale.constant(1);
        for (_, known) in &mut self.basis {
            cancel(known, &vector, pivot)?;
        }
        self.basis.push((pivot, vector));
        Ok(self.basis.last().map(|(_, added)| &added[..]))
    }

    /// A basis of the linear forms that vanish on the span, and the matrix by which `a`, which must
    /// keep the span, moves their values.
    pub fn quotient(&self, a: &Matrix<T>) -> Exact<(Vec<Vec<T>>, Matrix<T>)> {
        let free: Vec<usize> =
            (0..a.height()).filter(|i| self.basis.iter().all(|(pivot, _)| pivot != i)).collect();
        let form = |&place: &usize| {
            let mut form = vec![a.zero().clone(); a.height()];
            form[place] = a.zero().constant(1);
            self.basis.iter().for_each(|(pivot, known)| form[*pivot] = known[place].negated());
            form
        };
        let forms: Vec<Vec<T>> = free.iter().map(form).collect();
        let columns = a.select(&(0..a.height()).collect::<Vec<_>>(), &free);
        let matrix =
            Matrix::from_fn(a.zero().clone(), free.len(), a.height(), |i, j| forms[i][j].clone());
        Ok((forms, matrix.times(&columns)?))
    }
}

/// Subtracts the multiple of `unit`, which has a 1 at `pivot`, that clears that place.
fn cancel<T: Field>(vector: &mut [T], unit: &[T], pivot: usize) -> Exact<()> {
    let multiple = vector[pivot].clone();
    if !multiple.is_zero() {
        for (entry, part) in vector.iter_mut().zip(unit).filter(|(_, part)| !part.is_zero()) {
            *entry = entry.minus(&multiple.times(part)?)?;
        }
        vector[pivot] = multiple.constant(0);
    }
    Ok(())
}

fn dot<T: Field>(left: &[T], right: &[T]) -> Exact<T> {
    let mut pairs = left.iter().zip(right).filter(|(a, b)| !a.is_zero() && !b.is_zero());
    pairs.try_fold(left[0].constant(0), |sum, (a, b)| sum.plus(&a.times(b)?))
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
        self.0.sign() == Some(Sign::Zero)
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
