//! How both evaluators carry out the definition in `dlpi_model`: what an object asserts is passed up a ladder of helper
//! relations, and a rule is guarded by the rung of its own object.

pub mod ladders;
pub mod plan;
