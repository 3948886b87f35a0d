//! The results of `costate controllability`.
