//! The Jacobian and the Routh-Hurwitz tables of each equilibrium.

use costate_algebra::{Expr, Sign, Symbol};
use costate_symbolic::matrices::corner;
use costate_symbolic::readable::tidy_signs;
use costate_symbolic::stability::{
    Condition, Equilibrium, Existence, Factor, Family, Grounds, Holds, Linearisation, Row, Spectrum,
};

use super::{Page, cell, polynomial};
use crate::{Document, Math, Table, Text, Tone, math, text};

/// The equilibria of a family, each with its name.
type Members<'a> = [(Math, &'a Equilibrium)];

impl Page<'_> {
    pub(super) fn stability(&mut self, document: &mut Document) {
        for (index, family) in self.analysis.families.iter().enumerate() {
            let members: Vec<_> = self
                .members(index)
                .into_iter()
                .map(|(place, member)| (self.label(place), member))
                .collect();
            if members.is_empty() && family.linearisation.is_none() {
                continue;
            }
            document.heading(self.title(index));
            match &family.linearisation {
                Some(linearisation) => {
                    self.linearisation(document, family, linearisation, &members)
                }
                None if members.iter().any(|(_, member)| member.spectrum.is_some()) => {
                    document.paragraph(text!("The Jacobian's formulas are past the budget."));
                }
                None => {}
            }
            if members.is_empty() && !self.analysis.equilibria.is_empty() {
                document.paragraph(text!(
                    "At the model's values there is no admissible equilibrium of this kind."
                ));
            }
            let is_whole =
                family.linearisation.as_ref().is_some_and(|found| found.unfactored.is_empty());
            for (name, member) in &members {
                if let Some(spectrum) = member.spectrum.as_ref().filter(|_| !is_whole) {
                    in_numbers(document, name, spectrum);
                }
                self.spectrum(document, name, member);
            }
        }
    }

    fn linearisation(
        &mut self,
        document: &mut Document,
        family: &Family,
        found: &Linearisation,
        members: &Members<'_>,
    ) {
        self.jacobian(document, found);
        let variable = &self.analysis.variable;
        let factors = &found.factors[..self.extent.shown(found.factors.len())];
        if found.unfactored.is_empty() && factors.len() == found.factors.len() {
            let powers = factors
                .iter()
                .map(|factor| monic(factor, variable).powi(factor.multiplicity as i64));
            document.paragraph(text!("Its characteristic polynomial is")).equation(math!(
                "p({}) = {}",
                variable,
                Expr::product(powers)
            ));
        }
        for block in &found.unfactored {
            document.paragraph(text!(
                "The formulas for the polynomial of a block of {} states are past the budget.",
                block.len()
            ));
        }
        document.paragraph(read_off(factors));
        for (place, factor) in
            factors.iter().enumerate().filter(|(_, factor)| factor.coefficients.len() > 1)
        {
            self.factor(document, factor, place, members);
        }
        self.explain(
            document,
            factors
                .iter()
                .flat_map(|f| &f.conditions)
                .flat_map(|c| c.rewritten.iter().chain([&c.expr])),
        );
        document.table(conditions(factors, members));
        self.extent.note_the_rest(document, found.factors.len());
        document.paragraph(last_determinants(factors));
        if found.unfactored.is_empty() {
            let zero = found.factors.iter().any(is_zero).then(|| {
                text!("The eigenvalue 0 is always there, as it is on a line of equilibria. The conditions concern the other directions.")
            });
            document.paragraph(Text::join(
                zero.into_iter().chain([conclusion(family, &found.factors)]),
                " ",
            ));
        }
    }

    fn jacobian(&mut self, document: &mut Document, found: &Linearisation) {
        let name = self.capital("J");
        let (count, shown) = (found.jacobian.len(), self.extent.shown(found.jacobian.len()));
        let corner = corner(&found.jacobian, shown);
        document.paragraph(text!(
            "In the order {}, the Jacobian there is",
            Math::tuple(&self.analysis.states[..shown])
        ));
        self.extent.note_the_rest(document.matrix((&name).into(), name.name(), &corner), count);
        let is_used = |(name, _): &&(Symbol, Expr)| {
            shown == count || corner.iter().flatten().any(|entry| entry.contains(name))
        };
        let local: Vec<_> = found.abbreviations.iter().filter(is_used).collect();
        let mut lines =
            self.glossary.lines(corner.iter().flatten().chain(local.iter().map(|(_, body)| body)));
        lines.extend(local.iter().map(|(name, body)| math!("{} = {}", name, body)));
        if !lines.is_empty() {
            document.paragraph(text!("with")).equations(lines);
        }
    }

    fn factor(
        &mut self,
        document: &mut Document,
        factor: &Factor,
        place: usize,
        members: &Members<'_>,
    ) {
        let variable = &self.analysis.variable;
        let (coefficients, entries) = factor.names.split_at(factor.coefficients.len());
        let equations = |names: &[(Symbol, Expr)]| {
            names.iter().map(|(name, body)| math!("{} = {}", name, body)).collect::<Vec<_>>()
        };
        document
            .paragraph(text!("The factor {} has", monic(factor, variable)))
            .equations(equations(coefficients));
        self.explain(document, coefficients.iter().map(|(_, body)| body));
        let width = factor.routh[0].len();
        let heads = [text!("Row"), text!("Routh array")]
            .into_iter()
            .chain(vec![Text::default(); width - 1]);
        let mut table = Table::new(
            heads.chain(members.iter().map(|(name, _)| text!("First entry at {}", name))),
        )
        .numeric(width + 1..=width + members.len());
        for (index, row) in factor.routh.iter().enumerate() {
            let power = math!("{}^{}", variable, factor.coefficients.len() - index);
            let cells =
                (0..width).map(|column| row.get(column).map(Text::from).unwrap_or_default());
            let values = members.iter().map(|(_, member)| {
                cell(
                    member
                        .factors
                        .get(place)
                        .and_then(Option::as_ref)
                        .map(|row| first_entry(row, index)),
                )
            });
            table.row([power.into()].into_iter().chain(cells).chain(values));
        }
        document.table(table);
        if !entries.is_empty() {
            document.paragraph(text!("with")).equations(equations(entries));
        }
    }
}

