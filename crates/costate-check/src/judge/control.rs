//! An optimal control, bare or held to its bounds by `min` and `max`.

use std::rc::Rc;

use costate_algebra::{Expr, Function};
use costate_model::notation::{Builtin, Kind, Token};
use costate_model::{Sense as Goal, Span};
use costate_symbolic::pontryagin::Law;

use super::question::{Intent, Question};
use super::{Judge, together};
use crate::facts::{Convention, Facts, World};
use crate::formula::{Formula, as_written};
use crate::mend::{Mend, Notation, Patch};
use crate::read::{Mark, Sense, Side, shapes, tokens};
use crate::view::{Agreement, View};
use crate::{Basis, Cause, Fault, Obstacle, Slip, SlipKind, Topic, Verdict};

/// One `min` or `max` around a control's formula.
struct Clamp {
    is_min: bool,
    /// Where the function's name is.
    name: Span,
    bound: Formula,
}

impl Judge<'_> {
    pub(super) fn control(&mut self, at: usize) -> Option<()> {
        let (facts, head) = (
            self.facts,
            self.head(at).filter(|head| head.power.is_none() && head.mark != Some(Mark::Prime))?,
        );
        let control = self.derivation.vocabulary.find(&head.name)?;
        let index = facts.controls.iter().position(|known| known == control)?;
        let is_law = |token: &Token| {
            matches!(&token.kind, Kind::Function(f) if f.is_extreme())
                || matches!(token.kind, Kind::Begin(_))
        };
        // In an epidemic, no optimal control is known as a formula in the states alone.
        let lacks_costates = facts.model.epidemic.is_some()
            && head.mark == Some(Mark::Star)
            && self.derivation.mentions(at, &facts.states);
        let is_optimal = lacks_costates
            || self.derivation.mentions_costate(at)
            || self.statement(at).tokens().any(is_law);
        let sides = self.right(at);
        // Without a costate, it may be an abbreviation that holds one, or else a value or a solution.
        let holds_costate = |side: &&Side| {
            self.read_known(&side.tokens, at)
                .is_some_and(|f| Facts::holds_any(&f.value, &facts.costates))
        };
        if !is_optimal
            && !sides.iter().any(holds_costate)
            && !sides.iter().any(|side| shapes::cases(&side.tokens).is_some())
        {
            let has_stray = self
                .statement(at)
                .tokens()
                .filter_map(Token::word)
                .any(|word| word.starts_with("lambda") && self.is_unknown(word));
            if !has_stray {
                return None;
            }
        }
        if facts.costates.is_empty() {
            return self.undecided(at, Topic::Control, Obstacle::NoObjective);
        }
        self.steps(at, Topic::Control.of([control]), &sides, &|judge, side| match shapes::cases(
            &side.tokens,
        ) {
            Some(cases) => judge.by_cases(at, index, &cases, side.span),
            None if judge.derivation.is_generic(&side.tokens) => None,
            None => judge.clamped(at, index, side),
        })
    }

    pub(super) fn gradient(&self, index: usize) -> Option<Expr> {
        let sense =
            Sense::Partial(Box::new(Sense::Hamiltonian), self.facts.controls[index].clone());
        self.facts.meaning(&sense, &self.world, &|_| None)
    }

    /// The optimal control as one formula, where it has one.
    pub(super) fn optimum(&self, index: usize) -> Option<Expr> {
        let (facts, control) = (self.facts, &self.facts.model.controls[index]);
        let optimality = facts.optimality()?;
        match &optimality.controls[index].law {
            Law::BangBang => {
                let (low, high) = control.min.as_ref().zip(control.max.as_ref())?;
                let rises = (optimality.sense == Goal::Minimize)
                    == (self.world.convention == Convention::NegatedCost);
                let side = self.gradient(index)?.apply(Function::Sign)
                    * Expr::integer(if rises { 1 } else { -1 });
                Some((low + high + (high - low) * side) / Expr::integer(2))
            }
            law => Some(facts.in_convention(&law.clamped(control)?, &self.world)),
        }
    }

    /// The formula with names such as `u_max` and `b`, which the model lacks, taken for the bounds.
    pub(super) fn with_bounds(
        &self,
        formula: Formula,
        index: usize,
        assumed_upper: Option<bool>,
    ) -> Formula {
        let control = &self.facts.model.controls[index];
        let names: Vec<_> =
            formula.readings().flat_map(|reading| reading.names()).cloned().collect();
        let is_open = |name: &costate_algebra::Symbol| {
            self.is_unknown(name.name()) && formula.meaning(name).as_symbol() == Some(name)
        };
        let open: Vec<_> = names.into_iter().filter(is_open).collect();
        open.iter().fold(formula.clone(), |formula, name| {
            let by_spelling = match (name.name().to_lowercase(), crate::read::stem(name.name()).0) {
                (name, _) if name.contains("max") || name.contains("maks") => Some(true),
                (name, _) if name.contains("min") => Some(false),
                (_, "b" | "M") => Some(true),
                (_, "a" | "m") => Some(false),
                _ => assumed_upper,
            };
            let bound = by_spelling.and_then(|is_upper| {
                if is_upper { control.max.as_ref() } else { control.min.as_ref() }
            });
            bound.map_or(formula.clone(), |bound| formula.with_meaning(name, bound))
        })
    }

    /// Takes the clamps off a formula, from the outside in.
    fn unclamp<'t>(&self, at: usize, index: usize, side: &'t [Token]) -> (Vec<Clamp>, &'t [Token]) {
        let (facts, mut clamps, mut core) = (self.facts, Vec::new(), side);
        while let [name, rest @ ..] = tokens::bare(core)
            && let Kind::Function(Builtin::Plain(function @ (Function::Min | Function::Max))) =
                name.kind
            && let Some((inside, [])) = tokens::enclosed(rest)
            && let [first, second] = tokens::items(tokens::bare(inside))[..]
            && clamps.len() < 4
        {
            let is_min = function == Function::Min;
            let moves = |f: &Formula| {
                [&facts.states, &facts.costates, &facts.controls]
                    .iter()
                    .any(|names| Facts::holds_any(&f.value, names))
            };
            let bound = |tokens| self.read(tokens, at).ok().filter(|formula| !moves(formula));
            let Some((bound, rest)) =
                bound(first).map(|b| (b, second)).or_else(|| bound(second).map(|b| (b, first)))
            else {
                break;
            };
            clamps.push(Clamp {
                is_min,
                name: name.span,
                bound: self.with_bounds(bound, index, Some(is_min)),
            });
            core = rest;
        }
        (clamps, core)
    }

    fn clamped(&self, at: usize, index: usize, side: &Side) -> Option<Verdict> {
        let (clamps, core) = self.unclamp(at, index, &side.tokens);
        let core = match self.read(core, at) {
            Ok(core) => core,
            Err(error) => return Some(Verdict::Unreadable(error)),
        };
        let inner = self.unclamped(index, &core)?;
        if clamps.is_empty() || matches!(inner, Verdict::Unreadable(_) | Verdict::Undecided(_)) {
            return Some(inner);
        }
        let (bounds, shape) = self.bounds(at, index, &clamps, side.span);
        let mut verdicts: Vec<Verdict> = [inner].into_iter().chain(bounds).collect();
        let is_itself = core.value.as_symbol() == Some(&self.facts.controls[index]);
        let root = self
            .facts
            .stationary(index, &self.world)
            .filter(|_| is_itself)
            .map_or(core.value, |root| self.facts.expand(&root));
        let whole = clamps.iter().rev().fold(root, |core, c| {
            if c.is_min { c.bound.value.min(&core) } else { c.bound.value.max(&core) }
        });
        let view = View::new(&self.facts.sampler).and(&self.allowances.values, None);
        let optimum = self.optimum(index);
        let found = optimum.as_ref().and_then(|optimum| self.disagreement(&whole, optimum, &view));
        if let Some((Mend { slips, corrected, .. }, (optimum, counterexample))) =
            shape.zip(optimum.clone().zip(found.clone()))
        {
            let fault = Fault {
                expected: optimum,
                causes: Vec::new(),
                slips,
                difference: None,
                corrected,
                counterexample,
            };
            verdicts.push(Verdict::Wrong(Box::new(fault)));
        }
        let (wrong, others): (Vec<_>, Vec<_>) =
            verdicts.into_iter().partition(|verdict| matches!(verdict, Verdict::Wrong(_)));
        let faults = wrong.into_iter().filter_map(|verdict| {
            if let Verdict::Wrong(fault) = verdict { Some(fault) } else { None }
        });
        let Some(mut fault) = faults.reduce(|mut all, next| {
            all.slips.extend(next.slips);
            all.corrected.extend(next.corrected);
            all
        }) else {
            return together(others);
        };
        fault.expected = optimum.unwrap_or(fault.expected);
        fault.counterexample = found.unwrap_or(fault.counterexample);
        Some(Verdict::Wrong(fault))
    }

    /// A point at which two formulas differ: with any constants if there is one, or else in `fallback`.
    fn disagreement(
        &self,
        claim: &Expr,
        truth: &Expr,
        at_values: &View,
    ) -> Option<crate::Counterexample> {
        let truth = self.facts.expand(truth);
        [&View::new(&self.facts.sampler), at_values].into_iter().find_map(|view| {
            match view.compare_values(claim, &truth) {
                Agreement::Different(sample) => Some(view.counterexample(claim, &truth, &sample)),
                _ => None,
            }
        })
    }

    /// The verdict on each bound, and the slips in the shape of the clamps with the mended line.
    fn bounds(
        &self,
        at: usize,
        index: usize,
        clamps: &[Clamp],
        side: Span,
    ) -> (Vec<Verdict>, Option<Mend>) {
        let control = &self.facts.model.controls[index];
        let notation = Notation::of(self.derivation, at);
        let wanted =
            |is_min: bool| if is_min { control.max.as_ref() } else { control.min.as_ref() };
        let values = self.facts.model.values();
        let is = |clamp: &Clamp, is_min: bool| {
            wanted(is_min)
                .is_some_and(|bound| values.apply(bound) == values.apply(&clamp.bound.value))
        };
        let is_swapped =
            clamps.iter().all(|clamp| is(clamp, !clamp.is_min) && !is(clamp, clamp.is_min));
        let (mut verdicts, mut slips, mut patches): (Vec<Verdict>, Vec<Slip>, Vec<Patch>) =
            Default::default();
        for clamp in clamps {
            let (term, span) = (as_written(&clamp.bound.main().tree), clamp.bound.span());
            match wanted(clamp.is_min) {
                _ if is_swapped => {
                    let typed = self.derivation.source.slice(clamp.name);
                    patches.push((
                        clamp.name,
                        if clamp.is_min {
                            typed.replace("min", "max")
                        } else {
                            typed.replace("max", "min")
                        },
                    ));
                    slips.extend(slips.is_empty().then(|| Slip {
                        kind: SlipKind::SwappedBounds,
                        span: clamp.name,
                        term,
                        mend: None,
                    }));
                }
                None => slips.push(Slip { kind: SlipKind::ExtraBound, span, term, mend: None }),
                Some(_) if is(clamp, clamp.is_min) => {}
                Some(bound) => verdicts.extend(
                    self.verdict(&clamp.bound, &Question::new(bound.clone())).map(|mut verdict| {
                        if let Verdict::Wrong(fault) = &mut verdict {
                            fault.difference = None;
                            fault.slips = vec![Slip {
                                kind: SlipKind::Bound,
                                span,
                                term,
                                mend: Some(bound.clone()),
                            }];
                        }
                        verdict
                    }),
                ),
            }
        }
        for (is_min, name) in [(true, "min"), (false, "max")] {
            if let Some(bound) = wanted(is_min)
                .filter(|_| clamps.iter().all(|clamp| (clamp.is_min != is_swapped) != is_min))
            {
                let slash = if self.derivation.source.slice(clamps[0].name).starts_with('\\') {
                    "\\"
                } else {
                    ""
                };
                patches.push((
                    Span::new(side.start, side.start),
                    format!("{slash}{name}({}, ", notation.write(bound)),
                ));
                patches.push((Span::new(side.end, side.end), ")".to_owned()));
                slips.push(Slip {
                    kind: SlipKind::MissingBound,
                    span: side,
                    term: Expr::from(&control.symbol),
                    mend: Some(bound.clone()),
                });
            }
        }
        let corrected =
            Vec::from_iter((!patches.is_empty()).then(|| notation.line(side, &patches)));
        (verdicts, (!slips.is_empty()).then_some(Mend { cost: 0.0, slips, corrected }))
    }

    /// The verdict on a control's formula inside its clamps.
    pub(super) fn unclamped(&self, index: usize, core: &Formula) -> Option<Verdict> {
        let (facts, control) = (self.facts, &self.facts.controls[index]);
        let law = &facts.optimality()?.controls[index].law;
        let truth_in = |world: &World| facts.stationary(index, world);
        match law {
            _ if core.value.as_symbol() == Some(control) => {
                Some(Verdict::Correct(Basis::Exact, Vec::new()))
            }
            Law::ClosedForm { joint, .. } => {
                let joint = joint.as_ref().map(|joint| facts.in_convention(joint, &self.world));
                self.verdict(
                    core,
                    &Question {
                        truth_in: Some(&truth_in),
                        ..Question::any_of(truth_in(&self.world).into_iter().chain(joint))
                    },
                )
            }
            Law::BangBang => {
                let switches = core
                    .main()
                    .tokens
                    .iter()
                    .any(|token| matches!(token.kind, Kind::Function(_) | Kind::Other('|')));
                self.verdict(
                    core,
                    &Question::new(self.optimum(index)?).with_intent(if switches {
                        Intent::Plain
                    } else {
                        Intent::Possible
                    }),
                )
            }
            _ if core.unknown().next().is_some() => {
                self.verdict(core, &Question::new(control.into()))
            }
            _ => self.by_substitution(index, core),
        }
    }

    /// A control without a closed form of ours is right if it makes ∂H/∂u zero.
    fn by_substitution(&self, index: usize, core: &Formula) -> Option<Verdict> {
        let (control, gradient) = (&self.facts.controls[index], self.gradient(index)?);
        let view = View::new(&self.facts.sampler)
            .and(&Rc::new([(control.clone(), core.value.clone())].into_iter().collect()), None);
        Some(match view.compare_values(&gradient, &Expr::zero()) {
            Agreement::Equal(basis) => Verdict::Correct(basis, Vec::new()),
            Agreement::Different(sample) if !core.value.contains(control) => {
                Verdict::Wrong(Box::new(Fault {
                    expected: control.into(),
                    causes: vec![Cause::NotStationary],
                    slips: Vec::new(),
                    difference: None,
                    corrected: Vec::new(),
                    counterexample: view.counterexample(&gradient, &Expr::zero(), &sample),
                }))
            }
            _ => Verdict::Undecided(Obstacle::GaveUp),
        })
    }
}
