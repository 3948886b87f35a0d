//! The direction of the bifurcation at R0 = 1.

use costate_algebra::Symbol;
use costate_numeric::bifurcation::{Bifurcation, Diagram, PointKind};
use costate_symbolic::stability::{Backward, CentreManifold, Quantity};

use super::DIGITS;
use crate::layout::model::Extent;
use crate::layout::stability::{Glossary, about, valued};
use crate::{Document, Math, math, text};

/// Adds a section on `point`, if it is where R0 is 1.
pub(super) fn describe(
    document: &mut Document,
    diagram: &Diagram,
    point: &Bifurcation,
    extent: Extent,
) {
    let Some(onset) = &point.onset else { return };
    let name = &diagram.varied.name;
    let value = Math::rounded(point.sample.parameter, DIGITS);
    document.heading(text!("The bifurcation at $R0 = 1$"));
    let mut a = Symbol::new("a");
    match &onset.formulas {
        Some(found) => {
            a = found.a.symbol.clone();
            formulas(document, found, name, value, extent);
        }
        None => {
            document.paragraph(text!(
                "At ${} ~= {}$ the formulas of the coefficients of Castillo-Chavez and Song were not found. With null vectors scaled to $v \\cdot w = 1$, their values are",
                name, value
            ));
            document.equations([math!("a {}", about(onset.a)), math!("b {}", about(onset.b))]);
        }
    }
    document.paragraph(match onset.backward {
        Some(true) => text!(
            "Since ${} > 0$, the bifurcation is backward: an unstable endemic equilibrium exists for $R0$ just below 1, so bringing $R0$ below 1 may not end the infection.",
            a
        ),
        Some(false) => text!("Since ${} < 0$, the bifurcation is forward: an endemic equilibrium grows from zero as $R0$ rises through 1.", a),
        None => text!("Since ${} = 0$, terms of higher order decide the direction.", a),
    });
    if let Some(found) = &onset.formulas {
        condition(document, found);
    }
    if onset.backward == Some(true) {
        let folds = diagram.points.iter().filter(|other| other.kind == PointKind::Fold);
        let below = folds
            .filter_map(|fold| Some((fold.sample.r0?, fold.sample.parameter)))
            .filter(|(r0, _)| *r0 < 1.0);
        document.paragraph(match below.min_by(|a, b| a.0.total_cmp(&b.0)) {
            Some((r0, parameter)) => text!(
                "Endemic equilibria persist down to the fold at $R0 ~= {}$, where ${} ~= {}$.",
                Math::rounded(r0, DIGITS), name, Math::rounded(parameter, DIGITS)
            ),
            None => text!("The endemic branch does not turn back within this range; a wider one may show its fold."),
        });
    }
}

fn formulas(
    document: &mut Document,
    found: &CentreManifold,
    name: &Symbol,
    value: Math,
    extent: Extent,
) {
    let mut glossary = Glossary::new(&found.abbreviations);
    found.right.iter().chain(&found.left).for_each(|component| glossary.shown(&component.symbol));
    document.paragraph(text!("${} = 1$ where", &found.threshold.symbol)).equation(
        match &found.critical {
            Some(formula) => math!("{} = {} ~= {}", name, formula, value),
            None => math!("{} ~= {}", name, value),
        },
    );
    glossary.explain(document, &found.critical, extent);
    let line = |quantity: &Quantity| valued(&quantity.symbol, &quantity.formula, quantity.value);
    document.paragraph(text!(
        "There the Jacobian at the disease-free state has a zero eigenvalue. The components of its right and left null vectors that are not zero are"
    ));
    document.equations(found.right.iter().chain(&found.left).map(line));
    glossary.explain(
        document,
        found.right.iter().chain(&found.left).map(|component| &component.formula),
        extent,
    );
    let (a, b) = (&found.a.symbol, &found.b.symbol);
    document.paragraph(text!(
        "The coefficients of Castillo-Chavez and Song, ${} = \\sum v_k w_i w_j {}$ and ${} = \\sum v_k w_i {}$, are",
        a,
        math!("\\frac{\\partial^2 f_k}{\\partial x_i \\partial x_j}"),
        b,
        math!("\\frac{\\partial^2 f_k}{\\partial x_i \\partial {}}", name)
    ));
    document.equations([line(&found.a), line(&found.b)]);
    let sides = found.backward.excess();
    glossary.explain(document, [&found.a.formula, &found.b.formula, &sides], extent);
    if found.moves_disease_free {
        document.paragraph(text!(
            "The disease-free state moves with {}, and {} includes that.",
            name,
            b
        ));
    }
}

fn condition(document: &mut Document, found: &CentreManifold) {
    match &found.backward {
        Backward::Always => {
            document.paragraph(text!("It is backward for all admissible parameters."))
        }
        Backward::When(greater, lesser) => document
            .paragraph(text!("In general it is backward exactly when this holds at $R0 = 1$:"))
            .equation(math!("{} > {}", greater, lesser)),
        _ => document.paragraph(text!("It is never backward, for any admissible parameters.")),
    };
}
