//! Takes out flow that runs in a circle over links that cost next to nothing.
//!
//! Two forks of one origin can fill a link and its opposite. The gap would hardly show that flow, so
//! balancing would leave it there: as trips that nobody makes, and in the way of the next walks.

use rustc_hash::FxHashMap;

use super::flows::Bush;
use super::forks::take;
use crate::equilibrium::loads::Loads;
use crate::paths::Topology;

/// A link is free if it costs at most this share of the mean link that a trip takes.
const FREE: f64 = 0.01;

/// Tells which links are free.
#[derive(Debug, Clone, Copy)]
pub(crate) struct FreeLinks<'a> {
    topology: &'a Topology,
    costs: &'a [f64],
    most: f64,
}

impl<'a> FreeLinks<'a> {
    pub fn new(topology: &'a Topology, loads: &'a Loads) -> Self {
        let mean = loads.total_cost() / loads.flow.iter().sum::<f64>();
        Self { topology, costs: &loads.cost, most: (FREE * mean).max(0.0) }
    }

    #[inline(always)]
    pub fn contains(&self, link: u32) -> bool {
        self.costs[link as usize] <= self.most
    }
}

/// One thread's scratch memory.
#[derive(Debug, Default)]
pub(crate) struct Circles {
    /// Free links that the bush in hand has gained. Any new circle runs over one of them.
    pub suspects: Vec<u32>,
    /// By vertex that the search has reached: the entry by which flow goes on from it.
    onward: FxHashMap<u32, usize>,
    open: Vec<u32>,
    circle: Vec<usize>,
}

impl Circles {
    /// Adds to `removed` the links that lose flow, and returns whether any does. `entry_of` is by
    /// link, and holds where the entry names the link.
    pub fn cancel(
        &mut self,
        (bush, entry_of): (&mut Bush, &[u32]),
        free: FreeLinks,
        removed: &mut Vec<(u32, f64)>,
    ) -> bool {
        let before = removed.len();
        while let Some(link) = self.suspects.pop() {
            let suspect = entry_of[link as usize] as usize;
            while bush.flows[suspect] > 0.0 && self.find((bush, entry_of), free, suspect) {
                let flows = self.circle.iter().map(|&entry| bush.flows[entry]);
                let least = flows.fold(f64::INFINITY, f64::min);
                for &entry in &self.circle {
                    take(&mut bush.flows[entry], least);
                    removed.push((bush.links[entry], least));
                }
            }
        }
        removed.len() > before
    }

    /// Goes back against the flow from an entry, until that leads round to its head.
    fn find(&mut self, (bush, entry_of): (&Bush, &[u32]), free: FreeLinks, first: usize) -> bool {
        let ends = free.topology.ends();
        let [start, goal] = ends[bush.links[first] as usize];
        self.onward.clear();
        self.onward.insert(start, first);
        self.open.clear();
        self.open.push(start);
        while !self.onward.contains_key(&goal) {
            let Some(vertex) = self.open.pop() else { return false };
            for &link in free.topology.entering(vertex) {
                let (entry, tail) = (entry_of[link as usize] as usize, ends[link as usize][0]);
                let carries = bush.links.get(entry) == Some(&link) && bush.flows[entry] > 0.0;
                if carries && free.contains(link) && !self.onward.contains_key(&tail) {
                    self.onward.insert(tail, entry);
                    self.open.push(tail);
                }
            }
        }
        self.circle.clear();
        let mut vertex = goal;
        while self.circle.last() != Some(&first) {
            let entry = self.onward[&vertex];
            self.circle.push(entry);
            vertex = ends[bush.links[entry] as usize][1];
        }
        true
    }
}
