//! Sparse polynomials over the rationals in numbered variables.
//!
//! Callers keep degrees far below a machine word, which FLINT requires when it reports them.

use std::ffi::c_int;
use std::sync::Arc;

use flint3_sys as sys;
use rug::Rational;

use super::scalar::Scalar;

type Raw = sys::fmpq_mpoly_struct;
type RawContext = sys::fmpq_mpoly_ctx_struct;
type Binary<T> = unsafe extern "C" fn(*mut Raw, *const Raw, *const Raw, *const RawContext) -> T;

/// A number of variables, in lexicographic order.
pub(crate) struct Context {
    raw: RawContext,
    variables: usize,
}

impl Context {
    pub(crate) fn new(variables: usize) -> Arc<Self> {
        let mut raw = super::blank();
        // SAFETY: `raw` is blank, and FLINT allows any number of variables, even none.
        unsafe {
            sys::fmpq_mpoly_ctx_init(&mut raw, variables as sys::slong, sys::ordering_t_ORD_LEX);
        }
        Arc::new(Self { raw, variables })
    }

    fn checked(&self, variable: usize) -> sys::slong {
        assert!(variable < self.variables, "no such variable in this ring");
        variable as sys::slong
    }
}

impl Drop for Context {
    fn drop(&mut self) {
        // SAFETY: `raw` is initialised, and each polynomial holds its context alive.
        unsafe { sys::fmpq_mpoly_ctx_clear(&mut self.raw) }
    }
}

/// A polynomial.
pub(crate) struct Sparse {
    raw: Raw,
    context: Arc<Context>,
}

// SAFETY: see the module above this one.
unsafe impl Send for Sparse {}
// SAFETY: see the module above this one.
unsafe impl Sync for Sparse {}

impl Sparse {
    fn zero(context: &Arc<Context>) -> Self {
        let mut raw = super::blank();
        // SAFETY: `raw` is blank.
        unsafe { sys::fmpq_mpoly_init(&mut raw, &context.raw) };
        Self { raw, context: context.clone() }
    }

    pub(crate) fn constant(context: &Arc<Context>, value: &Rational) -> Self {
        let mut result = Self::zero(context);
        // SAFETY: all are initialised.
        unsafe { sys::fmpq_mpoly_set_fmpq(&mut result.raw, &Scalar::new(value).raw, &context.raw) };
        result
    }

    pub(crate) fn variable(context: &Arc<Context>, variable: usize) -> Self {
        let (mut result, variable) = (Self::zero(context), context.checked(variable));
        // SAFETY: the variable exists.
        unsafe { sys::fmpq_mpoly_gen(&mut result.raw, variable, &context.raw) };
        result
    }

    /// The number of terms.
    pub(crate) fn len(&self) -> usize {
        self.raw.zpoly[0].length as usize
    }

    /// The number that leaves whole, coprime coefficients and a positive leading one.
    pub(crate) fn content(&self) -> Rational {
        // SAFETY: both are initialised.
        Scalar::read(|content| unsafe { sys::fmpq_set(content, &self.raw.content[0]) })
    }

    /// A bound on the length of a coefficient.
    pub(crate) fn bits(&self) -> usize {
        let whole = &self.raw.zpoly[0];
        // SAFETY: `coeffs` holds `length` integers.
        unsafe {
            sys::_fmpz_vec_max_bits(whole.coeffs, whole.length).unsigned_abs() as usize
                + sys::fmpq_height_bits(&self.raw.content[0]) as usize
        }
    }

    pub(crate) fn is_constant(&self) -> bool {
        // SAFETY: both are initialised.
        unsafe { sys::fmpq_mpoly_is_fmpq(&self.raw, &self.context.raw) != 0 }
    }

    /// The degree in each variable, all 0 for the zero polynomial.
    pub(crate) fn degrees(&self) -> Vec<u32> {
        let mut degrees: Vec<sys::slong> = vec![0; self.context.variables];
        // SAFETY: there is a place for each variable.
        unsafe { sys::fmpq_mpoly_degrees_si(degrees.as_mut_ptr(), &self.raw, &self.context.raw) };
        degrees.into_iter().map(|degree| degree.max(0) as u32).collect()
    }

    /// Whether a degree is above `limit`. The width of the packed exponents mostly tells.
    pub(crate) fn has_degree_above(&self, limit: usize) -> bool {
        self.raw.zpoly[0].bits > u64::from(limit.ilog2())
            && self.degrees().iter().any(|&degree| degree as usize > limit)
    }

    /// Whether some term has the opposite sign to the leading one.
    pub(crate) fn has_both_signs(&self) -> bool {
        let whole = &self.raw.zpoly[0];
        // SAFETY: `coeffs` holds `length` integers, of which the first is positive. The result is
        // negative if one of them is.
        unsafe { sys::_fmpz_vec_max_bits(whole.coeffs, whole.length) < 0 }
    }

    pub(crate) fn degree(&self, variable: usize) -> usize {
        let variable = self.context.checked(variable);
        // SAFETY: the variable exists.
        unsafe { sys::fmpq_mpoly_degree_si(&self.raw, variable, &self.context.raw).max(0) as usize }
    }

    pub(crate) fn term_coefficient(&self, term: usize) -> Rational {
        assert!(term < self.len());
        // SAFETY: the term exists.
        Scalar::read(|value| unsafe {
            sys::fmpq_mpoly_get_term_coeff_fmpq(value, &self.raw, term as _, &self.context.raw);
        })
    }

