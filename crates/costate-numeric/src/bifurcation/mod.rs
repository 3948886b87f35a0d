//! Bifurcation diagrams: every branch of equilibria over a range of one parameter.
//!
//! The equilibria at some values in the range, found exactly where the model allows, seed a
//! continuation. Where an eigenvalue crosses the imaginary axis the point is located, and at a
//! branch point the other branch is followed too.

mod atlas;
mod continuation;
mod crossings;
mod curve;
mod diagram;
mod seeds;

use costate_algebra::{Expr, Symbol};
use costate_model::{Diagnostic, Model, limits};
use costate_symbolic::stability::centre_manifold;

pub use self::diagram::{Bifurcation, Branch, Diagram, Onset, PointKind, Sample, Stretch};

use self::atlas::{Atlas, Traced};
use self::continuation::{Node, Tracer};
use self::crossings::Crossing;
use self::curve::Equations;
use self::seeds::{Seeds, scales, system_at};
use crate::study::{Gauge, Interval, Measure};
use crate::{Closure, Failure};

/// The most states. Each step along a branch finds all eigenvalues, which takes the cube of them.
const MOST_STATES: usize = 500;

/// Follows every branch of admissible equilibria, and the `observed` expressions along each.
///
/// # Errors
/// If the varied name is a state, the model depends on time or is too large, or a parameter has no
/// value.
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
    let size = model.states.len();
    if size > MOST_STATES {
        let error = limits::exceeded("the number of states in a bifurcation diagram", MOST_STATES);
        return Err(error.hint("`costate scan --measure r0` finds where R0 passes 1").into());
    }
    let seeds = Seeds::find(model, varied)?;
    let (starts, (middle, typical)) = (seeds.points(), seeds.typical());
    let equations = Equations::new(model, &varied.name, typical);
    let tracer = Tracer {
        equations: &equations,
        range: (varied.low, varied.high),
        scales: scales(size, &starts),
        non_negative: seeds.non_negative,
    };
    let atlas = Atlas::explore(&tracer, starts);

    let names = std::slice::from_ref(&varied.name);
    let reader = Reader {
        model,
        varied: &varied.name,
        r0: Gauge::new(model, &[Measure::ReproductionNumber], names, &[*middle]).ok(),
        observed: (equations.compile(observed), observed.len()),
    };
    let mut points: Vec<_> = atlas.crossings.iter().map(|found| reader.point(found)).collect();
    points.sort_by(|a, b| a.sample.parameter.total_cmp(&b.sample.parameter));
    let followed = atlas.branches.iter().filter(|traced| traced.nodes.len() > 1);
    Ok(Diagram {
        varied: varied.clone(),
        observed: observed.to_vec(),
        branches: followed.map(|traced| reader.branch(traced)).collect(),
        points,
        seeds: seeds.found.len(),
        seeds_proved: seeds.are_proved(),
        has_gaps: atlas.gaps || atlas.branches.iter().any(|traced| traced.stuck),
        non_negative: seeds.non_negative,
        conserved: typical.conserved.iter().map(|law| law.quantity.clone()).collect(),
    })
}

/// Turns what continuation found into the parts of a diagram.
struct Reader<'m> {
    model: &'m Model,
    varied: &'m Symbol,
    r0: Option<Gauge<'m>>,
    /// The observed expressions, and their number.
    observed: (Closure, usize),
}

impl Reader<'_> {
    fn sample(&self, node: &Node) -> Sample {
        let mut observed = vec![0.0; self.observed.1];
        self.observed.0.bind(&[]).eval(node.point.as_slice(), &mut observed);
        Sample {
            parameter: node.parameter(),
            r0: self.r0.as_ref().and_then(|gauge| gauge.read(&[node.parameter()]).pop()?.ok()),
            states: node.point.as_slice()[..self.model.states.len()].to_vec(),
            growth: node.eigenvalues.first().map_or(0.0, |largest| largest.0),
            observed,
        }
    }

    fn branch(&self, traced: &Traced) -> Branch {
        let absent = self.model.states.iter().enumerate().filter(|(i, _)| !traced.free.contains(i));
        Branch {
            absent: absent.map(|(_, state)| state.symbol.clone()).collect(),
            stretches: stretches(&traced.nodes, &|node| self.sample(node)),
        }
    }

    fn point(&self, crossing: &Crossing) -> Bifurcation {
        let sample = self.sample(&crossing.node);
        Bifurcation {
            kind: crossing.kind,
            frequency: (crossing.kind == PointKind::Hopf).then_some(crossing.frequency),
            onset: onset(self.model, self.varied, crossing, &sample),
            sample,
        }
    }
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
