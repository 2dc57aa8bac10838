//! The convex problems behind lower bounds: the flows that minimise
//! `w × total travel time + (1 - w) × Beckmann's function`.
//!
//! A time weight `w` of one gives the system optimum, and zero the user equilibrium.

use std::sync::Arc;

use super::waves::{CongestedModel, Loaded, Waves};
use crate::error::require;
use crate::{Control, Error, Objective, Result};

/// One solved problem. The three totals are infinite where the design strands trips.
#[derive(Debug, Clone, PartialEq)]
pub struct Relaxed {
    /// No flows reach a lower weighted sum, however loosely this was solved.
    pub lower_bound: f64,
    pub travel_time: f64,
    pub beckmann: f64,
    /// By watched link.
    pub flows: Vec<f64>,
}

#[derive(Debug)]
pub struct Relaxer {
    waves: Waves,
    watched: Vec<u32>,
}

impl Relaxer {
    /// Each result will hold the flows of the `watched` links.
    pub fn new(model: Arc<CongestedModel>, watched: Vec<u32>) -> Result<Self> {
        let waves = Waves::new(model);
        let links = waves.space().base().len();
        require(watched.iter().all(|&link| (link as usize) < links), "no such link")?;
        Ok(Self { waves, watched })
    }

    pub fn watched(&self) -> usize {
        self.watched.len()
    }

    /// Solves each design with its own time weight, to its own gap.
    pub fn solve(
        &mut self,
        designs: &[&[u8]],
        time_weights: &[f64],
        gaps: &[f64],
        control: &Control,
    ) -> Result<Vec<Relaxed>> {
        designs.iter().try_for_each(|design| self.waves.space().check(design))?;
        let matched = time_weights.len() == designs.len() && gaps.len() == designs.len();
        let shares = time_weights.iter().all(|weight| (0.0..=1.0).contains(weight));
        require(matched && shares, "every design needs a gap, and a weight from zero to one")?;

        let mut results = Vec::with_capacity(designs.len());
        while results.len() < designs.len() {
            let first = results.len();
            let wave = &designs[first..designs.len().min(first + self.waves.size())];
            let objective = |index: usize| {
                let time = time_weights[first + index];
                Objective { time, integral: 1.0 - time, surcharge: 1.0 - time }
            };
            let solve = |index: usize, mut loaded: Loaded| {
                let excess = loaded.solve(gaps[first + index], control)?.excess();
                Ok(Relaxed {
                    lower_bound: loaded.value(objective(index)) - excess,
                    travel_time: loaded.value(Objective::TRAVEL_TIME),
                    beckmann: loaded.value(Objective::USER),
                    flows: self.watched.iter().map(|&link| loaded.flows()[link as usize]).collect(),
                })
            };
            for outcome in self.waves.solve(wave, objective, control, solve)? {
                results.push(match outcome {
                    Err(Error::Stranded) => self.stranded(),
                    other => other?,
                });
            }
        }
        Ok(results)
    }

    fn stranded(&self) -> Relaxed {
        let [lower_bound, travel_time, beckmann] = [f64::INFINITY; 3];
        Relaxed { lower_bound, travel_time, beckmann, flows: vec![0.0; self.watched.len()] }
    }
}
