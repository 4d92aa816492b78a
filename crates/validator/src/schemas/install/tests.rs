//! Installs that succeed. They need an edition of our own, since no published text is in the
//! repository; the failures are tested through the command.

#[path = "../../../../cli/tests/command/schemas/server.rs"]
mod server;

use std::ffi::OsString;

use stepcheck_express::Source;

use super::*;
use crate::schemas::download::sha256;
use crate::schemas::http::Site;
use server::{Server, answer};

const TEXT: &str = "SCHEMA toy;\nENTITY block; END_ENTITY;\nEND_SCHEMA;\n";

fn toy() -> Edition {
    let entry = format!(
        "id = 'toy1'\nfamily = 'toy'\ntitle = ''\nschema = 'TOY'\nrepository = 'us/toys'\ncommit = 'abc'\n\
         path = 'toy.exp'\nsha256 = '{}'\nbytes = {}\nlines = 3\nfingerprint = '{}'",
        sha256(TEXT.as_bytes()),
        TEXT.len(),
        Fingerprint::of(&Source::new("", TEXT)),
    );
    toml::from_str(&entry).unwrap()
}

struct Scratch {
    store: Store,
    folder: tempfile::TempDir,
}

impl Scratch {
    fn new() -> Scratch {
        let folder = tempfile::tempdir().unwrap();
        Scratch { store: Store::at(folder.path().join("schemas")), folder }
    }

    /// Whether the edition was fetched. Either way the store must then hold just it.
    fn install(&self, mirror: &str) -> bool {
        let timeout = Duration::from_secs(60);
        let origin = match Origin::new(Some(mirror), timeout).unwrap() {
            // Without the environment's proxy.
            Origin::Site(_) => Origin::Site(Site::new(Some(mirror), timeout, Default::default())),
            folder => folder,
        };
        let mut received = 0;
        let was_fetched =
            install(&PublishedFile::of_edition(&toy()), &origin, &self.store, &mut |bytes| received = bytes)
                .unwrap()
                .unwrap();
        assert_eq!(received == toy().bytes, was_fetched && matches!(origin, Origin::Site(_)));
        assert_eq!(
            std::fs::read_to_string(self.store.path_of(&PublishedFile::of_edition(&toy()))).unwrap(),
            TEXT
        );
        was_fetched
    }

    fn names(&self) -> Vec<OsString> {
        let mut names: Vec<_> =
            self.store.folder().read_dir().unwrap().map(|entry| entry.unwrap().file_name()).collect();
        names.sort();
        names
    }
}

#[test]
fn an_edition_is_fetched_once_and_again_when_damaged() {
    let (scratch, server) = (Scratch::new(), Server::start(|_| answer("200 OK", TEXT.as_bytes())));
    assert!(scratch.install(&server.url));
    assert!(!scratch.install(&server.url));
    assert_eq!(server.requests(), ["GET /toy1.exp"]);
    std::fs::write(scratch.store.path_of(&PublishedFile::of_edition(&toy())), &TEXT[..20]).unwrap();
    assert!(scratch.install(&server.url));
}

#[test]
fn a_mirror_may_redirect_or_have_the_layout_of_the_site() {
    let server = Server::start(|path| match path {
        "/raw/us/toys/abc/toy.exp" => answer("302 Found\r\nLocation: /moved", b""),
        "/moved" => answer("200 OK", TEXT.as_bytes()),
        _ => answer("404 Not Found", b""),
    });
    assert!(Scratch::new().install(&format!("{}/raw/", server.url)));
    assert_eq!(server.requests(), ["GET /raw/toy1.exp", "GET /raw/us/toys/abc/toy.exp", "GET /moved"]);
}

#[test]
fn a_folder_serves_as_a_mirror_though_git_changed_the_line_ends() {
    let scratch = Scratch::new();
    std::fs::write(scratch.folder.path().join("toy1.exp"), TEXT.replace('\n', "\r\n")).unwrap();
    assert!(scratch.install(scratch.folder.path().to_str().unwrap()));
}

#[test]
fn installs_at_the_same_time_leave_one_whole_file() {
    let (scratch, server) = (Scratch::new(), Server::start(|_| answer("200 OK", TEXT.as_bytes())));
    std::thread::scope(|scope| {
        for _ in 0..8 {
            scope.spawn(|| scratch.install(&server.url));
        }
    });
    assert_eq!(scratch.names(), ["toy1.exp", "version"]);
}
