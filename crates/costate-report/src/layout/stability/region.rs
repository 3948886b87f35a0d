//! That no state turns negative, and the bound on each population.

use costate_algebra::Expr;
use costate_symbolic::stability::{Bound, Population};

use super::{Page, about};
use crate::{Document, Math, Table, Text, Tone, math, text};

impl Page<'_> {
    pub(super) fn region(&mut self, document: &mut Document) {
        let region = &self.analysis.region;
        let mut table = Table::new([text!("Face"), text!("Rate there"), text!("Verdict")]);
        for face in &region.faces[..self.extent.shown(region.faces.len())] {
            let verdict = match &face.offender {
                None => text!("never negative").toned(Tone::Good),
                Some(term) => text!("{} can be negative", term).toned(Tone::Bad),
            };
            table.row([
                math!("{} = 0", &face.state).into(),
                math!("{}' = {}", &face.state, &face.rate).into(),
                verdict,
            ]);
        }
        document.paragraph(text!("A state cannot turn negative if its rate is not negative where it is zero and no other state is negative."));
        self.extent.note_the_rest(document.table(table), region.faces.len());
        let broken: Vec<_> = region
            .faces
            .iter()
            .filter(|face| face.offender.is_some())
            .map(|face| &face.state)
            .collect();
        document.paragraph(match broken.is_empty() {
            true => text!("So solutions that start non-negative stay non-negative."),
            false => text!(
                "So this test does not keep {} from turning negative.",
                Text::and(broken.iter().copied().take(12))
            ),
        });
        let is_silent = |population: &&Population| {
            population.members.len() == 1 && population.bound == Bound::Unknown
        };
        let (silent, populations): (Vec<_>, Vec<_>) =
            region.populations.iter().partition(is_silent);
        for population in &populations[..self.extent.shown(populations.len())] {
            self.population(document, population, broken.is_empty());
        }
        self.extent.note_the_rest(document, populations.len());
        if !silent.is_empty() {
            document.paragraph(text!(
                "No bound was found for {}.",
                Text::and(silent.iter().map(|population| &population.total).take(24))
            ));
        }
    }

    fn population(&self, document: &mut Document, population: &Population, non_negative: bool) {
        let total = &population.total;
        if population.members.len() > 1 {
            let sum = Expr::sum(
                population.members.iter().map(|&place| Expr::from(&self.analysis.states[place])),
            );
            document.paragraph(text!("The total ${} = {}$ changes at the rate", total, sum));
        } else {
            document.paragraph(text!("{} changes at the rate", total));
        }
        let rate = math!("{}' = {}", total, &population.rate);
        document.equation(match &population.majorant {
            Some(majorant) if !population.is_autonomous() => math!("{} <= {}", rate, majorant),
            _ => rate,
        });
        let with_value = |formula: &Expr| match population.value.filter(|_| !formula.is_constant())
        {
            Some(value) => math!("{} {}", formula, about(value)),
            None => Math::from(formula),
        };
        let conclusion = match &population.bound {
            Bound::Constant => text!("So {} is conserved.", total),
            Bound::Ceiling(limit) => text!(
                "Its inflow stops at {}, so the region ${} <= {}$ is invariant.",
                limit,
                total,
                limit
            ),
            Bound::Falling => text!("So {} never exceeds its initial value.", total),
            Bound::Limit(limit) => text!(
                "So the region ${} <= {}$ is invariant, and solutions outside it approach it.",
                total,
                with_value(limit)
            ),
            Bound::Growth(_) if population.value == Some(0.0) && population.is_autonomous() => {
                text!("So {} is conserved at the model's values.", total)
            }
            Bound::Growth(rate) if population.value.is_some_and(|value| value <= 0.0) => text!(
                "So {} never exceeds its initial value, since its rate per head is at most {}.",
                total,
                with_value(rate)
            ),
            Bound::Growth(rate) => {
                text!("So {} grows at most exponentially, at the rate {}.", total, with_value(rate))
            }
            _ => text!("No bound on {} follows from this.", total),
        };
        let is_conditional =
            !non_negative && !population.is_autonomous() && population.bound != Bound::Unknown;
        let proviso = is_conditional.then(|| text!("That holds while no state is negative."));
        document.paragraph(Text::join([conclusion].into_iter().chain(proviso), " "));
    }
}
