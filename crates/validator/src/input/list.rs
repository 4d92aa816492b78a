//! `--files-from`: a list of paths, read as it is needed.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read};
use std::path::{Path, PathBuf};

use encoding_rs_io::DecodeReaderBytesBuilder;

use super::code_page::CodePage;

/// Longer than a path on any platform. It stops a file that is no list from filling the memory.
const MAX_PATH_BYTES: u64 = 128 << 10;

pub struct List {
    reader: BufReader<Box<dyn Read + Send>>,
    separator: u8,
}

impl List {
    pub fn open(path: &Path) -> io::Result<List> {
        let source: Box<dyn Read + Send> =
            if super::is_stdin(path) { Box::new(io::stdin()) } else { Box::new(File::open(path)?) };
        // PowerShell's `>` writes UTF-16. Without a byte order mark the bytes pass as they are.
        let mut decoder = DecodeReaderBytesBuilder::new().utf8_passthru(true).strip_bom(true).build(source);
        let mut start = Vec::new();
        (&mut decoder).take(MAX_PATH_BYTES).read_to_end(&mut start)?;
        let separator = [b'\0', b'\n', b'\r'].into_iter().find(|byte| start.contains(byte));
        Ok(List {
            reader: BufReader::new(Box::new(io::Cursor::new(start).chain(decoder))),
            separator: separator.unwrap_or(b'\n'),
        })
    }

    pub fn next_path(&mut self) -> io::Result<Option<PathBuf>> {
        let mut line = Vec::new();
        loop {
            line.clear();
            if (&mut self.reader).take(MAX_PATH_BYTES).read_until(self.separator, &mut line)? == 0 {
                return Ok(None);
            }
            let exact = line.strip_suffix(&[self.separator]).unwrap_or(&line);
            let trimmed = exact.trim_ascii();
            // Blanks and a carriage return around a name are dropped, unless the file really has them.
            let is_exact = exact.len() == trimmed.len() || path_of(exact).exists();
            match if is_exact { exact } else { trimmed } {
                b"" => {}
                b"-" => return Ok(Some(Path::new(".").join("-"))),
                name => return Ok(Some(path_of(name))),
            }
        }
    }
}

/// A name that is not UTF-8 is read in whichever code page gives a file that is there.
fn path_of(bytes: &[u8]) -> PathBuf {
    let literal = literal_path(bytes);
    if str::from_utf8(bytes).is_ok() || literal.exists() {
        return literal;
    }
    let guess = CodePage::guess_for_zip(&[bytes, b" "].concat());
    let read = |code_page: CodePage| PathBuf::from(code_page.decode(bytes));
    let mut readings = std::iter::once(guess).chain(CodePage::common()).map(read);
    readings.find(|path| path.exists()).unwrap_or_else(|| read(guess))
}

#[cfg(unix)]
fn literal_path(bytes: &[u8]) -> PathBuf {
    <std::ffi::OsStr as std::os::unix::ffi::OsStrExt>::from_bytes(bytes).into()
}

#[cfg(not(unix))]
fn literal_path(bytes: &[u8]) -> PathBuf {
    String::from_utf8_lossy(bytes).into_owned().into()
}
