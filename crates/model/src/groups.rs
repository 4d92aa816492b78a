//! Lists of items, one for each instance, in two flat arrays.

/// For each key from 0, the items that were given with it, in their order.
#[derive(Debug)]
pub struct Groups<T> {
    /// Where each group starts, and where the last one ends.
    starts: Vec<u32>,
    items: Vec<T>,
}

impl<T: Copy + Default> Groups<T> {
    /// Groups `pairs`, of which there are fewer than 2^32, by keys below `keys`.
    pub fn new(keys: usize, pairs: impl Iterator<Item = (usize, T)> + Clone) -> Groups<T> {
        let mut starts = vec![0_u32; keys + 2];
        pairs.clone().for_each(|(key, _)| starts[key + 2] += 1);
        let mut total = 0;
        for start in &mut starts {
            total += *start;
            *start = total;
        }
        let mut items = vec![T::default(); total as usize];
        // Filling moves each start, held one place too far right, to the start of the next group.
        pairs.for_each(|(key, item)| {
            items[starts[key + 1] as usize] = item;
            starts[key + 1] += 1;
        });
        Groups { starts, items }
    }

    /// Lets `visit` reorder each group that has more than one item.
    pub fn for_each_of_several(&mut self, mut visit: impl FnMut(usize, &mut [T])) {
        for (key, bounds) in
            self.starts.windows(2).enumerate().filter(|(_, bounds)| bounds[1] > bounds[0] + 1)
        {
            visit(key, &mut self.items[bounds[0] as usize..bounds[1] as usize]);
        }
    }

    /// The items of `key`.
    #[inline(always)]
    pub fn get(&self, key: usize) -> &[T] {
        &self.items[self.starts[key] as usize..self.starts[key + 1] as usize]
    }
}
