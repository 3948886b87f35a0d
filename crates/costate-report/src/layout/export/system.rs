//! The formulas of an exported sweep, and the problems that it cannot express.

use costate_algebra::{Definitions, Expr, Function, Node, Symbol};
use costate_model::{Diagnostic, End, Model, Relation, Sense, Span};
use costate_symbolic::pontryagin::{Curvature, EndCondition, Law, OptimalitySystem};

pub(super) struct System {
    pub sense: Sense,
    pub time: Symbol,
    pub states: Vec<Symbol>,
    pub controls: Vec<Symbol>,
    pub costates: Vec<Symbol>,
    /// The parameters and the definitions in them alone, each after those that it uses.
    pub constants: Definitions,
    /// The other definitions, likewise.
    pub definitions: Definitions,
    /// The states' rates, then the integrand of J.
    pub rates: Vec<Expr>,
    pub costate_rates: Vec<Expr>,
    /// Each control's next value, within its bounds.
    pub laws: Vec<Expr>,
    /// Whether a law is a step of Newton's method on ∂H/∂u rather than its root.
    pub iterates: bool,
    pub terminal: Expr,
    /// The costates at the end, with 0 for that of a fixed state.
    pub transversality: Vec<Expr>,
    pub end: Expr,
    /// The state whose final value is given, and that value.
    pub fixed: Option<(usize, Expr)>,
}

impl System {
    pub fn of(model: &Model) -> Result<Self, Diagnostic> {
        costate_symbolic::limits::check(model)?;
        let derived = OptimalitySystem::derive(model).filter(|_| !model.controls.is_empty());
        let Some((derived, objective)) = derived.zip(model.objective.as_ref()) else {
            let error = Diagnostic::error("there is no optimal control problem to export");
            return Err(error.hint("give the model a `[controls]` and an `[objective]` section"));
        };
        let end = fixed_end(model)?;
        let fixed = fixed_state(model)?
            .map(|(state, target)| (state, target.with(&model.time.symbol, &end)));
        let curvatures = derived.curvatures(model);
        let laws: Result<Vec<_>, _> =
            curvatures.iter().enumerate().map(|(k, bend)| law(model, &derived, k, *bend)).collect();
        let (laws, iterating): (Vec<Expr>, Vec<bool>) = laws?.into_iter().unzip();
        let free = |condition: &EndCondition| {
            if let EndCondition::Free(value) = condition { value.clone() } else { Expr::zero() }
        };
        let (constants, definitions) = split_definitions(model);
        Ok(Self {
            sense: derived.sense,
            time: model.time.symbol.clone(),
            states: model.state_symbols(),
            controls: model.control_symbols(),
            constants,
            definitions,
            rates: [model.rates(), vec![objective.running.clone()]].concat(),
            laws,
            iterates: iterating.contains(&true),
            terminal: objective.terminal.clone(),
            transversality: derived.end_conditions.iter().map(free).collect(),
            costates: derived.costates,
            costate_rates: derived.costate_rates,
            end,
            fixed,
        })
    }

    /// The definitions that `formulas` need, each after those that it uses.
    pub fn definitions_in(&self, formulas: &[Expr]) -> Vec<(&Symbol, &Expr)> {
        let mut needed: Vec<Symbol> = formulas.iter().flat_map(Expr::symbols).collect();
        let mut used = Vec::new();
        for (name, body) in self.definitions.iter().rev() {
            if needed.contains(name) {
                needed.extend(body.symbols());
                used.push((name, body));
            }
        }
        used.into_iter().rev().collect()
    }
}

pub(super) fn refusal(model: &Model, span: Span, what: &str) -> Diagnostic {
    model
        .error_at(span, format!("an exported sweep cannot express {what}"))
        .hint("`costate solve MODEL -o FILE.csv` solves this problem and writes its path")
}

fn fixed_end(model: &Model) -> Result<Expr, Diagnostic> {
    if let Some(constraint) = model.constraints.first() {
        return Err(refusal(
            model,
            constraint.span,
            &format!("the path constraint `{}`", constraint.name),
        ));
    }
    match &model.time.end {
        Some(End::Fixed(end)) => Ok(end.clone()),
        Some(End::Free { .. }) => Err(refusal(model, model.time.span, "a free final time")),
        None => {
            Err(Diagnostic::error("the model has no final time")
                .hint("add `end = ...` under `[time]`"))
        }
    }
}

fn fixed_state(model: &Model) -> Result<Option<(usize, &Expr)>, Diagnostic> {
    for (place, condition) in model.final_conditions.iter().enumerate() {
        let state = &model.states[condition.state].symbol;
        if condition.relation != Relation::Equal {
            return Err(refusal(
                model,
                condition.span,
                &format!("a bound on the final value of `{state}`"),
            ));
        }
        if place > 0 {
            return Err(refusal(
                model,
                condition.span,
                &format!("a second final condition, that on `{state}`"),
            ));
        }
    }
    Ok(model.final_conditions.first().map(|condition| (condition.state, &condition.target)))
}

/// A control's next value, and whether it is a step of Newton's method. A root that is not linear
/// in ∂H/∂u is not used, since it may have no real value while the costates are still wrong.
fn law(
    model: &Model,
    derived: &OptimalitySystem,
    index: usize,
    bend: Curvature,
) -> Result<(Expr, bool), Diagnostic> {
    let (control, condition, second) =
        (&model.controls[index], &derived.controls[index], &derived.hessian[index][index]);
    let (u, mut kinked) = (&control.symbol, false);
    model.definitions.expand(&condition.gradient).visit(&mut |part| {
        kinked |= matches!(part.node(), Node::Call(Function::Sign, _)) && part.contains(u);
        !kinked
    });
    let refuse =
        |what: &str| Err(refusal(model, control.span, &format!("the control `{u}`, {what}")));
    match &condition.law {
        Law::BangBang => return refuse("which enters linearly and so is bang-bang or singular"),
        _ if kinked => return refuse("in which H has a corner"),
        _ if bend == Curvature::Wrong => {
            return refuse("whose stationary value is not the best one");
        }
        _ => {}
    }
    if let Some(clamped) = condition.law.clamped(control).filter(|_| !second.contains(u)) {
        return Ok((clamped, false));
    }
    let step = &condition.gradient / second.apply(Function::Abs);
    let next = Expr::from(u) + if derived.sense == Sense::Minimize { -step } else { step };
    let raised = control.min.as_ref().map_or_else(|| next.clone(), |low| low.max(&next));
    Ok((control.max.as_ref().map_or_else(|| raised.clone(), |high| high.min(&raised)), true))
}

/// The named values that never change, and the definitions that do.
fn split_definitions(model: &Model) -> (Definitions, Definitions) {
    let parameters = model.parameters.iter().filter_map(|p| Some((&p.symbol, p.value.as_ref()?)));
    let mut waiting: Vec<(&Symbol, &Expr)> = parameters.chain(model.definitions.iter()).collect();
    let (mut constants, mut varying) = (Definitions::new(), Definitions::new());
    let is_ready = |constants: &Definitions, value: &Expr| {
        value.symbols().iter().all(|name| constants.get(name).is_some())
    };
    while let Some(place) = waiting.iter().position(|(_, value)| is_ready(&constants, value)) {
        let (name, value) = waiting.remove(place);
        constants.define(name.clone(), value.clone());
    }
    for (name, body) in waiting {
        varying.define(name.clone(), body.clone());
    }
    (constants, varying)
}