    pub(crate) fn term_exponents(&self, term: usize) -> Vec<u32> {
        assert!(term < self.len());
        let mut exponents: Vec<sys::ulong> = vec![0; self.context.variables];
        let target = exponents.as_mut_ptr();
        // SAFETY: the term exists, and there is a place for each variable.
        unsafe { sys::fmpq_mpoly_get_term_exp_ui(target, &self.raw, term as _, &self.context.raw) };
        exponents.into_iter().map(|power| power as u32).collect()
    }

    fn shared_context(&self, other: &Self) -> &RawContext {
        assert!(Arc::ptr_eq(&self.context, &other.context), "polynomials of different rings");
        &self.context.raw
    }

    /// `operation` must accept any two polynomials of one context, or the caller checks them.
    fn binary<T>(&self, other: &Self, operation: Binary<T>) -> (Self, T) {
        let mut result = Self::zero(&self.context);
        let context = self.shared_context(other);
        // SAFETY: the three share a context.
        let status = unsafe { operation(&mut result.raw, &self.raw, &other.raw, context) };
        (result, status)
    }

    fn fallible(&self, other: &Self, operation: Binary<c_int>) -> Option<Self> {
        let (result, status) = self.binary(other, operation);
        (status != 0).then_some(result)
    }

    pub(crate) fn plus(&self, other: &Self) -> Self {
        self.binary(other, sys::fmpq_mpoly_add).0
    }

    pub(crate) fn minus(&self, other: &Self) -> Self {
        self.binary(other, sys::fmpq_mpoly_sub).0
    }

    pub(crate) fn times(&self, other: &Self) -> Self {
        self.binary(other, sys::fmpq_mpoly_mul).0
    }

    /// The quotient, if the divisor is not zero and leaves no remainder.
    pub(crate) fn divide_exactly(&self, divisor: &Self) -> Option<Self> {
        (divisor.len() > 0).then(|| self.fallible(divisor, sys::fmpq_mpoly_divides))?
    }

    /// The monic greatest common divisor, and what it leaves of each.
    pub(crate) fn cofactors(&self, other: &Self) -> Option<[Self; 3]> {
        let mut parts = [(); 3].map(|()| Self::zero(&self.context));
        let [common, left, right] = parts.each_mut().map(|part| &raw mut part.raw);
        let context = self.shared_context(other);
        // SAFETY: the five share a context.
        let status = unsafe {
            sys::fmpq_mpoly_gcd_cofactors(common, left, right, &self.raw, &other.raw, context)
        };
        (status != 0).then_some(parts)
    }

    pub(crate) fn scaled(&self, factor: &Rational) -> Self {
        let (mut result, factor) = (Self::zero(&self.context), Scalar::new(factor));
        let context = &self.context.raw;
        // SAFETY: both share a context.
        unsafe {
            sys::fmpq_mpoly_scalar_mul_fmpq(&mut result.raw, &self.raw, &factor.raw, context)
        };
        result
    }

    pub(crate) fn derivative(&self, variable: usize) -> Self {
        let (mut result, variable) = (Self::zero(&self.context), self.context.checked(variable));
        // SAFETY: both share a context, in which the variable exists.
        unsafe {
            sys::fmpq_mpoly_derivative(&mut result.raw, &self.raw, variable, &self.context.raw)
        };
        result
    }

    /// What multiplies one power of one variable.
    pub(crate) fn coefficient(&self, variable: usize, power: usize) -> Self {
        let (mut result, variable) = (Self::zero(&self.context), self.context.checked(variable));
        let (power, context) = (power as sys::ulong, &self.context.raw);
        // SAFETY: both share a context, and the lists of one variable and one power are valid.
        unsafe {
            sys::fmpq_mpoly_get_coeff_vars_ui(
                &mut result.raw,
                &self.raw,
                &variable,
                &power,
                1,
                context,
            );
        }
        result
    }

    /// The irreducible factors that are not constant, with their multiplicities.
    pub(crate) fn factors(&self) -> Option<Vec<(Self, u32)>> {
        let (mut list, context): (sys::fmpq_mpoly_factor_struct, _) =
            (super::blank(), &self.context.raw);
        // SAFETY: `list` is initialised here and cleared here. After a success it holds `num`
        // polynomials of this context, and as many exponents, none above a degree.
        unsafe {
            sys::fmpq_mpoly_factor_init(&mut list, context);
            let found = sys::fmpq_mpoly_factor(&mut list, &self.raw, context) != 0;
            let take = |place: usize| {
                let mut factor = Self::zero(&self.context);
                std::ptr::swap(&mut factor.raw, list.poly.add(place));
                (factor, sys::fmpz_get_ui(list.exp.add(place)) as u32)
            };
            let factors = found.then(|| (0..list.num as usize).map(take).collect());
            sys::fmpq_mpoly_factor_clear(&mut list, context);
            factors
        }
    }
}

impl PartialEq for Sparse {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.context, &other.context)
            // SAFETY: both share a context.
            && unsafe { sys::fmpq_mpoly_equal(&self.raw, &other.raw, &self.context.raw) != 0 }
    }
}

impl Drop for Sparse {
    fn drop(&mut self) {
        // SAFETY: `raw` is initialised in this context.
        unsafe { sys::fmpq_mpoly_clear(&mut self.raw, &self.context.raw) }
    }
}
