//! A vertex lies on the curves of its edges and the surfaces of its faces (ISO 10303-42, edge_curve, face_surface).

use foldhash::HashSet;
use stepcheck_express::words::grouped;

use super::shape::words::point;
use super::shape::{ShellFault, Stray, Units};
use super::{Check, Input, Problem};
use crate::wording::Wording;
use crate::{Explanation, Severity};

pub(crate) const CHECK: Check = Check {
    name: "stray-vertex",
    severity: Severity::Warning,
    explanation: Explanation {
        summary: "A vertex lies far off the curve of its edge or the surface of its face.",
        details: "A receiver then bends the face, widens its tolerance or drops it. Lines, conics, planes, \
            cylinders, cones, spheres and tori are measured; splines are not. Exporters leave small gaps, \
            which receivers close, so the distance must exceed all of these: 0.05% of the shell's size (the \
            diagonal of the box around its vertices); five times the uncertainty that the file states; and \
            0.1 mm in STEP or 1 mm in IFC. In a tiny shell the last is 5% of its size, but at least 0.01 mm. \
            A shell has one finding, on the vertex that misses the most. Repair the body in the program that \
            made it, and export it again.",
        schema: "ENTITY cartesian_point; coordinates : LIST OF REAL; END_ENTITY;\n\
            ENTITY poly_loop; polygon : LIST OF cartesian_point; END_ENTITY;\n\
            ENTITY face_bound; bound : poly_loop; orientation : BOOLEAN; END_ENTITY;\n\
            ENTITY face; bounds : SET OF face_bound; END_ENTITY;\n\
            ENTITY connected_face_set; cfs_faces : SET OF face; END_ENTITY;\n\
            ENTITY placement; location : cartesian_point; END_ENTITY;\n\
            ENTITY elementary_surface; position : placement; END_ENTITY;\n\
            ENTITY plane SUBTYPE OF (elementary_surface); END_ENTITY;\n\
            ENTITY face_surface SUBTYPE OF (face); face_geometry : plane; END_ENTITY;",
        wrong: "#1=CARTESIAN_POINT((0.,0.,0.));#2=CARTESIAN_POINT((9.,0.,0.));#3=CARTESIAN_POINT((0.,9.,2.));\n\
            #4=POLY_LOOP((#1,#2,#3));#5=FACE_BOUND(#4,.T.);\n\
            #6=PLACEMENT(#1);#7=PLANE(#6);#8=FACE_SURFACE((#5),#7);#9=CONNECTED_FACE_SET((#8));",
        right: "#1=CARTESIAN_POINT((0.,0.,0.));#2=CARTESIAN_POINT((9.,0.,0.));#3=CARTESIAN_POINT((0.,9.,0.));\n\
            #4=POLY_LOOP((#1,#2,#3));#5=FACE_BOUND(#4,.T.);\n\
            #6=PLACEMENT(#1);#7=PLANE(#6);#8=FACE_SURFACE((#5),#7);#9=CONNECTED_FACE_SET((#8));",
    },
    run,
};

fn run(input: Input<'_>) -> Option<Vec<Problem<'_>>> {
    let shapes = input.shapes?;
    // Shells may share a vertex.
    let mut seen = HashSet::default();
    let problems = shapes.survey().faults.iter().filter_map(|&(shell, ref fault)| {
        let ShellFault::Stray(stray) = fault else { return None };
        seen.insert(stray.vertex.row())
            .then(|| Problem::new(stray.vertex, move || words(shell.name(), stray, &shapes.units)))
    });
    Some(problems.collect())
}

fn words(shell: u64, stray: &Stray<'_>, units: &Units<'_>) -> Wording {
    let Stray { count, position, geometry, noun, face, distance, .. } = *stray;
    Wording::new(format!(
        "the vertex at {} is {} away from the {noun} that it should lie on",
        point(position),
        units.show(distance)
    ))
    .note(format!("that is #{}, in {face} of shell #{shell}", geometry.name()))
    .note((count > 1).then(|| {
        format!("{} vertices of this shell are off their curves or surfaces", grouped(count as u64))
    }))
    .help("repair the body in the program that made it, and export it again".to_owned())
}
