//! Values as bytes, in the order of their fields. A derived encoding would become a part of the public
//! interface of each type. For sibling crates: no API.
#![allow(missing_docs)]

use std::hash::Hash;
use std::sync::Arc;

use foldhash::{HashMap, HashMapExt};

use crate::ast::Ast;

/// All strings stand together at the start, so that they are checked for UTF-8 at once.
#[derive(Default)]
pub struct Writer {
    text: String,
    pub bytes: Vec<u8>,
}

impl Writer {
    pub fn bytes_of(value: &impl Encoded) -> Vec<u8> {
        let mut writer = Writer::default();
        value.write(&mut writer);
        writer.finish()
    }

    fn string(&mut self, text: &str) {
        (text.len() as u32).write(self);
        self.text.push_str(text);
    }

    fn list(&mut self, members: &[impl Encoded]) {
        (members.len() as u32).write(self);
        members.iter().for_each(|member| member.write(self));
    }

    pub(crate) fn finish(self) -> Vec<u8> {
        [&(self.text.len() as u32).to_le_bytes(), self.text.as_bytes(), &self.bytes].concat()
    }
}

pub struct Reader<'a> {
    text: &'a str,
    pub(crate) rest: &'a [u8],
    /// Set once it has been read, for the trees that lie in it.
    pub(crate) ast: Option<Arc<Ast>>,
}

impl Reader<'_> {
    pub fn new(bytes: &[u8]) -> Option<Reader<'_>> {
        let (length, rest) = bytes.split_first_chunk()?;
        let (text, rest) = rest.split_at_checked(u32::from_le_bytes(*length) as usize)?;
        Some(Reader { text: str::from_utf8(text).ok()?, rest, ast: None })
    }

    /// No member takes less than a byte, which bounds what is allocated.
    fn length(&mut self) -> Option<usize> {
        Some(u32::read(self)? as usize).filter(|&length| length <= self.rest.len())
    }
}

pub trait Encoded: Sized {
    fn write(&self, out: &mut Writer);
    fn read(from: &mut Reader<'_>) -> Option<Self>;
}

macro_rules! numbers {
    ($($number:ty)*) => {$(
        impl Encoded for $number {
            fn write(&self, out: &mut Writer) {
                out.bytes.extend(self.to_le_bytes());
            }

            #[inline]
            fn read(from: &mut Reader<'_>) -> Option<Self> {
                let (bytes, rest) = from.rest.split_first_chunk()?;
                from.rest = rest;
                Some(Self::from_le_bytes(*bytes))
            }
        }
    )*};
}

numbers!(u8 u32 u64 usize i64 f64);

/// Each list names all fields, or the code does not compile.
#[doc(hidden)]
#[macro_export]
macro_rules! encode_structs {
    ($($name:ident $(<$inner:ty>)? { $($field:tt)* })*) => {$(
        impl Encoded for $name $(<$inner>)? {
            fn write(&self, out: &mut Writer) {
                $(self.$field.write(out);)*
            }

            #[inline]
            fn read(from: &mut Reader<'_>) -> Option<Self> {
                Some(Self { $($field: Encoded::read(from)?),* })
            }
        }
    )*};
}

/// Each variant has its tag, and a name for each of its fields.
#[doc(hidden)]
#[macro_export]
macro_rules! encode_enums {
    ($($name:ident $(<$inner:ty>)? { $($tag:literal $variant:ident $(($($field:ident)*))?)* })*) => {$(
        impl Encoded for $name $(<$inner>)? {
            fn write(&self, out: &mut Writer) {
                match self {$(
                    Self::$variant $(($($field),*))? => {
                        out.bytes.push($tag);
                        $($($field.write(out);)*)?
                    }
                )*}
            }

            #[inline]
            fn read(from: &mut Reader<'_>) -> Option<Self> {
                match u8::read(from)? {
                    $($tag => {
                        $($(let $field = Encoded::read(from)?;)*)?
                        Some(Self::$variant $(($($field),*))?)
                    })*
                    _ => None,
                }
            }
        }
    )*};
}

/// Each is written by its function, and read as the type that it is made from.
macro_rules! conversions {
    ($([$($parameter:ident)?] $this:ty = $source:ty, $write:expr;)*) => {$(
        impl$(<$parameter: Encoded>)? Encoded for $this {
            fn write(&self, out: &mut Writer) {
                let write: fn(&Self, &mut Writer) = $write;
                write(self, out);
            }

            #[inline]
            fn read(from: &mut Reader<'_>) -> Option<Self> {
                <$source>::read(from).map(Self::from)
            }
        }
    )*};
}

conversions! {
    [T] Box<T> = T, |value, out| T::write(value, out);
    [T] Arc<T> = T, |value, out| T::write(value, out);
    [T] Box<[T]> = Vec<T>, |members, out| out.list(members);
    [] Box<str> = String, |text, out| out.string(text);
}

impl Encoded for bool {
    fn write(&self, out: &mut Writer) {
        out.bytes.push(u8::from(*self));
    }

    #[inline]
    fn read(from: &mut Reader<'_>) -> Option<bool> {
        Some(u8::read(from)? != 0)
    }
}

impl Encoded for String {
    fn write(&self, out: &mut Writer) {
        out.string(self);
    }

    fn read(from: &mut Reader<'_>) -> Option<String> {
        let (own, rest) = from.text.split_at_checked(u32::read(from)? as usize)?;
        from.text = rest;
        Some(own.to_owned())
    }
}

impl<T: Encoded> Encoded for Option<T> {
    fn write(&self, out: &mut Writer) {
        self.is_some().write(out);
        self.iter().for_each(|value| value.write(out));
    }

    #[inline]
    fn read(from: &mut Reader<'_>) -> Option<Option<T>> {
        if bool::read(from)? { T::read(from).map(Some) } else { Some(None) }
    }
}

impl<A: Encoded, B: Encoded> Encoded for (A, B) {
    fn write(&self, out: &mut Writer) {
        self.0.write(out);
        self.1.write(out);
    }

    fn read(from: &mut Reader<'_>) -> Option<(A, B)> {
        Some((A::read(from)?, B::read(from)?))
    }
}

impl<T: Encoded, const N: usize> Encoded for [T; N] {
    fn write(&self, out: &mut Writer) {
        out.list(self);
    }

    fn read(from: &mut Reader<'_>) -> Option<[T; N]> {
        Vec::read(from)?.try_into().ok()
    }
}

impl<T: Encoded> Encoded for Vec<T> {
    fn write(&self, out: &mut Writer) {
        out.list(self);
    }

    #[inline]
    fn read(from: &mut Reader<'_>) -> Option<Vec<T>> {
        let length = from.length()?;
        let mut members = Vec::with_capacity(length);
        for _ in 0..length {
            members.push(T::read(from)?);
        }
        Some(members)
    }
}

impl<K: Encoded + Hash + Eq, V: Encoded> Encoded for HashMap<K, V> {
    fn write(&self, out: &mut Writer) {
        (self.len() as u32).write(out);
        for (key, value) in self {
            key.write(out);
            value.write(out);
        }
    }

    fn read(from: &mut Reader<'_>) -> Option<HashMap<K, V>> {
        let length = from.length()?;
        let mut map = HashMap::with_capacity(length);
        for _ in 0..length {
            map.insert(K::read(from)?, V::read(from)?);
        }
        Some(map)
    }
}
