//! A knowledge base as a whole: under edit, checked, or as it was at one moment.

pub mod checked;
pub mod edition;
pub mod fact_reader;
pub mod fingerprints;
pub mod followers;
pub mod knowledge_base;
pub mod lineage;
pub mod reach;
pub mod sentences;
pub mod snippets;
