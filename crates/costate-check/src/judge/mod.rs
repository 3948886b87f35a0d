//! Each statement of a derivation, recognised and judged.

mod cases;
mod clamps;
mod control;
mod coordinates;
mod derivatives;
mod eigenvalue;
mod equilibrium;
mod explain;
mod feedback;
mod jacobian;
mod matrix;
mod numbering;
mod optimality;
mod others;
mod question;
mod spectrum;
mod split;
mod threshold;
mod transversality;
mod views;

use std::cell::{Cell, RefCell};

use costate_algebra::Expr;
use costate_model::notation::Token;
use costate_model::{Diagnostic, Span};
pub(crate) use numbering::numbering;
use question::{Intent, Question};
use views::Allowances;

use crate::facts::{Convention, Facts, World};
use crate::formula::Formula;
use crate::read::{Derivation, Head, Side, Statement, shapes};
use crate::view::Setting;
use crate::{Basis, Cause, Claim, Obstacle, Subject, Topic, Verdict};

pub(crate) struct Judge<'j> {
    derivation: &'j Derivation<'j>,
    facts: &'j Facts<'j>,
    allowances: Allowances,
    world: World,
    /// The convention that the derivation keeps to without saying so.
    unstated: Option<Convention>,
    /// Whether wrong claims go without an explanation.
    is_brief: Cell<bool>,
    /// The model as the user has it after each wrong claim, with that claim's line.
    earlier: Vec<(usize, World)>,
    /// The values that the derivation has so far given to parameters and controls.
    stated_values: Setting,
    /// Whether the user's F and V have more states than the model calls infected.
    has_wide_split: bool,
    /// The user's order of the infected states.
    infected_order: Option<Vec<usize>>,
    /// The user's own R0, where it is right by another convention.
    own_r0: Option<Expr>,
    /// The outputs and inputs of the last feedback law.
    closed_loop: Option<feedback::Loop>,
    pub claims: Vec<Claim>,
    /// For each statement, whether it was judged or used.
    pub settled: Vec<bool>,
    /// The statements that the claim in hand rests on.
    consulted: RefCell<Vec<usize>>,
}

type Steps = Vec<(Span, Verdict)>;

/// A way of recognising a statement. It returns `None` to leave the statement to the next.
type Rule<'j> = fn(&mut Judge<'j>, usize) -> Option<()>;

impl<'j> Judge<'j> {
    /// Judges every statement, in the sign convention that the derivation keeps to.
    pub fn run(derivation: &'j Derivation<'j>, facts: &'j Facts<'j>) -> Self {
        let mut judge = Self::new(derivation, facts, Convention::Ours);
        if let Some((convention, is_stated)) = Self::convention(derivation, facts) {
            if is_stated {
                judge.world.convention = convention
            } else {
                judge.unstated = Some(convention)
            }
        }
        judge.apply(&[
            Self::of_zero_dynamics,
            Self::matrix,
            Self::tuple,
            Self::objective,
            Self::transversality,
            Self::hamiltonian,
            Self::lie_derivative,
            Self::feedback_law,
            Self::zero_dynamics,
            Self::control,
            Self::r0,
            Self::value,
            Self::coordinate,
            Self::derivative,
            Self::numbered_equation,
            Self::jacobian_entry,
            Self::eigenvalue,
            Self::characteristic,
            Self::trace_or_determinant,
            Self::stationarity,
            Self::definition,
            Self::equation,
        ]);
        judge.claims.sort_by_key(|claim| claim.line);
        judge
    }

    fn new(derivation: &'j Derivation<'j>, facts: &'j Facts<'j>, convention: Convention) -> Self {
        Self {
            derivation,
            facts,
            allowances: Allowances::new(facts, &derivation.vocabulary.totals),
            world: World { convention, ..World::default() },
            unstated: None,
            is_brief: Cell::new(false),
            earlier: Vec::new(),
            stated_values: Setting::default(),
            has_wide_split: false,
            infected_order: None,
            own_r0: None,
            closed_loop: None,
            claims: Vec::new(),
            settled: vec![false; derivation.statements.len()],
            consulted: RefCell::default(),
        }
    }

