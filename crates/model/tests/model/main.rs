//! Typed instances, through the public interface.

mod attributes;
mod differential;
mod graph;
mod structs;

use stepcheck_express::{Schema, Source};
use stepcheck_model::Model;
use stepcheck_p21::Exchange;

const SCHEMA: &str = "
SCHEMA shop;
TYPE span = REAL; END_TYPE;
TYPE tally = INTEGER; END_TYPE;
TYPE switch = BOOLEAN; END_TYPE;
TYPE finish = ENUMERATION OF (Matt, Gloss); END_TYPE;
TYPE tools = LIST OF tool; END_TYPE;
TYPE anything = SELECT (span, tally, switch, finish, tool, tools); END_TYPE;

ENTITY tool;
  name : STRING;
  weight : OPTIONAL NUMBER;
INVERSE
  kits : SET OF kit FOR members;
END_ENTITY;
ENTITY Drill SUBTYPE OF (tool); look : finish; DERIVE loud : BOOLEAN := TRUE; END_ENTITY;
ENTITY saw SUBTYPE OF (tool); SELF\\tool.weight : OPTIONAL INTEGER; teeth : INTEGER; END_ENTITY;
ENTITY feather SUBTYPE OF (tool); DERIVE SELF\\tool.weight : NUMBER := 0; END_ENTITY;
ENTITY brand; name : STRING; END_ENTITY;
ENTITY branded_tool SUBTYPE OF (tool, brand); END_ENTITY;
ENTITY nicknamed_tool SUBTYPE OF (tool); SELF\\tool.name RENAMED nickname : STRING; END_ENTITY;
ENTITY kit; members : LIST OF tool; spare : OPTIONAL tool; END_ENTITY;
ENTITY gauge; on : BOOLEAN; sure : LOGICAL; bits : BINARY; grid : LIST OF LIST OF span; END_ENTITY;
ENTITY reading; amounts : LIST OF anything; END_ENTITY;
END_SCHEMA;";

/// Runs `test` on a file of these instances.
fn with_model(data: &str, test: impl FnOnce(&Model<'_>)) {
    let schema = Schema::compile([Source::new("shop.exp", SCHEMA)]).unwrap();
    let exchange = Exchange::read(format!(
        "ISO-10303-21;HEADER;FILE_DESCRIPTION((''),'2;1');FILE_NAME('','',(''),(''),'','','');\
         FILE_SCHEMA(('SHOP'));ENDSEC;DATA;{data}ENDSEC;END-ISO-10303-21;"
    ));
    test(&Model::new(&exchange, &schema));
}
