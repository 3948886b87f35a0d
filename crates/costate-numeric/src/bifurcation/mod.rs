//! Bifurcation diagrams: every branch of equilibria over a range of one parameter.
//!
//! The equilibria at some values in the range, found exactly where the model allows, seed a
//! continuation. Where an eigenvalue crosses the imaginary axis the point is located, and at a
//! branch point the other branch is followed too.

mod atlas;
mod continuation;
mod crossings;
mod curve;

use costate_algebra::{Expr, Symbol};
use costate_model::{Diagnostic, Model};
use costate_symbolic::stability::{
    CentreManifold, Completeness, Equilibria, System, centre_manifold, equilibria,
};
use nalgebra::DVector;

use self::atlas::Atlas;
use self::continuation::{Node, Tracer};
use self::crossings::Crossing;
use self::curve::Equations;
use crate::Failure;
use crate::study::{Gauge, Interval, Measure};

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

/// Follows every branch of admissible equilibria, and the `observed` expressions along each.
///
/// # Errors
/// If the varied name is a state, the model depends on time, or a parameter has no value.
pub fn bifurcation(
    model: &Model,
    varied: &Interval,
    observed: &[Expr],
) -> Result<Diagram, Failure> {
    if model.state_symbols().contains(&varied.name) {
        let error = Diagnostic::error(format!(
            "`{}` is a state, and equilibria do not depend on where it starts",
            varied.name
        ));
        return Err(error.hint("vary a parameter or a control").into());
    }
    let (size, width) = (model.states.len(), varied.high - varied.low);
    let count = if size <= 8 {
        9
    } else if size <= 24 {
        5
    } else {
        2
    };
    // Values just inside the ends, and off the round numbers at which bifurcations like to sit.
    let shares = (0..count).map(|index| (f64::from(index) + 0.0137) / (f64::from(count) - 0.9711));
    let values: Vec<f64> = shares.map(|share| varied.low + rounded(share * width)).collect();
    let systems: Vec<System> = values
        .iter()
        .map(|&value| system_at(model, &varied.name, value))
        .collect::<Result<_, _>>()?;
    let found: Vec<Equilibria> = systems.iter().map(equilibria).collect();
    if let Completeness::NoValues(missing) = &found[0].completeness {
        let others: Vec<Expr> = missing.iter().map(Expr::from).collect();
        model.values().require(&others)?;
    }
    let middle = values.len() / 2;
    let non_negative = systems[middle].is_non_negative();
    let seeds = found.iter().zip(&values).flat_map(|(all, &value)| {
        let admissible = all.points.iter().filter(|e| {
            e.spectrum.is_some() && (!non_negative || e.point.iter().all(|&x| x >= 0.0))
        });
        admissible
            .map(move |equilibrium| DVector::from_vec([&equilibrium.point[..], &[value]].concat()))
    });
    let seeds: Vec<DVector<f64>> = seeds.collect();
    let equations = Equations::new(model, &varied.name, &found[middle]);
    let tracer = Tracer {
        equations: &equations,
        range: (varied.low, varied.high),
        scales: scales(size, &seeds),
        non_negative,
    };
    let atlas = Atlas::explore(&tracer, seeds);

    let gauge = Gauge::new(
        model,
        &[Measure::ReproductionNumber],
        std::slice::from_ref(&varied.name),
        &values[middle..=middle],
    )
    .ok();
    let closure = equations.compile(observed);
    let sample = |node: &Node| {
        let mut observed = vec![0.0; observed.len()];
        closure.bind(&[]).eval(node.point.as_slice(), &mut observed);
        Sample {
            parameter: node.parameter(),
            r0: gauge.as_ref().and_then(|gauge| gauge.read(&[node.parameter()]).pop()?.ok()),
            states: node.point.as_slice()[..size].to_vec(),
            growth: node.eigenvalues.first().map_or(0.0, |largest| largest.0),
            observed,
        }
    };
    let branch = |traced: &atlas::Traced| Branch {
        absent: (0..size)
            .filter(|i| !traced.free.contains(i))
            .map(|i| model.states[i].symbol.clone())
            .collect(),
        stretches: stretches(&traced.nodes, &sample),
    };
    let point = |crossing: &Crossing| {
        let sample = sample(&crossing.node);
        let frequency = (crossing.kind == PointKind::Hopf).then_some(crossing.frequency);
        Bifurcation {
            kind: crossing.kind,
            frequency,
            onset: onset(model, &varied.name, crossing, &sample),
            sample,
        }
    };
    let mut points: Vec<Bifurcation> = atlas.crossings.iter().map(point).collect();
    points.sort_by(|a, b| a.sample.parameter.total_cmp(&b.sample.parameter));
    Ok(Diagram {
        varied: varied.clone(),
        observed: observed.to_vec(),
        branches: atlas
            .branches
            .iter()
            .filter(|traced| traced.nodes.len() > 1)
            .map(branch)
            .collect(),
        seeds: values.len(),
        seeds_proved: found.iter().all(|all| all.completeness == Completeness::Proved),
        has_gaps: atlas.gaps || atlas.branches.iter().any(|traced| traced.stuck),
        conserved: found[middle].conserved.iter().map(|law| law.quantity.clone()).collect(),
        non_negative,
        points,
    })
}

