//! F, V, V⁻¹ and F V⁻¹, for our split into new infections and transfers or for another valid one.

use costate_algebra::{Expr, Symbol};
use costate_symbolic::stability::Inflow;

use super::Judge;
use super::matrix::{Cells, Ours};
use super::views::Place;
use crate::facts::{Facts, Rows, World, at_point, inverse, product, spectral_radius};
use crate::read::{Head, Statement, shapes};
use crate::{Claim, Proviso, Topic, Verdict};

impl Judge<'_> {
    /// The states of F and V: the infected ones, then as many others as the user counts among them.
    fn split_states(&self) -> Option<Vec<Symbol>> {
        let (infected, point) =
            (&self.facts.threshold()?.infected, self.facts.disease_free(&self.world)?);
        let mut others: Vec<&Symbol> = self
            .facts
            .states
            .iter()
            .filter(|state| self.has_wide_split && !infected.contains(state))
            .collect();
        others.sort_by_key(|state| !point[*state].is_zero());
        Some(infected.iter().chain(others).cloned().collect())
    }

    /// Our F (0) or V (1), as a matrix or as the vector that it is the Jacobian of.
    fn our_split(&self, which: usize, is_vector: bool, world: &World) -> Option<Rows> {
        let (facts, threshold, states) =
            (self.facts, self.facts.threshold()?, self.split_states()?);
        if !is_vector && !self.has_wide_split {
            let rows = if which == 0 { &threshold.f } else { &threshold.v };
            let row = |row: &Vec<Expr>| {
                row.iter().map(|entry| facts.at_threshold(entry, world)).collect()
            };
            return rows.iter().map(row).collect();
        }
        let point = facts.disease_free(world)?;
        let row = |state: &Symbol| {
            let is_new = |inflow: &&Inflow| inflow.state == *state && inflow.origin.is_new();
            let gain = Expr::sum(
                threshold.inflows.iter().filter(is_new).map(|inflow| inflow.term.clone()),
            );
            let rate =
                facts.state_rate(facts.states.iter().position(|other| other == state)?, world);
            let entry = facts.expand(&if which == 0 { gain } else { gain + rate.negate_terms() });
            let slope =
                |by: &Symbol| entry.derivative(by).substitute(|name| point.get(name).cloned());
            Some(if is_vector { vec![entry.clone()] } else { states.iter().map(slope).collect() })
        };
        states.iter().map(row).collect()
    }

    /// F (0) or V (1) as `world` has it: the user's, or else ours.
    fn split_in(&self, which: usize, world: &World) -> Option<Rows> {
        let ours = self.our_split(which, false, world)?;
        Some(world.split[which].clone().filter(|theirs| theirs.len() == ours.len()).unwrap_or(ours))
    }

    /// V⁻¹ as `world` has it. A state that the user leaves out has no part in it.
    fn inverse_transfers(&self, world: &World) -> Option<Rows> {
        let mut rows = self.split_in(1, world)?;
        let is_left_out = |index: usize| {
            self.has_wide_split
                && self.infected_order.as_ref().is_some_and(|order| !order.contains(&index))
        };
        for (i, row) in rows.iter_mut().enumerate() {
            for (j, entry) in
                row.iter_mut().enumerate().filter(|&(j, _)| is_left_out(i) || is_left_out(j))
            {
                *entry = Expr::integer((i == j).into());
            }
        }
        inverse(&rows)
    }

    pub(super) fn next_generation(&self, world: &World) -> Option<Rows> {
        Some(product(&self.split_in(0, world)?, &self.inverse_transfers(world)?))
    }

    pub(super) fn split_matrix(&mut self, at: usize, topic: Topic, cells: &Cells) -> Option<()> {
        let facts = self.facts;
        let is_vector = cells.len() > 1 && cells.iter().all(|row| row.len() == 1);
        self.has_wide_split |= cells.len() > facts.threshold()?.infected.len();
        let states = self.split_states()?;
        let which = usize::from(topic == Topic::Transfers);
        let is_factor = matches!(topic, Topic::NewInfections | Topic::Transfers);
        let worlds: Vec<World> = [self.world.clone()]
            .into_iter()
            .chain(self.earlier.iter().map(|(_, world)| world.clone()))
            .collect();
        let rows_of = |world: &World| match topic {
            _ if is_factor => self.our_split(which, is_vector, world),
            Topic::InverseTransfers => self.inverse_transfers(world),
            _ => self.next_generation(world),
        };
        let known: Vec<(&World, Option<Rows>)> = worlds
            .iter()
            .rev()
            .take(8)
            .chain(&worlds[..1])
            .map(|world| (world, rows_of(world)))
            .collect();
        let rows_in =
            |world: &World| known.iter().rfind(|(other, _)| other.has_same_slips(world))?.1.clone();
        let places = if is_vector { vec![Place::Anywhere] } else { vec![Place::DiseaseFree] };
        let ours = Ours { topic, states, rows_in: &rows_in, places };
        let moved = is_factor.then(|| self.moved_by_partner(at, 1 - which, is_vector)).flatten();
        let rows = rows_in(&self.world)?;
        let other = |i: usize, j: usize| {
            moved
                .as_ref()
                .map(|moved| &rows[i][j] + &moved[i][j])
                .filter(|entry| is_allowed(facts, topic, i == j || is_vector, entry))
        };
        let first = self.claims.len();
        let order =
            self.entries(at, cells, &ours, !is_vector || cells.len() <= rows.len(), &other)?;
        if is_factor && !is_vector {
            self.note_split(which, cells, rows, &order, first);
        }
        self.infected_order = Some(order);
        Some(())
    }

    /// How far the user's other matrix of the pair is from ours. In a valid split, both are as far.
    fn moved_by_partner(&self, at: usize, which: usize, is_vector: bool) -> Option<Rows> {
        const REACH: usize = 6;
        let (statements, ours) =
            (&self.derivation.statements, self.our_split(which, is_vector, &World::default())?);
        let topic = if which == 0 { Topic::NewInfections } else { Topic::Transfers };
        let mut near: Vec<usize> =
            (at.saturating_sub(REACH)..statements.len().min(at + REACH)).collect();
        near.sort_by_key(|other| other.abs_diff(at));
        near.into_iter().find_map(|other| {
            self.head(other).filter(|head| split_topic(head, &statements[other]) == Some(topic))?;
            let grid = shapes::grid(&statements[other].sides.last()?.tokens)
                .filter(|grid| grid.rows.len() <= ours.len())?;
            let cells = Some(self.cells(other, &grid)).filter(|cells| {
                cells.iter().all(|row| row.len() == if is_vector { 1 } else { cells.len() })
            })?;
            let places = vec![Place::DiseaseFree];
            let order = self.order(
                &cells,
                &ours,
                &Ours { topic, states: Vec::new(), rows_in: &|_| None, places },
            );
            let theirs = placed(&cells, ours.clone(), &order)?;
            let moved = |(i, j): (usize, usize)| {
                let entry = &theirs[i][j];
                if is_allowed(self.facts, topic, i == j || is_vector, entry) {
                    entry - &ours[i][j]
                } else {
                    Expr::zero()
                }
            };
            Some(
                (0..ours.len())
                    .map(|i| (0..ours[i].len()).map(|j| moved((i, j))).collect())
                    .collect(),
            )
        })
    }

    /// Keeps the user's F or V for what is worked out from it, if it is not ours.
    fn note_split(
        &mut self,
        which: usize,
        cells: &Cells,
        ours: Rows,
        order: &[usize],
        first_claim: usize,
    ) -> Option<()> {
        let point = self.facts.disease_free(&self.world)?;
        let theirs = at_point(&placed(cells, ours, order)?, &point);
        let claims = &self.claims[first_claim..];
        let is_other = |claim: &Claim| matches!(&claim.verdict, Verdict::Correct(_, provisos) if provisos.contains(&Proviso::OtherSplit));
        if let Some(line) =
            claims.iter().find(|claim| !claim.verdict.is_correct()).map(|claim| claim.line)
        {
            let partner = self.split_in(1 - which, &self.world)?;
            self.adopt(line, |world| {
                world.split[which] = Some(theirs.clone());
                let [f, v] = [0, 1].map(|which| {
                    world.split[which]
                        .as_ref()
                        .filter(|rows| rows.len() == partner.len())
                        .unwrap_or(&partner)
                });
                world.r0 = inverse(v).and_then(|inverse| spectral_radius(&product(f, &inverse)));
            });
        } else if claims.iter().any(is_other) {
            self.world.split[which] = Some(theirs);
        }
        Some(())
    }
}

