//! Reads ISO 10303-21 (STEP) exchange files, with positions and fault recovery.

pub mod limits;
