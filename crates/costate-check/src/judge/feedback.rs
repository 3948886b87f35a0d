//! Input-output linearisation: Lie derivatives, the linearising law and the zero dynamics.

use std::rc::Rc;

use costate_algebra::{Expr, Symbol};
use costate_model::notation::{Bracket, Kind, Token};
use costate_model::{Model, Output};
use costate_symbolic::structure::{Linearisation, Plant};

use super::Judge;
use super::question::{Intent, Question};
use super::views::Place;
use crate::Topic;
use crate::facts::Facts;
use crate::formula::Formula;
use crate::read::{Sense, Side, differentiated, spelt, stem, tokens};
use crate::view::Setting;

/// The most outputs, and the most inputs, that are tried where the derivation names none.
const MOST: usize = 8;
const ZERO_DYNAMICS: [&str; 4] = ["zero dynamic", "zero-dynamic", "dinamika nol", "dinamik nol"];

/// Outputs, and the indices of the controls that steer them.
#[derive(Clone)]
pub(super) struct Loop {
    outputs: Vec<Expr>,
    inputs: Vec<usize>,
}

/// One letter of `L_g L_f^2 h`.
enum Along {
    Drift,
    /// With the input's subscript, if it has one.
    Input(String),
}

impl Judge<'_> {
    /// The model in which a control that is not an input stays a symbol.
    fn plant_model(&self) -> Model {
        let mut model = self.facts.model.clone();
        model
            .controls
            .iter_mut()
            .for_each(|control| control.baseline = Expr::from(&control.symbol));
        model
    }

    /// What the derivation, at statement `at`, defines a name as.
    fn own_output(&self, name: &str, at: usize) -> Option<Expr> {
        let symbol = self.derivation.vocabulary.find(name)?;
        let formula = self
            .read_known(&[Token::new(Kind::Name(symbol.clone()), self.statement(at).span)], at)?;
        Facts::holds_any(&formula.value, &self.facts.states).then_some(formula.value)
    }

    /// The outputs that may be meant: the derivation's own `y` or `h`, or the model's, or any state.
    fn outputs(&self, at: usize, subscript: &str) -> Vec<Expr> {
        let (facts, vocabulary) = (self.facts, &self.derivation.vocabulary);
        let own = |tag: &str| {
            let names = ["y", "h"].map(|letter| format!("{letter}{tag}"));
            let mut names = names.iter().filter(|name| {
                vocabulary.find(name).is_some_and(|name| vocabulary.is_abbreviation(name))
            });
            names.find_map(|name| self.own_output(name, at))
        };
        let choices: [Vec<Expr>; 4] = [
            Vec::from_iter(own(subscript)),
            (1..=MOST).map_while(|number| own(&number.to_string())).collect(),
            facts.model.outputs.iter().map(|output| output.expr.clone()).take(MOST).collect(),
            facts.states.iter().map(Expr::from).take(MOST).collect(),
        ];
        choices.into_iter().find(|outputs| !outputs.is_empty()).unwrap_or_default()
    }

    /// The loops that may be meant: each output with each input, then all outputs together.
    fn loops(&self, at: usize) -> Vec<Loop> {
        let (outputs, inputs) = (self.outputs(at, ""), 0..self.facts.controls.len().min(MOST));
        let single = outputs.iter().flat_map(|output| {
            inputs.clone().map(|input| Loop { outputs: vec![output.clone()], inputs: vec![input] })
        });
        let is_square = outputs.len() > 1 && outputs.len() == inputs.len();
        single
            .chain(
                is_square
                    .then(|| Loop { outputs: outputs.clone(), inputs: inputs.clone().collect() }),
            )
            .collect()
    }

    fn linearised(&self, model: &Model, chosen: &Loop) -> Option<Linearisation> {
        self.facts.spend(1000).ok()?;
        let outputs: Vec<Output> =
            chosen.outputs.iter().map(|output| Output::new("y", output.clone())).collect();
        Linearisation::new(model, &outputs, &chosen.inputs).ok()
    }

    /// `L_f h = …`, `L_g L_f^2 h = …`.
    pub(super) fn lie_derivative(&mut self, at: usize) -> Option<()> {
        let (facts, first) = (self.facts, &self.statement(at).sides[0]);
        let (letters, of) = lie_letters(&first.tokens)
            .filter(|_| first.tokens[0].word().is_some_and(|word| !self.is_model_name(word)))?;
        let outputs = match stem(&of) {
            ("h" | "y", subscript) if !self.is_model_name(&of) => self.outputs(at, &subscript),
            _ => vec![self.own_output(&of, at)?],
        };
        let (model, count) = (self.plant_model(), facts.controls.len().min(MOST));
        let choices =
            (0..count).map(|input| vec![input]).chain((count != 1).then(|| (0..count).collect()));
        let plants: Vec<Plant> =
            choices.filter_map(|inputs| Plant::new(&model, &inputs).ok()).collect();
        let along = |plant: &Plant, expr: Expr, letter: &Along| {
            let is_named = |tag: &str, place: usize| {
                let input = &plant.inputs[place];
                let number = facts
                    .controls
                    .iter()
                    .position(|control| control == input)
                    .map_or(0, |index| index + 1);
                tag.is_empty() || tag == number.to_string() || tag == input.name().replace('_', "")
            };
            let moved = match letter {
                Along::Drift => plant.along_drift(&expr),
                Along::Input(tag) => plant.along_input(
                    (0..plant.inputs.len()).find(|&place| is_named(tag, place))?,
                    &expr,
                ),
            };
            (moved.size() < 20_000).then_some(moved)
        };
        let derivative = |output: &Expr, plant: &Plant| {
            letters.iter().rev().try_fold(output.clone(), |expr, letter| along(plant, expr, letter))
        };
        let truths = outputs
            .iter()
            .flat_map(|output| plants.iter().rev().filter_map(|plant| derivative(output, plant)));
        let question = Question::any_of(truths.collect::<Vec<_>>()).at(vec![Place::Anywhere]);
        question.truths.first()?;
        self.chain(at, Topic::LieDerivative.of([]), &self.right(at), &question)
    }

    /// The names in a formula that stand for new inputs: `v`, `v_1`, or `w` or `ν` in their place.
    fn new_inputs(&self, formula: &Formula) -> Vec<Symbol> {
        let is_new = |name: &&Symbol| {
            let (letter, subscript) = stem(name.name());
            ["v", "w", "nu"].contains(&letter)
                && subscript.chars().all(|c| c.is_ascii_digit())
                && !self.is_model_name(name.name())
        };
        let is_optimal = Facts::holds_any(&formula.value, &self.facts.costates);
        formula.main().names().filter(is_new).filter(|_| !is_optimal).cloned().collect()
    }

    /// Whether a side is in terms of a new input, as in `y' = v`.
    pub(super) fn has_new_input(&self, at: usize, side: &Side) -> bool {
        let is_open = self.closed_loop.is_some() || side.tokens.len() == 1;
        is_open
            && self
                .read(&side.tokens, at)
                .is_ok_and(|formula| !self.new_inputs(&formula).is_empty())
    }

    /// `u = (v − L_f h)/(L_g h) = …`.
    pub(super) fn feedback_law(&mut self, at: usize) -> Option<()> {
        let (facts, head) = (
            self.facts,
            self.head(at)
                .filter(|head| head.power.is_none() && !self.derivation.mentions_costate(at))?,
        );
        let control = self.derivation.vocabulary.find(&head.name)?;
        let index = facts.controls.iter().position(|known| known == control)?;
        let sides: Vec<&Side> = self
            .right(at)
            .into_iter()
            .filter(|side| !self.derivation.is_generic(&side.tokens))
            .collect();
        let names = sides
            .iter()
            .filter_map(|side| self.read(&side.tokens, at).ok())
            .map(|f| self.new_inputs(&f))
            .find(|names| !names.is_empty())?;
        let read = |judge: &Self, side: &Side| {
            judge.read(&side.tokens, at).map(|formula| {
                names.iter().fold(formula, |f, name| f.with_meaning(name, &name.into()))
            })
        };
        let model = self.plant_model();
        let law = |chosen: Loop| self.law(&model, &chosen, index, &names).map(|law| (chosen, law));
        let laws: Vec<(Loop, Expr)> = self.loops(at).into_iter().filter_map(law).collect();
        let ask = |laws: &[(Loop, Expr)]| {
            Question::any_of(laws.iter().map(|(_, law)| law.clone())).at(vec![Place::Anywhere])
        };
        let last = read(self, sides.last()?).ok();
        let holds = |law: &&[(Loop, Expr)]| {
            last.as_ref()
                .and_then(|f| self.verdict(f, &ask(law).with_intent(Intent::Possible)))
                .is_some()
        };
        let chosen = laws.chunks(1).find(holds).map(|law| law[0].0.clone());
        let question = ask(laws.first().map(|_| &laws)?);
        self.closed_loop = chosen.or_else(|| laws.first().map(|(first, _)| first.clone()));
        self.steps(
            at,
            Topic::Feedback.of([control]),
            &sides,
            &|judge, side| match read(judge, side) {
                Ok(formula) => judge.verdict(&formula, &question),
                Err(error) => Some(crate::Verdict::Unreadable(error)),
            },
        )
    }

    /// A loop's law for one control, in the user's `names` for the new inputs.
    fn law(&self, model: &Model, chosen: &Loop, control: usize, names: &[Symbol]) -> Option<Expr> {
        let linearised = self.linearised(model, chosen)?;
        let mut law = linearised.laws[chosen.inputs.iter().position(|&u| u == control)?].clone();
        for (place, channel) in linearised.channels.iter().enumerate() {
            let is_its = |name: &&Symbol| {
                chosen.inputs.len() == 1 || stem(name.name()).1 == (place + 1).to_string()
            };
            if let Some(name) = names.iter().find(is_its) {
                law = law.with(&channel.new_input, &name.into());
            }
        }
        Some(law)
    }

    /// In a section on the zero dynamics, equilibria, R0 and spectra are those of another system.
    /// They are passed over.
    pub(super) fn of_zero_dynamics(&mut self, at: usize) -> Option<()> {
        let section = &self.statement(at).section;
        ZERO_DYNAMICS.iter().any(|words| section.contains(words)).then_some(())?;
        let rules = [Self::lie_derivative, Self::feedback_law, Self::zero_dynamics];
        rules.iter().find_map(|rule| rule(self, at)).or(Some(()))
    }

    /// The rate of a state, or of a coordinate of the user's own, where the outputs stay at zero.
    pub(super) fn zero_dynamics(&mut self, at: usize) -> Option<()> {
        let statement = self.statement(at);
        differentiated(&statement.sides[0].tokens)?;
        let is_run = |claim: &crate::Claim| {
            claim.subject.topic == Topic::ZeroDynamics && statement.lead.trim().is_empty()
        };
        let is_announced =
            statement.is_led_by(&ZERO_DYNAMICS) || self.claims.last().is_some_and(is_run);
        let anchor = self
            .read_known(&statement.sides[0].tokens, at)
            .filter(|_| is_announced || self.closed_loop.is_some())?;
        let Some((Sense::Rate(of), false)) = anchor.sense() else { return None };
        let (name, claim) =
            (of.base()?, self.read_known(&statement.sides[statement.sides.len() - 1].tokens, at)?);
        let usual = Question::new(anchor.value.clone())
            .at(vec![Place::Anywhere])
            .with_intent(Intent::Possible);
        if !is_announced && self.verdict(&claim, &usual).is_some() {
            return None;
        }
        let (coordinate, model) = (anchor.value_of(name), self.plant_model());
        let question = |chosen: Loop| {
            let dynamics = self.linearised(&model, &chosen)?.zero_dynamics(&model, &[]).ok()?;
            let fixed: Setting = dynamics.fixed.iter().cloned().collect();
            let is_absent =
                |state: &Symbol| !claim.main().names().any(|name| name == state) && state != name;
            let on_target = coordinate.substitute(|state| fixed.get(state).cloned());
            let rate = Expr::sum(dynamics.equations.iter().map(|(state, rate)| {
                on_target.derivative(state) * dynamics.model.definitions.expand(rate)
            }));
            fixed
                .keys()
                .all(is_absent)
                .then(|| Question::new(rate).at(vec![Place::Given(Rc::new(fixed), None)]))
        };
        let questions: Vec<Question> = self
            .closed_loop
            .clone()
            .into_iter()
            .chain(self.loops(at))
            .filter_map(question)
            .collect();
        let holds = |question: &&Question| {
            self.verdict(&claim, &(*question).clone().with_intent(Intent::Possible)).is_some()
        };
        let question = questions.iter().find(holds).or(questions.first())?;
        let last = self.right(at).pop()?;
        self.chain(at, Topic::ZeroDynamics.of([name]), &[last], question)
    }
}

