//! Costate's results as documents, plots and JSON.
