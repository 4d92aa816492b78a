//! The edits that mend faults, applied to the bytes of the file.

use std::ops::Range;

use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::{Config, RngSeed};
use stepcheck_p21::{Exchange, SavedAs};

use crate::{faults, file};

/// The file after the edits of all faults that do not overlap, or `None` if there are none.
fn mend_once(bytes: &[u8]) -> Option<Vec<u8>> {
    let exchange = Exchange::read(bytes);
    if exchange.saved_as() == SavedAs::Wide {
        return Some(exchange.text().to_vec());
    }
    let mut taken: Vec<(Range<usize>, String)> = Vec::new();
    for fault in exchange.faults() {
        assert!(fault.edits.is_sorted_by(|a, b| a.0.end <= b.0.start), "{fault:?}");
        let overlaps =
            |span: &Range<usize>| taken.iter().any(|(it, _)| it.start < span.end && span.start < it.end);
        if !fault.edits.iter().any(|(span, _)| overlaps(span)) {
            taken.extend(fault.edits);
        }
    }
    taken.sort_by_key(|(span, _)| span.start);
    let mut mended = bytes.to_vec();
    for (span, text) in taken.iter().rev() {
        let original = |offset| exchange.original_offset(offset) as usize;
        mended.splice(original(span.start)..original(span.end), text.bytes());
    }
    (!taken.is_empty()).then_some(mended)
}

fn mend_in_rounds(bytes: &[u8]) -> Vec<u8> {
    let mut rounds = std::iter::successors(Some(bytes.to_vec()), |bytes| mend_once(bytes));
    let last = rounds.by_ref().take(6).last().unwrap();
    assert_eq!(rounds.next(), None);
    last
}

fn mend(bytes: impl AsRef<[u8]>) -> String {
    String::from_utf8_lossy(&mend_in_rounds(bytes.as_ref())).into_owned()
}

#[test]
fn only_the_faulty_bytes_change() {
    for (wrong, right) in [
        ("A(1E5, .5,-1.e-3,1.D3,2E-05.)", "A(1.E5, 0.5,-1.E-3,1.E3,2.E-05)"),
        ("A(3,1E-05)", "A(3,1.E-05)"),
        ("A(1\r\nE5)", "A(1.E5\r\n)"),
        ("a(.t.,'b',Len(1))", "A(.T.,'b',LEN(1))"),
        ("(C(1) /* c */ A('x')\nB())", "(A('x') /* c */ B()\nC(1))"),
        (r"A('C:\new\a.stp','\X\e4\X2\00e4\X0\')", r"A('C:\\new\\a.stp','\X\E4\X2\00E4\X0\')"),
        (r"A('C:\a\X2\00E4\X0\')", r"A('C:\\a\X2\00E4\X0\')"),
        ("A('größe\t','😀')", r"A('gr\X2\00F600DF\X0\e\X\09','\X4\0001F600\X0\')"),
        (r"A('C:\ä')", r"A('C:\\\X2\00E4\X0\')"),
    ] {
        assert_eq!(mend(file(&format!("#1={wrong};"))), file(&format!("#1={right};")));
    }
}

#[test]
fn the_frame_is_mended() {
    let clean = file("#1=A();");
    let description = "FILE_DESCRIPTION((''),'2;1');\n";
    for wrong in [
        format!("\u{feff}\u{feff}{clean}"),
        clean.replace("('')", "$"),
        clean.replace("('')", "()"),
        clean.replace("('')", "($)"),
        clean.replace("('')", "''").replace("('DEMO')", "'DEMO'"),
        clean.replace(",''", ",$"),
        clean.replace(",''", ",()"),
        clean.replace("ENDSEC", "EndSec").replace("DATA", "data").replace("ISO", "iso"),
        clean.replace(description, "").replacen("ENDSEC", &format!("{description}ENDSEC"), 1),
    ] {
        assert_eq!(mend_once(wrong.as_bytes()), Some(clean.clone().into_bytes()), "{wrong}");
    }
}

