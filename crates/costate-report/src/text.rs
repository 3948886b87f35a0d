//! Running text: our own sentences, which are translated, around users' words and formulas.

use costate_algebra::{Expr, Symbol};
use costate_model::typeset::Math;

use crate::render::Voice;

/// One of our own sentences or labels, with `{}` for each argument.
///
/// Write a whole sentence as one template, since the template is what is translated. Between
/// dollar signs stands a formula as [`math!`](crate::math) reads it, which may hold `{}` too, and
/// between backticks stands code. An argument is a `Text`, `Math`, `Expr`, `Symbol` or number, or a
/// string, which is printed as it is and never translated.
#[macro_export]
macro_rules! text {
    ($template:literal $(, $argument:expr)* $(,)?) => {
        $crate::Text::phrase($template, vec![$($crate::Text::from($argument)),*])
    };
}

/// A sentence, a label or a table's cell.
#[derive(Clone, Debug, Default)]
pub struct Text(Vec<Inline>);

#[derive(Clone, Debug)]
enum Inline {
    Phrase(&'static str, Vec<Text>),
    Span(Span),
    Toned(Tone, Text),
    Tip(Text),
}

/// What a verdict means for the reader.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Tone {
    /// It holds, or is correct.
    Good,
    /// It fails, or is wrong.
    Bad,
    /// It was not decided.
    Unsure,
}

/// A stretch of text in one language, ready to render.
#[derive(Clone, Debug)]
pub(crate) enum Span {
    Plain(String),
    Code(String),
    Math(Math),
    /// The sign before a verdict.
    Mark(Tone),
}

impl Text {
    /// What [`text!`](crate::text) calls.
    pub fn phrase(template: &'static str, arguments: Vec<Self>) -> Self {
        Self(vec![Inline::Phrase(template, arguments)])
    }

    /// Something that the user typed or can type, in a typewriter face.
    pub fn code(code: impl Into<String>) -> Self {
        Self(vec![Inline::Span(Span::Code(code.into()))])
    }

    /// This as a verdict, with a tick, a cross or a question mark before it.
    #[must_use]
    pub fn toned(self, tone: Tone) -> Self {
        Self(vec![Inline::Toned(tone, self)])
    }

    /// This as advice on flags or keys, which a terminal shows and a paper leaves out.
    #[must_use]
    pub fn tip(self) -> Self {
        Self(vec![Inline::Tip(self)])
    }

    /// The items with `separator` between them. Sentences take `" "`.
    pub fn join<T: Into<Self>>(items: impl IntoIterator<Item = T>, separator: &str) -> Self {
        let items: Vec<_> = items.into_iter().map(|item| item.into().0).collect();
        Self(items.join(&Inline::Span(Span::Plain(separator.to_owned()))))
    }

    /// The items as a sentence lists them: "a, b and c".
    pub fn and<T: Into<Self>>(items: impl IntoIterator<Item = T>) -> Self {
        let mut items: Vec<Self> = items.into_iter().map(Into::into).collect();
        match items.pop() {
            Some(last) if !items.is_empty() => text!("{} and {}", Self::join(items, ", "), last),
            last => last.unwrap_or_default(),
        }
    }

    /// Whether there is nothing to print.
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub(crate) fn spans(&self, voice: Voice) -> Vec<Span> {
        let mut spans = Vec::new();
        self.resolve(voice, &mut spans);
        spans
    }

    fn resolve(&self, voice: Voice, spans: &mut Vec<Span>) {
        for inline in &self.0 {
            match inline {
                Inline::Span(span) => spans.push(span.clone()),
                Inline::Tip(text) if voice.tips => text.resolve(voice, spans),
                Inline::Tip(_) => {}
                Inline::Toned(tone, text) => {
                    spans.push(Span::Mark(*tone));
                    text.resolve(voice, spans);
                }
                Inline::Phrase(template, arguments) => {
                    fill(voice.language.translate(template), arguments, voice, spans);
                }
            }
        }
    }

    fn to_math(&self, voice: Voice) -> Math {
        let parts = self.spans(voice).into_iter().map(|span| match span {
            Span::Math(math) => math,
            Span::Plain(words) | Span::Code(words) => Math::prose(&words),
            Span::Mark(_) => Math::default(),
        });
        parts.reduce(|before, part| crate::math!("{}{}", before, part)).unwrap_or_default()
    }
}

/// Fills a template. `{2}` takes the argument with that index, for a translation in another order.
fn fill(mut template: &str, arguments: &[Text], voice: Voice, spans: &mut Vec<Span>) {
    let mut next = 0;
    while let Some(start) = template.find(['$', '`', '{']) {
        let opener = &template[start..=start];
        let closer = if opener == "{" { "}" } else { opener };
        let Some((inside, rest)) = template[start + 1..].split_once(closer) else { break };
        spans.extend((start > 0).then(|| Span::Plain(template[..start].to_owned())));
        match opener {
            "$" => {
                let count = inside.matches("{}").count();
                let used = arguments.iter().skip(next).take(count);
                spans.push(Span::Math(Math::template(
                    inside,
                    used.map(|a| a.to_math(voice)).collect(),
                )));
                next += count;
            }
            "`" => spans.push(Span::Code(inside.to_owned())),
            _ => {
                next = inside.parse().unwrap_or(next);
                if let Some(argument) = arguments.get(next) {
                    argument.resolve(voice, spans);
                }
                next += 1;
            }
        }
        template = rest;
    }
    spans.extend((!template.is_empty()).then(|| Span::Plain(template.to_owned())));
}

impl From<String> for Text {
    fn from(words: String) -> Self {
        Self(Vec::from_iter((!words.is_empty()).then_some(Inline::Span(Span::Plain(words)))))
    }
}

impl From<&str> for Text {
    fn from(words: &str) -> Self {
        words.to_owned().into()
    }
}

impl From<&String> for Text {
    fn from(words: &String) -> Self {
        words.clone().into()
    }
}

impl From<&Text> for Text {
    fn from(text: &Text) -> Self {
        text.clone()
    }
}

impl From<usize> for Text {
    fn from(count: usize) -> Self {
        count.to_string().into()
    }
}

macro_rules! from_formula {
    ($($kind:ty),*) => {$(
        impl From<$kind> for Text {
            fn from(formula: $kind) -> Self {
                Self(vec![Inline::Span(Span::Math(formula.into()))])
            }
        }
    )*};
}

from_formula!(Math, &Math, Expr, &Expr, Symbol, &Symbol, f64);
