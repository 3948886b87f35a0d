//! Reading single values, while collecting every mistake.

use costate_algebra::{Definitions, Expr, Symbol};
use rustc_hash::FxHashMap;

use super::document::{Content, Entry, Text};
use super::keys;
use crate::limits::{self, Tally};
use crate::notation::{Kind, Names, Token};
use crate::{Diagnostic, Source, Span, nearest};

/// What a name was declared as.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Role {
    State(usize),
    Parameter,
    Control,
    Definition,
    Time,
}

impl Role {
    pub fn noun(self) -> &'static str {
        match self {
            Self::State(_) => "a state",
            Self::Parameter => "a parameter",
            Self::Control => "a control",
            Self::Definition => "a definition",
            Self::Time => "time",
        }
    }
}

/// The entries of a table whose keys are fixed words.
pub(super) struct Fields<'d>(Vec<(&'static str, &'d Entry)>);

impl<'d> Fields<'d> {
    pub fn entry(&self, key: &str) -> Option<&'d Entry> {
        self.0.iter().find(|(name, _)| *name == key).map(|(_, entry)| *entry)
    }

    pub fn get(&self, key: &str) -> Option<&'d Content> {
        self.entry(key).map(|entry| &entry.value)
    }
}

pub(super) struct Reader<'r> {
    pub source: &'r Source,
    pub names: Names,
    pub roles: FxHashMap<Symbol, Role>,
    pub definitions: Definitions,
    pub value_spans: FxHashMap<Symbol, Span>,
    pub remarks: Vec<Diagnostic>,
    pub tally: Tally,
    /// Whether the file has the second shapes ϕ and ϵ.
    pub second_shapes: [bool; 2],
    /// The digits of the powers that have been worked out.
    digits: usize,
    errors: usize,
}

impl<'r> Reader<'r> {
    pub fn new(source: &'r Source) -> Self {
        Self {
            source,
            names: Names::default(),
            roles: FxHashMap::default(),
            definitions: Definitions::new(),
            value_spans: FxHashMap::default(),
            remarks: Vec::new(),
            tally: Tally::default(),
            second_shapes: ["ϕ", "ϵ"].map(|letter| source.text().contains(letter)),
            digits: 0,
            errors: 0,
        }
    }

    pub fn report(&mut self, span: Span, diagnostic: Diagnostic) {
        if self.errors <= limits::MISTAKES {
            self.errors += usize::from(diagnostic.is_error());
            self.remarks.push(diagnostic.at(self.source, span));
        }
    }

    pub fn error(&mut self, span: Span, message: impl Into<String>, hint: impl Into<String>) {
        self.report(span, Diagnostic::error(message).hint(hint));
    }

    /// Whether the rest of the file is left unread.
    pub fn has_given_up(&self) -> bool {
        self.errors > limits::MISTAKES || self.tally.is_spent()
    }

