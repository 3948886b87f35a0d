//! Right derivations are rewritten into other forms, and slips are planted in them.

use costate_algebra::{Budget, Expr, Symbol};
use costate_check::{Review, SlipKind, check_text};
use costate_model::Model;
use costate_model::typeset::{Spelling, Style};
use costate_symbolic::pontryagin::{OptimalitySystem, jacobian};
use costate_symbolic::stability::{System, threshold};
use fastrand::Rng;

use crate::pieces::{Printer, Sum, plant, shuffle, sum_of, value};
use crate::{faults, verdicts};

const MODELS: [&str; 8] = [
    "tb_svlit",
    "tb_sitr",
    "zika",
    "hepatitis_b",
    "two_strain_tb",
    "seir_vaccination",
    "dengue",
    "saturated",
];

const KINDS: [SlipKind; 9] = [
    SlipKind::Sign,
    SlipKind::MissingTerm,
    SlipKind::ExtraTerm,
    SlipKind::DoubledTerm,
    SlipKind::MissingFactor,
    SlipKind::ExtraFactor,
    SlipKind::DoubledFactor,
    SlipKind::Name,
    SlipKind::Bracket,
];

/// A model with its right claims: each a left side, and formulas for the right side.
struct Source {
    model: Model,
    spelling: Spelling,
    claims: Vec<(String, Vec<Expr>)>,
}

impl Source {
    fn new(name: &str) -> Self {
        let model = crate::model(name);
        let system = OptimalitySystem::derive(&model).unwrap();
        let mut claims = vec![("H".to_owned(), vec![system.hamiltonian.clone()])];
        for (state, (costate, rate)) in
            model.states.iter().zip(system.costates.iter().zip(&system.costate_rates))
        {
            let by_hand = -model.definitions.derivative(&system.hamiltonian, &state.symbol);
            claims.push((format!("{costate}'"), vec![rate.clone(), by_hand]));
        }
        for (control, condition) in model.controls.iter().zip(&system.controls) {
            claims.push((format!("dH/d{}", control.symbol), vec![condition.gradient.clone()]));
            claims.push((
                format!("{}^*", control.symbol),
                vec![condition.law.unclamped().unwrap().clone()],
            ));
        }
        for (place, row) in jacobian(&model).into_iter().enumerate() {
            claims.push((
                format!("df{0}/d{1}", place + 1, model.states[place].symbol),
                vec![row[place].clone()],
            ));
        }
        let found = threshold(&System::of(&model).unwrap()).unwrap();
        let r0 = found.definitions.expand(found.formula.as_ref().unwrap());
        claims.extend((!r0.to_string().contains("max")).then(|| ("R0".to_owned(), vec![r0])));
        Self { spelling: Spelling::of(&model), model, claims }
    }

    /// A right claim in a form drawn at random.
    fn draw(&self, rng: &mut Rng) -> (&str, Sum) {
        let (left, forms) = &self.claims[rng.usize(..self.claims.len())];
        let (form, budget) = (&forms[rng.usize(..forms.len())], Budget::terms(40));
        let rewritten = match rng.usize(..6) {
            0 => form.expand(&[], budget).ok(),
            1 => form.factor(&[], budget).ok(),
            2 => Some(self.model.definitions.expand(form)),
            _ => None,
        };
        let mut sum =
            sum_of(&rewritten.filter(|form| form.size() < 200).unwrap_or_else(|| form.clone()));
        if rng.bool() {
            shuffle(&mut sum, rng);
        }
        (left, sum)
    }

    fn check(&self, left: &str, sum: &Sum, rng: &mut Rng) -> Review {
        let style = [None, Some(Style::Unicode), Some(Style::Latex)][rng.usize(..3)];
        self.check_line(&format!("{left} = {}", Printer(style, &self.spelling).sum(sum)))
    }

    fn check_line(&self, line: &str) -> Review {
        let text = if line.contains('\\') { format!("\\[ {line} \\]") } else { line.to_owned() };
        check_text(&self.model, "claim", &text).unwrap_or_else(|error| panic!("{error}\n{text}"))
    }

