//! Who is on a link. An equilibrium fixes the links' flows but not whose they are, so all who are
//! indifferent between the same alternatives are split among them in the same proportion.
//! Where that would cost travel time, the costs that broke the tie say who is indifferent.

use std::sync::OnceLock;

use super::cores::{Core, Handicaps};
use super::entropy;
use crate::equilibrium::Solved;
use crate::equilibrium::bush::dag::Dag;
use crate::equilibrium::bush::flows::Bush;
use crate::equilibrium::bush::part::Scratch;
use crate::equilibrium::bush::sorting::Sorter;
use crate::equilibrium::layer_costs::LayerCosts;
use crate::equilibrium::loads::Loads;
use crate::equilibrium::ties::{TieBreak, Ties, classes_may_tie};
use crate::error::require;
use crate::paths::{LANES, Reach, Tolerance, Tree};
use crate::traffic::{Member, Stream};
use crate::workers::{Workers, summed};
use crate::{Control, Link, NONE, Result, Traffic};

/// Trips are indifferent to this many times the mean excess cost of a trip, but no more than
/// `MOST_INDIFFERENCE` of its cost on that account. A route with few trips is far further off than the mean.
const INDIFFERENCE: f64 = 1e4;
const MOST_INDIFFERENCE: f64 = 1e-6;

/// Whether travel time can depend on the split: only if classes of different size tie.
pub fn needs_split(traffic: &Traffic, links: &[Link]) -> bool {
    let (least, most) = traffic.pce_range();
    least < most && classes_may_tie(traffic, links)
}

/// The trips of one class that use some links.
#[derive(Debug, Default, Clone)]
pub struct Selected {
    /// Origin node, destination node and vehicles.
    pub pairs: Vec<(u32, u32, f64)>,
    /// By link: those vehicles.
    pub flows: Vec<f64>,
}

#[derive(Debug)]
pub struct Split {
    costs: LayerCosts,
    /// Those under which a tie of classes was broken, if there was one.
    tie_costs: Option<LayerCosts>,
    /// The difference in `tie_costs` to which trips are indifferent.
    tie_tolerance: f64,
    tolerance: Tolerance,
    /// By link: whether it is a turn whose flow changes no cost, and so is not given.
    free: Vec<bool>,
    /// By link: whether trips may be put on it.
    usable: Vec<bool>,
    /// Whether a split can cost more than another with the same flows on the links.
    costs_differ: bool,
    /// By link: the logarithm of its weight.
    logs: Vec<f64>,
    workers: Workers<Scratch>,
}

impl Split {
    pub fn new(solved: Solved, control: &Control) -> Result<Self> {
        let Solved { traffic, links, flows, reached, .. } = solved;
        let gap = if solved.routes.is_some() { reached.relative_gap() } else { 0.0 };
        let mean_cost = reached.total_cost / traffic.total().max(f64::MIN_POSITIVE);
        let indifference =
            |gap: f64| (INDIFFERENCE * gap).clamp(1e-11, MOST_INDIFFERENCE).max(gap) * mean_cost;
        let tie_break = solved.routes.and_then(|routes| routes.tie_break.as_ref());
        let is_free =
            |link: usize| traffic.turns.contains(&link) && !links[link].delay.is_congestible();
        let free: Vec<bool> = (0..links.len()).map(is_free).collect();
        let is_penalty = |(&free, link): (&bool, &Link)| free && link.delay.time(0.0) > 0.0;
        let mut split = Self {
            costs_differ: traffic.layers.len() > 1 || free.iter().zip(links).any(is_penalty),
            costs: solved.costs(solved.objective, Reach::Everywhere),
            tie_costs: tie_costs(solved),
            tie_tolerance: tie_break.map_or(0.0, |tie| indifference(tie.gap)),
            tolerance: Tolerance { amount: indifference(gap), ..Tolerance::ROUNDING },
            usable: free.iter().zip(flows).map(|(&free, &flow)| free || flow > 0.0).collect(),
            logs: vec![0.0; links.len()],
            workers: Workers::default(),
            free,
        };
        if solved.routes.is_some() {
            let mut cores: Vec<Vec<_>> = traffic.blocks.iter().map(|_| Vec::new()).collect();
            split.workers.for_each(&mut cores, traffic.is_large(), |scratch, block, cores| {
                control.check()?;
                split.each_dag(solved, block, scratch, |scratch, sender| {
                    let core = Core::of(&scratch.sorter.dag, sender.trips, sender.handicaps);
                    cores.push((sender.node, core));
                })
            })?;
            let mut cores: Vec<_> = cores.into_iter().flatten().collect();
            cores.sort_by_key(|&(origin, _)| origin);
            let cores = Core::grouped(&Vec::from_iter(cores.into_iter().map(|(_, core)| core)));
            split.logs = entropy::logs(cores, &split.free, gap, control)?;
        }
        Ok(split)
    }

