//! Lower bounds for uncapacitated fixed-charge network design.
//!
//! All rest on one fact. Give each commodity a potential at each node, and let it pay for a link
//! whatever the rise in potential along the link exceeds its routing cost. Then no design is
//! cheaper than the commodities' total rise from origin to destination, less what the payments
//! exceed the fixed costs by. The methods differ in how they choose the potentials.

mod ascent;
mod building;
mod cuts;
mod model;
mod usable;
mod volume;

pub use cuts::Cuts;
pub use model::{ChargeLink, ChargeModel, Commodity, Dual, State};
