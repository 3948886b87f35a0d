//! Tokens to a tree.
//!
//! ```text
//! sum      = [sign] product {sign product}
//! product  = signed {("*" | "/") signed | power}
//! signed   = {sign} power
//! power    = atom ["^" signed]
//! atom     = number | name | bracket | "|" sum "|" | "\frac" atom atom | call
//! bracket  = open sum close
//! call     = function ["^" atom] (open sum {"," sum} close | power)
//! ```

use costate_algebra::{Function, Rational, Symbol};

use super::names::two_readings;
use super::{Bracket, Builtin, Factor, Form, Kind, Numeral, Term, Token, Tree};
use crate::{Diagnostic, Source, Span, limits};

/// What to make of `a/b c`, and of `1,000`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Slash {
    /// Refuse it, and show both readings.
    Refuse,
    /// Read `(a/b) c`, and `1,000` as 1.
    Narrow,
    /// Read `a/(b c)`, and both `1,000` and `1.000` as a thousand.
    Wide,
}

type Parsed = Result<Tree, Diagnostic>;

/// The tree of a formula whose words are resolved. `span` is where an empty formula is reported.
///
/// # Errors
/// At the first token that does not fit the grammar.
pub fn parse(source: &Source, tokens: &[Token], span: Span, slash: Slash) -> Parsed {
    let mut parser = Parser { source, tokens, at: 0, depth: 0, slash, within: Within::Plain };
    if tokens.is_empty() {
        return Err(parser.error(span, "a formula is missing here"));
    }
    let tree = parser.sum()?;
    parser.peek().map_or(Ok(tree), |token| Err(parser.unexpected(token)))
}

/// What the innermost bracket makes of a comma or a bar.
#[derive(Clone, Copy, PartialEq)]
enum Within {
    Plain,
    Arguments,
    Bars,
}

struct Parser<'p> {
    source: &'p Source,
    tokens: &'p [Token],
    at: usize,
    depth: usize,
    slash: Slash,
    within: Within,
}

