//! A formula of the derivation, together with the abbreviations that it rests on.

use std::rc::Rc;

use costate_algebra::{Expr, Symbol};
use costate_model::notation::{Form, Kind, Numeral, Slash, Token, Tree};
use costate_model::{Diagnostic, Span, limits};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::facts::{Facts, World};
use crate::read::{Derivation, Reading, Sense};

/// How deeply one abbreviation may rest on others.
const DEPTH: usize = 40;

/// An abbreviation, or the formula itself.
#[derive(Clone)]
pub(crate) struct Part {
    pub name: Option<Symbol>,
    pub reading: Rc<Reading>,
    /// The statement that it stands in.
    pub statement: usize,
}

#[derive(Clone)]
pub(crate) struct Formula {
    /// Each after those that it uses, and the formula itself last.
    pub parts: Vec<Part>,
    /// What the made-up names and the model's definitions stand for.
    meanings: Rc<FxHashMap<Symbol, Expr>>,
    /// The formula in states, costates, controls, parameters and time.
    pub value: Expr,
    /// The other reading, where it has `a/b c`.
    pub wide: Option<Box<Formula>>,
    /// Whether its place shows it to be a value, even if it is 0, 1 or 2.
    pub is_value: bool,
}

impl Formula {
    /// Reads `tokens` as they stand in statement `at`.
    pub fn read(
        derivation: &Derivation,
        facts: &Facts,
        world: &World,
        tokens: &[Token],
        at: usize,
    ) -> Result<Self, Diagnostic> {
        let read = |slash| {
            let (parts, meanings, open, failed) = Default::default();
            Gatherer { derivation, facts, world, slash, parts, meanings, open, failed }
                .formula(tokens, at)
        };
        let mut formula = read(Slash::Narrow)?;
        if formula.readings().any(|reading| reading.slash.is_some()) {
            formula.wide = read(Slash::Wide).ok().map(Box::new);
        }
        Ok(formula)
    }

    pub fn main(&self) -> &Reading {
        &self.parts[self.parts.len() - 1].reading
    }

    pub fn span(&self) -> Span {
        self.main().tree.span
    }

    pub fn readings(&self) -> impl Iterator<Item = &Reading> {
        self.parts.iter().map(|part| &*part.reading)
    }

    /// The words in it that name nothing.
    pub fn unknown(&self) -> impl Iterator<Item = &(Symbol, Diagnostic)> {
        self.readings()
            .flat_map(|reading| &reading.unknown)
            .filter(|(name, _)| !self.meanings.contains_key(name))
    }

    pub fn is_starred(&self) -> bool {
        self.readings().any(|reading| reading.starred)
    }

    /// What it is, if it is one derivative or the like, and whether a minus sign leads.
    pub fn sense(&self) -> Option<(&Sense, bool)> {
        let (tree, negative) = match &self.main().tree.bare().form {
            Form::Sum(terms) if terms.len() == 1 => (terms[0].tree.bare(), terms[0].negative),
            _ => (self.main().tree.bare(), false),
        };
        let Form::Name(name) = &tree.form else { return None };
        self.main()
            .made_up
            .iter()
            .find(|(known, _)| known == name)
            .map(|(_, sense)| (sense, negative))
    }

    /// What a name that is no abbreviation stands for.
    pub fn meaning(&self, name: &Symbol) -> Expr {
        self.meanings.get(name).cloned().unwrap_or_else(|| name.into())
    }

    /// What any name in it stands for.
    pub fn value_of(&self, name: &Symbol) -> Expr {
        let end = self.parts.iter().position(|part| part.name.as_ref() == Some(name));
        end.map_or_else(
            || self.meaning(name),
            |end| self.with_parts(self.parts[..=end].to_vec()).value,
        )
    }

    /// The value, with each node passed through `change` along with the index of its part.
    pub fn value_with(&self, change: &mut dyn FnMut(usize, &Tree, Expr) -> Expr) -> Expr {
        let mut known: FxHashMap<&Symbol, Expr> = FxHashMap::default();
        let mut value = Expr::zero();
        for (index, part) in self.parts.iter().enumerate() {
            value = fold(&part.reading.tree, &mut |tree, plain| {
                let plain = match &tree.form {
                    Form::Name(name) => {
                        known.get(name).cloned().unwrap_or_else(|| self.meaning(name))
                    }
                    _ => plain,
                };
                change(index, tree, plain)
            });
            known.extend(part.name.as_ref().map(|name| (name, value.clone())));
        }
        value
    }

