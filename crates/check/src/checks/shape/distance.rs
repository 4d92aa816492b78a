//! How far the vertices of a shell lie from their curves and surfaces, and the points of a polygon from one plane.

use foldhash::{HashMap, HashSet};
use glam::{DVec2, DVec3};
use stepcheck_express::AttributeId;
use stepcheck_model::Instance;

use super::shell::{Claim, Face, Place, Points, Shell, extent};
use super::vocabulary::Vocabulary;

/// The vertices of one shell that lie off their geometry.
#[derive(Clone, Copy)]
pub(crate) struct Stray<'p> {
    pub count: usize,
    /// The one that misses the most curves and surfaces, and the farthest of these.
    pub vertex: Instance<'p>,
    pub position: DVec3,
    pub geometry: Instance<'p>,
    /// `line`, `cone`
    pub noun: &'static str,
    pub face: Place<'p>,
    pub distance: f64,
}

/// The polygons of one shell that are not flat.
#[derive(Clone, Copy)]
pub(crate) struct Warp<'p> {
    pub count: usize,
    /// The worst, and how far a point lies from the plane through three others.
    pub face: Place<'p>,
    pub distance: f64,
    /// The one point that several of them all have, and that is then the likely cause.
    pub point: Option<Instance<'p>>,
}

/// A curve or a surface. `origin` and the unit vector `axis` place it.
struct Locus {
    origin: DVec3,
    axis: DVec3,
    form: Form,
}

enum Form {
    Line,
    Circle(f64),
    /// These three have their x axis, then their sizes.
    Ellipse(DVec3, DVec2),
    Hyperbola(DVec3, DVec2),
    Parabola(DVec3, f64),
    Plane,
    Cylinder(f64),
    /// The radius at the origin, and the half angle in the file's unit.
    Cone(f64, f64),
    Sphere(f64),
    Torus(f64, f64),
}

impl Form {
    fn noun(&self) -> &'static str {
        match self {
            Form::Line => "line",
            Form::Circle(_) => "circle",
            Form::Ellipse(..) => "ellipse",
            Form::Hyperbola(..) => "hyperbola",
            Form::Parabola(..) => "parabola",
            Form::Plane => "plane",
            Form::Cylinder(_) => "cylinder",
            Form::Cone(..) => "cone",
            Form::Sphere(_) => "sphere",
            Form::Torus(..) => "torus",
        }
    }
}

impl Locus {
    /// `radians` has the size of each unit that an angle may be in. The result may be NaN, which exceeds nothing.
    #[inline]
    fn distance(&self, point: DVec3, radians: &[f64]) -> f64 {
        let offset = point - self.origin;
        let height = offset.dot(self.axis);
        let radial = || (offset - height * self.axis).length();
        let flat = |x: DVec3| DVec2::new(offset.dot(x), offset.dot(self.axis.cross(x)));
        let with_height = |in_plane: f64| DVec2::new(in_plane, height).length();
        match self.form {
            Form::Line => radial(),
            Form::Plane => height.abs(),
            Form::Circle(radius) => with_height(radial() - radius.abs()),
            Form::Cylinder(radius) => (radial() - radius.abs()).abs(),
            Form::Sphere(radius) => (offset.length() - radius.abs()).abs(),
            // The other conics to the first order: the value of their equation over its slope.
            Form::Ellipse(x, axes) => {
                let scaled = flat(x) / axes;
                with_height((scaled.length() - 1.0) / (scaled.normalize_or(DVec2::X) / axes).length())
            }
            Form::Hyperbola(x, axes) => {
                let scaled = flat(x) / axes;
                let due = DVec2::new(1.0, scaled.y).length();
                with_height((scaled.x.abs() - due) / (DVec2::new(1.0, scaled.y / due) / axes).length())
            }
            Form::Parabola(x, focal) => {
                let at = flat(x);
                with_height((at.y * at.y - 4.0 * focal * at.x) / DVec2::new(4.0 * focal, 2.0 * at.y).length())
            }
            Form::Cone(radius, angle) => {
                let in_unit = |unit: &f64| {
                    let (sine, cosine) = (angle * unit).sin_cos();
                    (radial() * cosine.abs() - (radius * cosine + height * sine).abs()).abs()
                };
                radians.iter().map(in_unit).fold(f64::NAN, f64::min)
            }
            // Where the tube crosses the axis, a point may be on the circle of the far side.
            Form::Torus(major, minor) => {
                let from = |centre: f64| (with_height(radial() - centre) - minor.abs()).abs();
                from(major).min(from(-major))
            }
        }
    }
}

