//! What inputs can reach and outputs can see, and input-output linearisation.
//!
//! [`controllability`] gives the Kalman matrices and their ranks. A [`Design`] holds the linearising
//! law with its normal form and zero dynamics, and a [`Linearisation`] the law alone.

mod collect;
mod controllability;
mod design;
mod invariants;
mod isolate;
mod kalman;
mod linearisation;
mod minimum_phase;
mod normal_form;
mod plant;
mod poles;
mod rank;
mod span;
mod zero_dynamics;

pub use controllability::{Controllability, Pair, Place, Site, controllability};
pub use design::Design;
pub use kalman::Kalman;
pub use linearisation::{Channel, Linearisation, Obstacle};
pub use minimum_phase::{MinimumPhase, Rest};
pub use normal_form::{Coordinate, NormalForm};
pub use plant::Plant;
pub use poles::{Placement, Pole};
pub use rank::{Evidence, Mode, Rank};
pub use zero_dynamics::{NoZeroDynamics, ZeroDynamics};