/// The letters of a side such as `L_g L_f^2 h(x)`, and the name that they act on.
fn lie_letters(side: &[Token]) -> Option<(Vec<Along>, String)> {
    const HIGHEST: usize = 12;
    let end = side
        .iter()
        .position(|token| token.kind == Kind::Open(Bracket::Round))
        .unwrap_or(side.len());
    let has_arguments =
        end == side.len() || matches!(tokens::enclosed(&side[end..]), Some((_, [])));
    let written = |token: &Token| {
        if token.kind == Kind::Caret { "^".to_owned() } else { spelt(std::slice::from_ref(token)) }
    };
    let text: String = side[..end].iter().map(written).collect();
    let (mut rest, mut letters) = (text.as_str(), Vec::new());
    loop {
        if let Some(after) = rest.strip_prefix("Lf") {
            let power = after.strip_prefix('^').unwrap_or_default();
            let digits = power.find(|c: char| !c.is_ascii_digit()).unwrap_or(power.len());
            let times = if power.is_empty() {
                1
            } else {
                power[..digits].parse().ok().filter(|&times| times <= HIGHEST)?
            };
            letters.extend((0..times).map(|_| Along::Drift));
            rest = if power.is_empty() { after } else { &power[digits..] };
        } else if let Some(after) = rest.strip_prefix("Lg") {
            let tag = after.find(|c: char| !c.is_ascii_digit() && c != 'u').unwrap_or(0);
            letters.push(Along::Input(after[..tag].to_owned()));
            rest = &after[tag..];
        } else {
            let is_lie = has_arguments
                && rest.len() < text.len()
                && !rest.is_empty()
                && letters.len() <= HIGHEST;
            return is_lie.then(|| (letters, rest.to_owned()));
        }
    }
}
