//! What is read off a design's equilibrium beside its travel time, each thing only on request.

use super::waves::Loaded;
use crate::equilibrium::{Convergence, Split, sensitivity, tally};
use crate::error::require;
use crate::{Control, Link, Result};

/// A closed link is taken to cost as much as this many trips of the mean cost.
const DETOUR: f64 = 10.0;

#[derive(Debug, Clone, PartialEq)]
pub enum Detail {
    /// By link.
    Flow,
    /// By link.
    Time,
    /// By layer, then by link.
    LayerVehicles,
    /// By class, then by link. This takes the proportional split.
    ClassVehicles,
    /// By class, then by each of the `zones`, which are nodes in rising order: the four fields of
    /// a `Tally`.
    Tallies { zones: Vec<u32>, with_surcharges: bool },
    /// By link: the derivative of travel time by capacity. The weights are as for `sensitivity`.
    Slopes { toll_weights: Vec<f64> },
    /// By decision: how much its option changes what drivers pay if nobody reroutes.
    Stakes,
}

impl Detail {
    /// `without` writes the links as they would be with a decision's option 0, and tells whether
    /// the design has another.
    pub(super) fn read(
        &self,
        (loaded, reached): (&Loaded, Convergence),
        (decisions, without): (usize, impl Fn(usize, &mut Vec<Link>) -> bool),
        control: &Control,
    ) -> Result<Vec<f64>> {
        let Loaded { traffic, links, solver, .. } = loaded;
        Ok(match self {
            Self::Flow => solver.flows().to_vec(),
            Self::Time => links
                .iter()
                .zip(solver.flows())
                .map(|(link, &flow)| link.delay.time(flow))
                .collect(),
            // The flows of turns are not unique until they are split in proportion.
            Self::LayerVehicles | Self::ClassVehicles
                if traffic.classes == 1
                    && (*self == Self::LayerVehicles || traffic.turns.is_empty()) =>
            {
                solver.flows().iter().map(|flow| flow / traffic.pce_range().0).collect()
            }
            Self::LayerVehicles => loaded.vehicles(reached, control)?.concat(),
            Self::ClassVehicles => {
                let routes = solver.routes();
                let solved = loaded.solved(Some(&routes), reached);
                Split::new(solved, control)?.class_flows(solved, control)?.0
            }
            Self::Tallies { zones, with_surcharges } => {
                let mut origins = traffic.layers.iter().flat_map(|l| l.router.trips().origins());
                require(origins.all(|node| zones.binary_search(node).is_ok()), "no such zone")?;
                let routes = with_surcharges.then(|| solver.routes());
                let groups = (zones.len(), |node| zones.partition_point(|&zone| zone < node));
                tally(loaded.solved(routes.as_ref(), reached), groups, solver.parallel, control)?
                    .iter()
                    .flat_map(|sums| [sums.trips, sums.cost, sums.net_cost, sums.surcharges])
                    .collect()
            }
            Self::Slopes { toll_weights } => {
                let by_layer =
                    Self::LayerVehicles.read((loaded, reached), (0, nothing), control)?;
                let on_link = |link| by_layer[link..].iter().step_by(links.len()).sum();
                let vehicles: Vec<f64> = (0..links.len()).map(on_link).collect();
                let routes = solver.routes();
                let solved = loaded.solved(Some(&routes), reached);
                sensitivity(solved, &vehicles, toll_weights, control)?.capacity
            }
            Self::Stakes => {
                let most = DETOUR * reached.total_cost / traffic.total().max(f64::MIN_POSITIVE);
                let (mut others, layers) = (Vec::new(), traffic.layers.len());
                // Each decision takes a pass over the links, and there may be thousands of both.
                let stake = |decision| {
                    control.check()?;
                    Ok(match without(decision, &mut others) {
                        true => stake((links, &others), solver.flows(), layers, most),
                        false => 0.0,
                    })
                };
                (0..decisions).map(stake).collect::<Result<_>>()?
            }
        })
    }
}

/// For links that no design set.
pub(super) fn nothing(_: usize, _: &mut Vec<Link>) -> bool {
    false
}

/// Σ flow × the size of the change in a link's cost, of which at `most` so much counts.
fn stake((links, others): (&[Link], &[Link]), flows: &[f64], layers: usize, most: f64) -> f64 {
    let change = |link: &Link, other: &Link, flow: f64| {
        let cost = |link: &Link, layer| link.delay.time(flow) + link.surcharge + link.extra(layer);
        // `max` passes over the NaN of a class that is banned from both.
        let changes = (0..layers).map(|layer| (cost(link, layer) - cost(other, layer)).abs());
        changes.fold(0.0, f64::max).min(most)
    };
    (links.iter().zip(others).zip(flows))
        .filter(|&((link, other), &flow)| flow > 0.0 && link != other)
        .map(|((link, other), &flow)| flow * change(link, other, flow))
        .sum()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Delay;

    #[test]
    fn only_changed_links_with_traffic_are_at_stake() {
        let road = |time, toll| Link::new(Delay::bpr(time, 10.0, 0.0, 1.0), &[toll]);
        let links = [road(2.0, 0.0), road(2.0, 0.0), road(2.0, 1.0), road(2.0, 0.0)];
        let others = [road(5.0, 0.0), road(5.0, 0.0), road(2.0, 0.0), road(f64::INFINITY, 0.0)];
        assert_eq!(stake((&links, &others), &[10.0, 0.0, 4.0, 1.0], 1, 100.0), 30.0 + 4.0 + 100.0);
    }
}
