//! The eigenvalues and the verdict of each equilibrium.

use costate_model::Model;
use costate_symbolic::readable::Names;
use costate_symbolic::stability::{Equilibrium, Evidence, Shape, Spectrum, Threshold, Verdict};

use super::{Page, about, cell, equilibrium_label, kind_text};
use crate::{Document, Math, Table, Text, math, text};

impl Page<'_> {
    pub(super) fn spectrum(&self, document: &mut Document, name: &Math, member: &Equilibrium) {
        let Some(spectrum) = &member.spectrum else {
            document.paragraph(text!(
                "The equations have no derivative at {}, so it has no eigenvalues.",
                name
            ));
            return;
        };
        let upper: Vec<Math> = spectrum
            .eigenvalues
            .iter()
            .filter(|(_, im)| *im >= 0.0)
            .map(|&(re, im)| complex(re, im))
            .collect();
        let shown = self.extent.shown(upper.len());
        let values = match shown < upper.len() {
            true => text!(
                "At {} the eigenvalues with the largest real parts are {}.",
                name,
                Text::and(&upper[..shown])
            ),
            false => text!("At {} the eigenvalues are {}.", name, Text::and(upper)),
        };
        let mut sentences =
            vec![values, text!("It is {} ({}).", verdict(spectrum.verdict), shape(spectrum))];
        let laws = self.analysis.conserved.len();
        if spectrum.verdict == Verdict::NonHyperbolic
            && spectrum.verdict_within(laws) == Verdict::Stable
        {
            sentences.push(text!("The zero eigenvalues belong to the conserved quantities, and within their level it is stable."));
        }
        sentences.push(match spectrum.evidence {
            Evidence::Exact => text!("This verdict is exact."),
            Evidence::Certified => text!("This verdict is certified by interval arithmetic."),
            _ => text!("This verdict rests on floating point alone."),
        });
        document.paragraph(Text::join(sentences, " "));
    }
}

/// The value of R0, and a table of the equilibria with their verdicts.
pub fn verdicts(
    model: &Model,
    threshold: Option<&Threshold>,
    equilibria: &[Equilibrium],
) -> Document {
    let mut document = Document::about(model);
    document
        .equations(threshold.and_then(|threshold| {
            Some(math!("{} {}", &threshold.symbol, about(threshold.value?)))
        }));
    let heads = [
        text!("Equilibrium"),
        text!("Kind"),
        text!("Verdict"),
        text!("Type"),
        text!("Largest real part"),
    ];
    let mut table = Table::new(heads).numeric([4]);
    let names = Names::of(model);
    for (index, equilibrium) in equilibria.iter().enumerate() {
        let kind = kind_text(equilibrium.kind);
        let largest = |spectrum: &Spectrum| cell(spectrum.eigenvalues.first().map(|value| value.0));
        let rest =
            equilibrium.spectrum.iter().flat_map(|s| [verdict(s.verdict), shape(s), largest(s)]);
        table.row(
            [equilibrium_label(&names, equilibria[0].kind, index).into(), kind]
                .into_iter()
                .chain(rest),
        );
    }
    document.table(table);
    document
}

fn complex(re: f64, im: f64) -> Math {
    match (re, im) {
        (_, 0.0) => re.into(),
        (0.0, _) => math!("+-{} \\i", im),
        _ => math!("{} +- {} \\i", re, im),
    }
}

pub(crate) fn verdict(verdict: Verdict) -> Text {
    match verdict {
        Verdict::Stable => text!("stable"),
        Verdict::Unstable => text!("unstable"),
        Verdict::NonHyperbolic => text!("non-hyperbolic"),
    }
}

fn shape(spectrum: &Spectrum) -> Text {
    match spectrum.shape() {
        Shape::Node => text!("node"),
        Shape::Focus => text!("focus"),
        Shape::Saddle => text!("saddle"),
        Shape::SaddleFocus => text!("saddle-focus"),
        Shape::Centre => text!("centre"),
        _ => text!("degenerate"),
    }
}
