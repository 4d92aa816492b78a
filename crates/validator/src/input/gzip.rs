//! gzip as `gzip -d` reads it: several members in a row, and padding after the last.

use std::io::{self, BufRead, Read};

use flate2::bufread::GzDecoder;

pub struct Gunzip<R>(Option<GzDecoder<R>>);

impl<R: BufRead> Gunzip<R> {
    pub fn new(compressed: R) -> Gunzip<R> {
        Gunzip(Some(GzDecoder::new(compressed)))
    }
}

impl<R: BufRead> Read for Gunzip<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while let Some(member) = &mut self.0 {
            let length = member.read(buffer)?;
            if length > 0 || buffer.is_empty() {
                return Ok(length);
            }
            let has_next = skip_padding(member.get_mut())?;
            let rest = self.0.take().filter(|_| has_next);
            self.0 = rest.map(|member| GzDecoder::new(member.into_inner()));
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
