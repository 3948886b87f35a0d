//! Backward differentiation formulas for stiff models, from `diffsol`, with the exact Jacobian.

use std::cell::RefCell;

use diffsol::{
    NalgebraLU, NalgebraMat, OdeBuilder, OdeSolverMethod, OdeSolverStopReason, VectorCommon,
};

use super::integrator::{Controls, Integrator};
use crate::Failure;
use crate::recorder::Recorder;

impl Integrator<'_> {
    /// Advances `point` to the end of the span.
    pub(super) fn backward_differences(
        &mut self,
        point: &mut [f64],
        [start, end]: [f64; 2],
        controls: Controls<'_>,
        mut recorder: Option<&mut Recorder>,
    ) -> Result<(), Failure> {
        let (states, tolerance) = (self.simulator.names.len(), self.tolerance.max(1e-12));
        let largest = self.peaks[..states].iter().copied().fold(1e-100, f64::max);
        let floors = self.peaks.iter().map(|peak| 1e-6 * tolerance * peak.max(1e-6 * largest));
        let given = vec![0.0; self.simulator.controls];
        let tangent = RefCell::new((self.simulator.tangent().bind(&self.parameters), given));
        let builder =
            OdeBuilder::<NalgebraMat<f64>>::new().t0(start).h0(self.step.min(end - start));
        let builder = builder.rtol(tolerance).atol(floors.collect::<Vec<_>>());
        let (initial, this) = (point.to_vec(), RefCell::new(self));
        let breakdown = |time: f64, point: &[f64]| {
            let (mut this, mut rates) = (this.borrow_mut(), point.to_vec());
            this.field.rates(time, point, controls, &mut rates);
            Failure::NoAnswer(this.breakdown(time, point, &rates))
        };
        let mut problem = builder
            .rhs_implicit(
                |point, _, time, rates| this.borrow_mut().field.rates(time, point, controls, rates),
                |point, _, time, direction, change| {
                    let (tangent, given) = &mut *tangent.borrow_mut();
                    controls(time, given);
                    tangent.run([&[time], point, given, direction], [change]);
                    // Newton's method needs only a rough Jacobian, but a finite one.
                    change
                        .iter_mut()
                        .filter(|slope| !slope.is_finite())
                        .for_each(|slope| *slope = 0.0);
                },
            )
            .init(|_, _, point| point.copy_from_slice(&initial), initial.len())
            .build()
            .map_err(|_| breakdown(start, point))?;
        problem.ode_options.max_number_timesteps = usize::MAX;
        problem.ode_options.max_nonlinear_solver_failures = 50;
        let mut solver = problem.bdf::<NalgebraLU<f64>>().map_err(|_| breakdown(start, point))?;
        if solver.set_stop_time(end).is_err() {
            // The span is within rounding of empty.
            return Ok(());
        }
        let (mut from, mut between) = (start, solver.state().y.clone());
        while from < end {
            let stop = solver.step().map_err(|_| breakdown(from, point))?;
            let reached = solver.state().t;
            let to = if matches!(stop, OdeSolverStopReason::TstopReached) { end } else { reached };
            if !solver.state().y.inner().as_slice().iter().all(|value| value.is_finite()) {
                return Err(breakdown(from, point));
            }
            point.copy_from_slice(solver.state().y.inner().as_slice());
            if let Some(recorder) = &mut recorder {
                recorder.step(from, to, &mut |time, row| {
                    let inside =
                        time < reached && solver.interpolate_inplace(time, &mut between).is_ok();
                    let known = if inside { between.inner().as_slice() } else { &*point };
                    row[..states].copy_from_slice(&known[..states]);
                    this.borrow_mut().field.complete(time, controls, row);
                });
            }
            let mut this = this.borrow_mut();
            this.peaks
                .iter_mut()
                .zip(&*point)
                .for_each(|(peak, value)| *peak = peak.max(value.abs()));
            this.count_step(to)?;
            from = to;
        }
        Ok(())
    }
}
