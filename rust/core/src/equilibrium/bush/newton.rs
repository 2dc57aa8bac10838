//! A Newton step on all choices at once.
//!
//! Balancing one choice at a time crawls where several share a steep link: each undoes the other's
//! step there. Conjugate gradients find the joint move that leaves such links alone.

use super::choices::Choices;
use super::incidence::Incidence;
use crate::equilibrium::line_search::best_step;
use crate::equilibrium::loads::Loads;
use crate::{Control, Result};

/// With this damping, a typical imbalance moves at most half of a side's trips in one step.
const DAMPING: f64 = 2.0;
/// The model is only good near the present flows, so it is solved roughly: to this share of the
/// squared residual, in at most this many iterations.
const REDUCTION: f64 = 0.1;
const MAX_ITERATIONS: u32 = 15;
/// What each degree of rigour multiplies those two by.
const PER_RIGOUR: (f64, u32) = (0.03, 3);
/// How often the model is solved, each time with the variables fixed that ran out of trips.
const CLIPPING_ROUNDS: usize = 2;
/// An exact step solves the model to this share of the squared residual, in so many iterations.
const EXACT_REDUCTION: f64 = 1e-18;
const EXACT_ITERATIONS: usize = 400;
const STEP_PRECISION: f64 = 0.02;

/// Trips that may move from the first side of a choice to the second.
#[derive(Debug, Clone, Copy, Default)]
struct Variable {
    choice: u32,
    /// Limits of `moved`.
    least: f64,
    most: f64,
    /// The first side's cost less the second's.
    saving: f64,
    /// Added curvature, which holds back variables that have few trips to move.
    damping: f64,
    /// One over the curvature; zero once the variable is fixed at a limit.
    scale: f64,
    moved: f64,
    residual: f64,
    direction: f64,
    response: f64,
}

impl Variable {
    fn limit_ahead(&self) -> f64 {
        if self.direction > 0.0 { self.most } else { self.least }
    }

    fn longest_step(&self) -> f64 {
        let step = (self.limit_ahead() - self.moved) / self.direction;
        if self.direction == 0.0 { f64::INFINITY } else { step.max(0.0) }
    }
}

#[derive(Debug, Default)]
pub(super) struct Newton {
    variables: Vec<Variable>,
    incidence: Incidence,
    /// Links, with the change of their flow.
    changes: Vec<(usize, f64)>,
}

impl Newton {
    pub fn step(
        &mut self,
        choices: &mut Choices,
        loads: &mut Loads,
        rigour: u32,
        control: &Control,
    ) -> Result<()> {
        self.list_variables(choices, loads, false);
        let mut target = None;
        for _ in 0..CLIPPING_ROUNDS {
            self.conjugate_gradients(&mut target, rigour, control)?;
            if !self.clip() {
                break;
            }
        }
        self.take_step(choices, loads);
        Ok(())
    }

    /// As `step`, without damping. Where classes trade places, no link's flow changes and nothing
    /// but the limits ends the move. So this goes from limit to limit, which is slow.
    pub fn exact_step(
        &mut self,
        choices: &mut Choices,
        loads: &mut Loads,
        control: &Control,
    ) -> Result<()> {
        self.list_variables(choices, loads, true);
        let (mut norm, mut target) = (0.0, None);
        for _ in 0..EXACT_ITERATIONS {
            control.check()?;
            let previous = norm;
            norm = self.variables.iter().map(|v| v.scale * v.residual * v.residual).sum();
            if norm <= *target.get_or_insert(EXACT_REDUCTION * norm) {
                break;
            }
            let carried = if previous > 0.0 { norm / previous } else { 0.0 };
            for variable in &mut self.variables {
                variable.direction =
                    variable.scale * variable.residual + carried * variable.direction;
            }
            self.respond(|variable| variable.direction);
            let curvature: f64 = self.variables.iter().map(|v| v.direction * v.response).sum();
            let best = norm / curvature.max(0.0);
            let step = self.variables.iter().map(Variable::longest_step).fold(best, f64::min);
            if !step.is_finite() {
                break;
            }
            for variable in &mut self.variables {
                let is_blocked = variable.longest_step() <= step;
                variable.moved += step * variable.direction;
                variable.residual -= step * variable.response;
                if is_blocked {
                    // The directions so far are of no use with one variable fewer.
                    (variable.moved, variable.scale, norm) = (variable.limit_ahead(), 0.0, 0.0);
                }
            }
        }
        self.clip();
        self.take_step(choices, loads);
        Ok(())
    }

