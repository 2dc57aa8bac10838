//! Merges the forks that have the same two sides, so that they are balanced as one.

use std::collections::hash_map::Entry;
use std::ops::Range;

use rustc_hash::FxHashMap;

use super::forks::{Fork, Forks};
use crate::equilibrium::loads::Loads;

/// The two sides between which some trips choose.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Choice {
    /// By side.
    pub flows: [f64; 2],
    /// As in `Fork`.
    offset: f64,
    bounds: [u32; 3],
}

impl Choice {
    #[inline(always)]
    pub fn exchange<'a>(&self, links: &'a [u32]) -> Exchange<'a> {
        let [start, middle, end] = self.bounds.map(|place| place as usize);
        Exchange { links: &links[start..end], losing: middle - start, offset: self.offset }
    }

    /// Whether balancing would empty its dear side, which then holds only what a solve has left.
    pub fn is_leaving_a_side(&self, links: &[u32], loads: &Loads) -> bool {
        let (saving, slope) = self.exchange(links).measure(loads);
        self.flows[usize::from(saving <= 0.0)] * slope < saving.abs()
    }
}

/// Moving trips takes them off the first `losing` links, and puts them on the rest.
///
/// Sides are short, so a loop's end costs as much as its body. Hence one loop over both.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Exchange<'a> {
    pub links: &'a [u32],
    pub losing: usize,
    /// What a trip saves in extras.
    pub offset: f64,
}

impl Exchange<'_> {
    /// Each link, with the change of its flow for each trip moved.
    #[inline(always)]
    pub fn changes(self) -> impl Iterator<Item = (usize, f64)> {
        let sign = move |place: usize| [1.0, -1.0][usize::from(place < self.losing)];
        self.links.iter().enumerate().map(move |(place, &link)| (link as usize, sign(place)))
    }

    /// What a trip saves by moving, and how fast that falls with each trip moved.
    #[inline(always)]
    pub fn measure(self, loads: &Loads) -> (f64, f64) {
        let slopes = &loads.slope[..loads.cost.len()];
        self.changes().fold((self.offset, 0.0), |(saving, slope), (link, sign)| {
            (saving - sign * loads.cost[link], slope + slopes[link])
        })
    }

    /// Moves trips, or moves them back if negative. Returns what one more would save.
    #[inline(always)]
    pub fn apply(self, loads: &mut Loads, trips: f64) -> f64 {
        self.changes()
            .fold(self.offset, |saving, (link, sign)| saving - sign * loads.add(link, sign * trips))
    }
}

/// The distinct forks of all blocks.
#[derive(Debug, Default)]
pub(crate) struct Choices {
    pub choices: Vec<Choice>,
    pub links: Vec<u32>,
    /// By choice: its flows before balancing.
    gathered: Vec<[f64; 2]>,
    by_hash: FxHashMap<u64, u32>,
    /// The choices, ordered by their sides and then by their offset. Empty until `trade` needs it.
    by_sides: Vec<u32>,
    /// The runs in `by_sides` of several choices with the same sides.
    twins: Vec<Range<usize>>,
}

impl Choices {
    /// Merges the forks of all blocks, in the blocks' order.
    pub fn gather<'a>(&mut self, blocks: impl Iterator<Item = &'a mut Forks>) {
        self.choices.clear();
        self.links.clear();
        self.by_hash.clear();
        self.by_sides.clear();
        for Forks { forks, links } in blocks {
            for fork in forks {
                fork.choice = self.find_or_add(fork, &links[fork.span()]);
                let flows = &mut self.choices[fork.choice as usize].flows;
                *flows = [flows[0] + fork.flows[0], flows[1] + fork.flows[1]];
            }
        }
        self.gathered.clear();
        self.gathered.extend(self.choices.iter().map(|choice| choice.flows));
    }

    /// Adds a choice that is no fork's, between some links and none.
    pub fn add_exit(&mut self, links: impl Iterator<Item = u32>, offset: f64, flows: [f64; 2]) {
        let start = self.links.len() as u32;
        self.links.extend(links);
        let end = self.links.len() as u32;
        self.choices.push(Choice { flows, offset, bounds: [start, end, end] });
    }

    /// Where layers choose between the same sides, gives the first side to those who like it best.
    ///
    /// No link's flow changes. Steps on one choice at a time would take for ever to do this.
    pub fn trade(&mut self) {
        if self.choices.iter().all(|choice| choice.offset == 0.0) {
            return;
        }
        if self.by_sides.is_empty() {
            self.find_twins();
        }
        for twins in self.twins.iter().map(|run| &self.by_sides[run.clone()]) {
            let (mut low, mut high) = (0, twins.len() - 1);
            while low < high {
                let [keen, averse] = [low, high].map(|at| twins[at] as usize);
                let traded = self.choices[keen].flows[1].min(self.choices[averse].flows[0]);
                for (choice, moved) in [(keen, -traded), (averse, traded)] {
                    let flows = &mut self.choices[choice].flows;
                    *flows = [flows[0] - moved, flows[1] + moved];
                }
                if self.choices[keen].flows[1] > 0.0 { high -= 1 } else { low += 1 }
            }
        }
    }

    fn find_twins(&mut self) {
        let Self { choices, links, by_sides, twins, .. } = self;
        let exchange = |choice: &u32| choices[*choice as usize].exchange(links);
        let sides = |choice: &u32| (exchange(choice).losing, exchange(choice).links);
        by_sides.extend(0..choices.len() as u32);
        by_sides.sort_by(|a, b| {
            sides(a).cmp(&sides(b)).then(exchange(a).offset.total_cmp(&exchange(b).offset))
        });
        twins.clear();
        let mut start = 0;
        for run in by_sides.chunk_by(|a, b| sides(a) == sides(b)) {
            twins.extend((run.len() > 1).then_some(start..start + run.len()));
            start += run.len();
        }
    }

    /// What all trips on dear sides would save if costs stayed as they are.
    pub fn excess(&self, loads: &Loads) -> f64 {
        let of_choice = |choice: &Choice| {
            let saving = choice.exchange(&self.links).measure(loads).0;
            choice.flows[usize::from(saving <= 0.0)] * saving.abs()
        };
        self.choices.iter().map(of_choice).sum()
    }

    fn find_or_add(&mut self, fork: &Fork, links: &[u32]) -> u32 {
        let (new, losing) = (self.choices.len() as u32, fork.side(0).len());
        match self.by_hash.entry(fork.hash) {
            Entry::Vacant(entry) => _ = entry.insert(new),
            Entry::Occupied(entry) => {
                let known = self.choices[*entry.get() as usize].exchange(&self.links);
                if (known.links, known.losing, known.offset) == (links, losing, fork.offset) {
                    return *entry.get();
                }
            }
        }
        let bounds = [0, losing, links.len()].map(|place| (self.links.len() + place) as u32);
        self.choices.push(Choice { flows: [0.0; 2], offset: fork.offset, bounds });
        self.links.extend_from_slice(links);
        new
    }

    /// The side that a fork's trips leave, and how many: the same share as in all its choice.
    #[inline(always)]
    pub fn moved(&self, fork: &Fork) -> (usize, f64) {
        let (before, after) =
            (self.gathered[fork.choice as usize], self.choices[fork.choice as usize].flows);
        // The smaller side tells the change with less rounding.
        let small = usize::from(before[1] + after[1] < before[0] + after[0]);
        let gain = after[small] - before[small];
        let side = if gain < 0.0 { small } else { 1 - small };
        let share = if after[side] == 0.0 { 1.0 } else { (gain.abs() / before[side]).min(1.0) };
        (side, share * fork.flows[side])
    }
}
