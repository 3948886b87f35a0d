//! The analysis as JSON, and its equilibria as rows.

use std::collections::{HashMap, HashSet};

use costate_algebra::{Expr, Symbol};
use costate_symbolic::stability::{
    Bound, Completeness, Equilibrium, Evidence, Family, Kind, Region, Shape, Stability, Threshold,
    Verdict,
};

use crate::json::{Map, Value, expr, exprs, json, matrix, object};
use crate::{Field, Rows};

/// The analysis as JSON.
pub fn json(analysis: &Stability) -> Value {
    let (equilibria, names) = equilibria_json(analysis);
    let conserved = analysis
        .conserved
        .iter()
        .map(|law| json!({"quantity": expr(&law.quantity), "level": law.value}));
    let lines = analysis.lines.iter().map(|line| {
        json!({
            "free": symbols(&line.free),
            "formula": object(analysis.states.iter().zip(line.coordinates.iter().map(expr))),
            "relations": exprs(&line.relations),
        })
    });
    let isolated = analysis.lines.is_empty() && analysis.conserved.is_empty();
    // Unlike `json!`, `object` does not copy F and V, which are most of the memory for a large model.
    object([
        ("r0", analysis.threshold.as_ref().map_or(Value::Null, threshold)),
        ("equilibria", equilibria),
        ("complete", (analysis.completeness == Completeness::Proved && isolated).into()),
        ("conserved", conserved.collect()),
        ("lines", lines.collect()),
        ("region", region(&analysis.region, &analysis.states)),
        ("where", names.into()),
    ])
}

/// The list of equilibria, and the abbreviations that it needs under `where`.
///
/// Where an equilibrium has no closed formulas, a state's name in its factors and conditions stands
/// for its value there. Without values, each family of formulas is listed without a point.
pub fn equilibria_json(analysis: &Stability) -> (Value, Map<String, Value>) {
    let mut names = abbreviations(&analysis.abbreviations, analysis.threshold.as_ref().ok());
    let symbolic: Vec<Value> =
        analysis.families.iter().map(|family| formulas(analysis, family, &mut names)).collect();
    let entry = |family: usize, equilibrium: Option<&Equilibrium>| {
        let mut entry = numbers(analysis, analysis.families[family].kind, equilibrium);
        if let (Value::Object(entry), Value::Object(more)) = (&mut entry, symbolic[family].clone())
        {
            entry.extend(more);
        }
        entry
    };
    let list = match analysis.completeness {
        Completeness::NoValues(_) => {
            (0..symbolic.len()).map(|family| entry(family, None)).collect()
        }
        _ => analysis
            .equilibria
            .iter()
            .map(|equilibrium| entry(equilibrium.family, Some(equilibrium)))
            .collect(),
    };
    (list, names)
}

/// Abbreviations, with the value of each disease-free state that has no formula.
pub(crate) fn abbreviations(
    entries: &[(Symbol, Expr)],
    threshold: Option<&Threshold>,
) -> Map<String, Value> {
    let implicit = threshold.into_iter().flat_map(|threshold| {
        let state = &threshold.disease_free;
        state.implicit.iter().filter_map(|&i| {
            Some((state.marks[i].clone(), Expr::from_f64(state.point.as_ref()?[i])?))
        })
    });
    implicit
        .chain(entries.iter().cloned())
        .map(|(name, body)| (name.to_string(), expr(&body)))
        .collect()
}

fn symbols(names: &[Symbol]) -> Value {
    names.iter().map(Symbol::name).collect()
}

fn threshold(threshold: &Threshold) -> Value {
    let strains = threshold.strains.iter().map(|strain| {
        let routes = strain.routes.iter().map(|route| {
            (&route.through, json!({"formula": expr(&route.formula), "value": route.value}))
        });
        json!({
            "states": symbols(&strain.states),
            "formula": strain.formula.as_ref().map(expr),
            "value": strain.value,
            "routes": object(routes),
            "polynomial": strain.types.as_ref().map(|types| exprs(&types.polynomial)),
        })
    });
    let inflows = threshold.inflows.iter().map(|inflow| json!({"state": inflow.state.name(), "term": expr(&inflow.term), "new": inflow.origin.is_new()}));
    object::<_, Value>([
        ("formula", threshold.formula.as_ref().map(expr).into()),
        ("value", threshold.value.into()),
        ("infected", symbols(&threshold.infected)),
        ("inflows", inflows.collect()),
        ("f", matrix(&threshold.f)),
        ("v", matrix(&threshold.v)),
        ("next_generation", threshold.next_generation.as_deref().map(matrix).into()),
        ("strains", strains.collect()),
    ])
}

fn region(region: &Region, states: &[Symbol]) -> Value {
    let populations = region.populations.iter().map(|population| {
        json!({
            "states": population.members.iter().map(|&place| states[place].name()).collect::<Value>(),
            "bound": if let Bound::Limit(limit) | Bound::Ceiling(limit) = &population.bound { expr(limit) } else { Value::Null },
        })
    });
    let offenders =
        region.faces.iter().filter_map(|face| Some((&face.state, expr(face.offender.as_ref()?))));
    json!({
        "non_negative": region.faces.iter().all(|face| face.offender.is_none()),
        "offending_terms": object(offenders),
        "populations": populations.collect::<Value>(),
    })
}

