//! Makes the moves of the balanced choices in the bushes.

use std::sync::Arc;

use super::choices::Choices;
use super::circles::{Circles, FreeLinks};
use super::flows::Bush;
use super::forks::{Fork, take};
use super::part::Part;

/// One thread's scratch memory.
#[derive(Debug, Default)]
pub(crate) struct Mover {
    /// By link: its entry in the bush in hand, if that entry names it.
    entry_of: Vec<u32>,
    circles: Circles,
}

impl Mover {
    pub fn share_out(&mut self, choices: &Choices, part: &mut Part, free: FreeLinks, links: usize) {
        self.entry_of.resize(links, 0);
        let Part { bushes, forks, circling, .. } = part;
        for of_bush in forks.forks.chunk_by_mut(|a, b| a.bush == b.bush) {
            if of_bush.iter().any(|fork| choices.moved(fork).1 > 0.0) {
                let bush = &mut Arc::make_mut(bushes)[of_bush[0].bush as usize];
                let emptied = self.shift(choices, (of_bush, &forks.links), bush, free);
                let cancelled = self.circles.cancel((bush, &self.entry_of), free, circling);
                if cancelled {
                    // They may count flow that is gone.
                    of_bush.iter_mut().for_each(|fork| fork.flows = [0.0; 2]);
                }
                if emptied || cancelled {
                    bush.drop_empty();
                }
            }
        }
    }

    /// Returns whether an entry was left without flow.
    fn shift(
        &mut self,
        choices: &Choices,
        (forks, links): (&mut [Fork], &[u32]),
        bush: &mut Bush,
        free: FreeLinks,
    ) -> bool {
        let entry_of = self.entry_of.as_mut_slice();
        (0..).zip(&bush.links).for_each(|(entry, &link)| entry_of[link as usize] = entry);
        let mut emptied = false;
        for fork in forks {
            let (side, trips) = choices.moved(fork);
            if trips <= 0.0 {
                continue;
            }
            for &link in &links[fork.side(side)] {
                // Rounding can leave a kept fork a trace of flow that its bush no longer has.
                let entry = entry_of[link as usize] as usize;
                if bush.links.get(entry) == Some(&link) {
                    take(&mut bush.flows[entry], trips);
                    emptied |= bush.flows[entry] == 0.0;
                }
            }
            take(&mut fork.flows[side], trips);
            fork.flows[1 - side] += trips;
            for &link in &links[fork.side(1 - side)] {
                let entry = &mut entry_of[link as usize];
                if bush.links.get(*entry as usize) == Some(&link) {
                    bush.flows[*entry as usize] += trips;
                } else {
                    *entry = bush.links.len() as u32;
                    grow(bush, link, trips);
                    if free.contains(link) {
                        self.circles.suspects.push(link);
                    }
                }
            }
        }
        emptied
    }
}

/// Bushes are most of a solve's memory, so they grow by small steps and not by doubling.
fn grow(bush: &mut Bush, link: u32, flow: f64) {
    if bush.links.len() == bush.links.capacity() {
        let more = bush.links.len() / 8 + 8;
        bush.links.reserve_exact(more);
        bush.flows.reserve_exact(more);
    }
    bush.links.push(link);
    bush.flows.push(flow);
}
