//! The header section (clause 8).

mod attributes;

use std::ops::Range;

use self::attributes::{ENTITIES, REQUIRED, check_values};
use crate::edits;
use crate::encoding::Charset;
use crate::fault::{Fault, FaultKind, quote};
use crate::schema_name::SchemaName;
use crate::tree::{Parameter, Record, Tag};

/// What the header says. A value that is missing or of the wrong type is empty.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Header {
    /// What the file holds, in the sender's words.
    pub description: Vec<String>,
    /// The edition and conformance class, such as `2;1`.
    pub implementation_level: String,
    /// The name that the sender gave the file.
    pub name: String,
    /// When it was written.
    pub time_stamp: String,
    /// Who wrote it.
    pub author: Vec<String>,
    /// The author's organization.
    pub organization: Vec<String>,
    /// The software that wrote it.
    pub preprocessor_version: String,
    /// The system that the data comes from.
    pub originating_system: String,
    /// Who approved sending it.
    pub authorization: String,
    /// The schemas of FILE_SCHEMA.
    pub schemas: Vec<SchemaName>,
}

impl Header {
    pub(crate) fn is_edition_3(&self) -> bool {
        self.implementation_level.starts_with('4')
    }
}

/// The warning for `what`, in a file that claims an earlier edition.
pub(crate) fn needs_edition_3(span: Range<usize>, what: &str) -> Fault {
    Fault::new(
        FaultKind::HeaderValue,
        span,
        format!("{what} needs edition 3, which the header does not name"),
    )
    .help("the implementation level in FILE_DESCRIPTION is then '4;1', '4;2' or '4;3'")
}

/// Takes the header's records one by one.
#[derive(Default)]
pub(crate) struct HeaderReader {
    pub header: Header,
    seen: [bool; ENTITIES.len()],
    /// The keyword of the first record that came too late.
    late: Option<Range<usize>>,
    /// Each record with the place that it should have, or `None` for one that cannot be read.
    records: Vec<Option<(usize, Range<usize>)>>,
    /// A record could not be told apart; it may be the one that seems to be missing.
    unknown: bool,
}

