//! Code that is taken from a store gives the reports of code that is compiled.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, OnceLock};

use stepcheck_check::{Checker, CodeStore, Level};
use stepcheck_express::{Schema, Source};

use crate::{listing, report};

/// Says which pieces a store withholds.
type Loss = fn(usize) -> bool;

struct Store {
    pieces: OnceLock<Vec<Vec<u8>>>,
    is_lost: Loss,
    given: Arc<AtomicUsize>,
}

impl CodeStore for Store {
    fn piece(&self, number: usize, all: &dyn Fn() -> Vec<Vec<u8>>) -> Option<Vec<u8>> {
        let piece = Some(&self.pieces.get_or_init(all)[number]).filter(|_| !(self.is_lost)(number))?;
        self.given.fetch_add(usize::from(!piece.is_empty()), Relaxed);
        Some(piece.clone())
    }
}

pub fn from_a_store(schema: impl Into<Arc<Schema>>) -> Checker {
    let store = Store { pieces: OnceLock::new(), is_lost: |_| false, given: Arc::default() };
    Checker::with_store(schema, Box::new(store))
}

const SCHEMA: &str = "
    SCHEMA demo;
    CONSTANT most : REAL := SQRT(16.0); END_CONSTANT;
    TYPE shade = ENUMERATION OF (red, green); END_TYPE;
    ENTITY rod; size : REAL; colour : shade; next : OPTIONAL rod;
    DERIVE half : REAL := size / 2;
    WHERE
      short: {0 < half <= most};
      named: word(colour) IN ['red', 'blue'];
      even: twice(size) < 30;
    END_ENTITY;
    FUNCTION word(of_it : shade) : STRING;
      LOCAL words : LIST [0:?] OF STRING := []; END_LOCAL;
      REPEAT i := 1 TO 2; CASE of_it OF red: words := words + 'red'; OTHERWISE: words := words + 'no'; END_CASE; END_REPEAT;
      RETURN (words[2]);
    END_FUNCTION;
    FUNCTION twice(x : REAL) : REAL;
      FUNCTION inner : REAL; RETURN (2 * x); END_FUNCTION;
      RETURN (inner);
    END_FUNCTION;
    RULE lonely FOR (rod); WHERE
      used: SIZEOF(QUERY(a <* rod | SIZEOF(QUERY(b <* rod | b.next :=: a)) = 0)) = 0;
    END_RULE;
    END_SCHEMA;";

#[test]
fn any_pieces_may_be_lost() {
    let schema = || Schema::compile([Source::new("demo.exp", SCHEMA)]).unwrap();
    let found = |checker: Checker| {
        listing(&report(&checker, "#1=ROD(2.,.RED.,#2);\n#2=ROD(20.,.GREEN.,#2);", Level::Rules))
    };
    let expected = found(Checker::new(schema()));
    assert_eq!(expected.matches("error[").count(), 4, "{expected}");
    let losses: [Loss; 4] = [|_| false, |number| number % 2 == 0, |number| number % 2 == 1, |_| true];
    let [all, odd, even, none] = losses.map(|is_lost| {
        let given = Arc::<AtomicUsize>::default();
        let store = Store { pieces: OnceLock::new(), is_lost, given: given.clone() };
        assert_eq!(found(Checker::with_store(schema(), Box::new(store))), expected);
        given.load(Relaxed)
    });
    // All code but `twice`, which has a function of its own.
    assert_eq!((all, odd + even, none), (5, 5, 0));
    assert!(odd > 0 && even > 0);
}
