//! Shells of edges, curves and surfaces.

use super::{edit, found, said, wedge, with};
use crate::support::file;

fn flipped() -> String {
    edit(&wedge(), "#162,.T.", "#162,.F.")
}

#[test]
fn faults_of_a_solid_are_named_in_plain_words() {
    let twice = with(&edit(&wedge(), "#167));", "#167,#200));"), "#200=ADVANCED_FACE('',(#163),#166,.T.);");
    let stray = edit(&wedge(), "#103=CARTESIAN_POINT('',(0.,0.,9.))", "#103=CARTESIAN_POINT('',(0.,0.,9.5))");
    insta::assert_snapshot!([flipped(), twice, stray].map(|text| said(&text)).concat());
}

#[test]
fn every_orientation_counts_but_the_sense_of_a_surface() {
    assert_eq!(found(&wedge()), "");
    assert_eq!(found(&edit(&wedge(), "#166,.T.", "#166,.F.")), "");
    let turned = |text: &str| with(&edit(text, "#167));", "#200));"), "#200=ORIENTED_FACE('',*,#167,.F.);");
    assert_eq!(found(&turned(&wedge())), "broken-shell@22");
    assert_eq!(found(&turned(&flipped())), "");
    let void = "#200=ORIENTED_CLOSED_SHELL('',*,#22,.F.);";
    assert_eq!(found(&with(&wedge(), void)), "");
    assert_eq!(found(&with(&flipped(), void)), "broken-shell@22");
}

#[test]
fn only_a_solid_is_broken_by_a_rim() {
    let open = edit(&wedge(), ",#167));", "));");
    let sheet = edit(&open, "MANIFOLD_SOLID_BREP('',#22)", "SHELL_BASED_SURFACE_MODEL('',(#22))");
    assert_eq!(found(&sheet), "irregular-shell@22");
    assert_eq!(found(&edit(&sheet, "CLOSED_SHELL", "OPEN_SHELL")), "");
}

#[test]
fn nothing_is_said_of_a_shell_with_a_faulty_value() {
    assert_eq!(found(&edit(&flipped(), "(#163),", "(#999),")), "dangling-reference@167");
    assert_eq!(found(&edit(&flipped(), "#140,.T.", "#140,$")), "missing-value@141");
    // The published schemas have a rule for edges that do not meet.
    assert_eq!(found(&edit(&wedge(), "#116,.F.", "#116,.T.")), "");
}

const FRAME: &str =
    "#1=CARTESIAN_POINT('',(0.,0.,0.));#2=AXIS2_PLACEMENT_3D('',#1,$,$);#3=CURVE('');#4=SURFACE('');";

#[test]
fn a_seam_and_the_tip_of_a_cone_are_no_rim() {
    let cone = |side: &str, faces: &str| {
        found(&file(&format!(
            "{FRAME}#5=CARTESIAN_POINT('',(4.,0.,0.));#6=VERTEX_POINT('',#5);#7=VERTEX_POINT('',#1);#8=CIRCLE('',#2,4.);
             #10=EDGE_CURVE('',#6,#6,#8,.T.);#11=EDGE_CURVE('',#6,#7,#3,.T.);#12=EDGE_CURVE('',#7,#7,#3,.T.);
             #13=ORIENTED_EDGE('',*,*,#10,.T.);#14=ORIENTED_EDGE('',*,*,#11,.T.);#15=ORIENTED_EDGE('',*,*,#12,.T.);
             #16=ORIENTED_EDGE('',*,*,#11,.F.);#17=EDGE_LOOP('',({side}));#18=FACE_BOUND('',#17,.T.);#19=FACE('',(#18));
             #20=EDGE_LOOP('',(#13));#21=FACE_BOUND('',#20,.F.);#22=FACE('',(#21));#23=CLOSED_SHELL('',({faces}));"
        )))
    };
    for side in ["#13,#14,#16", "#13,#14,#15,#16"] {
        assert_eq!(cone(side, "#19,#22"), "");
        assert_eq!(cone(side, "#19"), "broken-shell@23");
    }
}

