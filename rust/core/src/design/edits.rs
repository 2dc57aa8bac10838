//! Combines the edits that open projects make to one link, in three steps: values are set, with
//! the later edit holding; lanes are added; and capacity is multiplied.
//!
//! A link and an edit are rows of numbers under the same columns. The arithmetic is on ranges, so
//! the same code tells what a link can still become while some edits are undecided.

use crate::Result;
use crate::error::require;

/// The first columns of every row. Any others are plainly set, or multiplied.
pub const COLUMNS: [&str; 16] = [
    "free_flow_time",
    "pace",
    "length",
    "lanes",
    "capacity",
    "lanes_added",
    "capacity_multiplier",
    "delay_function",
    "b",
    "power",
    "linear_term",
    "preload",
    "capacity_factor",
    "toll",
    "absent",
    "closed",
];
pub(super) const TIME: usize = 0;
/// Time for each unit of length, where the time comes from a speed; otherwise NaN.
const PACE: usize = 1;
pub(super) const LENGTH: usize = 2;
const LANES: usize = 3;
/// That of all lanes together.
pub(super) const CAPACITY: usize = 4;
const LANES_ADDED: usize = 5;
const CAPACITY_MULTIPLIER: usize = 6;
pub(super) const FUNCTION: usize = 7;
pub(super) const B: usize = 8;
pub(super) const POWER: usize = 9;
pub(super) const LINEAR_TERM: usize = 10;
pub(super) const PRELOAD: usize = 11;
pub(super) const CAPACITY_FACTOR: usize = 12;
pub(super) const TOLL: usize = 13;
/// 1 until an edit adds the link.
const ABSENT: usize = 14;
/// 1 if an edit closes the link, or leaves it no lane.
pub(super) const CLOSED: usize = 15;

/// The least and the most that a value can be. Both are NaN if there is no such value.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Range {
    pub low: f64,
    pub high: f64,
}

impl Range {
    const NONE: Self = Self::of(f64::NAN);

    pub const fn of(value: f64) -> Self {
        Self { low: value, high: value }
    }

    pub fn is_certain(self) -> bool {
        self.low == self.high
    }

    pub fn or(self, other: Self) -> Self {
        Self { low: self.low.min(other.low), high: self.high.max(other.high) }
    }

    fn plus(self, other: Self) -> Self {
        Self { low: self.low + other.low, high: self.high + other.high }
    }

    /// Of values that are zero or more. Zero lanes of unlimited capacity have none.
    pub fn times(self, other: Self) -> Self {
        let product = |a: f64, b: f64| if b == 0.0 && a.is_infinite() { 0.0 } else { a * b };
        Self { low: product(self.low, other.low), high: product(self.high, other.high) }
    }

    fn over(self, other: Self) -> Self {
        Self { low: self.low / other.high, high: self.high / other.low }
    }

    fn flag(surely: bool, possibly: bool) -> Self {
        Self { low: f64::from(surely), high: f64::from(possibly) }
    }
}

/// What one row of a project does to one link.
#[derive(Debug, Clone)]
pub(super) struct Edit {
    /// (column, value), but for the next two.
    values: Vec<(usize, f64)>,
    lanes: Option<f64>,
    capacity: Option<f64>,
}

impl Edit {
    pub fn value(&self, column: usize) -> Option<f64> {
        self.values.iter().find(|entry| entry.0 == column).map(|entry| entry.1)
    }
}

/// Some links as they are today, and edits for them.
#[derive(Debug, Clone)]
pub struct LinkEdits {
    /// By link, then by column.
    today: Vec<f64>,
    pub(super) edits: Vec<Edit>,
    columns: usize,
    /// The columns from this one on are multiplied.
    first_multiplied: usize,
}

impl LinkEdits {
    /// Both tables are by row, then by column. An edit has NaN where it leaves a value alone.
    pub fn new(
        today: Vec<f64>,
        edits: &[f64],
        columns: usize,
        first_multiplied: usize,
    ) -> Result<Self> {
        let fits = (COLUMNS.len()..=columns).contains(&first_multiplied)
            && today.len().is_multiple_of(columns)
            && edits.len().is_multiple_of(columns);
        require(fits, "every link and every edit needs all columns")?;
        let edit = |row: &[f64]| {
            let given = |column: usize| Some(row[column]).filter(|value| !value.is_nan());
            let others = (0..columns).filter(|&column| column != LANES && column != CAPACITY);
            Edit {
                values: others.filter_map(|column| Some((column, given(column)?))).collect(),
                lanes: given(LANES),
                capacity: given(CAPACITY),
            }
        };
        Ok(Self {
            today,
            edits: edits.chunks(columns).map(edit).collect(),
            columns,
            first_multiplied,
        })
    }

    pub fn links(&self) -> usize {
        self.today.len() / self.columns
    }

    pub fn columns(&self) -> usize {
        self.columns
    }

    pub(super) fn today(&self, link: usize) -> &[f64] {
        &self.today[link * self.columns..][..self.columns]
    }

    /// Appends the row of a link after some `edits`, which are in their order of precedence.
    pub fn combined(&self, link: usize, edits: &[u32], out: &mut Vec<f64>) -> Result<()> {
        let is_known = edits.iter().all(|&edit| (edit as usize) < self.edits.len());
        require(is_known && link < self.links(), "no such link or edit")?;
        let mut row = Vec::new();
        self.combine(link, edits.iter().map(|&edit| (edit as usize, true)), &mut row);
        out.extend(row.iter().map(|range| range.low));
        Ok(())
    }