/// Our matrix with the user's entries written into it.
fn placed(cells: &Cells, mut rows: Rows, order: &[usize]) -> Option<Rows> {
    for (row, &i) in cells.iter().zip(order) {
        for ((_, cell), &j) in row.iter().zip(order) {
            let j = j.min(rows[i].len() - 1);
            rows[i][j] = cell.as_ref().ok()?.value.clone();
        }
    }
    Some(rows)
}

/// Whether an entry has the sign that a split needs: F has no negative entry, and V no positive one
/// off its diagonal.
fn is_allowed(facts: &Facts, topic: Topic, is_diagonal: bool, entry: &Expr) -> bool {
    let values = (1..4).map(|seed| facts.sampler.sample(seed).evaluate(entry));
    values.into_iter().all(|value| {
        if topic == Topic::NewInfections { value >= -1e-12 } else { is_diagonal || value <= 1e-12 }
    })
}

pub(super) fn split_topic(head: &Head, statement: &Statement) -> Option<Topic> {
    let is_inverse = head.power.as_deref() == Some("-1");
    Some(match (head.key().as_str(), is_inverse) {
        ("F" | "DF" | "F0", false)
            if !statement.is_led_by(&["jacobian is", "jacobian matrix is"]) || head.name == "F" =>
        {
            Topic::NewInfections
        }
        ("V" | "DV" | "V0", false) => Topic::Transfers,
        ("V", true) | ("Vinv" | "invV", false) => Topic::InverseTransfers,
        ("FV", true) | ("NGM", false) => Topic::NextGeneration,
        ("K" | "G", false) if statement.is_led_by(&["generation", "generasi"]) => {
            Topic::NextGeneration
        }
        _ => return None,
    })
}
