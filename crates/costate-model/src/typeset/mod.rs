//! Formulas set as a paper sets them.