    /// Matches keys, in any letter case, to the words allowed in `place`. A misspelt key is an error,
    /// but is then taken for the word that it is near, so that other mistakes can still be found.
    pub fn fields<'d>(
        &mut self,
        entries: &'d [Entry],
        place: &str,
        allowed: &[&'static str],
    ) -> Fields<'d> {
        let mut fields = Fields(Vec::new());
        for entry in entries {
            if self.has_given_up() {
                break;
            }
            let Text { text: typed, span, .. } = &entry.key;
            let key = match allowed.contains(&typed.as_str()) {
                true => typed.clone(),
                false => {
                    typed.trim().to_lowercase().replace("mise", "mize").replace([' ', '-'], "_")
                }
            };
            let exact = allowed.iter().copied().find(|word| *word == key);
            if exact.is_none() {
                let error = Diagnostic::error(format!("`{typed}` is not a key of {place}"));
                self.report(*span, error.choices(&key, allowed));
            }
            match exact.or_else(|| nearest(&key, allowed.iter().copied())) {
                Some(word) if fields.entry(word).is_none() => fields.0.push((word, entry)),
                Some(word) if exact.is_some() => {
                    self.error(*span, format!("`{word}` is given twice"), "keep one of them")
                }
                _ => {}
            }
        }
        fields
    }

    /// The fields of `{ … }`. A bare value stands for the first field.
    pub fn record<'d>(
        &mut self,
        entry: &'d Entry,
        place: &str,
        allowed: &[&'static str],
    ) -> Fields<'d> {
        match &entry.value {
            Content::Table(entries, _) => self.fields(entries, place, allowed),
            _ => Fields(vec![(allowed[0], entry)]),
        }
    }

    /// The entries of a section; none if it is absent.
    pub fn entries<'d>(&mut self, section: Option<&'d Entry>) -> &'d [Entry] {
        match section {
            Some(Entry { value: Content::Table(entries, _), .. }) => entries,
            Some(Entry { key, .. }) => {
                let name = &key.text;
                self.error(
                    key.span,
                    format!("`{name}` must be a section"),
                    format!("write `[{name}]`, then one `name = value` on each line"),
                );
                &[]
            }
            None => &[],
        }
    }

    pub fn text<'d>(&mut self, content: &'d Content) -> Option<&'d Text> {
        if let Content::Text(text) = content {
            return Some(text);
        }
        self.error(
            content.span(),
            "one value is needed here",
            "write a number, or a formula or text in quotes",
        );
        None
    }

    pub fn prose(&mut self, content: Option<&Content>) -> Option<String> {
        Some(self.text(content?)?.text.trim().to_owned())
    }

    pub fn formula(&mut self, content: &Content) -> Option<Expr> {
        let text = self.text(content)?;
        self.formula_in(text.tokens(self.source), text.span)
    }

    pub fn formula_in(&mut self, tokens: impl AsRef<[Token]>, span: Span) -> Option<Expr> {
        if self.has_given_up() {
            return None;
        }
        let before = self.remarks.len();
        let expr =
            self.names.read_next(self.source, tokens, span, &mut self.remarks, &mut self.digits);
        self.errors += self.remarks[before..].iter().filter(|remark| remark.is_error()).count();
        expr
    }

    /// A formula with its definitions written out, which may hold only names with an `allowed` role.
    pub fn restricted(&mut self, content: &Content, allowed: &[Role], hint: &str) -> Option<Expr> {
        let expr = self.formula(content)?;
        let expanded = self
            .tally
            .expand(&self.definitions, &expr)
            .and_then(|expr| self.tally.add(expr.size().min(limits::FORMULA_SIZE)).map(|()| expr));
        let expr = expanded.map_err(|error| self.report(content.span(), error)).ok()?;
        self.forbid(&expr, content.span(), |role| !allowed.contains(&role), hint).then_some(expr)
    }

    /// Whether `expr` is free of names with a `forbidden` role. If not, it is reported.
    pub fn forbid(
        &mut self,
        expr: &Expr,
        span: Span,
        forbidden: impl Fn(Role) -> bool,
        hint: &str,
    ) -> bool {
        let roles = self
            .definitions
            .leaves(expr)
            .filter_map(|symbol| Some((*self.roles.get(&symbol)?, symbol)));
        let Some((role, symbol)) =
            roles.filter(|(role, _)| forbidden(*role)).min_by(|a, b| a.1.cmp(&b.1))
        else {
            return true;
        };
        self.error(
            span,
            format!("this cannot depend on `{symbol}`, which is {}", role.noun()),
            hint,
        );
        false
    }

    /// A number, or an expression in parameters.
    pub fn constant(&mut self, content: Option<&Content>, hint: &str) -> Option<Expr> {
        let content = content?;
        // A lone `2E-3` is a number even where `E` is a name.
        if let Content::Text(text) = content
            && let tokens @ [Token { kind: Kind::Number(_), .. }] = &text.tokens(self.source)[..]
        {
            return Names::default().read(self.source, tokens, text.span, &mut self.remarks);
        }
        self.restricted(content, &[Role::Parameter], hint)
    }

    /// A bound, which is absent if it is infinite.
    pub fn bound(&mut self, content: Option<&Content>, hint: &str) -> Option<Expr> {
        let is_infinite = |text: &str| {
            let size = text.trim().trim_start_matches(['+', '-', '−']);
            self.names.find(size).is_empty()
                && ["inf", "infinity", "∞", "\\infty"].contains(&size.to_lowercase().as_str())
        };
        match content? {
            Content::Text(text) if is_infinite(&text.text) => None,
            _ => self.constant(content, hint),
        }
    }

    /// The declared name that a text spells.
    pub fn declared(&mut self, text: &Text) -> Option<(Symbol, Role)> {
        let tokens = text.tokens(self.source);
        self.declared_as(keys::name(&tokens).unwrap_or(&text.text), text.span)
    }

    pub fn declared_as(&mut self, spelling: &str, span: Span) -> Option<(Symbol, Role)> {
        if self.has_given_up() {
            return None;
        }
        if let [symbol] = self.names.find(spelling) {
            return Some((symbol.clone(), self.roles[symbol]));
        }
        self.report(span, self.names.unknown(spelling));
        None
    }

    /// The index of the state that a text names.
    pub fn state(&mut self, text: &Text) -> Option<usize> {
        let found = self.declared(text)?;
        self.as_state(found, text.span)
    }

    pub fn as_state(&mut self, (symbol, role): (Symbol, Role), span: Span) -> Option<usize> {
        if let Role::State(index) = role {
            return Some(index);
        }
        self.error(
            span,
            format!("`{symbol}` is {}, and a state is needed here", role.noun()),
            "states are declared under [states]",
        );
        None
    }
}
