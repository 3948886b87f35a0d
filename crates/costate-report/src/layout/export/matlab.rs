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
        error fprintf interp1 outline state_equations costate_equations optimal_controls"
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
        let System { time, states, controls, costates, .. } = system;
        let variables: Vec<&Symbol> =
            [time].into_iter().chain(states).chain(controls).chain(costates).collect();
        let (at_end, running) = (1 + states.len(), 1 + states.len() + controls.len());
        let arguments = |body: &Expr| {
            let leaves: Vec<Symbol> = system.definitions.leaves(body).collect();
            names.list(variables.iter().copied().filter(|variable| leaves.contains(variable)))
        };
        let spell = |symbol: &Symbol| match system.definitions.get(symbol) {
            Some(body) => format!("{}({})", names.name(symbol), arguments(body)),
            None => names.name(symbol).to_owned(),
        };
        let function = |name: &str, taken: usize, formulas: &[Expr]| {
            let rows: Vec<String> =
                formulas.iter().map(|formula| names.code_with(formula, &spell)).collect();
            let head = format!("{name} = @({})", names.list(variables[..taken].iter().copied()));
            match &rows[..] {
                [only] => format!("{head} {only};"),
                _ if rows.iter().all(|row| row == "0") => {
                    format!("{head} zeros({}, 1);", rows.len())
                }
                _ => format!("{head} [\n    {}];", rows.join(";\n    ")),
            }
        };
        let entries = |vector: &str, count: usize| {
            (1..=count).map(|k| format!(", {vector}({k})")).collect::<String>()
        };
        let (x, u, p) =
            (entries("x", states.len()), entries("u", controls.len()), entries("p", states.len()));

        let all = [
            &system.rates[..],
            &system.costate_rates,
            &system.laws,
            std::slice::from_ref(&system.terminal),
        ]
        .concat();
        let definition = |(name, body): (&Symbol, &Expr)| {
            format!(
                "{} = @({}) {};",
                names.name(name),
                arguments(body),
                names.code_with(body, &spell)
            )
        };
        let mut lines: Vec<String> =
            system.definitions_in(&all).into_iter().map(definition).collect();
        lines.extend([
            "% The rates of the states, and last the integrand L.".to_owned(),
            function("state_equations", running, &system.rates),
            function("costate_equations", variables.len(), &system.costate_rates),
            function("optimal_controls", variables.len(), &system.laws),
            function("terminal_cost", at_end, std::slice::from_ref(&system.terminal)),
            function("transversality", at_end, &system.transversality),
            "\n% The same, for vectors of states, controls and costates.".to_owned(),
            format!("forward = @(t, x, u) state_equations(t{x}{u});"),
            format!("backward = @(t, x, u, p) costate_equations(t{x}{u}{p});"),
            format!("optimal = @(t, x, u, p) optimal_controls(t{x}{u}{p});"),
        ]);
        lines.join("\n")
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
