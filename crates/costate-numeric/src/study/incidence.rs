//! The rate of the new infections that a comparison counts.

use costate_algebra::{Expr, Symbol};
use costate_model::Model;
use costate_symbolic::stability::{Inflow, Origin, System, threshold};

/// The terms of F, in the hosts that the objective is about. So a mosquito's infection is not
/// counted with a person's, unless the objective counts infected mosquitoes too.
pub(super) fn incidence(model: &Model) -> Option<Expr> {
    let declared = model.epidemic.as_ref()?.new_infections.as_ref();
    let derived = System::of(model).ok().and_then(|system| threshold(&system).ok());
    let Some(inflows) = derived.map(|threshold| threshold.inflows) else {
        return declared.map(|rates| Expr::sum(rates.iter().map(|(_, rate)| rate.clone())));
    };
    let costs = model.objective.iter().flat_map(|goal| [&goal.running, &goal.terminal]);
    let hosts = linked(&inflows, costs.flat_map(|cost| model.definitions.leaves(cost)).collect());
    let total = |counts: &dyn Fn(&Inflow) -> bool| {
        let terms = inflows.iter().filter(|inflow| inflow.origin.is_new() && counts(inflow));
        Some(Expr::sum(terms.map(|inflow| inflow.term.clone()))).filter(|rate| !rate.is_zero())
    };
    total(&|inflow| declared.is_some() || hosts.contains(&inflow.state))
        .or_else(|| total(&|_| true))
}

/// `states` with all the infected states that transfers join them to.
fn linked(inflows: &[Inflow], mut states: Vec<Symbol>) -> Vec<Symbol> {
    let transfers = || {
        inflows.iter().filter_map(|inflow| match &inflow.origin {
            Origin::Leaves(from) => Some([from, &inflow.state]),
            _ => None,
        })
    };
    while let Some(ends) =
        transfers().find(|ends| states.contains(ends[0]) != states.contains(ends[1]))
    {
        states.extend(ends.map(Symbol::clone));
    }
    states
}
