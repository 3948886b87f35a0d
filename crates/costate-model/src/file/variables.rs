//! The sections that declare names, and the equations.

use costate_algebra::{Expr, Symbol};

use super::document::{Content, Entry};
use super::keys;
use super::reader::{Reader, Role};
use crate::notation::{Comparison, Kind};
use crate::{Control, Diagnostic, Parameter, Span, State, limits, order};

/// A name, and the entry that declares it.
pub(super) type Declared<'d> = (Symbol, &'d Entry);

impl Reader<'_> {
    /// Declares the keys of a section.
    pub fn declare<'d>(
        &mut self,
        entries: &'d [Entry],
        role: fn(usize) -> Role,
    ) -> Vec<Declared<'d>> {
        let mut declared = Vec::new();
        for entry in entries {
            let Some(symbol) = self.new_name(entry) else { continue };
            let role = role(declared.len());
            self.names.declare(&symbol);
            if role != Role::Parameter {
                self.names.mark_varying(&symbol);
            }
            self.roles.insert(symbol.clone(), role);
            declared.push((symbol, entry));
        }
        declared
    }

    fn new_name(&mut self, entry: &Entry) -> Option<Symbol> {
        let (typed, span) = (&entry.key.text, entry.key.span);
        let tokens = entry.key.tokens(self.source);
        let Some(spelling) = keys::name(&tokens) else {
            let hint =
                "a name is a letter, then letters, digits and subscripts: `beta_1`, `β₁`, `S_H`";
            self.error(span, format!("`{typed}` is not a name"), hint);
            return None;
        };
        if spelling.len() > limits::NAME_LENGTH {
            self.report(span, limits::exceeded("the length of this name", limits::NAME_LENGTH));
            return None;
        }
        // φ and ε are `phi` and `epsilon`, unless the file also has the other shape.
        let mut shapes = ['φ', 'ε'].into_iter().zip(self.second_shapes);
        let usual = shapes.any(|(letter, has_other)| !has_other && typed.contains(letter));
        let symbol =
            Symbol::new(spelling.strip_prefix("var").filter(|_| usual).unwrap_or(spelling));
        if let Some(role) = self.roles.get(&symbol) {
            let message = format!("`{symbol}` is already declared as {}", role.noun());
            self.error(span, message, "give one of them another name");
            return None;
        }
        Some(symbol)
    }

    /// Declares time, as `t` where that name is free.
    pub fn declare_time(&mut self) -> Symbol {
        let mut name = "t".to_owned();
        while !self.names.find(&name).is_empty() {
            name = if name == "t" { "time".to_owned() } else { name + "0" };
        }
        let time = Symbol::new(&name);
        self.names.declare(&time);
        self.names.allow_instant(&name);
        self.roles.insert(time.clone(), Role::Time);
        time
    }

    /// Reads the definitions, each after those that it uses.
    pub fn define(&mut self, declared: &[Declared]) {
        let bodies: Vec<(Symbol, Expr, Span)> = declared
            .iter()
            .filter_map(|(symbol, entry)| {
                Some((symbol.clone(), self.formula(&entry.value)?, entry.value.span()))
            })
            .collect();
        let uses: Vec<_> = bodies.iter().map(|(symbol, body, _)| (symbol, body)).collect();
        let (order, faults) = order::by_use(&uses);
        for (index, fault) in faults {
            self.report(bodies[index].2, fault);
        }
        for (symbol, body, span) in order.into_iter().map(|index| &bodies[index]) {
            if self.has_given_up() {
                break;
            }
            match self.tally.check_definition(&self.definitions, body) {
                Ok(()) => self.definitions.define(symbol.clone(), body.clone()),
                Err(error) => self.report(*span, error),
            }
        }
        self.value_spans.extend(bodies.into_iter().map(|(symbol, _, span)| (symbol, span)));
    }

    pub fn states(&mut self, declared: &[Declared], equations: &[Entry]) -> Vec<State> {
        let mut rates: Vec<Option<(Expr, Span)>> = vec![None; declared.len()];
        for entry in equations {
            let state = self.equation_key(entry);
            let rate = self.right_hand_side(entry).unwrap_or_else(Expr::zero);
            if let Some(state) = state
                && rates[state].replace((rate, entry.value.span())).is_some()
            {
                let message = format!("`{}` has two equations", declared[state].0);
                self.error(entry.key.span, message, "keep one of them");
            }
        }
        let state = |((symbol, entry), rate): (&Declared, Option<(Expr, Span)>)| {
            let span = entry.key.span;
            let (rate, rate_span) = rate.unwrap_or_else(|| {
                let hint = format!("add `{symbol} = \"…\"` under [equations]");
                if !self.has_given_up() {
                    self.error(span, format!("the state `{symbol}` has no equation"), hint);
                }
                (Expr::zero(), span)
            });
            let fields = self.record(entry, "a state", &["initial", "about", "unit"]);
            let hint =
                "an initial value may use parameters: name the number there, as in `I0 = 10`";
            self.note_value(symbol, fields.get("initial"));
            State {
                symbol: symbol.clone(),
                rate,
                initial: self.constant(fields.get("initial"), hint),
                about: self.prose(fields.get("about")),
                unit: self.prose(fields.get("unit")),
                span,
                rate_span,
            }
        };
        declared.iter().zip(rates).map(state).collect()
    }

    fn equation_key(&mut self, entry: &Entry) -> Option<usize> {
        let span = entry.key.span;
        let tokens = entry.key.tokens(self.source);
        let spellings = keys::rate(&tokens);
        let is_state = |name: &&&str| {
            self.names.find(name).iter().any(|s| matches!(self.roles[s], Role::State(_)))
        };
        let Some(spelling) = spellings.iter().find(is_state).or(spellings.first()) else {
            let message = format!("`{}` is not the first derivative of a state", entry.key.text);
            self.error(span, message, "write `S`, `\"S'\"` or `\"dS/dt\"`; a second derivative needs a state for the first");
            return None;
        };
        let found = self.declared_as(spelling, span)?;
        self.as_state(found, span)
    }

    /// The formula of an equation, less a repeated `dS/dt =`.
    fn right_hand_side(&mut self, entry: &Entry) -> Option<Expr> {
        let text = self.text(&entry.value)?;
        let mut tokens = text.tokens(self.source);
        let equals =
            tokens.iter().position(|token| token.kind == Kind::Comparison(Comparison::Equal));
        let repeats = |&at: &usize| {
            let key = entry.key.tokens(self.source);
            keys::rate(&tokens[..at]).iter().any(|state| keys::rate(&key).contains(state))
        };
        let start = equals.filter(repeats).map_or(0, |at| at + 1);
        tokens.drain(..start);
        self.formula_in(tokens, text.span)
    }

    pub fn parameter(&mut self, (symbol, entry): &Declared) -> Parameter {
        let fields = self.record(entry, "a parameter", &["value", "range", "about", "unit"]);
        let hint = format!(
            "a parameter is a constant; if `{symbol}` changes with time, move it to [definitions]"
        );
        let range = fields.get("range").and_then(|range| {
            let (low, high) = self.pair(range, "write `range = [low, high]`")?;
            self.constant(Some(low), &hint).zip(self.constant(Some(high), &hint))
        });
        self.note_value(symbol, fields.get("value"));
        Parameter {
            symbol: symbol.clone(),
            value: self.constant(fields.get("value"), &hint),
            range,
            about: self.prose(fields.get("about")),
            unit: self.prose(fields.get("unit")),
            span: entry.key.span,
        }
    }

    fn note_value(&mut self, symbol: &Symbol, value: Option<&Content>) {
        self.value_spans.extend(value.map(|value| (symbol.clone(), value.span())));
    }

    fn pair<'d>(&mut self, content: &'d Content, hint: &str) -> Option<(&'d Content, &'d Content)> {
        if let Content::List(items, _) = content
            && let [low, high] = &items[..]
        {
            return Some((low, high));
        }
        self.report(content.span(), Diagnostic::error("two bounds are needed here").hint(hint));
        None
    }

    pub fn control(&mut self, (symbol, entry): &Declared) -> Control {
        let hint =
            "bounds and baselines are constants; a bound that changes goes under [constraints]";
        let (mut baseline, mut about) = (None, None);
        let (min, max) = match &entry.value {
            Content::Table(entries, _) => {
                let fields = self.fields(entries, "a control", &["min", "max", "baseline", "about"]);
                baseline = self.constant(fields.get("baseline"), hint);
                about = self.prose(fields.get("about"));
                (fields.get("min"), fields.get("max"))
            }
            other => self.pair(other, &format!("write `{symbol} = {{ min = 0, max = 1 }}`, or `{symbol} = {{}}` for no bounds")).unzip(),
        };
        let (min, max) = (self.bound(min, hint), self.bound(max, hint));
        let baseline = baseline.unwrap_or_else(|| nearest_to_zero(min.as_ref(), max.as_ref()));
        Control { symbol: symbol.clone(), min, max, baseline, about, span: entry.key.span }
    }
}

/// Zero clamped to the bounds. A number that settles it spares the other bound from needing a value.
fn nearest_to_zero(min: Option<&Expr>, max: Option<&Expr>) -> Expr {
    let raised = min.map_or_else(Expr::zero, |min| Expr::zero().max(min));
    let is_settled = min.and_then(Expr::as_rational).is_some_and(|min| *min >= 0);
    max.filter(|_| !is_settled).map_or_else(|| raised.clone(), |max| raised.min(max))
}
