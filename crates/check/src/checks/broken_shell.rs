//! In a closed shell or mesh, each edge is used twice, once in each direction (ISO 10303-42, closed_shell).

use stepcheck_express::words::{counted, listed};

use super::shape::words::{first_edge, noun};
use super::shape::{EdgeFault, EdgeFaults, ShellFault};
use super::{Check, Input, Problem};
use crate::wording::Wording;
use crate::{Explanation, Severity};

pub(crate) const CHECK: Check = Check {
    name: "broken-shell",
    severity: Severity::Warning,
    explanation: Explanation {
        summary: "A shell or mesh that is declared closed has a hole, a face too many, or a face turned the wrong way.",
        details: "Around a solid, each edge lies between two faces that run along it in opposite directions. Where \
            that fails, a receiver gets loose surfaces in place of a solid, or has to guess which side is \
            inside. Repair the body in the program that made it, and export it again. These are no faults: \
            four faces at an edge where solids touch, the tip of a cone as an edge, and, among polygons, a \
            point repeated under another name or a crack without width, as at a T-junction. Points count as \
            one within 0.01 mm or the file's stated uncertainty, up to a thousandth of the shell's size, and \
            always within a millionth of it. A tessellated solid of STEP is judged for holes only, and not \
            at all if it links to its exact solid.",
        schema: "ENTITY IfcRepresentationItem; END_ENTITY;\n\
            ENTITY IfcCartesianPointList3D; CoordList : LIST OF LIST OF REAL; END_ENTITY;\n\
            ENTITY IfcTessellatedFaceSet; Coordinates : IfcCartesianPointList3D; END_ENTITY;\n\
            ENTITY IfcTriangulatedFaceSet SUBTYPE OF (IfcTessellatedFaceSet);\n\
            Closed : BOOLEAN; CoordIndex : LIST OF LIST OF INTEGER; END_ENTITY;",
        wrong: "#1=IFCCARTESIANPOINTLIST3D(((0.,0.,0.),(9.,0.,0.),(0.,9.,0.),(0.,0.,9.)));\n\
            #2=IFCTRIANGULATEDFACESET(#1,.T.,((1,3,2),(1,2,4),(1,4,3)));",
        right: "#1=IFCCARTESIANPOINTLIST3D(((0.,0.,0.),(9.,0.,0.),(0.,9.,0.),(0.,0.,9.)));\n\
            #2=IFCTRIANGULATEDFACESET(#1,.T.,((1,3,2),(1,2,4),(1,4,3),(2,3,4)));",
    },
    run,
};

fn run(input: Input<'_>) -> Option<Vec<Problem<'_>>> {
    let shapes = input.shapes?;
    let problems = shapes.survey().faults.iter().filter_map(|&(shell, ref fault)| {
        let ShellFault::Leaks(edges) = fault else { return None };
        Some(Problem::new(shell, move || words(noun(shell), edges)))
    });
    Some(problems.collect())
}

fn words(noun: &str, edges: &EdgeFaults<'_>) -> Wording {
    let phrase = |&(fault, count): &(EdgeFault, usize)| {
        let what = match fault {
            EdgeFault::Open => "with a face on one side only",
            EdgeFault::SameWay => "between faces that disagree on which side is out",
            _ => "with more than two faces",
        };
        format!("{} {what}", counted(count, "edge"))
    };
    let cause = match edges.counts[0].0 {
        EdgeFault::Open => "is not closed",
        EdgeFault::SameWay => "has a face turned the wrong way",
        _ => "has a face too many",
    };
    let counts = listed(edges.counts.iter().map(phrase), 3, "and");
    Wording::new(format!("the {noun} of a solid {cause}: it has {counts}"))
        .note(format!("the first is {}", first_edge(edges)))
        .help("repair the body in the program that made it, and export it again".to_owned())
}
