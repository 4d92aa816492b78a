//! The text of each generated workload.

use std::io::{Result, Write};

use memchr::memmem;

const TRAILER: &str = "ENDSEC;\nEND-ISO-10303-21;\n";

fn header(out: &mut dyn Write, schema: &str) -> Result<()> {
    writeln!(out, "ISO-10303-21;\nHEADER;\nFILE_DESCRIPTION((''),'2;1');")?;
    writeln!(out, "FILE_NAME('bench.stp','2026-01-01T00:00:00',(''),(''),'','','');")?;
    writeln!(out, "FILE_SCHEMA(('{schema}'));\nENDSEC;\nDATA;")
}

/// A file of one DATA section, cut at its instance numbers. It may be in any code page.
pub struct Template {
    header: Vec<u8>,
    /// Text, and the number that follows it.
    pieces: Vec<(Vec<u8>, u64)>,
    rest: Vec<u8>,
    highest: u64,
    pub instances: u64,
}

impl Template {
    pub fn new(text: &[u8]) -> crate::Result<Template> {
        let start = memmem::find(text, b"\nDATA;").ok_or("the file has no DATA section")? + "\nDATA;".len();
        let mut rest = &text[start..memmem::rfind(text, b"ENDSEC;").ok_or("the file has no end")?];
        let (mut pieces, mut instances, mut at) = (Vec::new(), 0, 0);
        while let Some(found) = rest[at..].iter().position(|byte| b"'/#=".contains(byte)) {
            let (mark, after) = (rest[at + found], at + found + 1);
            let past = |end: &[u8]| {
                memmem::find(&rest[after..], end).map_or(rest.len(), |to| after + to + end.len())
            };
            at = match mark {
                b'\'' => past(b"'"),
                b'/' => past(b"*/"),
                b'#' => {
                    let end = after + rest[after..].iter().take_while(|byte| byte.is_ascii_digit()).count();
                    pieces.push((rest[..after].to_owned(), str::from_utf8(&rest[after..end])?.parse()?));
                    rest = &rest[end..];
                    0
                }
                _ => {
                    instances += 1;
                    after
                }
            };
        }
        let highest = pieces.iter().map(|&(_, number)| number).max().ok_or("the file has no instance")?;
        Ok(Template { header: text[..start].to_owned(), pieces, rest: rest.to_owned(), highest, instances })
    }

    /// The fewest copies that fill `bytes`. Later ones are longer, as their numbers are.
    pub fn copies_in(&self, bytes: u64) -> u64 {
        let text = self.rest.len() + self.pieces.iter().map(|(text, _)| text.len()).sum::<usize>();
        let (mut copies, mut filled) = (0, 0);
        while filled < bytes {
            let digits =
                |&(_, number): &(Vec<u8>, u64)| u64::from((number + copies * self.highest).ilog10() + 1);
            filled += text as u64 + self.pieces.iter().map(digits).sum::<u64>();
            copies += 1;
        }
        copies
    }

    pub fn write(&self, out: &mut dyn Write, copies: u64) -> Result<()> {
        out.write_all(&self.header)?;
        for copy in 0..copies {
            for (text, number) in &self.pieces {
                out.write_all(text)?;
                write!(out, "{}", number + copy * self.highest)?;
            }
            out.write_all(&self.rest)?;
        }
        out.write_all(TRAILER.as_bytes())
    }
}

const ASSIGNMENTS: u64 = 1_000_000;
const TARGETS: u64 = 100_000;
const SHARED: u64 = 5;
pub const ASSIGNMENTS_INSTANCES: u64 = SHARED + TARGETS + ASSIGNMENTS;

