//! The three truth values of EXPRESS.

/// In this order AND is the least and OR the greatest of its operands (clause 12.4).
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
#[repr(u32)]
pub enum Logical {
    False,
    Unknown,
    True,
}

impl From<bool> for Logical {
    #[inline(always)]
    fn from(value: bool) -> Logical {
        if value { Logical::True } else { Logical::False }
    }
}

impl std::ops::Not for Logical {
    type Output = Logical;

    #[inline(always)]
    fn not(self) -> Logical {
        match self {
            Logical::False => Logical::True,
            Logical::Unknown => Logical::Unknown,
            Logical::True => Logical::False,
        }
    }
}
