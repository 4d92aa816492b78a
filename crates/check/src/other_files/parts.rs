//! Parts whose shape lies in another file, as the CAx Implementor Forum's practice writes them.
//!
//! A document may as well be a drawing or a specification that was never meant to travel along. It counts as
//! a part only if its product has neither a shape nor components in this file.

use std::ops::Range;
use std::rc::Rc;

use foldhash::{HashMap, HashSet};
use stepcheck_express::AttributeId;
use stepcheck_model::Instance;
use stepcheck_model::internal::Population;

use super::{Absence, Findings, Obstacle, OtherFiles, words};
use crate::Code;
use crate::checks::plan::{Field, title};
use crate::pending::{PendingFinding, Subject};
use crate::site::value_span;

const MODELS: [&str; 8] = ["stp", "step", "p21", "stpz", "stepz", "stpx", "210", "jt"];
const DRAWINGS_AND_TEXTS: [&str; 12] =
    ["pdf", "dwg", "dxf", "catdrawing", "drw", "slddrw", "tif", "tiff", "doc", "docx", "txt", "xlsx"];
/// No file system takes a longer path.
const LONGEST_PATH: usize = 4096;
const MOST_IDENTIFICATIONS: usize = 8;

const WITH_DOCUMENTS: &str = "product_definition_with_associated_documents";

/// A document that holds the shape of a product.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(super) struct Part {
    row: usize,
    entity: String,
    /// `#7 'wheel'`
    product: String,
    /// What a receiver may try. The first is the one to report.
    paths: Vec<String>,
    /// Where the first stands.
    span: Range<usize>,
}

pub(super) fn check(parts: &[Part], files: &dyn OtherFiles, findings: &mut Findings<'_>) {
    let mut reported = HashSet::default();
    for part in parts {
        let Some(mut absences) =
            part.paths.iter().map(|path| files.find(path).err()).collect::<Option<Vec<_>>>()
        else {
            continue;
        };
        // Exporters add the folder on their own machine. That is no reason to pass a part that is not here.
        let says_more = |absence: &Absence| {
            matches!(absence, Absence::OtherCase(_) | Absence::NotFollowed(Obstacle::Outside))
        };
        let place = absences.iter().position(says_more).unwrap_or(0);
        let path = &part.paths[place];
        match absences.swap_remove(place) {
            _ if !reported.insert(path) => {}
            Absence::NotFollowed(obstacle) => findings.not_followed(obstacle, path, &part.span),
            absence => {
                let subject =
                    Subject { row: Some(part.row), entity: Some(&part.entity), ..Subject::default() };
                findings.collector.add(PendingFinding::new(Code::MissingFile, subject), || {
                    let holds = format!("it holds the shape of {}", part.product);
                    words::missing(path, &absence).at(part.span.clone()).note(holds)
                });
            }
        }
    }
}

pub(super) fn of<'p>(population: &'p Population<'p>) -> Vec<Part> {
    let mut reader = Reader { population, texts: HashMap::default() };
    if ["document_file", WITH_DOCUMENTS].iter().all(|entity| reader.instances(entity).next().is_none()) {
        return Vec::new();
    }
    let mut documents: Vec<_> = reader.documents_of_empty_products().into_iter().collect();
    documents.sort_unstable_by_key(|(row, _)| *row);
    let has_shapes = reader.instances("shape_representation").next().is_some();
    let external = reader.external_definitions();
    let mut identifications = HashMap::<u32, Vec<Instance<'p>>>::default();
    for (assignment, item) in reader.links("applied_external_identification_assignment.items") {
        identifications.entry(item.row()).or_default().push(assignment);
    }
    let part = |(row, product): (u32, Instance<'p>)| {
        let mut paths =
            reader.paths(population.at(row), identifications.get(&row).map_or(&[], Vec::as_slice));
        let first = match paths.iter().position(|path| path.has_extension(&MODELS)) {
            Some(model) if has_shapes || external.contains(&row) => model,
            _ if !external.contains(&row)
                || paths.iter().any(|path| path.has_extension(&DRAWINGS_AND_TEXTS)) =>
            {
                return None;
            }
            _ => paths.iter().position(|path| !path.extension().is_empty())?,
        };
        paths[..=first].rotate_right(1);
        let Path { holder, attribute, .. } = paths[0];
        let slot = population.plan(holder.row())?.slot_of(attribute)?;
        Some(Part {
            row: row as usize,
            entity: population.typing.entity_name(row as usize).to_owned(),
            product: title(population, product),
            span: value_span(population.exchange.at(holder.row() as usize), slot, &[])?,
            paths: paths.iter().map(|path| path.text.to_string()).collect(),
        })
    };
    documents.into_iter().filter_map(part).collect()
}

/// A text that may be a path, and where it stands.
struct Path<'p> {
    text: Rc<str>,
    holder: Instance<'p>,
    attribute: AttributeId,
}

impl Path<'_> {
    fn extension(&self) -> &str {
        let last = self.text.rsplit_once('.').map_or("", |(_, last)| last);
        if last.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'_') { last } else { "" }
    }

    fn has_extension(&self, among: &[&str]) -> bool {
        among.iter().any(|extension| extension.eq_ignore_ascii_case(self.extension()))
    }
}

struct Reader<'p> {
    population: &'p Population<'p>,
    /// Very many instances may share one source or context.
    texts: HashMap<(u32, AttributeId), Option<Rc<str>>>,
}

impl<'p> Reader<'p> {
    fn instances(&self, entity: &'static str) -> impl Iterator<Item = Instance<'p>> + use<'p> {
        self.population.instances_of(self.population.entity(entity))
    }

