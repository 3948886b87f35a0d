//! The feasible region, equilibria, R0 and local stability.
