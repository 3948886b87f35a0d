//! One formula of a derivation as a tree, in which derivatives and marked names are single symbols.

use costate_algebra::Symbol;
use costate_model::notation::{Bracket, Kind, Numeral, Slash, Token, Tree, parse};
use costate_model::{Diagnostic, Span, limits};

use super::Derivation;
use super::derivatives::{self, Leibniz, Mark};
use super::head::{Head, spelt};
use super::tokens;

/// The highest order of a derivative.
const ORDER: usize = 20;

/// What a symbol that the reader made up stands for.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Sense {
    Hamiltonian,
    Name(Symbol),
    /// The rate of a state by its number, as `f_1` is.
    Equation(usize),
    Rate(Box<Sense>),
    Partial(Box<Sense>, Symbol),
    DiseaseFree(Symbol),
}

/// A parsed formula.
pub(crate) struct Reading {
    pub tokens: Vec<Token>,
    pub tree: Tree,
    /// How `a/b c` was read, if the formula has such a place.
    pub slash: Option<Slash>,
    pub made_up: Vec<(Symbol, Sense)>,
    /// The words that name nothing, each with its error.
    pub unknown: Vec<(Symbol, Diagnostic)>,
    /// Whether a state is marked as being at an equilibrium.
    pub starred: bool,
}

impl Reading {
    pub fn names(&self) -> impl Iterator<Item = &Symbol> {
        self.tokens.iter().filter_map(|token| match &token.kind {
            Kind::Name(symbol) => Some(symbol),
            _ => None,
        })
    }
}

impl Sense {
    /// The name at the bottom of it.
    pub fn base(&self) -> Option<&Symbol> {
        match self {
            Self::Hamiltonian | Self::Equation(_) => None,
            Self::Name(symbol) | Self::DiseaseFree(symbol) => Some(symbol),
            Self::Rate(of) | Self::Partial(of, _) => of.base(),
        }
    }

    /// How many times it is differentiated.
    pub fn order(&self) -> usize {
        match self {
            Self::Rate(of) | Self::Partial(of, _) => 1 + of.order(),
            _ => 0,
        }
    }

    /// What is differentiated, then each variable, with `t` for time.
    pub fn names(&self) -> Vec<Symbol> {
        match self {
            Self::Rate(of) => [of.names(), vec![Symbol::new("t")]].concat(),
            Self::Partial(of, by) => [of.names(), vec![by.clone()]].concat(),
            _ => vec![Symbol::new(&self.spelling())],
        }
    }

    /// A name for it in ASCII.
    fn spelling(&self) -> String {
        match self {
            Self::Hamiltonian => "H".to_owned(),
            Self::Name(symbol) => symbol.to_string(),
            Self::Equation(index) => format!("f{}", index + 1),
            Self::Rate(of) => format!("{}'", of.spelling()),
            Self::Partial(of, by) => format!("d{}/d{by}", of.spelling()),
            Self::DiseaseFree(symbol) => format!("{symbol}_zero"),
        }
    }
}

struct Reader<'r> {
    derivation: &'r Derivation<'r>,
    made_up: Vec<(Symbol, Sense)>,
    starred: bool,
    /// The first derivative that is past [`ORDER`].
    too_high: Option<Span>,
}

