//! The equilibria as formulas, and at the model's values.

use costate_algebra::Expr;
use costate_symbolic::stability::{
    CoefficientSign, Completeness, Condensed, Existence, Family, Kind, Line,
};

use super::{Page, about, cell, polynomial};
use crate::{Document, Math, Table, Text, math, text};

impl Page<'_> {
    pub(super) fn equilibria(&mut self, document: &mut Document) {
        let analysis = self.analysis;
        self.conserved(document);
        for (index, family) in analysis.families.iter().enumerate() {
            let is_shown = index == 0
                && family.kind == Kind::DiseaseFree
                && family.marks.iter().flatten().all(|mark| self.glossary.explained.contains(mark));
            if !is_shown && family.has_formulas() {
                self.family(document.heading(self.title(index)), family);
            }
        }
        if !analysis.formulas_complete {
            document.paragraph(
                match analysis
                    .families
                    .iter()
                    .any(|family| family.kind != Kind::DiseaseFree && family.has_formulas())
                {
                    true => text!("Formulas for any further equilibria are past the budget."),
                    false if analysis.completeness == Completeness::NotRational => {
                        text!("The equations are not rational, so no further formulas were found.")
                    }
                    false => text!("Formulas for the other equilibria are past the budget."),
                },
            );
        } else if analysis.threshold.is_ok()
            && analysis.families.iter().all(|family| family.kind != Kind::Endemic)
        {
            document.paragraph(text!(
                "For constants in general position there is no endemic equilibrium."
            ));
        }
        self.numbers(document.heading(text!("At the model's values")));
    }

    fn conserved(&mut self, document: &mut Document) {
        let laws = &self.analysis.conserved;
        for law in &laws[..self.extent.shown(laws.len())] {
            let fact = match law.always {
                true => text!("{} is conserved, so equilibria come in lines.", &law.quantity),
                false => text!(
                    "At the model's values {} is conserved, so equilibria come in lines.",
                    &law.quantity
                ),
            };
            let level = text!(
                "Those below lie on the level ${} = {}$, which the initial state sets.",
                &law.quantity,
                &law.level
            );
            document.paragraph(Text::join([fact, level], " "));
            self.explain(document, [&law.level]);
        }
        self.extent.note_the_rest(document, laws.len());
    }

    fn family(&mut self, document: &mut Document, family: &Family) {
        if let Some(condensed) = &family.polynomial {
            self.condensed(document, family, condensed);
        }
        if !family.free.is_empty() {
            document.paragraph(text!("{} may take any value.", Text::and(&family.free)));
        }
        let steps = &family.steps;
        if !steps.is_empty() && family.polynomial.is_some() {
            document.paragraph(text!("Each root gives"));
        }
        self.extent
            .equations(document, steps.len(), |i| math!("{} = {}", &steps[i].0, &steps[i].1));
        steps.iter().for_each(|(name, _)| self.glossary.shown(name));
        let conditions = if let Existence::Where(conditions) = &family.existence {
            &conditions[..]
        } else {
            &[]
        };
        self.explain(document, steps.iter().map(|(_, formula)| formula).chain(conditions));
        let zeros = family.marks.iter().filter(|mark| mark.is_none()).count();
        let rest = match zeros {
            0 => None,
            _ if zeros == family.marks.len() => Some(text!("Every state is zero.")),
            _ => Some(text!("The other states are zero.")),
        };
        let existence = match &family.existence {
            Existence::AboveOne(number) => {
                Some(text!("It exists, with no negative state, exactly when ${} > 1$.", number))
            }
            Existence::Unknown if family.polynomial.is_some() && family.kind != Kind::Other => {
                Some(text!("A positive root counts only if none of these is negative."))
            }
            Existence::Where(conditions) => Some(text!(
                "It has no negative state where {}.",
                Text::and(conditions.iter().map(|condition| math!("{} > 0", condition)))
            )),
            _ => None,
        };
        document.paragraph(Text::join(rest.into_iter().chain(existence), " "));
    }

    fn condensed(&mut self, document: &mut Document, family: &Family, condensed: &Condensed) {
        let Condensed { unknown, coefficients, .. } = condensed;
        document.paragraph(match &family.force {
            Some(force) => text!("The force of infection ${} = {}$ is a root of", unknown, force),
            None => text!("{} is a root of", unknown),
        });
        let name = |c: &costate_symbolic::stability::Coefficient| {
            if c.formula.is_zero() { Expr::zero() } else { Expr::from(&c.symbol) }
        };
        document.equation(math!(
            "{} = 0",
            polynomial(&coefficients.iter().map(name).collect::<Vec<_>>(), unknown)
        ));
        let present: Vec<_> = coefficients.iter().filter(|c| !c.formula.is_zero()).collect();
        let lines = present.iter().map(|c| super::valued(&c.symbol, &c.formula, c.value));
        document.paragraph(text!("with")).equations(lines);
        let names = self.glossary.lines(present.iter().map(|c| &c.formula));
        if !names.is_empty() {
            document.paragraph(text!("where")).equations(names);
        }
        descartes(document, condensed);
    }

    fn numbers(&self, document: &mut Document) {
        let analysis = self.analysis;
        let found = &analysis.equilibria;
        let controls = self
            .model
            .controls
            .iter()
            .filter(|u| self.model.controls.len() <= 8 || !u.baseline.is_zero());
        let baselines: Vec<Math> = controls
            .map(|control| math!("{} = {}", &control.symbol, &control.baseline))
            .take(8)
            .collect();
        let baselines = (!baselines.is_empty())
            .then(|| text!("Controls are at their baselines, {}.", Text::and(baselines)));
        let proof = match &analysis.completeness {
            Completeness::NoValues(missing) => {
                document.paragraph(text!(
                    "There are no numbers, since the file gives no value to {}.",
                    Text::and(missing)
                ));
                return;
            }
            Completeness::Proved if found.is_empty() && analysis.lines.is_empty() => {
                text!("Exact elimination proves that there is no admissible equilibrium.")
            }
            Completeness::Proved => {
                text!("Exact elimination and root isolation prove that this list is whole.")
            }
            Completeness::NotRational => text!(
                "The equations are not rational, so this list comes from a numerical search and may be incomplete."
            ),
            _ => text!(
                "Exact elimination is past its budget, so this list comes from a numerical search and may be incomplete."
            ),
        };
        document.paragraph(Text::join(baselines.into_iter().chain([proof]), " "));
        let shown = &found[..self.extent.shown(found.len())];
        let mut table = Table::new(
            [text!("State")]
                .into_iter()
                .chain((0..shown.len()).map(|index| self.label(index).into())),
        )
        .numeric(1..=shown.len());
        for (place, state) in
            analysis.states.iter().enumerate().take(self.extent.shown(analysis.states.len()))
        {
            table.row(
                [state.into()]
                    .into_iter()
                    .chain(shown.iter().map(|equilibrium| cell(Some(equilibrium.point[place])))),
            );
        }
        if !found.is_empty() {
            self.extent
                .note_the_rest(document.table(table), analysis.states.len().max(found.len()));
        }
        document.list(analysis.lines.iter().map(|line| self.line(line)));
        for (index, _) in found.iter().enumerate().filter(|(_, equilibrium)| equilibrium.chosen) {
            document.paragraph(text!("{} is the point chosen on its line.", self.label(index)));
        }
    }

    fn line(&self, line: &Line) -> Text {
        let fixed = self
            .analysis
            .states
            .iter()
            .zip(&line.coordinates)
            .filter(|(state, _)| !line.free.contains(state));
        let fixed = fixed.map(|(state, value)| match value.to_f64() {
            Some(number) => math!("{} {}", state, about(number)),
            None => math!("{} = {}", state, value),
        });
        let conditions: Vec<Math> =
            fixed.chain(line.relations.iter().map(|relation| math!("{} = 0", relation))).collect();
        match conditions.is_empty() {
            true => text!("Every point is an equilibrium."),
            false => text!("A line of equilibria: every point with {}.", Text::and(conditions)),
        }
    }
}

