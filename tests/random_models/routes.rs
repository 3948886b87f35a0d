//! Pairs of independent routes to one result.

use costate_algebra::Symbol;
use costate_model::Model;
use serde_json::Value;

use super::{Finding, Trial};

pub const ALL: [fn(&Trial) -> Finding; 7] =
    [derivation, equilibria, threshold, integrators, optima, structure, files];

fn number(value: &Value) -> f64 {
    value.as_f64().unwrap_or(f64::NAN)
}

fn list(value: &Value) -> &[Value] {
    value.as_array().map_or(&[], Vec::as_slice)
}

fn last(series: &Value) -> f64 {
    list(series).last().map_or(f64::NAN, number)
}

fn holds(claim: bool, what: impl FnOnce() -> String) -> Finding {
    if claim { Ok(()) } else { Err(what()) }
}

fn agree(what: &str, a: f64, b: f64, relative: f64, absolute: f64) -> Finding {
    holds((a - b).abs() <= relative * b.abs() + absolute, || format!("{what}: {a} against {b}"))
}

/// `check` confirms what `derive` prints.
fn derivation(trial: &Trial) -> Finding {
    let file = trial.scratch.path("derivation.tex");
    trial.run(&format!("derive MODEL -o {file}"))?;
    let review = trial.answer(&format!("check MODEL {file}"))?;
    holds(list(&review["claims"]).len() > 3, || format!("too few claims: {review}"))
}

/// The rates vanish at each equilibrium, and `routh` finds the side of its eigenvalues.
fn equilibria(trial: &Trial) -> Finding {
    let model =
        Model::load(std::path::Path::new(&trial.path)).map_err(|error| error.to_string())?;
    let values = model.values();
    for at in list(&trial.answer("stability MODEL")?["equilibria"]) {
        let point = |state: &Symbol| number(&at["point"][state.name()]);
        for state in &model.states {
            let rate = values.apply(&state.rate).evaluate(point);
            agree(
                &format!("the rate of {} at {}", state.symbol, at["point"]),
                rate,
                0.0,
                0.0,
                1e-9 * trial.draft.size,
            )?;
        }
        let is_clear = |root: &Value| number(&root[0]).abs() > 1e-7;
        if list(&at["eigenvalues"]).iter().all(is_clear) && at["characteristic"].is_array() {
            let terms = list(&at["characteristic"])
                .iter()
                .rev()
                .enumerate()
                .map(|(k, a)| format!("({a})*s^{k}"));
            let routh = trial.answer(&format!("routh {}", terms.collect::<Vec<_>>().join("+")))?;
            holds(routh["verdict"] == at["verdict"], || {
                format!("routh says {} at {}", routh["verdict"], at["point"])
            })?;
        }
    }
    Ok(())
}

/// R0 decides the disease-free state, its index is its slope, and it is 1 at a bifurcation.
fn threshold(trial: &Trial) -> Finding {
    let (analysis, beta) = (trial.answer("stability MODEL")?, trial.draft.value("beta"));
    if analysis["r0"].is_null() {
        let reason = trial.scratch.read("stderr");
        return holds(reason.contains("never removed"), || format!("there is no R0: {reason}"));
    }
    let (r0, free) = (number(&analysis["r0"]["value"]), &analysis["equilibria"][0]);
    holds(r0 > 0.0 && free["kind"] == "disease-free", || {
        format!("R0 is {r0}, and the first equilibrium {}", free["kind"])
    })?;
    holds((r0 > 1.0) == (free["verdict"] == "unstable"), || {
        format!("R0 is {r0}, yet {}", free["verdict"])
    })?;
    let r0_between = |low: f64, high: f64| -> Finding<[f64; 2]> {
        let scan =
            trial.answer(&format!("scan MODEL --vary beta={low:e}:{high:e}:2 --measure r0"))?;
        Ok([0, 1].map(|row| number(&scan["rows"][row]["r0"])))
    };
    let [here, near] = r0_between(beta, beta * (1.0 + 1e-6))?;
    agree("R0 from scan", here, r0, 1e-9, 0.0)?;
    let index = number(&trial.answer("sensitivity MODEL")?["indices"]["beta"]["value"]);
    agree("the index of beta", index, (near / here - 1.0) / 1e-6, 0.0, 1e-4)?;
    let Some(diagram) = trial.json("bifurcation MODEL --vary beta=0.01:4")? else { return Ok(()) };
    let directed = list(&diagram["points"]).iter().filter(|point| point["direction"].is_string());
    let crossings: Vec<f64> = directed.map(|point| number(&point["parameter"])).collect();
    for &value in &crossings {
        agree("R0 at a bifurcation", r0_between(value, 2.0 * value)?[0], 1.0, 1e-5, 0.0)?;
    }
    let [low, high] = r0_between(0.01, 4.0)?;
    let may_miss = low > 1.0 || high < 1.0 || analysis["complete"] != true;
    holds(may_miss || !crossings.is_empty(), || {
        format!("no bifurcation while R0 goes from {low} to {high}")
    })
}

