//! Binary numbers as `f64`.
//!
//! Values are converted a block at a time, straight into their final place, so a file costs no more
//! memory than its array.

use std::io::{self, Read};
use std::str::FromStr;

use half::f16;

use crate::ErrorKind;

/// Values converted at a time: few enough to stay in the cache.
const BLOCK: usize = 8192;

/// How one number is stored.
///
/// It parses from Rust's names (`f32`, `i16`, `u8`) and NumPy's (`float32`, `int16`, `uint8`), with
/// an optional `le` or `be` for the byte order, which is otherwise little-endian.
#[derive(Clone, Copy, Debug)]
pub struct SampleType {
    pub(crate) size: usize,
    big_endian: bool,
    /// Converts little-endian values and appends them.
    convert: fn(&[u8], &mut Vec<f64>),
}

impl SampleType {
    /// The type of `size` bytes whose kind is NumPy's `b`, `i`, `u` or `f`.
    pub(crate) fn new(kind: char, size: usize, big_endian: bool) -> Option<Self> {
        macro_rules! number {
            ($type:ty) => {
                |bytes, values| append(bytes, values, |item| <$type>::from_le_bytes(item) as f64)
            };
        }
        let convert: fn(&[u8], &mut Vec<f64>) = match (kind, size) {
            ('b', 1) => |bytes, values| append(bytes, values, |[byte]| f64::from(byte != 0)),
            ('i', 1) => number!(i8),
            ('i', 2) => number!(i16),
            ('i', 4) => number!(i32),
            ('i', 8) => number!(i64),
            ('u', 1) => number!(u8),
            ('u', 2) => number!(u16),
            ('u', 4) => number!(u32),
            ('u', 8) => number!(u64),
            ('f', 2) => |bytes, values| append(bytes, values, |x| f16::from_le_bytes(x).into()),
            ('f', 4) => number!(f32),
            ('f', 8) => number!(f64),
            // No file says which long double it holds. Like NumPy, assume this machine's.
            ('f', 16) if cfg!(target_arch = "x86_64") => |bytes, values| append(bytes, values, x87),
            _ => return None,
        };
        Some(Self { size, big_endian, convert })
    }

    /// IBM's hexadecimal float: a sign, a power of 16 in excess 64, and a 24-bit fraction.
    pub(crate) fn ibm(big_endian: bool) -> Self {
        let convert = |bytes: &[u8], values: &mut Vec<f64>| {
            append(bytes, values, |item| {
                let bits = u32::from_le_bytes(item);
                let exponent = (bits >> 24 & 0x7f) as i32 - 64;
                let magnitude = f64::from(bits & 0xff_ffff) * 2_f64.powi(4 * exponent - 24);
                if bits >> 31 == 1 { -magnitude } else { magnitude }
            });
        };
        Self { size: 4, big_endian, convert }
    }

    /// Appends the values in `bytes`, which it leaves little-endian.
    pub(crate) fn append(&self, bytes: &mut [u8], values: &mut Vec<f64>) {
        if self.big_endian {
            bytes.chunks_exact_mut(self.size).for_each(<[u8]>::reverse);
        }
        (self.convert)(bytes, values);
    }

    /// Appends the next `count` values of `file`.
    pub(crate) fn read(
        &self,
        file: &mut dyn Read,
        count: usize,
        values: &mut Vec<f64>,
    ) -> io::Result<()> {
        let mut block = vec![0; BLOCK.min(count) * self.size];
        for done in (0..count).step_by(BLOCK) {
            let block = &mut block[..BLOCK.min(count - done) * self.size];
            file.read_exact(block)?;
            self.append(block, values);
        }
        Ok(())
    }
}

impl FromStr for SampleType {
    type Err = ErrorKind;

    fn from_str(text: &str) -> Result<Self, ErrorKind> {
        let name = text.trim().to_lowercase();
        let big_endian = name.ends_with("be");
        let name = name.strip_suffix(if big_endian { "be" } else { "le" }).unwrap_or(&name);
        let parse = || {
            let (kind, bits) = name.split_at(name.find(|c: char| c.is_ascii_digit())?);
            let kind = match kind {
                "f" | "float" => 'f',
                "i" | "int" => 'i',
                "u" | "uint" => 'u',
                _ => return None,
            };
            let bits = bits.parse().ok().filter(|bits: &usize| [8, 16, 32, 64].contains(bits))?;
            Self::new(kind, bits / 8, big_endian)
        };
        parse().ok_or_else(|| ErrorKind::SampleName { text: text.to_owned() })
    }
}

fn append<const N: usize>(bytes: &[u8], values: &mut Vec<f64>, convert: impl Fn([u8; N]) -> f64) {
    values.extend(bytes.as_chunks().0.iter().map(|&item| convert(item)));
}

/// An 80-bit float padded to 16 bytes: 64 bits of significand, 15 of exponent, and the sign.
fn x87(item: [u8; 16]) -> f64 {
    let bits = u128::from_le_bytes(item);
    let significand = bits as u64;
    let magnitude = match (bits >> 64) as i32 & 0x7fff {
        0x7fff if significand << 1 == 0 => f64::INFINITY,
        0x7fff => f64::NAN,
        exponent => significand as f64 / 2_f64.powi(63) * 2_f64.powi(exponent - 16383),
    };
    if bits >> 79 & 1 == 1 { -magnitude } else { magnitude }
}
