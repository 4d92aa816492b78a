//! Remembers derived attributes. The rules of an edge, its loop and its face ask six times for its two ends.

use stepcheck_express::AttributeId;

use crate::eval::Value;

/// About as many as there are instances in a block.
const PLACES: usize = 2048;

/// Each value has one place, and takes that from any other.
#[derive(Default)]
pub(in crate::eval) struct DerivedValues<'w>(Vec<(u64, Value<'w>)>);

#[inline(always)]
fn key_and_place(id: AttributeId, row: u32) -> (u64, usize) {
    ((id.index() as u64 + 1) << 32 | u64::from(row), (row as usize + id.index() * 619) % PLACES)
}

impl<'w> DerivedValues<'w> {
    #[inline(always)]
    pub fn get(&self, id: AttributeId, row: u32) -> Option<&Value<'w>> {
        let (key, place) = key_and_place(id, row);
        self.0.get(place).filter(|(known, _)| *known == key).map(|(_, value)| value)
    }

    /// It takes no aggregate, which may be large.
    #[inline(always)]
    pub fn remember(&mut self, id: AttributeId, row: u32, value: &Value<'w>) {
        if matches!(value, Value::Instance(_) | Value::Integer(..) | Value::Built(_)) {
            if self.0.is_empty() {
                self.0.resize_with(PLACES, Default::default);
            }
            let (key, place) = key_and_place(id, row);
            self.0[place].0 = key;
            super::copy(value, &mut self.0[place].1);
        }
    }
}
