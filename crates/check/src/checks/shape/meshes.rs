//! Reads a mesh: IFC's triangulated and polygonal face sets, and STEP's tessellated solids.
//!
//! Each function gives `None` at a value that it cannot rely on, such as an index out of range.

use std::ops::Range;

use stepcheck_express::AttributeId;
use stepcheck_model::Instance;
use stepcheck_model::internal::Population;

use super::shell::{Claim, Shell, may_read};
use super::vocabulary::Vocabulary;

/// `None` also for a mesh of which there is nothing to ask.
pub(super) fn read<'p>(words: &Vocabulary<'p>, mesh: Instance<'p>) -> Option<Shell<'p>> {
    let Some(faces) = mesh.value(words.mesh_faces).instances() else {
        mesh.value(words.triangles_closed).boolean().filter(|&is_closed| is_closed)?;
        let mut shell = Shell::new(Claim::Closed, true, mesh.value(words.triangles).cells()?.len());
        return add_triangles(words, &mut shell, mesh).map(|()| shell);
    };
    if words.is_ifc {
        return polygons(words, mesh, faces);
    }
    // Where the exact solid is there too, the triangles are only its picture.
    if !mesh.value(words.exact_solid).is_unset() {
        return None;
    }
    let mut shell = Shell::new(Claim::Closed, true, faces.len());
    for face in faces {
        let face = face?;
        // The other items are edges and vertices.
        if !face.value(words.point_list).is_unset() {
            add_triangles(words, &mut shell, face)?;
        }
    }
    Some(shell)
}

/// The cells of a list of points, and of the list that indices go through first, if there is one.
struct PointList<'p> {
    population: &'p Population<'p>,
    points: Range<usize>,
    through: Range<usize>,
}

impl<'p> PointList<'p> {
    fn of(words: &Vocabulary<'p>, mesh: Instance<'p>, through: Option<AttributeId>) -> Option<PointList<'p>> {
        let points = mesh.value(words.point_list).instance()?.value(words.points).cells()?;
        let through = mesh.value(through);
        let through = if through.is_unset() { 0..0 } else { through.cells()? };
        Some(PointList { population: words.population, points, through })
    }

    /// The cell of the point that the index in `cell` means.
    #[inline(always)]
    fn corner(&self, mut cell: usize) -> Option<u32> {
        let member = |list: &Range<usize>, cell| {
            list.clone().nth(usize::try_from(self.population.index(cell)?).ok()?.checked_sub(1)?)
        };
        if !self.through.is_empty() {
            cell = member(&self.through, cell)?;
        }
        Some(member(&self.points, cell)? as u32)
    }

    #[inline]
    fn add_loop(&self, shell: &mut Shell<'p>, indices: impl IntoIterator<Item = usize>) -> Option<()> {
        for cell in indices {
            shell.corners.push(self.corner(cell)?);
        }
        shell.end_loop(None, false);
        Some(())
    }
}

fn polygons<'p>(
    words: &Vocabulary<'p>,
    mesh: Instance<'p>,
    faces: impl ExactSizeIterator<Item = Option<Instance<'p>>>,
) -> Option<Shell<'p>> {
    let (population, points) = (words.population, PointList::of(words, mesh, words.mesh_index)?);
    let is_closed = mesh.value(words.polygons_closed).boolean() == Some(true);
    let mut shell = Shell::new(if is_closed { Claim::Closed } else { Claim::Nothing }, true, faces.len());
    shell.faces.reserve(faces.len());
    for face in faces {
        let (face, first) = (face?, shell.corners.len());
        let mut add = |indices: Range<usize>| {
            let size = shell.corners.len() - first + indices.len();
            (!indices.is_empty() && may_read(population, size, &[(face, words.mesh_faces)])).then_some(())?;
            points.add_loop(&mut shell, indices)
        };
        add(face.value(words.outer_indices).cells()?)?;
        let holes = face.value(words.inner_indices);
        if !holes.is_unset() {
            holes.cells()?.try_for_each(|hole| add(population.members(hole)?))?;
        }
        shell.end_face(face, false);
    }
    Some(shell)
}

fn add_triangles<'p>(words: &Vocabulary<'p>, shell: &mut Shell<'p>, face: Instance<'p>) -> Option<()> {
    let (population, first) = (words.population, shell.corners.len());
    let may_add = |shell: &Shell<'_>, count: usize| {
        let size = shell.corners.len() - first + count;
        (words.is_ifc || may_read(population, size, &[(face, words.mesh_faces)])).then_some(())
    };
    if let Some(triangles) = face.value(words.triangles).cells() {
        let points = PointList::of(words, face, words.triangle_index)?;
        may_add(shell, triangles.len())?;
        for triangle in triangles {
            points.add_loop(shell, population.members(triangle).filter(|it| it.len() == 3)?)?;
        }
    } else {
        let points = PointList::of(words, face, words.mesh_index)?;
        for (lists, is_fan) in [(words.strips, false), (words.fans, true)] {
            for list in face.value(lists).cells()? {
                let Range { start, end } = population.members(list).filter(|it| it.len() >= 3)?;
                may_add(shell, end - start)?;
                for last in start + 2..end {
                    let triangle = match (is_fan, (last - start) % 2) {
                        (true, _) => [start, last - 1, last],
                        (false, 0) => [last - 2, last - 1, last],
                        (false, _) => [last - 1, last - 2, last],
                    };
                    points.add_loop(shell, triangle)?;
                }
            }
        }
    }
    shell.end_face(face, true);
    Some(())
}
