//! Faceted shells and meshes.

use super::{found, said};
use crate::support::file;

type Polygon = Vec<[f64; 3]>;

/// The faces of a unit cube, each anticlockwise from outside. The top comes last.
fn cube([x, y, z]: [f64; 3]) -> Vec<Polygon> {
    let corner = |bits: u8| [x + f64::from(bits & 1), y + f64::from(bits >> 1 & 1), z + f64::from(bits >> 2)];
    let faces = [[0, 2, 3, 1], [0, 1, 5, 4], [1, 3, 7, 5], [3, 2, 6, 7], [2, 0, 4, 6], [4, 5, 7, 6]];
    faces.map(|face| face.map(corner).to_vec()).to_vec()
}

/// Shell #1, in metres. With `shares`, equal points are one instance; else each face has its own.
fn shell(entity: &str, faces: &[Polygon], shares: bool) -> String {
    let (mut points, mut data, mut names) = (Vec::new(), String::new(), Vec::new());
    for (face, name) in faces.iter().zip((100..).step_by(3)) {
        let mut point = |point: &[f64; 3]| {
            let known = points.iter().position(|known| shares && known == point);
            format!("#{}", 1000 + known.unwrap_or_else(|| (points.len(), points.push(*point)).0))
        };
        let corners: Vec<String> = face.iter().map(&mut point).collect();
        let (bound, polygon) = (name + 1, name + 2);
        data += &format!("#{name}=IFCFACE((#{bound}));#{bound}=IFCFACEBOUND(#{polygon},.T.);");
        data += &format!("#{polygon}=IFCPOLYLOOP(({}));\n", corners.join(","));
        names.push(format!("#{name}"));
    }
    for ([x, y, z], name) in points.iter().zip(1000..) {
        data += &format!("#{name}=IFCCARTESIANPOINT(({x:.9},{y:.9},{z:.9}));\n");
    }
    file(&format!("#1={entity}(({}));\n{data}", names.join(",")))
}

/// The findings on a closed shell, which are the same whether or not its faces share their points.
#[track_caller]
fn closed(faces: &[Polygon]) -> String {
    let [shared, repeated] = [true, false].map(|shares| found(&shell("IFCCLOSEDSHELL", faces, shares)));
    assert_eq!(shared, repeated);
    shared
}

#[test]
fn any_face_that_is_missing_or_turned_breaks_the_shell() {
    assert_eq!(closed(&cube([0.; 3])), "");
    for face in 0..6 {
        let mut faces = cube([0.; 3]);
        faces[face].reverse();
        assert_eq!(closed(&faces), "broken-shell@1");
        faces.remove(face);
        assert_eq!(closed(&faces), "broken-shell@1");
    }
}

#[test]
fn a_t_junction_is_tight_even_if_rounded() {
    let split = |y: f64| {
        let mut faces = cube([0.; 3]);
        faces[5] = vec![[0., 0., 1.], [0.5, y, 1.], [0.5, 1., 1.], [0., 1., 1.]];
        faces.push(vec![[0.5, y, 1.], [1., 0., 1.], [1., 1., 1.], [0.5, 1., 1.]]);
        faces
    };
    assert_eq!(closed(&split(0.)), "");
    assert_eq!(closed(&split(0.001)), "");
    assert_eq!(closed(&split(0.2)), "broken-shell@1");
    assert_eq!(closed(&split(0.)[..6]), "broken-shell@1");
}

#[test]
fn points_that_differ_in_the_last_digit_are_one() {
    let mut faces = cube([0.; 3]);
    for (face, step) in faces.iter_mut().zip(-3..) {
        face.iter_mut().flatten().for_each(|number| *number += 1e-6 * f64::from(step));
    }
    assert_eq!(closed(&faces), "");
}

