//! Shares a bush's flows among the sides of its forks, so that no trip is counted twice.

use super::forks::Fork;

#[derive(Debug, Clone, Copy)]
struct Claim {
    fork: usize,
    side: usize,
    weight: f64,
    /// Where its entries end.
    end: usize,
}

#[derive(Debug, Default)]
pub(crate) struct Claims {
    claims: Vec<Claim>,
    entries: Vec<u32>,
    /// By entry: the weights of all claims on it. Zero between bushes.
    wanted: Vec<f64>,
}

impl Claims {
    #[inline(always)]
    pub fn add(
        &mut self,
        (fork, side): (usize, usize),
        weight: f64,
        entries: impl Iterator<Item = u32>,
    ) {
        self.entries.extend(entries);
        self.claims.push(Claim { fork, side, weight, end: self.entries.len() });
    }

    /// Gives each side the least that it gets of what any of its entries has `left`. Unless they
    /// `share`, each gets all.
    pub fn settle(
        &mut self,
        entries: usize,
        left: impl Fn(usize) -> f64,
        share: bool,
        forks: &mut [Fork],
    ) {
        self.wanted.resize(entries, 0.0);
        let mut start = 0;
        for claim in &self.claims {
            let claimed = &self.entries[std::mem::replace(&mut start, claim.end)..claim.end];
            claimed.iter().for_each(|&entry| self.wanted[entry as usize] += claim.weight);
        }
        start = 0;
        for claim in self.claims.drain(..) {
            let claimed = &self.entries[std::mem::replace(&mut start, claim.end)..claim.end];
            let portion = |&entry: &u32| {
                let part = if share { claim.weight / self.wanted[entry as usize] } else { 1.0 };
                left(entry as usize) * part
            };
            forks[claim.fork].flows[claim.side] =
                claimed.iter().map(portion).fold(f64::INFINITY, f64::min);
        }
        self.entries.drain(..).for_each(|entry| self.wanted[entry as usize] = 0.0);
    }
}