/// The adaptive method ends where classical Runge-Kutta does.
fn integrators(trial: &Trial) -> Finding {
    let (adaptive, fixed) = (
        trial.answer("simulate MODEL --points 2")?,
        trial.answer("simulate MODEL --step 0.01 --points 2")?,
    );
    let mut states = adaptive["states"].as_object().into_iter().flatten();
    states.try_for_each(|(name, series)| {
        agree(name, last(series), last(&fixed["states"][name]), 1e-5, 1e-8 * trial.draft.size)
    })
}

/// The sweep, the direct method and `compare` find one optimum, which beats doing nothing.
fn optima(trial: &Trial) -> Finding {
    let Some(best) = trial.json("solve MODEL")? else { return Ok(()) };
    if best["method"] != "sweep" {
        println!("the sweep gave up: {}", trial.scratch.read("stderr").trim_end());
    }
    let (cost, baseline) = (number(&best["objective"]), number(&best["baseline_objective"]));
    holds(cost <= baseline * (1.0 + 1e-6), || {
        format!("the optimum {cost} is above the baseline {baseline}")
    })?;
    if let Some(direct) = trial.json("solve MODEL --method direct")? {
        agree("the direct method's cost", number(&direct["objective"]), cost, 1e-3, 0.0)?;
    }
    let Some(comparison) = trial.json("compare MODEL")? else { return Ok(()) };
    let costs =
        || list(&comparison["strategies"]).iter().map(|strategy| number(&strategy["objective"]));
    agree("the best strategy", costs().fold(f64::NAN, f64::min), cost, 1e-3, 0.0)?;
    agree("the worst strategy", costs().fold(f64::NAN, f64::max), baseline, 1e-3, 0.0)
}

/// Reached and unreached modes make up the states, and the unclamped loop follows its design.
fn structure(trial: &Trial) -> Finding {
    let ranks = trial.answer("controllability MODEL")?;
    for test in [&ranks, &ranks["observability"]] {
        for at in list(&test["equilibria"]) {
            let left_out: usize =
                list(&at["modes"]).iter().map(|mode| list(&mode["eigenvalues"]).len()).sum();
            let (rank, size) = (number(&at["rank"]), list(&ranks["a"]).len());
            let fits =
                rank <= number(&test["generic_rank"]) && rank + left_out as f64 == size as f64;
            holds(fits, || format!("the rank does not fit its modes: {at}"))?;
        }
    }
    trial.run("feedback MODEL --input u1 --poles=-1")?;
    let (start, reference) = (0.01 * trial.draft.size, 0.005 * trial.draft.size);
    let line = format!(
        "feedback MODEL --input u1 --poles=-0.1 --reference {reference} --unclamped --points 2"
    );
    let Some(design) = trial.json(&line)? else { return Ok(()) };
    let designed = reference + (start - reference) * (-3.0f64).exp();
    agree("the closed loop", last(&design["closed_loop"]["outputs"]["ill"]), designed, 1e-5, 0.0)
}

/// The commands that write files write something.
fn files(trial: &Trial) -> Finding {
    for (line, name) in [("report MODEL", "report.html"), ("export MODEL --to python", "sweep.py")]
    {
        if trial.run(&format!("{line} -o {}", trial.scratch.path(name)))?.is_some() {
            holds(trial.scratch.read(name).len() > 1000, || {
                format!("`{line}` wrote next to nothing")
            })?;
        }
    }
    Ok(())
}
