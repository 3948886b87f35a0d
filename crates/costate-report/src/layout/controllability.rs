//! Kalman's tests of controllability and observability.

use costate_algebra::{Definitions, Expr, Symbol};
use costate_model::Model;
use costate_symbolic::matrices::transposed;
use costate_symbolic::readable::Names;
use costate_symbolic::stability::{Completeness, Verdict};
use costate_symbolic::structure::{Controllability, Evidence, Mode, Pair, Place, Rank, Site};

use super::model::{Extent, definitions_in};
use super::routh::root;
use super::stability::{cell, equilibrium_label, kind_name, kind_text, verdict_name, verdict_text};
use crate::json::{self, Value, json};
use crate::{Document, Math, Table, Text, Tone, math, text};

/// The most entries of a matrix that a summary shows.
const MOST_ENTRIES: usize = 200;
/// The most columns in which a Kalman matrix is shown whole, and not block by block.
const MOST_COLUMNS: usize = 8;

/// The matrices, their ranks, and the modes that are left out.
pub fn document(model: &Model, analysis: &Controllability, extent: Extent) -> Document {
    let (mut document, names) = (Document::about(model), Names::of(model));
    let letters = ["A", "B", "C", "K", "O"].map(|letter| names.clone().capital(letter));
    let page = Page { model, analysis, extent, names, letters };
    page.linearisation(document.heading(text!("Linearisation")));
    if !analysis.sites.is_empty() {
        page.sites(document.heading(text!("Points")));
    }
    for (pair, side) in [(&analysis.inputs, Side::Inputs), (&analysis.outputs, Side::Outputs)] {
        if let Some(pair) = pair {
            document.heading(if side == Side::Inputs {
                text!("Controllability")
            } else {
                text!("Observability")
            });
            page.kalman(&mut document, pair, side);
            page.ranks(&mut document, pair, side);
        }
    }
    document
}

#[derive(Clone, Copy, PartialEq)]
enum Side {
    Inputs,
    Outputs,
}

struct Page<'a> {
    model: &'a Model,
    analysis: &'a Controllability,
    extent: Extent,
    names: Names,
    /// A, B, C and the two Kalman matrices.
    letters: [Symbol; 5],
}