    /// Leaves each bush of a block in the sorter, with all that is as good as what it uses.
    fn each_dag(
        &self,
        Solved { traffic, routes, .. }: Solved,
        index: usize,
        scratch: &mut Scratch,
        mut visit: impl FnMut(&mut Scratch, Sender),
    ) -> Result<()> {
        let (block, blocks) =
            (traffic.blocks[index], routes.map_or(&[][..], |routes| &routes.blocks));
        require(index < blocks.len(), "only the paths algorithm knows whose trips are where")?;
        let layer = &traffic.layers[block.layer];
        self.costs.grow(traffic, block, &mut scratch.trees);
        let mut copy = Vec::new();
        for (bush, (stream, origin)) in blocks[index].iter().zip(layer.senders(block.index)) {
            let (pairs, sinks) = layer.router.pairs(origin);
            let trips =
                if bush.trips.is_empty() { &stream.volumes[pairs.clone()] } else { &bush.trips };
            let tree =
                self.costs.tree(traffic, &scratch.trees, (block.layer, origin), self.tolerance);
            let node = layer.router.trips().origins()[origin];
            self.spread(&mut scratch.sorter, (bush, &tree, node), (sinks, trips))?;
            let destinations = &layer.router.trips().destinations()[pairs.clone()];
            let mut handicaps = if self.costs_differ {
                Handicaps::of(&scratch.sorter.dag, &tree)
            } else {
                Handicaps::default()
            };
            self.break_tie(&mut handicaps, block.layer, &scratch.sorter.dag, &mut scratch.by_node);
            let handicaps = &handicaps;
            let (first_pair, logs) = (pairs.start, handicaps.applied(&self.logs, &mut copy));
            visit(
                scratch,
                Sender { stream, node, first_pair, destinations, trips, handicaps, logs },
            );
        }
        Ok(())
    }

    fn break_tie(
        &self,
        handicaps: &mut Handicaps,
        layer: usize,
        dag: &Dag,
        by_node: &mut Vec<f64>,
    ) {
        if let Some(costs) = &self.tie_costs {
            handicaps.break_tie(dag, costs.costs(layer), self.tie_tolerance, by_node);
        }
    }

    fn spread(
        &self,
        sorter: &mut Sorter,
        (bush, tree, node): (&Bush, &Tree, u32),
        (sinks, trips): (&[u32], &[f64]),
    ) -> Result<()> {
        sorter.take(tree.topology, bush, |_| true);
        sorter.widen(tree, sinks, &self.usable);
        sorter.sort(tree.topology, tree.source, sinks);
        sorter.complete(tree, node, sinks, trips)
    }

