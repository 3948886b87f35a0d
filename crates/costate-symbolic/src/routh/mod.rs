//! Where the roots of a polynomial lie.
