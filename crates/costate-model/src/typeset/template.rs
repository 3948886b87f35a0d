//! Formulas written in the source, with places for values.

use std::vec::IntoIter;

use super::glyph::{Class, GLYPHS};
use super::math::{Atom, Bracket, Math};

/// A [`Math`](crate::typeset::Math) from a template, with `{}` for each argument.
///
/// | write | for |
/// | --- | --- |
/// | `lambda_S`, `R0`, `1.5` | names as a model declares them, and numbers |
/// | `= < > <= >= != ~= -> => <=> \in` | relations |
/// | `+ - +- \cdot \times \cup / , ; : % ...`, a space | operators, and a product |
/// | `( )`, `[ ]`, `\| \|` | brackets |
/// | `x'`, `x^*`, `x^2`, `x^{-1}`, `x^{}`, `{}_{}` | marks and scripts |
/// | `\frac{a}{b}`, `\frac{}{}`, `\sqrt{}` | a fraction, a root |
/// | `\partial \sum \int \infty \,`, `\det`, `"if"` | signs, any upright word, prose |
///
/// An argument is an `Expr`, a `Symbol`, a number or a `Math`. It is put in as it is, so a sum that
/// is multiplied needs brackets in the template.
#[macro_export]
macro_rules! math {
    ($template:literal $(, $argument:expr)* $(,)?) => {
        $crate::typeset::Math::template($template, vec![$($crate::typeset::Math::from($argument)),*])
    };
}

impl Math {
    /// What [`math!`](crate::math) calls. A character without a meaning is kept as prose.
    pub fn template(template: &str, arguments: Vec<Self>) -> Self {
        Reader { rest: template, arguments: arguments.into_iter() }.row(None)
    }
}

struct Reader<'a> {
    rest: &'a str,
    arguments: IntoIter<Math>,
}

impl<'a> Reader<'a> {
    fn eat(&mut self, token: &str) -> bool {
        self.rest.strip_prefix(token).map(|rest| self.rest = rest).is_some()
    }

    fn take_while(&mut self, mut keep: impl FnMut(char) -> bool) -> &'a str {
        let (taken, rest) =
            self.rest.split_at(self.rest.find(|c| !keep(c)).unwrap_or(self.rest.len()));
        self.rest = rest;
        taken
    }

    fn row(&mut self, closer: Option<&str>) -> Math {
        let mut atoms: Vec<Atom> = Vec::new();
        loop {
            let spaced = !self.take_while(|c| c == ' ').is_empty();
            if self.rest.is_empty() || closer.is_some_and(|closer| self.eat(closer)) {
                return Math(atoms);
            }
            let item = self.item_with_scripts();
            let is_operand =
                |atom: &Atom| !matches!(atom, Atom::Glyph(g) if g.class != Class::Ordinary);
            if spaced
                && atoms.last().is_some_and(is_operand)
                && item.0.first().is_some_and(is_operand)
            {
                atoms.push(Atom::Times);
            }
            atoms.extend(item.0);
        }
    }

    fn item_with_scripts(&mut self) -> Math {
        let mut item = self.item();
        loop {
            let base = |item: Math| Box::new(item.into_atom());
            item = Math::from(if self.eat("'") {
                Atom::Prime(base(item))
            } else if self.eat("^*") {
                Atom::Star(base(item))
            } else if self.eat("^") {
                Atom::Above(base(item), self.item())
            } else if self.eat("_") {
                Atom::Below(base(item), self.item())
            } else {
                return item;
            });
        }
    }

    fn item(&mut self) -> Math {
        if self.eat("{}") {
            return self.arguments.next().unwrap_or_default();
        }
        if self.eat("{") {
            return self.row(Some("}"));
        }
        for (opener, closer, bracket) in
            [("(", ")", Bracket::Round), ("[", "]", Bracket::Square), ("|", "|", Bracket::Bars)]
        {
            if self.eat(opener) {
                return Atom::Fence(bracket, self.row(Some(closer))).into();
            }
        }
        if self.eat("\"") {
            let words = self.take_while(|c| c != '"');
            self.eat("\"");
            return Math::prose(words);
        }
        if self.rest.starts_with(|c: char| c.is_ascii_alphanumeric()) {
            return self.name_or_number();
        }
        if let Some(glyph) = GLYPHS.iter().find(|glyph| self.eat(glyph.token)) {
            if glyph.token == "\\partial" {
                self.eat(" ");
            }
            return Atom::Glyph(glyph).into();
        }
        if self.eat("\\") {
            return match self.take_while(char::is_alphabetic) {
                "frac" => Math::fraction(self.item(), self.item()),
                "sqrt" => Atom::Root(self.item()).into(),
                word => Atom::Word(word.to_owned()).into(),
            };
        }
        self.name_or_number()
    }

    fn name_or_number(&mut self) -> Math {
        if self.rest.starts_with(|c: char| c.is_ascii_digit()) {
            return Math::digits(self.take_while(|c| c.is_ascii_digit() || c == '.'));
        }
        // An underscore before a brace starts a script and is no part of the name.
        let script = self.rest.find("_{").unwrap_or(self.rest.len());
        let length = self.rest[..script].find(|c: char| !c.is_ascii_alphanumeric() && c != '_');
        let (name, rest) = self.rest.split_at(length.unwrap_or(script));
        if name.is_empty() {
            let mut first = true;
            return Math::prose(self.take_while(|_| std::mem::take(&mut first)));
        }
        self.rest = rest;
        Math::name(name)
    }
}
