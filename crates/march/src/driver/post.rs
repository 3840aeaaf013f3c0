//! Calls on their way to the threads that own their nodes.

use super::territory::{Territories, Territory};

/// Tells a node that a neighbour has a new time, which may improve it or bring its first update forward.
#[derive(Clone, Copy)]
#[repr(C, packed(4))]
pub(super) struct Call {
    /// When to update it, if it has no time yet.
    pub(super) due: f64,
    pub(super) node: u32,
}

/// A list on a cache line of its own.
#[derive(Clone, Default)]
#[repr(align(128))]
pub(super) struct Bag(pub(super) Vec<Call>);

/// The calls that one thread has made.
pub(crate) struct Post {
    territories: Territories,
    sender: usize,
    /// For each owner.
    pub(super) bags: Vec<Bag>,
}

impl Default for Post {
    fn default() -> Self {
        Self { territories: Territories::new(&[], 1), sender: 0, bags: vec![Bag::default()] }
    }
}

impl Post {
    /// Empties the bags, and addresses the next calls by `territories`.
    pub(super) fn reset(&mut self, territories: Territories, sender: usize) {
        (self.territories, self.sender) = (territories, sender);
        self.bags.resize_with(territories.owners(), Bag::default);
        self.bags.iter_mut().for_each(|bag| bag.0.clear());
    }

    /// Trades the bags for others, which it empties.
    #[inline]
    pub(super) fn hand_over(&mut self, sent: &mut [Bag]) {
        for (bag, sent) in self.bags.iter_mut().zip(sent) {
            std::mem::swap(&mut bag.0, &mut sent.0);
            bag.0.clear();
        }
    }

    #[inline(always)]
    pub(crate) fn sender(&mut self) -> Sender<'_> {
        Sender {
            home: self.territories.of(self.sender),
            local: std::mem::take(&mut self.bags[self.sender].0),
            post: self,
        }
    }
}

/// The means to send calls. Most stay in their thread's own territory.
pub(crate) struct Sender<'a> {
    home: Territory,
    local: Vec<Call>,
    post: &'a mut Post,
}

impl Sender<'_> {
    #[inline(always)]
    pub(crate) fn send(&mut self, node: u32, due: f64) {
        if self.home.holds(node) {
            self.local.push(Call { due, node })
        } else {
            self.post.send_abroad(Call { due, node })
        }
    }
}

impl Post {
    #[cold]
    fn send_abroad(&mut self, call: Call) {
        self.bags[self.territories.owner(call.node)].0.push(call);
    }
}

impl Drop for Sender<'_> {
    #[inline(always)]
    fn drop(&mut self) {
        self.post.bags[self.post.sender].0 = std::mem::take(&mut self.local);
    }
}
