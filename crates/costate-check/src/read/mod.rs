//! A derivation's file, read as far as its statements and names.

mod code;
mod cursor;
mod derivatives;
mod displays;
mod head;
mod lines;
mod macros;
mod reading;
mod rows;
pub(crate) mod shapes;
mod statements;
pub(crate) mod tokens;
mod vocabulary;

use costate_algebra::Symbol;
use costate_model::notation::{Kind, Token};
use costate_model::{Diagnostic, Model, Source, Span, limits};
pub(crate) use derivatives::{Mark, evaluated_at};
pub(crate) use head::{Head, spelt, stem};
pub(crate) use reading::{Reading, Sense};
pub(crate) use statements::{Side, Statement};
use vocabulary::Vocabulary;
pub(crate) use vocabulary::differentiated;

/// The most statements in one derivation.
const STATEMENTS: usize = 5000;
/// The most names, numbers and signs in one statement.
const TOKENS: usize = 200_000;

pub(crate) struct Derivation<'d> {
    pub source: &'d Source,
    pub model: &'d Model,
    /// The place of each formula that is set apart from the prose; none for one in running text.
    pub displays: Vec<Option<Span>>,
    pub statements: Vec<Statement>,
    pub vocabulary: Vocabulary,
    /// The names in each statement, after its first side.
    mentioned: Vec<Vec<Symbol>>,
    /// Whether `L` is set to a formula in costates.
    calls_hamiltonian_l: bool,
    line_starts: Vec<usize>,
}

impl<'d> Derivation<'d> {
    /// # Errors
    /// If the file is past a limit.
    pub fn read(
        source: &'d Source,
        model: &'d Model,
        costates: &[Symbol],
    ) -> Result<Self, Diagnostic> {
        if source.text().len() > limits::FILE_BYTES {
            return Err(limits::exceeded(
                "the size of the derivation in bytes",
                limits::FILE_BYTES,
            ));
        }
        let displays = displays::find(source)?;
        let statements = statements::find(&displays, &model.names());
        if statements.len() > STATEMENTS {
            return Err(limits::exceeded("the number of equations in the derivation", STATEMENTS));
        }
        for statement in &statements {
            check_size(statement).map_err(|error| error.at(source, statement.span))?;
        }
        let vocabulary = Vocabulary::new(
            model,
            costates,
            (0..model.states.len()).collect(),
            &statements,
            source,
        );
        let displays =
            displays.iter().map(|display| (!display.inline).then_some(display.span)).collect();
        let mentioned: Vec<Vec<Symbol>> =
            statements.iter().map(|statement| vocabulary.mentioned(statement, source)).collect();
        let is_l = |statement: &Statement| {
            Head::of(&statement.sides[0].tokens)
                .is_some_and(|head| head.name == "L" && head.mark.is_none())
        };
        let calls_hamiltonian_l = statements
            .iter()
            .zip(&mentioned)
            .any(|(s, names)| is_l(s) && names.iter().any(|name| costates.contains(name)));
        let line_starts = [0]
            .into_iter()
            .chain(source.text().match_indices('\n').map(|(at, _)| at + 1))
            .collect();
        Ok(Self {
            source,
            model,
            displays,
            statements,
            vocabulary,
            mentioned,
            calls_hamiltonian_l,
            line_starts,
        })
    }

    /// Takes number k for the state at `order[k]`, in costates, equations and tuples.
    pub fn renumber(&mut self, order: &[usize]) {
        let costates = self.vocabulary.costates.clone();
        self.vocabulary =
            Vocabulary::new(self.model, &costates, order.to_vec(), &self.statements, self.source);
    }

    /// The state with a number, from 1.
    pub fn numbered(&self, number: &str) -> Option<usize> {
        self.vocabulary.order.get(number.parse::<usize>().ok()?.checked_sub(1)?).copied()
    }

    /// Whether a name is the Hamiltonian's. Under a partial derivative it is, even if the model
    /// has a state of that name.
    pub fn is_hamiltonian(&self, name: &str, differentiated: bool) -> bool {
        let is_free = !self.model.declared().any(|declared| declared.name() == name);
        let is_usual = matches!(name, "H" | "Ham" | "Hamiltonian" | "hamiltonian" | "H_c")
            || name == "L" && self.calls_hamiltonian_l;
        is_usual && (is_free || differentiated) && !self.vocabulary.costates.is_empty()
    }

