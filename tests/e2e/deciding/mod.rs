//! Decisions, and every shortcut that they take.

mod bands;
mod commands;
mod fans;
mod shortcuts;
