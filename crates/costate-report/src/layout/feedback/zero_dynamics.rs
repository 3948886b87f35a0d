//! The zero dynamics and the verdict on minimum phase.

use costate_algebra::{Expr, Symbol};
use costate_symbolic::stability::{Completeness, Equilibrium, Family, Holds, Kind, Verdict};
use costate_symbolic::structure::{MinimumPhase, NoZeroDynamics, Rest, ZeroDynamics};

use super::Page;
use crate::layout::model::equations;
use crate::layout::stability::{Section, equilibrium_label, kind_text, sections, verdict_text};
use crate::{Document, Math, Table, Text, Tone, math, text};

fn assignments<'e>(pairs: impl IntoIterator<Item = (&'e Symbol, &'e Expr)>) -> Vec<Math> {
    pairs.into_iter().map(|(name, value)| math!("{} = {}", name, value)).collect()
}

impl Page<'_> {
    pub(super) fn zero_dynamics(&self, document: &mut Document) {
        let references = self.design.references.iter().enumerate();
        let target =
            Text::and(references.map(|(place, value)| math!("{} = {}", self.output(place), value)));
        let zero = match &self.design.zero_dynamics {
            Ok(zero) => zero,
            Err(reason) => {
                document.paragraph(missing(reason, target));
                if !matches!(reason, NoZeroDynamics::Implicit(_)) {
                    document.paragraph(text!("Give another reference with `--reference`.").tip());
                }
                return;
            }
        };
        if !zero.fixed.is_empty() {
            document.paragraph(text!("Holding {} for all time fixes", target));
            document.equations(assignments(zero.fixed.iter().map(|(state, value)| (state, value))));
        }
        if !zero.provisos.is_empty() {
            let provisos = zero.provisos.iter().map(|divisor| math!("{} != 0", divisor));
            document.paragraph(text!("on the part of the target where {},", Text::and(provisos)));
        }
        if let Some(inputs) = &zero.inputs {
            document.paragraph(text!("It takes the input"));
            document
                .equations(assignments(self.design.linearisation.plant.inputs.iter().zip(inputs)));
        }
        let Some(phase) = &self.design.phase else {
            document.paragraph(text!("No state is left, so there are no zero dynamics and the model is minimum phase.").toned(Tone::Good));
            return;
        };
        document.paragraph(match zero.inputs {
            Some(_) => text!("The other states then follow"),
            None => text!("The law is singular there, but its effect on the other states has a limit. They follow"),
        });
        equations(document, &zero.model, self.extent);
        match phase {
            Ok(phase) => self.stability(document, zero, phase),
            Err(_) => {
                _ = document.paragraph(text!(
                    "These depend on time, so they have no equilibria to judge minimum phase by."
                ))
            }
        }
    }

    fn stability(&self, document: &mut Document, zero: &ZeroDynamics, phase: &MinimumPhase) {
        let analysis = &phase.stability;
        let parts = [Section::Threshold, Section::Equilibria, Section::Stability];
        let found = sections(&zero.model, analysis, &parts, self.extent);
        let [threshold, equilibria, tables] = found.try_into().unwrap_or_default();
        if let Ok(found) = &analysis.threshold {
            let mut part = Document::default();
            part.paragraph(text!(
                "Here {} belongs to the zero dynamics, not to the whole model.",
                &found.symbol
            ));
            part.append(threshold);
            document.section(text!("Reproduction number of the zero dynamics"), part);
        }
        document.section(text!("Equilibria of the zero dynamics"), equilibria);
        if !analysis.families.is_empty() {
            document.section(text!("Stability of the zero dynamics"), tables);
        }
        document.heading(text!("Minimum phase")).table(self.rests(zero, phase));
        for (index, family) in analysis.families.iter().enumerate() {
            let members =
                analysis.equilibria.iter().enumerate().filter(|(_, at)| at.family == index);
            let labels: Vec<Math> = members.map(|(place, _)| self.label(phase, place)).collect();
            let place = match labels.is_empty() {
                true => family_name(family),
                false => Text::and(labels),
            };
            document.paragraph(condition(family, place));
        }
        document.paragraph(self.verdict(phase));
    }

    fn label(&self, phase: &MinimumPhase, index: usize) -> Math {
        equilibrium_label(&self.names, phase.stability.equilibria[0].kind, index)
    }

    fn rests(&self, zero: &ZeroDynamics, phase: &MinimumPhase) -> Table {
        let inputs = &self.design.linearisation.plant.inputs;
        let moving: Vec<usize> =
            (0..zero.fixed.len()).filter(|&i| !zero.fixed[i].1.is_constant()).collect();
        let heads = moving.iter().map(|&i| &zero.fixed[i].0).chain(inputs).map(Text::from);
        let heads =
            [text!("Equilibrium"), text!("Kind"), text!("Zero dynamics")].into_iter().chain(heads);
        let mut table =
            Table::new(heads.chain([text!("Remark")])).numeric(3..3 + moving.len() + inputs.len());
        for (index, (at, rest)) in phase.stability.equilibria.iter().zip(&phase.rests).enumerate() {
            let judged = verdict_of(at).map(verdict_text).unwrap_or_default();
            let mut cells = vec![self.label(phase, index).into(), kind_text(at.kind), judged];
            cells.extend(moving.iter().map(|&i| Text::from(rest.fixed[i])));
            cells.extend(
                (0..inputs.len()).map(|j| {
                    rest.inputs.as_ref().map(|values| values[j].into()).unwrap_or_default()
                }),
            );
            table.row(cells.into_iter().chain([self.remark(rest)]));
        }
        table
    }

    fn remark(&self, rest: &Rest) -> Text {
        let Some(needed) = &rest.inputs else { return text!("the law is singular") };
        let (values, inputs) = (self.model.values(), &self.design.linearisation.plant.inputs);
        let is_outside = |(input, &value): (&Symbol, &f64)| {
            let control = self.model.controls.iter().find(|control| control.symbol == *input)?;
            let [low, high] =
                [&control.min, &control.max].map(|bound| values.number(bound.as_ref()?));
            Some(low.is_some_and(|low| value < low) || high.is_some_and(|high| value > high))
        };
        match inputs.iter().zip(needed).any(|pair| is_outside(pair) == Some(true)) {
            true => text!("the input is out of bounds"),
            false => Text::default(),
        }
    }

    fn verdict(&self, phase: &MinimumPhase) -> Text {
        let analysis = &phase.stability;
        let at = |wanted: Option<Verdict>| {
            let places = (0..analysis.equilibria.len())
                .filter(|&i| verdict_of(&analysis.equilibria[i]) == wanted);
            let labels: Vec<Math> = places.map(|i| self.label(phase, i)).collect();
            (!labels.is_empty()).then(|| Text::and(labels))
        };
        let sentences = [
            at(Some(Verdict::Stable)).map(|labels| text!("The model is minimum phase at {}.", labels).toned(Tone::Good)),
            at(Some(Verdict::Unstable)).map(|labels| text!("The model is not minimum phase at {}.", labels).toned(Tone::Bad)),
            at(Some(Verdict::NonHyperbolic)).map(|labels| text!("At {} an eigenvalue lies on the imaginary axis, so the linearisation does not decide minimum phase.", labels).toned(Tone::Unsure)),
        ];
        match analysis.completeness {
            Completeness::NoValues(_) => Text::default(),
            _ if !analysis.lines.is_empty() && analysis.equilibria.is_empty() => {
                text!("The equilibria are not isolated, so none of them attracts: the model is at most weakly minimum phase.").toned(Tone::Unsure)
            }
            Completeness::Proved if analysis.equilibria.is_empty() => {
                text!("The zero dynamics have no admissible equilibrium, so the model is not minimum phase at any.").toned(Tone::Bad)
            }
            _ if analysis.equilibria.is_empty() => text!("No equilibrium was found, so minimum phase is undecided.").toned(Tone::Unsure),
            _ => Text::join(sentences.into_iter().flatten(), " "),
        }
    }
}

