//! Equilibria, R0 and local stability, as formulas and at a model's values.
//!
//! Start from a [`System`]. Then [`threshold`] gives the disease-free state, F, V and R0 alone,
//! [`equilibria`] the equilibria and their verdicts as numbers, and [`stability`] all of it with
//! formulas and Routh-Hurwitz tables.

mod analysis;
mod assumptions;
mod centre_manifold;
mod certificate;
mod characteristic;
mod conditions;
mod conserved;
mod descartes;
mod disease_free;
mod elimination;
mod existence;
mod families;
mod field;
mod flows;
mod forces;
mod indices;
mod infections;
mod known;
mod linearisation;
mod next_generation;
mod no_threshold;
mod null_space;
mod points;
mod region;
mod regroup;
mod search;
mod setting;
mod shorthand;
mod signs;
mod steps;
mod strains;
mod sums;
mod system;
mod tape;
mod tidy;
mod verdict;
mod with_r0;

pub use crate::floating::{eigenvalues, reproduction_number};
pub(crate) use analysis::resting_points;
pub use analysis::{Equilibria, Equilibrium, Stability, equilibria, stability};
pub use assumptions::{Assumption, Claim, Standing};
pub use centre_manifold::{Backward, CentreManifold, Quantity, centre_manifold};
pub use conditions::{Condition, Factor, Holds};
pub use conserved::Conserved;
pub use descartes::{Coefficient, CoefficientSign, Condensed, SignCase};
pub use disease_free::{Choice, DiseaseFree};
pub use existence::Existence;
pub use families::{Family, Kind};
pub use indices::{Index, Indices, indices};
pub use infections::{Inflow, Origin};
pub use linearisation::Linearisation;
pub use next_generation::{Threshold, threshold};
pub use no_threshold::NoThreshold;
pub use points::{Completeness, Line};
pub use region::{Bound, Face, Population, Region};
pub use signs::Grounds;
pub use strains::{Route, Strain, Types};
pub use system::{Adjustment, System};
pub use verdict::{Evidence, Row, Shape, Spectrum, Verdict};
