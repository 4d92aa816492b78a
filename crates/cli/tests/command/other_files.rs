//! Parts and items that lie in other files.

use std::path::PathBuf;

use crate::support::*;

/// Just enough of STEP for an assembly.
pub const SCHEMA: &str = "SCHEMA cases;
    TYPE identifier = STRING; END_TYPE;
    TYPE source_item = SELECT (identifier); END_TYPE;
    TYPE described = SELECT (product_definition, document_file); END_TYPE;
    ENTITY application_context_element; name : STRING; END_ENTITY;
    ENTITY product_definition; name : STRING; frame_of_reference : OPTIONAL application_context_element; END_ENTITY;
    ENTITY product_definition_with_associated_documents SUBTYPE OF (product_definition);
      documentation_ids : SET OF document; END_ENTITY;
    ENTITY document; id, name : STRING; END_ENTITY;
    ENTITY document_file SUBTYPE OF (document); END_ENTITY;
    ENTITY document_reference; assigned_document : document; END_ENTITY;
    ENTITY applied_document_reference SUBTYPE OF (document_reference); items : SET OF product_definition; END_ENTITY;
    ENTITY document_product_association; relating_document : document; related_product : product_definition; END_ENTITY;
    ENTITY document_product_equivalence SUBTYPE OF (document_product_association); END_ENTITY;
    ENTITY external_source; source_id : source_item; END_ENTITY;
    ENTITY identification_assignment; assigned_id : STRING; END_ENTITY;
    ENTITY external_identification_assignment SUBTYPE OF (identification_assignment); source : external_source; END_ENTITY;
    ENTITY applied_external_identification_assignment SUBTYPE OF (external_identification_assignment);
      items : SET OF document_file; END_ENTITY;
    ENTITY property_definition; name : STRING; definition : described; END_ENTITY;
    ENTITY product_definition_shape SUBTYPE OF (property_definition); END_ENTITY;
    ENTITY representation_item; END_ENTITY;
    ENTITY placement SUBTYPE OF (representation_item); END_ENTITY;
    ENTITY shape_representation; items : SET OF representation_item; END_ENTITY;
    ENTITY property_definition_representation; definition : property_definition;
      used_representation : shape_representation; END_ENTITY;
    ENTITY shape_definition_representation SUBTYPE OF (property_definition_representation); END_ENTITY;
    END_SCHEMA;";

const WHEEL: &str = "#1=PRODUCT_DEFINITION('wheel',$);#2=PRODUCT_DEFINITION_SHAPE('',#1);#3=PLACEMENT();
#4=SHAPE_REPRESENTATION((#3));#5=SHAPE_DEFINITION_REPRESENTATION(#2,#4);\n";

pub fn assembly(path: &str) -> String {
    model(&format!("{WHEEL}#6=DOCUMENT_FILE('{path}','');#7=APPLIED_DOCUMENT_REFERENCE(#6,(#1));"))
}

fn project() -> Project {
    let project = Project::new();
    project.write("stepcheck.toml", "schema = 'cad.exp'").write("cad.exp", SCHEMA);
    project
}

pub fn part() -> String {
    model("#1=PRODUCT_DEFINITION('wheel',$);")
}

/// `code: message` for each finding of the run.
fn found(run: &Run) -> Vec<String> {
    let findings =
        run.reports().into_iter().flat_map(|report| report["findings"].as_array().unwrap().clone());
    findings
        .map(|it| format!("{}: {}", it["code"].as_str().unwrap(), it["message"].as_str().unwrap()))
        .collect()
}

fn missing(path: &str) -> [String; 1] {
    [format!("missing-file: the file '{path}' is missing")]
}

const NONE: [&str; 0] = [];

#[test]
fn a_missing_part_is_a_harmful_warning() {
    let project = project();
    project.write("cart.stp", assembly("wheel.stp")).write("wheel.step", part());
    let output = project.run("cart.stp").exits(0).stdout;
    project.run("cart.stp --profile usable").exits(1);
    project.run("cart.stp --profile usable --level structure").exits(0);
    project.write("Wheel.STP", part());
    insta::assert_snapshot!(output + &project.run("cart.stp --profile usable").exits(1).stdout);
    std::fs::remove_file(project.path("Wheel.STP")).unwrap();
    project.write("wheel.stp", part());
    assert_eq!(found(&project.json("cart.stp")), NONE);
}

