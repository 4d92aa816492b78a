//! The reader, through its public interface.

mod causes;
mod edits;
mod encodings;
mod faults;
mod sections;
mod values;

use std::fmt::Write;

use stepcheck_p21::Exchange;

const HEADER: &str = "ISO-10303-21;\nHEADER;\nFILE_DESCRIPTION((''),'2;1');\n\
    FILE_NAME('','2026-01-01T00:00:00',(''),(''),'','','');\nFILE_SCHEMA(('DEMO'));\nENDSEC;\n";

/// A file whose DATA section starts on line 8.
fn file(data: &str) -> String {
    format!("{HEADER}DATA;\n{data}\nENDSEC;\nEND-ISO-10303-21;\n")
}

/// The faults of a file, a line each. They must be the same wherever the scan is split.
fn faults(bytes: impl AsRef<[u8]>) -> Vec<String> {
    let describe = |exchange: Exchange| -> (Vec<String>, Vec<u64>) {
        let lines = exchange.faults().into_iter().map(|fault| {
            let place = fault.span.map(|span| exchange.position(span.start));
            let place = place.map(|at| format!("{}:{} ", at.line, at.column)).unwrap_or_default();
            let instance = fault.instance.map(|name| format!("@{name}")).unwrap_or_default();
            let help = fault.help.map(|help| format!(" | {help}")).unwrap_or_default();
            format!("{place}{:?}{instance}: {}{help}", fault.kind, fault.message)
        });
        (lines.collect(), exchange.instances().map(|instance| instance.name()).collect())
    };
    let whole = describe(Exchange::read(bytes.as_ref()));
    for size in [7, 23, 64].into_iter().filter(|_| bytes.as_ref().len() < 10_000) {
        assert_eq!(whole, describe(Exchange::read_in_pieces(bytes.as_ref(), size)), "pieces of {size}");
    }
    whole.0
}

/// Each title with the one fault of its file.
fn listing(files: impl IntoIterator<Item = (String, String)>) -> String {
    let mut listing = String::new();
    for (title, text) in files {
        let faults = faults(text);
        assert_eq!(faults.len(), 1, "{title}: {faults:#?}");
        writeln!(listing, "{}\n    {}", title.escape_debug().to_string().replace("\\'", "'"), faults[0])
            .unwrap();
    }
    listing
}

fn reported(name: &str) -> Vec<u8> {
    std::fs::read(format!("{}/../../testdata/reported/{name}", env!("CARGO_MANIFEST_DIR"))).unwrap()
}
