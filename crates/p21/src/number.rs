//! Integers, reals and instance names (clauses 6.4.1, 6.4.2 and 6.4.4).

use crate::lexer::{Kind, joined};

fn digits(text: &[u8]) -> Option<&[u8]> {
    let count = text.iter().take_while(|byte| byte.is_ascii_digit()).count();
    (count > 0).then(|| &text[count..])
}

fn unsigned(text: &[u8]) -> &[u8] {
    match text {
        [b'+' | b'-', rest @ ..] => rest,
        _ => text,
    }
}

/// Whether a token that starts like a number is an integer, a real or neither.
pub(crate) fn classify(token: &[u8]) -> Kind {
    match digits(unsigned(&joined(token))) {
        Some([]) => Kind::Integer,
        Some([b'.', fraction @ ..]) => match digits(fraction).unwrap_or(fraction) {
            [] => Kind::Real,
            [b'E', exponent @ ..] if digits(unsigned(exponent)) == Some(&[]) => Kind::Real,
            _ => Kind::BadNumber,
        },
        _ => Kind::BadNumber,
    }
}

/// The value of an integer, of a real, or of a malformed one that can be mended.
pub fn real(token: &[u8]) -> f64 {
    // Most parts of directions are `0.`, `-1.E0` or, from SolidWorks, `1.000000000000000000`.
    if let [digit @ b'0'..=b'9', b'.', rest @ ..] = token.strip_prefix(b"-").unwrap_or(token)
        && adds_nothing(rest)
    {
        let size = f64::from(digit - b'0');
        return if token[0] == b'-' { -size } else { size };
    }
    let mended = || parse(token).or_else(|| mend(token)?.parse().ok());
    fast_float2::parse(token).ok().or_else(mended).unwrap_or(f64::NAN)
}

/// Whether the fraction and the exponent of a real are both zero, as in `000E+00`.
#[inline]
fn adds_nothing(mut text: &[u8]) -> bool {
    while let Some(rest) = text.strip_prefix(b"00000000").or_else(|| text.strip_prefix(b"0")) {
        text = rest;
    }
    matches!(text, [] | b"E0" | b"E+00" | b"E+000")
}

pub(crate) fn parse<T: std::str::FromStr>(token: &[u8]) -> Option<T> {
    let parse = |token: &[u8]| str::from_utf8(token).ok()?.parse().ok();
    parse(token).or_else(|| parse(&joined(token)))
}

/// The real that a malformed number was evidently meant to be.
pub(crate) fn mend(token: &[u8]) -> Option<String> {
    let text = String::from_utf8_lossy(&joined(token)).to_ascii_uppercase().replace('D', "E");
    let (mantissa, exponent) = match text.split_once('E') {
        Some((mantissa, exponent)) => (mantissa, format!("E{}", exponent.trim_end_matches('.'))),
        None => (text.as_str(), String::new()),
    };
    let (sign, mantissa) = mantissa.split_at(usize::from(mantissa.starts_with(['+', '-'])));
    let zero = if mantissa.starts_with('.') { "0" } else { "" };
    let point = if mantissa.contains('.') { "" } else { "." };
    let mended = format!("{sign}{zero}{mantissa}{point}{exponent}");
    (classify(mended.as_bytes()) == Kind::Real).then_some(mended)
}

/// The number in a token such as `#12`, `@12` or `#1,012`. One that is too large is `None`.
pub(crate) fn name(token: &[u8]) -> Option<u64> {
    let digits = token.strip_prefix(b"#").or_else(|| token.strip_prefix(b"@")).unwrap_or(token);
    parse(digits).or_else(|| parse(&digits.iter().copied().filter(u8::is_ascii_digit).collect::<Vec<_>>()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_real_of_mostly_zeros_keeps_its_value() {
        for start in ["0.", "-0.", "1.", "-7."] {
            for (zeros, end) in (0..20)
                .flat_map(|zeros| ["", "1", "E0", "E+00", "E+000", "E+001", "E01"].map(|end| (zeros, end)))
            {
                let token = format!("{start}{}{end}", "0".repeat(zeros));
                assert_eq!(
                    real(token.as_bytes()).to_bits(),
                    token.parse::<f64>().unwrap().to_bits(),
                    "{token}"
                );
            }
        }
    }
}
