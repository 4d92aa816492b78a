//! What identifies a finding across exports. Baselines store these hashes, so they never change.

use stepcheck_p21::{Exchange, Parameter, Value};

use crate::Code;

/// FNV-1a, with an end mark after each part.
#[derive(Clone, Copy)]
pub(crate) struct Fingerprint(pub u64);

impl Fingerprint {
    pub const EMPTY: Fingerprint = Fingerprint(0xcbf2_9ce4_8422_2325);

    pub fn with(self, part: impl AsRef<[u8]>) -> Fingerprint {
        let step = |hash: u64, byte: &u8| (hash ^ u64::from(*byte)).wrapping_mul(0x100_0000_01b3);
        Fingerprint(part.as_ref().iter().chain(&[0xff]).fold(self.0, step))
    }

    pub fn with_number(self, number: u64) -> Fingerprint {
        self.with(number.to_le_bytes())
    }

    fn with_keywords(self, names: &[String]) -> Fingerprint {
        names.iter().fold(self, Fingerprint::with)
    }

    /// The keywords and values of the instance at `index`.
    pub fn of_instance(exchange: &Exchange, index: usize) -> Fingerprint {
        let instance = exchange.at(index);
        let start = Fingerprint::EMPTY.with_keywords(&instance.keywords().names);
        let parsed = instance.parse();
        parsed
            .records()
            .flat_map(|record| record.parameters())
            .fold(start, |hash, value| hash.with_value(exchange, value))
    }

    /// What release 1 hashed of an instance that it could not read: no values, and no keywords either
    /// after a name such as `#1,001`.
    pub fn of_unreadable(exchange: &Exchange, index: usize) -> Fingerprint {
        let instance = exchange.at(index);
        let has_plain_name = exchange.text()[instance.name_span()].iter().skip(1).all(u8::is_ascii_digit);
        Fingerprint::EMPTY.with_keywords(if has_plain_name { &instance.keywords().names } else { &[] })
    }

    /// Of a finding, where `self` is of its instance.
    pub fn with_finding(self, code: Code, attribute: Option<&str>, rule: Option<&str>) -> u64 {
        let folded = |name: Option<&str>| name.unwrap_or_default().to_ascii_lowercase();
        self.with(code.name()).with(folded(attribute)).with(folded(rule)).0
    }

    fn with_value(self, exchange: &Exchange, parameter: Parameter<'_>) -> Fingerprint {
        match parameter.value() {
            Value::Reference(name) => self
                .with("#")
                .with_keywords(exchange.get(name).map_or(&[], |target| &target.keywords().names)),
            Value::Integer(number) => self.with("integer").with_number(number as u64),
            Value::Real(number) | Value::HugeInteger(number) => {
                self.with("real").with_number((number + 0.0).to_bits())
            }
            Value::String(text) => self.with("'").with(&*text),
            Value::Enumeration(item) | Value::Constant(item) => self.with(".").with(&*item),
            Value::Binary(bits) => self.with("\"").with(bits.into_iter().map(u8::from).collect::<Vec<_>>()),
            Value::Typed(keyword, inner) => self.with(&*keyword).with_value(exchange, inner),
            // A sum, since exporters write the members of a set in any order.
            Value::List(members) => {
                let hashes = members.map(|member| Fingerprint::EMPTY.with_value(exchange, member).0);
                self.with("(").with_number(hashes.fold(0, u64::wrapping_add))
            }
            _ => self.with(&parameter.text()[..1]),
        }
    }
}
