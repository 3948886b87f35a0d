use costate_algebra::{Algebraic, Expr, Failure, Field, Matrix, Rational, Univariate};
use fastrand::Rng;

use crate::random::{cases, exactly, int, point, rational, rational_expr, ring, value};

fn sparse(random: &mut Rng) -> Vec<Vec<Expr>> {
    let size = random.usize(1..5);
    let mut entry = || match random.u8(..8) {
        0..4 => int(0),
        4 => rational_expr(random, 1),
        _ => rational_expr(random, 0),
    };
    (0..size).map(|_| (0..size).map(|_| entry()).collect()).collect()
}

fn rank<T: Field>(matrix: &Matrix<T>) -> Result<usize, Failure> {
    Ok(matrix.echelon()?.pivots.len())
}

#[test]
fn symbolic_results_agree_with_those_at_a_point() {
    for mut random in cases(60) {
        let (rows, at) = (sparse(&mut random), point(&mut random));
        let symbolic = ring().matrix(&rows).unwrap();
        let numeric =
            Matrix::convert(Rational::new(), &rows, |entry| Ok(value(entry, &at))).unwrap();
        assert_eq!(symbolic.determinant().unwrap().value(&at), numeric.determinant());
        let characteristic = symbolic.characteristic().unwrap();
        assert_eq!(
            characteristic.iter().map(|c| c.value(&at)).collect::<Result<_, _>>(),
            numeric.characteristic()
        );
        assert_eq!(rank(&symbolic), rank(&numeric));
    }
}

#[test]
fn a_matrix_has_an_inverse_or_a_null_vector() {
    for mut random in cases(60) {
        let matrix = ring().matrix(&sparse(&mut random)).unwrap();
        let (zero, kernel) = (matrix.zero().clone(), matrix.null_space().unwrap());
        if kernel.is_empty() {
            assert_eq!(
                matrix.times(&matrix.inverse().unwrap()),
                Ok(Matrix::identity(zero, matrix.height()))
            );
        } else {
            assert_eq!(matrix.inverse(), Err(Failure::Undefined));
            assert_eq!(
                rank(&matrix.times(&Matrix::from_rows(zero, kernel).transposed()).unwrap()),
                Ok(0)
            );
        }
    }
}

#[test]
fn blocks_leave_nothing_above_the_diagonal() {
    for mut random in cases(50) {
        let matrix =
            Matrix::from_fn(Rational::new(), 8, 8, |_, _| u8::from(random.u8(..5) == 0).into());
        let blocks = matrix.blocks();
        assert_eq!(blocks.concat().len(), 8);
        for (k, block) in blocks.iter().enumerate() {
            assert_eq!(rank(&matrix.select(block, &blocks[k + 1..].concat())), Ok(0));
        }
    }
    let triangle = Matrix::from_fn(Rational::new(), 3, 3, |i, j| u8::from(i <= j).into());
    assert_eq!(triangle.blocks(), [[2], [1], [0]]);
}

#[test]
fn scaling_by_an_algebraic_number_scales_the_characteristic_polynomial() {
    let root =
        Univariate::new(&[-2, 0, 0, 1].map(Rational::from)).real_roots().unwrap().remove(0).0;
    for mut random in cases(20) {
        let plain = Matrix::from_fn(exactly(0), 4, 4, |_, _| rational(&mut random).into());
        let scaled = Matrix::from_fn(exactly(0), 4, 4, |i, j| plain[(i, j)].times(&root).unwrap());
        let power = |(k, a): (i64, Algebraic)| a.times(&root.pow(k)?);
        let expected = (0..).zip(plain.characteristic().unwrap()).map(power).collect();
        assert_eq!(scaled.characteristic(), expected);
        assert_eq!(scaled.determinant(), power((4, plain.determinant().unwrap())));
    }
}

#[test]
fn a_large_second_difference_has_its_known_determinant() {
    let size = 200;
    let matrix = Matrix::from_fn(Rational::new(), size, size, |i, j| {
        [2, -1, 0][i.abs_diff(j).min(2)].into()
    });
    assert_eq!(matrix.determinant(), Ok(Rational::from(size + 1)));
    assert_eq!(matrix.characteristic().unwrap()[size], size + 1);
}

#[test]
fn empty_matrices_are_harmless() {
    let empty = Matrix::identity(Rational::new(), 0);
    assert_eq!((empty.determinant(), rank(&empty)), (Ok(1.into()), Ok(0)));
    assert_eq!(empty.inverse(), Ok(empty.clone()));
    let flat = Matrix::from_fn(Rational::new(), 0, 2, |_, _| Rational::new());
    assert_eq!(flat.null_space().unwrap().len(), 2);
}
