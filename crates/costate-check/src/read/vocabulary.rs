//! The names of a derivation: the model's, the costates as the user calls them, and abbreviations.

use costate_algebra::{Expr, Symbol};
use costate_model::notation::{Kind, Names, Token};
use costate_model::{Model, Source};
use rustc_hash::{FxHashMap, FxHashSet};

use super::derivatives::{self, Mark};
use super::head::{Head, stem};
use super::statements::Statement;
use super::{shapes, tokens};

/// What costates are called even where no equation gives their rates.
const COSTATE_LETTERS: [&str; 3] = ["lambda", "p", "psi"];
/// Variables of polynomials, which may be glued to their coefficients.
const VARIABLES: [&str; 3] = ["lambda", "x", "s"];

pub(crate) struct Vocabulary {
    pub names: Names,
    pub costates: Vec<Symbol>,
    /// The state that each number stands for.
    pub order: Vec<usize>,
    /// The symbol for R0, unless the model uses that name for something else.
    pub r0: Option<Symbol>,
    /// For each abbreviation, the statements that define it.
    abbreviations: FxHashMap<Symbol, Vec<usize>>,
    /// The abbreviations that are defined with arguments, as in `f(I) = …`.
    pub functions: FxHashSet<Symbol>,
    /// The names such as `S_0` for a state or a definition without infection.
    pub disease_free: FxHashMap<Symbol, Symbol>,
    /// The names such as `N` that stand for a sum of states, although the model does not define them so.
    pub totals: FxHashMap<Symbol, Expr>,
    /// Names that are declared only so that they can be read, and have no meaning.
    pub variables: Vec<Symbol>,
    /// The statement in which each spelling first appears.
    first_seen: FxHashMap<String, usize>,
    /// The shortest way in which the user types each name.
    pub typed: FxHashMap<Symbol, String>,
}

impl Vocabulary {
    pub fn new(
        model: &Model,
        costates: &[Symbol],
        order: Vec<usize>,
        statements: &[Statement],
        source: &Source,
    ) -> Self {
        let mut names = Names::default();
        model.declared().chain([&model.time.symbol]).for_each(|symbol| names.declare(symbol));
        let mut this = Self {
            names,
            costates: costates.to_vec(),
            order,
            r0: None,
            abbreviations: FxHashMap::default(),
            functions: FxHashSet::default(),
            disease_free: FxHashMap::default(),
            totals: FxHashMap::default(),
            variables: Vec::new(),
            first_seen: FxHashMap::default(),
            typed: FxHashMap::default(),
        };
        for (index, statement) in statements.iter().enumerate() {
            for word in statement.tokens().filter_map(Token::word) {
                this.first_seen.entry(word.replace('_', "")).or_insert(index);
            }
        }
        this.name_costates(model, statements);
        this.name_threshold(model);
        this.name_abbreviations(model, statements);
        this.name_totals(model, statements);
        this.variables =
            VARIABLES.iter().filter_map(|letter| this.declare_if_free(letter)).collect();
        this.note_spellings(statements, source);
        this
    }

    fn declare_if_free(&mut self, spelling: &str) -> Option<Symbol> {
        let symbol = self.names.find(spelling).is_empty().then(|| Symbol::new(spelling))?;
        self.names.declare(&symbol);
        Some(symbol)
    }

    /// The one symbol that a spelling stands for.
    pub fn find(&self, spelling: &str) -> Option<&Symbol> {
        match self.names.find(spelling) {
            [symbol] => Some(symbol),
            _ => None,
        }
    }

    /// A letter names costates if, with a state or a number below it, it has a rate.
    fn costate_letters(&self, model: &Model, statements: &[Statement]) -> FxHashSet<String> {
        let subscripts = |index: usize| {
            [(index + 1).to_string(), model.states[index].symbol.name().replace('_', "")]
        };
        let is_single = self.costates.len() == 1;
        let all: FxHashSet<String> = (0..self.costates.len())
            .flat_map(subscripts)
            .chain(is_single.then(String::new))
            .collect();
        let is_costate =
            |word: &&str| self.names.find(word).is_empty() && all.contains(&stem(word).1);
        let rates: Vec<String> = statements
            .iter()
            .filter_map(|statement| differentiated(&statement.sides[0].tokens))
            .collect();
        // A letter that is also set to a formula names something else, such as a switching function.
        let defined = statements
            .iter()
            .filter_map(|statement| Head::of(&statement.sides[0].tokens).filter(Head::is_name));
        let defined: FxHashSet<String> = defined.map(|head| head.stem().0.to_owned()).collect();
        let is_taken = |letter: &str| {
            ["N", "y", "z", "eta"].contains(&letter)
                || defined.contains(letter) && !COSTATE_LETTERS.contains(&letter)
        };
        let with_rate =
            rates.iter().map(String::as_str).filter(is_costate).map(|word| stem(word).0);
        let mut letters: Vec<&str> = with_rate.filter(|letter| !is_taken(letter)).collect();
        let is_set =
            |word: &&str| is_single || word.contains(|c: char| c == '_' || c.is_ascii_digit());
        let used = statements
            .iter()
            .flat_map(Statement::tokens)
            .filter_map(Token::word)
            .filter(is_costate)
            .filter(is_set);
        let usual: FxHashSet<&str> = used.map(|word| stem(word).0).collect();
        if letters.is_empty() {
            letters.extend(COSTATE_LETTERS.into_iter().find(|&letter| {
                usual.contains(letter) && (letter == "lambda" || !defined.contains(letter))
            }));
        }
        letters.extend(
            self.costates
                .first()
                .map(|costate| stem(costate.name()).0)
                .filter(|_| letters.is_empty()),
        );
        letters.into_iter().map(str::to_owned).collect()
    }

