//! The results of `costate derive`: the Jacobian and the optimality system.

mod boundary;
mod constraints;
mod controls;
mod json;

use costate_algebra::{Expr, Symbol};
use costate_model::{End, Model, Objective, Sense};
use costate_symbolic::pontryagin::{
    CostateNames, OptimalitySystem, jacobian_corner, leading_conditions,
};
use costate_symbolic::readable::Names;

pub use json::json;

use super::model::{Extent, equations};
use crate::{Document, Math, Text, math, text};

/// What a derivation shows.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// How costates are named.
    pub costates: CostateNames,
    /// Whether the reduced Hamiltonian H* is shown.
    pub reduced: bool,
    /// How much of a large model is shown.
    pub extent: Extent,
}

/// The equations, their Jacobian and, with an objective, the optimality system.
pub fn document(model: &Model, options: Options) -> Document {
    let mut document = Document::about(model);
    equations(document.heading(text!("State equations")), model, options.extent);
    document.heading(text!("Jacobian")).append(jacobian_section(model, options.extent));
    match optimality(model, options) {
        Some(system) => document.append(system),
        None => document.paragraph(text!(
            "The model has no `[objective]`, so it has no Hamiltonian and no costates."
        )),
    };
    document
}

/// The Jacobian of the equations, without a heading.
pub fn jacobian_section(model: &Model, extent: Extent) -> Document {
    let mut document = Document::about(model);
    let name = Names::of(model).capital("J");
    let count = model.states.len();
    let shown = extent.shown(count);
    let rows = jacobian_corner(model, shown);
    let order = Math::tuple(&model.state_symbols()[..shown]);
    document.paragraph(text!("With rows and columns in the order {}, the Jacobian is", order));
    extent.note_the_rest(document.matrix((&name).into(), name.name(), &rows), count);
    document
}

/// The problem and its necessary conditions, in sections. `None` without an objective.
pub fn optimality(model: &Model, options: Options) -> Option<Document> {
    let system =
        &leading_conditions(model, options.costates, options.extent.shown(model.states.len()))?;
    let mut names = Names::of(model);
    let (hamiltonian, end) = (names.capital("H"), names.claim(&["t_f", "t_end"]));
    let page = Page { model, system, options, hamiltonian, end };
    let mut document = Document::about(model);
    page.problem(model.objective.as_ref()?, &names.capital("J"), &mut document);
    page.hamiltonian(&names.capital("L"), &mut document);
    page.costates(&mut document);
    page.transversality(&mut document);
    page.controls(&mut document);
    page.constraints(&mut document);
    page.second_order(&mut document);
    if options.reduced
        && system.controls.iter().all(|condition| condition.law.unclamped().is_none())
    {
        document
            .heading(text!("Reduced Hamiltonian"))
            .paragraph(text!("No control has a closed form to put in."));
    } else if options.reduced {
        document
            .heading(text!("Reduced Hamiltonian"))
            .paragraph(text!(
                "With the stationary controls put in, and while none of them is at a bound,"
            ))
            .equation(math!("{}^* = {}", &page.hamiltonian, system.reduced_hamiltonian(model)));
    }
    Some(document)
}

/// What each section is written from.
struct Page<'a> {
    model: &'a Model,
    system: &'a OptimalitySystem,
    options: Options,
    /// The names of the Hamiltonian and of the final time.
    hamiltonian: Symbol,
    end: Symbol,
}