impl Page<'_> {
    fn size(&self) -> usize {
        self.model.states.len()
    }

    fn is_shown(&self, entries: usize) -> bool {
        self.extent == Extent::All || entries <= MOST_ENTRIES
    }

    fn linearisation(&self, document: &mut Document) {
        let (analysis, [a, b, c, ..]) = (self.analysis, &self.letters);
        if !self.is_shown(self.size().pow(2)) {
            document
                .paragraph(text!("The matrices have {} rows; `--all` shows them.", self.size()));
            return;
        }
        document
            .paragraph(text!("The states are $x = {}$.", Math::tuple(self.model.state_symbols())));
        let mut show = |name: Math, letter: &Symbol, rows: &[Vec<Expr>], entries: &Definitions| {
            document.matrix(name, letter.name(), rows).abbreviations(entries);
        };
        show(
            math!("{} = {}", a, Math::partial(math!("f"), math!("x"))),
            a,
            &analysis.a,
            &analysis.entries,
        );
        if let Some(pair) = &analysis.inputs {
            show(
                math!("{} = {}", b, Math::partial(math!("f"), math!("u"))),
                b,
                &pair.matrix,
                &pair.entries,
            );
        }
        if let Some(pair) = &analysis.outputs {
            show(
                math!("{} = {}", c, Math::partial(math!("h"), math!("x"))),
                c,
                &transposed(&pair.matrix),
                &pair.entries,
            );
        }
        let (controls, outputs) = (self.model.control_symbols(), &self.model.outputs);
        let controls = (!controls.is_empty()).then(|| math!("u = {}", Math::tuple(controls)));
        let observed = (!outputs.is_empty())
            .then(|| math!("h = {}", Math::tuple(outputs.iter().map(|output| &output.expr))));
        document.paragraph(text!("Here {}.", Text::and(controls.into_iter().chain(observed))));
        let rates = self.model.rates();
        document.abbreviations(&definitions_in(
            self.model,
            rates.iter().chain(outputs.iter().map(|output| &output.expr)),
        ));
    }

    fn label(&self, index: usize) -> Math {
        match (self.analysis.sites[index].place, self.analysis.sites[0].place) {
            (Place::Equilibrium(_), Place::Equilibrium(first)) => {
                equilibrium_label(&self.names, first, index)
            }
            _ => math!("x_0"),
        }
    }

    fn sites(&self, document: &mut Document) {
        let sites = &self.analysis.sites[..self.extent.shown(self.analysis.sites.len())];
        document.paragraph(match &self.analysis.completeness {
            Some(Completeness::NoValues(missing)) => text!(
                "The file gives no value to {}, so the ranks are those for almost all values, at the equilibria that have formulas.",
                Text::and(missing)
            ),
            Some(Completeness::Proved) => text!("The tests are made at each equilibrium, with the controls at their baselines."),
            Some(_) => text!("The tests are made at each equilibrium that a numerical search found, with the controls at their baselines."),
            None => Text::default(),
        });
        let heads = (0..sites.len()).map(|index| self.label(index).into());
        let mut table =
            Table::new([text!("State")].into_iter().chain(heads)).numeric(1..=sites.len());
        for (place, state) in
            self.model.states.iter().enumerate().take(self.extent.shown(self.size()))
        {
            let values =
                sites.iter().map(|site| cell(site.point.as_ref().map(|point| point[place])));
            table.row([(&state.symbol).into()].into_iter().chain(values));
        }
        if sites.iter().any(|site| site.point.is_some()) {
            self.extent.note_the_rest(document.table(table), self.size());
        }
    }

    /// AᵏB or CAᵏ.
    fn block_name(&self, power: usize, side: Side) -> Math {
        let [a, b, c, ..] = &self.letters;
        let a = Expr::from(a).powi(power as i64);
        if side == Side::Inputs { a * Expr::from(b) } else { Expr::from(c) * a }.into()
    }

    fn kalman(&self, document: &mut Document, pair: &Pair, side: Side) {
        let (kalman, size) = (&pair.kalman, self.size());
        let name = &self.letters[if side == Side::Inputs { 3 } else { 4 }];
        let block = |power: usize| self.block_name(power, side);
        let blocks = if size <= 4 {
            (0..size).map(block).collect()
        } else {
            vec![block(0), block(1), math!("..."), block(size - 1)]
        };
        document.paragraph(match side {
            Side::Inputs => text!(
                "The Kalman matrix {} has the blocks {} side by side.",
                name,
                Math::list(blocks)
            ),
            Side::Outputs => text!(
                "The observability matrix {} has the blocks {} one under another.",
                name,
                Math::list(blocks)
            ),
        });
        let width = kalman.blocks.len() * pair.matrix[0].len();
        if !self.is_shown(size * size * pair.matrix[0].len()) {
            document.paragraph(text!(
                "It has {} entries; `--all` shows them.",
                size * size * pair.matrix[0].len()
            ));
            return;
        }
        match side {
            Side::Inputs if width > MOST_COLUMNS => {
                for (power, rows) in kalman.blocks.iter().enumerate().skip(1) {
                    document.matrix(block(power), name.name(), rows);
                }
            }
            Side::Inputs => _ = document.matrix(name.into(), name.name(), &kalman.rows()),
            Side::Outputs => {
                _ = document.matrix(name.into(), name.name(), &transposed(&kalman.rows()))
            }
        }
        document.abbreviations(&kalman.entries);
        if kalman.blocks.len() < size {
            document.paragraph(text!(
                "The later blocks follow by the same rule and are not written out."
            ));
        }
        document
            .equations(kalman.determinant.iter().map(|value| math!("\\det {} = {}", name, value)));
    }

    fn ranks(&self, document: &mut Document, pair: &Pair, side: Side) {
        let mut table = Table::new([
            text!("Point"),
            text!("Kind"),
            text!("Rank"),
            text!("Verdict"),
            text!("Remark"),
        ])
        .numeric([2]);
        table.row(
            [text!("generic"), Text::default()]
                .into_iter()
                .chain(self.rank_cells(pair.generic.as_ref(), side)),
        );
        for (index, (site, rank)) in self.analysis.sites.iter().zip(&pair.ranks).enumerate() {
            let kind = match site.place {
                Place::Equilibrium(kind) => kind_text(kind),
                Place::Given => text!("given"),
            };
            table.row(
                [self.label(index).into(), kind]
                    .into_iter()
                    .chain(self.rank_cells(rank.as_ref(), side)),
            );
        }
        document.subheading(text!("Rank")).paragraph(text!(
            "The full rank is {}. The generic rank is that for almost all states, controls and parameters. The verdicts are about the linearisation: the model itself may do better.",
            self.size()
        ));
        document.table(table);
        if self.analysis.completeness.is_none() {
            document.paragraph(text!("The model depends on time, so it has no equilibria, and these ranks are those with time frozen."));
        }
        let at_sites = pair
            .ranks
            .iter()
            .enumerate()
            .map(|(index, rank)| (Text::from(self.label(index)), rank));
        for (place, rank) in [(text!("a generic point"), &pair.generic)].into_iter().chain(at_sites)
        {
            match rank {
                Some(rank) if rank.modes_are_past_budget => {
                    document.paragraph(text!(
                        "At {}, the modes that are left out are past the budget.",
                        place
                    ));
                }
                Some(rank) if !rank.modes.is_empty() => {
                    self.modes(document, place, &rank.modes, side)
                }
                _ => {}
            }
        }
    }

    fn rank_cells(&self, rank: Option<&Rank>, side: Side) -> [Text; 3] {
        let Some(rank) = rank else {
            return [
                Text::default(),
                Text::default(),
                text!("the equations have no derivative here"),
            ];
        };
        let verdict = match (side, rank.value == self.size()) {
            (_, false) if matches!(rank.evidence, Evidence::LowerBound | Evidence::PastBudget) => {
                text!("no full rank found").toned(Tone::Unsure)
            }
            (Side::Inputs, true) => text!("controllable").toned(Tone::Good),
            (Side::Inputs, false) => text!("not controllable").toned(Tone::Bad),
            (Side::Outputs, true) => text!("observable").toned(Tone::Good),
            (Side::Outputs, false) => text!("not observable").toned(Tone::Bad),
        };
        let remark = match rank.evidence {
            Evidence::Exact => Text::default(),
            Evidence::RoundedPoint => text!("at the point rounded to 16 digits"),
            Evidence::PastBudget => text!("at least this: the rest is past the budget"),
            _ => text!("proved only as a lower bound"),
        };
        [rank.value.into(), verdict, remark]
    }

    fn modes(&self, document: &mut Document, place: Text, modes: &[Mode], side: Side) {
        let (lead, head) = match side {
            Side::Inputs => (
                text!("At {}, no control moves these quantities in the linearisation.", place),
                text!("Quantities"),
            ),
            Side::Outputs => (
                text!("At {}, no output sees a change in these directions.", place),
                text!("Directions"),
            ),
        };
        let mut table = Table::new([head, text!("Eigenvalues"), text!("Verdict")]);
        for mode in &modes[..self.extent.shown(modes.len())] {
            let values =
                mode.eigenvalues.iter().filter(|(_, im)| *im >= 0.0).map(|&(re, im)| root(re, im));
            let values = values
                .chain(mode.formula.iter().filter(|formula| formula.size() < 60).map(Math::from));
            let coordinates = mode
                .coordinates
                .iter()
                .map(|c| if c.size() < 80 { c.into() } else { math!("...") });
            let verdict = mode.verdict().map(verdict_text).unwrap_or_default();
            table.row([self.some(coordinates.collect()), self.some(values.collect()), verdict]);
        }
        self.extent.note_the_rest(document.paragraph(lead).table(table), modes.len());
        document.paragraph(match (side, die_out(modes)) {
            (_, None) => Text::default(),
            (Side::Inputs, Some(true)) => {
                text!("They all die out, so the linearisation is stabilisable.").toned(Tone::Good)
            }
            (Side::Inputs, Some(false)) => {
                text!("They do not all die out, so the linearisation is not stabilisable.")
                    .toned(Tone::Bad)
            }
            (Side::Outputs, Some(true)) => {
                text!("They all die out, so the linearisation is detectable.").toned(Tone::Good)
            }
            (Side::Outputs, Some(false)) => {
                text!("They do not all die out, so the linearisation is not detectable.")
                    .toned(Tone::Bad)
            }
        });
    }

    /// The first of a long list.
    fn some(&self, mut items: Vec<Math>) -> Text {
        let shown = self.extent.shown(items.len());
        if shown < items.len() {
            items.splice(shown.., [math!("...")]);
        }
        Text::join(items, ", ")
    }
}

