//! Gives the bytes of each model in a compressed file or an archive, without writing anything to disk.

mod expansion;
mod gzip;
mod links;
mod lzw;
mod member_name;
mod tar;
mod zip;

use std::cell::Cell;
use std::io::{self, BufReader, Cursor, Read, Seek};

use stepcheck_p21::Buffer;
use stepcheck_p21::limits::MAX_FILE_BYTES;

use super::limits::MAX_ARCHIVE_DEPTH;
use super::open::{self, Packed, read_all};
use super::sniff::{self, Packing};
use super::{Emit, Exclusions, Input, InputKind, MemberNames, Refusal, Stop, Unpacked, names};
use expansion::{Budget, Counted};
use gzip::Gunzip;
use links::Links;
use lzw::Uncompress;
use member_name::MemberName;

const READ_AHEAD_BYTES: usize = 64 << 10;

/// Gives each file in `input` to `emit`, in the order stored, and links last.
pub fn unpack(
    input: &Input,
    mut packed: Packed,
    exclusions: &Exclusions,
    emit: Emit<'_>,
) -> Result<(), Stop> {
    let budget = budget_of(input);
    let mut unpacker = Unpacker::new(input, exclusions, emit, &budget, Pass::Models(Some(Links::default())));
    unpacker.input(&mut packed)?;
    unpacker.give_links(&mut packed)?;
    if unpacker.held.is_none() && input.surely_gives_a_report() {
        unpacker.refuse(Refusal::no_model())?;
    }
    unpacker.held.take().map_or(Ok(()), unpacker.emit)
}

pub fn member_names(input: &Input, mut packed: Packed) -> MemberNames {
    let (exclusions, budget, emit) = (Exclusions::default(), budget_of(input), &mut |_| Ok(()));
    let mut unpacker = Unpacker::new(input, &exclusions, emit, &budget, Pass::Names(MemberNames::default()));
    // Nothing is given, so nothing stops it.
    let _ = unpacker.input(&mut packed);
    if let Pass::Names(names) = unpacker.pass { names } else { MemberNames::default() }
}

fn budget_of(input: &Input) -> Budget {
    Budget::new(if let InputKind::File { size } = input.kind { Some(size) } else { None })
}

/// What a pass over the input is for.
enum Pass {
    /// Gives every model, and gathers links if they can still be followed.
    Models(Option<Links>),
    /// Gives nothing but the targets of these.
    Targets(Links),
    /// Gives nothing, and gathers the name of every member.
    Names(MemberNames),
}

struct Unpacker<'a> {
    input: &'a Input,
    exclusions: &'a Exclusions,
    emit: Emit<'a>,
    budget: &'a Budget,
    pass: Pass,
    members: Vec<MemberName>,
    is_in_archive: bool,
    /// Files given, links gathered, and members excluded.
    models_met: u64,
    /// The latest file, until it is known whether another follows.
    held: Option<Unpacked>,
}

impl<'a> Unpacker<'a> {
    fn new(
        input: &'a Input,
        exclusions: &'a Exclusions,
        emit: Emit<'a>,
        budget: &'a Budget,
        pass: Pass,
    ) -> Self {
        let (members, is_in_archive, models_met, held) = Default::default();
        Unpacker { input, exclusions, emit, budget, pass, members, is_in_archive, models_met, held }
    }

    /// Of the current member, or else of the input.
    fn name(&self) -> String {
        self.members.last().map_or_else(|| self.input.name(), |name| name.text.clone())
    }

    /// The names that lead to the current member.
    fn chain(&self) -> Vec<String> {
        self.members.iter().map(|name| name.text.clone()).collect()
    }

    fn give(&mut self, content: Result<Buffer, Refusal>) -> Result<(), Stop> {
        if matches!(self.pass, Pass::Targets(_)) {
            return Ok(());
        }
        self.models_met += 1;
        let chain = self.chain();
        if let Pass::Names(names) = &mut self.pass {
            names.damaged.extend(content.is_err().then_some(chain));
            return Ok(());
        }
        let unpacked = Unpacked {
            members: chain,
            members_in_release_1: self.members.iter().map(|name| name.in_release_1.clone()).collect(),
            is_in_archive: self.is_in_archive,
            ..Unpacked::whole(content)
        };
        match self.held.replace(unpacked) {
            Some(earlier) => (self.emit)(Unpacked { has_successor: true, ..earlier }),
            None => Ok(()),
        }
    }

    fn refuse(&mut self, refusal: Refusal) -> Result<(), Stop> {
        self.give(Err(refusal))
    }

    fn fail(&mut self, error: &io::Error) -> Result<(), Stop> {
        if self.budget.take_refusal() {
            self.refuse(Refusal::expansion())
        } else {
            self.refuse(Refusal::of_unpacking(error))
        }
    }

