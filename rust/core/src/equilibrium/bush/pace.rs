//! How much work a round puts into forks and balancing, by how the gap has fallen so far.

use super::finder::Purpose;
use crate::equilibrium::Convergence;

/// Balancing ends when the forks' excess is a share of the round's gap. Within these limits that
/// share follows the gap's last fall: where it falls slowly, forks are missing, and exact balancing
/// is wasted.
const SHARE_OF_GAP: (f64, f64) = (0.005, 0.05);
const SHARE_OF_FALL: f64 = 0.3;
/// Balancing also ends at this share of the goal.
const SHARE_OF_GOAL: f64 = 0.2;
/// Each round beyond these that the gap takes to halve makes the balancing more thorough.
const ROUNDS_TO_HALVE: usize = 2;
/// A detour is not worth mending if it adds less than this share of the goal, or of the last gap.
const LEAST_SAVING: (f64, f64) = (0.05, 0.002);
/// Origins keep their forks while all of them would have less excess than this share of the goal,
/// or of the last gap.
const SETTLED: (f64, f64) = (0.7, 0.05);
/// Likewise for elastic trips that stay as they are. With `SETTLED` it must add up to less than 1.
const MATCHED: (f64, f64) = (0.25, 0.03);
/// Rounds without a new lowest gap after which the solve has met the limits of arithmetic.
const PATIENCE: usize = 60;

/// How a round lists forks. The shares are of a route's cost, and of the total cost.
#[derive(Debug, Clone, Copy)]
pub(super) struct Pricing {
    pub least_saving: f64,
    pub settled: f64,
    pub purpose: Purpose,
}

#[derive(Debug)]
pub(super) struct Pace {
    goal: f64,
    /// Gaps, each with the round that reached it.
    lowest: (f64, usize),
    halved: (f64, usize),
    /// Elastic trips magnify an error in their cost, so routes must be this much nearer balance.
    pub strictness: f64,
}

impl Pace {
    pub fn new(goal: f64) -> Self {
        Self { goal, lowest: (f64::INFINITY, 0), halved: (f64::INFINITY, 0), strictness: 1.0 }
    }

    /// The share of the total cost to which a warm start's forks are balanced, if they need it.
    pub fn opening_target(&self, excess: f64) -> Option<f64> {
        let target = (SHARE_OF_GAP.1 * excess).max(SHARE_OF_GOAL * self.goal);
        (excess > self.goal && excess.is_finite()).then_some(target)
    }

    pub fn pricing(&self, reached: &Convergence) -> Pricing {
        let share = |(of_goal, of_gap): (f64, f64)| {
            (of_goal * self.goal).max(of_gap * reached.relative_gap().min(1.0)) / self.strictness
        };
        let shares = self.rigour(reached) > 0 && reached.iterations.is_multiple_of(2);
        let purpose = if shares { Purpose::Sharing } else { Purpose::Balancing };
        Pricing { least_saving: share(LEAST_SAVING), settled: share(SETTLED), purpose }
    }

    /// Notes a round's gap. Returns the share of the total cost to which it should be balanced.
    pub fn target_after(&mut self, reached: &Convergence) -> f64 {
        let gap = reached.relative_gap();
        let share = (SHARE_OF_FALL * gap / self.lowest.0).clamp(SHARE_OF_GAP.0, SHARE_OF_GAP.1);
        if gap < self.lowest.0 {
            self.lowest = (gap, reached.iterations);
        }
        if gap < self.halved.0 / 2.0 {
            self.halved = (gap, reached.iterations);
        }
        (share * gap.min(1.0)).max(SHARE_OF_GOAL * self.goal) / self.strictness
    }

    /// The share of the total cost that elastic origins may leave unmatched in all, to save steps.
    pub fn negligible_mismatch(&self, reached: &Convergence) -> f64 {
        (MATCHED.0 * self.goal).max(MATCHED.1 * reached.relative_gap())
    }

    pub fn rigour(&self, reached: &Convergence) -> usize {
        (reached.iterations - self.halved.1).saturating_sub(ROUNDS_TO_HALVE)
    }

    pub fn has_stalled(&self, reached: &Convergence) -> bool {
        reached.iterations > self.lowest.1 + PATIENCE
    }
}
