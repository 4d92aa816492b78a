//! The `.Z` files of Unix `compress`.
//!
//! It is LZW with codes of 9 to 16 bits. Unlike in GIF and TIFF, which the LZW crates serve, codes come
//! in groups of eight, and the rest of a group is padding once the width changes.

use std::io::{self, ErrorKind, Read};

const FIRST_WIDTH: u32 = 9;
const MAX_WIDTH: u32 = 16;
const CLEAR: u16 = 256;

pub struct Uncompress<R> {
    compressed: R,
    /// 0 until the header has been read.
    max_width: u32,
    has_clear_code: bool,
    width: u32,
    /// For each code, the code of all but its last byte, and that byte.
    table: Vec<(u16, u8)>,
    /// The last code, and the first byte that it stood for.
    previous: Option<(u16, u8)>,
    group: u128,
    bits_in_group: u32,
    /// Decoded and not yet read, the last byte first.
    pending: Vec<u8>,
}

impl<R: Read> Uncompress<R> {
    pub fn new(compressed: R) -> Uncompress<R> {
        Uncompress {
            compressed,
            max_width: 0,
            has_clear_code: false,
            width: FIRST_WIDTH,
            table: Vec::new(),
            previous: None,
            group: 0,
            bits_in_group: 0,
            pending: Vec::new(),
        }
    }

    fn read_header(&mut self) -> io::Result<()> {
        let mut header = [0; 3];
        self.compressed.read_exact(&mut header)?;
        let max_width = u32::from(header[2] & 0x1f);
        if !(FIRST_WIDTH..=MAX_WIDTH).contains(&max_width) {
            return Err(io::Error::new(ErrorKind::InvalidData, format!("its codes have {max_width} bits")));
        }
        (self.max_width, self.has_clear_code) = (max_width, header[2] & 0x80 != 0);
        self.clear();
        Ok(())
    }

    fn clear(&mut self) {
        self.table.resize(usize::from(CLEAR) + usize::from(self.has_clear_code), (0, 0));
        (self.width, self.bits_in_group, self.previous) = (FIRST_WIDTH, 0, None);
    }

    fn next_code(&mut self) -> io::Result<Option<u16>> {
        if self.table.len() >= 1 << self.width && self.width < self.max_width {
            (self.width, self.bits_in_group) = (self.width + 1, 0);
        }
        if self.bits_in_group < self.width {
            let mut bytes = [0; MAX_WIDTH as usize];
            let length = io::copy(&mut (&mut self.compressed).take(self.width.into()), &mut &mut bytes[..])?;
            (self.group, self.bits_in_group) = (u128::from_le_bytes(bytes), 8 * length as u32);
        }
        let Some(left) = self.bits_in_group.checked_sub(self.width) else { return Ok(None) };
        let code = self.group & ((1 << self.width) - 1);
        (self.group, self.bits_in_group) = (self.group >> self.width, left);
        Ok(Some(code as u16))
    }

    fn decode(&mut self, code: u16) -> io::Result<()> {
        if code == CLEAR && self.has_clear_code {
            self.clear();
            return Ok(());
        }
        let mut rest = match self.previous {
            _ if usize::from(code) < self.table.len() => code,
            // The code that is about to be defined: the previous text, and its first byte again.
            Some((previous, first)) if usize::from(code) == self.table.len() => {
                self.pending.push(first);
                previous
            }
            _ => {
                return Err(io::Error::new(ErrorKind::InvalidData, "it uses a code that it has not defined"));
            }
        };
        while rest >= CLEAR {
            let (start, last) = self.table[usize::from(rest)];
            self.pending.push(last);
            rest = start;
        }
        let first = rest as u8;
        self.pending.push(first);
        if let Some((previous, _)) = self.previous.replace((code, first))
            && self.table.len() < 1 << self.max_width
        {
            self.table.push((previous, first));
        }
        Ok(())
    }
}

impl<R: Read> Read for Uncompress<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.max_width == 0 {
            self.read_header()?;
        }
        for (filled, place) in buffer.iter_mut().enumerate() {
            *place = loop {
                if let Some(byte) = self.pending.pop() {
                    break byte;
                }
                let Some(code) = self.next_code()? else { return Ok(filled) };
                self.decode(code)?;
            };
        }
        Ok(buffer.len())
    }
}
