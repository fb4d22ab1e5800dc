//! What a test shows: broken expectations, guesses that it passes over, and coverage.

pub mod counterexample;
pub mod coverage;
pub mod guesses;
pub mod verify;
