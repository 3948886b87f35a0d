//! What follows exactly from a Costate model.

pub mod compartments;
mod dependence;
mod floating;
pub mod limits;
pub mod matrices;
pub mod pontryagin;
pub mod readable;
pub mod routh;
pub mod stability;
pub mod structure;
