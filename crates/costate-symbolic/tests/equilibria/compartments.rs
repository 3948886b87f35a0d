//! Seeded random compartment models: R0 against eigenvalues, and every formula against the equations.

use std::fmt::Write;

use costate_symbolic::stability::{Completeness, Kind, System, Verdict, equilibria, threshold};
use fastrand::Rng;

use crate::formulas::check;
use crate::support::{analyse, jacobian, parse};

/// A model under construction.
struct Builder {
    random: Rng,
    parameters: String,
    count: usize,
    equations: Vec<(String, String)>,
}

impl Builder {
    /// A new parameter with a value from `low` to `high` hundredths.
    fn rate(&mut self, low: u32, high: u32) -> String {
        self.count += 1;
        let name = format!("p{}", self.count);
        writeln!(self.parameters, "{name} = {}", f64::from(self.random.u32(low..=high)) / 100.0)
            .unwrap();
        name
    }

    fn add(&mut self, state: &str, term: &str) {
        match self.equations.iter_mut().find(|(name, _)| name == state) {
            Some((_, rate)) => write!(rate, " {term}").unwrap(),
            None => self.equations.push((state.to_owned(), term.to_owned())),
        }
    }

    fn flow(&mut self, from: &str, to: &str, term: &str) {
        self.add(from, &format!("- {term}"));
        self.add(to, &format!("+ {term}"));
    }

    fn transfer(&mut self, from: &str, to: &str) {
        let rate = self.rate(5, 60);
        self.flow(from, to, &format!("{rate}*{from}"));
    }
}

/// Stages of infection with branches and returns, and by chance a vaccine, waning, a vector, deaths
/// from disease, and standard or saturating incidence.
fn random_model(seed: u64, most_stages: usize) -> String {
    let mut model = Builder {
        random: Rng::with_seed(seed),
        parameters: String::new(),
        count: 0,
        equations: Vec::new(),
    };
    let mut random = Rng::with_seed(!seed);
    let mut infected: Vec<String> =
        (1..=random.usize(1..=most_stages)).map(|stage| format!("I{stage}")).collect();
    let (vaccine, vector) = (random.u8(..3) == 0, random.u8(..4) == 0);
    let hosts: Vec<String> = ["S", "R"]
        .into_iter()
        .chain(vaccine.then_some("W"))
        .map(str::to_owned)
        .chain(infected.clone())
        .collect();
    let (births, deaths) = (model.rate(2, 20), model.rate(2, 10));
    model.add("S", &births);
    hosts.iter().for_each(|host| model.add(host, &format!("- {deaths}*{host}")));
    let last = infected.last().unwrap().clone();
    infected.windows(2).for_each(|pair| model.transfer(&pair[0], &pair[1]));
    model.transfer(&last, "R");
    if infected.len() > 1 && random.bool() {
        model.transfer(&last, &infected[random.usize(..infected.len() - 1)]);
    }
    if random.bool() {
        model.transfer("R", "S");
    }
    if random.bool() {
        let rate = model.rate(1, 20);
        model.add(&last, &format!("- {rate}*{last}"));
    }
    let below = ["", "/N", "/(1 + I1)"][random.usize(..3)];
    let mut sources = vec![format!("{}*{}", model.rate(10, 150), if vector { "Y" } else { &last })];
    sources.extend(random.bool().then(|| format!("{}*I1", model.rate(5, 60))));
    let force = format!("({}){below}", sources.join(" + "));
    if infected.len() > 1 && random.bool() {
        let share = model.rate(10, 90);
        model.add("S", "- force*S");
        model.add("I1", &format!("+ {share}*force*S"));
        model.add("I2", &format!("+ (1 - {share})*force*S"));
    } else {
        model.flow("S", "I1", "force*S");
    }
    if vaccine {
        model.transfer("S", "W");
        let leak = model.rate(5, 50);
        model.flow("W", "I1", &format!("{leak}*force*W"));
    }
    if vector {
        let (births, deaths, bites) = (model.rate(10, 90), model.rate(10, 40), model.rate(10, 90));
        model.add("X", &format!("{births} - {deaths}*X"));
        model.add("Y", &format!("- {deaths}*Y"));
        model.flow("X", "Y", &format!("{bites}*X*{last}{below}"));
        infected.push("Y".to_owned());
    }
    let states: String =
        model.equations.iter().map(|(state, _)| format!("{state} = 0.3\n")).collect();
    let equations: String =
        model.equations.iter().map(|(state, rate)| format!("{state} = \"{rate}\"\n")).collect();
    format!(
        "[states]\n{states}[parameters]\n{}[definitions]\nN = \"{}\"\nforce = \"{force}\"\n[equations]\n{equations}[epidemic]\ninfected = {infected:?}\n",
        model.parameters,
        hosts.join(" + ")
    )
}

#[test]
fn r0_is_below_one_exactly_when_the_eigenvalues_are_on_the_left() {
    let mut below = 0;
    for seed in 0..80 {
        let text = random_model(seed, 4);
        let model = parse(&text);
        let found = threshold(&System::of(&model).unwrap()).unwrap();
        let (r0, point) = (found.value.unwrap(), found.disease_free.point.unwrap());
        let values = jacobian(&model, &point).complex_eigenvalues();
        assert_eq!(values.iter().all(|value| value.re < 0.0), r0 < 1.0, "R0 = {r0} in\n{text}");
        let formula =
            model.values().number(&found.definitions.expand(&found.formula.unwrap())).unwrap();
        assert!((formula - r0).abs() < 1e-10 * r0, "{formula} is not {r0} in\n{text}");
        below += usize::from(r0 < 1.0);
    }
    assert!((10..70).contains(&below), "{below} of the models are below the threshold");
}

#[test]
fn above_one_there_is_an_endemic_equilibrium_and_the_disease_free_one_is_unstable() {
    for seed in 200..230 {
        let text = random_model(seed, 3);
        let system = System::of(&parse(&text)).unwrap();
        let (r0, found) = (threshold(&system).unwrap().value.unwrap(), equilibria(&system));
        assert_eq!(found.completeness, Completeness::Proved, "{text}");
        assert_eq!(
            found.points[0].spectrum.as_ref().unwrap().verdict == Verdict::Stable,
            r0 < 1.0,
            "{text}"
        );
        // The index of the flow makes the endemic equilibria odd in number above 1, and even below.
        let endemic = found.points.iter().filter(|point| point.kind == Kind::Endemic).count();
        assert_eq!(endemic % 2 == 1, r0 > 1.0, "{text}");
    }
}

#[test]
fn the_formulas_of_random_models_are_right() {
    for seed in 300..316 {
        let text = random_model(seed, 3);
        println!("{text}");
        let model = parse(&text);
        check(&model, &analyse(&model));
    }
}
