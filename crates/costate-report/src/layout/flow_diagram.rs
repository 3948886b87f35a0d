//! The compartment diagram of a model.

use costate_model::Model;
use costate_symbolic::compartments::arrows;
use costate_symbolic::readable::Names;

use crate::plot::{Diagram, Figure};
use crate::{Text, math, text};

/// More boxes than this cannot be read on a page.
const MOST_STATES: usize = 20;
/// A rate with more characters than this gets a name, and is written out in the caption.
const LONGEST_LABEL: usize = 17;

/// Boxes for the states, the infected ones shaded, and an arrow for each flow. `None` for a model
/// too large to draw.
pub fn figure(model: &Model) -> Option<Figure> {
    if model.states.len() > MOST_STATES {
        return None;
    }
    let infected = model.epidemic.as_ref().map_or(&[][..], |epidemic| &epidemic.infected);
    let boxes = model
        .states
        .iter()
        .enumerate()
        .map(|(index, x)| ((&x.symbol).into(), infected.contains(&index)));
    let mut names = Names::of(model);
    let stem = names.unused_stem(&["phi", "Phi", "w", "z"]);
    let mut named = Vec::new();
    let arrows = arrows(model).into_iter().map(|arrow| {
        let mut label = Text::from(&arrow.rate);
        if label.to_plain().chars().filter(|&c| c != '_').count() > LONGEST_LABEL {
            let name = names.numbered(stem);
            named.push(math!("{} = {}", &name, &arrow.rate));
            label = name.into();
        }
        (arrow.from, arrow.to, label)
    });
    let diagram = Diagram { boxes: boxes.collect(), arrows: arrows.collect() };
    let mut caption = vec![text!("The flows between the compartments, read off the equations.")];
    caption.extend((!infected.is_empty()).then(|| text!("Infected compartments are shaded.")));
    caption.extend((!named.is_empty()).then(|| text!("Here {}.", Text::and(named))));
    Some(Figure::of_diagram(model, Text::join(caption, " "), diagram))
}