    fn input(&mut self, packed: &mut Packed) -> Result<(), Stop> {
        match packed {
            Packed::Bytes(bytes, packing) => self.seekable(Cursor::new(&bytes[..]), *packing),
            Packed::File(file, packing) => match file.rewind() {
                Ok(()) => self.seekable(BufReader::new(file), *packing),
                Err(error) => self.fail(&error),
            },
            Packed::Stream(stream) => self.stream(&mut Counted(stream, &self.budget.consumed), 0, 0),
        }
    }

    /// A zip archive on disk is read in place, since its index is at its end.
    fn seekable(&mut self, reader: impl Read + Seek, packing: Packing) -> Result<(), Stop> {
        let mut reader = Counted(reader, &self.budget.consumed);
        match packing {
            Packing::Zip => self.archive(|this| this.zip(&mut reader, 1)),
            _ => self.stream(&mut reader, 0, 0),
        }
    }

    /// The data of the current member.
    fn content(&mut self, reader: &mut dyn Read, likely_size: u64, depth: usize) -> Result<(), Stop> {
        match self.pass {
            Pass::Models(_) | Pass::Names(_) => self.stream(reader, likely_size, depth),
            Pass::Targets(_) => self.target(reader, likely_size, depth),
        }
    }

    /// Any stream that stands inside `depth` layers of packing.
    fn stream(&mut self, reader: &mut dyn Read, likely_size: u64, depth: usize) -> Result<(), Stop> {
        let head = match sniff::read_head(reader) {
            Ok(head) => head,
            Err(error) => return self.fail(&error),
        };
        let packing = sniff::packing(&head);
        if packing == Packing::Plain && self.is_numbered_log(&head) {
            return Ok(());
        }
        let mut reader = Cursor::new(head).chain(reader);
        let compressed = Cell::new(0);
        let buffered = |reader| BufReader::with_capacity(READ_AHEAD_BYTES, Counted(reader, &compressed));
        match packing {
            Packing::Unsupported(format) => self.refuse(Refusal::unsupported(format)),
            Packing::Plain => match read_all(&mut reader, likely_size, MAX_FILE_BYTES) {
                Ok(bytes) => {
                    self.give(open::plain(bytes.into()).and_then(|it| super::unless_packed(&self.name(), it)))
                }
                Err(error) => self.fail(&error),
            },
            _ if depth >= MAX_ARCHIVE_DEPTH => self.refuse(Refusal::too_deep()),
            Packing::Gzip => {
                let has_trailing_bytes = Cell::new(false);
                let decoder = Gunzip::new(buffered(reader), &has_trailing_bytes);
                let before = self.models_met;
                self.stream(&mut self.budget.guard(decoder, &compressed), 0, depth + 1)?;
                if let Some(last) = self.held.as_mut().filter(|_| self.models_met > before) {
                    last.has_trailing_bytes |= has_trailing_bytes.get();
                }
                Ok(())
            }
            Packing::Lzw => self.stream(
                &mut self.budget.guard(Uncompress::new(buffered(reader)), &compressed),
                0,
                depth + 1,
            ),
            Packing::Tar => self.archive(|this| this.tar(&mut reader, depth + 1)),
            Packing::Zip => match read_all(&mut reader, likely_size, MAX_FILE_BYTES) {
                Ok(bytes) => self.archive(|this| this.zip(&mut Cursor::new(bytes), depth + 1)),
                Err(error) => self.fail(&error),
            },
        }
    }

    /// Whether the current file is like `backup.210`, which only happens to have a model's extension.
    fn is_numbered_log(&self, head: &[u8]) -> bool {
        let is_named = self.members.is_empty() && self.input.is_named;
        !is_named && names::may_be_numbered(&self.name()) && !sniff::has_opening_line(head)
    }

    fn archive(&mut self, read_members: impl FnOnce(&mut Self) -> Result<(), Stop>) -> Result<(), Stop> {
        self.is_in_archive = true;
        let before = self.models_met;
        read_members(self)?;
        if self.models_met == before && self.expects_a_model() {
            self.refuse(Refusal::no_model())?;
        }
        Ok(())
    }

    /// A `manuals.zip` that merely lies among the models may well hold none.
    fn expects_a_model(&self) -> bool {
        self.members.is_empty() && self.input.is_named || names::promises_a_model(&self.name())
    }

    /// Calls `read` if this pass is about the member. `is_wanted` says whether it may hold models.
    fn member(
        &mut self,
        name: MemberName,
        is_wanted: bool,
        read: impl FnOnce(&mut Self) -> Result<(), Stop>,
    ) -> Result<(), Stop> {
        let may_be_archive = is_wanted && !names::is_model(&name.text);
        self.members.push(name);
        if let Pass::Names(names) = &mut self.pass {
            names.members.push(self.members.iter().map(|name| name.text.clone()).collect());
            self.models_met += 1;
        }
        match &self.pass {
            Pass::Names(_) if !may_be_archive => {}
            Pass::Models(_) if !is_wanted => {}
            Pass::Models(_) if self.exclusions.excludes_member(self.input, &self.chain()) => {
                self.models_met += 1
            }
            Pass::Targets(links) if !links.lead_to(&self.chain()) => {}
            _ => read(self)?,
        }
        self.members.pop();
        Ok(())
    }
}
