//! What changes the bench: edits, settings, the disk, evaluation and commands.

pub mod commands;
mod configuring;
mod documents;
mod indexing;
mod planning;
mod saving;
mod scheduling;
mod seating;
mod settling;
mod surveying;
mod tables;
mod viewport;