    /// Writes the range of each column into `row`. Each edit comes with whether it is certain.
    pub(super) fn combine(
        &self,
        link: usize,
        edits: impl Iterator<Item = (usize, bool)>,
        row: &mut Vec<Range>,
    ) {
        let today = self.today(link);
        row.clear();
        row.extend(today.iter().copied().map(Range::of));
        // A time is either given, or follows from the pace.
        if !today[PACE].is_nan() {
            row[TIME] = Range::NONE;
        }
        // A link without lanes keeps the capacity of one, for the day that it gets some.
        let counted = |lanes: f64| Range::of(if lanes > 0.0 { lanes } else { 1.0 });
        let mut counted_lanes = counted(today[LANES]);
        let mut per_lane = row[CAPACITY].over(counted_lanes);
        for (edit, is_certain) in edits {
            let Edit { values, lanes, capacity } = &self.edits[edit];
            let set =
                |old: &mut Range, new: Range| *old = if is_certain { new } else { old.or(new) };
            for &(column, value) in values {
                let (old, value) = (row[column], Range::of(value));
                let is_multiplied =
                    column == CAPACITY_MULTIPLIER || column >= self.first_multiplied;
                match column {
                    LANES_ADDED => set(&mut row[column], old.plus(value)),
                    _ if is_multiplied => set(&mut row[column], old.times(value)),
                    _ => set(&mut row[column], value),
                }
                match column {
                    TIME => set(&mut row[PACE], Range::NONE),
                    PACE => set(&mut row[TIME], Range::NONE),
                    _ => {}
                }
            }
            let new_lanes = lanes.map_or(counted_lanes, counted);
            if let Some(capacity) = capacity.map(Range::of) {
                set(&mut per_lane, capacity.over(new_lanes));
                set(&mut row[CAPACITY], capacity);
            } else if lanes.is_some() {
                set(&mut row[CAPACITY], per_lane.times(new_lanes));
            }
            if let Some(lanes) = *lanes {
                set(&mut row[LANES], Range::of(lanes));
                set(&mut counted_lanes, new_lanes);
            }
        }
        derive(today, per_lane, row);
    }
}

/// Works out the time, the lanes, the capacity and the closure from what the edits have left.
fn derive(today: &[f64], per_lane: Range, row: &mut [Range]) {
    // Where nothing of it has changed, the time stays to its last digit.
    let is_as_today = [PACE, LENGTH].iter().all(|&column| row[column] == Range::of(today[column]));
    let from_pace = if is_as_today { Range::of(today[TIME]) } else { row[PACE].times(row[LENGTH]) };
    row[TIME] = row[TIME].or(from_pace);

    if row[LANES_ADDED] != Range::of(0.0) {
        let Range { low, high } = row[LANES].plus(row[LANES_ADDED]);
        row[LANES] = Range { low: low.max(0.0), high: high.max(0.0) };
        row[CAPACITY] = per_lane.times(row[LANES]);
    }
    row[CAPACITY] = row[CAPACITY].times(row[CAPACITY_MULTIPLIER]);

    let is_zero = |range: Range| Range::flag(range.high == 0.0, range.low == 0.0);
    for cause in [row[ABSENT], is_zero(row[LANES]), is_zero(row[CAPACITY_MULTIPLIER])] {
        let closed = &mut row[CLOSED];
        *closed = Range { low: closed.low.max(cause.low), high: closed.high.max(cause.high) };
    }
}

#[cfg(test)]
pub(super) mod tests {
    use super::*;

    pub fn edit(values: &[(&str, f64)]) -> Vec<f64> {
        let given = |name: &&str| values.iter().find(|entry| entry.0 == *name);
        COLUMNS.iter().map(|name| given(name).map_or(f64::NAN, |entry| entry.1)).collect()
    }

    /// 10 long at a pace of 2, with two lanes of 900.
    pub fn road(edits: &[Vec<f64>]) -> LinkEdits {
        let today =
            [20.0, 2.0, 10.0, 2.0, 1800.0, 0.0, 1.0, 0.0, 0.15, 4.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0];
        LinkEdits::new(today.into(), &edits.concat(), COLUMNS.len(), COLUMNS.len()).unwrap()
    }

    fn after(edits: &[Vec<f64>], column: usize) -> f64 {
        let (all, mut out) = ((0..edits.len() as u32).collect::<Vec<_>>(), Vec::new());
        road(edits).combined(0, &all, &mut out).unwrap();
        out[column]
    }

    #[test]
    fn values_are_set_before_lanes_are_added_and_capacity_is_multiplied() {
        let edits = [
            edit(&[("capacity_multiplier", 1.5)]),
            edit(&[("lanes_added", 1.0)]),
            edit(&[("lanes", 5.0)]),
            edit(&[("lanes", 3.0)]),
        ];
        assert_eq!((after(&edits, LANES), after(&edits, CAPACITY)), (4.0, 5400.0));
    }

    #[test]
    fn a_time_follows_length_and_speed_until_one_is_given() {
        let (shorter, faster) = (edit(&[("length", 6.0)]), edit(&[("pace", 0.5)]));
        let given = edit(&[("free_flow_time", 7.0)]);
        assert_eq!(after(std::slice::from_ref(&shorter), TIME), 12.0);
        assert_eq!(after(&[given.clone(), shorter.clone()], TIME), 7.0);
        assert_eq!(after(&[shorter, given, faster], TIME), 3.0);
    }

    #[test]
    fn a_link_with_no_lane_left_is_closed() {
        let fewer = edit(&[("lanes_added", -1.0)]);
        assert_eq!(after(std::slice::from_ref(&fewer), CLOSED), 0.0);
        assert_eq!(after(&[fewer.clone(), fewer], CLOSED), 1.0);
        let back = [edit(&[("lanes_added", 1.0)]), edit(&[("lanes", 0.0)])];
        assert_eq!((after(&back, CLOSED), after(&back, CAPACITY)), (0.0, 900.0));
    }
}
