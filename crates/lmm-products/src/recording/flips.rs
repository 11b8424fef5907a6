//! The Greeks of a comparison that a payoff goes on to cap, count or otherwise bend.
//!
//! The adjoint takes a payment's slope in a comparison for its jump, which is right only if the payment is linear in it.
//! So all that follows such a comparison is also worked out with it flipped, and the difference is the jump.

use super::{Action, Function, Operand, Step};
use lmm_mc::Value;
use std::collections::HashMap;

/// Bent comparisons times steps. So many, as in a daily count, each make a small jump, for which the slope serves.
const MOST_WORK: usize = 200_000;

#[derive(Default)]
pub(super) struct Flips<'s> {
    /// The steps that are such comparisons, in order.
    bent: Vec<usize>,
    flips: Vec<Flip<'s>>,
}

struct Flip<'s> {
    comparison: Value<'s>,
    /// What the steps that depend on it would be otherwise.
    values: HashMap<usize, Value<'s>>,
}

impl<'s> Flips<'s> {
    pub fn new(steps: &[Step]) -> Self {
        let mut is_bent = vec![false; steps.len()];
        for (n, step) in steps.iter().enumerate().rev() {
            let bends = match step.action {
                Action::Compute(Function::Add | Function::Subtract | Function::Multiply) => is_bent[n],
                Action::Compute(Function::Divide) => is_bent[n] || matches!(step.operands[1], Operand::Step(_)),
                Action::Compute(_) => true,
                _ => false,
            };
            step.operands.iter().filter_map(Operand::step).for_each(|earlier| is_bent[earlier] |= bends);
        }
        let is_a_comparison = |n: &usize| steps[*n].action == Action::Compute(Function::Greater);
        let bent: Vec<usize> = (0..steps.len()).filter(is_a_comparison).filter(|n| is_bent[*n]).collect();
        if bent.len() * steps.len() > MOST_WORK { Self::default() } else { Self { bent, flips: Vec::new() } }
    }

    /// The value of step `n`, whose operands have these values.
    pub fn compute(&mut self, n: usize, step: &Step, function: Function, operands: &[Value<'s>]) -> Value<'s> {
        for flip in &mut self.flips {
            if let Some(flipped) = flip.operands(step, operands) {
                flip.values.insert(n, function.of(&flipped));
            }
        }
        let value = function.of(operands);
        if self.bent.binary_search(&n).is_err() || value.as_constant().is_some() {
            return value;
        }
        self.flips.push(Flip { comparison: value, values: HashMap::from([(n, 1.0 - value)]) });
        value.held()
    }

    /// The amount of a payment or a right, with its jumps.
    pub fn amount(&self, step: &Step, operands: &[Value<'s>]) -> Value<'s> {
        let jump = |flip: &Flip<'s>| {
            let change = *flip.values.get(&step.operands[0].step()?)? - operands[0];
            Some(flip.comparison.jump_of(change * (1.0 - 2.0 * flip.comparison)))
        };
        self.flips.iter().filter_map(jump).fold(operands[0], |amount, jump| amount + jump)
    }
}

impl<'s> Flip<'s> {
    /// None if the step does not depend on it.
    fn operands(&self, step: &Step, unflipped: &[Value<'s>]) -> Option<Vec<Value<'s>>> {
        let flipped = |operand: &Operand| self.values.get(&operand.step()?).copied();
        step.operands.iter().find_map(flipped).map(drop)?;
        Some(step.operands.iter().zip(unflipped).map(|(operand, own)| flipped(operand).unwrap_or(*own)).collect())
    }
}
