//! All that the editor knows.

pub mod agenda;
pub mod base;
pub mod disk;
pub mod document;
pub mod editor;
pub mod folders;
pub mod position;
pub mod refusal;
pub mod round;
pub mod run;
pub mod settings;
pub mod workbench;
