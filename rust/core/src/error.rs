//! What can go wrong.

#[derive(Debug, Clone, PartialEq, thiserror::Error)]
pub enum Error {
    #[error("{0}")]
    Invalid(String),
    #[error("the cost of link {link} overflows under this demand")]
    Overflow { link: usize },
    #[error("some trips have no route")]
    Stranded,
    #[error("stopped before the end")]
    Stopped,
}

pub type Result<T> = std::result::Result<T, Error>;

/// Fails with `Error::Invalid` unless the condition holds.
pub fn require(condition: bool, message: &str) -> Result<()> {
    if condition { Ok(()) } else { Err(Error::Invalid(message.to_owned())) }
}
