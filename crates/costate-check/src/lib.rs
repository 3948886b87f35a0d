//! A hand derivation, read and judged against Costate's own.
