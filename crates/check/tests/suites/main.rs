//! The checker on whole files: our cases, the public corpus, generated populations and hostile input.
//!
//! The tests on the corpus are ignored by default. `STEPCHECK_CORPUS` names its folder.

mod cases;
mod corpus;
mod hostile;
mod hostile_inputs;
mod labels;
mod manual;
mod properties;
mod second_opinion;
mod shapes;
mod support;
