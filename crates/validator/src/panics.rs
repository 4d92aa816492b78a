//! Turns a panic on one file into that file's finding, so that the batch goes on.

use std::panic::{self, AssertUnwindSafe};

use crate::input::Refusal;

/// The default hook has printed the place of the panic to standard error by the time this returns.
pub fn contain<T>(work: impl FnOnce() -> T) -> Result<T, Refusal> {
    panic::catch_unwind(AssertUnwindSafe(work)).map_err(|payload| {
        let formatted = payload.downcast_ref::<String>().map(String::as_str);
        let cause = formatted.or(payload.downcast_ref::<&str>().copied());
        Refusal::unreadable(
            format!("stepcheck failed on this file: {}", cause.unwrap_or("no cause given")),
            Some("this is a bug in stepcheck and no verdict on the file; please report it"),
        )
    })
}

#[cfg(test)]
mod tests {
    use rayon::prelude::*;
    use stepcheck_check::Status;

    use super::*;

    #[test]
    fn a_panic_on_any_thread_leaves_the_file_unchecked() {
        let work = || (0..100).into_par_iter().for_each(|n| assert!(n != 73, "slot {n} is empty"));
        let report = contain(work).unwrap_err().into_report();
        assert_eq!(report.status(), Status::Unchecked);
        assert_eq!(report.findings[0].message, "stepcheck failed on this file: slot 73 is empty");
        assert_eq!(contain(|| (0..100).into_par_iter().count()).unwrap(), 100);
    }
}
