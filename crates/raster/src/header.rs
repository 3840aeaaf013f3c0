//! Integers at fixed places in a binary header.

/// A header of fixed fields in one byte order.
#[derive(Clone, Copy)]
pub(crate) struct Fields<'a> {
    pub(crate) bytes: &'a [u8],
    pub(crate) big_endian: bool,
}

impl Fields<'_> {
    /// The unsigned integer of `size` bytes at `offset`, unless it lies beyond the end.
    pub(crate) fn get(&self, offset: usize, size: usize) -> Option<u64> {
        let bytes = self.bytes.get(offset..)?.get(..size)?.iter();
        let push = |number: u64, &byte| number << 8 | u64::from(byte);
        Some(if self.big_endian { bytes.fold(0, push) } else { bytes.rev().fold(0, push) })
    }

    /// As [`get`](Self::get), in a header whose length has been checked.
    pub(crate) fn at(&self, offset: usize, size: usize) -> u64 {
        self.get(offset, size).expect("the field lies in the header")
    }
}