fn direction(words: &Vocabulary<'_>, direction: Instance<'_>) -> Option<DVec3> {
    DVec3::from(direction.value(words.ratios).triple()?).try_normalize()
}

fn position(words: &Vocabulary<'_>, point: Instance<'_>) -> Option<DVec3> {
    point.value(words.coordinates).triple().map(DVec3::from)
}

fn placed(
    words: &Vocabulary<'_>,
    placement: Instance<'_>,
    form: impl FnOnce(DVec3) -> Option<Form>,
) -> Option<Locus> {
    let axis = placement.value(words.axis);
    let axis = if axis.is_unset() { DVec3::Z } else { direction(words, axis.instance()?)? };
    Some(Locus {
        origin: position(words, placement.value(words.location).instance()?)?,
        axis,
        form: form(axis)?,
    })
}

/// The curve in space of an edge: a seam or a trimmed curve stands for the one that it is made of.
fn curve_of<'p>(words: &Vocabulary<'p>, edge: Instance<'p>) -> Option<Instance<'p>> {
    let curve = edge.value(words.edge_geometry).instance()?;
    if curve.is(words.line) {
        return Some(curve);
    }
    let curve = curve.value(words.curve_3d).instance().unwrap_or(curve);
    Some(curve.value(words.basis_curve).instance().unwrap_or(curve))
}

fn curve(words: &Vocabulary<'_>, curve: Instance<'_>) -> Option<Locus> {
    if curve.is(words.line) {
        let along = curve.value(words.line_vector).instance()?.value(words.vector_direction).instance()?;
        let origin = position(words, curve.value(words.line_point).instance()?)?;
        return Some(Locus { origin, axis: direction(words, along)?, form: Form::Line });
    }
    let placement = curve.value(words.conic_position).instance()?;
    let size = |attribute: Option<AttributeId>| curve.value(attribute).number();
    placed(words, placement, |axis| {
        if curve.is(words.circle) {
            return Some(Form::Circle(size(words.circle_radius)?));
        }
        let given = placement.value(words.ref_direction);
        let default = if axis.x.abs() == 1.0 { DVec3::Y } else { DVec3::X };
        let x = if given.is_unset() { default } else { direction(words, given.instance()?)? };
        let x = x.reject_from_normalized(axis).try_normalize()?;
        Some(match curve {
            _ if curve.is(words.ellipse) => {
                Form::Ellipse(x, DVec2::new(size(words.semi_axis_1)?, size(words.semi_axis_2)?))
            }
            _ if curve.is(words.hyperbola) => {
                Form::Hyperbola(x, DVec2::new(size(words.real_semi_axis)?, size(words.imaginary_semi_axis)?))
            }
            _ if curve.is(words.parabola) => Form::Parabola(x, size(words.focal_distance)?),
            _ => return None,
        })
    })
}

fn surface(words: &Vocabulary<'_>, surface: Instance<'_>) -> Option<Locus> {
    let size = |attribute: Option<AttributeId>| surface.value(attribute).number();
    placed(words, surface.value(words.surface_position).instance()?, |_| {
        Some(match surface {
            _ if surface.is(words.plane) => Form::Plane,
            _ if surface.is(words.cylinder) => Form::Cylinder(size(words.cylinder_radius)?),
            _ if surface.is(words.cone) => Form::Cone(size(words.cone_radius)?, size(words.semi_angle)?),
            _ if surface.is(words.sphere) => Form::Sphere(size(words.sphere_radius)?),
            _ if surface.is(words.torus) => Form::Torus(size(words.major_radius)?, size(words.minor_radius)?),
            _ => return None,
        })
    })
}

/// Whether an edge that ends where it starts may be no more than a point.
pub(super) fn is_point_like(words: &Vocabulary<'_>, edge: Instance<'_>, gap: f64) -> bool {
    /// Of a spline, which a million edges may share.
    const POINTS_READ: usize = 8;
    let Some(geometry) = curve_of(words, edge) else { return true };
    if let Some(points) = geometry.value(words.control_points).instances() {
        let points: Vec<DVec3> =
            points.take(POINTS_READ).filter_map(|point| position(words, point?)).collect();
        return extent(&points) <= gap
            || edge.value(words.edge_start).instance() != edge.value(words.edge_end).instance();
    }
    match curve(words, geometry).map(|locus| locus.form) {
        Some(Form::Circle(radius)) => radius <= gap,
        Some(Form::Ellipse(_, axes)) => axes.max_element() <= gap,
        _ => true,
    }
}

