//! The arithmetic of what is known of signs.

use costate_algebra::{Expr, Sign};

/// What is known of a sign.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Known {
    Positive,
    NotNegative,
    Zero,
    NotPositive,
    Negative,
    Unknown,
}

impl Known {
    pub fn is_not_negative(self) -> bool {
        matches!(self, Self::Positive | Self::NotNegative | Self::Zero)
    }

    pub fn is_not_positive(self) -> bool {
        self.negated().is_not_negative()
    }

    pub fn is_strict(self) -> bool {
        matches!(self, Self::Positive | Self::Negative)
    }

    pub fn negated(self) -> Self {
        match self {
            Self::Positive => Self::Negative,
            Self::NotNegative => Self::NotPositive,
            Self::NotPositive => Self::NotNegative,
            Self::Negative => Self::Positive,
            other => other,
        }
    }

    pub fn weakened(self) -> Self {
        match self {
            Self::Positive => Self::NotNegative,
            Self::Negative => Self::NotPositive,
            other => other,
        }
    }

    pub fn plus(self, other: Self) -> Self {
        let agree = (self.is_not_negative() && other.is_not_negative())
            || (self.is_not_positive() && other.is_not_positive());
        match agree {
            false => Self::Unknown,
            true if self.is_strict() || other == Self::Zero => self,
            true => other,
        }
    }

    pub fn times(self, other: Self) -> Self {
        match (self, other) {
            (Self::Zero, _) | (_, Self::Zero) => Self::Zero,
            (Self::Unknown, _) | (_, Self::Unknown) => Self::Unknown,
            _ => {
                let sign = if self.is_not_negative() { other } else { other.negated() };
                if self.is_strict() { sign } else { sign.weakened() }
            }
        }
    }
}

impl From<Sign> for Known {
    fn from(sign: Sign) -> Self {
        match sign {
            Sign::Negative => Self::Negative,
            Sign::Zero => Self::Zero,
            Sign::Positive => Self::Positive,
        }
    }
}

pub(super) fn power_sign(base: Known, exponent: &Expr) -> Known {
    let even = exponent.as_integer().map(|power| power % 2 == 0);
    let sign = match even {
        Some(true) if base.is_strict() => Known::Positive,
        Some(true) => Known::NotNegative,
        Some(false) => base,
        None if base.is_not_negative() => base,
        None => Known::Unknown,
    };
    // A divisor is not zero wherever the expression has a value.
    match sign {
        Known::NotNegative if exponent.has_minus_sign() => Known::Positive,
        Known::NotPositive if exponent.has_minus_sign() => Known::Negative,
        other => other,
    }
}

pub(super) fn larger(first: Known, second: Known) -> Known {
    match (first, second) {
        (Known::Positive, _) | (_, Known::Positive) => Known::Positive,
        _ if first.is_not_negative() || second.is_not_negative() => Known::NotNegative,
        (Known::Negative, Known::Negative) => Known::Negative,
        _ if first.is_not_positive() && second.is_not_positive() => Known::NotPositive,
        _ => Known::Unknown,
    }
}
