//! Every install here names a mirror of the test's own.

use super::server::{Server, answer};
use super::{assert_holds, command, corpus, json, model_of, run};
use crate::support::{Project, Run, gzip};

/// What `schema install pdm12` says when it fails, having left the store alone.
#[track_caller]
fn failure(mirror: &str, options: &str) -> String {
    let project = Project::new();
    let run = run(&project, &format!("schema install pdm12 --mirror {mirror} {options}")).exits(2);
    assert!(!project.path("data").exists());
    run.stderr.replace(mirror, "MIRROR")
}

#[test]
fn each_failure_says_what_to_do_and_leaves_the_store_alone() {
    let serving = |bytes: Vec<u8>| Server::start(move |_| bytes.clone()).url;
    let cut = answer("200 OK", &[b' '; 5000])[..1000].to_vec();
    let messages = [
        failure(&serving(answer("404 Not Found", b"")), ""),
        failure(&serving(answer("503 Service Unavailable", b"")), ""),
        failure(&serving(answer("200 OK", b"<html>Log in</html>")), ""),
        failure(&serving(answer("200 OK", &vec![b' '; 1 << 20])), ""),
        failure(&serving(cut), ""),
        failure(&serving(answer("302 Found\r\nLocation: /again", b"")), ""),
        failure(&serving(Vec::new()), "--timeout 1"),
    ];
    insta::assert_snapshot!(messages.join("\n"));
}

#[test]
fn a_folder_without_the_file_says_where_it_is_published() {
    let mirror = tempfile::tempdir().unwrap();
    let path = mirror.path().to_str().unwrap();
    assert_holds(failure(path, ""), "MIRROR has no pdm12.exp");
    std::fs::write(mirror.path().join("pdm12.exp"), "SCHEMA pdm_schema; END_SCHEMA;").unwrap();
    assert_holds(failure(path, ""), "its SHA-256 is");
}

#[test]
fn the_proxy_of_the_environment_is_used_and_no_password_is_shown() {
    let [mirror, proxy] = [(); 2].map(|()| Server::start(|_| answer("404 Not Found", b"")));
    let mut command = command(&Project::new(), "schema install pdm12");
    command.current_dir(".").env("HTTP_PROXY", &proxy.url);
    let run =
        Run::of(command.env("STEPCHECK_MIRROR", mirror.url.replace("//", "//me:secret@"))).fails_with("404");
    assert!(!run.stderr.contains("secret"));
    assert_eq!(
        (mirror.requests().len(), &proxy.requests()[0]),
        (0, &mirror.url.replace("http://", "CONNECT "))
    );
}

/// The requests that the mirror and the proxy get, with these variables. `PROXY` is the latter's host and port.
fn requests_with(variables: &str) -> (Run, [Vec<String>; 2]) {
    let [mirror, proxy] = [(); 2].map(|()| Server::start(|_| answer("404 Not Found", b"")));
    let project = Project::new();
    let mut command = command(&project, &format!("schema install pdm12 --mirror {}", mirror.url));
    for (name, value) in variables.split(' ').filter_map(|it| it.split_once('=')) {
        command.env(name, value.replace("PROXY", &proxy.url["http://".len()..]));
    }
    (Run::of(&mut command).exits(2), [mirror.requests(), proxy.requests()])
}

#[test]
fn a_proxy_is_chosen_by_scheme_and_never_left_out_in_silence() {
    for (variables, expected) in [
        ("ALL_PROXY=socks5://PROXY HTTP_PROXY=http://PROXY", [false, true]),
        ("ALL_PROXY=socks5://PROXY HTTPS_PROXY=http://PROXY", [false, false]),
        ("ALL_PROXY=socks5://PROXY NO_PROXY=localhost,127.0.0.0/8", [true, false]),
        ("HTTPS_PROXY=http://PROXY", [true, false]),
        ("http_proxy= all_proxy=PROXY", [false, true]),
    ] {
        let (run, requests) = requests_with(variables);
        assert_eq!(requests.map(|it| !it.is_empty()), expected, "{variables}");
        // Windows knows a variable in any letter case.
        let said = run.stderr.replace("all_proxy", "ALL_PROXY");
        assert_eq!(said.contains("ALL_PROXY names a SOCKS5 proxy"), expected == [false; 2]);
    }
}

