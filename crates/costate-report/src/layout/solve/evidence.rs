//! How a solution was found, and how well it meets the conditions for an optimum.

use costate_numeric::{Evidence, Method, Solution, Stop};

use crate::json::{Value, json};
use crate::{Document, Math, Table, Text, text};

pub(super) fn add(document: &mut Document, solution: &Solution) {
    let evidence = &solution.evidence;
    document.paragraph(Text::join([work(solution), optimality(evidence)], " "));
    let mut table = Table::new([text!("Check"), text!("Size")]).numeric([1]);
    let checks = [
        (text!("Estimated error in $J$"), evidence.objective_error),
        (text!("Stationarity residual, relative to the control"), Some(evidence.stationarity)),
        (text!("Drift of $H$, relative to its terms"), evidence.hamiltonian_drift),
        (text!("Miss of the final conditions"), evidence.final_residual),
        (text!("Breach of the path constraints"), evidence.constraint_residual),
    ];
    for (check, size) in checks {
        if let Some(size) = size {
            table.row([check, Math::rounded(size, 2).into()]);
        }
    }
    document.table(table);
    match evidence.stop {
        Stop::Flat => document.paragraph(text!(
            "$J$ is very flat here: its value is accurate, but other controls near these do almost as well."
        )),
        Stop::RelativeTest => document.paragraph(text!(
            "The textbook's test does not bound the error in $J$. Solve without `--textbook` to see it."
        )),
        _ => document,
    };
}

fn work(solution: &Solution) -> Text {
    let Evidence { iterations, steps, .. } = solution.evidence;
    match solution.method {
        Method::Textbook => text!(
            "The textbook sweep passed its relative test after {} sweeps, on {} equal steps.",
            iterations,
            steps
        ),
        Method::Direct => text!(
            "The direct method converged in {} iterations, on {} intervals.",
            iterations,
            steps
        ),
        _ => text!(
            "The forward-backward sweep converged in {} sweeps, on a grid that it refined to {} steps.",
            iterations,
            steps
        ),
    }
}

fn optimality(evidence: &Evidence) -> Text {
    let others = evidence.other_optima.iter().map(|&objective| Math::rounded(objective, 4));
    match (evidence.starts, others.len()) {
        (..2, _) => text!("This is a local optimum."),
        (starts, 0) => {
            text!("This is a local optimum, and {} first guesses found no other.", starts)
        }
        (starts, _) => text!(
            "This is the best local optimum from {} first guesses; others have $J$ = {}.",
            starts,
            Text::and(others)
        ),
    }
}

pub(super) fn json(evidence: &Evidence) -> Value {
    json!({
        "stop": match evidence.stop {
            Stop::Flat => "flat",
            Stop::RelativeTest => "relative-test",
            _ => "converged",
        },
        "objective_error": evidence.objective_error,
        "stationarity": evidence.stationarity,
        "hamiltonian_drift": evidence.hamiltonian_drift,
        "final_residual": evidence.final_residual,
        "constraint_residual": evidence.constraint_residual,
        "iterations": evidence.iterations,
        "steps": evidence.steps,
        "grids": evidence.grids,
        "starts": evidence.starts,
        "other_optima": evidence.other_optima,
    })
}
