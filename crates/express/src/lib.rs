//! Compiles EXPRESS (ISO 10303-11) schemas into a resolved dictionary.