/// The findings on a face with one edge, whose vertex is `point`. `geometry` is the curve or the surface.
fn vertex_on(geometry: &str, point: [f64; 3]) -> String {
    let (curve, surface) =
        if geometry.contains("AL_SURFACE") || geometry.starts_with("PLANE") { (3, 5) } else { (5, 4) };
    let [x, y, z] = point;
    found(&file(&format!(
        "{FRAME}#5={geometry};#6=CARTESIAN_POINT('',({x:?},{y:?},{z:?}));#7=VERTEX_POINT('',#6);
         #8=EDGE_CURVE('',#7,#7,#{curve},.T.);#9=ORIENTED_EDGE('',*,*,#8,.T.);#10=EDGE_LOOP('',(#9));
         #11=FACE_BOUND('',#10,.T.);#12=ADVANCED_FACE('',(#11),#{surface},.T.);#13=OPEN_SHELL('',(#12));
         #14=CIRCLE('',#2,5.);"
    )))
}

#[test]
fn a_vertex_is_measured_from_each_kind_of_curve_and_surface() {
    let cases = [
        ("CIRCLE('',#2,5.)", [3., 4., 0.]),
        ("SURFACE_CURVE('',#14)", [3., 4., 0.]),
        ("ELLIPSE('',#2,10.,5.)", [6., 4., 0.]),
        ("HYPERBOLA('',#2,4.,8.)", [5., 6., 0.]),
        ("PARABOLA('',#2,1.)", [4., 4., 0.]),
        ("PLANE('',#2)", [3., 4., 0.]),
        ("CYLINDRICAL_SURFACE('',#2,5.)", [3., 4., 7.]),
        ("CONICAL_SURFACE('',#2,2.,0.785398)", [3., 4., 3.]),
        ("CONICAL_SURFACE('',#2,2.,45.)", [3., 4., 3.]),
        ("CONICAL_SURFACE('',#2,2.,45.)", [3., 4., -7.]),
        ("SPHERICAL_SURFACE('',#2,13.)", [3., 4., 12.]),
        ("TOROIDAL_SURFACE('',#2,8.,5.)", [3., 4., 4.]),
        // The inner part of a torus whose tube crosses the axis, and as some exporters write that.
        ("TOROIDAL_SURFACE('',#2,7.,13.)", [3., 4., 5.]),
        ("TOROIDAL_SURFACE('',#2,-7.,13.)", [3., 4., 5.]),
    ];
    for (geometry, [x, y, z]) in cases {
        assert_eq!(vertex_on(geometry, [x, y, z + 0.005]), "", "{geometry}");
        let off = if geometry.starts_with("PLANE") { [x, y, z + 0.5] } else { [x, y + 0.5, z] };
        assert_eq!(vertex_on(geometry, off), "stray-vertex@7", "{geometry}");
    }
}

#[test]
fn a_gap_is_gross_by_the_unit_and_the_stated_uncertainty() {
    let raised = |z: &str| {
        edit(
            &wedge(),
            "#103=CARTESIAN_POINT('',(0.,0.,9.))",
            &format!("#103=CARTESIAN_POINT('',(0.,0.,{z}))"),
        )
    };
    assert_eq!(found(&raised("9.1")), "");
    assert_eq!(found(&raised("9.2")), "stray-vertex@107");
    assert_eq!(found(&edit(&raised("9.2"), "1.E-6", "0.05")), "");
    assert_eq!(found(&edit(&raised("9.1"), ".MILLI.", "$")), "stray-vertex@107");
    assert_eq!(found(&edit(&raised("9.005"), ".MILLI.", "$")), "");
}

#[test]
fn a_tessellated_solid_is_judged_for_holes() {
    let solid = |fans: &str, link: &str| {
        let instances = format!(
            "#200=COORDINATES_LIST(((0.,0.,0.),(9.,0.,0.),(0.,9.,0.),(0.,0.,9.)));
             #201=COMPLEX_TRIANGULATED_FACE(#200,(),((1,3,2,4)),());#202=COMPLEX_TRIANGULATED_FACE(#200,(2,3,4,1),(),({fans}));
             #203=TESSELLATED_SOLID('',(#201,#202),{link});"
        );
        found(&with(&edit(&wedge(), "(#21),", "(#21,#203),"), &instances))
    };
    assert_eq!(solid("(4,1,3,2)", "$"), "");
    assert_eq!(solid("(4,2,3,1)", "$"), "");
    assert_eq!(solid("(4,1,3)", "$"), "broken-shell@203");
    assert_eq!(solid("(4,1,3)", "#21"), "");
    assert_eq!(solid("(4,1,3,0)", "$"), "index-out-of-range@202");
}
