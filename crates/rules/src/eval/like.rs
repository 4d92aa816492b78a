//! The LIKE operator (12.2.5).

/// Whether all of `text` matches `pattern`. It tracks every place that the pattern can have
/// reached, so no pattern takes more than the product of the two lengths.
pub(super) fn matches(text: &str, pattern: &str) -> bool {
    // Published patterns are a name, or `*` and a name.
    let is_literal = |byte: u8| byte.is_ascii_alphanumeric() || b"_. ".contains(&byte);
    let literal = pattern.bytes().take_while(|&byte| is_literal(byte));
    let (start, pattern) = pattern.split_at(literal.count());
    let Some(text) = text.strip_prefix(start) else { return false };
    if let Some(end) = pattern.strip_prefix('*').filter(|end| end.bytes().all(is_literal)) {
        return text.ends_with(end);
    }
    let text: Vec<char> = text.chars().collect();
    let mut reached = vec![false; text.len() + 1];
    reached[0] = true;
    let mut pattern = pattern.chars();
    while let Some(mut symbol) = pattern.next() {
        let negated = symbol == '!';
        if negated {
            symbol = pattern.next().unwrap_or('!');
        }
        let literal = if symbol == '\\' { pattern.next().or(Some('\\')) } else { None };
        let mut next = vec![false; reached.len()];
        let mut open = false;
        for at in 0..reached.len() {
            open |= reached[at];
            match (symbol, text.get(at)) {
                ('*', _) => next[at] = open,
                ('&', character) => next[at] = open && character.is_none(),
                ('$', None | Some(' ')) => next[at] = std::mem::take(&mut open),
                ('$', _) | (_, None) => {}
                (_, Some(&character)) => {
                    next[at + 1] = reached[at] && fits(character, symbol, literal) != negated
                }
            }
        }
        reached = next;
    }
    reached[text.len()]
}

fn fits(character: char, symbol: char, literal: Option<char>) -> bool {
    match symbol {
        '@' => character.is_alphabetic(),
        '^' => character.is_uppercase(),
        '#' => character.is_ascii_digit(),
        '?' => true,
        _ => character == literal.unwrap_or(symbol),
    }
}
