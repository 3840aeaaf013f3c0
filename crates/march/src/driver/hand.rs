//! Sharing out the nodes of a round, so that no thread waits for a slower one.
//!
//! Cores differ in speed, by design or because other programs use them. Updates and calls only read
//! the labels, so any thread may do them for any node. Each starts on its own nodes, whose data are
//! in its cache, and then takes over the far end of a neighbour's.

use std::sync::{Mutex, PoisonError};

use super::crew::Crew;
use super::pacing::GeometricMean;
use super::post::Post;
use super::shard::Shard;
use crate::operator::Scratch;

/// No piece is cut below this many nodes.
const LEAST: usize = 32;

/// A thread helps this many others.
const NEIGHBOURS: usize = 3;

/// What one thread needs to update nodes and to call their readers.
#[derive(Default)]
#[repr(align(128))]
pub(super) struct Hand<const D: usize> {
    pub(super) seat: usize,
    pub(super) scratch: Scratch<D>,
    pub(super) post: Post,
    /// The typical steps of the nodes whose readers it has called in this round.
    pub(super) steps: GeometricMean,
}

/// Nodes and their times.
type Piece<'a> = (&'a [u32], &'a mut [f64]);

/// What is left of a shard's nodes.
#[repr(align(128))]
struct Pile<'a>(Mutex<Piece<'a>>);

/// Has some hand do `work` on each piece of the shards' nodes.
#[inline]
pub(super) fn share_out<const D: usize>(
    crew: &mut Crew<'_>,
    shards: &mut [Shard],
    hands: &mut [Hand<D>],
    is_worth_sharing: bool,
    work: impl Fn(&mut Hand<D>, Piece<'_>) + Sync,
) {
    let lists = shards.iter_mut().map(Shard::lists);
    if !is_worth_sharing || hands.len() == 1 {
        let pairs = hands.iter_mut().zip(lists).filter(|(_, piece)| !piece.0.is_empty());
        return pairs.for_each(|(hand, piece)| work(hand, piece));
    }
    let piles: Vec<_> = lists.map(|piece| Pile(Mutex::new(piece))).collect();
    crew.for_each(hands, true, |hand| {
        while let Some(piece) = piles[hand.seat].cut_front() {
            work(hand, piece);
        }
        for pile in piles.iter().cycle().skip(hand.seat + 1).take(NEIGHBOURS.min(piles.len() - 1)) {
            while let Some(piece) = pile.cut_back() {
                work(hand, piece);
            }
        }
    });
}

impl<'a> Pile<'a> {
    /// Half of the pile, or all of a small one.
    fn cut_front(&self) -> Option<Piece<'a>> {
        let (nodes, times) = &mut *self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let count = if nodes.len() < 2 * LEAST { nodes.len() } else { nodes.len() / 2 };
        nodes.split_off(..count).zip(times.split_off_mut(..count)).filter(|_| count > 0)
    }

    /// Half of the pile, unless it is small.
    fn cut_back(&self) -> Option<Piece<'a>> {
        let (nodes, times) = &mut *self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let kept = (nodes.len() >= 2 * LEAST).then_some(nodes.len() / 2)?;
        nodes.split_off(kept..).zip(times.split_off_mut(kept..))
    }
}