impl Page<'_> {
    /// `expr` at the final time: x(t_f) for x, and t_f for t.
    fn at_end(&self, expr: &Expr) -> Math {
        let states = self.model.state_symbols();
        let is_moving = |name: &Symbol| {
            self.system.costates.contains(name)
                || self.model.definitions.leaves(&name.into()).any(|leaf| states.contains(&leaf))
        };
        Math::from(expr.with(&self.model.time.symbol, &(&self.end).into()))
            .at(&(&self.end).into(), &is_moving)
    }

    fn problem(&self, objective: &Objective, name: &Symbol, document: &mut Document) {
        let Self { model, end, .. } = self;
        let integrand = if objective.running.is_sum() || objective.running.has_minus_sign() {
            math!("({})", &objective.running)
        } else {
            (&objective.running).into()
        };
        let integral = math!("\\int_{}^{}\\,{}\\,dt", &model.time.start, end, integrand);
        let value = match (objective.running.is_zero(), &objective.terminal) {
            (true, terminal) => self.at_end(terminal),
            (false, terminal) if terminal.is_zero() => integral,
            (false, terminal) => math!("{} + {}", self.at_end(terminal), integral),
        };
        document.heading(text!("The control problem")).paragraph(match objective.sense {
            Sense::Minimize => text!("Minimise"),
            Sense::Maximize => text!("Maximise"),
        });
        document.equation(math!("{} = {}", name, value));
        let horizon = match &model.time.end {
            Some(End::Fixed(time)) => text!("The final time is ${} = {}$.", end, time),
            Some(End::Free { min, max, .. }) => match between(min.as_ref(), end, max.as_ref()) {
                Some(range) => text!("The final time is free, with {}.", range),
                None => text!("The final time {} is free.", end),
            },
            None => text!("The final time is {}.", end),
        };
        let bounds = model
            .controls
            .iter()
            .filter_map(|u| between(u.min.as_ref(), &u.symbol, u.max.as_ref()));
        let bounds: Vec<Math> = bounds.collect();
        let bounded = (!bounds.is_empty()
            && self.options.extent.shown(bounds.len()) == bounds.len())
        .then(|| text!("The bounds are {}.", Text::and(bounds)));
        document.paragraph(Text::join([horizon].into_iter().chain(bounded), " "));
    }

    fn hamiltonian(&self, cost: &Symbol, document: &mut Document) {
        let (h, system) = (&self.hamiltonian, self.system);
        let costate = Math::name(&format!(
            "{}_i",
            system.costates[0].name().split('_').next().unwrap_or_default()
        ));
        let convention = text!(
            "The convention is ${} = {} + \\sum {} f_i$, with running cost {} and equations $x_i' = f_i$, so that ${}' = -{}$.",
            h,
            cost,
            &costate,
            cost,
            &costate,
            Math::partial(h, math!("x_i"))
        );
        let sense = match system.sense {
            Sense::Minimize => text!("The optimal controls minimise {}.", h),
            Sense::Maximize => text!("The optimal controls maximise {}.", h),
        };
        document.heading(text!("Hamiltonian")).paragraph(Text::join([convention, sense], " "));
        if self.options.extent.shown(system.costates.len()) == system.costates.len() {
            document.equation(math!("{} = {}", h, &system.hamiltonian));
        } else {
            document.paragraph(text!("It is too long to show here; `--all` shows it."));
        }
    }

    fn costates(&self, document: &mut Document) {
        let Self { model, system, options, .. } = self;
        document.heading(text!("Costate equations"));
        if options.costates == CostateNames::Numbered {
            let shown = options.extent.shown(system.costates.len());
            let states = Math::tuple(&model.state_symbols()[..shown]);
            document.paragraph(text!(
                "The costates {} belong to {}.",
                Math::tuple(&system.costates[..shown]),
                states
            ));
        }
        let equation = |i: usize| math!("{}' = {}", &system.costates[i], &system.costate_rates[i]);
        options.extent.equations(document, system.costates.len(), equation);
    }
}

/// `low ≤ name ≤ high`, or the half of it that is given.
fn between(low: Option<&Expr>, name: &Symbol, high: Option<&Expr>) -> Option<Math> {
    match (low, high) {
        (Some(low), Some(high)) => Some(math!("{} <= {} <= {}", low, name, high)),
        (Some(low), None) => Some(math!("{} >= {}", name, low)),
        (None, high) => high.map(|high| math!("{} <= {}", name, high)),
    }
}