    fn apply(&mut self, rules: &[Rule<'j>]) {
        for (at, statement) in self.derivation.statements.iter().enumerate() {
            let is_judged = self
                .claims
                .iter()
                .rev()
                .take(100)
                .any(|claim| statement.span.join(claim.span) == statement.span);
            let is_matrix = shapes::grid(&statement.sides[0].tokens).is_some();
            if !is_judged && (statement.sides.len() > 1 || is_matrix) {
                rules.iter().find_map(|rule| {
                    self.consulted.take();
                    rule(self, at)
                });
            }
        }
    }

    /// The other convention, if the derivation keeps to one, and whether its Hamiltonian says so.
    fn convention(
        derivation: &'j Derivation<'j>,
        facts: &'j Facts<'j>,
    ) -> Option<(Convention, bool)> {
        let tried = |convention| {
            let mut judge =
                Self { is_brief: Cell::new(true), ..Self::new(derivation, facts, convention) };
            let about_control: Rule = |judge, at| {
                (!judge.derivation.mentions_costate(at) && !judge.is_control(at)).then_some(())
            };
            judge.apply(&[
                about_control,
                Self::transversality,
                Self::hamiltonian,
                Self::control,
                Self::derivative,
            ]);
            judge.claims
        };
        let correct =
            |claims: &[Claim]| claims.iter().filter(|claim| claim.verdict.is_correct()).count();
        let ours = (!facts.costates.is_empty())
            .then(|| tried(Convention::Ours))
            .filter(|ours| correct(ours) + 2 <= ours.len())?;
        let others = [Convention::NegatedRates, Convention::NegatedCost]
            .map(|convention| (convention, tried(convention)));
        let (convention, theirs) = others.into_iter().max_by_key(|(_, claims)| correct(claims))?;
        let only = |a: &[Claim], b: &[Claim]| {
            a.iter()
                .zip(b)
                .filter(|(a, b)| a.verdict.is_correct() && !b.verdict.is_correct())
                .count()
        };
        let (gained, lost) = (only(&theirs, &ours), only(&ours, &theirs));
        let is_stated = |claims: &[Claim]| {
            claims.iter().any(|claim| {
                claim.subject.topic == Topic::Hamiltonian && claim.verdict.is_correct()
            })
        };
        let has_hamiltonian = theirs.iter().any(|claim| claim.subject.topic == Topic::Hamiltonian);
        (gained >= 2 && gained > 2 * lost && !is_stated(&ours))
            .then_some((convention, has_hamiltonian))
    }

    fn is_control(&self, at: usize) -> bool {
        let name = self.head(at).and_then(|head| self.derivation.vocabulary.find(&head.name));
        name.is_some_and(|name| self.facts.controls.contains(name))
    }

    /// Whether the model declares a word, underscores apart.
    fn is_model_name(&self, word: &str) -> bool {
        let word = word.replace('_', "");
        self.facts.model.declared().any(|name| name.name().replace('_', "") == word)
    }

    /// Whether a word means nothing in the derivation.
    fn is_unknown(&self, word: &str) -> bool {
        let symbol = self.derivation.vocabulary.find(word);
        symbol.is_none_or(|symbol| self.derivation.vocabulary.variables.contains(symbol))
    }

    fn undecided(&mut self, at: usize, topic: Topic, obstacle: Obstacle) -> Option<()> {
        self.record(at, topic.of([]), self.statement(at).span, Verdict::Undecided(obstacle));
        Some(())
    }

    fn statement(&self, at: usize) -> &'j Statement {
        &self.derivation.statements[at]
    }

