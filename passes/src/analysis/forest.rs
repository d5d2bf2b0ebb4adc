//! Numbers a forest so that "is an ancestor of" takes constant time.

use std::ops::Range;

/// For each node, the preorder numbers of its subtree. Its own number is the first.
///
/// `nodes` lists each node after its parent, and siblings are numbered in that order.
pub(super) fn subtrees(
    capacity: usize,
    nodes: impl DoubleEndedIterator<Item = usize> + Clone,
    parent: impl Fn(usize) -> Option<usize>,
) -> Vec<Range<u32>> {
    let mut sizes = vec![1; capacity];
    for node in nodes.clone().rev() {
        if let Some(parent) = parent(node) {
            sizes[parent] += sizes[node];
        }
    }
    // Each range grows as its children are placed.
    let mut subtrees = vec![0..0; capacity];
    let mut placed = 0;
    for node in nodes {
        let end = parent(node).map_or(&mut placed, |parent| &mut subtrees[parent].end);
        let start = *end;
        *end += sizes[node];
        subtrees[node] = start..start + 1;
    }
    subtrees
}