#[test]
fn any_of_the_names_of_a_part_will_do() {
    let named = |id: &str, source: &str| {
        let more = format!(
            "#8=EXTERNAL_SOURCE(IDENTIFIER('{source}'));#9=APPLIED_EXTERNAL_IDENTIFICATION_ASSIGNMENT('{id}',#8,(#6));#7="
        );
        assembly("D-17").replace("#7=", &more)
    };
    let project = project();
    project.write("parts/wheel.stp", part()).write("axle.stpZ", gzip(part()));
    let check = |id, source| found(&project.write("cart.stp", named(id, source)).json("cart.stp"));
    for (id, source) in
        [("parts\\\\wheel.stp", " "), ("wheel.stp", "./parts"), ("W", "parts/wheel.stp"), ("axle.stp", "")]
    {
        assert_eq!(check(id, source), NONE, "{id} in {source}");
    }
    assert_eq!(check("wheel.stp", "C:\\\\Users\\\\me"), missing("wheel.stp"));
    assert_eq!(check("parts/wheel.stp/a.stp", ""), missing("parts/wheel.stp/a.stp"));
    assert!(check("wheel.stp", "Parts")[0].ends_with("another letter case, as 'parts/wheel.stp'"));
}

#[test]
fn only_what_holds_a_shape_is_looked_for() {
    let project = project();
    let check = |text: String| found(&project.write("cart.stp", text).json("cart.stp"));
    let external =
        |path| assembly(path).replace("#7=", "#8=PROPERTY_DEFINITION('external definition',#6);#7=");
    assert_eq!(check(external("wheel.CATPart")), missing("wheel.CATPart"));
    assert_eq!(check(assembly("wheel.CATPart")), NONE);
    assert_eq!(check(external("wheel.pdf")), NONE);
    assert_eq!(check(assembly("wheel.stp").replace("PLACEMENT", "REPRESENTATION_ITEM")), NONE);
    assert_eq!(check(assembly("wheel.stp").replace(WHEEL, "#1=PRODUCT_DEFINITION('wheel',$);")), NONE);

    let ap203 = WHEEL.replace("N('wheel',$)", "N_WITH_ASSOCIATED_DOCUMENTS('wheel',$,(#6))");
    assert_eq!(check(model(&(ap203 + "#6=DOCUMENT('','wheel.stp');"))), missing("wheel.stp"));
    let managed =
        "#6=DOCUMENT_FILE('wheel.stp','');#7=APPLICATION_CONTEXT_ELEMENT('digital document definition');
        #8=PRODUCT_DEFINITION_WITH_ASSOCIATED_DOCUMENTS('',#7,(#6));#9=DOCUMENT('','');
        #10=DOCUMENT_PRODUCT_EQUIVALENCE(#9,#8);";
    assert_eq!(check(model(&format!("{WHEEL}{managed}"))), NONE);
    let tied = format!("{WHEEL}{managed}#11=APPLIED_DOCUMENT_REFERENCE(#9,(#1));");
    assert_eq!(check(model(&tied)), missing("wheel.stp"));
}

#[test]
fn nothing_outside_the_checked_folder_or_repository_is_looked_at() {
    let project = project();
    project.write("bike/top/cart.stp", assembly("../parts/wheel.stp"));
    let is_outside = |arguments| found(&project.json(arguments))[0].contains("not followed: it leads out of");
    assert!(is_outside("bike/top/cart.stp") && is_outside("bike/top"));
    project.run("bike/top --profile usable").exits(0);
    project.run("bike/top --deny reference-not-followed").exits(1);
    assert_eq!(found(&project.json("bike")), missing("../parts/wheel.stp"));
    project.write("bike/.git/HEAD", "");
    assert_eq!(found(&project.json("bike/top/cart.stp")), missing("../parts/wheel.stp"));

    let wheel = project.write("wheel.stp", part()).path("wheel.stp").display().to_string().replace('\\', "/");
    for (path, reason) in
        [(&*wheel, "an absolute path"), ("https://example.invalid/wheel.stp", "the network")]
    {
        let findings = found(&project.write("cart.stp", assembly(path)).json("cart.stp"));
        assert!(matches!(&findings[..], [only] if only.contains(reason)), "{findings:?}");
    }
    let piped = found(&project.pipe("- --format json", assembly("wheel.stp")));
    assert!(piped[0].ends_with("was not read from a folder"), "{piped:?}");
}

#[cfg(unix)]
#[test]
fn a_link_is_followed_only_inside() {
    let project = project();
    project
        .write("wheel.stp", part())
        .write("bike/store/1", part())
        .write("bike/cart.stp", assembly("wheel.stp"));
    let check = |target| {
        _ = std::fs::remove_file(project.path("bike/wheel.stp"));
        std::os::unix::fs::symlink(target, project.path("bike/wheel.stp")).unwrap();
        found(&project.json("bike/cart.stp"))
    };
    assert_eq!(check("store/1"), NONE);
    assert_eq!(check("store/2"), missing("wheel.stp"));
    assert!(check("../wheel.stp")[0].contains("it leads out of"));
}