    /// Whether damage has made a claim false. A Jacobian or R0 that is left without its controls
    /// or its states is a claim about the model without control, or at rest, and is not used.
    fn is_false(&self, left: &str, right: &Sum, damaged: &Sum) -> bool {
        let model = &self.model;
        let [right, damaged] = [right, damaged].map(|sum| model.definitions.expand(&value(sum)));
        let loses = |names: &Vec<Symbol>| {
            names.iter().any(|name| right.contains(name))
                && !names.iter().any(|name| damaged.contains(name))
        };
        let is_other = (left == "R0" || left.starts_with("df"))
            && [model.control_symbols(), model.state_symbols()].iter().any(loses);
        let seed = |name: &Symbol| {
            name.name().bytes().fold(0, |seed, byte| 131 * seed % 1_000_003 + u64::from(byte))
        };
        let at = |name: &Symbol| 0.1 + 0.3 * Rng::with_seed(seed(name)).f64();
        let (right, damaged) = (right.evaluate(at), damaged.evaluate(at));
        !is_other
            && damaged.is_finite()
            && damaged != 0.0
            && (right - damaged).abs() > 1e-9 * right.abs()
    }
}

/// Plants `slips` slips in each of `count` claims, and gives the share whose mends were named.
fn trial(slips: usize, count: usize) -> f64 {
    let (sources, mut rng) = (MODELS.map(Source::new), Rng::with_seed(slips as u64));
    let (mut tried, mut named) = (0, 0);
    while tried < count {
        let source = &sources[tried % sources.len()];
        let (left, right) = source.draw(&mut rng);
        let names: Vec<Symbol> = source
            .model
            .state_symbols()
            .into_iter()
            .filter(|_| left != "R0")
            .chain(value(&right).symbols())
            .collect();
        let mut damaged = right.clone();
        let mut damage = |turn: usize| {
            let kind = if turn == 0 {
                KINDS[tried / sources.len() % KINDS.len()]
            } else {
                KINDS[rng.usize(..KINDS.len())]
            };
            let before = damaged.clone();
            let mend = plant(&mut damaged, kind, &names, &mut rng)?;
            (source.is_false(left, &before, &damaged) && source.is_false(left, &right, &damaged))
                .then_some((kind, mend))
        };
        let is_long = value(&right).size() >= 12 * (slips - 1);
        let Some(planted) =
            (0..slips).map(&mut damage).collect::<Option<Vec<_>>>().filter(|_| is_long)
        else {
            continue;
        };
        let review = source.check(left, &damaged, &mut rng);
        let [fault] = faults(&review)[..] else {
            panic!("{:?}: {}", verdicts(&review), review.source.text())
        };
        let example = &fault.counterexample;
        assert!(example.claimed != example.expected && example.expected.is_finite());
        for line in &fault.corrected {
            assert!(
                source.check_line(line).is_confirmed(),
                "{}\nis corrected to\n{line}",
                review.source.text()
            );
        }
        let is_named = |(kind, mend): &(SlipKind, Vec<Symbol>)| {
            // A missing term may be named inside a bracket or a fraction, without the factors outside.
            let fits = |found: &Expr| {
                found.symbols().iter().all(|name| mend.contains(name))
                    || mend.iter().all(|name| found.contains(name))
            };
            let holds = |slip: &costate_check::Slip| slip.mend.as_ref().is_none_or(fits);
            fault.slips.iter().any(|slip| slip.kind == *kind && holds(slip))
        };
        tried += 1;
        if fault.slips.len() == slips && planted.iter().all(is_named) {
            named += 1;
        } else {
            let found: Vec<_> =
                fault.slips.iter().map(|slip| (slip.kind, &slip.term, &slip.mend)).collect();
            println!(
                "planted {planted:?}, found {found:?} {:?}: {}",
                fault.causes,
                review.source.text()
            );
        }
    }
    println!("{slips} slip(s): {count} found, {named} named");
    f64::from(named) / count as f64
}

#[test]
fn one_slip_is_found_and_its_mend_is_named() {
    assert!(trial(1, 720) >= 0.95);
}

#[test]
fn two_slips_are_found_and_mostly_named() {
    assert!(trial(2, 144) >= 0.6);
}

#[test]
fn other_forms_raise_no_alarm() {
    let mut rng = Rng::with_seed(0);
    for source in MODELS.map(Source::new) {
        for _ in 0..60 {
            let (left, sum) = source.draw(&mut rng);
            let review = source.check(left, &sum, &mut rng);
            assert!(review.is_confirmed(), "{:?}: {}", verdicts(&review), review.source.text());
        }
    }
}
