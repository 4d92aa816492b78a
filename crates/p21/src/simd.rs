//! Byte classes of short windows as bit masks, in portable vector code.

use std::ops::Range;

use wide::{i8x16, u8x16};

#[inline(always)]
fn window(bytes: &[u8], at: usize) -> Option<[u8; 16]> {
    bytes.get(at..)?.first_chunk().copied()
}

/// The first of the `needles` at or after `at`. For the short distances inside a record this beats
/// `memchr`, which pays for a call and a set-up each time.
#[inline(always)]
pub(crate) fn find<const N: usize>(bytes: &[u8], mut at: usize, needles: [u8; N]) -> Option<usize> {
    while let Some(window) = window(bytes, at) {
        let window = u8x16::from_array(window);
        let mut hits = u8x16::splat(0);
        for needle in needles {
            hits |= window.simd_eq(u8x16::splat(needle));
        }
        let mask = hits.to_bitmask();
        if mask != 0 {
            return Some(at + mask.trailing_zeros() as usize);
        }
        at += 16;
    }
    Some(at + bytes.get(at..)?.iter().position(|byte| needles.contains(byte))?)
}

/// The first apostrophe, backslash, control character or non-ASCII byte at or after `at`.
#[inline(always)]
pub(crate) fn find_string_special(bytes: &[u8], mut at: usize) -> Option<usize> {
    while let Some(window) = window(bytes, at) {
        let window = u8x16::from_array(window).cast_signed();
        let hits = i8x16::splat(0x20).simd_gt(window)
            | window.simd_eq(i8x16::splat(0x27))
            | window.simd_eq(i8x16::splat(0x5c))
            | window.simd_eq(i8x16::splat(0x7f));
        let mask = hits.to_bitmask();
        if mask != 0 {
            return Some(at + mask.trailing_zeros() as usize);
        }
        at += 16;
    }
    let special = |byte: &u8| !(0x20..0x7f).contains(byte) || matches!(byte, b'\'' | b'\\');
    Some(at + bytes.get(at..)?.iter().position(special)?)
}

/// The first byte at or after `at` that is no capital, digit or underscore.
#[inline(always)]
pub(crate) fn keyword_end(bytes: &[u8], mut at: usize) -> usize {
    while let Some(window) = window(bytes, at) {
        let window = u8x16::from_array(window).cast_signed();
        let within = |low: u8, high: u8| {
            window.simd_gt(i8x16::splat(low as i8 - 1)) & i8x16::splat(high as i8 + 1).simd_gt(window)
        };
        let inside = within(b'A', b'Z') | within(b'0', b'9') | window.simd_eq(i8x16::splat(b'_' as i8));
        let others = !inside.to_bitmask() & 0xffff;
        if others != 0 {
            return at + others.trailing_zeros() as usize;
        }
        at += 16;
    }
    let rest = bytes.get(at..).unwrap_or_default();
    at + rest.iter().take_while(|byte| matches!(byte, b'A'..=b'Z' | b'0'..=b'9' | b'_')).count()
}

/// The LFs in `range`, and the CRs that no LF follows.
pub(crate) fn count_line_ends(bytes: &[u8], range: Range<usize>) -> usize {
    let with_next = &bytes[range.start..bytes.len().min(range.end + 1)];
    let ends_line = |byte: u8, next: u8| (byte == b'\n') | (byte == b'\r') & (next != b'\n');
    // Sums that fit into a byte let the compiler count a whole vector at a time.
    let count = |(part, next): (&[u8], &[u8])| {
        usize::from(part.iter().zip(next).map(|(&byte, &next)| u8::from(ends_line(byte, next))).sum::<u8>())
    };
    let next = with_next.get(1..).unwrap_or_default();
    let last = with_next.last().filter(|_| with_next.len() == range.len());
    with_next.chunks(224).zip(next.chunks(224)).map(count).sum::<usize>()
        + usize::from(last.is_some_and(|&last| ends_line(last, 0)))
}

/// What a text holds besides printable ASCII and blanks.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct Unusual {
    pub not_ascii: bool,
    /// A control octet that is no blank.
    pub control: bool,
}

