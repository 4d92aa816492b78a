//! The store, and questions about schemas.

use stepcheck_validator::*;

use crate::support::*;

#[test]
fn an_added_schema_is_listed_and_used() {
    let scratch = Scratch::new();
    let added = scratch.store().add([scratch.path("lib/shop.exp")]).unwrap();
    assert_eq!((added[0].id.as_str(), added[0].to_string().as_str()), ("shop", "added shop (5 entities)"));
    assert!(added[0].path.starts_with(scratch.store().folder()));

    let validator = Validator::builder().store(scratch.store()).build().unwrap();
    assert_eq!(validator.validate_bytes("a.stp", model(GOOD)).unwrap().status, Status::Valid);
    let list = validator.schemas().unwrap().schemas;
    let status = |id: &str| list.iter().find(|entry| entry.id == id).unwrap().status;
    assert_eq!([status("shop"), status("Schedule_arm")], [SchemaStatus::Added, SchemaStatus::BuiltIn]);
}

#[test]
fn an_installer_tells_each_step_and_names_what_it_could_not_get() {
    let scratch = Scratch::new();
    scratch.store().add([scratch.path("lib")]).unwrap();
    let files = vec![scratch.write("a.stp", model(GOOD))];
    let wanted =
        [Wanted::Named("Schedule_arm".into()), Wanted::NeededBy(files), Wanted::Named("ap214e3".into())];
    let mut installer = Installer::new(scratch.store());
    installer.mirror(scratch.path("lib").to_str().unwrap());

    let mut events = Vec::new();
    let error = installer.install(&wanted, |event| events.push(event.to_string())).unwrap_err();
    assert_eq!(events, ["Schedule_arm is built in", "SHOP has been added already"]);
    assert_eq!(error.kind(), ErrorKind::Install);
    assert!(error.to_string().starts_with("ap214e3 was not installed: "), "{error}");
    let unknown = installer.install(&[Wanted::Named("ap2144".into())], |_| {});
    assert_eq!(unknown.unwrap_err().kind(), ErrorKind::Schema);
}

#[test]
#[cfg(not(feature = "network"))]
fn without_the_network_a_url_is_refused() {
    let mut installer = Installer::new(Scratch::new().store());
    let error = installer.mirror("http://127.0.0.1:1").install(&[Wanted::All], |_| {}).unwrap_err();
    assert!(error.to_string().contains("without the `network` feature"), "{error}");
}

#[test]
fn an_explanation_is_text_and_json() {
    let scratch = Scratch::new();
    let answer = scratch.validator().explain("crate.items").unwrap();
    assert_eq!((answer.schema(), answer.is_allowed()), (Some("shop"), None));
    assert!(answer.to_string().starts_with("crate.items : LIST OF anything\n"), "{answer}");
    assert_eq!(serde_json::to_value(&answer).unwrap()["kind"], "attribute");
    assert_eq!(scratch.validator().explain("no_such_thing").unwrap_err().kind(), ErrorKind::UnknownSubject);
}

#[test]
fn a_redeclaration_narrows_what_explain_allows() {
    let scratch = Scratch::new();
    let validator = scratch.builder().schema("shop").build().unwrap();
    for (subject, target, allowed, reason) in [
        ("a.v", "ang", true, "ang is listed in amount."),
        ("b.v", "ang", false, "It is narrowed to pos, and ang is no kind of that."),
        ("b.v", "pos", true, "pos is listed in amount."),
        ("b.v", "amount", false, "Its values are of the type REAL."),
        ("c.v", "pos", true, "pos is listed in amount. Here it is narrowed to tiny."),
        ("crate.items", "amount", true, "amount is listed in anything."),
        ("rod.size", "ang", true, "Its values are of the type REAL."),
    ] {
        let answer = validator.explain_target(subject, target).unwrap();
        assert_eq!(answer.is_allowed(), Some(allowed), "{answer}");
        assert_eq!(serde_json::to_value(&answer).unwrap()["reason"], reason);
    }
    let report = validator.validate_bytes("a.stp", model("#1=B(ANG(1.));")).unwrap();
    assert_eq!(report.status, Status::Invalid);
}
