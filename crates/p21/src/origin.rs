//! From an offset in converted text back to one in the file's own bytes.

use std::sync::OnceLock;

/// Each question scans part of one, and a fix may ask millions.
const BLOCK: usize = 512;

/// How many bytes of the file each byte of the converted text stands for.
///
/// `aä` from UTF-16 is `61 C3 A4`: the `unit` is 2, and the `widths` are 2 and 0.
#[derive(Default)]
pub(crate) struct Origin {
    /// The bytes of a byte order mark that the text lacks.
    skipped: usize,
    /// The width of an ASCII character.
    unit: usize,
    /// One for each byte of the text that is not ASCII.
    widths: Vec<u8>,
    /// At the start of each block of the text: the file's offset, and the place in `widths`.
    blocks: OnceLock<Vec<(usize, usize)>>,
}

impl Origin {
    pub fn new(skipped: usize, unit: usize) -> Origin {
        Origin { skipped, unit, ..Origin::default() }
    }

    /// Notes text that is the same in the file.
    pub fn copied(&mut self, text: &[u8]) {
        self.widths.extend(std::iter::repeat_n(1, others_in(text)));
    }

    /// Notes text that `width` bytes of the file were decoded to.
    pub fn decoded(&mut self, text: &str, width: usize) {
        let ascii = text.bytes().filter(u8::is_ascii).count();
        let mut rest = width.saturating_sub(ascii * self.unit) as u8;
        self.widths.extend((ascii..text.len()).map(|_| std::mem::take(&mut rest)));
    }

    pub fn offset(&self, text: &[u8], offset: usize) -> usize {
        let blocks = self.blocks.get_or_init(|| {
            let mut at = (self.skipped, 0);
            let ends = text.chunks(BLOCK).map(|block| {
                at = self.advance(at, block);
                at
            });
            std::iter::once((self.skipped, 0)).chain(ends).collect()
        });
        let block = offset / BLOCK;
        self.advance(blocks[block], &text[block * BLOCK..offset]).0
    }

    fn advance(&self, (offset, place): (usize, usize), text: &[u8]) -> (usize, usize) {
        let others = others_in(text);
        let width: usize = self.widths[place..place + others].iter().copied().map(usize::from).sum();
        (offset + (text.len() - others) * self.unit + width, place + others)
    }
}

/// The bytes that are not ASCII. Nearly every stretch has none.
fn others_in(text: &[u8]) -> usize {
    if text.is_ascii() { 0 } else { text.iter().filter(|byte| !byte.is_ascii()).count() }
}