    fn head(&self, at: usize) -> Option<Head<'j>> {
        Head::of(&self.statement(at).sides[0].tokens)
    }

    /// The sides after the first.
    fn right(&self, at: usize) -> Vec<&'j Side> {
        self.statement(at).sides[1..].iter().collect()
    }

    fn read(&self, tokens: &[Token], at: usize) -> Result<Formula, Diagnostic> {
        let formula = Formula::read(self.derivation, self.facts, &self.world, tokens, at)?;
        self.consulted.borrow_mut().extend(formula.parts.iter().map(|part| part.statement));
        Ok(formula)
    }

    /// Reads a formula in which every name is known.
    fn read_known(&self, tokens: &[Token], at: usize) -> Option<Formula> {
        self.read(tokens, at).ok().filter(|formula| formula.unknown().next().is_none())
    }

    /// Judges each side of a chain against one question, and records one claim.
    fn chain(
        &mut self,
        at: usize,
        subject: Subject,
        sides: &[&Side],
        question: &Question,
    ) -> Option<()> {
        let judged = self.judge_steps(at, sides, question);
        self.record_steps(at, subject, judged)
    }

    fn judge_steps(&self, at: usize, sides: &[&Side], question: &Question) -> Steps {
        self.each_step(sides, &|judge, side| judge.side(at, side, question, sides.len() > 1))
    }

    /// The verdict on one side. Beside others, a lone unknown name is a label.
    fn side(
        &self,
        at: usize,
        side: &Side,
        question: &Question,
        has_company: bool,
    ) -> Option<Verdict> {
        match self.read(&side.tokens, at) {
            Ok(mut formula) if formula.unknown().next().is_none() => {
                formula.is_value =
                    has_company && question.controls_optional && formula.value.is_constant();
                self.verdict(&formula, question)
            }
            _ if self.derivation.is_generic(&side.tokens)
                || has_company && Head::of(&side.tokens).is_some() =>
            {
                None
            }
            Ok(formula) => self.verdict(&formula, question),
            Err(error) => (question.intent == Intent::Plain).then_some(Verdict::Unreadable(error)),
        }
    }

    /// As [`Self::chain`], with a judgement of its own for each side.
    fn steps(
        &mut self,
        at: usize,
        subject: Subject,
        sides: &[&Side],
        judge: &dyn Fn(&Self, &Side) -> Option<Verdict>,
    ) -> Option<()> {
        let judged = self.each_step(sides, judge);
        self.record_steps(at, subject, judged)
    }

    /// Only the first step that fails is explained.
    fn each_step(&self, sides: &[&Side], judge: &dyn Fn(&Self, &Side) -> Option<Verdict>) -> Steps {
        let was_brief = self.is_brief.get();
        let (mut judged, mut has_failed) = (Steps::new(), false);
        for side in sides {
            let Some(verdict) = judge(self, side) else { continue };
            has_failed |= !verdict.is_correct();
            self.is_brief.set(was_brief || has_failed);
            judged.push((side.span, verdict));
        }
        self.is_brief.set(was_brief);
        judged
    }

    fn record_steps(&mut self, at: usize, subject: Subject, judged: Steps) -> Option<()> {
        let steps = judged.iter().map(|(span, verdict)| (*span, verdict.is_correct())).collect();
        let verdict = together(judged.into_iter().map(|(_, verdict)| verdict))?;
        self.record(at, subject, self.statement(at).span, verdict).steps = steps;
        Some(())
    }

    fn record(
        &mut self,
        at: usize,
        subject: Subject,
        span: Span,
        mut verdict: Verdict,
    ) -> &mut Claim {
        for used in self.consulted.take().into_iter().chain([at]) {
            self.settled[used] = true;
        }
        if let Verdict::Wrong(fault) = &mut verdict {
            let shares_slips = |claim: &&Claim| match &claim.verdict {
                Verdict::Wrong(other) => {
                    !fault.slips.is_empty()
                        && fault
                            .slips
                            .iter()
                            .all(|slip| other.slips.iter().any(|o| o.span == slip.span))
                }
                _ => false,
            };
            let first =
                self.claims.iter().find(shares_slips).map(|claim| Cause::Follows(claim.line));
            fault.causes.extend(first.filter(|_| fault.causes.is_empty()));
        }
        let line = self.derivation.line(span);
        self.claims.push(Claim {
            subject,
            line,
            span,
            steps: vec![(span, verdict.is_correct())],
            verdict,
        });
        let last = self.claims.len() - 1;
        &mut self.claims[last]
    }

    /// If the last step of the last claim is wrong, notes what later claims may have taken from it.
    fn remember(&mut self, at: usize, adopt: impl Fn(&mut World, Expr)) {
        let Some(claim) =
            self.claims.last().filter(|claim| matches!(claim.verdict, Verdict::Wrong(_)))
        else {
            return;
        };
        let wrong = claim.steps.iter().rev().take_while(|(_, holds)| !holds).map(|(span, _)| *span);
        let sides =
            wrong.filter_map(|span| self.statement(at).sides.iter().find(|side| side.span == span));
        let stated = sides
            .filter_map(|side| self.read_known(&side.tokens, at))
            .find(|formula| !formula.value.is_constant());
        let line = claim.line;
        self.adopt(line, |world| {
            stated.iter().for_each(|formula| adopt(world, formula.value.clone()))
        });
    }

    /// Adds a world with one more of the user's slips in it, and one with all of them so far.
    fn adopt(&mut self, line: usize, change: impl Fn(&mut World)) {
        let all = self.earlier.last().map(|(_, world)| world.clone());
        for mut world in [self.world.clone()].into_iter().chain(all) {
            change(&mut world);
            self.earlier.push((line, world));
        }
    }
}

/// The first verdict that is not correct, or else a correct one with all their provisos.
fn together(verdicts: impl IntoIterator<Item = Verdict>) -> Option<Verdict> {
    verdicts.into_iter().reduce(|so_far, next| match (so_far, next) {
        (Verdict::Correct(first, mut provisos), Verdict::Correct(second, more)) => {
            provisos.extend(
                more.into_iter().filter(|proviso| !provisos.contains(proviso)).collect::<Vec<_>>(),
            );
            Verdict::Correct(Basis::max(first, second), provisos)
        }
        (Verdict::Correct(..), failed) | (failed, _) => failed,
    })
}
