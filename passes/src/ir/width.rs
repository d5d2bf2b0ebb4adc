//! The sizes in which array elements and the lanes of vectors come.

/// How many bits hold a signed number. All of the language's own numbers have 64.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Width {
    /// One byte.
    I8,
    /// Two bytes.
    I16,
    /// Four bytes.
    I32,
    /// Eight bytes.
    #[default]
    I64,
}

/// The size of a vector. Cranelift has no larger ones.
const VECTOR_BYTES: i64 = 16;

impl Width {
    /// Every width, the narrowest first.
    pub const ALL: [Width; 4] = [Width::I8, Width::I16, Width::I32, Width::I64];

    /// Its size in bytes.
    pub const fn bytes(self) -> i64 {
        1 << self as u32
    }

    /// Its size in bits.
    pub const fn bits(self) -> i64 {
        8 * self.bytes()
    }

    /// How many numbers of this width a vector holds.
    pub const fn lanes(self) -> usize {
        (VECTOR_BYTES / self.bytes()) as usize
    }

    /// The width of which a vector holds this many.
    pub fn with_lanes(lanes: usize) -> Option<Width> {
        Width::ALL.into_iter().find(|width| width.lanes() == lanes)
    }

    /// The next wider one.
    pub fn doubled(self) -> Option<Width> {
        Width::with_lanes(self.lanes() / 2)
    }

    /// What is left of a number that is cut to this width.
    pub fn wrap(self, number: i64) -> i64 {
        let unused = 64 - self.bits();
        number << unused >> unused
    }
}
