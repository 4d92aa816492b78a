//! Typed access to the instances of a STEP file.
