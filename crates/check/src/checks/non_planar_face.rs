//! The points of a polygonal face lie in one plane (ISO 10303-42, poly_loop).

use foldhash::HashSet;
use stepcheck_express::words::counted;

use super::shape::words::noun;
use super::shape::{ShellFault, Units, Warp};
use super::{Check, Input, Problem};
use crate::wording::Wording;
use crate::{Explanation, Severity};

pub(crate) const CHECK: Check = Check {
    name: "non-planar-face",
    severity: Severity::Warning,
    explanation: Explanation {
        summary: "The corners of a flat face lie far off one plane.",
        details: "A face that is given by its corners alone is flat. If it is not, each receiver folds it in its own \
            way, or drops it. The distance is that of a corner from the plane through three others that lie \
            far apart, and counts from the same size on as for `stray-vertex`. Have the exporter split such \
            faces into triangles.",
        schema: "ENTITY IfcRepresentationItem; END_ENTITY;\n\
            ENTITY IfcCartesianPointList3D; CoordList : LIST OF LIST OF REAL; END_ENTITY;\n\
            ENTITY IfcTessellatedFaceSet; Coordinates : IfcCartesianPointList3D; END_ENTITY;\n\
            ENTITY IfcIndexedPolygonalFace; CoordIndex : LIST OF INTEGER; END_ENTITY;\n\
            ENTITY IfcPolygonalFaceSet SUBTYPE OF (IfcTessellatedFaceSet);\n\
            Closed : BOOLEAN; Faces : LIST OF IfcIndexedPolygonalFace; END_ENTITY;",
        wrong: "#1=IFCCARTESIANPOINTLIST3D(((0.,0.,0.),(9.,0.,0.),(9.,9.,0.),(0.,9.,2.)));\n\
            #2=IFCINDEXEDPOLYGONALFACE((1,2,3,4));\n\
            #4=IFCPOLYGONALFACESET(#1,.F.,(#2));",
        right: "#1=IFCCARTESIANPOINTLIST3D(((0.,0.,0.),(9.,0.,0.),(9.,9.,0.),(0.,9.,2.)));\n\
            #2=IFCINDEXEDPOLYGONALFACE((1,2,3));#3=IFCINDEXEDPOLYGONALFACE((1,3,4));\n\
            #4=IFCPOLYGONALFACESET(#1,.F.,(#2,#3));",
    },
    run,
};

fn run(input: Input<'_>) -> Option<Vec<Problem<'_>>> {
    let shapes = input.shapes?;
    // Shells may share a point that has strayed.
    let mut seen = HashSet::default();
    let problems = shapes.survey().faults.iter().filter_map(|&(shell, ref fault)| {
        let ShellFault::Warp(warp) = fault else { return None };
        let is_new = warp.point.is_none_or(|point| seen.insert(point.row()));
        is_new.then(|| Problem::new(shell, move || words(noun(shell), warp, &shapes.units)))
    });
    Some(problems.collect())
}

fn words(noun: &str, Warp { count, face, distance, point }: &Warp<'_>, units: &Units<'_>) -> Wording {
    Wording::new(format!("the {noun} has {} whose corners do not lie in one plane", counted(*count, "face")))
        .note(format!("a corner of {face} is {} off the plane through three others", units.show(*distance)))
        .note(point.map(|point| format!("they all meet at point #{}", point.name())))
        .help("have the exporter split such faces into triangles".to_owned())
}
