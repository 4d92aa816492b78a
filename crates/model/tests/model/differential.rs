//! Wherever ruststep reads a file, we read the same values.
//!
//! It refuses a whole file for one `()` or `''`, so each instance is also given to it alone.

use std::path::{Path, PathBuf};

use stepcheck_express::{Schema, Source};
use stepcheck_model::Model;
use stepcheck_model::ruststep::ast::{EntityInstance, Parameter, Record};
use stepcheck_model::ruststep::parser::{exchange::entity_instance, parse};
use stepcheck_p21::Exchange;

/// What was compared.
#[derive(Debug, Default)]
struct Tally {
    whole_files: usize,
    instances: usize,
}

/// Undoes the escapes that ruststep leaves in a string, independently of our reader.
fn unescape(mut text: &str) -> Option<String> {
    let number = |digits: &str| u32::from_str_radix(digits, 16).ok();
    let mut decoded = String::new();
    while let Some((before, rest)) = text.split_once('\\') {
        decoded.push_str(before);
        text = if let Some(rest) = rest.strip_prefix('\\') {
            decoded.push('\\');
            rest
        } else if let Some(rest) = rest.strip_prefix("S\\") {
            decoded.push(char::from(rest.bytes().next()? | 0x80));
            rest.get(1..)?
        } else if let Some(rest) = rest.strip_prefix("X\\") {
            decoded.push(char::from_u32(number(rest.get(..2)?)?)?);
            &rest[2..]
        } else if let Some(rest) = rest.strip_prefix("PA\\") {
            rest
        } else {
            let (width, run) = rest
                .strip_prefix("X2\\")
                .map(|run| (4, run))
                .or(rest.strip_prefix("X4\\").map(|run| (8, run)))?;
            let (digits, rest) = run.split_once("\\X0\\")?;
            for at in (0..digits.len()).step_by(width) {
                decoded.push(char::from_u32(number(digits.get(at..at + width)?)?)?);
            }
            rest
        };
    }
    Some(decoded + text)
}

/// Mends ruststep's known misreadings: it keeps a string's escapes and line breaks, and drops the `!`
/// of a user-defined keyword. `None` if a string has an escape that is faulty, or rare.
fn mended(value: &Parameter) -> Option<Parameter> {
    Some(match value {
        Parameter::String(text) => Parameter::String(unescape(&text.replace(['\r', '\n'], ""))?),
        Parameter::List(members) => Parameter::List(members.iter().map(mended).collect::<Option<_>>()?),
        Parameter::Typed { keyword, parameter } => {
            Parameter::Typed { keyword: keyword.clone(), parameter: Box::new(mended(parameter)?) }
        }
        other => other.clone(),
    })
}

fn parts(instance: &EntityInstance) -> (u64, bool, &[Record]) {
    match instance {
        EntityInstance::Simple { id, record } => (*id, false, std::slice::from_ref(record)),
        EntityInstance::Complex { id, subsuper } => (*id, true, &subsuper.0),
    }
}

/// Whether the two could be compared.
fn assert_same(ours: &EntityInstance, theirs: &EntityInstance, path: &Path) -> bool {
    let ((name, complex, ours), (their_name, their_complex, theirs)) = (parts(ours), parts(theirs));
    let theirs = theirs.iter().map(|record| Some((record.name.as_str(), mended(&record.parameter)?)));
    let Some(theirs) = theirs.collect::<Option<Vec<_>>>() else { return false };
    let ours: Vec<_> =
        ours.iter().map(|it| (it.name.trim_start_matches('!'), it.parameter.clone())).collect();
    assert_eq!((name, complex, ours), (their_name, their_complex, theirs), "{}", path.display());
    true
}

fn compare(path: &Path, schema: &Schema, tally: &mut Tally) {
    let exchange = Exchange::read(std::fs::read(path).unwrap());
    // A file in another encoding is compared after our conversion, since ruststep takes only UTF-8.
    let Some(text) = str::from_utf8(exchange.text()).ok().filter(|_| exchange.is_step()) else { return };
    let model = Model::new(&exchange, schema);
    if let Ok(whole) = parse(text) {
        let theirs: Vec<u64> =
            whole.data.iter().flat_map(|section| &section.entities).map(|it| parts(it).0).collect();
        let ours: Vec<u64> = model.instances().map(|instance| instance.name()).collect();
        assert_eq!(ours, theirs, "{}", path.display());
        tally.whole_files += 1;
    }
    for (instance, raw) in model.instances().zip(exchange.instances()) {
        if let Ok((_, theirs)) = entity_instance(&text[raw.offset()..]) {
            let ours = instance.to_ast().unwrap_or_else(|error| panic!("{}: {error}", path.display()));
            tally.instances += usize::from(assert_same(&ours, &theirs, path));
        }
    }
}

fn compare_all(folders: impl IntoIterator<Item = PathBuf>) -> Tally {
    let schema = Schema::compile([Source::new("empty.exp", "SCHEMA empty; END_SCHEMA;")]).unwrap();
    let mut tally = Tally::default();
    for entry in folders.into_iter().flat_map(|folder| std::fs::read_dir(folder).unwrap()) {
        let path = entry.unwrap().path();
        if path.is_file() {
            compare(&path, &schema, &mut tally);
        }
    }
    println!("{tally:?}");
    tally
}

#[test]
fn we_read_our_own_files_as_ruststep_does() {
    let testdata = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../testdata");
    let tally = compare_all([testdata.join("cases"), testdata]);
    assert!(tally.whole_files >= 25 && tally.instances >= 60, "{tally:?}");
}

#[test]
#[ignore = "needs STEPCHECK_CORPUS"]
fn we_read_the_corpus_as_ruststep_does() {
    let corpus =
        PathBuf::from(std::env::var_os("STEPCHECK_CORPUS").expect("STEPCHECK_CORPUS must name the corpus"));
    let folders = ["files", "labelled/syntax", "labelled/attributes", "labelled/rules"];
    let tally = compare_all(folders.map(|folder| corpus.join(folder)));
    assert!(tally.whole_files >= 100 && tally.instances >= 400_000, "{tally:?}");
}