/// Four kinds of assignment, each to up to four projects and activities from anywhere in the file.
pub fn assignments(out: &mut dyn Write) -> Result<()> {
    header(out, "PROJECT_MANAGEMENT_ARM")?;
    writeln!(out, "#1=ORGANIZATION($,'Harbour Works');\n#2=ACTIVITY_METHOD('build',$,$,'as drawn');")?;
    writeln!(
        out,
        "#3=APPROVAL_STATUS('approved');\n#4=APPROVAL(#3,'release',$,$);\n#5=CLASS('C','civil',$);"
    )?;
    for name in SHARED + 1..=SHARED + TARGETS {
        match name % 4 {
            0 => writeln!(out, "#{name}=PROJECT('P-{name}','Pier {name}',$,(#1),$,$,$,$);")?,
            _ => writeln!(out, "#{name}=ACTIVITY('A-{name}','Drive pile {name}',$,#2);")?,
        }
    }
    let mut random = fastrand::Rng::with_seed(1433);
    for name in SHARED + TARGETS + 1..=ASSIGNMENTS_INSTANCES {
        let items = items(&mut random, SHARED);
        match random.u8(..4) {
            0 => writeln!(out, "#{name}=APPROVAL_ASSIGNMENT(#4,({items}),'gate review');")?,
            1 => writeln!(out, "#{name}=CLASSIFICATION_ASSIGNMENT(#5,({items}),$);")?,
            2 => writeln!(out, "#{name}=IDENTIFICATION_ASSIGNMENT('ID-{name}','cost code',$,({items}));")?,
            _ => writeln!(
                out,
                "#{name}=ORGANIZATION_OR_PERSON_IN_ORGANIZATION_ASSIGNMENT(#1,'owner',({items}));"
            )?,
        }
    }
    out.write_all(TRAILER.as_bytes())
}

/// One to four different targets, whose numbers follow those of the `shared` instances.
fn items(random: &mut fastrand::Rng, shared: u64) -> String {
    let (first, step) = (random.u64(..TARGETS), random.u64(1..TARGETS / 4));
    let item = |place| format!("#{}", shared + 1 + (first + place * step) % TARGETS);
    (0..random.u64(1..=4)).map(item).collect::<Vec<_>>().join(",")
}

const MIM_SHARED: [&str; 14] = [
    "ORGANIZATION($,'Harbour Works',$)",
    "ACTION_METHOD('build',$,'','as drawn')",
    "APPROVAL_STATUS('approved')",
    "APPROVAL(#3,'release')",
    "CLASS('civil',$)",
    "CLASSIFICATION_ROLE('trade',$)",
    "IDENTIFICATION_ROLE('cost code',$)",
    "ORGANIZATION_ROLE('owner')",
    "ACTION_METHOD('resource management',$,'required resource assignment','standard action method')",
    "ACTION_METHOD_ROLE('required resource',$)",
    "CALENDAR_DATE(2026,2,2)",
    "DATE_ROLE('planned start')",
    "CALENDAR_DATE(2026,22,7)",
    "DATE_ROLE('planned end')",
];
pub const MIM_ASSIGNMENTS_INSTANCES: u64 = MIM_SHARED.len() as u64 + 2 * TARGETS + ASSIGNMENTS;