    fn name_costates(&mut self, model: &Model, statements: &[Statement]) {
        let letters = self.costate_letters(model, statements);
        let is_single = self.costates.len() == 1;
        for (place, &index) in self.order.iter().enumerate().take(self.costates.len()) {
            let costate = &self.costates[index];
            let state = model.states[index].symbol.name();
            for letter in &letters {
                let spellings = [format!("{letter}_{state}"), format!("{letter}_{}", place + 1)];
                for spelling in spellings.into_iter().chain(is_single.then(|| letter.clone())) {
                    if self.names.find(&spelling).iter().all(|other| self.costates.contains(other))
                    {
                        self.names.alias(&spelling, costate);
                    }
                }
            }
        }
    }

    fn name_threshold(&mut self, model: &Model) {
        self.r0 = self
            .declare_if_free("R0")
            .or_else(|| self.find("R0").filter(|r0| model.definitions.get(r0).is_some()).cloned());
        if let Some(r0) = self.r0.clone().filter(|_| self.names.find("R_o").is_empty()) {
            self.names.alias("R_o", &r0);
        }
        let definitions = model.definitions.iter().map(|(name, _)| name.clone());
        for name in model
            .state_symbols()
            .into_iter()
            .chain(definitions)
            .filter(|_| model.epidemic.is_some())
        {
            if self.first_seen.contains_key(&format!("{name}0").replace('_', ""))
                && let Some(symbol) = self.declare_if_free(&format!("{name}_0"))
            {
                self.disease_free.insert(symbol, name);
            }
        }
    }

    fn name_abbreviations(&mut self, model: &Model, statements: &[Statement]) {
        let known = self.names.clone();
        for (index, statement) in statements.iter().enumerate() {
            let [left, right, ..] = &statement.sides[..] else { continue };
            let Some(head) = Head::of(&left.tokens).filter(|head| head.power.is_none()) else {
                continue;
            };
            let is_scalar =
                shapes::tuple(&right.tokens).is_none() && shapes::grid(&right.tokens).is_none();
            let is_glued = matches!(&tokens::bare(&left.tokens)[0].kind, Kind::Word(word) if known.knows(word) && word.spelling().len() > 2);
            let takes_names = head
                .argument
                .iter()
                .all(|token| token.word().is_some() || token.kind == tokens::COMMA);
            let is_parameter =
                |symbol: &Symbol| model.parameters.iter().any(|p| p.symbol == *symbol);
            let name = match (known.find(&head.name), head.mark) {
                _ if !is_scalar || !takes_names => continue,
                ([], None | Some(Mark::Star))
                    if !is_glued && !is_eigenvalue(&head, statement, &known, model) =>
                {
                    head.name.clone()
                }
                ([], Some(Mark::Zero)) => format!("{}_zero", head.name),
                ([symbol], Some(Mark::Star)) if is_parameter(symbol) => format!("{symbol}_star"),
                ([symbol], None) if Some(symbol) == self.r0.as_ref() => symbol.name().to_owned(),
                ([symbol], None) if is_parameter(symbol) && is_reused(symbol, model, statement) => {
                    format!("{symbol}_here")
                }
                _ => continue,
            };
            let Some(symbol) = self.declare_if_free(&name).or_else(|| self.find(&name).cloned())
            else {
                continue;
            };
            self.functions.extend((!head.argument.is_empty()).then(|| symbol.clone()));
            self.abbreviations.entry(symbol).or_default().push(index);
        }
    }

    fn name_totals(&mut self, model: &Model, statements: &[Statement]) {
        let is_parameter = |symbol: &Symbol| model.parameters.iter().any(|p| p.symbol == *symbol);
        let mut seen = FxHashSet::default();
        let words = statements.iter().flat_map(Statement::tokens).filter_map(Token::word);
        for word in words.filter(|word| seen.insert(*word)) {
            let name = word.strip_prefix('d').unwrap_or(word);
            if let Some(total) = customary_total(model, name)
                && let Some(symbol) = self
                    .declare_if_free(name)
                    .or_else(|| self.find(name).cloned().filter(is_parameter))
            {
                self.totals.insert(symbol, total);
            }
        }
        for statement in statements {
            let [left, right, ..] = &statement.sides[..] else { continue };
            let state = |term: &[Token]| {
                let symbol = self.find(&Head::of(term).filter(Head::is_name)?.name)?;
                model.states.iter().any(|state| state.symbol == *symbol).then(|| Expr::from(symbol))
            };
            let members: Option<Vec<Expr>> =
                tokens::split_on(&right.tokens, &[Kind::Plus]).into_iter().map(state).collect();
            let name = Head::of(&left.tokens)
                .filter(Head::is_name)
                .and_then(|head| self.find(&head.name).cloned());
            if let Some((name, members)) =
                name.filter(is_parameter).zip(members.filter(|members| members.len() > 1))
            {
                self.totals.insert(name, Expr::sum(members));
            }
        }
    }

