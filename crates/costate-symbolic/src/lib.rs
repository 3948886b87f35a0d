//! What follows exactly from a Costate model.

pub mod compartments;
pub mod pontryagin;
pub mod readable;
pub mod routh;
pub mod stability;
pub mod structure;