    /// The same with other parts, for a caller that has no need of the value.
    pub fn with_unvalued_parts(&self, parts: Vec<Part>) -> Self {
        Self {
            parts,
            meanings: self.meanings.clone(),
            value: Expr::zero(),
            wide: None,
            is_value: false,
        }
    }

    fn with_parts(&self, parts: Vec<Part>) -> Self {
        let mut changed = self.with_unvalued_parts(parts);
        changed.value = changed.value_with(&mut |_, _, value| value);
        changed
    }

    /// The same with a name, whether an abbreviation or unknown, standing for `value`.
    pub fn with_meaning(&self, name: &Symbol, value: &Expr) -> Self {
        let mut changed = self.clone();
        Rc::make_mut(&mut changed.meanings).insert(name.clone(), value.clone());
        changed.parts.retain(|part| part.name.as_ref() != Some(name));
        let mut changed = changed.with_parts(changed.parts.clone());
        changed.wide = self.wide.as_ref().map(|wide| Box::new(wide.with_meaning(name, value)));
        changed
    }

    pub fn into_value(self) -> Self {
        Self { is_value: true, ..self }
    }

    /// Whether it has a number that looks like a value, rather than the 1 and 2 of algebra.
    pub fn has_values(&self) -> bool {
        let is_value = |token: &Token| matches!(&token.kind, Kind::Number(digits) if !["0", "1", "2"].contains(&digits.as_str()));
        let in_formula = |reading: &Reading| {
            let is_exponent = |at: usize| {
                reading.tokens[..at].iter().rev().take(2).any(|before| before.kind == Kind::Caret)
            };
            (0..reading.tokens.len()).any(|at| is_value(&reading.tokens[at]) && !is_exponent(at))
        };
        self.is_value || self.readings().any(in_formula)
    }

    /// The number that it is, if it is one number with its sign and its power of ten.
    pub fn numeral(tree: &Tree) -> Option<&Numeral> {
        match &tree.bare().form {
            Form::Number(numeral) => Some(numeral),
            Form::Sum(terms) if terms.len() == 1 => Self::numeral(&terms[0].tree),
            Form::Product(factors) => match &factors[..] {
                [first, scale] if !scale.divides && is_power_of_ten(&scale.tree) => {
                    Self::numeral(&first.tree)
                }
                _ => None,
            },
            _ => None,
        }
    }
}

fn is_power_of_ten(tree: &Tree) -> bool {
    matches!(&tree.form, Form::Power(base, _) if matches!(&base.form, Form::Number(ten) if ten.value == 10))
}

fn fold(tree: &Tree, change: &mut dyn FnMut(&Tree, Expr) -> Expr) -> Expr {
    let parts = tree.children().into_iter().map(|child| fold(child, change)).collect();
    change(tree, tree.combine(parts))
}

/// The user's term in the user's own names.
pub(crate) fn as_written(tree: &Tree) -> Expr {
    fold(tree, &mut |_, value| value)
}

/// Collects what a formula rests on.
struct Gatherer<'g> {
    derivation: &'g Derivation<'g>,
    facts: &'g Facts<'g>,
    world: &'g World,
    slash: Slash,
    parts: Vec<Part>,
    meanings: FxHashMap<Symbol, Expr>,
    /// The abbreviations that are being read.
    open: FxHashSet<Symbol>,
    failed: FxHashMap<Symbol, Diagnostic>,
}

