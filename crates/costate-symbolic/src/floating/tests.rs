//! Each method for large matrices against `nalgebra`'s or a closed form, on seeded matrices.

use fastrand::Rng;
use nalgebra::{DMatrix, DVector};

use super::*;
use crate::matrices::Rows;

/// A ring with some further entries in each row, of either sign if `low` is negative.
fn ring(random: &mut Rng, size: usize, further: usize, low: f64) -> Rows<f64> {
    let row = |i: usize| {
        let others: Vec<usize> = (0..further).map(|_| random.usize(..size)).collect();
        [i, (i + 1) % size].into_iter().chain(others).map(|j| (j, low + random.f64())).collect()
    };
    (0..size).map(row).collect()
}

fn assert_same_values(found: &[(f64, f64)], mut expected: Vec<(f64, f64)>, tolerance: f64) {
    assert_eq!(found.len(), expected.len());
    for (re, im) in found {
        let near = expected.iter().position(|(x, y)| (x - re).hypot(y - im) <= tolerance);
        expected.swap_remove(near.unwrap_or_else(|| panic!("{re} {im:+} i is no eigenvalue")));
    }
}

#[test]
fn elimination_solves_sparse_and_dense_systems() {
    let mut random = Rng::with_seed(1);
    for (size, further) in [(1, 0), (30, 1), (100, 2), (150, 3), (97, 200)] {
        let rows = ring(&mut random, size, further, -0.4);
        let (matrix, right) = (to_dense(&rows), DVector::from_fn(size, |_, _| random.f64()));
        let factors = Factors::new(&rows, Pivoting::BySize).unwrap();
        let solution = DVector::from_vec(factors.solve(right.as_slice().to_vec()));
        assert!((&matrix * &solution - right).amax() <= 1e-11 * solution.amax());
        let inverse = Lu::inverse(&matrix).unwrap();
        assert!(
            (matrix * &inverse - DMatrix::identity(size, size)).amax() <= 1e-12 * inverse.amax()
        );
    }
}

#[test]
fn the_factors_of_a_ring_with_one_full_row_and_column_grow_as_its_size() {
    for size in [200, 2000] {
        let mut rows = ring(&mut Rng::with_seed(2), size, 0, 0.5);
        rows[0].extend((0..size).map(|j| (j, 30.0)));
        rows.iter_mut().for_each(|row| row.push((0, 1.0)));
        assert!(Factors::new(&rows, Pivoting::BySize).unwrap().size() <= 8 * size);
    }
}

#[test]
fn a_conserved_total_makes_a_matrix_singular() {
    let rows = |loss: f64| -> Rows<f64> {
        (0..60).map(|i| vec![(i, -0.7 - loss), ((i + 1) % 60, 0.3), ((i + 7) % 60, 0.4)]).collect()
    };
    assert!(is_regular(&rows(1e-6), 1e-11) && !is_regular(&rows(0.0), 1e-11));
}

#[test]
fn eigenvalues_agree_with_a_schur_decomposition() {
    let mut random = Rng::with_seed(3);
    for (size, further) in [(3, 3), (41, 5), (43, 100), (130, 6)] {
        let matrix = to_dense(&ring(&mut random, size, further, -0.5));
        let expected = matrix.complex_eigenvalues().iter().map(|z| (z.re, z.im)).collect();
        assert_same_values(&hessenberg::eigenvalues(&matrix).unwrap(), expected, 1e-10);
    }
}

#[test]
fn cyclic_and_repeated_eigenvalues_are_found() {
    let cycle = DMatrix::from_fn(90, 90, |i, j| f64::from((j + 1) % 90 == i));
    let turns = (0..90).map(|k| (std::f64::consts::TAU * f64::from(k) / 90.0).sin_cos());
    let expected = turns.map(|(im, re)| (re, im)).collect();
    assert_same_values(&hessenberg::eigenvalues(&cycle).unwrap(), expected, 1e-13);
    let mixing = DMatrix::from_fn(90, 90, |i, j| 1.0 - 3.0 * f64::from(i == j));
    let expected = [vec![(87.0, 0.0)], vec![(-3.0, 0.0); 89]].concat();
    assert_same_values(&hessenberg::eigenvalues(&mixing).unwrap(), expected, 1e-12);
}

#[test]
fn the_perron_root_is_the_largest_eigenvalue() {
    let mut random = Rng::with_seed(4);
    for (size, further) in [(30, 0), (60, 2), (120, 0), (50, 80)] {
        let mut f = ring(&mut random, size, further, 0.0);
        f.iter_mut().skip(1).step_by(3).for_each(Vec::clear);
        let leaving = |i: usize| vec![(i, 1.0 + random.f64()), ((i + 1) % size, -0.9)];
        let pair = Generation { f, v: (0..size).map(leaving).collect() };
        let radius = pair.perron_root().unwrap();
        assert!((radius - pair.by_eigenvalues().unwrap()).abs() <= 1e-12 * radius);
        let singular = to_dense(&pair.f) - to_dense(&pair.v) * radius;
        let [left, right] = pair.modes(radius).unwrap().map(DVector::from_vec);
        assert!(singular.tr_mul(&left).amax().max((singular * right).amax()) <= 1e-11 * radius);
    }
}

#[test]
fn wrong_signs_are_left_to_the_eigenvalues() {
    let v = (0..30).map(|i| vec![(i, 2.0)]).collect();
    let pair = Generation { f: (0..30).map(|i| vec![(i, 10.0 - i as f64)]).collect(), v };
    assert_eq!((pair.perron_root(), pair.radius()), (None, Some(9.5)));
}
