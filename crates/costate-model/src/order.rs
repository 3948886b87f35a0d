//! Named expressions put in order of use, with circles found.

use costate_algebra::{Expr, Symbol};
use rustc_hash::FxHashMap;

use crate::{Diagnostic, limits};

/// The indices of `named`, each after those that it uses and otherwise as given. Those in a circle
/// or in too long a chain are left out, and one of them gets an error.
pub(crate) fn by_use(named: &[(&Symbol, &Expr)]) -> (Vec<usize>, Vec<(usize, Diagnostic)>) {
    let places = named.iter().enumerate().map(|(index, (name, _))| (*name, index)).collect();
    let marks = vec![Mark::New; named.len()];
    let mut walk =
        Walk { named, places, marks, path: Vec::new(), order: Vec::new(), faults: Vec::new() };
    for index in 0..named.len() {
        walk.visit(index);
    }
    (walk.order, walk.faults)
}

#[derive(Clone, Copy)]
enum Mark {
    New,
    OnPath,
    /// The length of the longest chain from here; none if it rests on a fault.
    Done(Option<usize>),
}

struct Walk<'w> {
    named: &'w [(&'w Symbol, &'w Expr)],
    places: FxHashMap<&'w Symbol, usize>,
    marks: Vec<Mark>,
    path: Vec<usize>,
    order: Vec<usize>,
    faults: Vec<(usize, Diagnostic)>,
}

impl Walk<'_> {
    fn visit(&mut self, index: usize) -> Option<usize> {
        match self.marks[index] {
            Mark::Done(length) => return length,
            Mark::OnPath => {
                self.faults.push((index, self.circle(index)));
                return None;
            }
            Mark::New => {}
        }
        self.marks[index] = Mark::OnPath;
        self.path.push(index);
        let length = self.chain_length(index);
        self.path.pop();
        self.marks[index] = Mark::Done(length);
        self.order.extend(length.map(|_| index));
        length
    }

    fn chain_length(&mut self, index: usize) -> Option<usize> {
        let mut length = self.path.len();
        if length <= limits::CHAIN {
            length = 1;
            for symbol in self.named[index].1.symbols() {
                if let Some(&used) = self.places.get(&symbol) {
                    length = length.max(1 + self.visit(used)?);
                }
            }
        }
        if length > limits::CHAIN {
            let what = "the length of this chain of names, each using the next,";
            self.faults.push((index, limits::exceeded(what, limits::CHAIN)));
            return None;
        }
        Some(length)
    }

    fn circle(&self, index: usize) -> Diagnostic {
        let members = self.path.iter().skip_while(|&&member| member != index).chain([&index]);
        let names: Vec<&str> = members.map(|&member| self.named[member].0.name()).collect();
        Diagnostic::error(format!(
            "`{}` is given in terms of itself: {}",
            names[0],
            names.join(" → ")
        ))
        .hint("write one of these without the others")
    }
}