/// A family of equilibria that has no member at the model's values.
fn family_name(family: &Family) -> Text {
    match family.kind {
        Kind::DiseaseFree => text!("the disease-free equilibrium"),
        Kind::Endemic => text!("the endemic equilibrium"),
        Kind::Other => Math::tuple(
            family.marks.iter().map(|mark| mark.as_ref().map_or_else(Expr::zero, Expr::from)),
        )
        .into(),
    }
}

fn verdict_of(equilibrium: &Equilibrium) -> Option<Verdict> {
    equilibrium.spectrum.as_ref().map(|spectrum| spectrum.verdict)
}

/// For which constants a family of equilibria is stable, without the conditions that always hold.
fn condition(family: &Family, place: Text) -> Text {
    let Some(tables) = family.linearisation.as_ref().filter(|found| found.unfactored.is_empty())
    else {
        return Text::default();
    };
    let (mut numbers, mut others) = (Vec::new(), Vec::new());
    for condition in tables.factors.iter().flat_map(|factor| &factor.conditions) {
        match &condition.holds {
            Holds::Always(_) => {}
            Holds::Never => {
                return text!(
                    "At {} the model is minimum phase for no admissible constants.",
                    place
                );
            }
            Holds::BelowOne(number) | Holds::ByTheorem(number) => numbers.push((number, true)),
            Holds::AboveOne(number) => numbers.push((number, false)),
            _ => others.push(math!(
                "{} > 0",
                condition.rewritten.as_ref().filter(|e| e.size() < 30).unwrap_or(&condition.expr)
            )),
        }
    }
    numbers.sort();
    numbers.dedup();
    let numbers = numbers
        .into_iter()
        .map(|(r, below)| if below { math!("{} < 1", r) } else { math!("{} > 1", r) });
    let all: Vec<Math> = numbers.chain(others).collect();
    match all.is_empty() {
        true => text!(
            "At {} the model is minimum phase for all admissible constants for which it exists.",
            place
        ),
        false => text!("At {} the condition for minimum phase is {}.", place, Text::and(all)),
    }
}

fn missing(reason: &NoZeroDynamics, target: Text) -> Text {
    match reason {
        NoZeroDynamics::Invariant(derivative) => text!(
            "With {}, the equation ${} = 0$ holds whatever the other states are. The output then stays on its target under any input, so the zero dynamics are not defined.",
            target,
            derivative
        ),
        NoZeroDynamics::Unreachable(equation) => text!(
            "No state has {} for all time, since ${} = 0$ cannot hold there.",
            target,
            equation
        ),
        NoZeroDynamics::Unbounded(state) => text!(
            "With {}, the law is singular and the rate of {} has no limit, so the zero dynamics are not defined.",
            target,
            state
        ),
        NoZeroDynamics::Implicit(equation) => text!(
            "Holding {} needs ${} = 0$, which could not be solved for a state. The zero dynamics are the internal rates of the normal form on that set.",
            target,
            equation
        ),
    }
}
