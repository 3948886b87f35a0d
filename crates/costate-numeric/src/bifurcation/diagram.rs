//! What a bifurcation diagram holds.

use costate_algebra::{Expr, Symbol};
use costate_symbolic::stability::CentreManifold;

use crate::study::Interval;

/// The branches of equilibria over a range of one parameter.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Diagram {
    /// The parameter and its range.
    pub varied: Interval,
    /// The expressions whose values each [`Sample`] holds.
    pub observed: Vec<Expr>,
    /// The branches.
    pub branches: Vec<Branch>,
    /// The bifurcations, by the value of the parameter.
    pub points: Vec<Bifurcation>,
    /// The number of values at which equilibria were sought.
    pub seeds: usize,
    /// Whether the list of equilibria was proved whole at each of those.
    pub seeds_proved: bool,
    /// Whether some branch could not be followed to its end.
    pub has_gaps: bool,
    /// Whether equilibria with a negative state are left out.
    pub non_negative: bool,
    /// The conserved quantities, which keep their initial levels.
    pub conserved: Vec<Expr>,
}

/// A curve of equilibria.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Branch {
    /// The states that are zero all along it.
    pub absent: Vec<Symbol>,
    /// Its stretches between bifurcations. Neighbours share an end.
    pub stretches: Vec<Stretch>,
}

/// A part of a branch with one number of unstable directions.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Stretch {
    /// The number of eigenvalues with a positive real part.
    pub unstable: usize,
    /// Whether an eigenvalue stays on the imaginary axis.
    pub neutral: bool,
    /// Points along it, dense enough to be joined by lines.
    pub samples: Vec<Sample>,
}

/// An equilibrium on a branch.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Sample {
    /// The value of the parameter.
    pub parameter: f64,
    /// R0 at that value.
    pub r0: Option<f64>,
    /// The states.
    pub states: Vec<f64>,
    /// The observed expressions.
    pub observed: Vec<f64>,
    /// The largest real part of an eigenvalue.
    pub growth: f64,
}

/// A kind of bifurcation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum PointKind {
    /// Two branches cross and exchange an unstable direction.
    Transcritical,
    /// A branch turns back.
    Fold,
    /// A complex pair of eigenvalues crosses the axis.
    Hopf,
    /// Two branches start on the same side of another.
    Pitchfork,
}

/// A point at which eigenvalues cross the imaginary axis.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Bifurcation {
    /// Its kind.
    pub kind: PointKind,
    /// Where it is.
    pub sample: Sample,
    /// At a Hopf point, the angular frequency of the oscillation that starts there.
    pub frequency: Option<f64>,
    /// At R0 = 1, how the endemic branch starts.
    pub onset: Option<Onset>,
}

/// How an endemic branch leaves the disease-free one.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Onset {
    /// Whether it starts towards R0 < 1. `None` if a is zero.
    pub backward: Option<bool>,
    /// The coefficient a of Castillo-Chavez and Song.
    pub a: f64,
    /// Their coefficient b.
    pub b: f64,
    /// The formulas that those values belong to. Without them, v · w = 1.
    pub formulas: Option<CentreManifold>,
}
