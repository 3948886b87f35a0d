//! The derivation as it comes out under other assumptions: a convention, a mistake of method, or
//! an earlier slip.

use std::borrow::Cow;

use costate_algebra::{Definitions, Expr, Symbol};
use costate_symbolic::pontryagin::Law;
use rustc_hash::FxHashMap;

use super::{Facts, Rows};
use crate::read::Sense;
use crate::view::Setting;

/// The signs in the Hamiltonian. Both of the others turn the sign of every costate.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Convention {
    /// H = L + Σ λ f
    #[default]
    Ours,
    /// H = −L + Σ λ f
    NegatedCost,
    /// H = L − Σ λ f, and so λ′ = ∂H/∂x
    NegatedRates,
}

/// Assumptions. The default is the model as it is.
#[derive(Clone, Default)]
pub(crate) struct World {
    pub convention: Convention,
    /// The definitions that are held constant.
    pub held: Vec<Symbol>,
    pub without_cost: bool,
    /// What the user got, to be used instead of what is true.
    pub stated: FxHashMap<Sense, Expr>,
    /// The user's F and V, where they are not ours.
    pub split: [Option<Rows>; 2],
    pub r0: Option<Expr>,
}

impl World {
    pub fn has_same_slips(&self, other: &Self) -> bool {
        self.stated == other.stated && self.split == other.split
    }

    fn is_plain(&self) -> bool {
        self.convention == Convention::Ours
            && self.held.is_empty()
            && !self.without_cost
            && self.stated.is_empty()
    }
}

/// What the derivation's own names stand for.
type Named<'n> = &'n dyn Fn(&Symbol) -> Option<Expr>;