impl Gatherer<'_> {
    fn formula(mut self, tokens: &[Token], at: usize) -> Result<Formula, Diagnostic> {
        self.part(None, tokens, at)?;
        for name in self.parts.iter().filter_map(|part| part.name.as_ref()) {
            self.meanings.remove(name);
        }
        let formula = Formula {
            parts: Vec::new(),
            meanings: Rc::new(self.meanings),
            value: Expr::zero(),
            wide: None,
            is_value: false,
        };
        Ok(formula.with_parts(self.parts))
    }

    fn part(
        &mut self,
        name: Option<&Symbol>,
        tokens: &[Token],
        at: usize,
    ) -> Result<(), Diagnostic> {
        let (source, statement) = (self.derivation.source, &self.derivation.statements[at]);
        let reading = self.derivation.reading(tokens, statement.span, self.slash)?;
        self.facts
            .spend(reading.tokens.len())
            .map_err(|error| error.at(source, reading.tree.span))?;
        let bases = reading.made_up.iter().filter_map(|(_, sense)| sense.base());
        for used in reading.names().chain(bases) {
            self.name(used, at, reading.tree.span)?;
        }
        for (symbol, sense) in &reading.made_up {
            let totals = &self.derivation.vocabulary.totals;
            let named = |name: &Symbol| {
                let is_own = self.parts.iter().any(|part| part.name.as_ref() == Some(name));
                self.meanings.get(name).filter(|_| is_own).or(totals.get(name)).cloned()
            };
            let meaning = self.facts.meaning(sense, self.world, &named).ok_or_else(|| {
                Diagnostic::error(format!("the model gives `{symbol}` no meaning"))
                    .at(source, reading.tree.span)
            })?;
            self.meanings.insert(symbol.clone(), meaning);
        }
        let value =
            reading.tree.expr(source)?.substitute(|symbol| self.meanings.get(symbol).cloned());
        limits::check(&value).map_err(|error| error.at(source, reading.tree.span))?;
        self.meanings.extend(name.map(|name| (name.clone(), value)));
        self.parts.push(Part { name: name.cloned(), reading: Rc::new(reading), statement: at });
        Ok(())
    }

    fn name(&mut self, name: &Symbol, at: usize, span: Span) -> Result<(), Diagnostic> {
        let (model, vocabulary) = (self.derivation.model, &self.derivation.vocabulary);
        if self.meanings.contains_key(name) {
            return Ok(());
        }
        if let Some(error) = self.failed.get(name) {
            return Err(error.clone());
        }
        let reused = vocabulary
            .find(&format!("{name}_here"))
            .filter(|_| !self.derivation.is_about_control(at));
        let defined = reused.unwrap_or(name);
        let is_threshold = Some(name) == vocabulary.r0.as_ref();
        if vocabulary.is_abbreviation(defined) {
            match self.abbreviation(name, defined, at, span) {
                Err(_) if is_threshold => {}
                Err(error) => return Err(self.failed.entry(name.clone()).or_insert(error).clone()),
                Ok(()) => return Ok(()),
            }
        }
        let is_parameter = model.parameters.iter().any(|parameter| parameter.symbol == *name);
        let meaning = match model.definitions.get(name) {
            Some(body) => Some(model.definitions.expand(body)),
            None if is_threshold => self.facts.r0(self.world),
            None => vocabulary.totals.get(name).filter(|_| !is_parameter).cloned(),
        };
        self.meanings.extend(meaning.map(|meaning| (name.clone(), meaning)));
        Ok(())
    }

    /// Reads the likeliest definition that can be read. A formula goes before a number for it.
    fn abbreviation(
        &mut self,
        name: &Symbol,
        defined: &Symbol,
        at: usize,
        span: Span,
    ) -> Result<(), Diagnostic> {
        let source = self.derivation.source;
        let mut error = None;
        if self.open.len() < DEPTH && self.open.insert(name.clone()) {
            let statements = &self.derivation.statements;
            let places =
                self.derivation.vocabulary.definitions(defined, at).into_iter().take(DEPTH);
            let sides = places.flat_map(|place| {
                statements[place].sides[1..].iter().map(move |side| (place, side))
            });
            let mut sides: Vec<_> =
                sides.filter(|(_, side)| !self.derivation.is_generic(&side.tokens)).collect();
            if Some(name) == self.derivation.vocabulary.r0.as_ref() {
                sides.retain(|(_, side)| side.tokens.iter().any(|token| token.word().is_some()));
            }
            for (place, side) in sides {
                match self.part(Some(name), &side.tokens, place) {
                    Ok(()) => {
                        self.open.remove(name);
                        return Ok(());
                    }
                    Err(found) => error = error.or(Some(found)),
                }
            }
            self.open.remove(name);
        }
        Err(error.unwrap_or_else(|| {
            Diagnostic::error(format!("`{name}` has no definition that can be used here"))
                .at(source, span)
        }))
    }
}
