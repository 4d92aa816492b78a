//! Edges that the standards forbid, though no face is lost by them.

use stepcheck_express::words::counted;

use super::shape::words::first_edge;
use super::shape::{EdgeFault, EdgeFaults, ShellFault};
use super::{Check, Input, Problem};
use crate::wording::Wording;
use crate::{Explanation, Severity};

pub(crate) const CHECK: Check = Check {
    name: "irregular-shell",
    severity: Severity::Warning,
    explanation: Explanation {
        summary: "A shell or mesh has edges that the standard forbids, though no face is lost by them.",
        details: "An open shell has an edge with more than two faces; or a sheet in a surface model is declared \
            closed, as some exporters do with every sheet; or a polygon of a closed mesh names a point twice \
            in a row. Receivers take the faces as they are, but a strict one refuses the shape.",
        schema: "ENTITY IfcRepresentationItem; END_ENTITY;\n\
            ENTITY IfcCartesianPointList3D; CoordList : LIST OF LIST OF REAL; END_ENTITY;\n\
            ENTITY IfcTessellatedFaceSet; Coordinates : IfcCartesianPointList3D; END_ENTITY;\n\
            ENTITY IfcIndexedPolygonalFace; CoordIndex : LIST OF INTEGER; END_ENTITY;\n\
            ENTITY IfcPolygonalFaceSet SUBTYPE OF (IfcTessellatedFaceSet);\n\
            Closed : BOOLEAN; Faces : LIST OF IfcIndexedPolygonalFace; END_ENTITY;",
        wrong: "#1=IFCCARTESIANPOINTLIST3D(((0.,0.,0.),(9.,0.,0.),(0.,9.,0.),(0.,0.,9.)));\n\
            #2=IFCINDEXEDPOLYGONALFACE((1,3,2));#3=IFCINDEXEDPOLYGONALFACE((1,2,4));\n\
            #4=IFCINDEXEDPOLYGONALFACE((1,4,3));#5=IFCINDEXEDPOLYGONALFACE((2,3,3,4));\n\
            #6=IFCPOLYGONALFACESET(#1,.T.,(#2,#3,#4,#5));",
        right: "#1=IFCCARTESIANPOINTLIST3D(((0.,0.,0.),(9.,0.,0.),(0.,9.,0.),(0.,0.,9.)));\n\
            #2=IFCINDEXEDPOLYGONALFACE((1,3,2));#3=IFCINDEXEDPOLYGONALFACE((1,2,4));\n\
            #4=IFCINDEXEDPOLYGONALFACE((1,4,3));#5=IFCINDEXEDPOLYGONALFACE((2,3,4));\n\
            #6=IFCPOLYGONALFACESET(#1,.T.,(#2,#3,#4,#5));",
    },
    run,
};

fn run(input: Input<'_>) -> Option<Vec<Problem<'_>>> {
    let shapes = input.shapes?;
    let problems = shapes.survey().faults.iter().filter_map(|&(shell, ref fault)| {
        let ShellFault::Irregular(edges) = fault else { return None };
        Some(Problem::new(shell, move || words(edges)))
    });
    Some(problems.collect())
}

fn words(edges: &EdgeFaults<'_>) -> Wording {
    let (fault, count) = edges.counts[0];
    let count = counted(count, "edge");
    let (message, help) = match fault {
        EdgeFault::Degenerate => {
            (format!("the mesh has {count} from a point to itself"), "name each corner of a face once")
        }
        EdgeFault::Open => (
            format!("the surface is declared closed, but has {count} with a face on one side only"),
            "write a sheet as an open shell",
        ),
        _ => (
            format!("the open shell branches: it has {count} with more than two faces"),
            "split the surface where it branches",
        ),
    };
    Wording::new(message).note(format!("the first is {}", first_edge(edges))).help(help.to_owned())
}
