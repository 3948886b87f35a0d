//! Factors and isolated roots of polynomials in one variable.

use flint3_sys as sys;

use super::{Ball, Univariate};

/// A polynomial with its denominator cleared.
struct Whole {
    raw: sys::fmpz_poly_struct,
}

impl Whole {
    fn new(polynomial: &Univariate) -> Self {
        let mut raw = super::blank();
        // SAFETY: `raw` is blank, and is initialised before it is written.
        unsafe {
            sys::fmpz_poly_init(&mut raw);
            sys::fmpq_poly_get_numerator(&mut raw, &polynomial.raw);
        }
        Self { raw }
    }

    /// FLINT would search for ever for a way to separate a repeated root.
    fn with_simple_roots(polynomial: &Univariate) -> Self {
        let whole = Self::new(polynomial);
        // SAFETY: `raw` is initialised.
        let simple = unsafe { sys::fmpz_poly_is_squarefree(&whole.raw) != 0 };
        assert!(simple && polynomial.degree() > 0, "only simple roots can be isolated");
        whole
    }
}

impl Drop for Whole {
    fn drop(&mut self) {
        // SAFETY: `raw` is initialised.
        unsafe { sys::fmpz_poly_clear(&mut self.raw) }
    }
}

impl Univariate {
    /// The irreducible factors that are not constant, with their multiplicities.
    pub(crate) fn irreducible_factors(&self) -> Vec<(Self, u32)> {
        let (whole, mut list): (_, sys::fmpz_poly_factor_struct) =
            (Whole::new(self), super::blank());
        // SAFETY: `list` is initialised here and cleared here. It holds `num` polynomials and as
        // many exponents, and none for a constant.
        unsafe {
            sys::fmpz_poly_factor_init(&mut list);
            sys::fmpz_poly_factor(&mut list, &whole.raw);
            let copy = |place: usize| {
                let mut factor = Self::zero();
                sys::fmpq_poly_set_fmpz_poly(&mut factor.raw, list.p.add(place));
                (factor, *list.exp.add(place) as u32)
            };
            let factors = (0..list.num as usize).map(copy).collect();
            sys::fmpz_poly_factor_clear(&mut list);
            factors
        }
    }

    /// Disjoint balls around the real roots, ascending. The roots must be simple.
    pub(crate) fn isolate_real_roots(&self, bits: u32) -> Vec<Ball> {
        let (whole, degree) = (Whole::with_simple_roots(self), self.degree() as sys::slong);
        // SAFETY: the vector has room for every root, and is cleared after the roots are copied.
        unsafe {
            let roots = sys::_arb_vec_init(degree);
            let count = sys::arb_fmpz_poly_real_roots(roots, &whole.raw, 0, bits.into());
            let balls = (0..count as usize).map(|k| Ball::copied(&*roots.add(k), bits)).collect();
            sys::_arb_vec_clear(roots, degree);
            balls
        }
    }

    /// Disjoint boxes around all roots, which must be simple. A real root has an exact zero.
    pub(crate) fn isolate_complex_roots(&self, bits: u32) -> Vec<(Ball, Ball)> {
        let (whole, degree) = (Whole::with_simple_roots(self), self.degree() as sys::slong);
        // SAFETY: the vector has room for every root, and is cleared after the roots are copied.
        unsafe {
            let roots = sys::_acb_vec_init(degree);
            sys::arb_fmpz_poly_complex_roots(roots, &whole.raw, 0, bits.into());
            let boxes = std::slice::from_raw_parts(roots, self.degree())
                .iter()
                .map(|root| (Ball::copied(&root.real, bits), Ball::copied(&root.imag, bits)))
                .collect();
            sys::_acb_vec_clear(roots, degree);
            boxes
        }
    }
}