    /// Moves the variables as far towards `moved` as pays.
    fn take_step(&mut self, choices: &mut Choices, loads: &mut Loads) {
        self.incidence.spread(|variable| self.variables[variable].moved);
        self.changes.clear();
        self.changes.extend(self.incidence.changes());
        let offset = |variable: &Variable| {
            variable.moved
                * choices.choices[variable.choice as usize].exchange(&choices.links).offset
        };
        let saved: f64 = self.variables.iter().map(offset).sum();
        let step = best_step(loads, self.changes.iter().copied(), (-saved, 0.0), STEP_PRECISION);
        self.changes.iter().for_each(|&(link, change)| _ = loads.add(link, step * change));
        for variable in &self.variables {
            let (flows, moved) =
                (&mut choices.choices[variable.choice as usize].flows, step * variable.moved);
            *flows = [(flows[0] - moved).max(0.0), (flows[1] + moved).max(0.0)];
        }
    }

    fn list_variables(&mut self, choices: &Choices, loads: &Loads, is_exact: bool) {
        let Self { variables, incidence, .. } = self;
        variables.clear();
        incidence.clear(loads.flow.len());
        let (mut imbalance, mut rooms) = (0.0, 0.0);
        for (index, choice) in (0..).zip(&choices.choices) {
            let [first, second] = choice.flows;
            if ((first > 0.0) & (second > 0.0)) | is_exact {
                let (saving, slope) = incidence.push(choice.exchange(&choices.links), loads);
                imbalance += saving.abs() * first.min(second);
                rooms += first.min(second);
                variables.push(Variable {
                    choice: index,
                    least: -second,
                    most: first,
                    saving,
                    scale: slope,
                    ..Variable::default()
                });
            }
        }
        for variable in variables {
            if is_exact {
                (variable.residual, variable.direction) = (variable.saving, variable.saving);
                if variable.limit_ahead() == 0.0 {
                    variable.scale = f64::INFINITY;
                }
            } else {
                variable.damping = DAMPING * imbalance / rooms / variable.most.min(-variable.least);
            }
            variable.scale = (variable.scale + variable.damping).recip();
            if !(variable.scale.is_finite() && variable.damping.is_finite()) {
                (variable.scale, variable.damping) = (0.0, 0.0);
            }
        }
    }

    /// Sets each `response` to what moving `amount` in all variables takes off its saving.
    #[inline(always)]
    fn respond(&mut self, amount: impl Fn(&Variable) -> f64) {
        let variables = self.variables.as_mut_slice();
        self.incidence.spread(|variable| amount(&variables[variable]));
        for variable in variables.iter_mut() {
            variable.response = variable.damping * amount(variable);
        }
        self.incidence.collect(|variable, part| variables[variable].response += part);
    }

    /// Improves `moved` until the residual's norm is `target`, which the first call sets.
    fn conjugate_gradients(
        &mut self,
        target: &mut Option<f64>,
        rigour: u32,
        control: &Control,
    ) -> Result<()> {
        if target.is_some() {
            self.respond(|variable| variable.moved);
        }
        let mut norm = 0.0;
        for variable in &mut self.variables {
            variable.residual = variable.saving - variable.response;
            variable.direction = variable.scale * variable.residual;
            norm += variable.direction * variable.residual;
        }
        let target = *target.get_or_insert(REDUCTION * PER_RIGOUR.0.powi(rigour as i32) * norm);
        for _ in 0..MAX_ITERATIONS * PER_RIGOUR.1.pow(rigour) {
            control.check()?;
            if norm <= target {
                break;
            }
            self.respond(|variable| variable.direction);
            let curvature: f64 = self.variables.iter().map(|e| e.direction * e.response).sum();
            let step = norm / curvature;
            if !(step > 0.0 && step.is_finite()) {
                break;
            }
            let previous = std::mem::take(&mut norm);
            for variable in &mut self.variables {
                variable.moved += step * variable.direction;
                variable.residual -= step * variable.response;
                norm += variable.scale * variable.residual * variable.residual;
            }
            let carried = norm / previous;
            for variable in &mut self.variables {
                variable.direction =
                    variable.scale * variable.residual + carried * variable.direction;
            }
        }
        Ok(())
    }

    /// Fixes at its limit each variable that went past one. Returns whether any did.
    fn clip(&mut self) -> bool {
        let mut any = false;
        for variable in &mut self.variables {
            let within = variable.moved.max(variable.least).min(variable.most);
            if within != variable.moved {
                (variable.moved, variable.scale, any) = (within, 0.0, true);
            }
        }
        any
    }
}
