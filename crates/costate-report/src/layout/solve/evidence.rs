//! How a solution was found, and how well it meets the conditions for an optimum.

use costate_model::Model;
use costate_numeric::{Agreement, Evidence, Method, SingularCheck, Solution, Stop};

use crate::json::{Value, json};
use crate::{Document, Math, Table, Text, text};

/// Two values of J that differ by more than this share, and than their errors, are two optima.
const DISAGREEMENT: f64 = 1e-4;

pub(super) fn add(document: &mut Document, model: &Model, solution: &Solution) {
    let evidence = &solution.evidence;
    let setback = evidence.sweep_setback.as_ref().map(|_| text!("The sweep did not converge."));
    document.paragraph(Text::join(
        setback.into_iter().chain([work(solution), optimality(evidence)]),
        " ",
    ));
    let replayed = evidence.replayed_objective.map(|again| (again - solution.objective).abs());
    let checks = [
        (text!("Estimated error in $J$"), evidence.objective_error),
        (text!("Change in $J$ when the path is integrated again"), replayed),
        (text!("Stationarity residual, relative to the control"), Some(evidence.stationarity)),
        (text!("Drift of $H$, relative to its terms"), evidence.hamiltonian_drift),
        (text!("Residual of the condition on $H$ at the final time"), evidence.free_time_residual),
        (text!("Miss of the final conditions, relative to their size"), evidence.final_residual),
        (
            text!("Breach of the path constraints, relative to their size"),
            evidence.constraint_residual,
        ),
    ];
    let name = |check: &SingularCheck| &model.controls[check.control].symbol;
    let singular = evidence.singular.iter().map(|check| {
        (
            text!("Distance of {} from its derived singular control", name(check)),
            Some(check.deviation),
        )
    });
    document.table(sizes([text!("Check"), text!("Size")], checks.into_iter().chain(singular)));
    for check in &evidence.singular {
        if check.legendre_clebsch {
            document.paragraph(text!(
                "The Legendre–Clebsch condition holds where {} is singular.",
                name(check)
            ));
        } else {
            document.warning(text!(
                "The Legendre–Clebsch condition fails where {} is singular.",
                name(check)
            ));
        }
    }
    document.paragraph(caveat(evidence.stop));
    if let Some(second) = &evidence.agreement {
        agreement(document, solution, second);
    }
}

fn sizes(header: [Text; 2], rows: impl IntoIterator<Item = (Text, Option<f64>)>) -> Table {
    let mut table = Table::new(header).numeric([1]);
    for (label, size) in rows.into_iter().filter_map(|(label, size)| Some((label, size?))) {
        table.row([label, Math::rounded(size, 2).into()]);
    }
    table
}

fn caveat(stop: Stop) -> Text {
    match stop {
        Stop::Flat => text!(
            "$J$ is very flat here: its value is accurate, but other controls near these do almost as well."
        ),
        Stop::RelativeTest => Text::join(
            [
                text!("The textbook's test does not bound the error in $J$."),
                text!("Solve without `--textbook` to see it.").tip(),
            ],
            " ",
        ),
        Stop::Steps => text!(
            "No exact switching times were found, so the controls that enter linearly are given as steps. $J$ is close to its optimum all the same."
        ),
        Stop::Sensitive => text!(
            "This model magnifies small errors, so integrating it from the start under these controls strays from the path. Each interval was checked by itself instead."
        ),
        Stop::Rounded => text!(
            "The optimum rests on a kink of `min`, `max` or `abs`, which had to be rounded. $J$ is that of the model itself under these controls, and is less accurate than usual."
        ),
        _ => Text::default(),
    }
}

fn agreement(document: &mut Document, solution: &Solution, second: &Agreement) {
    let (objective, gap) =
        (Math::rounded(second.objective, 9), (second.objective - solution.objective).abs());
    document.subheading(text!("A second solution")).paragraph(match (solution.method, second.method) {
        (Method::Direct, Method::Direct) => text!(
            "The sweep does not solve this problem. At a hundredth of the tolerance, the direct method gives $J = {}$.",
            objective
        ),
        (_, Method::Direct) => text!("The direct method gives $J = {}$.", objective),
        _ => text!("The sweep gives $J = {}$.", objective),
    });
    let gaps = [
        (text!("$J$"), gap),
        (text!("Controls, root mean square relative to their size"), second.controls),
        (text!("States, likewise"), second.states),
        (text!("Costates, likewise"), second.costates),
    ];
    document.table(sizes(
        [text!("Difference in"), text!("Size")],
        gaps.map(|(label, gap)| (label, Some(gap))),
    ));
    let error = 100.0 * solution.evidence.objective_error.unwrap_or(0.0);
    if gap > error.max(DISAGREEMENT * solution.objective.abs()) && second.controls > 0.01 {
        let differ = text!("The two solutions differ: they may be different local optima.");
        document.warning(Text::join([differ, text!("Choose one with `--method`.").tip()], " "));
    }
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
        _ if evidence.global => text!("The problem is convex, so this is a global optimum."),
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

pub(super) fn method_name(method: Method) -> &'static str {
    if method == Method::Direct { "direct" } else { "sweep" }
}

pub(super) fn json(model: &Model, evidence: &Evidence) -> Value {
    let singular = |check: &SingularCheck| {
        let control = model.controls[check.control].symbol.name();
        json!({ "control": control, "deviation": check.deviation, "legendre_clebsch": check.legendre_clebsch })
    };
    let second = |second: Agreement| {
        let Agreement { objective, controls, states, costates, .. } = second;
        let method = method_name(second.method);
        json!({ "method": method, "objective": objective, "controls": controls, "states": states, "costates": costates })
    };
    json!({
        "stop": match evidence.stop {
            Stop::Flat => "flat",
            Stop::RelativeTest => "relative-test",
            Stop::Steps => "steps",
            Stop::Sensitive => "sensitive",
            Stop::Rounded => "rounded",
            _ => "converged",
        },
        "optimum": if evidence.global { "global" } else { "local" },
        "objective_error": evidence.objective_error,
        "stationarity": evidence.stationarity,
        "hamiltonian_drift": evidence.hamiltonian_drift,
        "final_residual": evidence.final_residual,
        "constraint_residual": evidence.constraint_residual,
        "free_time_residual": evidence.free_time_residual,
        "replayed_objective": evidence.replayed_objective,
        "singular": evidence.singular.iter().map(singular).collect::<Value>(),
        "verification": evidence.agreement.map(second),
        "iterations": evidence.iterations,
        "steps": evidence.steps,
        "grids": evidence.grids,
        "starts": evidence.starts,
        "other_optima": evidence.other_optima,
    })
}
