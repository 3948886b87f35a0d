//! The transversality conditions.

use costate_algebra::Expr;
use costate_model::End;
use costate_symbolic::pontryagin::EndCondition;

use super::Page;
use crate::{Document, Text, math, text};

impl Page<'_> {
    pub(super) fn transversality(&self, document: &mut Document) {
        let Self { model, system, end, .. } = self;
        let conditions = &system.end_conditions;
        document.heading(text!("Transversality conditions"));
        self.options.extent.equations(document, conditions.len(), |i| match &conditions[i] {
            EndCondition::Fixed(target) => {
                math!("{}({}) = {}", &model.states[i].symbol, end, self.at_end(target))
            }
            EndCondition::Free(costate) | EndCondition::Bounded { costate, .. } => {
                math!("{}({}) = {}", &system.costates[i], end, self.at_end(costate))
            }
        });
        let fixed = system
            .costates
            .iter()
            .zip(conditions)
            .filter(|(_, c)| matches!(c, EndCondition::Fixed(_)));
        let free: Vec<_> = fixed.map(|(costate, _)| math!("{}({})", costate, end)).collect();
        if !free.is_empty() {
            document.paragraph(text!("A state with a fixed final value leaves its costate free, so there is no condition on {}.", Text::and(free)));
        }
        for condition in conditions {
            let EndCondition::Bounded { bounds, .. } = condition else { continue };
            for bound in bounds {
                let slackness = self.at_end(&(Expr::from(&bound.multiplier) * &bound.slack));
                document.paragraph(text!(
                    "The bound ${} >= 0$ has a multiplier ${} >= 0$, which is 0 unless the bound is reached: ${} = 0$.",
                    self.at_end(&bound.slack), &bound.multiplier, slackness
                ));
            }
        }
        if let Some(value) = &system.final_hamiltonian {
            let is_bounded = matches!(&model.time.end, Some(End::Free { min, max, .. }) if min.is_some() || max.is_some());
            document.paragraph(match is_bounded {
                true => text!("The final time is free, so unless it is at one of its bounds,"),
                false => text!("The final time is free, so"),
            });
            document.equation(math!("{}({}) = {}", &self.hamiltonian, end, self.at_end(value)));
        }
    }
}
