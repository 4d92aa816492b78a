//! The entities and attributes of shapes, as STEP and IFC name them. What a schema lacks is `None`.

use stepcheck_express::{AttributeId, EntityId};
use stepcheck_model::Instance;
use stepcheck_model::internal::Population;

/// The items of STEP that are solids, surfaces or meshes.
pub(crate) const BODIES: &[&str] = &[
    "solid_model",
    "shell_based_surface_model",
    "face_based_surface_model",
    "tessellated_solid",
    "tessellated_shell",
];

/// Those that are curves and points, or loose surfaces and triangles, which exporters also use for datums and notes.
pub(crate) const WIRES: &[&str] = &[
    "geometric_set",
    "edge_based_wireframe_model",
    "shell_based_wireframe_model",
    "tessellated_surface_set",
    "tessellated_wire",
];

/// Looks names up in a file's schema. Each question gives STEP's name and IFC's; `""` stands for none.
#[derive(Clone, Copy)]
pub(crate) struct Names<'p> {
    pub population: &'p Population<'p>,
    pub is_ifc: bool,
}

impl<'p> Names<'p> {
    pub fn new(population: &'p Population<'p>) -> Names<'p> {
        let has = |name: &&'static str| population.entity(name).is_some();
        Names { population, is_ifc: ["IfcRoot", "IfcRepresentationItem"].iter().any(has) }
    }

    /// `None` for a schema that is neither STEP's nor IFC's.
    pub fn of(population: &'p Population<'p>) -> Option<Names<'p>> {
        let names = Names::new(population);
        let has = |name: &&'static str| population.entity(name).is_some();
        (names.is_ifc || ["product", "representation", "connected_face_set"].iter().any(has)).then_some(names)
    }

    pub fn pick<T>(self, step: T, ifc: T) -> T {
        if self.is_ifc { ifc } else { step }
    }

    pub fn entity(self, step: &'static str, ifc: &'static str) -> Option<EntityId> {
        self.population.entity(Some(self.pick(step, ifc)).filter(|name| !name.is_empty())?)
    }

    /// Each name is `entity.attribute`.
    pub fn attribute(self, step: &'static str, ifc: &'static str) -> Option<AttributeId> {
        let path = self.pick(step, ifc);
        let dot = path.bytes().rposition(|byte| byte == b'.')?;
        self.population.attribute(&path[..dot], &path[dot + 1..])
    }

    /// In no order.
    pub fn instances(
        self,
        step: &'static str,
        ifc: &'static str,
    ) -> impl Iterator<Item = Instance<'p>> + use<'p> {
        self.population.instances_of(self.entity(step, ifc))
    }

    pub fn entities(self, step: &[&'static str], ifc: &[&'static str]) -> Vec<EntityId> {
        self.pick(step, ifc).iter().filter_map(|name| self.entity(name, name)).collect()
    }

    pub fn attributes(self, step: &[&'static str], ifc: &[&'static str]) -> Vec<AttributeId> {
        self.pick(step, ifc).iter().filter_map(|name| self.attribute(name, name)).collect()
    }

    /// The instances of any of these entities.
    pub fn class(self, step: &[&'static str], ifc: &[&'static str]) -> Class<'p> {
        Class { population: self.population, kinds: self.population.kinds_of(&self.entities(step, ifc)) }
    }
}

/// Some entities, as the keyword sets of one file that have any of them.
pub(crate) struct Class<'p> {
    population: &'p Population<'p>,
    kinds: Vec<bool>,
}

impl<'p> Class<'p> {
    #[inline]
    pub fn has(&self, row: u32) -> bool {
        self.kinds[self.population.kind(row)]
    }

    /// In no order.
    pub fn instances(&self) -> impl Iterator<Item = Instance<'p>> {
        let population = self.population;
        let kinds = (0..self.kinds.len()).filter(|&kind| self.kinds[kind]);
        kinds.flat_map(|kind| population.rows_of_kind(kind)).map(|&row| population.at(row))
    }
}

macro_rules! vocabulary {
    (entities { $($entity:ident $step:literal $ifc:literal)* } attributes { $($attribute:ident $of_step:literal $of_ifc:literal)* }) => {
        /// What shells and meshes are made of.
        pub(crate) struct Vocabulary<'p> {
            pub population: &'p Population<'p>,
            pub is_ifc: bool,
            $(pub $entity: Option<EntityId>,)*
            $(pub $attribute: Option<AttributeId>,)*
        }

        impl<'p> Vocabulary<'p> {
            pub fn new(names: Names<'p>) -> Vocabulary<'p> {
                Vocabulary {
                    population: names.population,
                    is_ifc: names.is_ifc,
                    $($entity: names.entity($step, $ifc),)*
                    $($attribute: names.attribute($of_step, $of_ifc),)*
                }
            }
        }
    };
}