    /// By class, then by link: vehicles. Also how far they were from the links' flows before they
    /// were scaled to them, as a share of the largest.
    pub fn class_flows(&self, solved: Solved, control: &Control) -> Result<(Vec<f64>, f64)> {
        let (traffic, links) = (solved.traffic, solved.links.len());
        let (sizes, workers) =
            ((traffic.blocks.len(), traffic.classes * links), (&self.workers, traffic.is_large()));
        let mut flows = summed(sizes, workers, |scratch, block, flows| {
            control.check()?;
            self.each_dag(solved, block, scratch, |Scratch { sorter, by_node, .. }, sender| {
                sorter.dag.weigh(sender.logs, by_node);
                let all: f64 = sender.trips.iter().sum();
                for member in &sender.stream.members {
                    let of_class = &mut flows[member.class * links..];
                    sorter.dag.place(sender.trips_of(member), by_node);
                    sorter.dag.carry(by_node, |_, step, flow| of_class[step.link as usize] += flow);
                    for &(link, flow) in &sorter.circling {
                        of_class[link as usize] +=
                            flow * sender.trips_of(member).sum::<f64>() / all;
                    }
                }
            })
        })?;
        let mut totals = vec![0.0; links];
        for (stream, member) in
            traffic.streams().flat_map(|(_, s)| s.members.iter().map(move |m| (s, m)))
        {
            totals
                .iter_mut()
                .zip(&flows[member.class * links..])
                .for_each(|(sum, flow)| *sum += stream.pce * flow);
        }
        let (mut worst, mut largest) = (0.0f64, f64::MIN_POSITIVE);
        for link in (0..links).filter(|&link| !self.free[link]) {
            (worst, largest) =
                (worst.max((totals[link] - solved.flows[link]).abs()), largest.max(totals[link]));
            let factor = if totals[link] > 0.0 { solved.flows[link] / totals[link] } else { 0.0 };
            flows.iter_mut().skip(link).step_by(links).for_each(|flow| *flow *= factor);
        }
        Ok((flows, worst / largest))
    }

    /// By class: the trips that use any of the links that are `chosen`, which is by link.
    pub fn select(
        &self,
        solved: Solved,
        chosen: &[bool],
        control: &Control,
    ) -> Result<Vec<Selected>> {
        let (traffic, links) = (solved.traffic, solved.links.len());
        require(chosen.len() == links, "every link needs a flag")?;
        let found: Vec<_> = traffic.blocks.iter().map(|_| OnceLock::new()).collect();
        let (sizes, workers) =
            ((traffic.blocks.len(), traffic.classes * links), (&self.workers, traffic.is_large()));
        let flows = summed(sizes, workers, |scratch, block, flows| {
            control.check()?;
            let (mut pairs, mut passed, mut will_pass) = (Vec::new(), Vec::new(), Vec::new());
            self.each_dag(
                solved,
                block,
                scratch,
                |Scratch { sorter: Sorter { dag, .. }, by_node, .. }, sender| {
                    dag.weigh(sender.logs, by_node);
                    dag.means(&mut passed, |before, link| if chosen[link] { 1.0 } else { before });
                    for member in &sender.stream.members {
                        let rows = sender.trips_of(member).zip(&dag.ends).zip(sender.destinations);
                        for ((trips, &end), &to) in rows
                            .filter(|&((trips, &end), _)| trips > 0.0 && passed[end as usize] > 0.0)
                        {
                            pairs.push((
                                member.class,
                                (sender.node, to, trips * passed[end as usize]),
                            ));
                        }
                        dag.place(sender.trips_of(member), by_node);
                        dag.place(std::iter::empty(), &mut will_pass);
                        dag.carry(by_node, |_, step, flow| {
                            let (link, tail) = (step.link as usize, step.tail as usize);
                            let ahead = if chosen[link] {
                                flow
                            } else {
                                step.share * will_pass[step.head as usize]
                            };
                            will_pass[tail] += ahead;
                            flows[member.class * links + link] +=
                                ahead + passed[tail] * (flow - ahead);
                        });
                    }
                },
            )?;
            found[block].get_or_init(|| pairs);
            Ok(())
        })?;
        let of_class = |class: usize| Selected {
            pairs: Vec::new(),
            flows: flows[class * links..][..links].to_vec(),
        };
        let mut selected: Vec<_> = (0..traffic.classes).map(of_class).collect();
        found
            .into_iter()
            .flat_map(OnceLock::into_inner)
            .flatten()
            .for_each(|(class, pair)| selected[class].pairs.push(pair));
        Ok(selected)
    }