/// The known signs of the coefficients, and the positive roots that they allow.
fn descartes(document: &mut Document, condensed: &Condensed) {
    let coefficients = &condensed.coefficients;
    let present = coefficients.iter().filter(|c| !c.formula.is_zero());
    let number = condensed.number.as_ref().map(Text::from).unwrap_or_default();
    document.list(present.filter_map(|c| match c.sign {
        CoefficientSign::Fixed(true) => Some(text!("{} is never negative.", &c.symbol)),
        CoefficientSign::Fixed(false) => Some(text!("{} is never positive.", &c.symbol)),
        CoefficientSign::Threshold(true) => {
            Some(text!("{} has the sign of ${} - 1$.", &c.symbol, &number))
        }
        CoefficientSign::Threshold(false) => {
            Some(text!("{} has the sign of $1 - {}$.", &c.symbol, &number))
        }
        _ => None,
    }));
    if condensed.cases.is_empty() {
        document.paragraph(text!("Too few signs are known for Descartes' rule to say much."));
        return;
    }
    document.paragraph(text!(
        "By Descartes' rule of signs, the number of positive roots is as follows."
    ));
    let heads =
        [text!("Case")].into_iter().chain(coefficients.iter().map(|c| Text::from(&c.symbol)));
    let mut table = Table::new(heads.chain([text!("Positive roots"), Text::default()]));
    for case in &condensed.cases {
        let side = case.above.map(|above| {
            if above { text!("${} > 1$", &number) } else { text!("${} < 1$", &number) }
        });
        let signs = case.positive.iter().map(|sign| {
            sign.map(|positive| if positive { math!("+") } else { math!("-") }.into())
                .unwrap_or_default()
        });
        let counts = (case.changes % 2..=case.changes)
            .step_by(2)
            .map(Text::from)
            .reduce(|a, b| text!("{} or {}", a, b));
        let current = case.current.then(|| text!("the model's values"));
        table.row(
            [side.unwrap_or_default()]
                .into_iter()
                .chain(signs)
                .chain([counts, current].map(Option::unwrap_or_default)),
        );
    }
    document.table(table);
    if let [a, b, c] = &coefficients[..]
        && condensed.cases.iter().any(|case| case.changes == 2)
    {
        document.paragraph(text!(
            "With two changes of sign, there are two positive roots if ${}^2 > 4 {} {}$.",
            &b.symbol,
            &a.symbol,
            &c.symbol
        ));
    }
}
