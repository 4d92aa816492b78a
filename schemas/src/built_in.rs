//! The project management modules, as EXPRESS text that is compiled when first needed.

use std::sync::{Arc, OnceLock};

use stepcheck_express::{Library, Schema, Source};

/// The two levels at which each module exists.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Level {
    /// The application reference model, in the terms of project management.
    Arm,
    /// The module interpreted model, in the terms of the resources that all of STEP shares.
    Mim,
}

macro_rules! modules {
    ($folder:literal: $($name:literal)*) => {
        &[$((
            concat!("<built in>/", $folder, "/", $name, ".exp"),
            include_str!(concat!("../modules/", $folder, "/", $name, ".exp")),
        )),*]
    };
}

const ARM: &[(&str, &str)] = modules!("arm":
    "project_management_base" "schedule" "project_management_resource_information"
    "project_breakdown_draft" "project_breakdown" "work_structure" "organization_structure"
    "project_management");
const MIM: &[(&str, &str)] = modules!("mim":
    "project_management_base" "schedule" "project_management_resource_information"
    "project_breakdown" "work_structure" "organization_structure" "project_management");

impl Level {
    /// The text of this level's modules, one in each source.
    pub fn sources(self) -> impl Iterator<Item = Source> {
        let modules = match self {
            Level::Arm => ARM,
            Level::Mim => MIM,
        };
        modules.iter().map(|&(name, text)| Source::new(name, text))
    }

    /// This level's modules, parsed once for the process.
    pub fn library(self) -> &'static Library {
        static LIBRARIES: [OnceLock<Library>; 2] = [const { OnceLock::new() }; 2];
        LIBRARIES[self as usize]
            .get_or_init(|| Library::parse(self.sources()).expect("the built-in modules parse"))
    }
}

/// A built-in schema that a file may name.
#[derive(Debug)]
#[non_exhaustive]
pub struct BuiltIn {
    /// The name as declared.
    pub name: &'static str,
    /// The part of ISO 10303 that it restates.
    pub part: u32,
    /// Its level.
    pub level: Level,
    schema: OnceLock<Arc<Schema>>,
}

static ALL: [BuiltIn; 12] = [
    BuiltIn::new("Schedule_arm", 1437, Level::Arm),
    BuiltIn::new("Project_management_resource_information_arm", 1434, Level::Arm),
    BuiltIn::new("Project_breakdown_arm", 1436, Level::Arm),
    BuiltIn::new("Work_structure_arm", 1438, Level::Arm),
    BuiltIn::new("Organization_structure_arm", 1435, Level::Arm),
    BuiltIn::new("Project_management_arm", 1433, Level::Arm),
    BuiltIn::new("Schedule_mim", 1437, Level::Mim),
    BuiltIn::new("Project_management_resource_information_mim", 1434, Level::Mim),
    BuiltIn::new("Project_breakdown_mim", 1436, Level::Mim),
    BuiltIn::new("Work_structure_mim", 1438, Level::Mim),
    BuiltIn::new("Organization_structure_mim", 1435, Level::Mim),
    BuiltIn::new("Project_management_mim", 1433, Level::Mim),
];

impl BuiltIn {
    const fn new(name: &'static str, part: u32, level: Level) -> BuiltIn {
        BuiltIn { name, part, level, schema: OnceLock::new() }
    }

    /// All of them, each after those that it builds on.
    pub fn all() -> &'static [BuiltIn] {
        &ALL
    }

    /// The one that includes all others of its level.
    pub fn top(level: Level) -> &'static BuiltIn {
        ALL.iter().rfind(|built_in| built_in.level == level).expect("each level has schemas")
    }

    /// The one of this name, as [`same_schema`](crate::same_schema) compares them.
    pub fn find(name: &str) -> Option<&'static BuiltIn> {
        ALL.iter().find(|built_in| crate::same_schema(built_in.name, name))
    }

    /// The same module at the other level.
    #[doc(hidden)]
    pub fn other_level(&self) -> &'static BuiltIn {
        let is_twin = |other: &&BuiltIn| other.part == self.part && other.level != self.level;
        ALL.iter().find(is_twin).expect("each module has both levels")
    }

    /// The resolved schema, compiled once for the process.
    pub fn schema(&self) -> &Arc<Schema> {
        self.schema.get_or_init(|| {
            Arc::new(self.level.library().resolve(self.name).expect("the built-in modules resolve"))
        })
    }
}
