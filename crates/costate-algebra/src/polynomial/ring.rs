//! The variables of polynomials, and the way into them from expressions.

use std::fmt;
use std::sync::Arc;

use rug::Rational;
use rustc_hash::FxHashMap;

use super::{Polynomial, RationalFunction};
use crate::flint::{Context, Sparse};
use crate::{Budget, Exact, Expr, Failure, Field, Function, Matrix, Node, Symbol};

/// An ordered list of variables and a budget, cheap to clone.
///
/// A variable is a symbol, or an opaque atom such as `exp(x)` or `sqrt(x)`. Atoms count as
/// independent, so a function that is zero here is truly zero, but `sqrt(x)*sqrt(x) - x` need not
/// be zero here. [`Expr::vanishes`] knows more.
///
/// ```
/// use costate_algebra::{Budget, Expr, Ring, Symbol};
///
/// let (x, y) = (Expr::named("x"), Expr::named("y"));
/// let ratio = (x.powi(2) - y.powi(2)) / (&x - &y);
/// let ring = Ring::new(&[Symbol::new("y")], [&ratio], Budget::default());
/// assert_eq!(ring.fraction(&ratio)?.to_expr().to_string(), "y + x");
/// # Ok::<(), costate_algebra::Failure>(())
/// ```
#[derive(Clone)]
pub struct Ring(Arc<Shared>);

struct Shared {
    context: Arc<Context>,
    one: Arc<Sparse>,
    variables: Variables,
    budget: Budget,
}

#[derive(Default)]
struct Variables {
    list: Vec<Expr>,
    places: FxHashMap<Expr, usize>,
}

impl Variables {
    fn add(&mut self, variable: Expr) {
        if self.find(&variable).is_none() {
            self.places.insert(variable.clone(), self.list.len());
            self.list.push(variable);
        }
    }

    /// The place of a variable and 1, or the place of its reciprocal and −1.
    fn find(&self, variable: &Expr) -> Option<(usize, i64)> {
        if let Some(&place) = self.places.get(variable) {
            return Some((place, 1));
        }
        let reciprocal = match variable.node() {
            Node::Call(Function::Exp, arguments) => {
                arguments[0].negate_terms().apply(Function::Exp)
            }
            Node::Power(base, exponent) => base.pow(exponent.negate_terms()),
            _ => return None,
        };
        self.places.get(&reciprocal).map(|&place| (place, -1))
    }

    fn gather(&mut self, expr: &Expr) {
        expr.visit(&mut |part| match part.node() {
            Node::Symbol(_) | Node::Pi | Node::Call(..) => {
                self.add(part.clone());
                false
            }
            Node::Power(base, exponent) if exponent.as_integer().is_none() => {
                self.gather(base);
                self.add(split_power(base, exponent).1);
                false
            }
            _ => true,
        });
    }
}

/// x^(3/2) as a whole power and an atom, x · √x, so that a power and its derivative share an atom.
fn split_power(base: &Expr, exponent: &Expr) -> (i64, Expr) {
    let number = exponent.terms().iter().find_map(Expr::as_rational);
    let whole = number.and_then(|number| number.clone().floor().numer().to_i64()).unwrap_or(0);
    (whole, base.pow(exponent - Expr::integer(whole)))
}

