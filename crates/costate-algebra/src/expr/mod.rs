//! Immutable expressions that share their parts.

mod ascii;
mod build;
mod derivative;
mod evaluate;
mod fingerprint;
mod function;
mod memo;
mod number;
mod parts;
mod walk;

use std::hash::{Hash, Hasher};
use std::sync::Arc;

pub(crate) use derivative::chain_rule;
pub use function::Function;
pub use memo::Memo;
pub use number::Number;
pub use parts::Fraction;

use crate::Symbol;

/// An exact expression, cheap to clone.
///
/// Building one folds numbers and merges like terms and like factors, but never multiplies out a
/// bracket or changes the order. `==` holds when two expressions differ only in the order of their
/// terms and factors. `Display` writes explicit ASCII such as `beta*S*I/N`.
///
/// ```
/// use costate_algebra::{Expr, Symbol};
///
/// let (mu, s) = (Expr::named("mu"), Expr::named("S"));
/// let rate = Expr::one() - (&mu + Expr::named("u")) * &s;
/// assert_eq!(rate.to_string(), "1 - (mu + u)*S");
/// assert_eq!(rate.derivative(&Symbol::new("S")).to_string(), "-(mu + u)");
/// ```
#[derive(Clone)]
pub struct Expr(Arc<Shared>);

struct Shared {
    node: Node,
    fingerprint: u128,
    /// One bit for each symbol below, so that most walks can skip most branches.
    symbol_bits: u128,
    size: u32,
    depth: u32,
}

/// The top of an expression.
#[derive(Clone, Debug)]
pub enum Node {
    /// An exact rational number.
    Number(Number),
    /// A variable.
    Symbol(Symbol),
    /// The constant π. Euler's number is `exp(1)`.
    Pi,
    /// Two or more terms, none of them a sum.
    Sum(Vec<Expr>),
    /// Two or more factors, none of them a product. Only the first can be a number.
    Product(Vec<Expr>),
    /// A base and an exponent. A quotient has a negative exponent, and a square root has 1/2.
    Power(Expr, Expr),
    /// A function and its arguments.
    Call(Function, Vec<Expr>),
    /// No value. It absorbs whatever is built from it, so it only ever stands at the top.
    Undefined(Undefined),
}

/// Why an expression has no value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Undefined {
    /// A division by exactly zero.
    DivisionByZero,
    /// A number past [`Number::MAX_BITS`].
    TooLarge,
}

impl Expr {
    fn from_node(node: Node) -> Self {
        let fingerprint = fingerprint::of(&node);
        let mut symbol_bits = match &node {
            Node::Symbol(_) => fingerprint::bit(fingerprint),
            _ => 0,
        };
        let (mut size, mut depth) = (1u32, 0u32);
        for child in node.children() {
            symbol_bits |= child.0.symbol_bits;
            size = size.saturating_add(child.0.size);
            depth = depth.max(child.0.depth);
        }
        Self(Arc::new(Shared { node, fingerprint, symbol_bits, size, depth: depth + 1 }))
    }

    /// The top of the expression, to match on.
    pub fn node(&self) -> &Node {
        &self.0.node
    }

    /// The number of nodes when written out, where a shared part counts each time it appears.
    pub fn size(&self) -> usize {
        self.0.size as usize
    }

    /// The number of levels of nesting.
    pub fn depth(&self) -> usize {
        self.0.depth as usize
    }

    /// Whether walking it again costs less than remembering that it was walked.
    fn is_small(&self) -> bool {
        self.0.size <= 16
    }

    /// Whether a walk may come to this node twice, and so should remember it.
    pub(crate) fn is_shared(&self) -> bool {
        self.0.depth > 1 && Arc::strong_count(&self.0) > 1
    }

    /// Identifies this very node while it lives. Unlike `==`, it tells orders apart.
    pub(crate) fn address(&self) -> usize {
        Arc::as_ptr(&self.0) as usize
    }
}

impl Node {
    /// The terms, factors, base and exponent, or arguments.
    pub fn children(&self) -> impl Iterator<Item = &Expr> {
        let (pair, list) = match self {
            Self::Sum(list) | Self::Product(list) | Self::Call(_, list) => (None, &list[..]),
            Self::Power(base, exponent) => (Some([base, exponent]), &[][..]),
            _ => (None, &[][..]),
        };
        pair.into_iter().flatten().chain(list)
    }
}

impl PartialEq for Expr {
    fn eq(&self, other: &Self) -> bool {
        self.0.fingerprint == other.0.fingerprint
    }
}

impl Eq for Expr {}

impl Hash for Expr {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(self.0.fingerprint as u64);
    }
}
