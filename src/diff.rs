//! What a pass changed, as a diff of the IR's text.

use std::time::Duration;

use similar::TextDiff;

/// After this long, the diff of a huge function settles for being longer than it need be.
const PATIENCE: Duration = Duration::from_secs(2);

/// The hunks of a unified diff, with no file names above them. It is empty for equal texts.
pub fn unified(before: &str, after: &str) -> String {
    TextDiff::configure().timeout(PATIENCE).diff_lines(before, after).unified_diff().to_string()
}
