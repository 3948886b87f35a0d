//! Seeded compartment models, built from the features that published ones combine.

use std::fmt::Write;

use fastrand::Rng;

/// A model under construction. Every one has the states `S` and `I`, the transmission rate `beta`,
/// and the control `u1`, which removes people from `I`.
pub struct Draft {
    random: Rng,
    /// Each state's name, initial value and rate.
    states: Vec<(String, f64, String)>,
    parameters: Vec<(String, f64)>,
    definitions: Vec<(&'static str, String)>,
    infected: Vec<String>,
    controls: usize,
    /// The size of the population.
    pub size: f64,
}

impl Draft {
    pub fn new(seed: u64) -> Self {
        let mut random = Rng::with_seed(seed);
        let size = [1.0, 1e3, 1e3, 1e7][random.usize(..4)];
        let (states, parameters, definitions, infected) = Default::default();
        let mut draft =
            Self { random, states, parameters, definitions, infected, controls: 1, size };
        draft.add_state("S", 0.95);
        draft.add_disease();
        draft.add_demography();
        draft.add_force();
        draft
    }

    /// The value of a parameter.
    pub fn value(&self, name: &str) -> f64 {
        self.parameters.iter().find(|(other, _)| other == name).unwrap().1
    }

    fn one_in(&mut self, count: u8) -> bool {
        self.random.u8(..count) == 0
    }

    /// A new parameter of three digits, spread evenly over the decades between the bounds.
    fn parameter(&mut self, name: &str, low: f64, high: f64) -> String {
        let value = low * (high / low).powf(self.random.f64());
        self.parameters.push((name.to_owned(), format!("{value:.2e}").parse().unwrap()));
        name.to_owned()
    }

    fn add_state(&mut self, name: &str, share: f64) {
        let initial = format!("{:.2e}", share * self.size).parse().unwrap();
        self.states.push((name.to_owned(), initial, String::new()));
    }

    fn add_infected(&mut self, name: &str) {
        self.add_state(name, 0.01);
        self.infected.push(name.to_owned());
    }

    /// Moves `amount` between two states, of which an empty name is the outside.
    fn flow(&mut self, from: &str, to: &str, amount: &str) {
        for (name, _, rate) in &mut self.states {
            for (end, sign) in [(from, '-'), (to, '+')] {
                if name == end {
                    write!(rate, " {sign} {amount}").unwrap();
                }
            }
        }
    }

    /// A flow in proportion to its source, at a new rate.
    fn transfer(&mut self, from: &str, to: &str, name: &str, low: f64, high: f64) {
        let rate = self.parameter(name, low, high);
        self.flow(from, to, &format!("{rate}*{from}"));
    }

    fn has(&self, state: &str) -> bool {
        self.states.iter().any(|(name, ..)| name == state)
    }

    fn add_disease(&mut self) {
        let entry = if self.one_in(2) { "E" } else { "I" };
        let exit = if self.one_in(5) { "S" } else { "R" };
        if entry == "E" {
            self.add_infected("E");
        }
        self.add_infected("I");
        if exit == "R" {
            self.add_state("R", 0.02);
        }
        self.flow("S", entry, "force*S");
        self.transfer("I", exit, "gamma", 0.05, 0.5);
        self.flow("I", exit, "u1*I");
        if entry == "E" {
            self.transfer("E", "I", "sigma", 0.05, 1.0);
        }
        if self.one_in(3) {
            self.add_infected("C");
            self.transfer("I", "C", "kappa", 0.01, 0.2);
            self.transfer("C", exit, "rho", 0.02, 0.3);
        }
        match (exit, self.random.u8(..6)) {
            ("R", 0 | 1) => self.transfer("R", "S", "omega", 0.005, 0.1),
            ("R", 2) => {
                let share = self.parameter("theta", 0.05, 0.9);
                self.flow("R", entry, &format!("{share}*force*R"));
            }
            ("R", 3) => self.transfer("R", "I", "xi", 0.001, 0.05),
            _ => {}
        }
        if self.one_in(4) {
            self.add_state("V", 0.01);
            self.transfer("S", "V", "nu", 0.005, 0.1);
            let leak = self.parameter("epsilon", 0.05, 0.5);
            self.flow("V", entry, &format!("{leak}*force*V"));
        }
        if self.one_in(6) {
            self.add_infected("J");
            let contact = self.parameter("beta2", 0.1 / self.size, 1.0 / self.size);
            self.flow("S", "J", &format!("{contact}*S*J"));
            self.transfer("J", exit, "gamma2", 0.05, 0.5);
        }
    }

