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
        let vector = |name: &str, about: &str, taken: usize, formulas: &[Expr]| {
            let signature = Signature { name, about, taken, result: "Array" };
            function(&signature, formulas, array(names, formulas), names, system)
        };
        let about = "The part of J that falls at the end.";
        let terminal = Signature { name: "terminal_cost", about, taken: 1, result: "float" };
        let cost = match names.code(&system.terminal).as_str() {
            "0" => "return 0".to_owned(),
            code => format!("return float({code})"),
        };
        let rates = "The rates of the states, and last the integrand L.";
        [
            vector("state_equations", rates, 2, &system.rates),
            vector("costate_equations", "-dH/dx.", 3, &system.costate_rates),
            vector("optimal_controls", "From dH/du = 0, within the bounds.", 3, &system.laws),
            function(&terminal, std::slice::from_ref(&system.terminal), vec![cost], names, system),
            vector("transversality", "The costates at the end.", 1, &system.transversality),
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

/// The head of a function.
struct Signature<'s> {
    name: &'s str,
    about: &'s str,
    /// How many of the states, the controls and the costates it takes.
    taken: usize,
    result: &'s str,
}

/// A function that unpacks what `formulas` use, works out their definitions, and then has `ending`.
fn function(
    &Signature { name, about, taken, result }: &Signature,
    formulas: &[Expr],
    ending: Vec<String>,
    names: &Names,
    system: &System,
) -> String {
    let vectors = [
        ("states", &system.states),
        ("controls", &system.controls),
        ("costates", &system.costates),
    ];
    let vectors = &vectors[..taken];
    let arguments: String =
        vectors.iter().map(|(vector, _)| format!(", {vector}: Array")).collect();
    let mut lines = vec![
        format!("def {name}({}: float{arguments}) -> {result}:", names.name(&system.time)),
        format!("\"\"\"{about}\"\"\""),
    ];
    let used: Vec<Symbol> =
        formulas.iter().flat_map(|formula| system.definitions.leaves(formula)).collect();
    for (vector, symbols) in vectors {
        if symbols.iter().any(|symbol| used.contains(symbol)) {
            lines.push(format!("[{}] = {vector}", names.list(symbols.iter())));
        }
    }
    for (name, body) in system.definitions_in(formulas) {
        let code = names.code(body);
        let code = if code.len() > 80 { format!("({code})") } else { code };
        lines.push(format!("{} = {code}", names.name(name)));
    }
    [lines, ending].concat().join("\n    ")
}

/// The lines that return `formulas` as an array.
fn array(names: &Names, formulas: &[Expr]) -> Vec<String> {
    if formulas.iter().all(Expr::is_zero) {
        return vec![format!("return np.zeros({})", formulas.len())];
    }
    let mut lines = vec!["return np.array([".to_owned()];
    lines.extend(formulas.iter().map(|formula| format!("    {},", names.code(formula))));
    lines.push("], dtype=float)".to_owned());
    lines
}
