//! The trips of all vehicle classes on one topology.
//!
//! Classes that face the same costs form a layer, and share its trees. Those of a layer that also
//! take the same room and react alike to cost form a stream, and are routed as one. Flows are in
//! car equivalents unless they are called vehicles.

use std::ops::Range;
use std::sync::Arc;

use crate::error::require;
use crate::paths::{Router, Topology};
use crate::{Result, Trips};

/// Links × origins below which one round is over before a second thread has woken.
const PARALLEL_FROM: usize = 100_000;

#[derive(Debug, Clone)]
pub struct Class {
    pub trips: Trips,
    pub layer: usize,
    /// Car equivalents.
    pub pce: f64,
    /// Of its trips by their cost; zero or less.
    pub elasticity: f64,
}

#[derive(Debug, Clone)]
pub struct Member {
    pub class: usize,
    /// By pair of the layer: vehicles.
    pub trips: Arc<[f64]>,
}

#[derive(Debug, Clone)]
pub struct Stream {
    pub pce: f64,
    pub elasticity: f64,
    /// By pair of the layer.
    pub volumes: Arc<[f64]>,
    pub members: Vec<Member>,
}

#[derive(Debug, Clone)]
pub struct Layer {
    pub router: Arc<Router>,
    pub streams: Vec<Stream>,
    /// By pair: the cost at which it has the trips given. Without this no trips are elastic.
    pub reference: Option<Arc<[f64]>>,
}

/// Some origins of one layer: the unit of parallel work.
#[derive(Debug, Clone, Copy)]
pub struct Block {
    pub layer: usize,
    /// Among those of the layer's origins.
    pub index: usize,
}

#[derive(Debug, Clone)]
pub struct Traffic {
    pub topology: Arc<Topology>,
    pub layers: Vec<Layer>,
    pub blocks: Vec<Block>,
    pub classes: usize,
    /// The links that stand for turns.
    pub turns: Range<usize>,
    total: f64,
}

impl Traffic {
    pub fn new(topology: Arc<Topology>, classes: Vec<Class>, turns: Range<usize>) -> Result<Self> {
        let sound = |class: &Class| class.pce > 0.0 && class.elasticity <= 0.0;
        require(!classes.is_empty() && classes.iter().all(sound), "a class is missing or unsound")?;
        let total: f64 = classes.iter().map(|class| class.pce * class.trips.total()).sum();
        require(total.is_finite(), "volumes must have a finite sum")?;
        let count = classes.len();
        let mut by_layer = vec![Vec::new(); classes.iter().map(|c| c.layer + 1).max().unwrap_or(0)];
        classes.into_iter().enumerate().for_each(|entry| by_layer[entry.1.layer].push(entry));
        let layers = by_layer.into_iter().map(|classes| Layer::new(&topology, classes));
        let layers = layers.collect::<Result<Vec<_>>>()?;
        let mut blocks = Vec::new();
        for (layer, Layer { router, .. }) in layers.iter().enumerate() {
            blocks.extend((0..router.origins().blocks()).map(|index| Block { layer, index }));
        }
        Ok(Self { topology, layers, blocks, classes: count, turns, total })
    }

    pub fn links(&self) -> usize {
        self.topology.graph().links()
    }

    pub fn total(&self) -> f64 {
        self.total
    }

    /// Each stream, with its layer.
    pub fn streams(&self) -> impl Iterator<Item = (usize, &Stream)> {
        let layers = self.layers.iter().enumerate();
        layers.flat_map(|(index, layer)| layer.streams.iter().map(move |stream| (index, stream)))
    }

    /// The least and the most car equivalents of any class.
    pub fn pce_range(&self) -> (f64, f64) {
        let pces = self.streams().map(|(_, stream)| stream.pce);
        pces.fold((f64::INFINITY, 0.0), |(least, most), pce| (pce.min(least), pce.max(most)))
    }

    pub fn is_elastic(&self) -> bool {
        self.greatest_elasticity() > 0.0
    }

    /// Without its sign.
    pub fn greatest_elasticity(&self) -> f64 {
        let elastic = self.streams().filter(|&(layer, _)| self.layers[layer].reference.is_some());
        elastic.fold(0.0, |greatest, (_, stream)| greatest.max(-stream.elasticity))
    }

    /// Whether one round is long enough to gain from several threads.
    pub fn is_large(&self) -> bool {
        let origins = |layer: &Layer| layer.router.trips().origins().len();
        self.links() * self.layers.iter().map(origins).sum::<usize>() >= PARALLEL_FROM
    }

    /// Whether the routes of the one can start a solve of the other.
    pub fn is_like(&self, other: &Self) -> bool {
        let alike = |(one, other): (&Layer, &Layer)| {
            one.streams.len() == other.streams.len()
                && one.router.trips().has_same_pairs(other.router.trips())
        };
        self.topology.graph() == other.topology.graph()
            && self.layers.len() == other.layers.len()
            && self.layers.iter().zip(&other.layers).all(alike)
    }

