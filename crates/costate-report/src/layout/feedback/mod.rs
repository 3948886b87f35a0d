//! Input-output linearisation: the law, the normal form, the zero dynamics and the closed loop.

mod closed_loop;
mod json;
mod zero_dynamics;

use costate_algebra::{Expr, Symbol};
use costate_model::Model;
use costate_symbolic::readable::Names;
use costate_symbolic::structure::{Channel, Coordinate, Design};

pub use closed_loop::{Loop, figure};
pub use json::json;

use super::model::{Extent, definitions_in};
use crate::{Document, Math, Text, math, text};

/// The design, and the closed loop if poles were placed.
pub fn document(model: &Model, design: &Design, closed: Option<Loop>, extent: Extent) -> Document {
    let (mut document, page) = (Document::about(model), Page::new(model, design, extent));
    for warning in warnings(design, closed) {
        document.warning(warning);
    }
    page.lie_derivatives(document.heading(text!("Lie derivatives")));
    page.law(document.heading(text!("Linearising law")));
    page.normal_form(document.heading(text!("Normal form")));
    page.zero_dynamics(document.heading(text!("Zero dynamics")));
    if let Some(closed) = closed {
        page.closed_loop(document.heading(text!("Closed loop")), closed);
    }
    document
}

/// What the reader must not miss.
pub fn warnings(design: &Design, closed: Option<Loop>) -> Vec<Text> {
    let determinant = &design.linearisation.determinant;
    let mut found = Vec::new();
    if design.is_singular_at_values {
        found.push(text!(
            "At the model's values {} is zero in every state, so the law cannot be applied.",
            determinant
        ));
    } else if design.is_singular_at_target() == Some(true) {
        found.push(text!(
            "The law is singular on the target itself: it divides by {}, which is zero there. The input that it asks for may grow without bound as the output nears its reference.",
            if determinant.has_minus_sign() { -determinant } else { determinant.clone() }
        ));
    }
    let mut poles = closed.iter().flat_map(|closed| closed.placement.poles.iter().flatten());
    if poles.any(|(re, _)| !re.is_negative()) {
        found.push(text!(
            "A pole does not lie to the left of the imaginary axis, so the error will not die out."
        ));
    }
    found
}

/// What each section is written from.
struct Page<'a> {
    model: &'a Model,
    design: &'a Design,
    extent: Extent,
    names: Names,
}

impl<'a> Page<'a> {
    fn new(model: &'a Model, design: &'a Design, extent: Extent) -> Self {
        Self { model, design, extent, names: Names::of(model) }
    }

