//! The order in which a derivation numbers the states, which need not be the model file's.

use costate_algebra::Expr;

use crate::facts::{Facts, World};
use crate::formula::Formula;
use crate::read::{Derivation, Head, Statement, differentiated};

/// The state that each number stands for, if that is not the model's order. The Hamiltonian says
/// so by what each costate multiplies; without one, a whole list of the equations does.
pub(crate) fn numbering(derivation: &Derivation, facts: &Facts) -> Option<Vec<usize>> {
    let order = by_hamiltonian(derivation, facts).or_else(|| by_equations(derivation, facts))?;
    (!order.is_sorted()).then_some(order)
}

fn by_hamiltonian(derivation: &Derivation, facts: &Facts) -> Option<Vec<usize>> {
    let is_hamiltonian = |&at: &usize| {
        let head = Head::of(&derivation.statements[at].sides[0].tokens);
        derivation.mentions_costate(at)
            && head.is_some_and(|head| derivation.is_hamiltonian(&head.name, true))
    };
    let at = (0..derivation.statements.len()).rfind(is_hamiltonian)?;
    let side = derivation.statements[at].sides.last()?;
    let hamiltonian = Formula::read(derivation, facts, &World::default(), &side.tokens, at).ok()?;
    let sample = facts.sampler.sample(1);
    let size = |expr: &Expr| sample.evaluate(expr).abs();
    let rates: Vec<f64> =
        facts.model.states.iter().map(|state| size(&facts.expand(&state.rate))).collect();
    let multiplied = |costate| {
        let weight = size(&hamiltonian.value.derivative(costate));
        rates.iter().position(|rate| (rate - weight).abs() < 1e-9 * weight)
    };
    let found: Vec<Option<usize>> = facts.costates.iter().map(multiplied).collect();
    // A slip may hide an equation. Those that are hidden keep their order.
    let hidden: Vec<usize> =
        (0..rates.len()).filter(|index| !found.contains(&Some(*index))).collect();
    let is_clear = hidden.len() == found.iter().filter(|index| index.is_none()).count()
        && 2 * hidden.len() < rates.len();
    let mut hidden = hidden.into_iter();
    found.into_iter().map(|index| index.or_else(|| hidden.next()).filter(|_| is_clear)).collect()
}

fn by_equations(derivation: &Derivation, facts: &Facts) -> Option<Vec<usize>> {
    let state = |statement: &Statement| {
        let name = derivation.vocabulary.find(&differentiated(&statement.sides[0].tokens)?)?;
        facts.states.iter().position(|state| state == name).filter(|_| !statement.inline)
    };
    let listed: Vec<Option<usize>> = derivation.statements.iter().map(state).collect();
    let first = listed.split(Option::is_none).find(|run| run.len() >= facts.states.len())?;
    let order: Vec<usize> = first.iter().flatten().copied().take(facts.states.len()).collect();
    (0..order.len()).all(|index| order.contains(&index)).then_some(order)
}
