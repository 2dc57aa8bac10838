//! Benders cuts, from the dual of sending one unit of each commodity through partly built links.

use super::{ChargeModel, Commodity};
use crate::error::require;
use crate::paths::Dijkstra;
use crate::{Control, Graph, Result};

/// Less flow or capacity than this is rounding.
const NEGLIGIBLE: f64 = 1e-9;

/// One cut for each commodity: routing cost + Σ weight × built ≥ level. Where the commodity could
/// not be routed, the cut is a set of links that it must cross, and has no routing cost in it.
#[derive(Debug, Default)]
pub struct Cuts {
    /// By commodity.
    pub levels: Vec<f64>,
    pub routed: Vec<bool>,
    /// By term.
    pub commodities: Vec<u32>,
    pub links: Vec<u32>,
    pub weights: Vec<f64>,
}

impl ChargeModel {
    /// The cuts that are deepest where each link is `built` to a share from 0 to 1.
    pub fn cuts(&self, built: &[f64], control: &Control) -> Result<Cuts> {
        require(built.len() == self.links.len(), "every link needs a share")?;
        let (tails, heads) = (self.forward.tails(), self.forward.heads());
        let through = vec![true; self.nodes()];
        let residual = Graph::new([tails, heads].concat(), [heads, tails].concat(), through)?;
        let mut cuts = Cuts::default();
        for (k, commodity) in self.commodities.iter().enumerate() {
            let (potentials, routed) = self.send(commodity, &residual, built, control)?;
            let scale = if routed { commodity.volume } else { 1.0 };
            let level = potentials[commodity.destination as usize];
            cuts.levels.push(scale * level);
            cuts.routed.push(routed);
            for (arc, &link) in self.link_of.iter().enumerate() {
                let cost = if routed { self.links[link as usize].unit_cost } else { 0.0 };
                let excess =
                    potentials[heads[arc] as usize] - potentials[tails[arc] as usize] - cost;
                if excess > 1e-12 * level {
                    cuts.commodities.push(k as u32);
                    cuts.links.push(link);
                    cuts.weights.push(scale * excess);
                }
            }
        }
        Ok(cuts)
    }

    /// Successive shortest paths. Gives the optimal potentials and true or, if the unit does not
    /// get through, 1 for the nodes beyond the bottleneck and false.
    fn send(
        &self,
        commodity: &Commodity,
        residual: &Graph,
        built: &[f64],
        control: &Control,
    ) -> Result<(Vec<f64>, bool)> {
        let (arcs, tails, heads) = (self.link_of.len(), residual.tails(), residual.heads());
        let mut room: Vec<_> = self.link_of.iter().map(|&link| built[link as usize]).collect();
        room.resize(2 * arcs, 0.0);
        let (mut potentials, mut costs) = (vec![0.0; self.nodes()], vec![0.0; 2 * arcs]);
        let (mut tree, mut left) = (Dijkstra::default(), 1.0);
        while left > NEGLIGIBLE {
            control.check()?;
            for (arc, &link) in self.link_of.iter().enumerate() {
                let rise = potentials[heads[arc] as usize] - potentials[tails[arc] as usize];
                let reduced: f64 = self.links[link as usize].unit_cost - rise;
                for (way, cost) in [(arc, reduced), (arc + arcs, -reduced)] {
                    let cost = if cost > 0.0 { cost } else { 0.0 };
                    costs[way] = if room[way] > NEGLIGIBLE / 1e3 { cost } else { f64::INFINITY };
                }
            }
            tree.grow(residual, &costs, commodity.origin);
            let length = tree.distance[commodity.destination as usize];
            if length.is_infinite() {
                return Ok((
                    tree.distance.iter().map(|d| f64::from(d.is_infinite())).collect(),
                    false,
                ));
            }
            potentials.iter_mut().zip(&tree.distance).for_each(|(p, d)| *p += d.min(length));
            let into =
                |node: u32| (node != commodity.origin).then(|| tree.parent[node as usize] as usize);
            let route =
                || std::iter::successors(into(commodity.destination), |&way| into(tails[way]));
            let sent = route().map(|way| room[way]).fold(left, f64::min);
            for way in route() {
                room[way] -= sent;
                room[(way + arcs) % (2 * arcs)] += sent;
            }
            left -= sent;
        }
        Ok((potentials, true))
    }
}