fn monic(factor: &Factor, variable: &Symbol) -> Expr {
    polynomial(&[&[Expr::one()], &factor.coefficients[..]].concat(), variable)
}

/// Whether a factor is the variable itself, whose eigenvalue is always zero.
fn is_zero(factor: &Factor) -> bool {
    factor.coefficients.iter().all(Expr::is_zero)
}

/// The sentence on the eigenvalues of the linear factors, if there are any.
fn read_off(factors: &[Factor]) -> Text {
    let linear: Vec<Text> =
        factors.iter().filter(|factor| factor.coefficients.len() == 1).map(eigenvalue).collect();
    match linear.len() {
        0 => Text::default(),
        1 => text!("The eigenvalue {} can be read off.", &linear[0]),
        _ => text!("The eigenvalues {} can be read off.", Text::and(linear)),
    }
}

/// The sentence on the determinants that the table of conditions leaves out, if there are any.
fn last_determinants(factors: &[Factor]) -> Text {
    let identities: Vec<Math> = (factors.iter())
        .filter_map(|factor| Some((factor.coefficients.len(), factor.coefficients.last()?)))
        .filter(|(degree, _)| *degree > 1)
        .map(|(n, last)| math!("Delta_{} = {} Delta_{}", n, last, n - 1))
        .collect();
    if identities.is_empty() {
        return Text::default();
    }
    text!("The last Hurwitz determinant needs no row of its own, since {}.", Text::and(identities))
}

fn eigenvalue(factor: &Factor) -> Text {
    let coefficient = &factor.coefficients[0];
    let is_positive = coefficient.terms().iter().all(|term| !term.has_minus_sign());
    let value = if is_positive {
        tidy_signs(&-coefficient)
    } else {
        tidy_signs(&coefficient.negate_terms())
    };
    if factor.multiplicity > 1 {
        text!("{} ({} times)", value, factor.multiplicity)
    } else {
        value.into()
    }
}

/// The first entry of a row of the Routh array, which is Δₖ/Δₖ₋₁.
fn first_entry(row: &Row, index: usize) -> f64 {
    let minor = |order: usize| if order == 0 { 1.0 } else { row.determinants[order - 1] };
    match index {
        0 => 1.0,
        _ if index == row.coefficients.len() => row.coefficients[index - 1],
        _ => minor(index) / minor(index - 1),
    }
}

fn conditions(factors: &[Factor], members: &Members<'_>) -> Table {
    let values = members.iter().flat_map(|(name, _)| [text!("At {}", name), text!("Verdict")]);
    let heads = [text!("Condition")].into_iter().chain(values).chain([text!("In general")]);
    let mut table = Table::new(heads).numeric((0..members.len()).map(|index| 1 + 2 * index));
    for (place, factor) in factors.iter().enumerate().filter(|(_, factor)| !is_zero(factor)) {
        for (index, condition) in factor.conditions.iter().enumerate() {
            let mut quantity = Math::from(&condition.expr);
            if index + 1 < factor.conditions.len() {
                quantity = math!("Delta_{} = {}", index + 1, quantity);
            }
            if let Some(rewritten) = &condition.rewritten {
                quantity = math!("{} = {}", quantity, rewritten);
            }
            let at = members.iter().flat_map(|(_, member)| {
                match member.factors.get(place).and_then(Option::as_ref) {
                    Some(row) => {
                        [cell(Some(row.conditions[index].0)), outcome(row.conditions[index].1)]
                    }
                    None => Default::default(),
                }
            });
            table.row(
                [math!("{} > 0", quantity).into()]
                    .into_iter()
                    .chain(at)
                    .chain([generality(condition)]),
            );
        }
    }
    table
}