/// The same in the MIM, where an id is an instance, and with two more kinds: one whose role says what it is in
/// the ARM, and the starts and ends that are compared.
pub fn mim_assignments(out: &mut dyn Write) -> Result<()> {
    header(out, "PROJECT_MANAGEMENT_MIM_LF")?;
    MIM_SHARED.iter().zip(1..).try_for_each(|(record, name)| writeln!(out, "#{name}={record};"))?;
    let shared = MIM_SHARED.len() as u64;
    for name in shared + 1..=shared + TARGETS {
        match name % 4 {
            0 => writeln!(out, "#{name}=ORGANIZATIONAL_PROJECT('Pier {name}',$,(#1));")?,
            _ => writeln!(out, "#{name}=EXECUTED_ACTION('Drive pile {name}',$,#2);")?,
        }
        writeln!(out, "#{}=ID_ATTRIBUTE('A-{name}',#{name});", name + TARGETS)?;
    }
    let mut random = fastrand::Rng::with_seed(1433);
    for name in shared + 2 * TARGETS + 1..=MIM_ASSIGNMENTS_INSTANCES {
        let items = items(&mut random, shared);
        let start = match random.u8(..6) {
            0 => "APPROVAL_ASSIGNMENT(#4",
            1 => "CLASSIFICATION_ASSIGNMENT(#5,#6",
            2 => &format!("IDENTIFICATION_ASSIGNMENT('ID-{name}',#7"),
            3 => "ORGANIZATION_ASSIGNMENT(#1,#8",
            4 => "ACTION_METHOD_ASSIGNMENT(#9,#10",
            _ if random.bool() => "DATE_ASSIGNMENT(#11,#12",
            _ => "DATE_ASSIGNMENT(#13,#14",
        };
        writeln!(out, "#{name}=APPLIED_{start},({items}));")?;
    }
    out.write_all(TRAILER.as_bytes())
}

pub const MESHES: u64 = 4;
const POINTS: u64 = 250_000;

/// Stands in for AP242 where the corpus is not at hand.
pub const MESH_SCHEMA: &str = "SCHEMA mesh;
TYPE triple = LIST [3:3] OF REAL; END_TYPE;
ENTITY coordinates_list; name : STRING; size : INTEGER; points : LIST [1:?] OF triple; END_ENTITY;
ENTITY triangulated_face;
  name : STRING; points : coordinates_list; size : INTEGER; normals : LIST OF triple; link : OPTIONAL STRING;
  used : LIST OF INTEGER; corners : LIST [1:?] OF LIST [3:3] OF INTEGER;
END_ENTITY;
END_SCHEMA;";

fn list(out: &mut dyn Write, count: u64, mut member: impl FnMut(u64) -> String) -> Result<()> {
    (1..=count).try_for_each(|at| write!(out, "{}{}", if at == 1 { '(' } else { ',' }, member(at)))?;
    write!(out, ")")
}

/// About 100 MB in eight instances, each on one line.
pub fn tessellated(out: &mut dyn Write) -> Result<()> {
    header(out, "AP242_MANAGED_MODEL_BASED_3D_ENGINEERING_MIM_LF { 1 0 10303 442 1 1 4 }")?;
    let mut random = fastrand::Rng::with_seed(242);
    for mesh in 1..=MESHES {
        let mut triple = |scale: f64| {
            let [x, y, z] = [(); 3].map(|()| (random.f64() * 2.0 - 1.0) * scale);
            format!("({x:.6},{y:.6},{z:.6})")
        };
        write!(out, "#{}=COORDINATES_LIST('',{POINTS},", 2 * mesh - 1)?;
        list(out, POINTS, |_| triple(500.0))?;
        write!(out, ");\n#{}=TRIANGULATED_FACE('',#{},{POINTS},", 2 * mesh, 2 * mesh - 1)?;
        list(out, POINTS, |_| triple(1.0))?;
        write!(out, ",$,(),")?;
        let corner = |at: u64| at / 2 % POINTS + 1;
        list(out, 2 * POINTS, |at| format!("({},{},{})", corner(at), corner(at + 2), corner(at + 1001)))?;
        writeln!(out, ");")?;
    }
    out.write_all(TRAILER.as_bytes())
}

/// Four gigabytes of blanks in a DATA section, which gzip packs a thousandfold.
pub fn gzip_bomb(out: &mut dyn Write) -> Result<()> {
    let mut packed = flate2::write::GzEncoder::new(out, flate2::Compression::default());
    header(&mut packed, "PROJECT_MANAGEMENT_ARM")?;
    let blanks = vec![b' '; 1 << 20];
    (0..4096).try_for_each(|_| packed.write_all(&blanks))?;
    packed.write_all(TRAILER.as_bytes())?;
    packed.finish().map(drop)
}