impl Derivation<'_> {
    /// Parses a formula. `slash` settles `a/b c`, and `span` is where an empty formula is reported.
    pub fn reading(&self, side: &[Token], span: Span, slash: Slash) -> Result<Reading, Diagnostic> {
        let mut reader =
            Reader { derivation: self, made_up: Vec::new(), starred: false, too_high: None };
        let side: Vec<Token> =
            side.iter().filter(|token| !tokens::is_spacing(token)).cloned().collect();
        let mut remarks = Vec::new();
        let tokens = self.vocabulary.names.resolve(
            self.source,
            &reader.without_derivatives(&side),
            &mut remarks,
        );
        let mut tokens = reader.without_marks(&tokens)?;
        if let Some(span) = reader.too_high {
            return Err(
                limits::exceeded("the order of this derivative", ORDER).at(self.source, span)
            );
        }
        remarks.retain(Diagnostic::is_error);
        let mut unknown = Vec::new();
        for token in &mut tokens {
            let symbol = match &token.kind {
                Kind::Word(word) => Symbol::new(word.spelling()),
                Kind::Name(symbol) if self.vocabulary.variables.contains(symbol) => symbol.clone(),
                _ => continue,
            };
            let told = remarks
                .iter()
                .position(|error| error.span().is_some_and(|at| at.start == token.span.start));
            let plain = || {
                Diagnostic::error(format!("`{symbol}` is not a name in this model"))
                    .at(self.source, token.span)
            };
            unknown.push((symbol.clone(), told.map_or_else(plain, |at| remarks.swap_remove(at))));
            token.kind = Kind::Name(symbol);
        }
        let may_be_thousands = |token: &Token| matches!(&token.kind, Kind::Number(digits) if Numeral::may_be_thousands(digits));
        let (tree, slash) = match parse(self.source, &tokens, span, Slash::Refuse) {
            Ok(tree) if !tokens.iter().any(may_be_thousands) => (tree, None),
            _ => (parse(self.source, &tokens, span, slash)?, Some(slash)),
        };
        Ok(Reading {
            tokens,
            tree,
            slash,
            made_up: reader.made_up,
            unknown,
            starred: reader.starred,
        })
    }
}

