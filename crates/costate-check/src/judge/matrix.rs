//! Matrices, entry by entry and in the user's order of the states.

use std::rc::Rc;

use costate_algebra::{Expr, Symbol};
use costate_model::notation::{Bracket, Kind, Token};
use costate_model::{Diagnostic, Span};

use super::Judge;
use super::coordinates::without_place;
use super::question::Question;
use super::split::split_topic;
use super::views::Place;
use crate::facts::{Rows, World};
use crate::formula::Formula;
use crate::read::Head;
use crate::read::shapes::{self, Grid};
use crate::view::View;
use crate::{Obstacle, Proviso, Topic, Verdict};

/// The most orders of the states that are tried for one matrix.
const MOST_ORDERS: usize = 800;

/// A matrix as read: each cell's place and formula.
pub(super) type Cells = Vec<Vec<(Span, Result<Formula, Diagnostic>)>>;

/// A matrix of ours, with the states of its rows.
pub(super) struct Ours<'o> {
    pub topic: Topic,
    pub states: Vec<Symbol>,
    pub rows_in: &'o dyn Fn(&World) -> Option<Rows>,
    pub places: Vec<Place>,
}

impl Judge<'_> {
    pub(super) fn matrix(&mut self, at: usize) -> Option<()> {
        let statement = self.statement(at);
        let is_square = |grid: &Grid| {
            grid.rows.len() > 1 && grid.rows.iter().any(|row| row.len() > 1)
                || self.facts.states.len() == 1
                || self.is_split(at)
        };
        let grids: Vec<Grid> = statement
            .sides
            .iter()
            .filter_map(|side| shapes::grid(&side.tokens))
            .filter(is_square)
            .collect();
        grids.first()?;
        let heads: Vec<Head> =
            statement.sides.iter().filter_map(|side| Head::of(&side.tokens)).collect();
        let facts = self.facts;
        for grid in &grids {
            let cells = self.cells(at, grid);
            match heads
                .iter()
                .find_map(|head| split_topic(head, statement))
                .filter(|_| !grid.is_determinant)
            {
                Some(_) if facts.threshold().is_none() => {
                    return self.undecided(at, Topic::NewInfections, Obstacle::NoThreshold);
                }
                Some(topic) => self.split_matrix(at, topic, &cells),
                None => self.jacobian(at, heads.first().filter(|_| !grid.is_determinant), cells),
            };
        }
        // The other sides of a determinant may be a characteristic polynomial.
        grids.iter().all(|grid| !grid.is_determinant).then_some(())
    }

    fn is_split(&self, at: usize) -> bool {
        self.head(at).is_some_and(|head| split_topic(&head, self.statement(at)).is_some())
    }

    pub(super) fn cells(&self, at: usize, grid: &Grid) -> Cells {
        let cell = |tokens: &&[Token]| {
            let span = Token::span_of(tokens).unwrap_or(self.statement(at).span);
            let [open, close] = [Kind::Open(Bracket::Round), Kind::Close(Bracket::Round)]
                .map(|kind| [Token::new(kind, span)]);
            let scaled = [grid.factor, &open, tokens, &close].concat();
            (span, self.read(if grid.factor.is_empty() { tokens } else { &scaled }, at))
        };
        grid.rows.iter().map(|row| row.iter().map(cell).collect()).collect()
    }

    /// Judges each entry, in the order of states that fits best, and gives that order. Unless the
    /// matrix `is_meant` to be ours, it is taken so only if most of its entries agree.
    pub(super) fn entries(
        &mut self,
        at: usize,
        cells: &Cells,
        ours: &Ours,
        is_meant: bool,
        other: &dyn Fn(usize, usize) -> Option<Expr>,
    ) -> Option<Vec<usize>> {
        let rows = (ours.rows_in)(&self.world)?;
        let is_vector = rows[0].len() == 1 && rows.len() > 1;
        let width = if is_vector { 1 } else { cells.len() };
        if cells.len() > rows.len() || cells.iter().any(|row| row.len() != width) {
            is_meant.then(|| self.misshapen(at, ours.topic, rows.len()));
            return None;
        }
        let order = self.order(cells, &rows, ours);
        let index =
            |place: usize| (order[place / width], if is_vector { 0 } else { order[place % width] });
        let truth_in: Vec<_> = (0..cells.len() * width)
            .map(index)
            .map(|(i, j)| {
                move |world: &World| Some((ours.rows_in)(world)?.swap_remove(i).swap_remove(j))
            })
            .collect();
        let question = |place: usize| {
            let (i, j) = index(place);
            let mut question =
                Question { truth_in: Some(&truth_in[place]), ..Question::new(rows[i][j].clone()) }
                    .at(ours.places.clone());
            question.truths.extend(other(i, j).map(|truth| (truth, Some(Proviso::OtherSplit))));
            question
        };
        let questions: Vec<Question> = (0..truth_in.len()).map(question).collect();
        let verdicts = self.judge_cells(cells, &questions, is_meant)?;
        for (place, ((span, _), verdict)) in cells.iter().flatten().zip(verdicts).enumerate() {
            let Some(verdict) = verdict else { continue };
            let (i, j) = index(place);
            let names = [&ours.states[i]].into_iter().chain((!is_vector).then(|| &ours.states[j]));
            let verdict =
                if ours.topic == Topic::Jacobian { verdict } else { without_place(verdict) };
            self.record(at, ours.topic.of(names), *span, verdict);
        }
        Some(order)
    }

    fn misshapen(&mut self, at: usize, topic: Topic, rows: usize) {
        let message =
            format!("this matrix should be square, with at most {rows} rows, and it is not");
        let span = self.statement(at).span;
        let error = Diagnostic::error(message).at(self.derivation.source, span);
        self.record(at, topic.of([]), span, Verdict::Unreadable(error));
    }

    /// The verdict on each cell, row by row and all in one view; none if the matrix is not ours.
    fn judge_cells(
        &self,
        cells: &Cells,
        questions: &[Question],
        is_meant: bool,
    ) -> Option<Vec<Option<Verdict>>> {
        let flat = || cells.iter().flatten().map(|(_, cell)| cell).zip(questions);
        let readable: Vec<_> = flat()
            .filter_map(|(cell, q)| {
                Some((cell.as_ref().ok().filter(|f| f.unknown().next().is_none())?, q))
            })
            .collect();
        let filled: Vec<_> =
            readable.iter().copied().filter(|(formula, _)| !formula.value.is_zero()).collect();
        if 2 * readable.len() < questions.len() && (!is_meant || filled.is_empty()) {
            return None;
        }
        let views = self.best_views(&readable);
        if !is_meant
            && views.first().is_none_or(|view| 2 * self.score(&filled, view) <= filled.len().max(1))
        {
            return None;
        }
        let verdicts = flat().map(|(cell, question)| match cell {
            Ok(formula) => self.verdict_in(formula, question, &views),
            Err(error) => Some(Verdict::Unreadable(error.clone())),
        });
        Some(verdicts.collect())
    }

    /// Which of our rows each of the user's is. The model's order wins a tie.
    pub(super) fn order(&self, cells: &Cells, rows: &Rows, ours: &Ours) -> Vec<usize> {
        let plain = View::new(&self.facts.sampler);
        let free = self
            .facts
            .threshold()
            .filter(|_| ours.places.iter().any(|p| matches!(p, Place::DiseaseFree)));
        let free = free
            .and_then(|_| self.facts.disease_free(&self.world))
            .map(|point| plain.and(&Rc::new(point), None));
        let sample = self.facts.sampler.sample(1);
        let zeros = Rc::new(
            self.facts.controls.iter().map(|control| (control.clone(), Expr::zero())).collect(),
        );
        let views = [plain].into_iter().chain(free).flat_map(|view| [view.and(&zeros, None), view]);
        let tables: Vec<_> = views
            .map(|view| {
                let number = |expr: &Expr| sample.evaluate(&view.apply(expr));
                let theirs = cells.iter().map(|row| {
                    row.iter()
                        .map(|(_, cell)| cell.as_ref().map_or(f64::NAN, |f| number(&f.value)))
                        .collect()
                });
                (
                    theirs.collect::<Vec<Vec<f64>>>(),
                    rows.iter()
                        .map(|row| row.iter().map(number).collect())
                        .collect::<Vec<Vec<f64>>>(),
                )
            })
            .collect();
        let merit = |order: &Vec<usize>| {
            let of_table = |(theirs, ours): &(Vec<Vec<f64>>, Vec<Vec<f64>>)| -> usize {
                let pairs = theirs.iter().zip(order).flat_map(|(row, &i)| {
                    row.iter()
                        .zip(order)
                        .map(move |(a, &j)| (*a, ours[i][j.min(ours[i].len() - 1)]))
                });
                pairs
                    .map(|(a, b)| {
                        usize::from((a == 0.0) == (b == 0.0))
                            + 3 * usize::from(a != 0.0 && (a - b).abs() <= 1e-9 * b.abs())
                    })
                    .sum()
            };
            tables.iter().map(of_table).max()
        };
        let known = self
            .infected_order
            .clone()
            .filter(|order| ours.topic != Topic::Jacobian && order.len() == cells.len());
        let all: Vec<Vec<usize>> =
            known.into_iter().chain(arrangements(rows.len(), cells.len())).collect();
        all.into_iter().rev().max_by_key(merit).unwrap_or_default()
    }
}

/// Ordered choices of `size` out of `count`, those in rising order first.
fn arrangements(count: usize, size: usize) -> Vec<Vec<usize>> {
    let grow = |rising: bool| {
        (0..size).fold(vec![Vec::new()], |chosen: Vec<Vec<usize>>, place| {
            let longer = chosen.iter().flat_map(|head| {
                let fits = move |next: &usize| {
                    if rising {
                        head.last().is_none_or(|last| last < next) && next + size - place <= count
                    } else {
                        !head.contains(next)
                    }
                };
                (0..count).filter(fits).map(move |next| [&head[..], &[next]].concat())
            });
            longer.take(MOST_ORDERS).collect()
        })
    };
    [grow(true), if size <= 6 { grow(false) } else { Vec::new() }].concat()
}
