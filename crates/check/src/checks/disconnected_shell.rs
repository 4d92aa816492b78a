//! The faces of a shell hang together (ISO 10303-42, connected_face_set).

use stepcheck_express::words::counted;

use super::shape::{Pieces, ShellFault};
use super::{Check, Input, Problem};
use crate::wording::Wording;
use crate::{Explanation, Severity};

pub(crate) const CHECK: Check = Check {
    name: "disconnected-shell",
    severity: Severity::Warning,
    explanation: Explanation {
        summary: "The faces of one shell form pieces that do not touch.",
        details: "The faces of a shell or a connected face set hang together, along edges or at vertices; points \
            at one place count as one. Exporters break this when they write several bodies, or a body and \
            its cavity, as one shell. No face is lost, but a receiver has to split the shell into bodies. \
            Export each body by itself.",
        schema: "ENTITY cartesian_point; coordinates : LIST OF REAL; END_ENTITY;\n\
            ENTITY poly_loop; polygon : LIST OF cartesian_point; END_ENTITY;\n\
            ENTITY face_bound; bound : poly_loop; orientation : BOOLEAN; END_ENTITY;\n\
            ENTITY face; bounds : SET OF face_bound; END_ENTITY;\n\
            ENTITY connected_face_set; cfs_faces : SET OF face; END_ENTITY;",
        wrong: "#1=CARTESIAN_POINT((0.,0.,0.));#2=CARTESIAN_POINT((1.,0.,0.));#3=CARTESIAN_POINT((0.,1.,0.));\n\
            #4=CARTESIAN_POINT((5.,0.,0.));#5=CARTESIAN_POINT((6.,0.,0.));#6=CARTESIAN_POINT((5.,1.,0.));\n\
            #7=POLY_LOOP((#1,#2,#3));#8=FACE_BOUND(#7,.T.);#9=FACE((#8));\n\
            #10=POLY_LOOP((#4,#5,#6));#11=FACE_BOUND(#10,.T.);#12=FACE((#11));\n\
            #13=CONNECTED_FACE_SET((#9,#12));",
        right: "#1=CARTESIAN_POINT((0.,0.,0.));#2=CARTESIAN_POINT((1.,0.,0.));#3=CARTESIAN_POINT((0.,1.,0.));\n\
            #4=CARTESIAN_POINT((5.,0.,0.));#5=CARTESIAN_POINT((6.,0.,0.));#6=CARTESIAN_POINT((5.,1.,0.));\n\
            #7=POLY_LOOP((#1,#2,#3));#8=FACE_BOUND(#7,.T.);#9=FACE((#8));\n\
            #10=POLY_LOOP((#4,#5,#6));#11=FACE_BOUND(#10,.T.);#12=FACE((#11));\n\
            #13=CONNECTED_FACE_SET((#9));#14=CONNECTED_FACE_SET((#12));",
    },
    run,
};

fn run(input: Input<'_>) -> Option<Vec<Problem<'_>>> {
    let shapes = input.shapes?;
    let problems = shapes.survey().faults.iter().filter_map(|&(shell, ref fault)| {
        let ShellFault::Pieces(pieces) = fault else { return None };
        Some(Problem::new(shell, move || words(pieces)))
    });
    Some(problems.collect())
}

fn words(Pieces { count, faces: [first, other] }: &Pieces<'_>) -> Wording {
    Wording::new(format!("the shell is in {} that share no edge or corner", counted(*count, "piece")))
        .note(format!("{other} is the first that is not joined to {first}"))
        .help("export each piece as a body of its own".to_owned())
}