impl Reader<'_> {
    fn make_up(&mut self, sense: Sense, span: Span) -> Token {
        let symbol = Symbol::new(&sense.spelling());
        if sense.order() > ORDER {
            self.too_high = self.too_high.or(Some(span));
        } else {
            self.made_up.push((symbol.clone(), sense));
        }
        Token::new(Kind::Name(symbol), span)
    }

    /// Makes one name of each partial derivative, and primes of the derivatives by time.
    fn without_derivatives(&mut self, mut rest: &[Token]) -> Vec<Token> {
        let mut out: Vec<Token> = Vec::with_capacity(rest.len());
        while let Some((token, after)) = rest.split_first() {
            let follows_name = out.last().is_some_and(|last| {
                !tokens::is_operator(last) && last.kind != Kind::Star || last.touches(token)
            });
            if let Some((written, after)) = derivatives::leibniz(rest)
                .and_then(|found| Some((self.derivative(&found, rest)?, found.rest)))
            {
                out.extend(written);
                rest = after;
            } else if let Some((inside, [prime, after @ ..])) =
                tokens::bracketed(&rest[..rest.len().min(LONGEST_TOTAL)], Bracket::Round)
                && prime.kind == Kind::Prime
                && let Some(written) = primed(inside, token.span, prime.span)
            {
                out.extend(written);
                rest = &rest[rest.len().min(LONGEST_TOTAL) - after.len()..];
            } else if let Some(after) =
                derivatives::is_time(rest).filter(|_| follows_name && ends_name(&out))
            {
                rest = after;
            } else if let Some((_, after)) = derivatives::evaluated_at(rest) {
                if rest[0].kind == Kind::Close(Bracket::Bars)
                    && out.iter().any(|token| token.kind == Kind::Open(Bracket::Bars))
                {
                    out.push(token.clone());
                }
                rest = after;
            } else {
                out.push(token.clone());
                rest = after;
            }
        }
        out
    }

    fn derivative(&mut self, found: &Leibniz, from: &[Token]) -> Option<Vec<Token>> {
        let span = Token::span_of(&from[..from.len() - found.rest.len()])?;
        let vocabulary = &self.derivation.vocabulary;
        let by: Vec<&Symbol> =
            found.by.iter().map(|by| vocabulary.find(by.word()?)).collect::<Option<_>>()?;
        let is_hamiltonian = Head::of(&found.of)
            .is_some_and(|head| self.derivation.is_hamiltonian(&head.name, true));
        let is_partial = from.iter().take(3).any(|token| token.kind == Kind::Other('∂'));
        let is_declared = |token: &Token| {
            token.word().is_some_and(|word| !vocabulary.names.find(word).is_empty())
        };
        if by == [&self.derivation.model.time.symbol]
            && !(is_hamiltonian && is_partial && !is_declared(&found.of[0]))
        {
            return primed(&found.of, span, span);
        }
        let of = match &found.of[..] {
            [_] if is_hamiltonian => Sense::Hamiltonian,
            [name, prime] if prime.kind == Kind::Prime => {
                Sense::Rate(Box::new(Sense::Name(vocabulary.find(name.word()?)?.clone())))
            }
            [name] => self.derivation.function_named(name.word()?)?,
            _ => return None,
        };
        let sense = by
            .into_iter()
            .take(ORDER + 1)
            .fold(of, |of, by| Sense::Partial(Box::new(of), by.clone()));
        Some(vec![self.make_up(sense, span)])
    }

    /// Joins each name with its marks, and drops the arguments of a defined function.
    fn without_marks(&mut self, mut rest: &[Token]) -> Result<Vec<Token>, Diagnostic> {
        let mut out: Vec<Token> = Vec::with_capacity(rest.len());
        while let Some((token, after)) = rest.split_first() {
            let mut name = token.clone();
            rest = after;
            if let Some(sense) = self.implied(token) {
                name = self.make_up(sense, token.span);
            }
            while matches!(name.kind, Kind::Name(_) | Kind::Word(_)) && self.too_high.is_none() {
                if let Some((mark, after)) = derivatives::mark(&name, rest) {
                    name.span = name.span.join(rest[rest.len() - after.len() - 1].span);
                    name = self.marked(name, mark);
                    rest = after;
                } else if let Some(after) = self.at_start(&name, rest) {
                    name.span = name.span.join(rest[2].span);
                    name = self.marked(name, Mark::Zero);
                    rest = after;
                } else if let Some((power, after)) = derivatives::starred_power(rest) {
                    out.extend([self.marked(name, Mark::Star), rest[0].clone()]);
                    (name, rest) = (power.clone(), after);
                } else if let Some(after) = self.bound(&mut name, rest) {
                    rest = after;
                } else if let Some(after) = self.arguments(&name, rest)? {
                    rest = after;
                } else {
                    break;
                }
            }
            out.push(name);
        }
        Ok(out)
    }

    /// What a name means without being defined: `S_0`, or the `f_1` of the first equation.
    fn implied(&self, token: &Token) -> Option<Sense> {
        match &token.kind {
            Kind::Name(symbol) => {
                self.derivation.vocabulary.disease_free.get(symbol).cloned().map(Sense::DiseaseFree)
            }
            Kind::Word(word) => self.derivation.function_named(word.spelling()),
            _ => None,
        }
    }

    fn marked(&mut self, name: Token, mark: Mark) -> Token {
        let (model, vocabulary) = (self.derivation.model, &self.derivation.vocabulary);
        let symbol = match &name.kind {
            Kind::Name(symbol) => symbol.clone(),
            _ => Symbol::new(name.word().unwrap_or_default()),
        };
        let made_up =
            self.made_up.iter().find(|(known, _)| *known == symbol).map(|(_, sense)| sense.clone());
        let own = |suffix: &str| {
            vocabulary
                .find(&format!("{symbol}_{suffix}"))
                .map(|own| Token::new(Kind::Name(own.clone()), name.span))
        };
        match mark {
            Mark::Prime if name.word().is_some() && made_up.is_none() => name,
            Mark::Prime => self
                .make_up(Sense::Rate(Box::new(made_up.unwrap_or(Sense::Name(symbol)))), name.span),
            Mark::Zero if Some(&symbol) == vocabulary.r0.as_ref() => name,
            Mark::Zero => own("zero").unwrap_or_else(|| match name.word() {
                Some(_) => name.clone(),
                None => self.make_up(Sense::DiseaseFree(symbol.clone()), name.span),
            }),
            Mark::Star => {
                self.starred |= model.states.iter().any(|state| state.symbol == symbol)
                    || model.definitions.get(&symbol).is_some();
                own("star").unwrap_or(name)
            }
        }
    }

    /// Takes the `(0)` of `S(0)`, which in a formula stands for the state before infection.
    fn at_start<'t>(&self, name: &Token, rest: &'t [Token]) -> Option<&'t [Token]> {
        let (Kind::Name(symbol), model) = (&name.kind, self.derivation.model) else { return None };
        let (inside, _) = tokens::bracketed(rest.get(..3)?, Bracket::Round)?;
        let varies = model.states.iter().any(|state| state.symbol == *symbol)
            || model.definitions.get(symbol).is_some();
        (varies && spelt(inside) == "0" && name.touches(&rest[0])).then(|| &rest[3..])
    }

    /// Makes one name of `u^{max}`.
    fn bound<'t>(&self, name: &mut Token, rest: &'t [Token]) -> Option<&'t [Token]> {
        let (_, raised) = rest.split_first().filter(|(caret, _)| caret.kind == Kind::Caret)?;
        let (raised, after) = tokens::argument(raised)?;
        let (Kind::Name(symbol), end @ ("min" | "max")) = (&name.kind, &*spelt(raised)) else {
            return None;
        };
        let spelling = format!("{symbol}_{end}");
        let symbol = self
            .derivation
            .vocabulary
            .find(&spelling)
            .cloned()
            .unwrap_or_else(|| Symbol::new(&spelling));
        *name = Token::new(Kind::Name(symbol), name.span.join(raised[raised.len() - 1].span));
        Some(after)
    }

    /// Takes the `(S, I)` of `f(S, I)`.
    fn arguments<'t>(
        &self,
        name: &Token,
        rest: &'t [Token],
    ) -> Result<Option<&'t [Token]>, Diagnostic> {
        let (Kind::Name(symbol), Some(Kind::Open(Bracket::Round))) =
            (&name.kind, rest.first().map(|next| &next.kind))
        else {
            return Ok(None);
        };
        let (model, vocabulary) = (self.derivation.model, &self.derivation.vocabulary);
        let base = self
            .made_up
            .iter()
            .find(|(known, _)| known == symbol)
            .and_then(|(_, sense)| sense.base());
        let is_function = vocabulary.functions.contains(base.unwrap_or(symbol));
        let Some((inside, after)) = tokens::enclosed(&rest[..rest.len().min(LONGEST_TOTAL)]) else {
            return Ok(None);
        };
        let after = &rest[rest.len().min(LONGEST_TOTAL) - after.len()..];
        let holds = |body| matches!(inside, [Token { kind: Kind::Name(only), .. }] if model.definitions.depends_on(body, only));
        let is_list = inside.iter().any(|token| token.kind == tokens::COMMA)
            && !inside.iter().any(tokens::is_number);
        let is_names = inside
            .iter()
            .all(|token| matches!(token.kind, Kind::Name(_)) || token.kind == tokens::COMMA);
        if is_function && (base.is_some() || !is_names) && name.touches(&rest[0]) {
            let message =
                "a function of the derivation's own can be read only at its own arguments";
            return Err(
                Diagnostic::error(message).at(self.derivation.source, name.span.join(rest[0].span))
            );
        }
        Ok((is_list
            || is_function && is_names
            || model.definitions.get(symbol).is_some_and(holds) && name.touches(&rest[0]))
        .then_some(after))
    }
}

