use crate::{collector::Collector, tape::Tape, typing::Typing};
pub(crate) struct Shape;
pub(crate) struct Program;
impl Program {
    pub fn new(_: &stepcheck_express::Schema) -> Program {
        Program
    }
}
pub(crate) fn check(_: &Typing<'_>, _: Tape, _: &mut Collector<'_>) {}