    /// For each of the `columns`, which are by link: its mean sum over a layer's routes, by origin,
    /// column and destination. Infinite where there is no route.
    pub fn skims(
        &self,
        traffic: &Traffic,
        (layer, zones): (usize, &[u32]),
        columns: &[Vec<f64>],
        control: &Control,
    ) -> Result<Vec<f64>> {
        let topology = &*traffic.topology;
        let fits = layer < traffic.layers.len()
            && columns.iter().all(|column| column.len() == traffic.links());
        require(fits, "a skim needs a layer, and a value for every link")?;
        let (origins, sinks) = (topology.origins(zones)?, topology.sinks(zones)?);
        let row_length = columns.len() * zones.len();
        let mut cells = vec![0.0; zones.len() * row_length];
        let mut blocks: Vec<_> = cells.chunks_mut((LANES * row_length).max(1)).collect();
        self.workers.for_each(
            &mut blocks,
            traffic.is_large(),
            |Scratch { trees, sorter, by_node, .. }, block, rows| {
                control.check()?;
                topology.grow(self.costs.metric(layer), &origins, block, trees);
                for (origin, row) in origins.of(block).zip(rows.chunks_mut(row_length)) {
                    let tree = Tree::new(
                        (topology, self.costs.costs(layer)),
                        trees,
                        (&origins, origin),
                        self.tolerance,
                    );
                    let is_reached = |(at, &sink): (usize, &u32)| {
                        f64::from(at != origin && tree.distance(sink).is_finite())
                    };
                    let reached: Vec<f64> = sinks.iter().enumerate().map(is_reached).collect();
                    self.spread(
                        sorter,
                        (&Bush::default(), &tree, zones[origin]),
                        (&sinks, &reached),
                    )?;
                    let (mut handicaps, mut copy) = (Handicaps::default(), Vec::new());
                    self.break_tie(&mut handicaps, layer, &sorter.dag, by_node);
                    sorter.dag.weigh(handicaps.applied(&self.logs, &mut copy), by_node);
                    for (column, cells) in columns.iter().zip(row.chunks_mut(zones.len())) {
                        sorter.dag.means(by_node, |before, link| before + column[link]);
                        for (cell, &end) in cells.iter_mut().zip(&sorter.dag.ends) {
                            *cell = if end == NONE { f64::INFINITY } else { by_node[end as usize] };
                        }
                        cells[origin] = 0.0;
                    }
                }
                Ok(())
            },
        )?;
        Ok(cells)
    }
}

/// The costs under which a tie of classes was broken, if there was one.
pub(super) fn tie_costs(
    Solved { traffic, links, objective, routes, .. }: Solved,
) -> Option<LayerCosts> {
    let TieBreak { discount, flows, .. } = routes?.tie_break.as_ref()?;
    let (mut loads, mut costs) = (Loads::default(), LayerCosts::default());
    loads.reset(links, objective);
    loads.flow.clone_from(flows);
    loads.refresh();
    let problem = (traffic, links, objective);
    Ties::find(traffic, links, objective).discount(problem, *discount, &mut loads, &mut costs);
    costs.set(traffic, &loads.cost, Reach::Zones, traffic.is_large());
    Some(costs)
}

/// One stream at one origin.
#[derive(Clone, Copy)]
struct Sender<'a> {
    stream: &'a Stream,
    node: u32,
    first_pair: usize,
    /// By pair of the origin.
    destinations: &'a [u32],
    /// By pair of the origin.
    trips: &'a [f64],
    handicaps: &'a Handicaps,
    /// By link, with the handicaps.
    logs: &'a [f64],
}

impl<'a> Sender<'a> {
    /// By pair of the origin: the vehicles of one class, which grow with the stream's.
    fn trips_of(self, member: &'a Member) -> impl Iterator<Item = f64> {
        let given =
            member.trips[self.first_pair..].iter().zip(&self.stream.volumes[self.first_pair..]);
        given.zip(self.trips).map(
            |((&of_class, all), now)| if of_class > 0.0 { of_class * (now / all) } else { 0.0 },
        )
    }
}