impl Facts<'_> {
    /// What a derivative or the like stands for, with definitions written out.
    pub fn meaning(&self, sense: &Sense, world: &World, named: Named) -> Option<Expr> {
        Some(self.expand(&self.formula_of(sense, world, named)?))
    }

    /// The same in the model's own definitions, as `derive` prints it where it does.
    pub fn formula_of(&self, sense: &Sense, world: &World, named: Named) -> Option<Expr> {
        if let Some(stated) = world.stated.get(sense) {
            return Some(stated.clone());
        }
        match sense {
            Sense::Hamiltonian => self.hamiltonian(world),
            Sense::Name(name) => Some(named(name).unwrap_or_else(|| name.into())),
            Sense::Equation(index) => Some(self.state_rate(*index, world)),
            Sense::Rate(of) => self.rate(&self.operand(of, world, named)?, world),
            Sense::Partial(of, by) => {
                let control = self
                    .controls
                    .iter()
                    .position(|u| u == by)
                    .filter(|_| **of == Sense::Hamiltonian && world.is_plain());
                match control {
                    Some(index) => Some(self.optimality()?.controls[index].gradient.clone()),
                    None => Some(
                        self.definitions(world).derivative(&self.operand(of, world, named)?, by),
                    ),
                }
            }
            Sense::DiseaseFree(name) => {
                let initial: Option<Setting> = self
                    .model
                    .states
                    .iter()
                    .map(|state| Some((state.symbol.clone(), state.initial.clone()?)))
                    .collect();
                let point = if self.model.epidemic.is_some() {
                    self.disease_free(world)?
                } else {
                    initial?
                };
                Some(
                    self.expand(&named(name).unwrap_or_else(|| name.into()))
                        .substitute(|symbol| point.get(symbol).cloned()),
                )
            }
        }
    }

    /// A formula that is to be differentiated. Higher derivatives grow fast, so they count as work.
    fn operand(&self, sense: &Sense, world: &World, named: Named) -> Option<Expr> {
        const WORK_PER_PART: usize = 10;
        let formula = self.formula_of(sense, world, named)?;
        if sense.order() > 0 {
            self.spend(formula.size().saturating_mul(WORK_PER_PART)).ok()?;
        }
        Some(formula)
    }

    pub(super) fn definitions(&self, world: &World) -> Cow<'_, Definitions> {
        if world.held.is_empty() {
            return Cow::Borrowed(&self.model.definitions);
        }
        let mut moving = Definitions::new();
        for (name, body) in
            self.model.definitions.iter().filter(|(name, _)| !world.held.contains(name))
        {
            moving.define(name.clone(), body.clone());
        }
        Cow::Owned(moving)
    }

    pub fn state_rate(&self, index: usize, world: &World) -> Expr {
        let state = &self.model.states[index];
        let sense = Sense::Rate(Box::new(Sense::Name(state.symbol.clone())));
        world.stated.get(&sense).unwrap_or(&state.rate).clone()
    }

    fn hamiltonian(&self, world: &World) -> Option<Expr> {
        let running = &self.model.objective.as_ref()?.running;
        let cost = if world.without_cost { Expr::zero() } else { running.clone() };
        let flows = Expr::sum(
            self.costates
                .iter()
                .enumerate()
                .map(|(index, costate)| Expr::from(costate) * self.state_rate(index, world)),
        );
        Some(match world.convention {
            Convention::Ours => cost + flows,
            Convention::NegatedCost => cost.negate_terms() + flows,
            Convention::NegatedRates => cost + flows.negate_terms(),
        })
    }

    fn costate_rate(&self, index: usize, world: &World) -> Option<Expr> {
        if world.is_plain() {
            return Some(self.optimality()?.costate_rates[index].clone());
        }
        let partial = Sense::Partial(Box::new(Sense::Hamiltonian), self.states[index].clone());
        let slope = self.formula_of(&partial, world, &|_| None)?;
        Some(if world.convention == Convention::NegatedRates {
            slope
        } else {
            slope.negate_terms()
        })
    }

    /// The derivative by time along the states and costates. A control has none that is known.
    fn rate(&self, of: &Expr, world: &World) -> Option<Expr> {
        let definitions = self.definitions(world);
        let mut leaves: Vec<Symbol> = definitions.leaves(of).collect();
        leaves
            .sort_by_key(|leaf| (self.states.iter().position(|state| state == leaf), leaf.clone()));
        leaves.dedup();
        let mut terms = Vec::new();
        for leaf in leaves {
            let rate = if let Some(index) = self.states.iter().position(|state| *state == leaf) {
                self.state_rate(index, world)
            } else if let Some(index) = self.costates.iter().position(|costate| *costate == leaf) {
                self.costate_rate(index, world)?
            } else if self.controls.contains(&leaf) && of.as_symbol() == Some(&leaf) {
                return None;
            } else {
                Expr::integer((leaf == self.model.time.symbol).into())
            };
            terms.push(definitions.derivative(of, &leaf) * rate);
        }
        Some(Expr::sum(terms))
    }

    /// `expr` with the costates that `world` uses.
    pub fn in_convention(&self, expr: &Expr, world: &World) -> Expr {
        let turned = |name: &Symbol| {
            (world.convention != Convention::Ours && self.costates.contains(name))
                .then(|| -Expr::from(name))
        };
        expr.substitute(turned)
    }

    /// ∂H/∂u for a control.
    pub fn gradient(&self, index: usize, world: &World) -> Option<Expr> {
        let sense = Sense::Partial(Box::new(Sense::Hamiltonian), self.controls[index].clone());
        self.formula_of(&sense, world, &|_| None)
    }

    /// The root of ∂H/∂u for a control, where it has a closed form.
    pub fn stationary(&self, index: usize, world: &World) -> Option<Expr> {
        let Law::ClosedForm { root, .. } = &self.optimality()?.controls[index].law else {
            return None;
        };
        if world.held.is_empty() && !world.without_cost && world.stated.is_empty() {
            return Some(self.in_convention(root, world));
        }
        let control = &self.controls[index];
        let gradient = self.expand(&self.gradient(index, world)?);
        let slope = Some(gradient.derivative(control))
            .filter(|slope| !slope.contains(control) && !slope.is_zero())?;
        Some(-gradient.with(control, &Expr::zero()) / slope)
    }
}