    fn channels(&self) -> &'a [Channel] {
        &self.design.linearisation.channels
    }

    /// A letter, with the number of its output or input if there are several.
    fn indexed(&self, letter: &str, place: usize) -> Math {
        let number =
            if self.channels().len() == 1 { String::new() } else { (place + 1).to_string() };
        Math::name(&format!("{letter}{number}"))
    }

    /// The name of an output's value.
    fn output(&self, place: usize) -> Math {
        let free = ["y", "Y", "o"]
            .into_iter()
            .find(|y| self.names.is_free(y) && self.names.unused_stem(&[y, ""]) == *y);
        self.indexed(free.unwrap_or("y"), place)
    }

    /// L_fᵏ h.
    fn along_drift(&self, place: usize, order: usize) -> Math {
        let h = self.indexed("h", place);
        match order {
            0 => h,
            1 => math!("L_f {}", h),
            _ => math!("L_f^{} {}", Expr::integer(order as i64), h),
        }
    }

    /// L_g L_fᵏ h.
    fn along_input(&self, input: usize, place: usize, order: usize) -> Math {
        math!("L_{} {}", self.indexed("g", input), self.along_drift(place, order))
    }

    fn lie_derivatives(&self, document: &mut Document) {
        let plant = &self.design.linearisation.plant;
        let forced = plant
            .inputs
            .iter()
            .enumerate()
            .map(|(j, input)| math!("{} {}", self.indexed("g", j), input));
        let split = forced.fold(math!("f"), |sum, term| math!("{} + {}", sum, term));
        let held = plant
            .held
            .iter()
            .take(self.extent.shown(plant.held.len()))
            .map(|(u, value)| math!("{} = {}", u, value));
        let held = (!plant.held.is_empty())
            .then(|| text!("The other controls stay at their baselines: {}.", Text::and(held)));
        let form = text!(
            "The equations are $x' = {}$, where the components that the input enters are",
            split
        );
        document.paragraph(Text::join(held.into_iter().chain([form]), " "));
        let entered = plant.fields.iter().enumerate().flat_map(|(j, field)| {
            let parts = plant.states.iter().zip(field).filter(|(_, gain)| !gain.is_zero());
            parts.map(move |(state, gain)| math!("{}({}) = {}", self.indexed("g", j), state, gain))
        });
        let entered: Vec<Math> = entered.collect();
        self.extent.equations(document, entered.len(), |i| entered[i].clone());
        for (place, channel) in self.channels().iter().enumerate() {
            self.channel(document, place, channel);
        }
        let used = self
            .channels()
            .iter()
            .flat_map(|channel| channel.derivatives.iter().chain(&channel.gains));
        document
            .abbreviations(&definitions_in(self.model, used.chain(plant.fields.iter().flatten())));
    }

    fn channel(&self, document: &mut Document, place: usize, channel: &Channel) {
        let (degree, name) = (channel.relative_degree(), Text::code(&channel.name));
        if degree == 0 {
            document.paragraph(text!(
                "The output {} holds an input itself, so its relative degree is 0:",
                name
            ));
            document.equation(math!("{} = {}", self.output(place), &channel.output));
            return;
        }
        document.paragraph(text!(
            "The output {} has the relative degree ${} = {}$:",
            name,
            self.indexed("r", place),
            Expr::integer(degree as i64)
        ));
        let mut lines = vec![math!(
            "{} = {} = {}",
            self.output(place),
            self.indexed("h", place),
            &channel.derivatives[0]
        )];
        for order in 0..degree {
            lines.push(math!(
                "{} = {}",
                self.along_drift(place, order + 1),
                &channel.derivatives[order + 1]
            ));
            for (input, gain) in channel.gains.iter().enumerate() {
                let value = if order + 1 == degree { gain.clone() } else { Expr::zero() };
                lines.push(math!("{} = {}", self.along_input(input, place, order), value));
            }
        }
        document.equations(lines);
    }

    /// y′ to y‴, and then dᵏy/dtᵏ.
    fn derivative(&self, base: Math, order: usize) -> Math {
        let power = Expr::integer(order as i64);
        match order {
            0..=3 => (0..order).fold(base, |base, _| math!("{}'", base)),
            _ => Math::fraction(
                math!("d^{} {}", &power, base),
                math!("d {}^{}", &self.model.time.symbol, &power),
            ),
        }
    }

    fn law(&self, document: &mut Document) {
        let (linearisation, channels) = (&self.design.linearisation, self.channels());
        let linear = channels.iter().enumerate().map(|(place, channel)| {
            math!(
                "{} = {}",
                self.derivative(self.output(place), channel.relative_degree()),
                &channel.new_input
            )
        });
        let linear = Text::and(linear);
        let laws = linearisation.plant.inputs.iter().zip(&linearisation.laws);
        let laws = laws.map(|(input, law)| math!("{} = {}", input, law));
        match channels {
            [only] if only.relative_degree() > 0 => {
                let degree = only.relative_degree();
                let rule = math!(
                    "({} - {})/({})",
                    &only.new_input,
                    self.along_drift(0, degree),
                    self.along_input(0, 0, degree - 1)
                );
                document.paragraph(text!(
                    "The law ${} = {}$ gives {}:",
                    &linearisation.plant.inputs[0],
                    rule,
                    linear
                ));
            }
            [_] => _ = document.paragraph(text!("This law gives {}:", linear)),
            _ => {
                let degrees =
                    channels.iter().map(|channel| Expr::integer(channel.relative_degree() as i64));
                let name: Symbol = self.names.clone().capital("D");
                let rows: Vec<Vec<Expr>> =
                    channels.iter().map(|channel| channel.gains.clone()).collect();
                document.paragraph(text!(
                    "The vector relative degree is {}, and the decoupling matrix is",
                    Math::tuple(degrees)
                ));
                document.matrix((&name).into(), name.name(), &rows).equation(math!(
                    "\\det {} = {}",
                    &name,
                    &linearisation.determinant
                ));
                document.paragraph(text!("The joint law gives {}:", linear));
            }
        }
        document.equations(laws);
        let zeros =
            linearisation.singular_where.iter().map(|factor| Text::from(math!("{} = 0", factor)));
        document.paragraph(match zeros.reduce(|a, b| text!("{} or {}", a, b)) {
            Some(zeros) => {
                text!("The relative degree fails, and the law is singular, where {}.", zeros)
            }
            None => text!("The relative degree holds wherever the equations are defined."),
        });
    }

    fn normal_form(&self, document: &mut Document) {
        let form = &self.design.normal_form;
        let all: Vec<&Coordinate> = form.external.iter().chain(&form.internal).collect();
        document.paragraph(text!("In the coordinates"));
        self.extent
            .equations(document, all.len(), |i| math!("{} = {}", &all[i].name, &all[i].value));
        document.paragraph(match form.states.is_empty() && !form.internal.is_empty() {
            true => text!("which could not be solved for the states, the model under the law is"),
            false => text!("the model under the law is"),
        });
        self.extent
            .equations(document, all.len(), |i| math!("{}' = {}", &all[i].name, &all[i].rate));
        let definitions = definitions_in(self.model, all.iter().map(|c| &c.rate));
        let bodies = definitions.iter().map(|(_, body)| body);
        let used: Vec<Symbol> =
            all.iter().map(|c| &c.rate).chain(bodies).flat_map(Expr::symbols).collect();
        let states = form
            .states
            .iter()
            .filter(|(state, _)| used.contains(state))
            .map(|(state, value)| (state, value));
        let lines: Vec<Math> = definitions
            .iter()
            .chain(states)
            .map(|(name, value)| math!("{} = {}", name, value))
            .collect();
        if !lines.is_empty() {
            self.extent
                .equations(document.paragraph(text!("where")), lines.len(), |i| lines[i].clone());
        }
        let entered: Vec<&Symbol> =
            form.internal.iter().filter(|c| c.is_entered).map(|c| &c.name).collect();
        document.paragraph(match (form.internal.is_empty(), entered.is_empty()) {
            (true, _) => text!("The relative degree equals the number of states, so the whole model is linearised."),
            (_, true) => text!("No input enters the internal coordinates."),
            _ => text!("No further coordinate was found that the input does not enter, so the new input appears in the rate of {}.", Text::and(entered)),
        });
    }
}
