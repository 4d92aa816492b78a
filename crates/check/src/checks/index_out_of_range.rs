//! An index of a mesh or an indexed curve counts from 1 to the length of its list.

use std::ops::Range;

use stepcheck_express::AttributeId;
use stepcheck_express::words::grouped;
use stepcheck_model::Instance;
use stepcheck_model::internal::{Population, Stored};

use super::shape::{Names, may_read};
use super::{Check, Input, Problem};
use crate::wording::Wording;
use crate::{Explanation, Severity};

pub(crate) const CHECK: Check = Check {
    name: "index-out-of-range",
    severity: Severity::Warning,
    explanation: Explanation {
        summary: "A mesh or an indexed curve names a point that its list does not have.",
        details: "Indices count from 1. They go into the list of points, or into `PnIndex` where there is one, whose \
            entries then go into the list of points. A receiver drops the shape, or stops. The usual causes \
            are an exporter that counts from 0, and a list of points that was cut short.",
        schema: "ENTITY IfcRepresentationItem; END_ENTITY;\n\
            ENTITY IfcCartesianPointList3D; CoordList : LIST OF LIST OF REAL; END_ENTITY;\n\
            ENTITY IfcTessellatedFaceSet; Coordinates : IfcCartesianPointList3D; END_ENTITY;\n\
            ENTITY IfcTriangulatedFaceSet SUBTYPE OF (IfcTessellatedFaceSet);\n\
            Closed : BOOLEAN; CoordIndex : LIST OF LIST OF INTEGER; END_ENTITY;",
        wrong: "#1=IFCCARTESIANPOINTLIST3D(((0.,0.,0.),(9.,0.,0.),(0.,9.,0.),(0.,0.,9.)));\n\
            #2=IFCTRIANGULATEDFACESET(#1,.F.,((1,2,9)));",
        right: "#1=IFCCARTESIANPOINTLIST3D(((0.,0.,0.),(9.,0.,0.),(0.,9.,0.),(0.,0.,9.)));\n\
            #2=IFCTRIANGULATEDFACESET(#1,.F.,((1,2,4)));",
    },
    run,
};

