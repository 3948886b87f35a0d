//! The optimal controls, their singular arcs and the second-order test.

use costate_algebra::Symbol;
use costate_model::{Control, Sense};
use costate_symbolic::matrices::corner;
use costate_symbolic::pontryagin::{ControlCondition, Curvature, Law, SingularControl};
use costate_symbolic::readable::{Names, length};

use super::Page;
use crate::{Document, Math, Text, math, text};

/// A joint solution longer than this says less than the formulas that it comes from.
const LONGEST_JOINT: usize = 50;

impl Page<'_> {
    pub(super) fn controls(&self, document: &mut Document) {
        let Self { model, system, hamiltonian, .. } = self;
        if model.controls.is_empty() {
            return;
        }
        let shown = self.options.extent.shown(model.controls.len());
        let all = || model.controls.iter().zip(&system.controls).take(shown);
        document
            .heading(text!("Optimal controls"))
            .paragraph(text!("The derivatives of {} in the controls are", hamiltonian));
        document
            .equations(all().map(|(u, c)| {
                math!("{} = {}", Math::partial(hamiltonian, &u.symbol), &c.gradient)
            }));
        let curvatures = system.curvatures(model);
        let sound = || {
            all()
                .zip(&curvatures)
                .filter(|(_, curvature)| **curvature != Curvature::Wrong)
                .map(|(pair, _)| pair)
        };
        self.closed_forms(&sound().collect::<Vec<_>>(), document);
        for (index, (control, condition)) in all().enumerate() {
            match condition.law {
                Law::BangBang => self.bang_bang(index, document),
                Law::Implicit => drop(document.paragraph(text!(
                    "${} = 0$ has no closed-form solution, so {} is found at each time as the best value of {} within its bounds.",
                    Math::partial(hamiltonian, &control.symbol), math!("{}^*", &control.symbol), hamiltonian
                ))),
                _ => {}
            }
        }
        self.options.extent.note_the_rest(document, model.controls.len());
    }

    fn closed_forms(&self, controls: &[(&Control, &ControlCondition)], document: &mut Document) {
        let law = |(u, condition): &(&Control, &ControlCondition)| {
            Some(math!("{}^* = {}", &u.symbol, condition.law.clamped(u)?))
        };
        let laws: Vec<Math> = controls.iter().filter_map(law).collect();
        if laws.is_empty() {
            return;
        }
        let is_bounded = controls.iter().any(|(u, _)| u.min.is_some() || u.max.is_some());
        document.paragraph(match is_bounded {
            true => text!("A zero of the derivative, kept within the bounds, gives"),
            false => text!("A zero of the derivative gives"),
        });
        document.equations(laws);
        let solved =
            || controls.iter().filter(|(_, condition)| condition.law.unclamped().is_some());
        if solved().any(|(u, condition)| self.is_nonlinear(&u.symbol, condition)) {
            document.paragraph(text!("Where a root or a logarithm has no real value, the derivative keeps one sign and the control is at a bound."));
        }
        let coupled: Vec<&Symbol> =
            solved().filter(|(_, c)| !c.coupled_with.is_empty()).map(|(u, _)| &u.symbol).collect();
        if !coupled.is_empty() {
            document.paragraph(text!(
                "The controls are coupled: the formula for {} holds other controls at their optimal values. The conditions are solved together, since clamping each control alone misses the optimum.",
                Text::and(coupled)
            ));
        }
        let joint = |(u, condition): &(&Control, &ControlCondition)| match &condition.law {
            Law::ClosedForm { joint: Some(joint), .. } if length(joint) <= LONGEST_JOINT => {
                Some(math!("{}^* = {}", &u.symbol, joint))
            }
            _ => None,
        };
        let joint: Vec<Math> = controls.iter().filter_map(joint).collect();
        if !joint.is_empty() {
            document
                .paragraph(text!("While none of them is at a bound, the solution is"))
                .equations(joint);
        }
    }

    fn is_nonlinear(&self, control: &Symbol, condition: &ControlCondition) -> bool {
        let definitions = &self.model.definitions;
        definitions.depends_on(&definitions.derivative(&condition.gradient, control), control)
    }

    fn bang_bang(&self, index: usize, document: &mut Document) {
        let Self { model, system, hamiltonian, .. } = self;
        let (control, gradient) = (&model.controls[index], &system.controls[index].gradient);
        let u = &control.symbol;
        if gradient.is_zero() {
            document.paragraph(text!(
                "{} does not depend on {}, so any value of it is as good as another.",
                hamiltonian,
                u
            ));
            return;
        }
        let names = Names::of(model);
        let suffix =
            if model.controls.len() > 1 { format!("_{}", index + 1) } else { String::new() };
        let wishes = ["sigma", "Phi", "psi", "Psi"].map(|letter| format!("{letter}{suffix}"));
        let switching = names.clone().claim(&wishes.each_ref().map(String::as_str));
        document.subheading(text!("The switching function of {}", u));
        document.paragraph(text!(
            "{} is linear in {}, with the switching function",
            hamiltonian,
            u
        ));
        document.equation(math!("{} = {}", &switching, gradient));
        let (when_positive, when_negative) = match system.sense {
            Sense::Minimize => (&control.min, &control.max),
            Sense::Maximize => (&control.max, &control.min),
        };
        let cases = [
            (when_positive, math!("{} > 0", &switching)),
            (when_negative, math!("{} < 0", &switching)),
        ];
        document.list(cases.map(|(bound, case)| match bound {
            Some(bound) => text!("Where {}, the control takes the value {}.", case, bound),
            None => text!(
                "Where {}, there is no optimum, since the control has no bound on that side.",
                case
            ),
        }));
        self.singular_arc(index, &switching, document);
    }

    fn singular_arc(&self, index: usize, switching: &Symbol, document: &mut Document) {
        let Some(arc) = self.system.singular_arc(self.model, index) else { return };
        let u = &self.model.controls[index].symbol;
        let derivative = |(place, formula)| {
            let name = (0..=place).fold(Math::from(switching), |name, _| math!("{}'", name));
            math!("{} = {}", name, formula)
        };
        if !arc.derivatives.is_empty() {
            document.paragraph(match self.model.controls.len() {
                1 => text!("On a singular arc {} stays 0, and so do its derivatives in time:", switching),
                _ => text!("On a singular arc {} stays 0, and so do its derivatives in time, taken with the other controls constant:", switching),
            });
            document.equations(arc.derivatives.iter().enumerate().map(derivative));
        }
        let forced = arc.values.iter().map(|(name, value)| math!("{} = {}", name, value));
        match &arc.control {
            SingularControl::Found { value, legendre_clebsch, .. } => {
                if !arc.values.is_empty() {
                    document.paragraph(text!("Along the arc, then, {}.", Text::and(forced)));
                }
                document.paragraph(text!("The singular control is"));
                document.equation(math!("{} = {}", Math::name(&format!("{u}_sing")), value));
                document.paragraph(text!("It can be optimal only within the bounds, and where the Legendre–Clebsch condition holds:"));
                document.equation(math!("{} >= 0", legendre_clebsch))
            }
            SingularControl::Impossible => document.paragraph(text!(
                "{} cannot stay 0 over an interval, so there is no singular arc.",
                switching
            )),
            SingularControl::Undetermined if arc.values.is_empty() => document
                .paragraph(text!("No singular control follows from its first four derivatives.")),
            SingularControl::Undetermined => document.paragraph(text!(
                "A singular arc would need {}, and no singular control follows from that.",
                Text::and(forced)
            )),
            _ => document.paragraph(text!(
                "The singular control was not derived: the formulas grew past the budget."
            )),
        };
    }

    pub(super) fn second_order(&self, document: &mut Document) {
        let Self { model, system, hamiltonian, .. } = self;
        let (hessian, controls) = (&system.hessian, model.control_symbols());
        if hessian.iter().flatten().all(|entry| entry.is_zero()) {
            return;
        }
        document.heading(text!("Second-order condition"));
        if system.controls.iter().all(|condition| condition.coupled_with.is_empty()) {
            self.options.extent.equations(document, controls.len(), |i| {
                math!(
                    "\\frac{\\partial^2{}}{\\partial{}^2} = {}",
                    hamiltonian,
                    &controls[i],
                    &hessian[i][i]
                )
            });
            if controls.len() > 1 {
                document.paragraph(text!(
                    "The mixed derivatives are 0, so the Hessian in the controls is diagonal."
                ));
            }
        } else {
            let shown = self.options.extent.shown(controls.len());
            document.paragraph(text!(
                "The Hessian in the controls {} is",
                Math::tuple(&controls[..shown])
            ));
            document.matrix(
                math!("{}_{uu}", hamiltonian),
                hamiltonian.name(),
                &corner(hessian, shown),
            );
            self.options.extent.note_the_rest(document, controls.len());
        }
        let curvatures = system.curvatures(model);
        for curvature in [Curvature::Right, Curvature::Wrong, Curvature::Flat, Curvature::Unknown] {
            let members: Vec<&Symbol> = controls
                .iter()
                .zip(&curvatures)
                .filter(|(_, c)| **c == curvature)
                .map(|(u, _)| u)
                .collect();
            match members.len() {
                0 => {}
                count if count > 3 && count == controls.len() => {
                    self.verdict(curvature, text!("the controls"), document)
                }
                _ => self.verdict(curvature, Text::and(members), document),
            }
        }
    }

    fn verdict(&self, curvature: Curvature, controls: Text, document: &mut Document) {
        let h = &self.hamiltonian;
        match (curvature, self.system.sense) {
            (Curvature::Right, Sense::Minimize) => document.paragraph(text!("At the model's values {} is strictly convex in {}, so the stationary point is its minimum.", h, controls)),
            (Curvature::Right, Sense::Maximize) => document.paragraph(text!("At the model's values {} is strictly concave in {}, so the stationary point is its maximum.", h, controls)),
            (Curvature::Wrong, _) => document.warning(text!(
                "at the model's values {} bends the wrong way in {}, so the optimum is at a bound and not at the stationary point. Check the signs in the objective.", h, controls
            )),
            (Curvature::Flat, _) => document.paragraph(text!("The Hessian in {} is singular, so this test does not decide there.", controls)),
            (_, Sense::Minimize) => document.paragraph(text!("The formulas give a minimum of {} where the Hessian in {} is positive definite.", h, controls)),
            (_, Sense::Maximize) => document.paragraph(text!("The formulas give a maximum of {} where the Hessian in {} is negative definite.", h, controls)),
        };
    }
}
