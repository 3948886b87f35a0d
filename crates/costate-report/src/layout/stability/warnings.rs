//! What a reader must know before relying on the analysis.

use costate_symbolic::stability::{
    Adjustment, Choice, Claim, Completeness, NoThreshold, Stability, Standing, Threshold,
};

use crate::{Text, text};

/// The changes made to the model, the assumptions that fail, and what could not be done.
pub fn warnings(analysis: &Stability) -> Vec<Text> {
    let mut found: Vec<Text> = match &analysis.threshold {
        Ok(threshold) => threshold_warnings(threshold),
        Err(reason) => {
            analysis.adjustments.iter().map(adjustment).chain(no_threshold(reason)).collect()
        }
    };
    found.extend(analysis.counters.iter().map(|state| {
        text!("{} only accumulates, so it is never at rest while there is infection. Remove its equation to get the endemic equilibria of the other states.", state)
    }));
    if matches!(analysis.completeness, Completeness::NotRational | Completeness::PastBudget) {
        found.push(text!(
            "The equilibria come from a numerical search, so the list may be incomplete."
        ));
    }
    found
}

/// The warnings that concern R0.
pub fn threshold_warnings(threshold: &Threshold) -> Vec<Text> {
    let mut found: Vec<Text> = threshold.adjustments.iter().map(adjustment).collect();
    found.extend(threshold.disease_free.choices.iter().filter_map(|choice| match choice {
        Choice::Size { total, growth, growth_value: Some(rate), .. } if *rate != 0.0 => Some(text!(
            "The model has no disease-free equilibrium: without infection, {} changes at the rate ${} ~= {}$ per head. {} is taken at its initial size.",
            total, growth, *rate, &threshold.symbol
        )),
        Choice::Initial => Some(text!(
            "No one is susceptible at a disease-free equilibrium, so {} is taken at the initial state, with the infected counted as susceptible.",
            &threshold.symbol
        )),
        _ => None,
    }));
    let failed = threshold
        .assumptions
        .iter()
        .filter(|assumption| matches!(assumption.standing, Standing::Fails(_)));
    found.extend(failed.map(|assumption| {
        text!(
            "An assumption of the next-generation method fails, so {} may not be a threshold: {}",
            &threshold.symbol,
            claim(assumption.claim)
        )
    }));
    found
}

pub(super) fn claim(claim: Claim) -> Text {
    match claim {
        Claim::InfectionsNonNegative => text!("New infections are never negative."),
        Claim::TransfersNonNegative => text!("An empty infected state loses no one."),
        Claim::DiseaseFreeInvariant => text!("Without infected there are no new infections."),
        Claim::InfectionsEnd => text!("Without new infections the infected states empty."),
        _ => text!("Without infection the disease-free state is stable."),
    }
}

fn adjustment(adjustment: &Adjustment) -> Text {
    match adjustment {
        Adjustment::HeldForDiseaseFree(name, value) => text!(
            "{} leaves no disease-free state, so it is held at its baseline {} in formulas too.",
            name,
            value
        ),
        Adjustment::HeldForTime(name) => text!(
            "{} is held at 0 in formulas too, since otherwise the model depends on time.",
            name
        ),
        Adjustment::HeldAtZero(name) => text!(
            "{} is held at 0 in formulas too, since the general disease-free state does not apply at that value.",
            name
        ),
        Adjustment::CountedAsInfected(state) => text!(
            "{} counts as infected although `infected` does not list it, since it feeds an infected state.",
            state
        ),
        _ => Text::default(),
    }
}

fn no_threshold(reason: &NoThreshold) -> Option<Text> {
    Some(match reason {
        NoThreshold::Inflow(state, rate) => text!(
            "The model has no disease-free state, and so no $R0$: where no one is infected, ${}' = {}$.",
            state,
            rate
        ),
        NoThreshold::NoEquilibrium => text!(
            "The model has no disease-free state, and so no $R0$: no equilibrium of the uninfected states was found."
        ),
        NoThreshold::NoInfections => text!(
            "No term gives new infections near the disease-free state, so there is no $R0$. If one should, name it under `new_infections` in `[epidemic]`."
        ),
        NoThreshold::NotSmooth => text!(
            "The infected equations have no derivative at the disease-free state, so there is no $R0$."
        ),
        NoThreshold::NoRemoval => text!("Some infected are never removed, so $R0$ is not finite."),
        _ => return None,
    })
}
