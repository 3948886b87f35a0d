//! Factors and isolated roots of polynomials in one variable.

use flint3_sys as sys;
use rug::Rational;

use super::{Ball, Univariate};
use crate::Sign;

/// The most that the degree times the working precision may be in the search for complex roots.
const MAX_ROOT_WORK: usize = 1 << 19;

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

    /// Disjoint boxes around all roots, which must be simple and not zero. A real root has an
    /// exact zero as its imaginary part.
    ///
    /// FLINT's own driver never returns if its iteration is caught on a line of symmetry. This one
    /// shakes the guesses between rounds, and gives up after a bounded number of them.
    pub(crate) fn isolate_complex_roots(&self, bits: u32) -> Option<Vec<(Ball, Ball)>> {
        let (whole, degree) = (Whole::with_simple_roots(self), self.degree());
        let (mut roots, mut random) = (Complexes::new(degree), fastrand::Rng::with_seed(1));
        let most = (MAX_ROOT_WORK / degree).min(1 << 14) as u32 + 2 * bits;
        let mut guesses = None;
        for precision in (7..18).map(|power| 1 << power).take_while(|&precision| precision <= most)
        {
            let accuracy = roots.refine(&whole, guesses.as_ref(), precision);
            if accuracy.is_some_and(|accuracy| accuracy >= i64::from(bits)) {
                return Some(roots.boxes(bits));
            }
            guesses = roots.shaken(if accuracy.is_some() { None } else { Some(&mut random) });
        }
        None
    }
}

/// A vector of complex balls that is not empty.
struct Complexes {
    raw: sys::acb_ptr,
    length: usize,
}

impl Complexes {
    fn new(length: usize) -> Self {
        assert!(length > 0);
        // SAFETY: the length is positive.
        Self { raw: unsafe { sys::_acb_vec_init(length as sys::slong) }, length }
    }

    fn entries(&self) -> &[sys::acb_struct] {
        // SAFETY: `raw` points to `length` initialised balls.
        unsafe { std::slice::from_raw_parts(self.raw, self.length) }
    }

    /// Improves the guesses into these balls. If that separates all roots and settles which are
    /// real, it returns their least accuracy.
    fn refine(
        &mut self,
        polynomial: &Whole,
        guesses: Option<&Self>,
        precision: u32,
    ) -> Option<i64> {
        let (degree, precision) = (self.length as sys::slong, sys::slong::from(precision));
        assert!(
            polynomial.raw.length == degree + 1 && guesses.is_none_or(|g| g.length == self.length)
        );
        let start = guesses.map_or(std::ptr::null(), |guesses| guesses.raw.cast_const());
        let mut rounded = super::blank();
        // SAFETY: `rounded` is initialised here and cleared here, and both vectors have a ball for
        // each root.
        unsafe {
            sys::acb_poly_init(&mut rounded);
            sys::acb_poly_set_fmpz_poly(&mut rounded, &polynomial.raw, precision);
            let steps = 64 + 4 * degree + precision / 4;
            let settled = sys::acb_poly_find_roots(self.raw, &rounded, start, steps, precision)
                == degree
                && sys::acb_poly_validate_real_roots(self.raw, &rounded, precision) != 0;
            sys::acb_poly_clear(&mut rounded);
            let accuracies = self.entries().iter().map(|root| sys::acb_rel_accuracy_bits(root));
            accuracies.min().filter(|_| settled)
        }
    }

    /// The midpoints, each moved at random inside its ball if `random` is given. `None` if a ball
    /// is not finite.
    fn shaken(&self, mut random: Option<&mut fastrand::Rng>) -> Option<Self> {
        let moved = Self::new(self.length);
        for (place, root) in self.entries().iter().enumerate() {
            let mut share =
                || random.as_mut().map_or(0.0, |random| (random.f64() - 0.5) / self.length as f64);
            // SAFETY: `place` is inside both vectors, and nothing else refers to the new one.
            unsafe {
                let target = &mut *moved.raw.add(place);
                for (part, source) in
                    [(&mut target.real, &root.real), (&mut target.imag, &root.imag)]
                {
                    if sys::arb_is_finite(source) == 0 {
                        return None;
                    }
                    let (step, nearest) =
                        (Ball::from_f64(share(), 53), sys::arf_rnd_t_ARF_RND_NEAR);
                    let (part, precision) = (&raw mut part.mid, sys::arf_bits(&source.mid) + 128);
                    sys::arf_set_mag(part, &source.rad);
                    sys::arf_mul_rnd_down(part, part, &step.raw.mid, precision);
                    sys::arf_add(part, part, &source.mid, precision, nearest);
                }
            }
        }
        Some(moved)
    }

    /// The real and imaginary parts of settled roots, with conjugates made exact mirror images.
    fn boxes(&self, bits: u32) -> Vec<(Ball, Ball)> {
        let mut boxes = Vec::new();
        for root in self.entries() {
            // SAFETY: both parts are initialised.
            let (re, im) =
                unsafe { (Ball::copied(&root.real, bits), Ball::copied(&root.imag, bits)) };
            match im.sign() {
                Some(Sign::Negative) => {}
                Some(Sign::Positive) => boxes.extend([(re.clone(), im.clone()), (re, -&im)]),
                _ => boxes.push((re, Ball::new(Rational::ZERO, bits))),
            }
        }
        boxes
    }
}

impl Drop for Complexes {
    fn drop(&mut self) {
        // SAFETY: `raw` points to `length` initialised balls.
        unsafe { sys::_acb_vec_clear(self.raw, self.length as sys::slong) }
    }
}