/// Short numbers keep exact elimination quick.
fn rounded(value: f64) -> f64 {
    format!("{value:.3e}").parse().unwrap_or(value)
}

fn system_at(model: &Model, name: &Symbol, value: f64) -> Result<System, Failure> {
    let value =
        Expr::from_f64(format!("{value:.13e}").parse().unwrap_or(value)).unwrap_or_else(Expr::zero);
    Ok(System::of(&model.with_values(&[(name.clone(), value)])?)?)
}

/// The largest size of each state among the seeds, or else of any state.
fn scales(size: usize, seeds: &[DVector<f64>]) -> DVector<f64> {
    let largest = DVector::from_fn(size, |i, _| {
        seeds.iter().fold(0.0, |largest: f64, seed| largest.max(seed[i].abs()))
    });
    let fallback = if largest.amax() > 0.0 { largest.amax() } else { 1.0 };
    largest.map(|scale| if scale > 0.0 { scale } else { fallback })
}

/// Cuts a branch where the number of unstable directions changes.
fn stretches(nodes: &[Node], sample: &impl Fn(&Node) -> Sample) -> Vec<Stretch> {
    let mut found: Vec<Stretch> = Vec::new();
    for pair in nodes.windows(2) {
        // At a bifurcation an eigenvalue is on the axis, so the other end of the step decides.
        let clearance = |node: &Node| {
            node.eigenvalues
                .iter()
                .map(|(re, _)| re.abs())
                .filter(|&re| re > node.noise())
                .fold(f64::INFINITY, f64::min)
        };
        let on_axis = |node: &Node| {
            node.eigenvalues.iter().filter(|(re, _)| re.abs() <= node.noise()).count()
        };
        let clearer = if (on_axis(&pair[1]), clearance(&pair[0]))
            > (on_axis(&pair[0]), clearance(&pair[1]))
        {
            &pair[0]
        } else {
            &pair[1]
        };
        let (unstable, neutral) = (clearer.unstable_count(), on_axis(clearer) > 0);
        match found.last_mut().filter(|last| last.unstable == unstable) {
            Some(last) => {
                last.neutral &= neutral;
                last.samples.push(sample(&pair[1]));
            }
            None => found.push(Stretch {
                unstable,
                neutral,
                samples: pair.iter().map(sample).collect(),
            }),
        }
    }
    found
}

fn onset(model: &Model, name: &Symbol, crossing: &Crossing, sample: &Sample) -> Option<Onset> {
    let (w, a, b) = crossing.normal_form.as_ref()?;
    let infected = &model.epidemic.as_ref()?.infected;
    let invades =
        infected.iter().all(|&i| sample.states[i] == 0.0) && infected.iter().any(|&i| w[i] != 0.0);
    if !invades || sample.r0.is_none_or(|r0| (r0 - 1.0).abs() > 1e-6) {
        return None;
    }
    // The formulas take partial derivatives, which miss other parameters that follow this one.
    let is_followed =
        model.parameters.iter().any(|p| p.value.as_ref().is_some_and(|value| value.contains(name)));
    let formulas = system_at(model, name, sample.parameter)
        .ok()
        .and_then(|system| centre_manifold(&system, name));
    let formulas = formulas.filter(|found| {
        found.a.value.is_some() && (!is_followed || found.b.value.is_some_and(|own| own * b > 0.0))
    });
    let (a, b) =
        formulas.as_ref().and_then(|found| found.a.value.zip(found.b.value)).unwrap_or((*a, *b));
    Some(Onset { backward: (a != 0.0).then_some(a > 0.0), a, b, formulas })
}
