//! One project's change to one link, as the relaxation of project selection prices it.

use crate::delay::Blend;
use crate::{Link, Objective};

/// While the project is undecided, the new link stands beside the old one, or replaces it.
#[derive(Debug, Clone)]
pub struct Touch {
    old: Link,
    new: Link,
    replaces: bool,
}

impl Touch {
    pub fn new(old: Link, new: Link) -> Self {
        Self { replaces: new.is_never_worse_than(&old), old, new }
    }

    /// For a new link that is known to be no worse than the old one at any flow.
    pub fn replacing(old: Link, new: Link) -> Self {
        Self { old, new, replaces: true }
    }

    pub fn replaces(&self) -> bool {
        self.replaces
    }

    /// How much the bound from these flows rises if the project is left out, and if it is built.
    pub fn losses(&self, objective: Objective, old_flow: f64, new_flow: f64) -> [f64; 2] {
        let Self { old, new, replaces } = self;
        let (before, after) = (old.blend(objective), new.blend(objective));
        // Without the project a replaced link is back, and earns what it can at the same price.
        // No layer paid less on it than it pays now, so the new link's extras may stay.
        let regained = if *replaces && !old.delay.is_closed() {
            let offset = after.offset;
            let price = new.delay.cost(after, new_flow).0;
            let alike = old.extras.is_none() && new.extras.is_none();
            old.delay.rent_at_price(if alike { before } else { Blend { offset, ..before } }, price)
        } else {
            0.0
        };
        [(new.delay.rent(after, new_flow) - regained).max(0.0), old.delay.rent(before, old_flow)]
    }
}
