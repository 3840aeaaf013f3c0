//! A list that is filled with few checks.

/// A growable list that makes room once for many items.
pub(super) struct Sieve<T> {
    slots: Vec<T>,
    length: usize,
}

impl<T> Default for Sieve<T> {
    fn default() -> Self {
        Self { slots: Vec::new(), length: 0 }
    }
}

impl<T: Copy + Default> Sieve<T> {
    #[inline(always)]
    pub(super) fn as_slice(&self) -> &[T] {
        &self.slots[..self.length]
    }

    pub(super) fn clear(&mut self) {
        self.length = 0;
    }

    /// Appends at most `most` items.
    #[inline(always)]
    pub(super) fn extend(&mut self, most: usize, items: impl Iterator<Item = T>) {
        if self.slots.len() < self.length + most {
            self.slots.resize(2 * (self.length + most), T::default());
        }
        self.length += self.slots[self.length..]
            .iter_mut()
            .zip(items)
            .map(|(slot, item)| *slot = item)
            .count();
    }

    /// Repeats the last item until the lanes of a vector are full.
    pub(super) fn pad(&mut self, lanes: usize) {
        if let Some(&last) = self.as_slice().last() {
            self.extend(
                lanes,
                std::iter::repeat_n(last, self.length.next_multiple_of(lanes) - self.length),
            );
        }
    }
}
