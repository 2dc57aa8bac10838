//! Equilibria that differ in travel time, and how the quickest of them is found.
//!
//! All equilibria agree on the links whose time rises with flow, and on what each class spends in
//! time and surcharge together. So the quickest is that in which vehicles pay the most surcharge,
//! and taking a little off the surcharges makes it the only one. There are two kinds of tie:
//!
//! - Flow may run either way around a cycle of flat links that trade time against surcharge.
//! - Classes may trade places. Flows count car equivalents and travel time counts vehicles, so a
//!   class gets the smaller discount the larger its vehicles are.

use super::layer_costs::LayerCosts;
use super::loads::Loads;
use crate::{Graph, Link, Objective, Traffic};

/// A link is flat if all the trips together would add less than this share to its cost.
const FLAT: f64 = 1e-5;
/// The share that stays off to the end, so that every new route breaks ties in the same way.
pub const LASTING_DISCOUNT: f64 = 1e-12;
/// The least first discount for classes. It must stand out from the tolerance of a `Split`.
const CLASS_DISCOUNT: f64 = 1e-3;
/// Ties of classes are solved to this share of the goal, but no further than this gap.
const CLASS_GAP: (f64, f64) = (1e-3, 1e-14);
/// Numbers that are this share apart were the same before rounding.
const SAME: f64 = 1e-12;
/// A surcharge is round if it is a whole number of these to the unit of time.
const TICKS: f64 = 3600.0;

/// An equilibrium under a discount that parts the classes.
#[derive(Debug, Clone)]
pub(crate) struct TieBreak {
    pub discount: f64,
    pub gap: f64,
    /// By link.
    pub flows: Vec<f64>,
}

/// The ties that a network may have. Most have none.
#[derive(Debug, Default)]
pub(super) struct Ties {
    /// The flat links that lie on cycles.
    links: Vec<usize>,
    pub of_classes: bool,
}

impl Ties {
    pub fn find(traffic: &Traffic, links: &[Link], objective: Objective) -> Self {
        if !links.iter().any(Link::is_charged) {
            return Self::default();
        }
        // In a system optimum, classes count as their car equivalents and so are all alike.
        let of_classes = objective.time == 0.0 && classes_may_tie(traffic, links);
        Self { links: flat_cycles(traffic, links, of_classes), of_classes }
    }

    pub fn is_empty(&self) -> bool {
        self.links.is_empty() && !self.of_classes
    }

    /// The gap to reach under the `discounts`. Classes may tie all over a network, so that the
    /// errors of their ties add up.
    pub fn gap_for(&self, goal: f64) -> f64 {
        if self.of_classes { (CLASS_GAP.0 * goal).max(CLASS_GAP.1) } else { goal }
    }

    /// The discounts under which to solve to a gap in turn, before the lasting one.
    ///
    /// What one below the root of the gap would leave unseen in travel time, a larger one would
    /// move: both are about that share.
    pub fn discounts(&self, gap: f64) -> impl Iterator<Item = f64> + use<> {
        let last = gap.sqrt().clamp(1e-7, 0.1);
        (self.of_classes && last < CLASS_DISCOUNT)
            .then_some(CLASS_DISCOUNT)
            .into_iter()
            .chain([last])
    }

    /// Takes a share off the surcharges, in place of any taken before.
    pub fn discount(
        &self,
        (traffic, links, objective): (&Traffic, &[Link], Objective),
        share: f64,
        loads: &mut Loads,
        costs: &mut LayerCosts,
    ) {
        let cut = Objective { surcharge: objective.surcharge * (1.0 - share), ..objective };
        for &link in &self.links {
            loads.curve[link] = links[link].curve(cut);
            loads.add(link, 0.0);
        }
        // Layers can trade places on any link, so their extras are all concerned.
        if !self.is_empty() {
            costs.set_extras(traffic, links, cut.surcharge);
        }
        if self.of_classes {
            let smallest = traffic.pce_range().0;
            for (number, layer) in traffic.layers.iter().enumerate() {
                let withheld = share * (1.0 - smallest / layer.streams[0].pce);
                costs.raise_extras(number, links, objective.surcharge * withheld);
            }
        }
    }
}

