//! Threshold acceptance over a given list of moves: the inner loop of annealing and of descent.

use super::position::{Move, Pace, Position};
use crate::Result;
use crate::error::require;

/// How far a walk has come. One that was stopped can go on from here.
#[derive(Debug, Clone)]
pub struct Walk {
    pub design: Vec<u8>,
    pub value: f64,
    /// The best design that a move has led to, and its objective.
    pub best: Option<(Vec<u8>, f64)>,
    /// The moves that have been dealt with.
    pub done: usize,
    /// Those among them that changed the design within the budget, and so were evaluated.
    pub evaluations: usize,
    /// The most that a design may cost.
    budget: f64,
    max_evaluations: usize,
}

impl Walk {
    pub fn new(design: Vec<u8>, budget: f64, max_evaluations: usize) -> Self {
        Self {
            design,
            value: f64::NAN,
            best: None,
            done: 0,
            evaluations: 0,
            budget,
            max_evaluations,
        }
    }

    /// Takes each move in turn if it raises the objective by less than its `slack`. From a design
    /// that strands demand, any move is taken.
    pub fn run(
        &mut self,
        position: &mut Position,
        moves: &[Move],
        slack: &[f64],
        pace: Pace,
    ) -> Result<()> {
        require(moves.len() == slack.len(), "every move needs its slack")?;
        position.check(moves)?;
        position.go_to(&self.design, pace)?;
        self.value = position.value();
        while self.done < moves.len() && self.evaluations < self.max_evaluations {
            let step = moves[self.done];
            if step.iter().any(|&(decision, option)| self.design[decision as usize] != option) {
                pace.control.check()?;
                position.plan(&[step]);
                if position.planned_cost(0) <= self.budget {
                    position.try_planned(pace)?;
                    let rise = position.planned_value(0) - self.value;
                    if self.value.is_infinite() || rise < slack[self.done] {
                        position.step(step, pace)?;
                        self.arrive(position);
                    }
                    self.evaluations += 1;
                }
            }
            self.done += 1;
        }
        Ok(())
    }

    fn arrive(&mut self, position: &Position) {
        self.design.copy_from_slice(position.design());
        self.value = position.value();
        if self.best.as_ref().is_none_or(|best| self.value < best.1) {
            self.best = Some((self.design.clone(), self.value));
        }
    }
}
