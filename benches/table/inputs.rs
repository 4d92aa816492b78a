//! The generated inputs. They stay under `target/` until their generator or their source changes.

use std::ffi::OsString;
use std::fs::{self, File};
use std::hash::{DefaultHasher, Hash, Hasher};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use crate::features::Feature;
use crate::hostile_inputs::{self, Hostile};
use crate::{Result, writers};

const EXPORTER_BYTES: u64 = 50_000_000;
const SMALL_FILES: usize = 5000;
const SMALL_FILE_BYTES: u64 = 50_000;

pub enum Workload {
    /// An assembly from the corpus, or without the corpus our project plan.
    Original,
    /// Its DATA section again and again, with new instance numbers.
    Repeated {
        megabytes: u64,
    },
    /// This file of the corpus, repeated likewise. It finds its schema among all editions, as do the next two.
    Exporter(&'static str),
    /// The real files of the corpus.
    Corpus,
    /// A small real AP242 file, for which loading the schema is most of the work.
    Ap242,
    Assignments,
    MimAssignments,
    Tessellated,
    SmallFiles,
    GzipBomb,
    Hostile(&'static Hostile),
    /// At this size. It is written anew for each run, which may change it.
    Feature(&'static Feature, u64),
}

pub struct Input {
    pub path: PathBuf,
    /// How the command finds the schema.
    pub options: Vec<OsString>,
    pub bytes: u64,
    /// How many were written, where every one must be read.
    pub instances: Option<u64>,
}

pub struct Inputs {
    pub corpus: Option<PathBuf>,
    pub folder: PathBuf,
    original: PathBuf,
}

impl Inputs {
    pub fn new(corpus: Option<PathBuf>) -> Result<Inputs> {
        let (name, original) = match &corpus {
            Some(corpus) => ("table-corpus", corpus.join("files/occt61-as1.stp")),
            None => ("table-plan", Path::new(env!("CARGO_MANIFEST_DIR")).join("testdata/plan-arm.stp")),
        };
        let mut hasher = DefaultHasher::new();
        fs::read(&original).map_err(|error| format!("{}: {error}", original.display()))?.hash(&mut hasher);
        let hostile = include_str!("../../crates/check/tests/suites/hostile_inputs.rs");
        [include_str!("inputs.rs"), include_str!("writers.rs"), hostile].hash(&mut hasher);
        let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join(name);
        let stamp = folder.join(format!("made-from-{:016x}", hasher.finish()));
        if folder.exists() && !stamp.exists() {
            fs::remove_dir_all(&folder)?;
        }
        fs::create_dir_all(&folder)?;
        fs::write(stamp, "")?;
        Ok(Inputs { corpus, folder, original })
    }

    /// `--schema` with a long form of the corpus; nothing without it.
    fn corpus_schema(&self, id: &str) -> Vec<OsString> {
        let option = |corpus: &PathBuf| ["--schema".into(), corpus.join(format!("schemas/{id}.exp")).into()];
        self.corpus.iter().flat_map(option).collect()
    }

    fn in_corpus(&self, path: &str) -> Result<PathBuf> {
        Ok(self.corpus.as_ref().ok_or("this row needs the corpus")?.join(path))
    }

    fn all_editions(&self) -> Result<Vec<OsString>> {
        let [schemas, more] = ["schemas", "more-schemas"].map(|folder| self.in_corpus(folder));
        Ok(vec!["--schema-dir".into(), schemas?.into(), "--schema-dir".into(), more?.into()])
    }

    fn own_schema(&self, name: &str, text: &str) -> Result<Vec<OsString>> {
        let path = self.folder.join(name);
        fs::write(&path, text)?;
        Ok(vec!["--schema".into(), path.into()])
    }

    /// The file of this name, which `write` makes unless it is there.
    fn file(&self, name: &str, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<PathBuf> {
        let (path, unfinished) = (self.folder.join(name), self.folder.join("unfinished"));
        if !path.exists() {
            let mut out = BufWriter::new(File::create(&unfinished)?);
            write(&mut out)?;
            // Writing back would otherwise compete with the timed runs.
            out.into_inner()?.sync_all()?;
            fs::rename(unfinished, &path)?;
        }
        Ok(path)
    }

    pub fn make(&self, workload: &Workload) -> Result<Input> {
        let original = writers::Template::new(&fs::read(&self.original)?)?;
        let (path, options, instances) = match workload {
            Workload::Original => {
                (self.original.clone(), self.corpus_schema("ap214e3"), Some(original.instances))
            }
            Workload::Repeated { megabytes } => {
                let copies = original.copies_in(megabytes * 1_000_000);
                let path =
                    self.file(&format!("repeated-{megabytes}.stp"), |out| original.write(out, copies))?;
                (path, self.corpus_schema("ap214e3"), Some(copies * original.instances))
            }
            Workload::Exporter(name) => {
                let template = writers::Template::new(&fs::read(self.in_corpus("files")?.join(name))?)?;
                let copies = template.copies_in(EXPORTER_BYTES);
                let path = self.file(name, |out| template.write(out, copies))?;
                (path, self.all_editions()?, Some(copies * template.instances))
            }
            Workload::Corpus => return self.real_files(),
            Workload::Ap242 => {
                (self.in_corpus("files/onshape-ap242e1.step")?, self.all_editions()?, Some(2636))
            }
            Workload::Assignments => {
                let path = self.file("assignments.stp", writers::assignments)?;
                (path, Vec::new(), Some(writers::ASSIGNMENTS_INSTANCES))
            }
            Workload::MimAssignments => {
                let path = self.file("mim-assignments.stp", writers::mim_assignments)?;
                (path, Vec::new(), Some(writers::MIM_ASSIGNMENTS_INSTANCES))
            }
            Workload::Tessellated => {
                let options = match self.corpus {
                    Some(_) => self.corpus_schema("ap242e1"),
                    None => self.own_schema("mesh.exp", writers::MESH_SCHEMA)?,
                };
                (self.file("tessellated.stp", writers::tessellated)?, options, Some(2 * writers::MESHES))
            }
            Workload::Feature(feature, size) => return self.feature(feature, *size),
            Workload::SmallFiles => return self.small_files(original.instances),
            Workload::GzipBomb => (self.file("bomb.stpz", writers::gzip_bomb)?, Vec::new(), None),
            Workload::Hostile(input) => {
                let path =
                    self.file(&format!("{}.stp", input.name), |out| (input.write)(out, input.full_size))?;
                (path, self.own_schema("hostile.exp", &hostile_inputs::schema())?, None)
            }
        };
        Ok(Input { bytes: path.metadata()?.len(), path, options, instances })
    }

    fn feature(&self, feature: &Feature, size: u64) -> Result<Input> {
        let folder = self.folder.join("feature");
        let path = folder.join("models");
        if folder.exists() {
            fs::remove_dir_all(&folder)?;
        }
        fs::create_dir_all(&path)?;
        let options =
            [(feature.write)(&folder, size)?, self.own_schema("hostile.exp", &hostile_inputs::schema())?]
                .concat();
        Ok(Input { bytes: bytes_in(&path)?, path, options, instances: None })
    }

    /// An archive counts with its packed size.
    fn real_files(&self) -> Result<Input> {
        let (wild, files) = (self.in_corpus("wild")?, self.in_corpus("files")?);
        let bytes = bytes_in(&wild)? + bytes_in(&files)?;
        let options = [vec![files.into()], self.all_editions()?].concat();
        Ok(Input { path: wild, options, bytes, instances: None })
    }

    /// Copies of the corpus's small and structurally sound files, or else of the plan.
    fn small_files(&self, plan_instances: u64) -> Result<Input> {
        let (sources, options) = match &self.corpus {
            Some(corpus) => {
                (small_sound_files(corpus)?, vec!["--schema-dir".into(), corpus.join("schemas").into()])
            }
            None => (vec![(self.original.clone(), plan_instances)], Vec::new()),
        };
        let path = self.folder.join("small-files");
        fs::create_dir_all(&path)?;
        let (mut bytes, mut instances) = (0, 0);
        for (number, (source, count)) in sources.iter().cycle().take(SMALL_FILES).enumerate() {
            let copy =
                self.file(&format!("small-files/{number:04}.stp"), |out| out.write_all(&fs::read(source)?))?;
            bytes += copy.metadata()?.len();
            instances += count;
        }
        Ok(Input { path, options, bytes, instances: Some(instances) })
    }
}

fn bytes_in(folder: &Path) -> io::Result<u64> {
    fs::read_dir(folder)?.map(|entry| Ok(entry?.metadata()?.len())).sum()
}

/// Each with its number of instances.
fn small_sound_files(corpus: &Path) -> Result<Vec<(PathBuf, u64)>> {
    let mut files = Vec::new();
    for line in fs::read_to_string(corpus.join("second-opinion.tsv"))?.lines().skip(1) {
        if let [name, _, instances] = line.trim_end().split('\t').collect::<Vec<_>>()[..] {
            let path = corpus.join("files").join(name);
            if path.metadata()?.len() <= SMALL_FILE_BYTES && !name.ends_with(".stpz") {
                files.push((path, instances.parse()?));
            }
        }
    }
    Ok(files)
}