/// Whether every mode is stable, if their eigenvalues are numbers.
fn die_out(modes: &[Mode]) -> Option<bool> {
    let verdicts: Vec<Verdict> = modes.iter().map(Mode::verdict).collect::<Option<_>>()?;
    Some(verdicts.iter().all(|verdict| *verdict == Verdict::Stable))
}

/// The JSON.
pub fn json(model: &Model, analysis: &Controllability) -> Value {
    let pairs = || analysis.inputs.iter().chain(&analysis.outputs);
    let named = [&analysis.entries]
        .into_iter()
        .chain(pairs().flat_map(|pair| [&pair.entries, &pair.kalman.entries]));
    let mut result = test_json(model, &analysis.sites, analysis.inputs.as_ref());
    result["a"] = json::matrix(&analysis.a);
    result["b"] = analysis.inputs.as_ref().map(|pair| json::matrix(&pair.matrix)).into();
    result["kalman"] =
        analysis.inputs.as_ref().map(|pair| json::matrix(&pair.kalman.rows())).into();
    result["observability"] = Value::from(analysis.outputs.as_ref().map(|pair| {
        let mut test = test_json(model, &analysis.sites, Some(pair));
        test["c"] = json::matrix(&transposed(&pair.matrix));
        test["kalman"] = json::matrix(&transposed(&pair.kalman.rows()));
        test
    }));
    result["where"] = json::object(
        named.flat_map(Definitions::iter).map(|(name, body)| (name, json::expr(body))),
    );
    result
}

