//! `costate time`, which `bench/peers` uses to time work without start-up and compilation.

use std::time::{Duration, Instant};

use costate_numeric::{Inputs, SolveOptions, Solver, Sweep};
use costate_report::json::{self, json};

use crate::cli::{Context, ModelFlags, Outcome};

const RUNS: usize = 200;
const PATIENCE: Duration = Duration::from_secs(1);

#[derive(clap::Args)]
#[command(after_help = "Example:\n  costate time pass specs/zika.toml")]
pub struct Command {
    #[arg(value_enum)]
    work: Work,

    #[command(flatten)]
    model: ModelFlags,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Work {
    /// A forward and a backward pass of 1000 steps, with each control half way between its bounds
    Pass,
    /// A whole solution
    Solve,
}

impl Command {
    pub fn run(self, context: &mut Context) -> Outcome {
        let model = context.load(&self.model)?;
        let inputs = Inputs::of(&model)?;
        let result = match self.work {
            Work::Pass => {
                let middle: Vec<f64> =
                    inputs.lower.iter().zip(&inputs.upper).map(|(a, b)| (a + b) / 2.0).collect();
                let (seconds, (objective, slope)) =
                    fastest(Sweep::new(&model)?.passes(&inputs, &middle, 1000));
                json!({ "seconds": seconds, "objective": objective, "slope": slope })
            }
            Work::Solve => {
                let solver = Solver::new(&model)?;
                let (seconds, solution) =
                    fastest(|| solver.solve(&inputs, &SolveOptions::default()));
                json!({ "seconds": seconds, "objective": solution?.objective })
            }
        };
        context.print(&json::to_text(&result))
    }
}

/// The least time of several runs, and what the last gave.
fn fastest<T>(mut work: impl FnMut() -> T) -> (f64, T) {
    let (began, mut least, mut runs) = (Instant::now(), f64::INFINITY, 0);
    loop {
        let start = Instant::now();
        let result = work();
        (least, runs) = (least.min(start.elapsed().as_secs_f64()), runs + 1);
        if runs == RUNS || began.elapsed() > PATIENCE {
            return (least, result);
        }
    }
}
