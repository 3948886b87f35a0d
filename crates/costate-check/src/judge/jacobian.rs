//! The Jacobian, whole or one entry at a time.

use costate_algebra::Expr;
use costate_model::notation::Kind;

use super::Judge;
use super::matrix::{Cells, Ours};
use super::question::Question;
use super::spectrum::VARIABLES;
use super::views::Place;
use crate::Topic;
use crate::facts::{World, at_point};
use crate::read::{Head, Mark, Sense, spelt};

impl Judge<'_> {
    /// J, J − λI or λI − J.
    pub(super) fn jacobian(
        &mut self,
        at: usize,
        head: Option<&Head>,
        mut cells: Cells,
    ) -> Option<()> {
        let shift = take_variable(&mut cells);
        let (facts, statement) = (self.facts, self.statement(at));
        let is_named = head.is_some_and(|head| {
            head.name.starts_with('J') || ["Df", "DF"].contains(&head.name.as_str())
        });
        let places = self.places_named(at, head.filter(|_| is_named));
        let at_rest = !matches!(places[0], Place::Anywhere);
        let rows_in = |world: &World| {
            let is_moved =
                at_rest && world.stated.keys().any(|sense| matches!(sense, Sense::DiseaseFree(_)));
            let point = if is_moved { facts.disease_free(world)? } else { Default::default() };
            let mut rows = at_point(&facts.jacobian(world), &point);
            for (place, row) in rows.iter_mut().enumerate() {
                if let Some(shift) = &shift {
                    row.iter_mut()
                        .filter(|_| !shift.has_minus_sign())
                        .for_each(|entry| *entry = entry.negate_terms());
                    row[place] = &row[place] + shift;
                }
            }
            Some(rows)
        };
        let ours = Ours {
            topic: Topic::Jacobian,
            states: facts.states.clone(),
            rows_in: &rows_in,
            places,
        };
        let is_meant = is_named || statement.is_led_by(&["jacobi"]) && statement.sides.len() == 1;
        self.entries(at, &cells, &ours, is_meant, &|_, _| None).map(drop)
    }

    /// Where `J(E_0)`, `J^*` or a plain `J` may be meant, the likeliest first.
    pub(super) fn places_named(&self, at: usize, head: Option<&Head>) -> Vec<Place> {
        let label = head
            .map(|head| {
                format!(
                    "{}{}",
                    head.name.get(1..).unwrap_or_default().replace('_', ""),
                    spelt(head.argument)
                )
            })
            .unwrap_or_default();
        let mark = head.and_then(|head| head.mark);
        let is_general = label.split(',').all(|name| {
            name.is_empty()
                || self.facts.states.iter().any(|state| state.name().replace('_', "") == name)
                || name == "x"
                || name == "X"
        });
        let says_free = label.ends_with('0') && !label.contains('*')
            || label.to_lowercase().contains("dfe")
            || mark == Some(Mark::Zero);
        let statement = self.statement(at);
        let has_plain_states = self.derivation.mentions(at, &self.facts.states)
            && !statement.tokens().any(|token| matches!(token.kind, Kind::Star | Kind::Accent(_)));
        let is_at_rest = !is_general
            || mark.is_some()
            || !has_plain_states
            || statement.is_led_by(&["endemi", "there"]);
        match self.facts.model.epidemic {
            Some(_) if says_free => vec![Place::DiseaseFree],
            Some(_) => [Place::Anywhere, Place::DiseaseFree]
                .into_iter()
                .chain(is_at_rest.then_some(Place::Equilibrium))
                .collect(),
            None => [Place::Anywhere]
                .into_iter()
                .chain(is_at_rest.then_some(Place::Equilibrium))
                .collect(),
        }
    }

    /// `J_{12} = …` or `J(1, 2) = …`, where no matrix has used it.
    pub(super) fn jacobian_entry(&mut self, at: usize) -> Option<()> {
        let (facts, head) = (self.facts, self.head(at).filter(|_| !self.settled[at])?);
        let subscript = head.name.strip_prefix(['J', 'j'])?.trim_start_matches('_');
        let label = if head.argument.is_empty() {
            subscript.replace('_', ",")
        } else {
            spelt(head.argument)
        };
        let index = |name: &str| {
            let by_number = self.derivation.numbered(name);
            by_number.or_else(|| {
                facts
                    .states
                    .iter()
                    .position(|state| state.name().replace('_', "") == name.replace(',', ""))
            })
        };
        let (row, column) = (1..label.len()).find_map(|cut| {
            index(label[..cut].trim_end_matches(','))
                .zip(index(label[cut..].trim_start_matches(',')))
        })?;
        let truth_in =
            |world: &World| Some(facts.jacobian(world).swap_remove(row).swap_remove(column));
        let question =
            Question { truth_in: Some(&truth_in), ..Question::new(truth_in(&self.world)?) }
                .at(self.places_named(at, None));
        self.chain(
            at,
            Topic::Jacobian.of([&facts.states[row], &facts.states[column]]),
            &self.right(at),
            &question,
        )
    }
}

/// The −λ of J − λI, or the λ of λI − J. The cells then know that name.
fn take_variable(cells: &mut Cells) -> Option<Expr> {
    let corner = cells.first()?.first()?.1.as_ref().ok()?;
    let (variable, _) =
        corner.unknown().find(|(name, _)| VARIABLES.contains(&name.name()))?.clone();
    let shift = corner.value.derivative(&variable).as_integer().filter(|slope| slope.abs() == 1)?;
    for formula in cells.iter_mut().flatten().filter_map(|(_, cell)| cell.as_mut().ok()) {
        *formula = formula.with_meaning(&variable, &Expr::from(&variable));
    }
    Some(Expr::integer(shift) * Expr::from(variable))
}
