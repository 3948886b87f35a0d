//! Python with NumPy.

use costate_algebra::{Expr, Symbol};

use super::names::Names;
use super::system::System;
use super::template::Syntax;

pub(super) struct Python;

impl Syntax for Python {
    fn template(&self) -> &'static str {
        include_str!("sweep.py.in")
    }

    fn comment(&self) -> char {
        '#'
    }

    fn continuation(&self) -> &'static str {
        ""
    }

    fn keywords(&self) -> &'static str {
        "False None True and as assert async await break class continue def del elif else except
        finally for from global if import in is lambda nonlocal not or pass raise return try while
        with yield outline knots"
    }

    fn power(&self) -> &'static str {
        "**"
    }

    fn column_separator(&self) -> &'static str {
        ", "
    }

    fn first_index(&self) -> usize {
        0
    }

    fn builtin<'w>(&self, word: &'w str) -> &'w str {
        const NUMPY: [&str; 9] = [
            "np.exp", "np.log", "np.sqrt", "np.sin", "np.cos", "np.tan", "np.tanh", "np.sign",
            "np.pi",
        ];
        NUMPY.into_iter().find(|name| name.strip_prefix("np.") == Some(word)).unwrap_or(word)
    }

    fn string(&self, text: &str) -> String {
        format!("\"{}\"", text.replace('\\', "\\\\").replace('"', "\\\""))
    }

    fn constant(&self, name: &str, value: &str, about: &str) -> String {
        if about.is_empty() {
            format!("{name} = {value}")
        } else {
            format!("{name} = {value}  # {about}")
        }
    }

    fn system(&self, names: &Names, system: &System) -> String {
        let vectors = [
            ("states", &system.states),
            ("controls", &system.controls),
            ("costates", &system.costates),
        ];
        let function = |name: &str, about: &str, taken: usize, formulas: &[Expr], scalar: bool| {
            let arguments: String =
                vectors[..taken].iter().map(|(vector, _)| format!(", {vector}: Array")).collect();
            let (time, result) = (names.name(&system.time), if scalar { "float" } else { "Array" });
            let mut lines = vec![
                format!("def {name}({time}: float{arguments}) -> {result}:"),
                format!("\"\"\"{about}\"\"\""),
            ];
            let used: Vec<Symbol> =
                formulas.iter().flat_map(|formula| system.definitions.leaves(formula)).collect();
            for (vector, symbols) in vectors[..taken]
                .iter()
                .filter(|(_, symbols)| symbols.iter().any(|s| used.contains(s)))
            {
                lines.push(format!("[{}] = {vector}", names.list(symbols.iter())));
            }
            for (name, body) in system.definitions_in(formulas) {
                let code = names.code(body);
                let code = if code.len() > 80 { format!("({code})") } else { code };
                lines.push(format!("{} = {code}", names.name(name)));
            }
            if scalar {
                let code = names.code(&formulas[0]);
                lines.push(if code == "0" {
                    "return 0".to_owned()
                } else {
                    format!("return float({code})")
                });
            } else if formulas.iter().all(Expr::is_zero) {
                lines.push(format!("return np.zeros({})", formulas.len()));
            } else {
                lines.push("return np.array([".to_owned());
                lines
                    .extend(formulas.iter().map(|formula| format!("    {},", names.code(formula))));
                lines.push("], dtype=float)".to_owned());
            }
            lines.join("\n    ")
        };
        [
            function(
                "state_equations",
                "The rates of the states, and last the integrand L.",
                2,
                &system.rates,
                false,
            ),
            function("costate_equations", "-dH/dx.", 3, &system.costate_rates, false),
            function(
                "optimal_controls",
                "From dH/du = 0, within the bounds.",
                3,
                &system.laws,
                false,
            ),
            function(
                "terminal_cost",
                "The part of J that falls at the end.",
                1,
                std::slice::from_ref(&system.terminal),
                true,
            ),
            function(
                "transversality",
                "The costates at the end.",
                1,
                &system.transversality,
                false,
            ),
        ]
        .join("\n\n\n")
    }

    fn guess(&self, values: &[Vec<String>]) -> String {
        let rows: Vec<String> = values.iter().map(|row| row.join(", ")).collect();
        match values[0].len() {
            1 => format!(
                "    controls = np.full((steps + 1, {}), [{}], dtype=float)",
                rows.len(),
                rows.join(", ")
            ),
            count => format!(
                "    outline = np.array([  # a first guess near the best optimum that Costate found\n        [{}],\n    ])\n    \
                 knots = np.linspace(times[0], times[-1], {count})\n    \
                 controls = np.column_stack([np.interp(times, knots, row) for row in outline])",
                rows.join("],\n        [")
            ),
        }
    }
}
