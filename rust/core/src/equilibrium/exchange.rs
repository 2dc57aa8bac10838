//! The links on which two branches differ, as one list.
//!
//! Branches are short, so a loop's end costs as much as its body. Hence one loop over both sides.

use super::loads::Loads;

/// Moving trips takes them off the first `losing` links, and puts them on the rest.
#[derive(Debug, Clone, Copy)]
pub(super) struct Exchange<'a> {
    pub links: &'a [u32],
    pub losing: usize,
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
        self.changes().fold((0.0, 0.0), |(saving, slope), (link, sign)| {
            (saving - sign * loads.cost[link], slope + slopes[link])
        })
    }

    /// Moves trips, or moves them back if negative. Returns what one more would save.
    #[inline(always)]
    pub fn apply(self, loads: &mut Loads, trips: f64) -> f64 {
        self.changes()
            .fold(0.0, |saving, (link, sign)| saving - sign * loads.add(link, sign * trips))
    }
}

/// Scratch memory for cancelling the links that two branches share.
#[derive(Debug, Default)]
pub(super) struct Canceller {
    /// By link: equal to `stamp` if the receiving branch uses it, one more if both do.
    seen: Vec<u64>,
    stamp: u64,
    links: Vec<u32>,
}

impl Canceller {
    pub fn fit(&mut self, link_count: usize) {
        self.seen.resize(link_count, 0);
        // A route has no link twice; the spare place takes writes that are not kept.
        self.links.resize(link_count + 1, 0);
    }

    #[inline(always)]
    pub fn between(&mut self, from: &[u32], to: &[u32]) -> Exchange<'_> {
        self.stamp += 2;
        let (seen, links, mut kept) = (&mut self.seen[..], &mut self.links[..], 0);
        to.iter().for_each(|&link| seen[link as usize] = self.stamp);
        for &link in from {
            let shared = seen[link as usize] == self.stamp;
            seen[link as usize] += u64::from(shared);
            links[kept] = link;
            kept += usize::from(!shared);
        }
        let losing = kept;
        for &link in to {
            links[kept] = link;
            kept += usize::from(seen[link as usize] == self.stamp);
        }
        Exchange { links: &links[..kept], losing }
    }
}