impl Unusual {
    pub fn of(bytes: &[u8]) -> Unusual {
        let (windows, rest) = bytes.as_chunks::<16>();
        let mut last = [b' '; 16];
        last[..rest.len()].copy_from_slice(rest);
        // Blanks lie between the two ranges of control octets, so each range has its own minimum.
        let extremes = |[low, past_blanks, high]: [u8x16; 3], window: &[u8; 16]| {
            let window = u8x16::from_array(*window);
            [low.min(window), past_blanks.min(window - u8x16::splat(b'\r' + 1)), high.max(window)]
        };
        let start = extremes([u8::MAX, u8::MAX, 0].map(u8x16::splat), &last);
        let [low, past_blanks, high] = windows.iter().fold(start, extremes).map(u8x16::to_array);
        Unusual {
            not_ascii: !high.is_ascii(),
            control: (0..16).any(|at| low[at] < b'\t' || past_blanks[at] < b' ' - b'\r' - 1)
                || high.iter().any(|&byte| byte >= 0x7f) && bytes.contains(&0x7f),
        }
    }

    pub fn or(self, other: Unusual) -> Unusual {
        Unusual { not_ascii: self.not_ascii || other.not_ascii, control: self.control || other.control }
    }
}

/// A bit for each of the 32 bytes that is a digit.
#[inline(always)]
pub(crate) fn digit_mask(window: &[u8; 32]) -> u32 {
    let half = |half: &[u8; 16]| {
        let half = u8x16::from_array(*half).cast_signed();
        (half.simd_gt(i8x16::splat(0x2f)) & i8x16::splat(0x3a).simd_gt(half)).to_bitmask()
    };
    let (halves, _) = window.as_chunks::<16>();
    half(&halves[0]) | half(&halves[1]) << 16
}

/// The value of the digits at `at`, and where they end. `None` for no digit, or more than 19.
#[inline(always)]
pub(crate) fn decimal(bytes: &[u8], at: usize) -> Option<(u64, usize)> {
    const EACH: u64 = 0x0101_0101_0101_0101;
    let rest = bytes.get(at..)?;
    if let Some(word) = rest.first_chunk::<8>() {
        let word = u64::from_le_bytes(*word) ^ (0x30 * EACH);
        let others = (word.wrapping_add(0x76 * EACH) | word) & (0x80 * EACH);
        let count = others.trailing_zeros() / 8;
        if count == 0 {
            return None;
        }
        if count < 8 || !rest.get(8).is_some_and(u8::is_ascii_digit) {
            // Sum neighbouring digits, then pairs, then fours.
            let word = word << (64 - 8 * count);
            let word = (word.wrapping_mul(10 << 8 | 1) >> 8) & 0x00ff_00ff_00ff_00ff;
            let word = (word.wrapping_mul(100 << 16 | 1) >> 16) & 0x0000_ffff_0000_ffff;
            return Some((word.wrapping_mul(10_000 << 32 | 1) >> 32, at + count as usize));
        }
    }
    let count = rest.iter().take(20).take_while(|byte| byte.is_ascii_digit()).count();
    (1..20).contains(&count).then(|| {
        let value = rest[..count].iter().fold(0, |value, digit| value * 10 + u64::from(digit - b'0'));
        (value, at + count)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_unusual_byte_is_seen_at_every_place() {
        for (byte, at) in (0..=u8::MAX).flat_map(|byte| [0, 15, 16, 39].map(|at| (byte, at))) {
            let mut text = *b"#1=A('a long text',\r\n\t1.);#2=B('~',#1);\n";
            text[at] = byte;
            let expected = Unusual { not_ascii: !byte.is_ascii(), control: crate::lexer::is_control(byte) };
            assert_eq!(Unusual::of(&text), expected, "{byte} at {at}");
        }
    }

    #[test]
    fn a_line_end_counts_once_wherever_the_text_is_cut() {
        let text = "a\r\n\r\rb\n\n\r".repeat(60);
        let bytes = text.as_bytes();
        for cut in 0..=bytes.len() {
            assert_eq!(
                count_line_ends(bytes, 0..cut) + count_line_ends(bytes, cut..bytes.len()),
                360,
                "{cut}"
            );
        }
        assert_eq!(count_line_ends(&[b'\n'; 1000], 0..1000), 1000);
    }

    #[test]
    fn decimals_of_every_length_are_read() {
        let digits = "9081726354453627180";
        for length in 1..=digits.len() {
            for tail in ["", ",", ")\u{ff}/:      "] {
                let text = format!("#{}{tail}", &digits[..length]);
                let expected = (digits[..length].parse().unwrap(), length + 1);
                assert_eq!(decimal(text.as_bytes(), 1), Some(expected), "{text}");
            }
        }
        assert_eq!(decimal(b"#x          ", 1), None);
        assert_eq!(decimal(b"99999999999999999999", 0), None);
    }
}