    /// Whether a statement has one of `names` after its first side.
    pub fn mentions(&self, at: usize, names: &[Symbol]) -> bool {
        self.mentioned[at].iter().any(|name| names.contains(name))
    }

    pub fn mentions_costate(&self, at: usize) -> bool {
        self.mentions(at, &self.vocabulary.costates)
    }

    /// The line, from 1, on which a span starts.
    pub fn line(&self, span: Span) -> usize {
        self.line_starts.partition_point(|&start| start <= span.start)
    }

    /// What a name stands for where it is differentiated: itself, or else a state's equation.
    pub fn function_named(&self, name: &str) -> Option<Sense> {
        let (letter, subscript) = stem(name);
        let states = &self.model.states;
        let by_name =
            || states.iter().position(|state| state.symbol.name().replace('_', "") == subscript);
        let index = self.numbered(&subscript).or_else(by_name);
        let equation = index.filter(|_| letter == "f").map(Sense::Equation);
        match self.vocabulary.find(name) {
            Some(symbol) if equation.is_none() || !self.numbers_equations(letter) => {
                Some(Sense::Name(symbol.clone()))
            }
            _ => equation,
        }
    }

    /// Whether the user defines `f_1` to `f_n`, one for each state.
    pub fn numbers_equations(&self, letter: &str) -> bool {
        let defined = |number: usize| {
            self.vocabulary
                .find(&format!("{letter}_{number}"))
                .is_some_and(|f| self.vocabulary.is_abbreviation(f))
        };
        (1..=self.model.states.len()).all(defined)
    }

    /// Whether a statement belongs to the control problem, where the objective's weights keep their names.
    pub fn is_about_control(&self, at: usize) -> bool {
        self.mentions_costate(at) || self.statements[at].tokens().any(is_integral)
    }

    /// Whether a side is a textbook's general formula, such as `Σ λ_i f_i` or `ρ(F V⁻¹)`.
    pub fn is_generic(&self, side: &[Token]) -> bool {
        const SIGNS: [&str; 12] = [
            "sum", "int", "prod", "ldots", "dots", "cdots", "det", "lim", "nabla", "langle", "arg",
            "inf",
        ];
        let is_free = |word: &str| {
            self.vocabulary.find(word).is_none_or(|name| self.vocabulary.variables.contains(name))
        };
        let is_general = |word: &str| {
            let is_indexed = ["i", "j", "k"].contains(&stem(word).1.as_str());
            is_free(word)
                && (is_indexed
                    || word.starts_with("L_f")
                    || word.starts_with("L_g")
                    || ["F", "FV", "det", "tr", "f", "g", "arg", "argmin", "argmax"]
                        .contains(&word))
        };
        let is_radius = matches!(side, [rho, open, matrix, _] if rho.word() == Some("rho") && tokens::step(open) > 0 && matrix.word().is_some_and(|m| m.starts_with(char::is_uppercase)));
        let has_arguments = side.windows(3).any(|run| {
            run[0].word().is_some_and(is_free)
                && run[1].kind == tokens::COMMA
                && run[2].word().is_some()
        });
        is_radius
            || has_arguments
            || side.iter().any(|token| match &token.kind {
                Kind::Command(name) => SIGNS.contains(&name.as_str()),
                Kind::Other(sign) => "∑∫∏…∇".contains(*sign),
                Kind::Word(word) => {
                    is_general(word.spelling()) || word.spelling().starts_with("Sigma_")
                }
                _ => false,
            })
    }
}

pub(crate) fn is_integral(token: &Token) -> bool {
    token.kind == Kind::Other('∫') || token.kind == Kind::Command("int".into())
}

fn check_size(statement: &Statement) -> Result<(), Diagnostic> {
    let depths = statement.tokens().scan(0, |depth, token| {
        *depth = (*depth + tokens::step(token)).max(0);
        Some(*depth as usize)
    });
    if depths.max() > Some(limits::NESTING) {
        return Err(limits::exceeded("the nesting of this formula", limits::NESTING));
    }
    if statement.tokens().count() > TOKENS {
        return Err(limits::exceeded("the length of this formula", TOKENS));
    }
    Ok(())
}
