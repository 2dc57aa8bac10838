//! The totals of each class that follow from its least costs, and so are unique.

use crate::equilibrium::Solved;
use crate::paths::Reach;
use crate::workers::Workers;
use crate::{Control, Objective, Result, Traffic};

/// Of one class, in vehicles.
#[derive(Debug, Default, Clone, Copy, PartialEq)]
pub struct Tally {
    pub trips: f64,
    /// Σ trips × least cost.
    pub cost: f64,
    /// What the trips have gained against the reference costs, by the rule of a half.
    pub surplus: f64,
}

/// By class.
pub fn tally(solved: Solved, parallel: bool, control: &Control) -> Result<Vec<Tally>> {
    let (traffic, costs) = (solved.traffic, solved.costs(Objective::USER, Reach::Zones));
    let parts =
        costs.by_block(traffic, (&Workers::default(), parallel), control, |block, trees| {
            let (layer, mut tallies) =
                (&traffic.layers[block.layer], vec![Tally::default(); traffic.classes]);
            for (stream, origin) in layer.senders(block.index) {
                for pair in
                    layer.router.trips().pairs_of(origin).filter(|&pair| stream.volumes[pair] > 0.0)
                {
                    let cost = layer.router.distance(trees, origin, pair);
                    let before = layer.reference.as_ref().map_or(cost, |reference| reference[pair]);
                    let growth =
                        if stream.elasticity == 0.0 { 1.0 } else { stream.growth(cost, before) };
                    for member in &stream.members {
                        let (tally, given) = (&mut tallies[member.class], member.trips[pair]);
                        tally.trips += growth * given;
                        tally.cost += growth * given * cost;
                        tally.surplus += (1.0 + growth) / 2.0 * given * (before - cost);
                    }
                }
            }
            tallies
        })?;
    let mut total = vec![Tally::default(); traffic.classes];
    for (sum, part) in
        parts.iter().flatten().enumerate().map(|(at, part)| (at % traffic.classes, part))
    {
        total[sum].trips += part.trips;
        total[sum].cost += part.cost;
        total[sum].surplus += part.surplus;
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
        let own = parts.iter().zip(&traffic.blocks).filter(|(_, block)| block.layer == index);
        layer.reference = Some(own.flat_map(|(costs, _)| costs.iter().copied()).collect());
    }
    Ok(result)
}