fn test_json(model: &Model, sites: &[Site], pair: Option<&Pair>) -> Value {
    let evidence = |rank: &Rank| match rank.evidence {
        Evidence::Exact => "exact",
        Evidence::RoundedPoint => "rounded-point",
        Evidence::PastBudget => "past-budget",
        _ => "lower-bound",
    };
    let mode = |mode: &Mode| json!({"coordinates": json::exprs(&mode.coordinates), "eigenvalues": mode.eigenvalues, "verdict": mode.verdict().map(verdict_name)});
    let entry = |(index, site): (usize, &Site)| {
        let rank = pair.and_then(|pair| pair.ranks[index].as_ref());
        json!({
            "kind": if let Place::Equilibrium(kind) = site.place { kind_name(kind) } else { "given" },
            "point": site.point.as_ref().map(|point| json::object(model.state_symbols().into_iter().zip(point.iter().copied()))),
            "rank": rank.map(|rank| rank.value),
            "evidence": rank.map(evidence),
            "modes": rank.filter(|rank| !rank.modes_are_past_budget).map(|rank| rank.modes.iter().map(mode).collect::<Value>()),
        })
    };
    let (given, equilibria): (Vec<_>, Vec<_>) =
        sites.iter().enumerate().partition(|(_, site)| site.place == Place::Given);
    let generic = pair.and_then(|pair| pair.generic.as_ref());
    json!({
        "generic_rank": generic.map(|rank| rank.value),
        "evidence": generic.map(evidence),
        "determinant": pair.and_then(|pair| pair.kalman.determinant.as_ref()).map(json::expr),
        "equilibria": equilibria.into_iter().map(entry).collect::<Value>(),
        "at": given.into_iter().map(entry).next(),
    })
}