impl HeaderReader {
    /// Takes a record; `record` is `None` if only its keyword could be read.
    pub fn add(
        &mut self,
        bytes: &[u8],
        keyword: &str,
        span: Range<usize>,
        record: Option<Record<'_>>,
        faults: &mut Vec<Fault>,
    ) {
        let mut fault = |message: String, help: &'static str| {
            faults.push(Fault::new(FaultKind::Header, span.clone(), message).help(help));
        };
        let index = ENTITIES.iter().position(|(name, _)| *name == keyword);
        let place = index.filter(|&index| index < REQUIRED).unwrap_or(REQUIRED + self.records.len());
        self.records.push(record.map(|record| (place, record.span())));
        let Some(index) = index else {
            if !keyword.starts_with('!') {
                self.unknown |= self.seen[..REQUIRED].contains(&false);
                if record.is_some() {
                    let help = "a header holds FILE_DESCRIPTION, FILE_NAME and FILE_SCHEMA; a record of your own starts with !";
                    fault(format!("{} is not a header entity", quote(keyword.as_bytes())), help);
                }
            }
            return;
        };
        if index < REQUIRED && self.seen[index] {
            return fault(format!("the header has {keyword} twice"), "remove one of them");
        }
        if index < REQUIRED && self.seen[index..].contains(&true) && self.late.is_none() {
            self.late = Some(span.clone());
            fault(
                format!("{keyword} comes too late"),
                "a header starts with FILE_DESCRIPTION, FILE_NAME and FILE_SCHEMA, in that order",
            );
        }
        self.seen[index] = true;
        if let Some(record) = record {
            let values: Vec<Parameter<'_>> = record.parameters().collect();
            let sound = check_values(bytes, index, &values, span, faults);
            self.read(keyword, &values, &sound, faults);
        }
    }

    /// Keeps the values, and warns of the form of those that are `sound`.
    fn read(&mut self, keyword: &str, values: &[Parameter<'_>], sound: &[bool], faults: &mut Vec<Fault>) {
        let is_sound = |index: usize| sound.get(index) == Some(&true);
        let each = |index: usize| values.get(index).into_iter().flat_map(texts).map(decoded);
        let list = |index: usize| each(index).collect();
        let text = |index: usize| each(index).next().unwrap_or_default();
        let mut warn = |index: usize, what: &str, help: &'static str| {
            if let Some(value) = values.get(index).filter(|_| is_sound(index)) {
                let message = format!("{} is not {what}", quote(value.text()));
                faults.push(Fault::new(FaultKind::HeaderValue, value.span(), message).help(help));
            }
        };
        let header = &mut self.header;
        match keyword {
            "FILE_DESCRIPTION" => {
                (header.description, header.implementation_level) = (list(0), text(1));
                if !matches!(header.implementation_level.as_bytes(), [b'2'..=b'4', b';', b'1'..=b'3']) {
                    warn(
                        1,
                        "an implementation level",
                        "most files are '2;1'; edition 2 is '3;1' and edition 3 is '4;1'",
                    );
                }
            }
            "FILE_NAME" => {
                (header.name, header.time_stamp, header.author, header.organization) =
                    (text(0), text(1), list(2), list(3));
                (header.preprocessor_version, header.originating_system) = (text(4), text(5));
                header.authorization = text(6);
                if !header.time_stamp.trim().is_empty() && !is_time_stamp(&header.time_stamp) {
                    warn(
                        1,
                        "an ISO 8601 time stamp",
                        "write it like '2026-01-31T09:05:00' or '2026-01-31T09:05:00+01:00'",
                    );
                }
            }
            "FILE_SCHEMA" => {
                let mut warnings = Vec::new();
                header.schemas =
                    SchemaName::read_all(values.first().map(strings).unwrap_or_default(), &mut warnings);
                faults.extend(warnings.into_iter().filter(|_| is_sound(0)));
            }
            _ => {}
        }
    }

    /// Reports the records that never came, and puts late ones in order. `span` is where the header ends.
    pub fn finish(&self, bytes: &[u8], charset: Charset, span: Range<usize>, faults: &mut Vec<Fault>) {
        if self.late.is_some()
            && let Some(records) = self.records.iter().cloned().collect::<Option<Vec<_>>>()
            && let Some(fault) =
                faults.iter_mut().find(|it| it.kind == FaultKind::Header && it.span == self.late)
        {
            fault.edits = edits::sort(bytes, charset, &records).unwrap_or_default();
        }
        let missing: Vec<&str> =
            (0..REQUIRED).filter(|&index| !self.seen[index]).map(|index| ENTITIES[index].0).collect();
        if missing.len() > usize::from(self.unknown) {
            let help = "a header starts with FILE_DESCRIPTION((''),'2;1'); FILE_NAME('','',(''),(''),'','',''); FILE_SCHEMA(('NAME'));";
            faults.push(
                Fault::new(
                    FaultKind::Header,
                    span,
                    format!("the header has no {}", missing.join(" and no ")),
                )
                .help(help),
            );
        }
    }
}

/// The strings of a value that is one, or a list of them.
pub(crate) fn strings(value: &Parameter<'_>) -> Vec<(String, Range<usize>)> {
    texts(value).map(|text| (decoded(text), text.span())).collect()
}

fn texts<'a>(value: &Parameter<'a>) -> impl Iterator<Item = Parameter<'a>> + use<'a> {
    value.leaves().filter(|leaf| leaf.tag() == Tag::String)
}

fn decoded(text: Parameter<'_>) -> String {
    crate::string::decode(text.text(), 0).into_owned()
}

/// Whether `text` is a date of ISO 8601, with or without a time and a zone.
fn is_time_stamp(text: &str) -> bool {
    // Fields of two digits within these bounds, with or without separators.
    let fields = |text: &str, separator: u8, bounds: &[(u8, u8)], least: usize| {
        let pairs = text.as_bytes().split(|&byte| byte == separator).flat_map(|field| field.chunks(2));
        let within = |(pair, &(low, high)): (&[u8], &(u8, u8))| match pair {
            [tens @ b'0'..=b'9', ones @ b'0'..=b'9'] => {
                (low..=high).contains(&((tens - b'0') * 10 + ones - b'0'))
            }
            _ => false,
        };
        (least..=bounds.len()).contains(&pairs.clone().count()) && pairs.zip(bounds).all(within)
    };
    let (date, time) = text.split_once('T').unwrap_or((text, "00:00"));
    let (time, zone) = time.split_once(['+', '-']).unwrap_or((time.strip_suffix('Z').unwrap_or(time), "00"));
    let (time, fraction) = time.split_once(['.', ',']).unwrap_or((time, "0"));
    fields(date, b'-', &[(0, 99), (0, 99), (1, 12), (1, 31)], 4)
        && fields(time, b':', &[(0, 24), (0, 59), (0, 60)], 2)
        && fields(zone, b':', &[(0, 23), (0, 59)], 1)
        && fraction.bytes().all(|digit| digit.is_ascii_digit())
}