impl<'p> Parser<'p> {
    fn peek(&self) -> Option<&'p Token> {
        self.tokens.get(self.at)
    }

    fn take_if(&mut self, wanted: impl Fn(&Kind) -> bool) -> Option<&'p Token> {
        let token = self.peek().filter(|token| wanted(&token.kind))?;
        self.at += 1;
        Some(token)
    }

    fn take_sign(&mut self) -> Option<&'p Token> {
        self.take_if(|kind| matches!(kind, Kind::Plus | Kind::Minus))
    }

    /// Runs `rule` one level further in.
    fn nested<T>(
        &mut self,
        within: Within,
        rule: impl FnOnce(&mut Self) -> Result<T, Diagnostic>,
    ) -> Result<T, Diagnostic> {
        if self.depth >= limits::NESTING {
            let error = limits::exceeded("the nesting of this formula", limits::NESTING);
            return Err(error.at(self.source, self.tokens[self.at - 1].span));
        }
        let outer = std::mem::replace(&mut self.within, within);
        self.depth += 1;
        let result = rule(self);
        self.depth -= 1;
        self.within = outer;
        result
    }

    fn sum(&mut self) -> Parsed {
        let mut terms = Vec::new();
        let mut sign = self.take_sign();
        while terms.is_empty() || sign.is_some() {
            terms.push(term(sign, self.product()?));
            sign = self.take_sign();
        }
        Ok(sum_of(terms))
    }

    fn product(&mut self) -> Parsed {
        let mut factors = vec![Factor { divides: false, tree: self.signed()? }];
        loop {
            if let Some(sign) =
                self.take_if(|kind| matches!(kind, Kind::Star | Kind::Times | Kind::Slash))
            {
                let divides = sign.kind == Kind::Slash;
                let tree = self.signed()?;
                let tree = if divides { self.divisor(factors[0].tree.span, tree)? } else { tree };
                factors.push(Factor { divides, tree });
            } else if self.factor_follows() {
                factors.push(Factor { divides: false, tree: self.power()? });
            } else {
                return Ok(product_of(factors));
            }
        }
    }

    fn factor_follows(&self) -> bool {
        self.peek().is_some_and(|token| {
            token.kind.starts_factor()
                || token.kind == Kind::Other('|') && self.within != Within::Bars
        })
    }

    /// Settles how far a divisor reaches when factors follow it without a sign.
    fn divisor(&mut self, start: Span, first: Tree) -> Parsed {
        let mut factors = vec![Factor { divides: false, tree: first }];
        while self.slash != Slash::Narrow && self.factor_follows() {
            factors.push(Factor { divides: false, tree: self.power()? });
        }
        if let ([first, second, ..], Slash::Refuse) = (&factors[..], self.slash) {
            let (first, end) = (first.tree.span, factors[factors.len() - 1].tree.span);
            let text = |span| self.source.slice(span);
            let narrow =
                format!("({})*{}", text(start.join(first)), text(second.tree.span.join(end)));
            let wide =
                format!("{}({})", text(Span::new(start.start, first.start)), text(first.join(end)));
            return Err(two_readings(text(start.join(end)), &narrow, &wide)
                .at(self.source, start.join(end)));
        }
        Ok(product_of(factors))
    }

    fn signed(&mut self) -> Parsed {
        match self.take_sign() {
            Some(sign) => {
                Ok(sum_of(vec![term(Some(sign), self.nested(self.within, Self::signed)?)]))
            }
            None => self.power(),
        }
    }

    fn power(&mut self) -> Parsed {
        let base = self.atom()?;
        if self.take_if(|kind| *kind == Kind::Caret).is_none() {
            return Ok(base);
        }
        let exponent = self.nested(self.within, Self::signed)?;
        let is_name = |token: &Token| matches!(token.kind, Kind::Name(_));
        let last = &self.tokens[self.at - 1];
        let is_glued = |next: &&Token| is_name(last) && is_name(next) && last.touches(next);
        if let Some(next) = self.peek().filter(is_glued).filter(|_| self.slash == Slash::Refuse) {
            let (head, reach) = (base.span.join(exponent.span), exponent.span.join(next.span));
            let text = |span| self.source.slice(span);
            let narrow = format!("{}*{}", text(head), text(next.span));
            let wide = format!("{}^({})", text(base.span), text(reach));
            return Err(two_readings(text(head.join(reach)), &narrow, &wide)
                .at(self.source, head.join(reach)));
        }
        Ok(pair(Form::Power, base, exponent))
    }

    fn atom(&mut self) -> Parsed {
        let Some(token) = self.take_if(|_| true) else {
            let last = self.tokens[self.at - 1].span;
            let message = format!("something is missing after `{}`", self.source.slice(last));
            return Err(self.error(last, message));
        };
        let form = match &token.kind {
            Kind::Number(digits) => return self.number(digits, token.span),
            Kind::Name(symbol) => Form::Name(symbol.clone()),
            Kind::Word(word) => Form::Name(Symbol::new(word.spelling())),
            Kind::Pi => Form::Pi,
            Kind::Euler => Form::Euler,
            Kind::Open(_) | Kind::Other('|') => return self.bracket(token),
            Kind::Function(function) => {
                return self.nested(self.within, |p| p.call(*function, token.span));
            }
            Kind::Fraction => {
                let (above, below) = self.nested(Within::Plain, |p| Ok((p.atom()?, p.atom()?)))?;
                let fraction = pair(Form::Fraction, above, below);
                return Ok(Tree { span: token.span.join(fraction.span), ..fraction });
            }
            _ => return Err(self.unexpected(token)),
        };
        Ok(Tree { form, span: token.span })
    }

    /// A number, with the digits that a comma or a space between thousands joins to it.
    fn number(&mut self, digits: &str, mut span: Span) -> Parsed {
        let mut text = digits.to_owned();
        let in_fraction =
            self.tokens[..self.at].iter().rev().take(3).any(|t| t.kind == Kind::Fraction)
                && self.tokens[self.at.saturating_sub(2)].kind != Kind::Open(Bracket::Group);
        while !in_fraction && let Some((separator, length)) = self.number_continues()? {
            self.at += length;
            if let Token { kind: Kind::Number(more), span: place } = &self.tokens[self.at - 1] {
                text = text + separator + more;
                span = span.join(*place);
            }
        }
        if self.slash != Slash::Refuse && Numeral::may_be_thousands(&text) {
            text = text.replace([',', '.'], if self.slash == Slash::Wide { "" } else { "." });
        }
        let mut numeral = Numeral::read(&text).map_err(|error| error.at(self.source, span))?;
        if let Some(percent) = self.take_if(|kind| *kind == Kind::Other('%')) {
            numeral = Numeral { value: numeral.value / 100, step: numeral.step / 100 };
            span = span.join(percent.span);
        }
        Ok(Tree { form: Form::Number(numeral.into()), span })
    }

    fn number_continues(&self) -> Result<Option<(&'static str, usize)>, Diagnostic> {
        let last = &self.tokens[self.at - 1];
        match &self.tokens[self.at..] {
            [Token { kind: Kind::Number(next), span }, ..] => {
                let is_whole =
                    matches!(&last.kind, Kind::Number(d) if d.len() <= 3 && !d.contains('.'));
                if is_whole && next.split('.').next().is_some_and(|group| group.len() == 3) {
                    return Ok(Some(("", 1)));
                }
                Err(self.error(last.span.join(*span), "there is no sign between these numbers"))
            }
            _ if self.within != Within::Arguments && self.has_decimal_comma(self.at) => {
                Ok(Some((",", 2)))
            }
            _ => Ok(None),
        }
    }

    /// Whether the token at `at` is a comma with digits tight on both sides.
    fn has_decimal_comma(&self, at: usize) -> bool {
        let is_number = |token: &Token| matches!(token.kind, Kind::Number(_));
        matches!(&self.tokens[at - 1..], [before, comma, after, ..]
            if comma.kind == Kind::Other(',')
                && is_number(before) && is_number(after)
                && before.touches(comma) && comma.touches(after))
    }

    fn bracket(&mut self, open: &Token) -> Parsed {
        let is_bar = matches!(open.kind, Kind::Other('|') | Kind::Open(Bracket::Bars));
        let within = if open.kind == Kind::Other('|') { Within::Bars } else { Within::Plain };
        let inside = self.nested(within, Self::sum)?;
        let span = open.span.join(self.close(open)?);
        let form = match is_bar {
            true => Form::Call(Builtin::Plain(Function::Abs), vec![inside]),
            false => Form::Bracket(Box::new(inside)),
        };
        Ok(Tree { form, span })
    }

    fn close(&mut self, open: &Token) -> Result<Span, Diagnostic> {
        let opened = self.source.slice(open.span);
        let Some(token) = self.take_if(|_| true) else {
            return Err(self.error(open.span, format!("this `{opened}` is never closed")));
        };
        match (&open.kind, &token.kind) {
            (Kind::Open(left), Kind::Close(right)) if left == right => Ok(token.span),
            (Kind::Other('|'), Kind::Other('|')) => Ok(token.span),
            (_, Kind::Close(_)) => {
                let closed = self.source.slice(token.span);
                Err(self.error(
                    open.span.join(token.span),
                    format!("`{opened}` is closed by `{closed}`"),
                ))
            }
            _ => Err(self.unexpected(token)),
        }
    }

    fn call(&mut self, function: Builtin, name: Span) -> Parsed {
        let outer = match self.take_if(|kind| *kind == Kind::Caret) {
            Some(_) => Some(self.function_power()?),
            None => None,
        };
        let first = self.peek().map(|token| &token.kind);
        let has_index = function == Builtin::Sqrt && first == Some(&Kind::Open(Bracket::Square));
        let (mut arguments, end) = self.arguments(function, name)?;
        if has_index && self.peek().is_some_and(|next| next.kind == Kind::Open(Bracket::Group)) {
            let (index, radicand) = (arguments.swap_remove(0), self.atom()?);
            let one = Numeral { value: Rational::from(1), step: Rational::from(1) };
            let one = Tree { form: Form::Number(one.into()), span: index.span };
            let root = pair(Form::Power, radicand, pair(Form::Fraction, one, index));
            return Ok(Tree { span: name.join(root.span), ..root });
        }
        let call = Tree { form: Form::Call(function, arguments), span: name.join(end) };
        Ok(outer.into_iter().fold(call, |call, exponent| pair(Form::Power, call, exponent)))
    }

    /// The 2 of `\sin^2 x`. A negative one would name the inverse function.
    fn function_power(&mut self) -> Parsed {
        let exponent = self.atom()?;
        match exponent.bare().form {
            Form::Number(_) => Ok(exponent),
            _ => Err(self.error(exponent.span, "write this power after the function's bracket")),
        }
    }

    fn arguments(
        &mut self,
        function: Builtin,
        name: Span,
    ) -> Result<(Vec<Tree>, Span), Diagnostic> {
        let called = function.name();
        let Some(open) =
            self.take_if(|kind| matches!(kind, Kind::Open(shape) if *shape != Bracket::Bars))
        else {
            let argument = self.power()?;
            let span = name.join(argument.span);
            // In `√2 x`, the space ends the root.
            let is_apart = function == Builtin::Sqrt
                && self.peek().is_some_and(|next| next.span.start > span.end);
            let ends = is_apart
                || !self.factor_follows()
                || matches!(self.tokens[self.at].kind, Kind::Function(_));
            if ends && !function.is_extreme() {
                return Ok((vec![argument], span));
            }
            return Err(self.error(span, format!("put brackets around what `{called}` applies to")));
        };
        let within = if function.is_extreme() { Within::Arguments } else { Within::Plain };
        let mut arguments = vec![self.nested(within, Self::sum)?];
        let mut commas = Vec::new();
        while self.take_if(|kind| matches!(kind, Kind::Other(',' | ';'))).is_some() {
            commas.push(self.at - 1);
            arguments.push(self.nested(within, Self::sum)?);
        }
        let span = name.join(self.close(open)?);
        if arguments.len() > 2
            && let Some(&comma) = commas.iter().find(|&&at| self.has_decimal_comma(at))
        {
            let place = self.tokens[comma - 1].span.join(self.tokens[comma + 1].span);
            let typed = self.source.slice(place);
            let error = two_readings(typed, &typed.replace(',', "."), &typed.replace(',', ", "));
            return Err(error.at(self.source, place));
        }
        match (function.is_extreme(), arguments.len()) {
            (true, 1) => Err(self.error(span, format!("`{called}` takes two or more arguments"))),
            (false, 2..) => Err(self.error(span, format!("`{called}` takes one argument"))),
            _ => Ok((arguments, span)),
        }
    }

    fn error(&self, span: Span, message: impl Into<String>) -> Diagnostic {
        Diagnostic::error(message).at(self.source, span)
    }

    fn unexpected(&self, token: &Token) -> Diagnostic {
        let typed = self.source.slice(token.span);
        let error = |message: String| self.error(token.span, message);
        match &token.kind {
            Kind::Close(_) if self.depth == 0 => error(format!("this `{typed}` closes no bracket")),
            Kind::Close(_) | Kind::Star | Kind::Times | Kind::Slash | Kind::Caret => {
                error(format!("something is missing before `{typed}`"))
            }
            Kind::Command(_) | Kind::Begin(_) => {
                error(format!("`{typed}` is not part of the notation"))
            }
            Kind::Comparison(_) => error(format!("`{typed}` cannot stand inside a formula")),
            Kind::Prime => error("a derivative cannot stand inside a formula".to_owned())
                .hint("give each first derivative a state and an equation of its own"),
            Kind::Other('.') => error("a point is not a sign of multiplication".to_owned())
                .hint("write a product with `*` or a space"),
            Kind::Other('?' | '\u{fffd}') => error(format!(
                "`{typed}` is not part of the notation"
            ))
            .hint("an editor may have put it for a Greek letter: retype that, and save as UTF-8"),
            _ => error(format!("`{typed}` is not expected here")),
        }
    }
}

fn term(sign: Option<&Token>, tree: Tree) -> Term {
    let negative = sign.is_some_and(|sign| sign.kind == Kind::Minus);
    Term { negative, sign: sign.map(|sign| sign.span), tree }
}

fn sum_of(mut terms: Vec<Term>) -> Tree {
    let span = terms[0].sign.unwrap_or(terms[0].tree.span).join(terms[terms.len() - 1].tree.span);
    if let [Term { sign: None, .. }] = &terms[..] {
        return terms.swap_remove(0).tree;
    }
    terms.shrink_to_fit();
    Tree { form: Form::Sum(terms), span }
}

fn product_of(mut factors: Vec<Factor>) -> Tree {
    let span = factors[0].tree.span.join(factors[factors.len() - 1].tree.span);
    if factors.len() == 1 {
        return factors.swap_remove(0).tree;
    }
    factors.shrink_to_fit();
    Tree { form: Form::Product(factors), span }
}

fn pair(form: fn(Box<Tree>, Box<Tree>) -> Form, first: Tree, second: Tree) -> Tree {
    Tree { span: first.span.join(second.span), form: form(Box::new(first), Box::new(second)) }
}