    fn note_spellings(&mut self, statements: &[Statement], source: &Source) {
        for token in statements.iter().flat_map(Statement::tokens) {
            let typed = source.slice(token.span);
            let is_bare = !typed.contains(['^', '\'', '*', '(', '\u{307}'])
                && !["\\dot", "\\bar", "\\hat", "\\tilde", "\\over"]
                    .iter()
                    .any(|a| typed.contains(a));
            if let Some(symbol) =
                token.word().and_then(|word| self.find(word)).filter(|_| is_bare).cloned()
            {
                let shortest = self.typed.entry(symbol).or_insert_with(|| typed.to_owned());
                if typed.len() < shortest.len() {
                    *shortest = typed.to_owned();
                }
            }
        }
    }

    /// The names in a statement, after its first side.
    pub fn mentioned(&self, statement: &Statement, source: &Source) -> Vec<Symbol> {
        let words = statement.sides[usize::from(statement.sides.len() > 1)..]
            .iter()
            .flat_map(|side| &side.tokens)
            .filter(|t| matches!(&t.kind, Kind::Word(word) if self.names.knows(word)));
        let resolved =
            self.names.resolve(source, &words.cloned().collect::<Vec<_>>(), &mut Vec::new());
        resolved
            .into_iter()
            .filter_map(|token| if let Kind::Name(name) = token.kind { Some(name) } else { None })
            .collect()
    }

    pub fn is_abbreviation(&self, symbol: &Symbol) -> bool {
        self.abbreviations.contains_key(symbol)
    }

    /// The statements that may define `symbol` for its use in statement `at`, the likeliest first.
    /// A writer who first defined it after its use ("where a = …") is taken to do so each time.
    pub fn definitions(&self, symbol: &Symbol, at: usize) -> Vec<usize> {
        let places = self.abbreviations.get(symbol).map_or(&[][..], Vec::as_slice);
        let first_use = self.first_seen.get(&symbol.name().replace('_', ""));
        let defines_after =
            first_use.zip(places.first()).is_some_and(|(used, defined)| used < defined);
        let before = places.iter().rev().filter(|&&place| place < at);
        let after = places.iter().filter(|&&place| place > at);
        if defines_after && Some(symbol) != self.r0.as_ref() {
            after.chain(before).copied().collect()
        } else {
            before.chain(after).copied().collect()
        }
    }
}

/// The states that a name such as `N` or `N_h` is the total of, by custom.
fn customary_total(model: &Model, name: &str) -> Option<Expr> {
    let ("N", subscript) = stem(name) else { return None };
    let belongs = |state: &Symbol| state.name().to_lowercase().ends_with(&subscript.to_lowercase());
    let members: Vec<Expr> =
        model.state_symbols().into_iter().filter(belongs).map(Expr::from).collect();
    (members.len() > 1).then(|| Expr::sum(members))
}

/// The name whose rate a side is.
pub(crate) fn differentiated(side: &[Token]) -> Option<String> {
    let side = &side[usize::from(side[0].kind == Kind::Minus)..];
    if let Some(head) =
        Head::of(side).filter(|head| head.mark == Some(Mark::Prime) && head.argument.is_empty())
    {
        return Some(head.name);
    }
    let found = derivatives::leibniz(side).filter(|found| found.by[0].word() == Some("t"))?;
    found.of.first()?.word().map(str::to_owned)
}

/// Whether a name such as `λ` or `λ_2` is set to something without states.
fn is_eigenvalue(head: &Head, statement: &Statement, names: &Names, model: &Model) -> bool {
    let (letter, subscript) = head.stem();
    letter == "lambda"
        && subscript.is_empty()
        && head.mark.is_none()
        && !mentions_state(statement, names, model)
}

fn mentions_state(statement: &Statement, names: &Names, model: &Model) -> bool {
    let resolved = names.resolve(&model.file, &statement.sides[1].tokens, &mut Vec::new());
    resolved.iter().any(|token| matches!(&token.kind, Kind::Name(name) if model.states.iter().any(|s| s.symbol == *name)))
}

/// Whether a weight of the objective, such as `A_1`, is given a second job as an abbreviation.
fn is_reused(parameter: &Symbol, model: &Model, statement: &Statement) -> bool {
    let in_equations =
        model.states.iter().any(|state| model.definitions.depends_on(&state.rate, parameter));
    !in_equations && statement.sides[1].tokens.iter().any(|token| token.word().is_some())
}
