//! The words for a number that a comma splits in two.

use stepcheck_model::internal::{Comma, Evidence, SplitNumber};
use stepcheck_p21::quick::quote;

use crate::Code;
use crate::site::Site;
use crate::wording::Wording;

/// The code of what shows the fault, under which baselines know it.
pub(super) fn code(split: &SplitNumber) -> Code {
    match split.evidence {
        Evidence::Values => Code::AttributeCount,
        Evidence::Members => Code::AggregateBounds,
        Evidence::Integers => Code::TypeMismatch,
    }
}

/// It offers no replacement: `(1,5,2)` may be `(1.5,2.)` or `(1.,5.2)`.
pub(super) fn words(site: Site<'_>, split: SplitNumber) -> Wording {
    let cause = match split.comma {
        Comma::Decimal => "a decimal comma",
        Comma::Grouping => "digit grouping",
        Comma::Either => "a decimal comma or digit grouping",
    };
    let evidence = match split.evidence {
        Evidence::Values => "the record has too many values",
        Evidence::Members => "the list has too many members",
        Evidence::Integers => "the list has integers where reals are due",
    };
    let number = quote(&site.typing.exchange.text()[split.span.clone()]);
    Wording::new(format!("{} seems to be written with {cause}", site.path()))
        .at(split.span)
        .label(format!("{number} is read as two numbers"))
        .note(format!("{evidence}: {}", site.declared()))
        .help("export it again with regional settings that write numbers like 1234.5".to_owned())
}
