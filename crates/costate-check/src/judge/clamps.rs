//! The `min` and `max` that hold an optimal control to its bounds.

use costate_algebra::{Expr, Function, Symbol};
use costate_model::notation::{Builtin, Kind, Token};
use costate_model::{Control, Span};

use super::question::Question;
use super::{Judge, together};
use crate::facts::Facts;
use crate::formula::{Formula, as_written};
use crate::mend::{Mend, Notation, Patch};
use crate::read::{Side, stem, tokens};
use crate::view::{Agreement, View};
use crate::{Counterexample, Fault, Slip, SlipKind, Verdict};

/// One `min` or `max` around a control's formula.
struct Clamp {
    is_min: bool,
    /// Where the function's name is.
    name: Span,
    bound: Formula,
}

impl Clamp {
    /// A slip in its bound.
    fn slip(&self, kind: SlipKind, mend: Option<Expr>) -> Slip {
        Slip { kind, span: self.bound.span(), term: as_written(&self.bound.main().tree), mend }
    }
}

/// The bound that belongs in a `min`, or else in a `max`.
fn wanted(control: &Control, is_min: bool) -> Option<&Expr> {
    if is_min { control.max.as_ref() } else { control.min.as_ref() }
}

impl Judge<'_> {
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
        let is_open = |name: &Symbol| {
            self.is_unknown(name.name()) && formula.meaning(name).as_symbol() == Some(name)
        };
        let open: Vec<_> = names.into_iter().filter(is_open).collect();
        open.iter().fold(formula.clone(), |formula, name| {
            let by_spelling = match (name.name().to_lowercase(), stem(name.name()).0) {
                (name, _) if name.contains("max") || name.contains("maks") => Some(true),
                (name, _) if name.contains("min") => Some(false),
                (_, "b" | "M") => Some(true),
                (_, "a" | "m") => Some(false),
                _ => assumed_upper,
            };
            let bound = by_spelling.and_then(|is_upper| wanted(control, is_upper));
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

    /// The verdict on a control that is given by one formula.
    pub(super) fn clamped(&self, at: usize, index: usize, side: &Side) -> Option<Verdict> {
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
            let fault =
                Fault { slips, corrected, ..Fault::of_method(optimum, Vec::new(), counterexample) };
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

    /// A point at which two formulas differ: with any constants if there is one, or else at the
    /// model's values.
    fn disagreement(&self, claim: &Expr, truth: &Expr, at_values: &View) -> Option<Counterexample> {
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
        let (control, source) = (&self.facts.model.controls[index], self.derivation.source);
        let notation = Notation::of(self.derivation, at);
        let values = self.facts.model.values();
        let is = |clamp: &Clamp, is_min: bool| {
            wanted(control, is_min)
                .is_some_and(|bound| values.apply(bound) == values.apply(&clamp.bound.value))
        };
        let is_swapped =
            clamps.iter().all(|clamp| is(clamp, !clamp.is_min) && !is(clamp, clamp.is_min));
        let (mut verdicts, mut slips, mut patches): (Vec<Verdict>, Vec<Slip>, Vec<Patch>) =
            Default::default();
        if is_swapped {
            slips.push(Slip {
                span: clamps[0].name,
                ..clamps[0].slip(SlipKind::SwappedBounds, None)
            });
        }
        for clamp in clamps {
            match wanted(control, clamp.is_min) {
                _ if is_swapped => {
                    let (typed, meant) = if clamp.is_min { ("min", "max") } else { ("max", "min") };
                    patches.push((clamp.name, source.slice(clamp.name).replace(typed, meant)));
                }
                None => slips.push(clamp.slip(SlipKind::ExtraBound, None)),
                Some(_) if is(clamp, clamp.is_min) => {}
                Some(bound) => verdicts.extend(self.other_bound(clamp, bound)),
            }
        }
        let slash = if source.slice(clamps[0].name).starts_with('\\') { "\\" } else { "" };
        for (is_min, name) in [(true, "min"), (false, "max")] {
            let is_missing = clamps.iter().all(|clamp| (clamp.is_min != is_swapped) != is_min);
            let Some(bound) = wanted(control, is_min).filter(|_| is_missing) else { continue };
            let opening = format!("{slash}{name}({}, ", notation.write(bound));
            patches.push((Span::new(side.start, side.start), opening));
            patches.push((Span::new(side.end, side.end), ")".to_owned()));
            let (term, mend) = (Expr::from(&control.symbol), Some(bound.clone()));
            slips.push(Slip { kind: SlipKind::MissingBound, span: side, term, mend });
        }
        let corrected =
            Vec::from_iter((!patches.is_empty()).then(|| notation.line(side, &patches)));
        (verdicts, (!slips.is_empty()).then_some(Mend { cost: 0.0, slips, corrected }))
    }

    /// The verdict on a clamp whose bound is not plainly the model's.
    fn other_bound(&self, clamp: &Clamp, bound: &Expr) -> Option<Verdict> {
        let mut verdict = self.verdict(&clamp.bound, &Question::new(bound.clone()))?;
        if let Verdict::Wrong(fault) = &mut verdict {
            fault.difference = None;
            fault.slips = vec![clamp.slip(SlipKind::Bound, Some(bound.clone()))];
        }
        Some(verdict)
    }
}
