//! The totals of each class that follow from its least costs, and so are unique.

use crate::equilibrium::Solved;
use crate::paths::Reach;
use crate::workers::Workers;
use crate::{Control, Objective, Result, Traffic};

/// Of one class and some origins, in vehicles.
#[derive(Debug, Default, Clone, Copy, PartialEq)]
pub struct Tally {
    pub trips: f64,
    /// Σ trips × least cost.
    pub cost: f64,
    /// The same for fixed trips. For elastic ones it is their cost at the reference, less what they
    /// have gained since by the rule of a half.
    pub net_cost: f64,
    /// The part of `cost` that is toll and length. It is known only where the routes are.
    pub surcharges: f64,
}

/// By class, then by one of `groups` of origins, which `group_of` gives for a node.
pub fn tally(
    solved: Solved,
    (groups, group_of): (usize, impl Fn(u32) -> usize + Sync),
    parallel: bool,
    control: &Control,
) -> Result<Vec<Tally>> {
    let (traffic, costs) = (solved.traffic, solved.costs(Objective::USER, Reach::Zones));
    let parts =
        costs.by_block(traffic, (&Workers::default(), parallel), control, |block, trees| {
            let (layer, mut tallies) = (&traffic.layers[block.layer], Vec::new());
            for (stream, origin) in layer.senders(block.index) {
                let first = tallies.len();
                tallies.resize(first + stream.members.len(), Tally::default());
                for pair in
                    layer.router.trips().pairs_of(origin).filter(|&pair| stream.volumes[pair] > 0.0)
                {
                    let cost = layer.router.distance(trees, origin, pair);
                    let before = layer.reference.as_ref().map_or(cost, |reference| reference[pair]);
                    let growth =
                        if stream.elasticity == 0.0 { 1.0 } else { stream.growth(cost, before) };
                    for (tally, member) in tallies[first..].iter_mut().zip(&stream.members) {
                        let given = member.trips[pair];
                        tally.trips += growth * given;
                        tally.cost += growth * given * cost;
                        tally.net_cost += given * (cost + (1.0 - growth) / 2.0 * (before - cost));
                    }
                }
            }
            tallies
        })?;
    let surcharges: Vec<Vec<f64>> = (0..solved.routes.map_or(0, |_| traffic.layers.len()))
        .map(|layer| {
            let paid = solved.links.iter().map(|link| link.surcharge + link.extra(layer));
            paid.map(|paid| if paid.is_finite() { paid } else { 0.0 }).collect()
        })
        .collect();
    let mut total = vec![Tally::default(); traffic.classes * groups];
    for (index, (block, tallies)) in traffic.blocks.iter().zip(&parts).enumerate() {
        let (layer, mut rest) = (&traffic.layers[block.layer], &tallies[..]);
        for (sender, (stream, origin)) in layer.senders(block.index).enumerate() {
            let members;
            (members, rest) = rest.split_at(stream.members.len());
            let paid = solved.routes.map_or(0.0, |routes| {
                routes.blocks[index][sender].cost(&surcharges[block.layer]) / stream.pce
            });
            let cost = members.iter().map(|tally| tally.cost).sum::<f64>().max(f64::MIN_POSITIVE);
            let group = group_of(layer.router.trips().origins()[origin]);
            for (tally, member) in members.iter().zip(&stream.members) {
                let sum = &mut total[member.class * groups + group];
                sum.trips += tally.trips;
                sum.cost += tally.cost;
                sum.net_cost += tally.net_cost;
                sum.surcharges += paid * (tally.cost / cost);
            }
        }
    }
    Ok(total)
}

/// The traffic with these least costs as its reference, from which elastic trips grow or shrink.
pub fn anchored(solved: Solved, control: &Control) -> Result<Traffic> {
    let (traffic, costs) = (solved.traffic, solved.costs(Objective::USER, Reach::Zones));
    let workers = (&Workers::default(), traffic.is_large());
    let parts = costs.by_block(traffic, workers, control, |block, trees| {
        let router = &traffic.layers[block.layer].router;
        let of_origin = |origin| {
            router.trips().pairs_of(origin).map(move |pair| router.distance(trees, origin, pair))
        };
        router.origins().of(block.index).flat_map(of_origin).collect::<Vec<f64>>()
    })?;
    let mut result = traffic.clone();
    for (index, layer) in result.layers.iter_mut().enumerate() {
        let of_layer = parts.iter().zip(&traffic.blocks).filter(|(_, block)| block.layer == index);
        layer.reference = Some(of_layer.flat_map(|(costs, _)| costs.iter().copied()).collect());
    }
    Ok(result)
}