#[test]
fn what_has_two_readings_is_left_alone() {
    let values = [
        "(1,5E-3)",
        "(0.,-1,5e3)",
        "-.",
        "1.2.3",
        "#9",
        r"'\\server\share'",
        r"'C:\a\S\b'",
        r"'W\xc3\xa4nd'",
        r"'\u00e4'",
        r"'\x2\00E4\x0\'",
        r"'one\ntwo'",
        r"'\X2\00E4'",
        r"'\X2\D800\X0\'",
        r"'ä','\\a\ä'",
        "1E5,a(),,",
    ];
    let header = [("'2;1'", "$"), ("('DEMO')", "()"), ("(''),(", "(1),(")];
    let files = values.into_iter().map(|value| file(&format!("#1=A({value});")));
    let files =
        files.chain(header.map(|(old, new)| file("").replace(old, new))).chain([file("#1=(B(1)A()B(2));")]);
    for text in files {
        assert!(!faults(&text).is_empty() && mend_once(text.as_bytes()).is_none(), "{text}");
    }
}

#[test]
fn a_code_page_is_mended_only_beyond_doubt() {
    use encoding_rs::{
        BIG5, EUC_KR, GBK, SHIFT_JIS, WINDOWS_1250, WINDOWS_1251, WINDOWS_1252, WINDOWS_1253, WINDOWS_1254,
    };
    let sure = [
        ("Fläche verschieben, Maß", WINDOWS_1252),
        ("ソリッドの表面", SHIFT_JIS),
        ("切除拉伸旋转零件装配体基准面草图圆角", GBK),
        ("Вырез вытянуть, скругление, бобышка, эскиз", WINDOWS_1251),
    ];
    let others = [
        ("Ø10 pièce à côté", WINDOWS_1252),
        ("Otvor v přírubě, čep", WINDOWS_1250),
        ("BİLİNMEYEN parça ağırlığı", WINDOWS_1254),
        ("Dн Вал Шайба", WINDOWS_1251),
        ("Φ10 άξονας", WINDOWS_1253),
        ("부품 조립 돌출", EUC_KR),
        ("零件 組合 草圖 許功蓋", BIG5),
        ("ｋｓｔ－ｐｆｄ ﾌｨﾚｯﾄ", SHIFT_JIS),
    ];
    // However little of a text there is, it is mended rightly or not at all.
    for (text, encoding) in sure.into_iter().chain(others) {
        let ends: Vec<usize> = text.char_indices().map(|(at, _)| at).chain([text.len()]).collect();
        for part in ends.iter().flat_map(|&end| [&text[..end], &text[end..]]) {
            let source = file(&format!("#1=A('{part}');"));
            let bytes = encoding.encode(&source).0;
            let is_mended = str::from_utf8(&bytes).is_err() && mend_once(&bytes).is_some();
            assert!(!is_mended || mend(&bytes) == mend(&source), "{part} in {}", encoding.name());
            assert!(is_mended || !sure.contains(&(part, encoding)), "{part}");
        }
    }
    // Records are not moved, since their text would have to be converted back.
    assert_eq!(mend_once(&GBK.encode(&file("#1=(B('任何')A());")).0), None);
}

#[test]
fn a_wide_file_says_whether_its_text_is_whole() {
    let units: Vec<u16> = file("#1=A('ä');").encode_utf16().collect();
    let saved_as = |units: &[u16]| {
        Exchange::read(units.iter().flat_map(|it| it.to_le_bytes()).collect::<Vec<_>>()).saved_as()
    };
    let damaged: Vec<u16> = units.iter().map(|&unit| if unit == 0xe4 { 0xd800 } else { unit }).collect();
    assert_eq!([saved_as(&units), saved_as(&damaged)], [SavedAs::Wide, SavedAs::DamagedWide]);
}

/// Every value of a file, with its records in order.
fn values(bytes: &[u8]) -> Vec<String> {
    let exchange = Exchange::read(bytes);
    let mut values = vec![format!("{:?}", (&exchange.header().name, &exchange.header().schemas))];
    for instance in exchange.instances() {
        let parsed = instance.parse();
        let records =
            parsed.records().map(|it| format!("#{} {}{:?}", instance.name(), it.keyword(), it.parameters()));
        values.extend(records);
    }
    values.sort();
    values
}

