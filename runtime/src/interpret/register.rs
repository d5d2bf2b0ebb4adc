//! What the IR interpreter keeps for a value: a number, or the lanes of a vector.

use whilec_passes::ir::Width;

/// 128 bits. A number has the low 64.
#[derive(Clone, Copy)]
pub struct Register([u64; 2]);

impl Register {
    pub fn of_number(number: i64) -> Self {
        Register([number as u64, 0])
    }

    pub fn number(self) -> i64 {
        self.0[0] as i64
    }

    /// The vector with `number(i)` in lane `i`, cut to the width.
    pub fn of_lanes(width: Width, number: impl Fn(usize) -> i64) -> Self {
        let mut words = [0; 2];
        for lane in 0..width.lanes() {
            let (word, shift) = place(width, lane);
            words[word] |= unsigned(width, number(lane)) << shift;
        }
        Register(words)
    }

    pub fn lane(self, width: Width, lane: usize) -> i64 {
        let (word, shift) = place(width, lane);
        width.wrap((self.0[word] >> shift) as i64)
    }
}

/// The low bits of a number, with zeros above them.
pub fn unsigned(width: Width, number: i64) -> u64 {
    number as u64 & u64::MAX >> (64 - width.bits())
}

/// The word that holds a lane, and the lane's lowest bit in it.
fn place(width: Width, lane: usize) -> (usize, usize) {
    let bit = lane * width.bits() as usize;
    (bit / 64, bit % 64)
}
