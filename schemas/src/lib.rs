//! The built-in EXPRESS modules and the schema catalogue of stepcheck.
