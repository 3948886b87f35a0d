//! Rewriting formulas as a person would write them. Nothing here changes a value.

mod differences;
mod distribute;
mod gather;
mod names;
mod signs;

pub(crate) use differences::partners;
pub use differences::weighted_sum;
pub use distribute::distribute;
pub(crate) use gather::grouped;
pub use gather::{gather, length, pull_common_factors, shortest};
pub use names::Names;
pub(crate) use signs::positive_first;
pub use signs::tidy_signs;