#[test]
fn percent_escapes_are_decoded_and_credentials_stay_with_their_host() {
    // `me:p@ss` in base 64.
    const CREDENTIALS: &str = " bWU6cEBzcw==";
    assert!(requests_with("HTTP_PROXY=http://me:p%40ss@PROXY").1[1][0].ends_with(CREDENTIALS));

    let other = Server::start(|_| answer("500 Error", b""));
    let away = format!("302 Found\r\nLocation: {}/there", other.url);
    let mirror = Server::start(move |path| {
        answer(if path.starts_with("/here") { &away } else { "302 Found\r\nLocation: ../here" }, b"")
    });
    failure(&format!("{}/a", mirror.url.replace("//", "//me:p%40ss@")), "");
    assert_eq!(
        mirror.requests()[..2],
        ["GET /a/pdm12.exp", "GET /here"].map(|it| it.to_owned() + CREDENTIALS)
    );
    assert_eq!(other.requests()[0], "GET /there");
}

#[test]
fn names_and_files_decide_what_is_fetched() {
    let project = Project::new();
    project.write("in/a.stp", model_of("'AUTOMOTIVE_DESIGN { 1 0 10303 214 1 1 1 1 }'", ""));
    project.write("in/b.stpz", gzip(model_of("'IFC4'", ""))).write("c.stp", model_of("'NOBODYS'", ""));
    project.write("near.ifc", model_of("'IFC2X3_FINAL'", ""));
    let fetched = |what: &str| {
        let server = Server::start(|_| answer("200 OK", b"something else"));
        run(&project, &format!("schema install --mirror {} {what}", server.url));
        server.requests().join(" ").replace("GET /", "").replace(".exp", "")
    };
    assert_eq!(fetched("AP203 ap203e1 ifc2x3"), "ap203e1 ap203e2 ifc2x3");
    assert_eq!(fetched("pdm_schema Schedule_arm"), "pdm12");
    assert_eq!(fetched("--for in"), "ap214e3 ap214e2 ap214e1 ifc4");
    assert_eq!(fetched("--for near.ifc"), "ifc2x3");
    assert_eq!(fetched("short-names"), "short-names-ap214.txt short-names-ap203.txt");
    assert_eq!(fetched("--all").split(' ').count(), 38);
    run(&project, "schema install --mirror in --for c.stp").fails_with("c.stp needs NOBODYS");
    run(&project, "schema install --mirror in ap2144").fails_with("did you mean ap214?");
}

#[test]
#[ignore = "needs STEPCHECK_CORPUS"]
fn one_command_sets_a_real_file_up() {
    let project = Project::new();
    project.write("a.stp", std::fs::read(corpus("files/occt61-as1.stp")).unwrap());
    let server =
        Server::start(|path| answer("200 OK", &std::fs::read(corpus(&format!("schemas{path}"))).unwrap()));
    let arguments = format!("schema install --mirror {} --for a.stp", server.url);
    std::thread::scope(|scope| {
        for _ in 0..2 {
            scope.spawn(|| run(&project, &arguments).exits(0));
        }
    });
    assert_holds(run(&project, &arguments).exits(0).stdout, "ap214e1 is installed already");
    let requests = server.requests().len();
    let report = json(&project, "a.stp --level structure");
    assert_eq!((&report["status"], &report["edition"]), (&"valid".into(), &"ap214e1".into()));
    assert_eq!(server.requests().len(), requests);

    Run::of(command(&project, "schema install --all --mirror").arg(corpus(""))).exits(0);
    let listing = json(&project, "schema list");
    assert_eq!(
        listing["schemas"].as_array().unwrap().iter().filter(|row| row["status"] == "installed").count(),
        36
    );
}