vocabulary! {
    entities {
        face_set "connected_face_set" "IfcConnectedFaceSet"
        closed_shell "closed_shell" "IfcClosedShell"
        open_shell "open_shell" "IfcOpenShell"
        subedge "subedge" "IfcSubedge"
        line "line" "IfcLine"
        circle "circle" "IfcCircle"
        ellipse "ellipse" "IfcEllipse"
        hyperbola "hyperbola" ""
        parabola "parabola" ""
        plane "plane" "IfcPlane"
        cylinder "cylindrical_surface" "IfcCylindricalSurface"
        cone "conical_surface" ""
        sphere "spherical_surface" "IfcSphericalSurface"
        torus "toroidal_surface" "IfcToroidalSurface"
    }
    attributes {
        faces "connected_face_set.cfs_faces" "IfcConnectedFaceSet.CfsFaces"
        outer_shell "manifold_solid_brep.outer" "IfcManifoldSolidBrep.Outer"
        surface_shells "shell_based_surface_model.sbsm_boundary" "IfcShellBasedSurfaceModel.SbsmBoundary"
        surface_faces "face_based_surface_model.fbsm_faces" "IfcFaceBasedSurfaceModel.FbsmFaces"
        face_element "oriented_face.face_element" ""
        face_orientation "oriented_face.orientation" ""
        bounds "face.bounds" "IfcFace.Bounds"
        face_geometry "face_surface.face_geometry" "IfcFaceSurface.FaceSurface"
        bound "face_bound.bound" "IfcFaceBound.Bound"
        bound_orientation "face_bound.orientation" "IfcFaceBound.Orientation"
        edge_list "edge_loop.edge_list" "IfcEdgeLoop.EdgeList"
        polygon "poly_loop.polygon" "IfcPolyLoop.Polygon"
        loop_vertex "vertex_loop.loop_vertex" "IfcVertexLoop.LoopVertex"
        edge_element "oriented_edge.edge_element" "IfcOrientedEdge.EdgeElement"
        edge_orientation "oriented_edge.orientation" "IfcOrientedEdge.Orientation"
        edge_start "edge.edge_start" "IfcEdge.EdgeStart"
        edge_end "edge.edge_end" "IfcEdge.EdgeEnd"
        edge_geometry "edge_curve.edge_geometry" "IfcEdgeCurve.EdgeGeometry"
        vertex_geometry "vertex_point.vertex_geometry" "IfcVertexPoint.VertexGeometry"
        coordinates "cartesian_point.coordinates" "IfcCartesianPoint.Coordinates"
        ratios "direction.direction_ratios" "IfcDirection.DirectionRatios"
        location "placement.location" "IfcPlacement.Location"
        axis "axis2_placement_3d.axis" "IfcAxis2Placement3D.Axis"
        ref_direction "axis2_placement_3d.ref_direction" "IfcAxis2Placement3D.RefDirection"
        curve_3d "surface_curve.curve_3d" "IfcSurfaceCurve.Curve3D"
        basis_curve "trimmed_curve.basis_curve" "IfcTrimmedCurve.BasisCurve"
        control_points "b_spline_curve.control_points_list" "IfcBSplineCurve.ControlPointsList"
        line_point "line.pnt" "IfcLine.Pnt"
        line_vector "line.dir" "IfcLine.Dir"
        vector_direction "vector.orientation" "IfcVector.Orientation"
        conic_position "conic.position" "IfcConic.Position"
        circle_radius "circle.radius" "IfcCircle.Radius"
        semi_axis_1 "ellipse.semi_axis_1" "IfcEllipse.SemiAxis1"
        semi_axis_2 "ellipse.semi_axis_2" "IfcEllipse.SemiAxis2"
        real_semi_axis "hyperbola.semi_axis" ""
        imaginary_semi_axis "hyperbola.semi_imag_axis" ""
        focal_distance "parabola.focal_dist" ""
        surface_position "elementary_surface.position" "IfcElementarySurface.Position"
        cylinder_radius "cylindrical_surface.radius" "IfcCylindricalSurface.Radius"
        cone_radius "conical_surface.radius" ""
        semi_angle "conical_surface.semi_angle" ""
        sphere_radius "spherical_surface.radius" "IfcSphericalSurface.Radius"
        major_radius "toroidal_surface.major_radius" "IfcToroidalSurface.MajorRadius"
        minor_radius "toroidal_surface.minor_radius" "IfcToroidalSurface.MinorRadius"
        point_list "tessellated_face.coordinates" "IfcTessellatedFaceSet.Coordinates"
        points "coordinates_list.position_coords" "IfcCartesianPointList3D.CoordList"
        triangles "triangulated_face.triangles" "IfcTriangulatedFaceSet.CoordIndex"
        triangle_index "triangulated_face.pnindex" "IfcTriangulatedFaceSet.PnIndex"
        triangles_closed "" "IfcTriangulatedFaceSet.Closed"
        mesh_faces "tessellated_solid.items" "IfcPolygonalFaceSet.Faces"
        mesh_index "complex_triangulated_face.pnindex" "IfcPolygonalFaceSet.PnIndex"
        polygons_closed "" "IfcPolygonalFaceSet.Closed"
        outer_indices "" "IfcIndexedPolygonalFace.CoordIndex"
        inner_indices "" "IfcIndexedPolygonalFaceWithVoids.InnerCoordIndices"
        strips "complex_triangulated_face.triangle_strips" ""
        fans "complex_triangulated_face.triangle_fans" ""
        exact_solid "tessellated_solid.geometric_link" ""
    }
}
