//! The disease-free state, the next-generation matrix and R0.

use costate_algebra::{Expr, Symbol};
use costate_symbolic::matrices::corner;
use costate_symbolic::stability::{Choice, Origin, Standing, Strain, Threshold, Types};

use super::warnings::claim;
use super::{Page, about, cell, polynomial, valued};
use crate::{Document, Math, Table, Text, Tone, math, text};

impl Page<'_> {
    pub(super) fn threshold(&mut self, document: &mut Document) {
        let Ok(threshold) = &self.analysis.threshold else { return };
        self.disease_free(document.heading(text!("Disease-free state")), threshold);
        self.split(document.heading(text!("New infections and transfers")), threshold);
        self.matrices(document, threshold);
        document.heading(text!("The number {}", &threshold.symbol));
        let several = threshold.strains.len() > 1;
        let strains = &threshold.strains[..self.extent.shown(threshold.strains.len())];
        for strain in strains {
            if several {
                document.paragraph(text!(
                    "The strain made of {} has a number of its own.",
                    Text::and(&strain.states)
                ));
            }
            self.strain(document, strain, several);
        }
        if several {
            self.extent.note_the_rest(document, threshold.strains.len());
            let all = threshold.strains.iter().map(|strain| &strain.symbol);
            let largest = math!("{} = \\max{}", &threshold.symbol, Math::tuple(all));
            let largest = threshold
                .value
                .map_or(largest.clone(), |value| math!("{} {}", largest, about(value)));
            document
                .paragraph(text!("The largest of them is the reproduction number:"))
                .equation(largest);
        }
        assumptions(document.heading(text!("Assumptions")), threshold);
    }

    fn disease_free(&mut self, document: &mut Document, threshold: &Threshold) {
        let state = &threshold.disease_free;
        let states = &self.analysis.states;
        let present: Vec<usize> =
            (0..states.len()).filter(|&place| !state.formulas[place].is_zero()).collect();
        let line = |place: usize| {
            let (name, value) =
                (&state.marks[place], state.point.as_ref().map(|point| point[place]));
            match value.filter(|_| state.implicit.contains(&place)) {
                Some(value) => math!("{} {}", name, about(value)),
                None => valued(name, &state.formulas[place], value),
            }
        };
        if present.is_empty() {
            document.paragraph(text!("Without infection every state is zero."));
        } else {
            document.paragraph(text!("Without infection, the states that are not zero are"));
            self.extent.equations(document, present.len(), |i| line(present[i]));
        }
        present.iter().for_each(|&place| self.glossary.shown(&state.marks[place]));
        self.explain(document, &state.formulas);
        if !state.conditions.is_empty() {
            let conditions = state.conditions.iter().map(|condition| math!("{} > 0", condition));
            document.paragraph(text!(
                "This state exists where {}, which is assumed from here on.",
                Text::and(conditions)
            ));
        }
        if !state.implicit.is_empty() {
            let names = state.implicit.iter().map(|&place| &state.marks[place]).take(12);
            document.paragraph(text!(
                "No formula was found for {}; the values come from Newton's method.",
                Text::and(names)
            ));
        }
        let choices = state.choices.iter().filter_map(|choice| match choice {
            Choice::Size { total, size, growth, .. } if growth.is_zero() => Some(text!(
                "Without infection {} is conserved, so the disease-free states form a line. The point chosen has its initial size, ${} = {}$.",
                total, total, size
            )),
            Choice::Size { total, size, growth, .. } => Some(text!(
                "Without infection ${}' = {}$, so the disease-free states form a line where ${} = 0$. The point chosen has its initial size, ${} = {}$.",
                total, growth * Expr::from(total), growth, total, size
            )),
            Choice::Free(state, value) => Some(text!("{} may have any value there, and is taken to be {}.", state, value)),
            _ => None,
        });
        document.list(choices.take(self.extent.shown(state.choices.len())));
    }

    fn split(&self, document: &mut Document, threshold: &Threshold) {
        let mut table =
            Table::new([text!("Into"), text!("Term"), text!("Counts as"), text!("Reason")]);
        for inflow in &threshold.inflows[..self.extent.shown(threshold.inflows.len())] {
            let kind =
                if inflow.origin.is_new() { text!("new infection") } else { text!("transfer") };
            let reason = match &inflow.origin {
                Origin::Declared => text!("listed under `new_infections`"),
                Origin::NotDeclared => text!("not listed under `new_infections`"),
                Origin::Contact(state) => text!("contact between {} and the infected", state),
                Origin::ContactWithRest => text!("contact with those not yet infected"),
                Origin::Offspring(state) => text!("{} produces it and loses no one", state),
                Origin::Leaves(state) => text!("comes from {}, which is already infected", state),
                Origin::Shedding(state) => {
                    text!("{} adds to a reservoir and infects no one", state)
                }
                _ => Text::default(),
            };
            table.row([(&inflow.state).into(), (&inflow.term).into(), kind, reason]);
        }
        self.extent.note_the_rest(document.table(table), threshold.inflows.len());
        let other = text!("`new_infections` in `[epidemic]` sets another split.").tip();
        document.paragraph(Text::join(
            [text!("Every loss from an infected state is a transfer."), other],
            " ",
        ));
    }

    fn matrices(&mut self, document: &mut Document, threshold: &Threshold) {
        let in_script = !(self.names.is_free("F") && self.names.is_free("V"));
        let [f, v] = ["F", "V"]
            .map(|letter| Symbol::new(&format!("{}{letter}", if in_script { "cal" } else { "" })));
        let (count, shown) =
            (threshold.infected.len(), self.extent.shown(threshold.infected.len()));
        document.paragraph(text!(
            "At the disease-free state, and in the order {}, the Jacobians of new infections and of transfers are",
            Math::tuple(&threshold.infected[..shown])
        ));
        let corners = [corner(&threshold.f, shown), corner(&threshold.v, shown)];
        document.matrix((&f).into(), f.name(), &corners[0]).matrix(
            (&v).into(),
            v.name(),
            &corners[1],
        );
        self.extent.note_the_rest(document, count);
        self.explain(document, corners.iter().flatten().flatten());
        match &threshold.next_generation {
            Some(product) => {
                document.paragraph(text!("The next-generation matrix is"));
                document.matrix(math!("{} {}^{-1}", &f, &v), "N", product);
                self.explain(document, product.iter().flatten());
            }
            None => drop(document.paragraph(text!(
                "The formulas of ${} {}^{-1}$ are past the budget, so it is worked out in numbers.",
                f,
                v
            ))),
        }
    }

    fn strain(&mut self, document: &mut Document, strain: &Strain, several: bool) {
        let name = &strain.symbol;
        if let Some(types) = &strain.types {
            self.types(document, strain, types);
        } else if strain.formula.is_some() && !several {
            document.paragraph(text!(
                "New infections are all of one type, so the spectral radius is the trace:"
            ));
        }
        match (&strain.formula, strain.value) {
            (Some(formula), value) => {
                document.equation(valued(name, formula, value));
                self.glossary.shown(name);
                self.explain(document, [formula]);
            }
            (None, Some(value)) => drop(
                document
                    .paragraph(text!("No closed form was found. The largest root of the characteristic polynomial is"))
                    .equation(math!("{} {}", name, about(value))),
            ),
            (None, None) => drop(document.paragraph(text!(
                "No closed form was found, and the value needs every parameter."
            ))),
        }
        if strain.routes.is_empty() {
            return;
        }
        let sum = Expr::sum(strain.routes.iter().map(|route| Expr::from(&route.symbol)));
        document.paragraph(text!(
            "This is the sum ${} = {}$ of the infections that a case causes in each state:",
            name,
            sum
        ));
        let mut table =
            Table::new([text!("While in"), text!("Infections"), text!("Value"), text!("Share")])
                .numeric([2, 3]);
        for route in &strain.routes {
            let share = route.value.zip(strain.value).filter(|(_, total)| *total > 0.0);
            let share = share
                .map(|(part, total)| math!("{}%", Math::rounded(100.0 * part / total, 3)).into());
            table.row([
                (&route.through).into(),
                math!("{} = {}", &route.symbol, &route.formula).into(),
                cell(route.value),
                share.unwrap_or_default(),
            ]);
            self.glossary.shown(&route.symbol);
        }
        document.table(table);
    }

    fn types(&mut self, document: &mut Document, strain: &Strain, types: &Types) {
        let kinds = types.states.iter().map(|states| match &states[..] {
            [only] => Math::from(only),
            several => Math::tuple(several),
        });
        document.paragraph(text!(
            "New infections are of {} types, which enter {}. The cases of type $i$ that one of type $j$ causes are",
            types.states.len(),
            Text::and(kinds)
        ));
        let entries = types.matrix.iter().flatten().zip(types.values.iter().flatten());
        let body =
            |name: &Symbol| self.analysis.abbreviations.iter().find(|(other, _)| other == name);
        let entries: Vec<_> = entries
            .filter_map(|(entry, value)| Some((body(entry.as_symbol()?)?, *value)))
            .collect();
        self.extent.equations(document, entries.len(), |i| {
            valued(&entries[i].0.0, &entries[i].0.1, entries[i].1)
        });
        entries.iter().for_each(|((name, _), _)| self.glossary.shown(name));
        self.explain(document, entries.iter().map(|((_, body), _)| body));
        if !types.polynomial.is_empty() {
            let variable = self.names.clone().claim(&["x", "z", "rho"]);
            document.paragraph(text!(
                "{} is the spectral radius of this matrix, and so the largest root of",
                &strain.symbol
            ));
            document.equation(math!("{} = 0", polynomial(&types.polynomial, &variable)));
        }
        if strain.formula.is_some() {
            document.paragraph(text!("which is"));
        }
    }
}

fn assumptions(document: &mut Document, threshold: &Threshold) {
    let mut table = Table::new([text!("Assumption"), text!("Verdict")]);
    for assumption in &threshold.assumptions {
        let verdict = match &assumption.standing {
            Standing::Proved => text!("proved").toned(Tone::Good),
            Standing::AtValues => text!("holds at the model's values").toned(Tone::Good),
            Standing::Neutral => text!("only neutrally: an eigenvalue is zero").toned(Tone::Unsure),
            Standing::Fails(Some(entry)) => text!("fails: ${} < 0$", entry).toned(Tone::Bad),
            Standing::Fails(None) => text!("fails at the model's values").toned(Tone::Bad),
            _ => text!("not decided").toned(Tone::Unsure),
        };
        table.row([claim(assumption.claim), verdict]);
    }
    document.paragraph(text!(
        "By the theorem of van den Driessche and Watmough, the disease-free state is locally stable if ${} < 1$ and unstable if ${} > 1$, provided that these hold.",
        &threshold.symbol, &threshold.symbol
    ));
    document.table(table);
}