fn numbers(analysis: &Stability, kind: Kind, equilibrium: Option<&Equilibrium>) -> Value {
    let spectrum = equilibrium.and_then(|equilibrium| equilibrium.spectrum.as_ref());
    json!({
        "kind": kind_name(kind),
        "point": equilibrium.map(|equilibrium| object(analysis.states.iter().zip(equilibrium.point.iter().copied()))),
        "verdict": spectrum.map(|spectrum| verdict_name(spectrum.verdict)),
        "evidence": spectrum.map(|spectrum| match spectrum.evidence {
            Evidence::Exact => "exact",
            Evidence::Certified => "certified",
            _ => "numerical",
        }),
        "type": spectrum.map(|spectrum| shape_name(spectrum.shape())),
        "eigenvalues": spectrum.map(|spectrum| &spectrum.eigenvalues),
        "characteristic": spectrum.map(|spectrum| &spectrum.characteristic),
        "hurwitz": spectrum.map(|spectrum| &spectrum.hurwitz),
    })
}

/// The symbolic part of an equilibrium. The names of its coefficients are added to `names`.
fn formulas(analysis: &Stability, family: &Family, names: &mut Map<String, Value>) -> Value {
    let linearisation = family.linearisation.as_ref().filter(|found| found.unfactored.is_empty());
    let local = linearisation.map_or(&[][..], |found| &found.abbreviations);
    let shared: HashSet<&Symbol> = analysis.abbreviations.iter().map(|(name, _)| name).collect();
    let marks =
        family.marks.iter().zip(0..).filter_map(|(mark, place)| Some((mark.as_ref()?, place)));
    let places: HashMap<&Symbol, usize> =
        marks.filter(|(mark, _)| !shared.contains(mark)).collect();
    let plain = |formula: &Expr| {
        let written_out = local
            .iter()
            .rev()
            .fold(formula.clone(), |formula, (name, body)| formula.with(name, body));
        written_out.substitute(|symbol| {
            let place = *places.get(symbol)?;
            let formula = family.formulas.as_ref().map(|all| all[place].clone());
            formula.or_else(|| Some(Expr::from(&analysis.states[place])))
        })
    };
    let factors = linearisation.map(|found| &found.factors);
    for (name, body) in factors.into_iter().flatten().flat_map(|factor| &factor.names) {
        names.insert(name.to_string(), expr(&plain(body)));
    }
    let monic = factors.map(|factors| {
        let repeated =
            factors.iter().flat_map(|factor| std::iter::repeat_n(factor, factor.multiplicity));
        repeated
            .map(|factor| {
                [Expr::one()]
                    .iter()
                    .chain(&factor.coefficients)
                    .map(|c| expr(&plain(c)))
                    .collect::<Value>()
            })
            .collect::<Value>()
    });
    let conditions = factors.map(|factors| {
        factors
            .iter()
            .flat_map(|factor| &factor.conditions)
            .map(|c| expr(&plain(&c.expr)))
            .collect::<Value>()
    });
    let polynomial = family.polynomial.as_ref().map(|condensed| {
        let unknown = family.force.clone().unwrap_or_else(|| Expr::from(&condensed.unknown));
        json!({"in": expr(&plain(&unknown)), "coefficients": exprs(condensed.coefficients.iter().map(|c| &c.formula))})
    });
    json!({
        "formula": family.formulas.as_ref().map(|all| object(analysis.states.iter().zip(all.iter().map(expr)))),
        "polynomial": polynomial,
        "factors": monic,
        "conditions": conditions,
    })
}

/// One row for each equilibrium at the model's values.
pub fn rows(analysis: &Stability) -> Rows {
    let states = analysis.states.iter().map(Symbol::name);
    let mut rows =
        Rows::new(["kind", "verdict", "type", "largest_real_part"].into_iter().chain(states));
    for equilibrium in &analysis.equilibria {
        let judged: [Field; 3] = match &equilibrium.spectrum {
            Some(s) => [
                verdict_name(s.verdict).into(),
                shape_name(s.shape()).into(),
                s.eigenvalues.first().map(|value| value.0).into(),
            ],
            None => [Field::Empty, Field::Empty, Field::Empty],
        };
        rows.row(
            [kind_name(equilibrium.kind).into()]
                .into_iter()
                .chain(judged)
                .chain(equilibrium.point.iter().map(|&x| x.into())),
        );
    }
    rows
}

pub(crate) fn kind_name(kind: Kind) -> &'static str {
    match kind {
        Kind::DiseaseFree => "disease-free",
        Kind::Endemic => "endemic",
        Kind::Other => "other",
    }
}

pub(crate) fn verdict_name(verdict: Verdict) -> &'static str {
    match verdict {
        Verdict::Stable => "stable",
        Verdict::Unstable => "unstable",
        Verdict::NonHyperbolic => "non-hyperbolic",
    }
}

fn shape_name(shape: Shape) -> &'static str {
    match shape {
        Shape::Node => "node",
        Shape::Focus => "focus",
        Shape::Saddle => "saddle",
        Shape::SaddleFocus => "saddle-focus",
        Shape::Centre => "centre",
        _ => "degenerate",
    }
}
