//! MATLAB and Octave. They disagree on where a script may define functions, so it has only
//! anonymous ones.

use costate_algebra::{Expr, Symbol};

use super::names::Names;
use super::system::System;
use super::template::Syntax;

pub(super) struct Matlab;

impl Syntax for Matlab {
    fn template(&self) -> &'static str {
        include_str!("sweep.m.in")
    }

    fn comment(&self) -> char {
        '%'
    }

    fn continuation(&self) -> &'static str {
        " ..."
    }

    fn keywords(&self) -> &'static str {
        "arguments break case catch classdef continue do else elseif end end_try_catch
        end_unwind_protect endarguments endclassdef endenumeration endevents endfor endfunction endif
        endmethods endparfor endproperties endspmd endswitch endwhile enumeration events for function
        global if methods otherwise parfor persistent properties return spmd switch try until
        unwind_protect unwind_protect_cleanup while ans nargin nargout varargin varargout lambda
        error fprintf interp1 outline state_equations costate_equations optimal_controls
        terminal_cost transversality"
    }

    fn power(&self) -> &'static str {
        "^"
    }

    fn column_separator(&self) -> &'static str {
        "; "
    }

    fn first_index(&self) -> usize {
        1
    }

    fn builtin<'w>(&self, word: &'w str) -> &'w str {
        word
    }

    fn string(&self, text: &str) -> String {
        format!("'{}'", text.replace('\'', "''"))
    }

    fn constant(&self, name: &str, value: &str, about: &str) -> String {
        if about.is_empty() {
            format!("{name} = {value};")
        } else {
            format!("{name} = {value};  % {about}")
        }
    }

    fn system(&self, names: &Names, system: &System) -> String {
        let terminal = std::slice::from_ref(&system.terminal);
        let functions = [
            ("state_equations", "forward", 2, &system.rates[..]),
            ("costate_equations", "backward", 3, &system.costate_rates),
            ("optimal_controls", "optimal", 3, &system.laws),
            ("terminal_cost", "final_cost", 1, terminal),
            ("transversality", "final_costates", 1, &system.transversality),
        ];
        let vectors = [("x", &system.states), ("u", &system.controls), ("p", &system.costates)];
        let indexed = |symbol: &Symbol| {
            let entry = |(vector, symbols): &(&str, &Vec<Symbol>)| {
                symbols.iter().position(|own| own == symbol).map(|k| format!("{vector}({})", k + 1))
            };
            vectors.iter().find_map(entry).unwrap_or_else(|| match system.definitions.get(symbol) {
                Some(_) => format!("{}(t, x, u)", names.function(symbol)),
                None if *symbol == system.time => "t".to_owned(),
                None => names.name(symbol).to_owned(),
            })
        };

        let mut lines =
            vec!["% The last row of the state equations is the integrand L.".to_owned()];
        let mut plumbing =
            vec!["\n% The same, for vectors of states x, controls u and costates p.".to_owned()];
        let all: Vec<Expr> = functions.iter().flat_map(|function| function.3).cloned().collect();
        for (name, body) in system.definitions_in(&all) {
            plumbing.push(format!("% {} = {}", names.name(name), names.code(body)));
            plumbing.push(format!(
                "{} = @(t, x, u) {};",
                names.function(name),
                names.code_with(body, &indexed)
            ));
        }
        for (name, wrapper, taken, formulas) in functions {
            let used: Vec<Symbol> = formulas.iter().flat_map(Expr::symbols).collect();
            let variables =
                [&system.time].into_iter().chain(vectors.iter().flat_map(|vector| vector.1));
            let arguments = variables
                .chain(system.definitions.iter().map(|(name, _)| name))
                .filter(|symbol| used.contains(symbol));
            let arguments: Vec<&Symbol> = arguments.collect();
            lines.push(format!(
                "{name} = @({}) {};",
                names.list(arguments.iter().copied()),
                column(names, formulas)
            ));
            let passed: Vec<String> = arguments.into_iter().map(indexed).collect();
            let vectors = ["x", "u", "p"][..taken.max(2)].join(", ");
            plumbing.push(format!("{wrapper} = @(t, {vectors}) {name}({});", passed.join(", ")));
        }
        [lines, plumbing].concat().join("\n")
    }

    fn guess(&self, values: &[Vec<String>]) -> String {
        let rows: Vec<String> = values.iter().map(|row| row.join(", ")).collect();
        match values[0].len() {
            1 => format!("controls = repmat([{}], 1, steps + 1);", rows.join("; ")),
            count => format!(
                "outline = [  % a first guess near the best optimum that Costate found\n    {}];\n\
                 controls = interp1(linspace(times(1), times(end), {count}).', outline.', times.').';",
                rows.join(";\n    ")
            ),
        }
    }
}

fn column(names: &Names, formulas: &[Expr]) -> String {
    let rows: Vec<String> = formulas.iter().map(|formula| names.code(formula)).collect();
    match &rows[..] {
        [only] => only.clone(),
        _ if formulas.iter().all(Expr::is_zero) => format!("zeros({}, 1)", rows.len()),
        _ => format!("[\n    {}]", rows.join(";\n    ")),
    }
}
