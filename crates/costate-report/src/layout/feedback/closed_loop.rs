//! The placed poles, and the simulated closed loop.

use costate_algebra::Expr;
use costate_model::Model;
use costate_numeric::ClosedLoop;
use costate_symbolic::structure::{Design, Placement};

use super::Page;
use crate::layout::model::{Extent, axis_label, time_label};
use crate::layout::path::{brief, last, state_panels};
use crate::layout::routh::root;
use crate::plot::{Figure, Panel, Pen};
use crate::{Document, Math, Table, Text, Tone, math, text};

/// Placed poles, and their simulation if it succeeded.
#[derive(Clone, Copy)]
pub struct Loop<'a> {
    /// The poles and the laws that place them.
    pub placement: &'a Placement,
    /// The simulation.
    pub run: Option<&'a ClosedLoop>,
}

/// The outputs, the inputs and the states, with and without feedback.
pub fn figure(model: &Model, design: &Design, run: &ClosedLoop, extent: Extent) -> Figure {
    let page = Page::new(model, design, extent);
    let mut panels = Vec::new();
    for (place, designed) in run.designed.iter().enumerate() {
        let mut panel = page.output_panel(run, place);
        panel.line(designed.iter().copied(), Pen::nth(2), text!("designed response"));
        panels.push(panel);
    }
    panels.extend(page.input_panels(run));
    let open =
        run.open.as_ref().map(|open| (&open.path, Pen::reference(), text!("without feedback")));
    let paths: Vec<_> =
        open.into_iter().chain([(&run.closed.path, Pen::nth(0), text!("with feedback"))]).collect();

    let states = state_panels(model, &paths, extent).into_iter().enumerate();
    panels.extend(states.filter(|(place, _)| !page.is_output(*place)).map(|(_, panel)| panel));
    Figure::new(model, text!("The closed loop, and the model without feedback."), panels)
}

impl Page<'_> {
    fn is_output(&self, state: usize) -> bool {
        self.channels()
            .iter()
            .any(|channel| channel.output.as_symbol() == Some(&self.model.states[state].symbol))
    }

    fn output_panel(&self, run: &ClosedLoop, place: usize) -> Panel {
        let channel = &self.channels()[place];
        let label = channel
            .output
            .as_symbol()
            .map_or_else(|| self.output(place).into(), |state| axis_label(self.model, state));
        let mut panel = Panel::new(time_label(self.model), label);

        if let Some(open) = &run.open {
            panel.curve(
                &open.path.times,
                &open.outputs[place],
                Pen::reference(),
                text!("without feedback"),
            );
        }
        panel.curve(
            &run.closed.path.times,
            &run.closed.outputs[place],
            Pen::nth(0),
            text!("with feedback"),
        );

        panel
    }

    fn input_panels(&self, run: &ClosedLoop) -> Vec<Panel> {
        let inputs = &self.design.linearisation.plant.inputs;
        let controls = self
            .model
            .controls
            .iter()
            .enumerate()
            .filter(|(_, control)| inputs.contains(&control.symbol));
        let panel = |(place, control): (usize, &costate_model::Control)| {
            let mut panel = Panel::new(time_label(self.model), (&control.symbol).into());
            panel.title(control.about.as_ref().map(Text::from).unwrap_or_default());
            for clamp in run.clamps.iter().filter(|clamp| clamp.control == place) {
                panel.band(clamp.from, clamp.to, Pen::nth(1), text!("clamped"));
            }
            panel.curve(
                &run.closed.path.times,
                &run.closed.path.controls[place],
                Pen::nth(0),
                text!("with feedback"),
            );
            panel
        };
        controls.map(panel).collect()
    }

    pub(super) fn closed_loop(&self, document: &mut Document, Loop { placement, run }: Loop) {
        for (place, channel) in self.channels().iter().enumerate() {
            let shown = placement.poles[place].iter().filter(|(_, im)| !im.is_negative());
            let poles: Vec<Math> = shown.map(|(re, im)| root(re.to_f64(), im.to_f64())).collect();
            if !poles.is_empty() {
                let equation = self.error_equation(place, placement);
                document.paragraph(text!(
                    "With poles at {}, the output is to obey {}. That takes",
                    Math::list(poles),
                    equation
                ));
            }
            document.equation(math!("{} = {}", &channel.new_input, &placement.new_inputs[place]));
        }
        let Some(run) = run else { return };
        self.clamps(document, run);
        let end = last(&run.closed.path.times);
        let heads = [
            text!("At $t = {}$", end),
            text!("With feedback"),
            text!("Designed"),
            text!("Without feedback"),
        ];
        let mut table = Table::new(heads).numeric(1..=3);
        for (place, designed) in run.designed.iter().enumerate() {
            let open = run.open.as_ref().map(|open| brief(last(&open.outputs[place])));
            let designed = designed.last().map(|&(_, value)| brief(value));
            let state = self.channels()[place].output.as_symbol();
            table.row([
                state.map_or_else(|| self.output(place).into(), Text::from),
                brief(last(&run.closed.outputs[place])),
                designed.unwrap_or_default(),
                open.unwrap_or_default(),
            ]);
        }
        let states = &self.model.states;
        let shown = states.iter().enumerate().take(self.extent.shown(states.len()));
        for (place, state) in shown.filter(|(place, _)| !self.is_output(*place)) {
            let open = run.open.as_ref().map(|open| brief(last(&open.path.states[place])));
            table.row([
                (&state.symbol).into(),
                brief(last(&run.closed.path.states[place])),
                Text::default(),
                open.unwrap_or_default(),
            ]);
        }
        self.extent.note_the_rest(document.table(table), states.len());
        if run.open.is_none() {
            document.paragraph(text!("Without feedback the solution does not last until the end."));
        }
        for place in 0..self.channels().len() {
            document.sketch(self.output_panel(run, place));
        }
        document.figure(figure(self.model, self.design, run, self.extent));
    }

    /// y″ + c₁ y′ + c₀ y = c₀ y_ref.
    fn error_equation(&self, place: usize, placement: &Placement) -> Math {
        let coefficients = &placement.coefficients[place];
        let top = self.derivative(self.output(place), coefficients.len());
        let add = |sum: Math, (order, value): (usize, &Expr)| {
            let (size, y) = (
                if value.has_minus_sign() { -value } else { value.clone() },
                self.derivative(self.output(place), order),
            );
            let term = if size.is_one() { y } else { math!("{} {}", size, y) };
            if value.has_minus_sign() {
                math!("{} - {}", sum, term)
            } else {
                math!("{} + {}", sum, term)
            }
        };
        let left = coefficients
            .iter()
            .enumerate()
            .rev()
            .filter(|(_, value)| !value.is_zero())
            .fold(top, add);
        math!("{} = {}", left, &coefficients[0] * &placement.references[place])
    }

    fn clamps(&self, document: &mut Document, run: &ClosedLoop) {
        if run.clamps.is_empty() {
            document.paragraph(
                text!("No input is clamped, so the linearisation holds throughout.")
                    .toned(Tone::Good),
            );
            return;
        }
        document.paragraph(text!(
            "At these times an input is clamped to a bound, and the linearisation does not hold."
        ));
        let mut table = Table::new([text!("Input"), text!("From"), text!("To"), text!("Held at")])
            .numeric(1..=3);
        for clamp in &run.clamps[..self.extent.shown(run.clamps.len())] {
            table.row([
                (&self.model.controls[clamp.control].symbol).into(),
                brief(clamp.from),
                brief(clamp.to),
                clamp.bound.into(),
            ]);
        }
        self.extent.note_the_rest(document.table(table), run.clamps.len());
    }
}
