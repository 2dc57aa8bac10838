//! The main solver, `paths`. It keeps the flows of each origin, and so can start warm.

mod balance;
pub(super) mod choices;
mod circles;
mod claims;
pub(super) mod dag;
mod elastic;
mod exits;
pub(super) mod finder;
pub(super) mod flows;
pub(super) mod forks;
pub(super) mod incidence;
mod mover;
mod newton;
mod pace;
pub(super) mod part;
mod solver;
pub(super) mod sorting;
mod transfer;

pub use flows::Routes;
pub use solver::Solver;
pub use transfer::Counterparts;