impl Ring {
    /// The ring whose variables are `order`, then the other symbols and atoms of `exprs` as they
    /// are first written.
    pub fn new<'e>(
        order: &[Symbol],
        exprs: impl IntoIterator<Item = &'e Expr>,
        budget: Budget,
    ) -> Self {
        let mut variables = Variables::default();
        order.iter().for_each(|symbol| variables.add(symbol.into()));
        exprs.into_iter().for_each(|expr| variables.gather(expr));
        let context = Context::new(variables.list.len());
        let one = Arc::new(Sparse::constant(&context, Rational::ONE));
        Self(Arc::new(Shared { context, one, variables, budget }))
    }

    /// The symbols and atoms, in order.
    pub fn variables(&self) -> &[Expr] {
        &self.0.variables.list
    }

    /// The index of a symbol among the variables.
    pub fn index(&self, symbol: &Symbol) -> Option<usize> {
        self.0.variables.places.get(&symbol.into()).copied()
    }

    /// The limit on all arithmetic in this ring.
    pub fn budget(&self) -> Budget {
        self.0.budget
    }

    /// A number as a polynomial.
    pub fn constant(&self, value: &Rational) -> Polynomial {
        Polynomial { ring: self.clone(), raw: Arc::new(Sparse::constant(&self.0.context, value)) }
    }

    /// A variable as a polynomial.
    pub fn variable(&self, index: usize) -> Polynomial {
        Polynomial { ring: self.clone(), raw: Arc::new(Sparse::variable(&self.0.context, index)) }
    }

    pub(crate) fn one(&self) -> Polynomial {
        Polynomial { ring: self.clone(), raw: self.0.one.clone() }
    }

    /// Whether `polynomial` is [`Self::one`] itself, which makes arithmetic with it trivial.
    pub(super) fn is_its_one(&self, polynomial: &Polynomial) -> bool {
        Arc::ptr_eq(&self.0.one, &polynomial.raw)
    }

    /// An expression in lowest terms. It is not rational if it has a variable that the ring lacks.
    pub fn fraction(&self, expr: &Expr) -> Exact<RationalFunction> {
        self.convert(expr, &mut FxHashMap::default())
    }

    /// A matrix of expressions, each in lowest terms.
    pub fn matrix(&self, rows: &[Vec<Expr>]) -> Exact<Matrix<RationalFunction>> {
        let mut done = FxHashMap::default();
        let zero = self.constant(Rational::ZERO).into();
        Matrix::convert(zero, rows, |entry| self.convert(entry, &mut done))
    }

    fn convert(
        &self,
        expr: &Expr,
        done: &mut FxHashMap<Expr, RationalFunction>,
    ) -> Exact<RationalFunction> {
        if let Some(known) = done.get(expr) {
            return Ok(known.clone());
        }
        let mut convert = |part| self.convert(part, done);
        let result = match expr.node() {
            Node::Number(number) => self.constant(number.value()).into(),
            Node::Undefined(reason) => return Err(crate::enclose::failure(*reason)),
            Node::Sum(terms) => {
                balanced(&terms.iter().map(convert).collect::<Exact<Vec<_>>>()?, Field::plus)?
            }
            Node::Product(factors) => {
                balanced(&factors.iter().map(convert).collect::<Exact<Vec<_>>>()?, Field::times)?
            }
            Node::Power(base, exponent) => match exponent.as_integer() {
                Some(whole) => convert(base)?.pow(whole)?,
                None => match split_power(base, exponent) {
                    (0, atom) => self.atom(&atom)?,
                    (whole, atom) => convert(base)?.pow(whole)?.times(&self.atom(&atom)?)?,
                },
            },
            Node::Symbol(_) | Node::Pi | Node::Call(..) => self.atom(expr)?,
        };
        done.insert(expr.clone(), result.clone());
        Ok(result)
    }

    fn atom(&self, atom: &Expr) -> Exact<RationalFunction> {
        let (place, power) = self.0.variables.find(atom).ok_or(Failure::NotRational)?;
        RationalFunction::from(self.variable(place)).pow(power)
    }
}

/// Combines a list that is not empty by halves, so that a long sum takes n log n steps.
fn balanced<T: Field>(parts: &[T], combine: fn(&T, &T) -> Exact<T>) -> Exact<T> {
    if let [only] = parts {
        return Ok(only.clone());
    }
    let (left, right) = parts.split_at(parts.len() / 2);
    combine(&balanced(left, combine)?, &balanced(right, combine)?)
}

impl fmt::Debug for Ring {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Ring").field(&self.variables()).finish()
    }
}
