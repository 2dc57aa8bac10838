//! The arcs that each commodity could still use in a design better than the best known.

use super::{ChargeModel, Dual, State};
use crate::paths::Dijkstra;
use crate::{Control, Result};

impl ChargeModel {
    /// The pairs (commodity, arc) on some route that raises the dual's bound by at most `room`.
    pub fn usable(
        &self,
        states: &[State],
        dual: &Dual,
        room: f64,
        control: &Control,
    ) -> Result<(Vec<u32>, Vec<u32>)> {
        self.check(states, Some(dual))?;
        let (costs, tails, heads) =
            (self.arc_costs(states), self.forward.tails(), self.forward.heads());
        let (mut from, mut to) = (Dijkstra::default(), Dijkstra::default());
        let (mut pairs, mut penalties) = ((Vec::new(), Vec::new()), vec![0.0; costs.len()]);
        for (k, commodity) in self.commodities.iter().enumerate() {
            control.check()?;
            let potential = |node: u32| dual.potentials[self.slot(k, node as usize)];
            for (arc, penalty) in penalties.iter_mut().enumerate() {
                let (link, tail, head) = (self.link_of[arc] as usize, tails[arc], heads[arc]);
                let routing = commodity.volume * costs[arc] - (potential(head) - potential(tail));
                let building = if states[link] == State::Free { dual.reduced[link] } else { 0.0 };
                let loops =
                    tail == head || head == commodity.origin || tail == commodity.destination;
                *penalty = if loops { f64::INFINITY } else { routing.max(0.0) + building.max(0.0) };
            }
            from.grow(&self.forward, &penalties, commodity.origin);
            to.grow(&self.backward, &penalties, commodity.destination);
            for (arc, penalty) in penalties.iter().enumerate() {
                let least =
                    from.distance[tails[arc] as usize] + penalty + to.distance[heads[arc] as usize];
                if least <= room && least.is_finite() {
                    pairs.extend([(k as u32, arc as u32)]);
                }
            }
        }
        Ok(pairs)
    }
}
