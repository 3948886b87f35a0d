//! The sections that pose questions of the equations.

use costate_algebra::{Expr, Symbol};

use super::document::{Content, Entry};
use super::reader::{Reader, Role};
use crate::notation::{Comparison, Kind, Token};
use crate::{
    Constraint, End, Epidemic, FinalCondition, Objective, Output, Relation, Scenario, Sense, Span,
    Time,
};

/// What people call the last time, in `x(T)`.
const LAST_TIMES: [&str; 8] = ["T", "tf", "t_f", "T_f", "t_1", "t1", "t_end", "end"];

impl Reader<'_> {
    pub fn epidemic(&mut self, section: &Entry) -> Option<Epidemic> {
        let entries = self.entries(Some(section));
        let fields = self.fields(entries, "[epidemic]", &["infected", "new_infections"]);
        let hint = "list the infected states, as in `infected = [\"E\", \"I\"]`";
        let listed = fields
            .get("infected")
            .filter(|list| !matches!(list, Content::List(items, _) if items.is_empty()));
        let Some(listed) = listed else {
            self.error(section.key.span, "[epidemic] names no infected state", hint);
            return None;
        };
        let items = match listed {
            Content::List(items, _) => items,
            one => std::slice::from_ref(one),
        };
        let mut infected = Vec::new();
        for item in items {
            let Some(state) = self.text(item).and_then(|text| self.state(text)) else { continue };
            if infected.contains(&state) {
                self.error(item.span(), "this state is listed twice", "keep one of them");
            }
            infected.push(state);
        }
        let new_infections =
            fields.entry("new_infections").map(|split| self.new_infections(split, &infected));
        Some(Epidemic { infected, new_infections, span: listed.span() })
    }

    fn new_infections(&mut self, split: &Entry, infected: &[usize]) -> Vec<(usize, Expr)> {
        let mut rates: Vec<(usize, Expr)> = Vec::new();
        for entry in self.entries(Some(split)) {
            let (Some(state), Some(rate)) = (self.state(&entry.key), self.formula(&entry.value))
            else {
                continue;
            };
            let (name, span) = (&entry.key.text, entry.key.span);
            if !infected.contains(&state) {
                self.error(
                    span,
                    format!("`{name}` is not an infected state"),
                    "add it to `infected`",
                );
            } else if rates.iter().any(|(known, _)| *known == state) {
                self.error(span, format!("`{name}` is given twice"), "keep one of them");
            }
            rates.push((state, rate));
        }
        rates
    }

    pub fn objective(&mut self, section: &Entry) -> Option<Objective> {
        let entries = self.entries(Some(section));
        let fields = self.fields(entries, "[objective]", &["minimize", "maximize", "terminal"]);
        let terminal = fields.get("terminal").map(|terminal| self.terminal(terminal));
        let (sense, integrand) = match (fields.get("minimize"), fields.get("maximize")) {
            (Some(cost), None) => (Sense::Minimize, cost),
            (None, Some(gain)) => (Sense::Maximize, gain),
            (Some(_), Some(gain)) => {
                self.error(
                    gain.span(),
                    "the objective is both minimised and maximised",
                    "keep one, and subtract the other from it",
                );
                return None;
            }
            (None, None) => {
                let hint = match terminal {
                    Some(_) => "for a terminal cost alone, add `minimize = 0` or `maximize = 0`",
                    None => "give the integrand, as in `minimize = \"I + u^2\"`",
                };
                self.error(
                    section.key.span,
                    "[objective] has neither `minimize` nor `maximize`",
                    hint,
                );
                return None;
            }
        };
        let is_placeholder = |text: &str| ["", "true", "terminal"].contains(&text.trim());
        let running = match integrand {
            Content::Text(text) if terminal.is_some() && is_placeholder(&text.text) => Expr::zero(),
            _ => self.formula(integrand)?,
        };
        let terminal = terminal.unwrap_or_else(|| Some(Expr::zero()))?;
        Some(Objective { sense, running, terminal, span: integrand.span() })
    }

    fn terminal(&mut self, content: &Content) -> Option<Expr> {
        let usual = self.names.clone();
        LAST_TIMES.iter().for_each(|instant| self.names.allow_instant(instant));
        let terminal = self.formula(content);
        self.names = usual;
        let hint = "a terminal cost may use states, parameters and time";
        terminal
            .filter(|cost| self.forbid(cost, content.span(), |role| role == Role::Control, hint))
    }

    pub fn time(&mut self, section: Option<&Entry>, symbol: Symbol) -> Time {
        let entries = self.entries(section);
        let fields = self.fields(entries, "[time]", &["start", "end", "unit"]);
        let hint = "a time is a number, or an expression in parameters";
        let end = fields.get("end").and_then(|end| match end {
            Content::Table(entries, span) => self.free_end(entries, *span, hint),
            _ => self.constant(Some(end), hint).map(End::Fixed),
        });
        Time {
            symbol,
            start: self.constant(fields.get("start"), hint).unwrap_or_else(Expr::zero),
            end,
            unit: self.prose(fields.get("unit")),
            span: fields
                .get("end")
                .map(Content::span)
                .or(section.map(|s| s.key.span))
                .unwrap_or_default(),
        }
    }

    fn free_end(&mut self, entries: &[Entry], span: Span, hint: &str) -> Option<End> {
        let fields = self.fields(entries, "a free end", &["guess", "min", "max"]);
        let (min, max) = (self.bound(fields.get("min"), hint), self.bound(fields.get("max"), hint));
        let guess = match (fields.get("guess"), &min, &max) {
            (None, Some(min), Some(max)) => (min + max) / Expr::integer(2),
            (None, ..) => {
                self.error(
                    span,
                    "a free end needs a guess",
                    "write `end = { guess = 10 }`, with `min` and `max` if you know them",
                );
                return None;
            }
            (guess, ..) => self.constant(guess, hint)?,
        };
        Some(End::Free { guess, min, max })
    }

    pub fn final_conditions(&mut self, entries: &[Entry]) -> Vec<FinalCondition> {
        let mut conditions: Vec<FinalCondition> = Vec::new();
        for entry in entries {
            let Some(state) = self.state(&entry.key) else { continue };
            let fields = self.record(entry, "a final value", &["value", "min", "max"]);
            let bounded = fields.get("min").or(fields.get("max")).is_some();
            if fields.get("value").is_some() == bounded
                || conditions.iter().any(|c| c.state == state)
            {
                let message =
                    format!("`{}` needs either one final value, or bounds", entry.key.text);
                self.error(
                    entry.key.span,
                    message,
                    "write `x = 0`, `x = { max = 100 }` or `x = { min = 1 }`",
                );
            }
            let hint = "a final value may use parameters and time";
            for (key, relation) in
                [("value", Relation::Equal), ("min", Relation::AtLeast), ("max", Relation::AtMost)]
            {
                if let Some(content) = fields.get(key)
                    && let Some(target) =
                        self.restricted(content, &[Role::Parameter, Role::Time], hint)
                {
                    conditions.push(FinalCondition {
                        state,
                        relation,
                        target,
                        span: content.span(),
                    });
                }
            }
        }
        conditions
    }

    /// The one or two inequalities of an entry.
    pub fn constraint(&mut self, entry: &Entry) -> Option<Vec<Constraint>> {
        let text = self.text(&entry.value)?;
        let (tokens, span) = (text.tokens(self.source), text.span);
        let comparison = |token: &Token| match token.kind {
            Kind::Comparison(comparison) => Some(comparison),
            _ => None,
        };
        let signs: Vec<Comparison> = tokens.iter().filter_map(comparison).collect();
        let is_inequality =
            |sign: &Comparison| matches!(sign, Comparison::Below | Comparison::Above);
        if !(1..=2).contains(&signs.len()) || !signs.iter().all(is_inequality) {
            self.error(
                span,
                "a constraint must be an inequality",
                "write `I <= cap`, `S >= 0` or `0 <= u1 + u2 <= 1`",
            );
            return None;
        }
        let sides: Vec<_> = tokens
            .split(|token| comparison(token).is_some())
            .map(|side| self.formula_in(side, span))
            .collect();
        let sides: Vec<Expr> = sides.into_iter().collect::<Option<_>>()?;
        let half = |(pair, sign): (&[Expr], Comparison)| {
            let lesser = usize::from(sign == Comparison::Above);
            Constraint {
                name: entry.key.text.clone(),
                lesser: pair[lesser].clone(),
                greater: pair[1 - lesser].clone(),
                span,
            }
        };
        Some(sides.windows(2).zip(signs).map(half).collect())
    }

    pub fn output(&mut self, entry: &Entry) -> Option<Output> {
        Some(Output {
            name: entry.key.text.clone(),
            expr: self.formula(&entry.value)?,
            span: entry.value.span(),
        })
    }

    pub fn scenario(&mut self, section: &Entry) -> Scenario {
        let mut values = Vec::new();
        if !matches!(section.value, Content::Table(..)) {
            self.error(
                section.key.span,
                "this value is in no scenario",
                "start each scenario with a line such as `[scenarios.costly]`",
            );
        }
        for entry in
            if let Content::Table(entries, _) = &section.value { &entries[..] } else { &[] }
        {
            let value = self.constant(Some(&entry.value), "a value may use only parameters");
            match self.declared(&entry.key) {
                Some((symbol, Role::Definition | Role::Time)) => {
                    self.report(entry.key.span, crate::settings::not_settable(&symbol))
                }
                Some((symbol, _)) => values.extend(value.map(|value| (symbol, value))),
                None => {}
            }
        }
        Scenario { name: section.key.text.clone(), values, span: section.key.span }
    }
}
