use stepcheck_express::{Opening, Schema, Source};

const TEXT: &str = "-- Größe\nSCHEMA s; -- to the end of the line\nTYPE t = STRING;\n\
                    WHERE SELF <> 'ä\nb';\nEND_TYPE;\nEND_SCHEMA;\n";

/// The text as different editors save it.
fn saved(text: &str) -> Vec<Vec<u8>> {
    let mut files = Vec::new();
    for text in ["\n", "\r\n", "\r"].map(|end| text.replace('\n', end)) {
        for text in [format!("\u{feff}{text}"), text.clone()] {
            files.push(text.encode_utf16().flat_map(u16::to_le_bytes).collect());
            files.push(text.encode_utf16().flat_map(u16::to_be_bytes).collect());
            files.push(text.into_bytes());
        }
        files.push(encoding_rs::WINDOWS_1252.encode(&format!("{text}\u{1a}")).0.into_owned());
    }
    files
}

#[test]
fn any_encoding_and_line_end_gives_the_same_schema() {
    for bytes in saved(TEXT) {
        let schema = Schema::compile([Source::new("s.exp", bytes)]).unwrap();
        let rule = &schema[schema.find_type("t").unwrap()].where_rules[0];
        let mut operands = Vec::new();
        schema.ast()[rule.condition].kind.for_each_child(|operand| operands.push(schema.ast()[operand].span));
        assert_eq!(schema.ast().string(operands[1]), "ä\nb");
    }
}

#[test]
fn and_the_same_position_of_an_error() {
    for bytes in saved(&TEXT.replace("b';", "bö' ];")) {
        let error = Schema::compile([Source::new("s.exp", bytes)]).unwrap_err();
        assert_eq!(error.position.unwrap().to_string(), "s.exp:5:5");
    }
}

#[test]
fn the_start_of_a_file_never_gives_a_wrong_opening() {
    let text = "(* SCHEMA no; *) -- SCHEMA neither;\n{ iso 11 } schema Long_name;";
    for length in 0..=text.len() {
        let expected = if length == text.len() { Opening::Schema("Long_name") } else { Opening::Undecided };
        assert_eq!(Source::new("", &text[..length]).opening(), expected, "{}", &text[..length]);
    }
    assert_eq!(Source::new("", "ISO-10303-21;").opening(), Opening::NotExpress);
}