/// The most tokens in a bracket that is differentiated whole, or that lists arguments.
const LONGEST_TOTAL: usize = 200;

/// Whether the tokens end in a name, perhaps with marks, rather than in a function or a sign.
fn ends_name(tokens: &[Token]) -> bool {
    let is_mark = |token: &&Token| {
        matches!(
            token.kind,
            Kind::Prime
                | Kind::Star
                | Kind::Caret
                | Kind::Accent(_)
                | Kind::Open(Bracket::Group)
                | Kind::Close(Bracket::Group)
        )
    };
    let is_operand =
        !matches!(tokens.last().map(|last| &last.kind), Some(Kind::Caret | Kind::Open(_)));
    let name = tokens.iter().rev().take(6).find(|token| !is_mark(token)).and_then(Token::word);
    is_operand && name.is_some_and(|word| costate_model::notation::Builtin::named(word).is_none())
}

/// The derivative by time of a name, or of a sum of names, with a prime on each.
fn primed(of: &[Token], start: Span, end: Span) -> Option<Vec<Token>> {
    if let [name] = of {
        return name
            .word()
            .map(|_| vec![Token::new(name.kind.clone(), start), Token::new(Kind::Prime, end)]);
    }
    let mut out = vec![Token::new(Kind::Open(Bracket::Round), start)];
    let mut rest = of;
    while let Some((token, after)) = rest.split_first() {
        let is_first_factor = out.last().is_some_and(|last| last.kind != Kind::Prime);
        match token.kind {
            Kind::Word(_) if is_first_factor => {
                out.extend([token.clone(), Token::new(Kind::Prime, token.span)])
            }
            Kind::Plus | Kind::Minus => out.push(token.clone()),
            _ => return None,
        }
        rest = derivatives::is_time(after).unwrap_or(after);
    }
    out.push(Token::new(Kind::Close(Bracket::Round), end));
    Some(out)
}