/// Whether two classes may be indifferent between the same quick, dear way and slow, cheap one.
///
/// They are if they pay the same. Otherwise it takes a coincidence, as when tolls of 2 and 3 for
/// one class add up to the 5 of another, and only round numbers are examined for that.
pub(super) fn classes_may_tie(traffic: &Traffic, links: &[Link]) -> bool {
    let paid = |link: &Link, layer: usize| link.surcharge + link.extra(layer);
    let pays = |layer: usize| {
        links.iter().map(move |link| paid(link, layer)).filter(|&x| x > 0.0 && x.is_finite())
    };
    let is_round = |layer| pays(layer).all(|x| is_same(x * TICKS, (x * TICKS).round()));
    let mut has_flat_cycles = None;
    let mut may_tie = |one: usize, other: usize, sizes_differ: bool| {
        let both = links.iter().map(|link| (paid(link, one), paid(link, other)));
        let mut both = both.filter(|&(a, b)| a + b > 0.0 && (a + b).is_finite());
        if sizes_differ && both.clone().any(|(a, b)| is_same(a, b)) {
            return true;
        }
        if !(is_round(one) && is_round(other)) {
            return false;
        }
        // On the same roads, classes that pay in a fixed ratio cannot both be indifferent.
        let in_ratio = both.next().is_none_or(|(a, b)| both.all(|(c, d)| is_same(a * d, b * c)));
        let flat = || !flat_cycles(traffic, links, true).is_empty();
        (sizes_differ && !in_ratio) || *has_flat_cycles.get_or_insert_with(flat)
    };
    let pces = |layer: usize| traffic.layers[layer].streams.iter().map(|stream| stream.pce);
    (0..traffic.layers.len()).any(|one| {
        (0..one).any(|other| may_tie(one, other, pces(one).any(|a| pces(other).any(|b| a != b))))
    })
}

fn is_same(one: f64, other: f64) -> bool {
    (one - other).abs() <= SAME * one
}

/// The flat links on cycles, if some take time and, unless `charged_elsewhere`, some are charged.
fn flat_cycles(traffic: &Traffic, links: &[Link], charged_elsewhere: bool) -> Vec<usize> {
    let trade = |among: &[usize]| {
        (charged_elsewhere || among.iter().any(|&link| links[link].is_charged()))
            && among.iter().any(|&link| links[link].delay.free_flow_time > 0.0)
    };
    let trips = traffic.total();
    let mut flat: Vec<usize> = (0..links.len()).filter(|&l| is_flat(&links[l], trips)).collect();
    if trade(&flat) {
        keep_cycles(traffic.topology.graph(), &mut flat);
    }
    if trade(&flat) { flat } else { Vec::new() }
}

fn is_flat(link: &Link, trips: f64) -> bool {
    let cost = |flow| link.delay.time(flow) + link.surcharge;
    !link.delay.is_closed() && cost(trips) <= cost(0.0) * (1.0 + FLAT)
}

/// Peels off the links that end where no other one does, whatever their direction.
fn keep_cycles(graph: &Graph, links: &mut Vec<usize>) {
    // No flow passes a closed zone, so the links into it meet apart from those out of it.
    let ends = |link: usize| {
        let (tail, head) = (graph.tails()[link], graph.heads()[link]);
        [tail as usize, head as usize + if graph.is_through(head) { 0 } else { graph.nodes() }]
    };
    // By end: how many links are left there, and their numbers XORed, which names the last one.
    let mut left = vec![(0u32, 0usize); 2 * graph.nodes()];
    for &link in links.iter() {
        ends(link).into_iter().for_each(|end| left[end] = (left[end].0 + 1, left[end].1 ^ link));
    }
    for mut end in 0..left.len() {
        while let (1, link) = left[end] {
            let [tail, head] = ends(link);
            [tail, head].into_iter().for_each(|at| left[at] = (left[at].0 - 1, left[at].1 ^ link));
            end = tail + head - end;
        }
    }
    links.retain(|&link| ends(link).into_iter().all(|end| left[end].0 > 0));
}
