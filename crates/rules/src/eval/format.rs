//! The FORMAT function (15.9).

use super::Value;

/// No format is wider, so that a schema cannot ask for gigabytes of blanks.
const WIDEST: usize = 1000;

pub(super) fn format(number: &Value<'_>, pattern: &str) -> Option<String> {
    let value = number.as_real()?;
    match pattern {
        "" => symbolic(value, if matches!(number, Value::Integer(..)) { "7I" } else { "10E" }),
        _ if pattern.contains('#') => Some(picture(value, pattern)).filter(|_| pattern.len() <= WIDEST),
        _ => symbolic(value, pattern),
    }
}

/// `[sign]width[.decimals]type`, as in `+7I`, `8.2F` and `10.3E`.
fn symbolic(value: f64, pattern: &str) -> Option<String> {
    let (size, kind) = pattern
        .trim_start_matches(['+', '-'])
        .split_at_checked(pattern.trim_start_matches(['+', '-']).len().checked_sub(1)?)?;
    let number = |digits: &str| digits.parse::<usize>().ok().filter(|&number| number <= WIDEST);
    let (width, decimals) = match size.split_once('.') {
        Some((width, decimals)) => (number(width)?, Some(number(decimals)?)),
        None => (number(size)?, None),
    };
    let zeros = size.starts_with('0');
    let digits = match kind {
        "I" => format!("{:.0}", value.abs().round()),
        "F" => format!("{:.*}", decimals.unwrap_or(2), value.abs()),
        "E" => exponential(value.abs(), decimals.unwrap_or(width.saturating_sub(7).max(1)), zeros)?,
        _ => return None,
    };
    let sign = if value < 0.0 {
        "-"
    } else if pattern.starts_with('+') {
        "+"
    } else {
        ""
    };
    Some(match zeros && kind != "E" {
        true => format!("{sign}{digits:0>width$}", width = width.saturating_sub(sign.len())),
        false => format!("{:>width$}", format!("{sign}{digits}")),
    })
}

/// `1.23E+02`, or with `leading_zero` `0.12E+03`.
fn exponential(value: f64, decimals: usize, leading_zero: bool) -> Option<String> {
    let text = format!("{value:.*E}", decimals.saturating_sub(usize::from(leading_zero)));
    let (mantissa, exponent) = text.split_once('E')?;
    let exponent: i32 = exponent.parse().ok()?;
    Some(match leading_zero {
        true => format!("0.{}E{:+03}", mantissa.replace('.', ""), exponent + i32::from(value != 0.0)),
        false => format!("{mantissa}E{exponent:+03}"),
    })
}

/// A picture such as `###,###.##` or `(###)`.
fn picture(value: f64, pattern: &str) -> String {
    // Of two different separators the later is the point; a lone comma groups digits.
    let point = pattern
        .rfind(['.', ','])
        .filter(|&at| pattern.contains('.') && pattern.matches(&pattern[at..=at]).count() == 1);
    let (whole_pattern, fraction_pattern) = pattern.split_at(point.unwrap_or(pattern.len()));
    let text = format!("{:.*}", fraction_pattern.matches('#').count(), value.abs());
    let (whole, fraction) = text.split_once('.').unwrap_or((&text, ""));
    let negative = value < 0.0;
    let mark = |symbol: char| match symbol {
        '+' => {
            if negative {
                '-'
            } else {
                '+'
            }
        }
        '-' | '(' | ')' if !negative => ' ',
        _ => symbol,
    };
    let mut digits: Vec<char> = whole.chars().collect();
    if negative && !pattern.contains(['+', '-', '(']) {
        digits.insert(0, '-');
    }
    let mut places = whole_pattern.matches('#').count();
    let mut result = Vec::new();
    for symbol in whole_pattern.chars().rev() {
        match symbol {
            '#' => {
                result.push(digits.pop().unwrap_or(' '));
                places -= 1;
                // Digits for which the picture has no place are not lost.
                result.extend(digits.drain(..if places == 0 { digits.len() } else { 0 }).rev());
            }
            '.' | ',' if digits.last().is_none_or(|&digit| digit == '-') => {
                result.push(digits.pop().unwrap_or(' '))
            }
            _ => result.push(mark(symbol)),
        }
    }
    let mut fraction = fraction.chars();
    let rest = fraction_pattern
        .chars()
        .map(|symbol| if symbol == '#' { fraction.next().unwrap_or('0') } else { mark(symbol) });
    result.into_iter().rev().chain(rest).collect()
}
