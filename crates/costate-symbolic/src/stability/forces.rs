//! Forces of infection as extra unknowns, which make the equations of equilibrium linear in the
//! states.

use costate_algebra::{Expr, Symbol};

use super::System;
use super::flows::pieces;
use super::setting::Setting;

/// A sum of state-dependent shapes, each with a constant coefficient.
type Combination = Vec<(Expr, Expr)>;

/// A force of infection.
#[derive(Clone, Debug)]
pub(super) struct Force {
    /// What to call it.
    pub name: Symbol,
    pub formula: Expr,
    parts: Combination,
}

/// The forces of infection in `rates`, which are in states. There are none where each is a
/// multiple of one state, since that state serves as well.
pub(super) fn forces(setting: &Setting, rates: &[Expr]) -> Vec<Force> {
    let system = &setting.system;
    let (mut found, hosts): (Vec<Force>, _) = (Vec::new(), setting.susceptible());
    for &place in &system.infected {
        let inflows = pieces(system, &rates[place]);
        for &host in &hosts {
            let mut gained = per_head(system, &inflows, host);
            gained.retain(|(_, coefficient)| !coefficient.has_minus_sign());
            found.iter().for_each(|force| drop(take_multiple(&mut gained, &force.parts)));
            if gained.is_empty() {
                continue;
            }
            // The host's own loss has the whole force, before it is split between states.
            let lost = per_head(system, &pieces(system, &rates[host]), host);
            let whole = |(shape, _): &(Expr, Expr)| {
                lost.iter()
                    .find(|(other, _)| other == shape)
                    .map(|(s, c)| (s.clone(), c.negate_terms()))
            };
            let parts: Combination =
                gained.iter().map(whole).collect::<Option<_>>().unwrap_or(gained);
            let formula = Expr::sum(parts.iter().map(|(shape, coefficient)| coefficient * shape));
            let name = name_of(setting, host, &formula, &found);
            found.push(Force { name, formula, parts });
        }
    }
    if found
        .iter()
        .all(|force| matches!(&force.parts[..], [(shape, _)] if shape.as_symbol().is_some()))
    {
        found.clear();
    }
    found
}

/// The definition that is this force on `host`, or else a name that `others` do not have.
fn name_of(setting: &Setting, host: usize, formula: &Expr, others: &[Force]) -> Symbol {
    let Setting { system, definitions, short, .. } = setting;
    let is_force = |body: &Expr| Expr::sum(pieces(system, &definitions.expand(body))) == *formula;
    if let Some((name, _)) = definitions.iter().find(|(_, body)| is_force(body)) {
        return name.clone();
    }
    let mut taken = short.taken.clone();
    others.iter().for_each(|force| taken.reserve(&force.name));
    let wishes = ["lambda", "kappa", "phi"].map(|stem| match system.suffix(host) {
        "" => stem.to_owned(),
        suffix => format!("{stem}_{suffix}"),
    });
    taken.claim(&wishes.each_ref().map(String::as_str))
}

/// `rate` with each force that acts in it replaced by its unknown.
pub(super) fn in_forces(
    system: &System,
    rate: &Expr,
    forces: &[Force],
    unknowns: &[Symbol],
) -> Expr {
    let mut rest = pieces(system, rate);
    let mut written = Vec::new();
    for host in 0..system.states.len() {
        let state = system.state(host);
        let mut acting = per_head(system, &rest, host);
        for (force, unknown) in forces.iter().zip(unknowns) {
            if let Some(multiple) = take_multiple(&mut acting, &force.parts) {
                written.push(multiple * Expr::from(unknown) * &state);
                rest.retain(|piece| {
                    force.parts.iter().all(|(shape, _)| system.split(piece).0 != shape * &state)
                });
            }
        }
    }
    if written.is_empty() { rate.clone() } else { Expr::sum(written.into_iter().chain(rest)) }
}

/// The pieces that are `host` times something that vanishes without infection, divided by it.
fn per_head(system: &System, pieces: &[Expr], host: usize) -> Combination {
    let state = system.state(host);
    let mut found: Combination = Vec::new();
    for piece in pieces.iter().filter(|piece| piece.factors().contains(&state)) {
        let (shape, coefficient) = system.split(&(piece / &state));
        if system.without_infection(&shape).is_zero() {
            match found.iter_mut().find(|(other, _)| *other == shape) {
                Some((_, total)) => *total = &*total + coefficient,
                None => found.push((shape, coefficient)),
            }
        }
    }
    found
}

/// Removes a multiple of `parts` from `sum`, if that leaves none of their shapes, and returns it.
fn take_multiple(sum: &mut Combination, parts: &Combination) -> Option<Expr> {
    let ratio = |(shape, coefficient): &(Expr, Expr)| {
        Some(&sum.iter().find(|(other, _)| other == shape)?.1 / coefficient)
    };
    let ratios: Vec<Expr> = parts.iter().map(ratio).collect::<Option<_>>()?;
    let multiple =
        ratios.first().filter(|first| ratios.iter().all(|other| other == *first))?.clone();
    sum.retain(|(shape, _)| parts.iter().all(|(other, _)| other != shape));
    Some(multiple)
}