/// The coefficients and Hurwitz determinants of the whole characteristic polynomial.
fn in_numbers(document: &mut Document, name: &Math, spectrum: &Spectrum) {
    let Some(determinants) = &spectrum.hurwitz else { return };
    let heads = [
        math!("k").into(),
        text!("Coefficient $a_k$"),
        text!("Hurwitz determinant $Delta_k$"),
        math!("Delta_k > 0").into(),
    ];
    let mut table = Table::new(heads).numeric(0..3);
    for (index, (&coefficient, &minor)) in
        spectrum.characteristic[1..].iter().zip(determinants).enumerate()
    {
        let sign = if minor == 0.0 {
            Sign::Zero
        } else if minor > 0.0 {
            Sign::Positive
        } else {
            Sign::Negative
        };
        table.row([(index + 1).into(), coefficient.into(), minor.into(), outcome(sign)]);
    }
    document
        .paragraph(text!(
            "At {} the whole characteristic polynomial has these coefficients and determinants.",
            name
        ))
        .table(table);
}

fn outcome(sign: Sign) -> Text {
    match sign {
        Sign::Positive => text!("holds").toned(Tone::Good),
        Sign::Zero => text!("zero").toned(Tone::Unsure),
        Sign::Negative => text!("fails").toned(Tone::Bad),
    }
}

fn generality(condition: &Condition) -> Text {
    match &condition.holds {
        Holds::Always(grounds) => always(grounds),
        Holds::Never => text!("never holds"),
        Holds::BelowOne(number) => text!("exactly when ${} < 1$", number),
        Holds::AboveOne(number) => text!("exactly when ${} > 1$", number),
        Holds::ByTheorem(number) => text!("whenever ${} < 1$ (M-matrix)", number),
        _ => Text::default(),
    }
}

fn always(grounds: &Grounds) -> Text {
    let reason = match (grounds.by_existence, grounds.multiplied_out) {
        (false, false) => text!("always: all terms are positive"),
        (false, true) => text!("always: negative terms cancel"),
        (true, false) => text!("wherever it exists: all factors are positive"),
        (true, true) => text!("wherever it exists: negative terms cancel"),
    };
    let bounds = grounds.bounds.iter().map(|(share, bound)| math!("{} <= {}", share, bound));
    if grounds.bounds.is_empty() { reason } else { text!("{}, as {}", reason, Text::and(bounds)) }
}

/// What the conditions say for all constants.
fn conclusion(family: &Family, factors: &[Factor]) -> Text {
    let all = || {
        factors
            .iter()
            .filter(|factor| !is_zero(factor))
            .flat_map(|factor| &factor.conditions)
            .map(|condition| &condition.holds)
    };
    let mut needed: Vec<(&Symbol, bool)> = Vec::new();
    for holds in all() {
        match holds {
            Holds::BelowOne(number) | Holds::ByTheorem(number)
                if !needed.contains(&(number, false)) =>
            {
                needed.push((number, false))
            }
            Holds::AboveOne(number) if !needed.contains(&(number, true)) => {
                needed.push((number, true))
            }
            _ => {}
        }
    }
    let is_settled = |holds: &Holds| *holds != Holds::Depends;
    let sides = |stable: bool| {
        needed.iter().map(move |&(number, above)| {
            if above == stable { math!("{} > 1", number) } else { math!("{} < 1", number) }
        })
    };
    match &family.existence {
        _ if all().any(|holds| *holds == Holds::Never) => {
            text!("One condition never holds, so the eigenvalues are never all on the left.")
        }
        _ if !all().all(is_settled) => {
            text!(
                "It is locally stable if all of these conditions hold, and unstable if one of these quantities is negative."
            )
        }
        _ if !needed.is_empty() => text!(
            "So it is locally stable if {}, and unstable if {}.",
            Text::and(sides(true)),
            sides(false).map(Text::from).reduce(|a, b| text!("{} or {}", a, b)).unwrap_or_default()
        ),
        Existence::AboveOne(number) => {
            text!("So it is locally stable whenever it exists, that is, for ${} > 1$.", number)
        }
        _ => text!("So it is locally stable whenever it exists."),
    }
}
