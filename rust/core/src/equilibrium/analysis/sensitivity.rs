//! The derivatives of total travel time by each link's parameters, with drivers rerouting.
//!
//! Let the columns of A be the choices in use, and S the links' slopes. A small change c of the
//! links' costs moves y trips, with AᵀSA y = -Aᵀc, and travel time changes by gᵀy on top of the
//! direct effect. One solve of AᵀSA z = g therefore gives gᵀy = -(Az)ᵀc for every c.

use super::split::tie_costs;
use crate::equilibrium::Solved;
use crate::equilibrium::bush::choices::Choices;
use crate::equilibrium::bush::finder::Purpose;
use crate::equilibrium::bush::forks::Fork;
use crate::equilibrium::bush::incidence::Incidence;
use crate::equilibrium::bush::part::{Part, Scratch};
use crate::equilibrium::loads::Loads;
use crate::error::require;
use crate::paths::{Reach, Tolerance};
use crate::traffic::Stream;
use crate::workers::Workers;
use crate::{Control, Objective, Result};

/// Conjugate gradients end at this share of the squared residual, or after this many steps.
const REDUCTION: f64 = 1e-16;
const MAX_ITERATIONS: usize = 1500;
/// Added to each choice's curvature as a share of it, since choices need not be independent.
const RIDGE: f64 = 1e-9;
/// A class that lost a tie may keep a trace of flow on the side that it lost: at most this share.
const TRACE: f64 = 1e-3;
/// It lost the tie if the sides differed by more than this share of their cost.
const LOST: f64 = 1e-8;

/// Each is by link.
#[derive(Debug, Default)]
pub struct Sensitivity {
    pub capacity: Vec<f64>,
    pub free_flow_time: Vec<f64>,
    pub toll: Vec<f64>,
}

/// `vehicles` is by link, and `toll_weights` by class: the time that a unit of toll is worth.
pub fn sensitivity(
    solved: Solved,
    vehicles: &[f64],
    toll_weights: &[f64],
    control: &Control,
) -> Result<Sensitivity> {
    let Solved { traffic, links, flows, .. } = solved;
    require(toll_weights.len() == traffic.classes, "every class needs a toll weight")?;
    let (mut choices, mut mixes) = choices_in_use(solved, toll_weights, control)?;
    let mut loads = Loads::default();
    loads.reset(links, Objective::USER);
    loads.flow.copy_from_slice(flows);
    loads.refresh();
    (choices.choices, mixes) = (choices.choices.iter().zip(mixes))
        .filter(|(choice, _)| !choice.is_leaving_a_side(&choices.links, &loads))
        .unzip();

    let mut incidence = Incidence::default();
    incidence.clear(links.len());
    let (mut gradient, mut curvature) = (Vec::new(), Vec::new());
    for (choice, mix) in choices.choices.iter().zip(&mixes) {
        let exchange = choice.exchange(&choices.links);
        // The sides cost the same, so what one takes more in time it takes less in surcharge.
        let rise =
            |link: usize| vehicles[link] * loads.slope[link] - mix.vehicles * links[link].surcharge;
        let of_links: f64 = exchange.changes().map(|(link, sign)| sign * rise(link)).sum();
        gradient.push(of_links + mix.vehicles * exchange.offset);
        curvature.push(incidence.push(exchange, &loads).1);
    }
    let adjoint = conjugate_gradients(&mut incidence, gradient, &curvature, control)?;

    let mut spread = |weight: &dyn Fn(usize) -> f64| {
        let mut by_link = vec![0.0; links.len()];
        incidence.spread(|choice| weight(choice) * adjoint[choice]);
        incidence.changes().for_each(|(link, change)| by_link[link] = change);
        by_link
    };
    let (rerouted, toll) = (spread(&|_| 1.0), spread(&|choice| -mixes[choice].toll_weight));
    let by_parameters = |link: usize| {
        let (by_capacity, by_time) = links[link].delay.derivatives(flows[link]);
        let effect = vehicles[link] - rerouted[link];
        (effect * by_capacity + 0.0, effect * by_time + 0.0)
    };
    let (capacity, free_flow_time) = (0..links.len()).map(by_parameters).unzip();
    Ok(Sensitivity { capacity, free_flow_time, toll })
}

/// The mean over the flow of a choice.
#[derive(Debug, Default, Clone, Copy)]
struct Mix {
    /// For each car equivalent.
    vehicles: f64,
    toll_weight: f64,
}

