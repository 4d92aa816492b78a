//! Checks a STEP file against the structure and the rules of its EXPRESS schema.
