//! What path constraints add to the conditions.

use costate_algebra::Expr;
use costate_model::Constraint;
use costate_symbolic::pontryagin::PathCondition;

use super::Page;
use crate::{Document, Math, Text, math, text};

impl Page<'_> {
    pub(super) fn constraints(&self, document: &mut Document) {
        let count = self.system.constraints.len();
        if count > 0 {
            document.heading(text!("Path constraints"));
        }
        let pairs = self.model.constraints.iter().zip(&self.system.constraints);
        for (constraint, condition) in pairs.take(self.options.extent.shown(count)) {
            self.constraint(constraint, condition, document);
        }
        self.options.extent.note_the_rest(document, count);
    }

    fn constraint(
        &self,
        constraint: &Constraint,
        condition: &PathCondition,
        document: &mut Document,
    ) {
        let Self { model, system, hamiltonian, .. } = self;
        let multiplier = &condition.multiplier;
        document.paragraph(text!(
            "The constraint {}, ${} <= {}$, adds {} to {}. Its multiplier ${} >= 0$ is 0 while the constraint is slack: ${} = 0$.",
            Text::code(&constraint.name), &constraint.lesser, &constraint.greater, &condition.adjoined, hamiltonian,
            multiplier, Expr::from(multiplier) * &condition.slack
        ));
        let costates = condition
            .costate_terms
            .iter()
            .zip(&system.costates)
            .map(|(term, costate)| (term, math!("{}'", costate)));
        let gradients = condition
            .gradient_terms
            .iter()
            .zip(&model.controls)
            .map(|(term, u)| (term, Math::partial(hamiltonian, &u.symbol)));
        let changed = costates.chain(gradients).filter(|(term, _)| !term.is_zero());
        document.list(changed.map(|(term, subject)| {
            text!("While it is active, {} gains the term {}.", subject, term)
        }));
        let Some(order) = &condition.order else {
            document.paragraph(text!("No control appears in its first four derivatives."));
            return;
        };
        if order.order > 0 {
            document.paragraph(text!(
                "It is of order {}: on its boundary that derivative vanishes, ${} = 0$. The costates may jump where the path meets or leaves the boundary.",
                order.order, &order.derivative
            ));
        }
        if let Some((index, value)) = &order.boundary_control {
            document.paragraph(text!(
                "On the boundary the control {} takes the value {}.",
                &model.controls[*index].symbol,
                value
            ));
        }
    }
}
