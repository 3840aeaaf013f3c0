//! Which thread owns which node.

/// Slanted stripes, dealt to the threads in turn.
///
/// They are wide enough that a node's neighbours mostly share its owner and its cache, and narrow
/// and slanted enough that any front crosses many. A node's stripe comes from its number by one
/// multiplication: the fractional part of `node × slope` grows by a chosen amount along each axis.
#[derive(Clone, Copy)]
pub(super) struct Territories {
    /// In units of 2⁻⁶⁴.
    slope: u64,
    owners: u64,
}

/// The nodes of one thread.
#[derive(Clone, Copy)]
pub(super) struct Territory {
    slope: u64,
    /// The first fraction that it holds, and how many more.
    start: u64,
    length: u64,
}

impl Territory {
    #[inline(always)]
    pub(super) fn holds(self, node: u32) -> bool {
        u64::from(node).wrapping_mul(self.slope).wrapping_sub(self.start) <= self.length
    }
}

impl Territories {
    pub(super) fn new(shape: &[usize], owners: usize) -> Self {
        // A stripe's width along each axis, in nodes. Rows are cut least, as they are cache lines.
        let widths: &[f64] = if shape.len() == 2 { &[83.0, 347.0] } else { &[19.0, 31.0, 997.0] };
        // A large front crosses enough wider ones, and fewer cache lines then pass between cores.
        let scale = if shape.len() == 2 {
            ((shape[0] * shape[1]) as f64 / 1e6).sqrt().clamp(1.0, 3.0)
        } else {
            1.0
        };
        let (mut slope, mut stride) = (0u64, 1u64);
        for (&length, width) in shape.iter().zip(widths).rev() {
            let wanted = (2f64.powi(64) / (width * scale * owners as f64)) as u64;
            // The correction is at most half a turn over this stride, so the faster axes hardly feel it.
            let error = wanted.wrapping_sub(slope.wrapping_mul(stride)) as i64;
            slope = slope.wrapping_add_signed(error / stride as i64);
            stride *= length as u64;
        }
        Self { slope, owners: owners as u64 }
    }

    #[inline]
    pub(super) fn of(self, owner: usize) -> Territory {
        let start = |owner: usize| ((owner as u64) << 32).div_ceil(self.owners) << 32;
        Territory {
            slope: self.slope,
            start: start(owner),
            length: start(owner + 1).wrapping_sub(start(owner)).wrapping_sub(1),
        }
    }

    pub(super) fn owners(self) -> usize {
        self.owners as usize
    }

    #[inline(always)]
    pub(super) fn owner(self, node: u32) -> usize {
        (((u64::from(node).wrapping_mul(self.slope) >> 32) * self.owners) >> 32) as usize
    }
}