/// The vertices that lie more than `limit` off the curve of an edge or the surface of a face.
pub(super) fn strays<'p>(
    words: &Vocabulary<'p>,
    shell: &Shell<'p>,
    points: &Points,
    limit: f64,
    radians: &[f64],
) -> Option<Stray<'p>> {
    let population = words.population;
    let mut found: HashMap<u32, (usize, Stray<'p>)> = HashMap::default();
    let mut measure = |locus: &Locus, geometry: Instance<'p>, place: usize, corner: usize| {
        let (position, row) = (points.at(corner), shell.corners[corner]);
        let distance = locus.distance(position, radians);
        if distance > limit && distance.is_finite() {
            let (vertex, noun, face) = (population.at(row), locus.form.noun(), shell.place(place));
            let stray = Stray { count: 0, vertex, position, geometry, noun, face, distance };
            let (misses, worst) = found.entry(row).or_insert((0, stray));
            *misses += 1;
            if distance > worst.distance {
                *worst = stray;
            }
        }
    };
    for face in &shell.faces {
        let Some(geometry) = face.instance.value(words.face_geometry).instance() else { continue };
        let Some(locus) = surface(words, geometry) else { continue };
        for place in face.loops.clone() {
            let one = &shell.loops[place];
            // Receivers make no use of the vertex of a vertex loop.
            if one.first_edge.is_some() || one.corners.len() > 1 {
                one.corners.clone().for_each(|corner| measure(&locus, geometry, place, corner as usize));
            }
        }
    }
    if !shell.edges.is_empty() {
        shell.for_each_side(|place, side| {
            // In a closed shell, one of an edge's two uses is forward.
            let Some(edge) = side.edge.filter(|edge| edge.is_forward || shell.claim != Claim::Closed) else {
                return;
            };
            let Some(geometry) = curve_of(words, population.at(edge.row)) else { return };
            let Some(locus) = curve(words, geometry) else { return };
            let [from, to] = side.corners;
            if shell.corners[from] != shell.corners[to] {
                measure(&locus, geometry, place, from);
            } else if matches!(locus.form, Form::Line) {
                // The tip of a cone, whose curve means nothing.
                return;
            }
            measure(&locus, geometry, place, to);
        });
    }
    let order =
        |(row, (misses, stray)): &(&u32, &(usize, Stray<'_>))| (*misses, stray.distance.to_bits(), !**row);
    found.iter().max_by_key(order).map(|(_, &(_, stray))| Stray { count: found.len(), ..stray })
}

/// The polygons without a surface of their own whose points lie more than `limit` off one plane.
pub(super) fn warps<'p>(
    words: &Vocabulary<'p>,
    shell: &Shell<'p>,
    points: &Points,
    limit: f64,
) -> Option<Warp<'p>> {
    let mut found = Vec::new();
    for face in shell.faces.iter().filter(|face| face.may_warp()) {
        if shell.loops[face.loops.clone()].iter().any(|one| one.first_edge.is_some()) {
            continue;
        }
        let distance = off_plane(&points.of_corner[face.corners.clone()], &points.positions, limit);
        if distance > limit && distance.is_finite() && face.instance.value(words.face_geometry).is_unset() {
            found.push((face, distance));
        }
    }
    let &(worst, distance) = found.iter().rev().max_by(|a, b| a.1.total_cmp(&b.1))?;
    let corners =
        |face: &Face<'_>| shell.corners[face.corners.clone()].iter().copied().collect::<HashSet<u32>>();
    let common = found.iter().fold(corners(worst), |common, (face, _)| &common & &corners(face));
    let point = common
        .iter()
        .next()
        .filter(|_| common.len() == 1 && !shell.is_mesh)
        .map(|&row| words.population.at(row));
    Some(Warp { count: found.len(), face: shell.place(worst.loops.start), distance, point })
}

/// The greatest distance from the plane through three points that lie far apart, or a lesser bound within `limit`.
fn off_plane(vertices: &[u32], positions: &[DVec3], limit: f64) -> f64 {
    let origin = positions[vertices[0] as usize];
    let offset = |vertex: &u32| positions[*vertex as usize] - origin;
    let height = |normal: DVec3| {
        vertices[1..]
            .iter()
            .map(|it| offset(it).dot(normal).abs())
            .fold(0.0, |most, it| if it > most { it } else { most })
            / normal.length()
    };
    // Any plane that holds them all will do, and that of the first three nearly always does.
    let quick = height(offset(&vertices[1]).cross(offset(&vertices[2])));
    if quick <= limit {
        return quick;
    }
    let longer = |a: DVec3, b: DVec3| if b.length_squared() > a.length_squared() { b } else { a };
    let farthest = vertices.iter().map(offset).fold(DVec3::ZERO, longer);
    height(vertices.iter().map(|it| offset(it).cross(farthest)).fold(DVec3::ZERO, longer))
}