fn has_lost_a_tie(fork: &Fork, links: &[u32], tie_costs: &[f64]) -> bool {
    let cost = |side| links[fork.side(side)].iter().map(|&link| tie_costs[link as usize]).sum();
    let [first, second]: [f64; 2] = [0, 1].map(cost);
    let dearer = usize::from(second > first);
    (first - second).abs() > LOST * first && fork.flows[dearer] < TRACE * fork.flows[1 - dearer]
}

fn choices_in_use(
    solved: Solved,
    toll_weights: &[f64],
    control: &Control,
) -> Result<(Choices, Vec<Mix>)> {
    let (traffic, costs) = (solved.traffic, solved.costs(Objective::USER, Reach::Everywhere));
    let blocks = solved.routes.map_or(&[][..], |routes| &routes.blocks);
    require(blocks.len() == traffic.blocks.len(), "only the paths algorithm has sensitivities")?;
    let mut parts: Vec<_> =
        blocks.iter().map(|bushes| Part { bushes: bushes.clone(), ..Part::default() }).collect();
    // Every link that carries flow counts as tight.
    let sought = (Tolerance { share: 0.0, amount: f64::MAX }, Purpose::Basis);
    let tie_costs = tie_costs(solved);
    Workers::<Scratch>::default().for_each(
        &mut parts,
        traffic.is_large(),
        |scratch, index, part| {
            part.price((traffic, &costs, traffic.blocks[index]), sought, scratch);
            part.forks.forks.retain(|fork| fork.flows[0].min(fork.flows[1]) > 0.0);
            if let Some(tie_costs) = &tie_costs {
                let (costs, links) =
                    (tie_costs.costs(traffic.blocks[index].layer), &part.forks.links);
                part.forks.forks.retain(|fork| !has_lost_a_tie(fork, links, costs));
            }
            control.check()
        },
    )?;
    let mut choices = Choices::default();
    choices.gather(parts.iter_mut().map(|part| &mut part.forks));

    let mut mixes = vec![Mix::default(); choices.choices.len()];
    for (part, block) in parts.iter().zip(&traffic.blocks) {
        let layer = &traffic.layers[block.layer];
        let of_sender = |(stream, origin): (&Stream, usize)| {
            let pairs = layer.router.trips().pairs_of(origin);
            let trips = stream
                .members
                .iter()
                .map(|m| (m.class, m.trips[pairs.clone()].iter().sum::<f64>()));
            let (all, weighed) = trips.fold((0.0, 0.0), |(a, w), (class, trips)| {
                (a + trips, w + trips * toll_weights[class])
            });
            Mix { vehicles: stream.pce.recip(), toll_weight: weighed / all }
        };
        let senders: Vec<Mix> = layer.senders(block.index).map(of_sender).collect();
        for fork in &part.forks.forks {
            let (choice, sender) = (fork.choice as usize, senders[fork.bush as usize]);
            let share =
                fork.flows.iter().sum::<f64>() / choices.choices[choice].flows.iter().sum::<f64>();
            mixes[choice].vehicles += share * sender.vehicles;
            mixes[choice].toll_weight += share * sender.toll_weight;
        }
    }
    Ok((choices, mixes))
}

fn conjugate_gradients(
    incidence: &mut Incidence,
    mut residual: Vec<f64>,
    curvature: &[f64],
    control: &Control,
) -> Result<Vec<f64>> {
    let scale: Vec<f64> =
        curvature.iter().map(|c| c.recip()).map(|s| if s.is_finite() { s } else { 0.0 }).collect();
    let weighed =
        |residual: &[f64]| residual.iter().zip(&scale).map(|(r, s)| r * r * s).sum::<f64>();
    let mut direction: Vec<f64> = residual.iter().zip(&scale).map(|(r, s)| r * s).collect();
    let (mut solution, mut response) = (vec![0.0; scale.len()], vec![0.0; scale.len()]);
    let mut norm = weighed(&residual);
    let target = REDUCTION * norm;
    for _ in 0..MAX_ITERATIONS {
        control.check()?;
        incidence.spread(|choice| direction[choice]);
        (0..scale.len())
            .for_each(|choice| response[choice] = RIDGE * curvature[choice] * direction[choice]);
        incidence.collect(|choice, part| response[choice] += part);
        let step = norm / direction.iter().zip(&response).map(|(d, r)| d * r).sum::<f64>();
        if norm <= target || !(step > 0.0 && step.is_finite()) {
            break;
        }
        solution.iter_mut().zip(&direction).for_each(|(value, d)| *value += step * d);
        residual.iter_mut().zip(&response).for_each(|(value, r)| *value -= step * r);
        let carried = weighed(&residual) / norm;
        norm *= carried;
        (0..scale.len())
            .for_each(|at| direction[at] = scale[at] * residual[at] + carried * direction[at]);
    }
    Ok(solution)
}
