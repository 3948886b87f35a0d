//! Cost-effectiveness ratios, dominance and extended dominance.

/// How one option stands among the others.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Appraisal {
    /// Its cost over its effect, if it has an effect: the ACER.
    pub average: Option<f64>,
    /// Whether it is worth choosing at some price.
    pub dominance: Dominance,
}

/// Whether an option is on the cost-effectiveness frontier. Other options are given by index.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Dominance {
    /// It is the cheapest on the frontier.
    First,
    /// It is on the frontier, after a less effective option.
    Frontier {
        /// That option.
        after: usize,
        /// The extra cost over the extra effect: the ICER.
        incremental: f64,
    },
    /// This other option does at least as much for no more.
    Dominated(usize),
    /// A mix of these two does as much for less.
    Extended(usize, usize),
}

/// Appraises options from their costs and effects. Differences within `tolerance` of the largest
/// cost or effect count as none, and of two equal options the earlier wins.
pub fn appraise(options: &[(f64, f64)], tolerance: f64) -> Vec<Appraisal> {
    let slack = |of: fn(&(f64, f64)) -> f64| tolerance * options.iter().map(of).fold(0.0, f64::max);
    let (in_cost, in_effect) = (slack(|option| option.0.abs()), slack(|option| option.1.abs()));
    let as_good = |a: usize, b: usize| {
        options[a].0 <= options[b].0 + in_cost && options[a].1 >= options[b].1 - in_effect
    };
    let mut frontier: Vec<usize> = Vec::new();
    for option in 0..options.len() {
        if !frontier.iter().any(|&kept| as_good(kept, option)) {
            frontier.retain(|&kept| !as_good(option, kept));
            frontier.push(option);
        }
    }
    frontier.sort_by(|&a, &b| options[a].1.total_cmp(&options[b].1));

    // The lower convex hull, along which the incremental ratios rise.
    let ratio = |from: usize, to: usize| {
        (options[to].0 - options[from].0) / (options[to].1 - options[from].1)
    };
    let mut hull: Vec<usize> = Vec::new();
    for &option in &frontier {
        while matches!(hull[..], [.., before, last] if ratio(before, last) > ratio(last, option)) {
            hull.pop();
        }
        hull.push(option);
    }
    let dominance = |option: usize| {
        let next = hull.partition_point(|&kept| options[kept].1 < options[option].1);
        match hull.iter().position(|&kept| kept == option) {
            Some(0) => Dominance::First,
            Some(place) => Dominance::Frontier {
                after: hull[place - 1],
                incremental: ratio(hull[place - 1], option),
            },
            None if frontier.contains(&option) => Dominance::Extended(hull[next - 1], hull[next]),
            None => {
                let better = hull.iter().chain(&frontier).find(|&&kept| as_good(kept, option));
                Dominance::Dominated(better.copied().unwrap_or(hull[next.min(hull.len() - 1)]))
            }
        }
    };
    let appraisal = |(option, &(cost, effect)): (usize, &(f64, f64))| Appraisal {
        average: (effect > in_effect).then(|| cost / effect),
        dominance: dominance(option),
    };
    options.iter().enumerate().map(appraisal).collect()
}

impl Appraisal {
    /// The same, where option i has the index `places[i]`.
    pub(super) fn renumbered(self, places: &[usize]) -> Self {
        let dominance = match self.dominance {
            Dominance::First => Dominance::First,
            Dominance::Frontier { after, incremental } => {
                Dominance::Frontier { after: places[after], incremental }
            }
            Dominance::Dominated(by) => Dominance::Dominated(places[by]),
            Dominance::Extended(below, above) => Dominance::Extended(places[below], places[above]),
        };
        Self { dominance, ..self }
    }
}