/// An entity, its attribute for the list of points, that for `PnIndex`, and those with indices or faces.
type Indexed = (&'static str, &'static str, &'static str, &'static [&'static str]);

const STEP: &[Indexed] = &[
    ("triangulated_face", "coordinates", "pnindex", &["triangles"]),
    ("triangulated_surface_set", "coordinates", "pnindex", &["triangles"]),
    ("complex_triangulated_face", "coordinates", "pnindex", &["triangle_strips", "triangle_fans"]),
    ("complex_triangulated_surface_set", "coordinates", "pnindex", &["triangle_strips", "triangle_fans"]),
    ("cubic_bezier_triangulated_face", "coordinates", "", &["ctriangles"]),
    ("tessellated_curve_set", "coordinates", "", &["line_strips"]),
    ("tessellated_point_set", "coordinates", "", &["point_list"]),
    ("tessellated_edge", "coordinates", "", &["line_strip"]),
];

const IFC: &[Indexed] = &[
    ("IfcTriangulatedFaceSet", "Coordinates", "PnIndex", &["CoordIndex"]),
    ("IfcPolygonalFaceSet", "Coordinates", "PnIndex", &["Faces"]),
    ("IfcIndexedPolyCurve", "Points", "", &["Segments"]),
];

fn run(input: Input<'_>) -> Option<Vec<Problem<'_>>> {
    let (names, population) = (input.shapes?.names, input.population);
    names
        .instances("coordinates_list", "IfcTessellatedFaceSet")
        .chain(names.instances("", "IfcIndexedPolyCurve"))
        .next()?;
    let mut problems = Vec::new();
    for &(entity, points, through, indices) in names.pick(STEP, IFC) {
        if names.instances(entity, entity).next().is_some() {
            let attribute = |name| population.attribute(entity, name);
            let indices = indices.iter().filter_map(|name| attribute(name)).collect();
            let reader = Reader::new(names, attribute(points), attribute(through), indices);
            problems.extend(input.for_each(entity, |it| reader.check(it))?);
        }
    }
    problems.sort_by_key(|problem| problem.row);
    Some(problems)
}

struct Reader<'p> {
    population: &'p Population<'p>,
    points: Option<AttributeId>,
    through: Option<AttributeId>,
    indices: Vec<AttributeId>,
    coordinates: Vec<AttributeId>,
    of_faces: Vec<AttributeId>,
    /// In IFC an index below 1 breaks a rule of the schema, and has its finding.
    least: i64,
}

/// The indices that are out of range.
#[derive(Default)]
struct Misses {
    count: u64,
    /// The value of the first, and where it stands.
    first: Option<(i64, Range<usize>)>,
}

impl<'p> Reader<'p> {
    fn new(
        names: Names<'p>,
        points: Option<AttributeId>,
        through: Option<AttributeId>,
        indices: Vec<AttributeId>,
    ) -> Reader<'p> {
        let lists = ["IfcCartesianPointList3D.CoordList", "IfcCartesianPointList2D.CoordList"];
        let of_faces =
            ["IfcIndexedPolygonalFace.CoordIndex", "IfcIndexedPolygonalFaceWithVoids.InnerCoordIndices"];
        Reader {
            population: names.population,
            points,
            through,
            indices,
            coordinates: names.attributes(&["coordinates_list.position_coords"], &lists),
            of_faces: names.attributes(&[], &of_faces),
            least: names.pick(1, i64::MIN),
        }
    }

    fn check(&self, mesh: Instance<'p>) -> Option<Problem<'p>> {
        let list = mesh.value(self.points).instance()?;
        let points = self.coordinates.iter().find_map(|&id| list.value(id).cells())?.len();
        let through = mesh.value(self.through);
        let through = if through.is_unset() { 0..0 } else { through.cells()? };
        let mut misses = Misses::default();
        self.scan(through.clone(), points, &mut misses);
        let is_direct = through.is_empty() || misses.count > 0;
        let length = if is_direct { points } else { through.len() };
        for &attribute in self.indices.iter().filter(|_| through.is_empty() || !is_direct) {
            let value = mesh.value(attribute);
            match value.instances().into_iter().flatten().next().flatten() {
                Some(_) => value
                    .instances()?
                    .flatten()
                    .for_each(|face| self.scan_face(face, attribute, length, &mut misses)),
                None => self.scan(value.cells().unwrap_or_default(), length, &mut misses),
            }
        }
        let (count, (index, span)) = (misses.count, misses.first?);
        Some(Problem::new(mesh, move || {
            let list = if is_direct {
                format!("the list of points, #{},", list.name())
            } else {
                "PnIndex".to_owned()
            };
            Wording::new(format!(
                "index {index} names no point: {list} counts from 1 to {}",
                grouped(length as u64)
            ))
            .at(span)
            .note((count > 1).then(|| format!("{} indices of this shape are out of range", grouped(count))))
            .help((index == 0).then(|| "have the exporter count from 1, not from 0".to_owned()))
        }))
    }

    fn scan_face(&self, face: Instance<'p>, through: AttributeId, length: usize, misses: &mut Misses) {
        let population = self.population;
        let may_read = |size| may_read(population, size, &[(face, Some(through))]);
        for cells in
            self.of_faces.iter().filter_map(|&id| face.value(id).cells()).filter(|it| may_read(it.len()))
        {
            // A face's holes are lists of their own.
            let is_flat = cells.clone().next().is_none_or(|first| population.members(first).is_none());
            if is_flat
                || may_read(cells.clone().filter_map(|it| population.members(it)).map(|it| it.len()).sum())
            {
                self.scan(cells, length, misses);
            }
        }
    }

    fn scan(&self, cells: Range<usize>, length: usize, misses: &mut Misses) {
        // A number with fewer digits than the length is within it, unless it starts with 0 or a sign.
        let digits = length.checked_ilog10().unwrap_or(0) as usize;
        self.population.for_each_leaf(cells, &mut |cell, stored| {
            let Stored::Integer(span) = stored else { return };
            if span.len() <= digits && self.population.text[span.start] > b'0' {
                return;
            }
            if let Some(index) =
                self.population.index(cell).filter(|&it| it < self.least || it > length as i64)
            {
                misses.count += 1;
                misses.first.get_or_insert((index, span));
            }
        });
    }
}