    fn add_demography(&mut self) {
        let people: Vec<String> = self.states.iter().map(|(name, ..)| name.clone()).collect();
        self.definitions.push(("N", people.join(" + ")));
        let kind = self.random.u8(..8);
        if kind == 0 && !self.has("V") {
            return;
        }
        self.parameter("mu", 0.001, 0.05);
        if kind == 1 {
            self.flow("", "S", "mu*N");
        } else {
            let births = self.value("mu") * self.size;
            let births = self.parameter("Lambda", 0.8 * births, 1.2 * births);
            self.flow("", "S", &births);
            if self.one_in(2) {
                self.transfer("I", "", "delta", 0.001, 0.1);
            }
        }
        people.iter().for_each(|state| self.flow(state, "", &format!("mu*{state}")));
    }

    fn add_force(&mut self) {
        let mut source = "I".to_owned();
        if self.has("C") {
            source = format!("(I + {}*C)", self.parameter("eta", 0.1, 0.9));
        }
        let (size, kind) = (self.size, self.random.u8(..8));
        self.parameter("beta", 0.05, 2.0);
        let force = match kind {
            0..=2 => format!("beta*{source}/N"),
            3 => format!("beta*{source}/({size} + {}*I)", self.parameter("a", 0.1, 10.0)),
            4 => format!(
                "beta*{source}*exp(-{}*I)/{size}",
                self.parameter("m", 0.1 / size, 10.0 / size)
            ),
            5 => {
                self.add_vector(&source);
                "beta*Y/N".to_owned()
            }
            _ => format!("beta*{source}/{size}"),
        };
        self.controls += usize::from(self.random.bool());
        self.definitions
            .push(("force", if self.controls > 1 { format!("(1 - u2)*{force}") } else { force }));
    }

    fn add_vector(&mut self, source: &str) {
        self.add_state("X", 2.0);
        self.add_infected("Y");
        let (death, bite) =
            (self.parameter("mu_v", 0.05, 0.2), self.parameter("beta_v", 0.05, 1.0));
        let births = self.parameter("Lambda_v", 0.1 * self.size, 0.4 * self.size);
        self.flow("", "X", &births);
        self.flow("X", "Y", &format!("{bite}*X*{source}/N"));
        self.flow("X", "", &format!("{death}*X"));
        self.flow("Y", "", &format!("{death}*Y"));
    }

    /// The model file.
    pub fn text(&self) -> String {
        fn lines<T>(items: impl IntoIterator<Item = T>, line: impl Fn(T) -> String) -> String {
            items.into_iter().map(|item| line(item) + "\n").collect()
        }
        let states = lines(&self.states, |(name, initial, _)| format!("{name} = {initial:e}"));
        let parameters = lines(&self.parameters, |(name, value)| format!("{name} = {value:e}"));
        let controls = lines(1..=self.controls, |k| format!("u{k} = {{ min = 0, max = 0.8 }}"));
        let definitions = lines(&self.definitions, |(name, body)| format!("{name} = {body:?}"));
        let equations = lines(&self.states, |(name, _, rate)| {
            format!("{name} = {:?}", rate.trim_start_matches([' ', '+']))
        });
        let costs: String =
            (1..=self.controls).map(|k| format!(" + {}*u{k}^2/2", 0.1 * self.size)).collect();
        format!(
            "[states]\n{states}[parameters]\n{parameters}[controls]\n{controls}[definitions]\n{definitions}\
             [equations]\n{equations}[epidemic]\ninfected = {:?}\n[objective]\nminimize = \"I{costs}\"\n\
             [time]\nend = 30\n[outputs]\nill = \"I\"\n",
            self.infected
        )
    }
}
