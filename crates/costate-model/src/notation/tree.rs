//! A formula as it was written: every term, factor and bracket, each with its place.

use costate_algebra::{Expr, Function, Symbol};

use super::{Builtin, Numeral};
use crate::{Diagnostic, Source, Span, limits};

/// A part of a formula. Nothing in it is merged, folded or reordered.
#[derive(Clone, Debug)]
pub struct Tree {
    /// What it is.
    pub form: Form,
    /// Where it is.
    pub span: Span,
}

/// The top of a [`Tree`].
#[derive(Clone, Debug)]
pub enum Form {
    /// A number.
    Number(Box<Numeral>),
    /// A name.
    Name(Symbol),
    /// The constant π.
    Pi,
    /// Euler's number.
    Euler,
    /// Two or more terms, or one with a sign.
    Sum(Vec<Term>),
    /// Two or more factors.
    Product(Vec<Factor>),
    /// A numerator over a denominator, as `\frac` sets them.
    Fraction(Box<Tree>, Box<Tree>),
    /// A base and an exponent.
    Power(Box<Tree>, Box<Tree>),
    /// A function and its arguments.
    Call(Builtin, Vec<Tree>),
    /// What a pair of brackets holds.
    Bracket(Box<Tree>),
}

/// A term of a sum.
#[derive(Clone, Debug)]
pub struct Term {
    /// Whether it is subtracted.
    pub negative: bool,
    /// Where its sign is. The first term may have none.
    pub sign: Option<Span>,
    /// The term without its sign.
    pub tree: Tree,
}

/// A factor of a product.
#[derive(Clone, Debug)]
pub struct Factor {
    /// Whether it follows `/`.
    pub divides: bool,
    /// The factor.
    pub tree: Tree,
}

impl Tree {
    /// The parts directly inside, in the order of writing.
    pub fn children(&self) -> Vec<&Self> {
        match &self.form {
            Form::Number(_) | Form::Name(_) | Form::Pi | Form::Euler => Vec::new(),
            Form::Sum(terms) => terms.iter().map(|term| &term.tree).collect(),
            Form::Product(factors) => factors.iter().map(|factor| &factor.tree).collect(),
            Form::Fraction(first, second) | Form::Power(first, second) => vec![first, second],
            Form::Call(_, arguments) => arguments.iter().collect(),
            Form::Bracket(inside) => vec![inside],
        }
    }

    /// This without the brackets around it.
    pub fn bare(&self) -> &Self {
        match &self.form {
            Form::Bracket(inside) => inside.bare(),
            _ => self,
        }
    }

    /// The exact expression.
    ///
    /// # Errors
    /// At the smallest part that divides by zero or makes a number too large.
    pub fn expr(&self, source: &Source) -> Result<Expr, Diagnostic> {
        self.value(source, &mut 0)
    }

    /// `digits` counts those of the powers worked out so far, which cost far more than their text.
    pub(super) fn value(&self, source: &Source, digits: &mut usize) -> Result<Expr, Diagnostic> {
        let parts = self.children().into_iter().map(|child| child.value(source, digits));
        let expr = self.combine(parts.collect::<Result<_, _>>()?);
        limits::check_defined(&expr).map_err(|error| error.at(source, self.span))?;
        if matches!(self.form, Form::Power(..)) {
            let added: usize = expr.factors().iter().map(limits::digits).sum();
            *digits += added;
            if added > 0 && *digits > limits::POWER_DIGITS {
                let what = "the number of digits in the powers up to here";
                return Err(limits::exceeded(what, limits::POWER_DIGITS).at(source, self.span));
            }
        }
        Ok(expr)
    }

    /// The expression that this makes of the values of its [`children`](Self::children).
    pub fn combine(&self, parts: Vec<Expr>) -> Expr {
        match &self.form {
            Form::Number(numeral) => numeral.expr(),
            Form::Name(symbol) => symbol.into(),
            Form::Pi => Expr::pi(),
            Form::Euler => Expr::one().apply(Function::Exp),
            Form::Sum(terms) => {
                let signed = |(term, part): (&Term, Expr)| if term.negative { -part } else { part };
                in_batches(terms.iter().zip(parts).map(signed), |batch| Expr::sum(batch))
            }
            Form::Product(factors) => {
                let placed =
                    |(f, part): (&Factor, Expr)| if f.divides { part.recip() } else { part };
                in_batches(factors.iter().zip(parts).map(placed), |batch| Expr::product(batch))
            }
            Form::Fraction(..) => &parts[0] / &parts[1],
            Form::Power(base, _) if matches!(base.bare().form, Form::Euler) => {
                parts[1].apply(Function::Exp)
            }
            Form::Power(..) => parts[0].pow(parts[1].clone()),
            Form::Call(Builtin::Sqrt, _) => parts[0].sqrt(),
            Form::Call(Builtin::Plain(Function::Min), _) => extreme(&parts, Expr::min),
            Form::Call(Builtin::Plain(Function::Max), _) => extreme(&parts, Expr::max),
            Form::Call(Builtin::Plain(function), _) => parts[0].apply(*function),
            Form::Bracket(_) => parts[0].clone(),
        }
    }
}

/// Joins a very long list a batch at a time, so that a huge number in it is not worked on again for
/// every small one.
fn in_batches(
    mut parts: impl ExactSizeIterator<Item = Expr>,
    join: fn(&mut dyn Iterator<Item = Expr>) -> Expr,
) -> Expr {
    const BATCH: usize = 1000;
    match parts.len().div_ceil(BATCH) {
        1 => join(&mut parts),
        batches => join(&mut (0..batches).map(|_| join(&mut parts.by_ref().take(BATCH)))),
    }
}

/// Halves the list, so that many arguments do not make a deep expression.
fn extreme(parts: &[Expr], choose: fn(&Expr, &Expr) -> Expr) -> Expr {
    match parts.split_at(parts.len() / 2) {
        ([], only) => only[0].clone(),
        (first, second) => choose(&extreme(first, choose), &extreme(second, choose)),
    }
}
