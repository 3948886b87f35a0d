//! The built-in functions.

/// A built-in function. `Min` and `Max` take two arguments and the others take one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Function {
    /// The exponential.
    Exp,
    /// The natural logarithm.
    Log,
    /// The sine.
    Sin,
    /// The cosine.
    Cos,
    /// The tangent.
    Tan,
    /// The hyperbolic tangent.
    Tanh,
    /// The absolute value.
    Abs,
    /// −1, 0 or 1. It arises in the derivatives of `abs`, `min` and `max`.
    Sign,
    /// The smaller of two.
    Min,
    /// The larger of two.
    Max,
}

impl Function {
    /// The name that the notation uses.
    pub fn name(self) -> &'static str {
        match self {
            Self::Exp => "exp",
            Self::Log => "log",
            Self::Sin => "sin",
            Self::Cos => "cos",
            Self::Tan => "tan",
            Self::Tanh => "tanh",
            Self::Abs => "abs",
            Self::Sign => "sign",
            Self::Min => "min",
            Self::Max => "max",
        }
    }

    /// The value in floating point. A function of one argument ignores `second`.
    pub fn apply(self, first: f64, second: f64) -> f64 {
        match self {
            Self::Exp => first.exp(),
            Self::Log => first.ln(),
            Self::Sin => first.sin(),
            Self::Cos => first.cos(),
            Self::Tan => first.tan(),
            Self::Tanh => first.tanh(),
            Self::Abs => first.abs(),
            Self::Sign if first == 0.0 => 0.0,
            Self::Sign => first.signum(),
            Self::Min | Self::Max if first.is_nan() || second.is_nan() => f64::NAN,
            Self::Min => first.min(second),
            Self::Max => first.max(second),
        }
    }
}