    /// Of a traffic that `is_like` this one.
    pub fn has_same_volumes(&self, other: &Self) -> bool {
        let same = |((_, one), (_, other)): ((_, &Stream), (_, &Stream))| {
            Arc::ptr_eq(&one.volumes, &other.volumes) || one.volumes == other.volumes
        };
        self.streams().zip(other.streams()).all(same)
    }
}

impl Layer {
    fn new(topology: &Arc<Topology>, mut classes: Vec<(usize, Class)>) -> Result<Self> {
        require(!classes.is_empty(), "a layer has no class")?;
        let widest = (0..classes.len()).max_by_key(|&at| classes[at].1.trips.volumes().len());
        let mut all = &classes[widest.unwrap_or(0)].1.trips;
        let joined;
        if classes.iter().any(|(_, class)| !class.trips.has_same_pairs(all)) {
            let rows = classes.iter().flat_map(|(_, class)| class.trips.rows());
            let (from, to, trips): (Vec<_>, Vec<_>, Vec<_>) = rows.collect();
            joined = Some(Trips::new(topology.graph(), &from, &to, &trips)?);
            all = joined.as_ref().unwrap_or(all);
        } else {
            joined = None;
        }
        let mut streams: Vec<Stream> = Vec::new();
        for &(class, Class { ref trips, pce, elasticity, .. }) in &classes {
            let member = Member { class, trips: trips.by_pairs_of(all).into() };
            let in_cars = member.trips.iter().map(|trips| pce * trips);
            match streams
                .iter_mut()
                .find(|other| (other.pce, other.elasticity) == (pce, elasticity))
            {
                Some(stream) => {
                    stream.volumes =
                        stream.volumes.iter().zip(in_cars).map(|(a, b)| a + b).collect();
                    stream.members.push(member);
                }
                None => {
                    let volumes = if pce == 1.0 { member.trips.clone() } else { in_cars.collect() };
                    streams.push(Stream { pce, elasticity, volumes, members: vec![member] });
                }
            }
        }
        let trips = joined.unwrap_or_else(|| classes.swap_remove(0).1.trips);
        Ok(Self {
            router: Arc::new(Router::new(topology.clone(), trips)?),
            streams,
            reference: None,
        })
    }

    /// Each stream at each origin of a block, in the order in which their flows are kept.
    pub fn senders(&self, block: usize) -> impl Iterator<Item = (&Stream, usize)> {
        let origins = self.router.origins().of(block);
        origins.flat_map(|origin| self.streams.iter().map(move |stream| (stream, origin)))
    }

    /// The reference costs, if the stream's trips are elastic.
    pub fn reference_of(&self, stream: &Stream) -> Option<&[f64]> {
        self.reference.as_deref().filter(|_| stream.elasticity != 0.0)
    }
}

/// Power series. Within `SERIES_REACH` the terms that are left out are below rounding.
const ATANH: [f64; 5] = [1.0, 1.0 / 3.0, 1.0 / 5.0, 1.0 / 7.0, 1.0 / 9.0];
const EXP: [f64; 9] =
    [1.0, 1.0, 0.5, 1.0 / 6.0, 1.0 / 24.0, 1.0 / 120.0, 1.0 / 720.0, 1.0 / 5040.0, 1.0 / 40320.0];
const SERIES_REACH: f64 = 0.03;
/// The limits of growth. However elastic trips are, they stay finite and keep their routes.
const GROWTH: (f64, f64) = (1e-12, 1e30);

impl Stream {
    /// What a pair's trips are multiplied by when its cost is no longer the `reference`.
    #[inline]
    pub fn growth(&self, cost: f64, reference: f64) -> f64 {
        // Most costs change little, and then two series reach full precision sooner than `powf`.
        let z = (cost - reference) / (cost + reference);
        if z.abs() * (1.0 - self.elasticity) < SERIES_REACH {
            let series =
                |x: f64, terms: &[f64]| terms.iter().rfold(0.0, |sum, term| sum * x + term);
            return series(2.0 * self.elasticity * z * series(z * z, &ATANH), &EXP);
        }
        // A cost that falls to nothing would call up trips without end.
        if reference > 0.0 {
            (cost / reference).max(1e-6).powf(self.elasticity).clamp(GROWTH.0, GROWTH.1)
        } else {
            1.0
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn growth_is_the_power_on_both_sides_of_the_series() {
        for elasticity in [-0.01, -0.3, -1.0, -7.0] {
            let stream = Stream { pce: 1.0, elasticity, volumes: [].into(), members: vec![] };
            for ratio in (800..1200).map(|step| f64::from(step) / 1000.0) {
                let error = stream.growth(ratio, 1.0) / ratio.powf(elasticity) - 1.0;
                assert!(error.abs() < 1e-15, "{elasticity} {ratio} {error}");
            }
            assert_eq!(stream.growth(0.0, 0.0), 1.0);
            assert_eq!(stream.growth(2.0, 0.0), 1.0);
        }
    }
}
