//! Demand, grouped by origin.

use std::ops::Range;

use crate::error::require;
use crate::graph::Groups;
use crate::{Graph, Result};

/// The pairs of distinct nodes that have trips, sorted by origin and then by destination.
#[derive(Debug, Clone, PartialEq)]
pub struct Trips {
    /// The nodes that trips leave from.
    origins: Vec<u32>,
    /// By position in `origins`, and one more: where its pairs begin.
    first_pair: Vec<usize>,
    /// By pair.
    destinations: Vec<u32>,
    /// By pair.
    volumes: Vec<f64>,
    total: f64,
}

impl Trips {
    /// Adds up repeated pairs, and leaves out empty ones and trips within a zone.
    pub fn new(graph: &Graph, origin: &[u32], destination: &[u32], volume: &[f64]) -> Result<Self> {
        let rows = volume.len();
        require(
            origin.len() == rows && destination.len() == rows,
            "trip columns differ in length",
        )?;
        require(u32::try_from(rows).is_ok(), "the demand has too many pairs")?;
        graph.check_nodes(origin)?;
        graph.check_nodes(destination)?;
        let total: f64 = volume.iter().sum();
        let usable = total.is_finite() && volume.iter().all(|&trips| trips >= 0.0);
        require(usable, "volumes must be zero or more, with a finite sum")?;

        let (mut origins, mut first_pair) = (Vec::new(), vec![0]);
        let (mut destinations, mut volumes) = (Vec::with_capacity(rows), Vec::with_capacity(rows));
        let by_origin = Groups::new(graph.nodes(), origin);
        let mut ends: Vec<(u32, f64)> = Vec::new();
        for node in 0..graph.nodes() {
            ends.clear();
            let listed = by_origin.of(node).iter().map(|&row| row as usize);
            ends.extend(listed.map(|row| (destination[row], volume[row])));
            ends.retain(|&(end, trips)| end as usize != node && trips > 0.0);
            ends.sort_by_key(|&(end, _)| end);
            for repeats in ends.chunk_by(|a, b| a.0 == b.0) {
                destinations.push(repeats[0].0);
                volumes.push(repeats.iter().map(|&(_, trips)| trips).sum());
            }
            if !ends.is_empty() {
                origins.push(node as u32);
                first_pair.push(volumes.len());
            }
        }
        let total = volumes.iter().sum();
        Ok(Self { origins, first_pair, destinations, volumes, total })
    }

    #[inline]
    pub fn origins(&self) -> &[u32] {
        &self.origins
    }

    /// The pairs of the origin at a position in `origins`.
    #[inline]
    pub fn pairs_of(&self, origin: usize) -> Range<usize> {
        self.first_pair[origin]..self.first_pair[origin + 1]
    }

    #[inline]
    pub fn destinations(&self) -> &[u32] {
        &self.destinations
    }

    #[inline]
    pub fn volumes(&self) -> &[f64] {
        &self.volumes
    }

    pub fn total(&self) -> f64 {
        self.total
    }

    /// Each pair as (origin node, destination node, trips).
    pub fn rows(&self) -> impl Iterator<Item = (u32, u32, f64)> {
        self.origins.iter().enumerate().flat_map(move |(origin, &node)| {
            self.pairs_of(origin)
                .map(move |pair| (node, self.destinations[pair], self.volumes[pair]))
        })
    }

    /// These trips by the pairs of `all`, which has each of them.
    pub fn by_pairs_of(&self, all: &Self) -> Vec<f64> {
        if self.has_same_pairs(all) {
            return self.volumes.clone();
        }
        let mut rows = self.rows().peekable();
        let trips = |(from, to, _)| {
            rows.next_if(|row| (row.0, row.1) == (from, to)).map_or(0.0, |row| row.2)
        };
        all.rows().map(trips).collect()
    }

    pub fn has_same_pairs(&self, other: &Self) -> bool {
        self.origins == other.origins
            && self.first_pair == other.first_pair
            && self.destinations == other.destinations
    }
}