#[test]
fn solids_may_touch_but_not_lie_apart() {
    let pair = |offset| [cube([0.; 3]), cube(offset)].concat();
    assert_eq!(closed(&pair([1., 1., 0.])), "");
    assert_eq!(closed(&pair([1., 1., 1.])), "");
    assert_eq!(closed(&pair([3., 0., 0.])), "disconnected-shell@1");
    assert_eq!(closed(&pair([3., 0., 0.])[1..]), "broken-shell@1");
}

#[test]
fn a_face_is_flat_within_a_millimetre() {
    let raised = |height: f64| {
        let mut faces = cube([0.; 3]);
        faces.iter_mut().flatten().filter(|point| **point == [1.; 3]).for_each(|point| point[2] += height);
        faces
    };
    assert_eq!(closed(&raised(0.0009)), "");
    assert_eq!(closed(&raised(0.002)), "non-planar-face@1");
    let faces = cube([0.; 3]);
    let fin = vec![[0., 0., 0.], [1., 0., 0.], [0., -1., 0.]];
    let branched = [faces[0].clone(), faces[1].clone(), fin];
    assert_eq!(found(&shell("IFCCONNECTEDFACESET", &branched, true)), "");
    let texts = [
        shell("IFCCLOSEDSHELL", &raised(0.25), true),
        shell("IFCOPENSHELL", &branched, true),
        shell("IFCOPENSHELL", &[faces[0].clone(), faces[5].clone()], true),
    ];
    insta::assert_snapshot!(texts.map(|text| said(&text)).concat());
}

fn mesh(instances: &str) -> String {
    let points = "((0.,0.,0.),(9.,0.,0.),(0.,9.,0.),(0.,0.,9.),(0.,0.,9.),(1.,1.,0.),(2.,1.,0.),(1.,2.,0.))";
    found(&file(&format!("#1=IFCCARTESIANPOINTLIST3D({points});{instances}")))
}

#[test]
fn triangles_must_close_only_where_that_is_claimed() {
    let triangles = |closed: &str, last: &str, through: &str| {
        mesh(&format!("#2=IFCTRIANGULATEDFACESET(#1,$,{closed},((1,3,2),(1,2,4),(1,4,3),{last}),{through});"))
    };
    assert_eq!(triangles(".T.", "(2,3,4),(1,1,2)", "$"), "");
    assert_eq!(triangles(".T.", "(2,3,5)", "$"), "");
    assert_eq!(triangles(".T.", "(2,4,3)", "$"), "broken-shell@2");
    assert_eq!(triangles(".F.", "(2,4,3)", "$"), "");
    assert_eq!(triangles("$", "(2,4,3)", "$"), "");
    assert_eq!(triangles(".T.", "(2,3,6)", "$"), "broken-shell@2");
    assert_eq!(triangles(".T.", "(2,3,6)", "(1,2,3,4,1,4)"), "");
    assert_eq!(triangles(".T.", "(2,3,9)", "$"), "index-out-of-range@2");
    assert_eq!(triangles(".T.", "(2,3,5)", "(1,2,3,4)"), "index-out-of-range@2");
    assert_eq!(triangles(".T.", "(2,3,4)", "(1,2,3,9)"), "index-out-of-range@2");
}

#[test]
fn the_hole_of_a_polygon_counts() {
    let polygons = |hole: &str| {
        mesh(&format!(
            "#2=IFCPOLYGONALFACESET(#1,.T.,(#3,#4,#5,#6,#7),$);#3=IFCINDEXEDPOLYGONALFACEWITHVOIDS((1,3,2),({hole}));
             #4=IFCINDEXEDPOLYGONALFACE((1,2,4));#5=IFCINDEXEDPOLYGONALFACE((1,4,3));#6=IFCINDEXEDPOLYGONALFACE((2,3,4));
             #7=IFCINDEXEDPOLYGONALFACE((6,8,7));"
        ))
    };
    assert_eq!(polygons("(6,7,8)"), "");
    assert_eq!(polygons("(6,8,7)"), "broken-shell@2");
    assert_eq!(polygons("(6,7,7,8)"), "irregular-shell@2");
    assert_eq!(polygons("(6,7,10)"), "index-out-of-range@2");
}
