//! `costate routh`.

use costate_algebra::{Budget, Expr, Failure, Symbol};
use costate_model::notation::read_free;
use costate_model::{Diagnostic, Source};
use costate_report::layout::routh;
use costate_symbolic::routh::{MAX_DEGREE, RouthError, analyse_polynomial};

use crate::cli::{Context, Outcome, OutputFlags};

#[derive(clap::Args)]
#[command(after_help = "Example:\n  costate routh \"s^3 + 3s^2 + 2s + k\"")]
pub struct Command {
    /// The polynomial; its other names are parameters that may take any real value
    #[arg(allow_hyphen_values = true)]
    polynomial: String,

    /// The polynomial's variable [default: s, or else lambda, x or the only name]
    #[arg(long, value_name = "NAME")]
    variable: Option<String>,

    /// Give a parameter a value (may be repeated)
    #[arg(long = "set", value_name = "NAME=VALUE", help_heading = "Values")]
    settings: Vec<String>,

    #[command(flatten)]
    output: OutputFlags,
}

impl Command {
    pub fn run(self, context: &mut Context) -> Outcome {
        let text = match self.polynomial.split_once('=') {
            Some((left, right)) if right.trim() == "0" => left.to_owned(),
            Some((left, right)) => format!("{left} - ({right})"),
            None => self.polynomial.clone(),
        };
        let source = Source::new("polynomial", &text);
        let variable = match &self.variable {
            Some(typed) => name(typed, "--variable")?,
            None => likely_variable(&source)?,
        };
        let (mut polynomial, remarks) = read_free(&source, variable.name())?;
        remarks.iter().for_each(|remark| context.remark(remark));
        for setting in &self.settings {
            polynomial = with_setting(&polynomial, &variable, setting)?;
        }
        let analysis = analyse_polynomial(&polynomial, &variable, Budget::terms(8000))
            .map_err(|error| explain(error, &variable).at(&source, source.whole()))?;
        let is_mistakable = |name: &&Symbol| ["pi", "e", "i", "j"].contains(&name.name());
        for name in analysis.parameters.iter().filter(is_mistakable) {
            let note = Diagnostic::note(format!(
                "`{name}` is read as a real parameter, like any other name"
            ));
            context.remark(&note.hint(format!("give it a value with `--set {name}=VALUE`")));
        }
        context.emit(&self.output, || routh::document(&analysis), || routh::json(&analysis))
    }
}

fn likely_variable(source: &Source) -> Outcome<Symbol> {
    for candidate in ["s", "lambda", "x"].map(Symbol::new) {
        if read_free(source, candidate.name()).is_ok_and(|(expr, _)| expr.contains(&candidate)) {
            return Ok(candidate);
        }
    }
    Ok(match &read_free(source, "s")?.0.symbols()[..] {
        [only] => only.clone(),
        _ => Symbol::new("s"),
    })
}

fn name(typed: &str, flag: &str) -> Outcome<Symbol> {
    let source = Source::new(flag, typed);
    let symbol = read_free(&source, "_")?.0.as_symbol().cloned();
    Ok(symbol.ok_or_else(|| Diagnostic::error("this is not a name").at(&source, source.whole()))?)
}

fn with_setting(polynomial: &Expr, variable: &Symbol, setting: &str) -> Outcome<Expr> {
    let malformed =
        || Diagnostic::error(format!("`--set {setting}` has no `=`")).hint("write `--set k=2`");
    let (typed, value) = setting.split_once('=').ok_or_else(malformed)?;
    let plain = |symbol: &Symbol| symbol.name().replace('_', "");
    let wanted = plain(&name(typed, "--set")?);
    let parameter = polynomial
        .symbols()
        .into_iter()
        .find(|symbol| symbol != variable && plain(symbol) == wanted);
    let unknown =
        || Diagnostic::error(format!("the polynomial has no parameter `{}`", typed.trim()));
    let value = read_free(&Source::new("--set", value), variable.name())?.0;
    Ok(polynomial.with(&parameter.ok_or_else(unknown)?, &value))
}

fn explain(error: RouthError, variable: &Symbol) -> Diagnostic {
    match error {
        RouthError::NotPolynomial => {
            Diagnostic::error(format!("this is not a polynomial in `{variable}`")).hint(format!(
                "`{variable}` may have only whole powers, and may not stand inside a function"
            ))
        }
        RouthError::Constant => Diagnostic::error(format!(
            "this does not depend on `{variable}`, so it has no roots to count"
        ))
        .hint("name the polynomial's variable with `--variable`"),
        RouthError::Degree(degree) => {
            Diagnostic::error(format!("the degree is {degree}, past the limit of {MAX_DEGREE}"))
        }
        RouthError::Undecided => {
            Diagnostic::error("the sign of a coefficient or a pivot could not be decided")
                .hint("coefficients must be real; write irrational ones as decimals")
        }
        RouthError::Exact(Failure::Undefined) => Diagnostic::error("this divides by zero"),
        _ => Diagnostic::error(
            "the Routh array of this polynomial grows past the limit on exact work",
        )
        .hint("give some parameters a value with `--set`, or analyse its factors one by one"),
    }
}