#[test]
fn a_member_finds_its_parts_in_its_archive() {
    let (project, part) = (project(), part());
    let check = |name: &str, bytes| found(&project.write(name, bytes).json(name));
    let (cart, native) = (assembly("../parts/wheel.stp"), assembly("wheel.jt"));
    let cart = ("top/cart.stp", cart.as_bytes());
    project.write("parts/wheel.stp", &part);
    for pack in [zip, tar, |members: &[(&str, &[u8])]| gzip(tar(&[("inner.zip", &zip(members))]))] {
        assert_eq!(check("a.zip", pack(&[cart, ("parts/wheel.stp", part.as_bytes())])), NONE);
        assert_eq!(
            check("a.zip", pack(&[cart, ("wheel.stp", part.as_bytes())])),
            missing("../parts/wheel.stp")
        );
        assert!(
            check("a.zip", pack(&[cart, ("Parts/wheel.stp", part.as_bytes())]))[0].contains("letter case")
        );
        assert!(check("a.zip", pack(&[("cart.stp", cart.1)]))[0].contains("it leads out of"));
        assert_eq!(check("a.zip", pack(&[("cart.stp", native.as_bytes()), ("wheel.jt", b"")])), NONE);
    }
    // What is cut off may have held the part.
    let whole = tar(&[cart, ("filler.txt", &[b' '; 2000]), ("parts/wheel.stp", part.as_bytes())]);
    assert!(check("a.tar", whole[..whole.len() / 2].to_vec())[0].ends_with("cannot be read"));

    let wrapped = || zip(&[("cart.stp", assembly("parts/wheel.stp").as_bytes())]);
    assert_eq!(check("cart.stpZ", wrapped()), NONE);
    assert_eq!(check("a.zip", zip(&[("cart.stpZ", &wrapped())])), missing("parts/wheel.stp"));
}

#[test]
fn a_resumed_run_looks_for_the_parts_again() {
    let project = project();
    project.write("cart.stp", assembly("wheel.stp")).write("wheel.stp", part());
    project.json("cart.stp --output first.json").exits(0);
    std::fs::remove_file(project.path("wheel.stp")).unwrap();
    assert_eq!(found(&project.json("cart.stp --resume first.json")), missing("wheel.stp"));
}

/// A plan of edition 3. `links` are its ANCHOR and REFERENCE sections.
fn plan(links: &str, data: &str) -> String {
    let text = model(data).replace("'2;1'", "'4;2'").replace("CASES", "PROJECT_MANAGEMENT_ARM_LF");
    text.replace("DATA;", &format!("{links}\nDATA;"))
}

fn approval_of(address: &str) -> String {
    let data = "#1=APPROVAL_STATUS('approved');#2=APPROVAL(#1,'',$,$);\n#3=APPROVAL_ASSIGNMENT(#2,(#9),$);";
    plan(&format!("REFERENCE;\n#9=<{address}>;\nENDSEC;"), data)
}

fn office() -> String {
    let links = "ANCHOR;<bridge>=#1;<rossi>=#2;<size>=3.;<lost>=#7;<moved>=#8;<loop>=<#loop>;<odd>=#3;ENDSEC;
        REFERENCE;#8=<old/people.stp#rossi>;ENDSEC;";
    plan(links, "#1=PROJECT('P','Bridge',$,(),$,$,$,$);#2=PERSON('Rossi',$,$,$,$);#3=GADGET();")
}

#[test]
fn a_reference_is_followed_to_its_item() {
    let (project, office) = (Project::new(), office());
    project.write("the office.stp", &office);
    for address in ["the%20office.stp#bridge", "the%20office.stp#1", "the%20office.stp"] {
        assert_eq!(found(&project.write("a.stp", approval_of(address)).json("a.stp")), NONE, "{address}");
    }
    let mut output = String::new();
    for anchor in ["rossi", "brigde", "size", "lost", "moved", "loop", "odd"] {
        let text = approval_of(&format!("the%20office.stp#{anchor}"));
        project.write("a.stp", &text);
        project.write("a.tar", tar(&[("a.stp", text.as_bytes()), ("the office.stp.gz", &gzip(&office))]));
        assert_eq!(found(&project.json("a.stp")), found(&project.json("a.tar --exclude *.gz")));
        project.run("a.stp --profile usable").exits(i32::from(anchor != "odd"));
        output += &project.run("a.stp --quiet").exits(0).stdout;
    }
    insta::assert_snapshot!(output);
}

