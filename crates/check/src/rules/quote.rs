//! Quotes a schema's text in a message.

use stepcheck_express::Schema;
use stepcheck_express::ast::Span;

/// Schema text on one line, without its remarks, and cut in the middle if it is long.
pub(super) fn one_line(text: &str, longest: usize) -> String {
    let mut plain = String::with_capacity(text.len());
    for line in text.lines().flat_map(|line| line.split('\r')) {
        let remark = line
            .match_indices('-')
            .find(|&(at, _)| line[at..].starts_with("--") && line[..at].matches('\'').count() % 2 == 0);
        for word in line[..remark.map_or(line.len(), |(at, _)| at)].split_ascii_whitespace() {
            let is_joined = matches!(plain.as_bytes(), [] | [.., b'(' | b'[' | b'\\' | b'.'])
                || matches!(word.as_bytes(), [b')' | b']' | b'.' | b',', ..]);
            if !is_joined || plain.ends_with("0.") {
                plain.push(' ');
            }
            plain.push_str(word);
        }
    }
    cut(plain, longest)
}

pub(super) fn cut(plain: String, longest: usize) -> String {
    if plain.len() <= longest {
        return plain;
    }
    let characters: Vec<char> = plain.chars().collect();
    if characters.len() <= longest {
        return plain;
    }
    let (head, tail) = (&characters[..longest * 2 / 3], &characters[characters.len() - longest / 3..]);
    format!("{} … {}", String::from_iter(head), String::from_iter(tail))
}

/// Likewise, and without the schema's name before each type.
pub(super) fn shortened(schema: &Schema, span: Span, longest: usize) -> String {
    cut(unqualified(schema, &one_line(schema.ast().text(span), usize::MAX)), longest)
}

/// `'POINT'` for `'SCHEMA.POINT'` and for `'SCHEMA.' + 'POINT'`.
pub(super) fn unqualified(schema: &Schema, line: &str) -> String {
    let name = schema.name().to_ascii_uppercase();
    let (mut short, mut rest) = (String::with_capacity(line.len()), line);
    while let Some(at) = rest.find('\'') {
        let (before, after) = rest.split_at(at + 1);
        short.push_str(before);
        let bare = after.strip_prefix(&name).and_then(|after| after.strip_prefix('.'));
        rest = bare.map_or(after, |bare| bare.strip_prefix("' + '").unwrap_or(bare));
    }
    short + rest
}

#[cfg(test)]
mod tests {
    use stepcheck_express::Source;

    use super::*;

    #[test]
    fn the_name_of_the_schema_is_left_out_of_type_names() {
        let schema = Schema::compile([Source::new("s.exp", "SCHEMA demo; END_SCHEMA;")]).unwrap();
        assert_eq!(
            unqualified(&schema, "['DEMO.A', 'DEMO.' + 'B', 'DEMO.' + name, 'DEMOS.C', 'it''s', 'DEMO."),
            "['A', 'B', '' + name, 'DEMOS.C', 'it''s', '"
        );
    }
}