#[rustfmt::skip]
const VALUES: [&str; 20] = [
    "$", "#1", "1.5", "'it''s'", ".T.", "1E5", "-.5", "1.e-3", "2.D3", ".matt.", "Len(3e2)", "(1E5,(.5,.f.))",
    r"'C:\a\b'", r"'\X\e4'", r"'\PE\\S\*\X2\00e4\X0\'", "'a\tb'", "'Gehäuse'", r"'D:\Größe\Maß'", "'Fläche für'", "('ü',1E1)",
];

#[test]
fn after_the_edits_the_faults_are_gone_and_the_values_the_same() {
    let record = prop::collection::vec(select(&VALUES[..]), 0..4);
    let keywords = prop::sample::subsequence(vec!["A", "b", "B_C", "Bc", "D"], 1..4).prop_shuffle();
    let instances = prop::collection::vec((keywords, prop::collection::vec(record, 3)), 1..4);
    let header = prop::sample::subsequence(
        vec![("('')", "()"), (",''", ",$"), ("ENDSEC", "endsec"), ("FILE_NAME(''", "File_Name('Tür'")],
        0..4,
    );
    let breaks = prop::collection::vec((any::<Index>(), select(&["\n", "\r\n", "\r"][..])), 0..6);
    let config =
        Config { cases: 1500, rng_seed: RngSeed::Fixed(21), failure_persistence: None, ..Config::default() };
    proptest!(config, |(instances in instances, header in header, breaks in breaks, form in 0..4)| {
        let mut data = String::new();
        for ((keywords, records), name) in instances.iter().zip(1..) {
            let text: String = keywords.iter().zip(records).map(|(it, values)| format!("{it}({})", values.join(","))).collect();
            data += &if keywords.len() == 1 { format!("#{name}={text};\n") } else { format!("#{name}=({text});\n") };
        }
        let text = header.iter().fold(file(&format!("{data}#9=A('Gehäuse');")), |text, (old, new)| text.replace(old, new));
        let mut bytes = match form {
            0 => encoding_rs::WINDOWS_1252.encode(&text).0.into_owned(),
            _ => text.into_bytes(),
        };
        for (at, line_end) in breaks {
            let at = at.index(bytes.len());
            // Only in UTF-8 can a line break split a character.
            if form != 3 || bytes[at] & 0xc0 != 0x80 {
                bytes.splice(at..at, line_end.bytes());
            }
        }
        let line_ends = |bytes: &[u8]| [b'\r', b'\n'].map(|end| bytes.iter().filter(|&&it| it == end).count());
        let before = line_ends(&bytes);
        match form {
            2 => _ = bytes.splice(..0, "\u{feff}".bytes()),
            3 => bytes = str::from_utf8(&bytes).unwrap().encode_utf16().flat_map(u16::to_be_bytes).collect(),
            _ => {}
        }
        let mended = mend(&bytes);
        prop_assert_eq!(faults(&mended), [""; 0], "{}", mended);
        prop_assert_eq!(values(mended.as_bytes()), values(&bytes));
        prop_assert_eq!(line_ends(mended.as_bytes()), before);
    });
}

#[test]
#[ignore = "needs STEPCHECK_CORPUS"]
fn real_files_keep_their_values_and_lose_their_mendable_faults() {
    let corpus = std::path::PathBuf::from(std::env::var_os("STEPCHECK_CORPUS").expect("STEPCHECK_CORPUS"));
    let mut changed = 0;
    for entry in ["files", "wild"].into_iter().flat_map(|folder| corpus.join(folder).read_dir().unwrap()) {
        let path = entry.unwrap().path();
        let bytes = std::fs::read(&path).unwrap();
        let mended = mend_in_rounds(&bytes);
        if mended != bytes {
            changed += 1;
            let mut lasting = Exchange::read(bytes.as_slice()).faults();
            lasting.retain(|fault| fault.edits.is_empty());
            assert!(Exchange::read(mended.as_slice()).faults().len() <= lasting.len(), "{}", path.display());
            assert!(values(&mended) == values(&bytes), "{}", path.display());
        }
    }
    assert!(changed > 20, "{changed}");
}
