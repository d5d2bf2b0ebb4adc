//! A bit vector whose copies share their words.
//!
//! A solution holds two sets for each block, and neighbouring sets differ in a few bits. Plain bit
//! vectors would take 2.5 GB for 100,000 definitions. So the words hang from a shallow tree, a
//! copy is a pointer, and a change copies only the path to the words that it touches.

use std::sync::Arc;
use std::{array, fmt, mem};

const WORD_BITS: usize = u64::BITS as usize;
const FAN_OUT: usize = 8;

/// A set of small numbers.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct BitSet {
    root: Node,
    /// The levels of [`Node::Parts`]: as few as hold the members, so that equal sets look alike.
    height: u32,
}

/// A stretch of bits. One with no member is always `Empty`.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
enum Node {
    #[default]
    Empty,
    Words(Arc<[u64; FAN_OUT]>),
    Parts(Arc<[Node; FAN_OUT]>),
}

/// How many bits a node of this height spans.
fn span(height: u32) -> usize {
    WORD_BITS * FAN_OUT.pow(height + 1)
}

impl BitSet {
    /// Whether the set has no member.
    pub fn is_empty(&self) -> bool {
        self.root == Node::Empty
    }

    /// Whether `member` is in the set.
    pub fn contains(&self, member: usize) -> bool {
        member < span(self.height) && self.root.contains(member, self.height)
    }

    /// Adds `member`.
    pub fn insert(&mut self, member: usize) {
        if !self.contains(member) {
            while member >= span(self.height) {
                self.grow();
            }
            self.root.insert(member, self.height);
        }
    }

    /// Takes `member` out.
    pub fn remove(&mut self, member: usize) {
        if self.contains(member) {
            self.subtract(&BitSet::from_iter([member]));
        }
    }

    /// Adds the members of `other`.
    pub fn unite(&mut self, other: &BitSet) {
        self.combine(other, |ours, theirs| ours | theirs);
    }

    /// Keeps only the members of `other`.
    pub fn intersect(&mut self, other: &BitSet) {
        self.combine(other, |ours, theirs| ours & theirs);
    }

    /// Takes the members of `other` out.
    pub fn subtract(&mut self, other: &BitSet) {
        self.combine(other, |ours, theirs| ours & !theirs);
    }

    /// The members, rising.
    pub fn members(&self) -> Vec<usize> {
        let mut members = Vec::new();
        self.root.list(0, self.height, &mut members);
        members
    }

    fn combine(&mut self, other: &BitSet, operation: impl Fn(u64, u64) -> u64 + Copy) {
        let mut other = other.clone();
        while self.height < other.height {
            self.grow();
        }
        while other.height < self.height {
            other.grow();
        }
        self.root = self.root.combined(&other.root, operation);
        while let Node::Parts(parts) = &self.root
            && parts[1..].iter().all(|part| *part == Node::Empty)
        {
            self.root = parts[0].clone();
            self.height -= 1;
        }
        if self.is_empty() {
            self.height = 0;
        }
    }

    fn grow(&mut self) {
        if !self.is_empty() {
            let mut parts: [Node; FAN_OUT] = Default::default();
            parts[0] = mem::take(&mut self.root);
            self.root = Node::Parts(Arc::new(parts));
        }
        self.height += 1;
    }
}

impl Node {
    fn contains(&self, bit: usize, height: u32) -> bool {
        match self {
            Node::Empty => false,
            Node::Words(words) => words[bit / WORD_BITS] >> (bit % WORD_BITS) & 1 == 1,
            Node::Parts(parts) => {
                let part = span(height - 1);
                parts[bit / part].contains(bit % part, height - 1)
            }
        }
    }

    fn insert(&mut self, bit: usize, height: u32) {
        match self {
            Node::Empty => {
                *self = match height {
                    0 => Node::Words(Arc::default()),
                    _ => Node::Parts(Arc::default()),
                };
                self.insert(bit, height);
            }
            Node::Words(words) => Arc::make_mut(words)[bit / WORD_BITS] |= 1 << (bit % WORD_BITS),
            Node::Parts(parts) => {
                let part = span(height - 1);
                Arc::make_mut(parts)[bit / part].insert(bit % part, height - 1);
            }
        }
    }

    /// Applies `operation` word by word, sharing whatever equals a part of an operand.
    fn combined(&self, other: &Node, operation: impl Fn(u64, u64) -> u64 + Copy) -> Node {
        let keep_if = |node: &Node, bit| if bit == 1 { node.clone() } else { Node::Empty };
        match (self, other) {
            (Node::Words(ours), Node::Words(theirs)) => {
                match array::from_fn(|index| operation(ours[index], theirs[index])) {
                    words if words == **ours => self.clone(),
                    words if words == **theirs => other.clone(),
                    words if words == [0; FAN_OUT] => Node::Empty,
                    words => Node::Words(Arc::new(words)),
                }
            }
            (Node::Parts(ours), Node::Parts(theirs)) if Arc::ptr_eq(ours, theirs) => {
                keep_if(self, operation(1, 1))
            }
            (Node::Parts(ours), Node::Parts(theirs)) => {
                match array::from_fn(|index| ours[index].combined(&theirs[index], operation)) {
                    parts if parts == **ours => self.clone(),
                    parts if parts == **theirs => other.clone(),
                    parts if parts.iter().all(|part| *part == Node::Empty) => Node::Empty,
                    parts => Node::Parts(Arc::new(parts)),
                }
            }
            (Node::Empty, _) => keep_if(other, operation(0, 1)),
            _ => keep_if(self, operation(1, 0)),
        }
    }

    fn list(&self, start: usize, height: u32, members: &mut Vec<usize>) {
        match self {
            Node::Empty => {}
            Node::Words(words) => {
                for (index, mut word) in words.iter().copied().enumerate() {
                    while word != 0 {
                        members.push(start + index * WORD_BITS + word.trailing_zeros() as usize);
                        word &= word - 1;
                    }
                }
            }
            Node::Parts(parts) => {
                for (index, part) in parts.iter().enumerate() {
                    part.list(start + index * span(height - 1), height - 1, members);
                }
            }
        }
    }
}

impl FromIterator<usize> for BitSet {
    fn from_iter<I: IntoIterator<Item = usize>>(members: I) -> Self {
        let mut set = BitSet::default();
        members.into_iter().for_each(|member| set.insert(member));
        set
    }
}

impl fmt::Debug for BitSet {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_set().entries(self.members()).finish()
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::BitSet;

    #[test]
    fn behaves_like_a_plain_set_at_every_height() {
        let mut rng = fastrand::Rng::with_seed(1);
        let (mut set, mut plain) = (BitSet::default(), BTreeSet::new());
        for _ in 0..3000 {
            let limit = 1 << rng.u32(1..20);
            let mut other: BTreeSet<_> = (0..rng.u32(0..8)).map(|_| rng.usize(..limit)).collect();
            other.extend(plain.iter().filter(|_| rng.bool()));
            let bits = other.iter().copied().collect();
            match rng.u32(0..5) {
                0 => (set.intersect(&bits), plain = &plain & &other),
                1 => (set.subtract(&bits), plain = &plain - &other),
                2 => (other.iter().for_each(|&bit| set.remove(bit)), plain = &plain - &other),
                _ => (set.unite(&bits), plain = &plain | &other),
            };
            assert_eq!(set.members(), Vec::from_iter(plain.iter().copied()));
            assert_eq!(set, plain.iter().copied().collect(), "equal sets compare equal");
            assert!(other.iter().all(|bit| set.contains(*bit) == plain.contains(bit)));
        }
    }
}