#[test]
fn a_file_is_missing_once_however_many_references_it_has() {
    let project = Project::new();
    project.write("a.stp", approval_of("b.stp#x").replace("#9=<", "#8=<b.stp#y>;@7=<b.stp#z>;#9=<"));
    let run = project.json("a.stp");
    assert_eq!(found(&run), missing("b.stp"));
    assert_eq!(run.reports()[0]["findings"][0]["notes"][0], "the same goes for 2 other references");
    project.run("a.stp --write-baseline known.json").exits(0);
    assert_eq!(found(&project.json("a.stp --baseline known.json")), NONE);

    project.write("b.stp", "version https://git-lfs.github.com/spec/v1");
    assert!(found(&project.json("a.stp"))[0].ends_with("cannot be read"));
}

#[test]
fn a_reported_plan_is_unusable_without_its_item() {
    let project = Project::new();
    let mut command = project.command("--format json --profile usable");
    let run =
        Run::of(command.current_dir(testdata("reported/shape")).arg("item-in-missing-file.stp")).exits(1);
    assert_eq!(found(&run), missing("people-missing.stp"));
}

#[test]
#[ignore = "needs STEPCHECK_CORPUS"]
fn reported_models_are_unusable_without_their_parts() {
    for (name, gone) in
        [("missing-part-file.stp", "absent-part.stp"), ("missing-reference-target.ifc", "absent.ifc")]
    {
        let project = Project::new();
        let mut command = project.command("--format json --profile usable --schema-dir");
        let run = Run::of(command.arg(corpus().join("schemas")).arg(testdata("reported/shape").join(name)))
            .exits(1);
        assert_eq!(found(&run), missing(gone));
    }
}

fn corpus() -> PathBuf {
    std::env::var_os("STEPCHECK_CORPUS").expect("STEPCHECK_CORPUS is set").into()
}

/// Following each chain to its end from each file would take a million steps.
#[test]
fn long_and_cyclic_chains_of_files_come_to_an_end() {
    const FILES: usize = 1000;
    let link = |next: usize| {
        let links = format!("ANCHOR;<x>=#9;ENDSEC;REFERENCE;#9=<{next}.stp#x>;ENDSEC;DATA;");
        model("#1=MARKER(#9);").replace("'2;1'", "'4;2'").replace("DATA;", &links)
    };
    let names: Vec<String> = (0..FILES).map(|at| format!("{at}.stp")).collect();
    let project = Project::new();
    for (last, code) in [(FILES, "missing-file"), (0, "dangling-reference")] {
        let texts: Vec<String> = (1..FILES).chain([last]).map(link).collect();
        let members: Vec<_> =
            names.iter().zip(&texts).map(|(name, text)| (&**name, text.as_bytes())).collect();
        members.iter().for_each(|(name, text)| _ = project.write(&format!("chain/{name}"), text));
        project.write("chain.tar", tar(&members));
        let findings = found(&project.json("chain chain.tar"));
        assert_eq!(findings.iter().filter(|finding| finding.starts_with(code)).count(), 2 * FILES);
        assert_eq!(findings.len(), 2 * FILES);
    }
}

#[test]
#[ignore = "needs STEPCHECK_CORPUS"]
fn real_assemblies_are_whole_and_miss_each_part_that_is_removed() {
    let corpus = corpus();
    let mut removed = 0;
    for set in ["s1-c5-214", "s1-tu-203"] {
        let files = std::fs::read_dir(corpus.join("assemblies").join(set)).unwrap().map(Result::unwrap);
        let files: Vec<_> = files
            .map(|it| (it.file_name().into_string().unwrap(), std::fs::read(it.path()).unwrap()))
            .collect();
        let root = format!("{set}.stp");
        // All are checked in one run, in folders and in archives, so that the schemas are compiled once.
        let (project, mut expected) = (Project::new(), Vec::new());
        for (gone, _) in &files {
            let left = files.iter().filter(|(name, _)| name != gone || *name == root);
            // The parts themselves need only be there.
            let is_assembly = |bytes: &[u8]| String::from_utf8_lossy(bytes).contains("DOCUMENT_FILE");
            let left: Vec<_> =
                left.map(|(name, it)| (&**name, if is_assembly(it) { &it[..] } else { b"" })).collect();
            left.iter()
                .for_each(|(name, bytes)| _ = project.write(&format!("without {gone}.d/{name}"), bytes));
            project.write(&format!("without {gone}.zip"), zip(&left));
            if *gone != root {
                expected.extend([missing(gone), missing(gone)].concat());
                removed += 1;
            }
        }
        let run = Run::of(project.command(". --format json --schema-dir").arg(corpus.join("schemas")));
        let mut findings = found(&run);
        findings.retain(|it| it.starts_with("missing-file") || it.starts_with("reference-not-followed"));
        findings.sort();
        expected.sort();
        assert_eq!(findings, expected);
    }
    assert_eq!(removed, 20);
}