    /// Each instance of an entity, with each instance in this attribute of it.
    fn links(&self, field: &'static str) -> impl Iterator<Item = (Instance<'p>, Instance<'p>)> + use<'p> {
        let population = self.population;
        Field::find(population, field).into_iter().flat_map(move |field| {
            let owners = population.instances_of(Some(field.entity));
            owners.flat_map(move |owner| field.targets(owner).map(move |target| (owner, target)))
        })
    }

    fn target(&self, owner: Instance<'p>, field: &'static str) -> Option<Instance<'p>> {
        owner.value(Field::find(self.population, field)?.attribute).instance()
    }

    /// `None` for one that is blank.
    fn text(&mut self, holder: Instance<'p>, field: &'static str) -> Option<Path<'p>> {
        let attribute = Field::find(self.population, field)?.attribute;
        let read = || {
            let text = holder.value(attribute).text()?;
            Some(text.trim()).filter(|text| (1..=LONGEST_PATH).contains(&text.len())).map(Rc::from)
        };
        let text = self.texts.entry((holder.row(), attribute)).or_insert_with(read).clone()?;
        Some(Path { text, holder, attribute })
    }

    /// In the order in which Open CASCADE tries them. The source may also be the folder of the id.
    fn paths(&mut self, document: Instance<'p>, identifications: &[Instance<'p>]) -> Vec<Path<'p>> {
        let mut paths = Vec::new();
        for &assignment in identifications.iter().take(MOST_IDENTIFICATIONS) {
            let id = self.text(assignment, "identification_assignment.assigned_id");
            let source = self.target(assignment, "external_identification_assignment.source");
            let source = source.and_then(|source| self.text(source, "external_source.source_id"));
            let joined = id.as_ref().zip(source.as_ref()).filter(|(_, it)| !it.has_extension(&MODELS));
            let joined = joined
                .map(|(id, source)| Path { text: format!("{}/{}", source.text, id.text).into(), ..*id });
            paths.extend([id, source.filter(|it| !it.extension().is_empty()), joined].into_iter().flatten());
        }
        paths.extend(["document.id", "document.name"].into_iter().filter_map(|it| self.text(document, it)));
        paths
    }

    /// The documents that stand for the shape of something.
    fn external_definitions(&mut self) -> HashSet<u32> {
        let properties = self.links("property_definition.definition");
        let document = self.population.entity("document");
        let is_external = |(property, owner): &(Instance<'p>, Instance<'p>)| {
            let mut name = || self.text(*property, "property_definition.name");
            owner.is(document) && name().is_some_and(|it| it.text.eq_ignore_ascii_case("external definition"))
        };
        properties.filter(is_external).map(|(_, document)| document.row()).collect()
    }

    /// Each with the definition of such a product.
    fn documents_of_empty_products(&mut self) -> HashMap<u32, Instance<'p>> {
        let (filled, definition) = (self.filled_products(), self.population.entity("product_definition"));
        let is_empty = |product: Instance<'p>| product.is(definition) && !filled.contains(&product.row());
        let mut documents = HashMap::default();
        for (reference, product) in self.links("applied_document_reference.items") {
            let document = self.target(reference, "document_reference.assigned_document");
            documents.extend(document.filter(|_| is_empty(product)).map(|it| (it.row(), product)));
        }
        // A managed document is a product of its own, whose definition lists the files.
        let mut managed = HashMap::default();
        for (equivalence, own) in self.links("document_product_equivalence.related_product") {
            let document = self.target(equivalence, "document_product_association.relating_document");
            managed.extend(document.and_then(|it| Some((own.row(), *documents.get(&it.row())?))));
        }
        for (holder, document) in self.links("product_definition_with_associated_documents.documentation_ids")
        {
            let version = self.target(holder, "product_definition.formation");
            let own =
                version.and_then(|version| self.target(version, "product_definition_formation.of_product"));
            let product =
                [Some(holder), version, own].into_iter().find_map(|it| managed.get(&it?.row()).copied());
            let product =
                product.or_else(|| (is_empty(holder) && !self.is_document(holder)).then_some(holder));
            documents.extend(product.map(|product| (document.row(), product)));
        }
        documents
    }

    fn is_document(&mut self, definition: Instance<'p>) -> bool {
        let context = self.target(definition, "product_definition.frame_of_reference");
        let name = context.and_then(|context| self.text(context, "application_context_element.name"));
        name.is_some_and(|name| name.text.to_ascii_lowercase().contains("document"))
    }

    /// The product definitions that have components, or a shape that is more than placements.
    fn filled_products(&self) -> HashSet<u32> {
        let [placement, placing, shape] =
            ["placement", "representation_relationship_with_transformation", "product_definition_shape"]
                .map(|name| self.population.entity(name));
        let items = self.links("shape_representation.items").filter(|(_, item)| !item.is(placement));
        let own: HashSet<u32> = items.map(|(representation, _)| representation.row()).collect();
        let mut shapes = own.clone();
        for (relationship, one) in self.links("representation_relationship.rep_1") {
            let Some(other) = self.target(relationship, "representation_relationship.rep_2") else {
                continue;
            };
            if !relationship.is(placing) && [one, other].iter().any(|it| own.contains(&it.row())) {
                shapes.extend([one.row(), other.row()]);
            }
        }
        let with_shape = self.links("shape_definition_representation.used_representation");
        let with_shape =
            with_shape.filter(|(_, used)| shapes.contains(&used.row())).filter_map(|(link, _)| {
                let property = self.target(link, "property_definition_representation.definition")?;
                self.target(Some(property).filter(|it| it.is(shape))?, "property_definition.definition")
            });
        let assemblies =
            self.links("product_definition_usage.relating_product_definition").map(|(_, whole)| whole);
        with_shape.chain(assemblies).map(|product| product.row()).collect()
    }
}
