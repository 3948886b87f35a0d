//! The model's names and formulas as another language spells them.

use std::collections::{HashMap, HashSet};

use costate_algebra::{Expr, Function, Node, Symbol};
use costate_model::Model;

use super::system::System;
use super::template::{Syntax, words};

/// MATLAB reads no more of a name than 63 characters.
const LONGEST: usize = 56;

/// A name for each symbol that clashes neither with the language nor with the program.
pub(super) struct Names<'s> {
    syntax: &'s dyn Syntax,
    names: HashMap<Symbol, String>,
}

impl<'s> Names<'s> {
    pub fn new(model: &Model, system: &System, syntax: &'s dyn Syntax) -> Self {
        let functions: Vec<Symbol> =
            system.definitions.iter().map(|(name, _)| function_of(name)).collect();
        let symbols: Vec<&Symbol> = model
            .declared()
            .chain(&system.costates)
            .chain([&system.time])
            .chain(&functions)
            .collect();
        let mut taken: HashSet<String> = syntax.reserved().into_iter().map(String::from).collect();
        let is_plain = |name: &str| {
            name.len() <= LONGEST && name.starts_with(|c: char| c.is_ascii_alphabetic())
        };
        let (kept, changed): (Vec<&Symbol>, Vec<&Symbol>) = symbols
            .iter()
            .partition(|symbol| is_plain(symbol.name()) && !taken.contains(symbol.name()));
        let mut names = HashMap::new();
        for symbol in kept.into_iter().chain(changed) {
            let letters =
                symbol.name().chars().map(|c| if c.is_ascii_alphanumeric() { c } else { '_' });
            let mut name: String = letters.take(LONGEST).collect();
            if !is_plain(&name) {
                name.insert(0, 'v');
            }
            // MATLAB's functions of vectors would hide a constant with an argument's name.
            if ["t", "x", "u"].contains(&&*name) && system.constants.get(symbol).is_some() {
                name.push('_');
            }
            while !taken.insert(name.clone()) {
                name.push('_');
            }
            names.insert(symbol.clone(), name);
        }
        Self { syntax, names }
    }

    pub fn name<'a>(&'a self, symbol: &'a Symbol) -> &'a str {
        self.names.get(symbol).map_or(symbol.name(), String::as_str)
    }

    /// The name of a function that works out a definition.
    pub fn function(&self, definition: &Symbol) -> String {
        self.name(&function_of(definition)).to_owned()
    }

    /// The names, with commas between.
    pub fn list<'a>(&self, symbols: impl IntoIterator<Item = &'a Symbol>) -> String {
        symbols
            .into_iter()
            .map(|symbol| self.name(symbol).to_owned())
            .collect::<Vec<_>>()
            .join(", ")
    }

    pub fn code(&self, expr: &Expr) -> String {
        self.code_with(expr, &|symbol| self.name(symbol).to_owned())
    }

    /// A formula, with each symbol as `spell` writes it.
    pub fn code_with(&self, expr: &Expr, spell: &dyn Fn(&Symbol) -> String) -> String {
        let renamed = expr.replace(&mut |part| match part.node() {
            Node::Symbol(symbol) => Some(Expr::named(&spell(symbol))),
            Node::Call(Function::Sign, inner) => Some(Expr::named(&format!(
                "{}({})",
                self.syntax.builtin("sign"),
                self.code_with(&inner[0], spell)
            ))),
            _ => None,
        });
        let text = renamed.to_string();
        let translated =
            words(&text).map(|word| if word == "^" { self.syntax.power() } else { word });
        let mut code = String::new();
        for word in translated {
            code += if code.ends_with('.') { word } else { self.syntax.builtin(word) };
        }
        code
    }
}

/// A symbol that no model can declare.
fn function_of(definition: &Symbol) -> Symbol {
    Symbol::new(&format!("{definition} of"))
}
