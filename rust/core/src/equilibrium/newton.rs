//! A Newton step on all choices at once.
//!
//! Balancing one choice at a time crawls where several share a steep link: each undoes the other's
//! step there. Conjugate gradients find the joint move that leaves such links alone.

use std::hint::select_unpredictable;

use super::choices::Choices;
use super::exchange::Canceller;
use super::incidence::Incidence;
use super::line_search::best_step;
use super::loads::Loads;
use crate::{Control, Result};

/// With this damping, a typical imbalance moves at most half of a branch's trips in one step.
const DAMPING: f64 = 2.0;
/// The model is only good near the present flows, so it is solved roughly: to this share of the
/// squared residual, in at most this many iterations.
const REDUCTION: f64 = 0.1;
const MAX_ITERATIONS: u32 = 15;
/// What each degree of rigour multiplies those two by.
const PER_RIGOUR: (f64, u32) = (0.03, 3);
/// How often the model is solved, each time with the variables fixed that ran out of trips.
const CLIPPING_ROUNDS: usize = 2;
const STEP_PRECISION: f64 = 0.02;

/// Trips that may move onto one branch from the main branch of its choice.
#[derive(Debug, Clone, Copy, Default)]
struct Variable {
    branch: u32,
    main: u32,
    /// Limits of `moved`.
    least: f64,
    most: f64,
    /// The main branch's cost less this one's.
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

#[derive(Debug, Default)]
pub(super) struct Newton {
    variables: Vec<Variable>,
    incidence: Incidence,
    /// By link: the change of flow.
    change: Vec<f64>,
}

impl Newton {
    pub fn step(
        &mut self,
        choices: &mut Choices,
        loads: &mut Loads,
        canceller: &mut Canceller,
        rigour: u32,
        control: &Control,
    ) -> Result<()> {
        self.list_variables(choices, loads, canceller);
        let mut target = None;
        for _ in 0..CLIPPING_ROUNDS {
            self.conjugate_gradients(&mut target, rigour, control)?;
            if !self.clip() {
                break;
            }
        }
        self.incidence.spread(|variable| self.variables[variable].moved);
        self.change.clear();
        self.change.resize(loads.flow.len(), 0.0);
        self.incidence.changes().for_each(|(link, change)| self.change[link] = change);
        let step = best_step(loads, &self.change, STEP_PRECISION);
        self.incidence.changes().for_each(|(link, change)| _ = loads.add(link, step * change));
        for variable in &self.variables {
            for (branch, sign) in [(variable.branch, step), (variable.main, -step)] {
                let flow = &mut choices.branches[branch as usize].flow;
                *flow = (*flow + sign * variable.moved).max(0.0);
            }
        }
        Ok(())
    }

    fn list_variables(&mut self, choices: &Choices, loads: &Loads, canceller: &mut Canceller) {
        let Self { variables, incidence, .. } = self;
        variables.clear();
        incidence.clear(loads.flow.len());
        let branches = &choices.branches;
        let (mut imbalance, mut rooms) = (0.0, 0.0);
        for choice in &choices.choices {
            let (mut main, mut largest, mut used) = (0, 0.0, 0);
            for branch in choice.span() {
                let flow = branches[branch].flow;
                main = select_unpredictable(flow >= largest, branch, main);
                largest = if flow > largest { flow } else { largest };
                used += i32::from(flow > 0.0);
            }
            let most = largest / f64::from(used - 1);
            for branch in choice.span().filter(|&b| (b != main) & (branches[b].flow > 0.0)) {
                let [own, other] = [branch, main].map(|b| &choices.links[branches[b].span()]);
                let (saving, slope) = incidence.push(canceller.between(other, own), loads);
                imbalance += saving.abs() * branches[branch].flow;
                rooms += branches[branch].flow;
                variables.push(Variable {
                    branch: branch as u32,
                    main: main as u32,
                    least: -branches[branch].flow,
                    most,
                    saving,
                    scale: slope,
                    ..Variable::default()
                });
            }
        }
        for variable in variables {
            variable.damping = DAMPING * imbalance / rooms / -variable.least;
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
