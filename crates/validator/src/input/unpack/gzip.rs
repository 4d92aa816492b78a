//! gzip as `gzip -d` reads it: several members in a row, and padding or other bytes after the last.

use std::cell::Cell;
use std::io::{self, BufRead, Read};

use flate2::bufread::GzDecoder;

pub struct Gunzip<'a, R> {
    member: Option<GzDecoder<R>>,
    has_trailing_bytes: &'a Cell<bool>,
}

impl<'a, R: BufRead> Gunzip<'a, R> {
    pub fn new(compressed: R, has_trailing_bytes: &'a Cell<bool>) -> Gunzip<'a, R> {
        Gunzip { member: Some(GzDecoder::new(compressed)), has_trailing_bytes }
    }
}

impl<R: BufRead> Read for Gunzip<'_, R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while let Some(member) = &mut self.member {
            let length = member.read(buffer)?;
            if length > 0 || buffer.is_empty() {
                return Ok(length);
            }
            let has_more = skip_padding(member.get_mut())?;
            let has_next = matches!(member.get_mut().fill_buf()?, [0x1f] | [0x1f, 0x8b, ..]);
            self.has_trailing_bytes.set(has_more && !has_next);
            let rest = self.member.take().filter(|_| has_next);
            self.member = rest.map(|member| GzDecoder::new(member.into_inner()));
        }
        Ok(0)
    }
}

/// Whether anything follows the padding.
pub fn skip_padding(reader: &mut impl BufRead) -> io::Result<bool> {
    loop {
        let ahead = reader.fill_buf()?;
        let padding = ahead.iter().take_while(|byte| **byte == 0 || byte.is_ascii_whitespace()).count();
        if padding == 0 {
            return Ok(!ahead.is_empty());
        }
        reader.consume(padding);
    }
}
