//! Cuts a line of a table into its fields.

use super::words::{depth, plain};

/// A space stands for any run of them.
pub(super) const SEPARATORS: [char; 6] = ['|', '\t', '&', ';', ',', ' '];

/// Whether a line only rules or lays out a table.
pub(super) fn is_rule(text: &str) -> bool {
    plain(text).chars().all(|c| " |-:+=─┼┬┴├┤┌┐└┘,;".contains(c))
}

/// The fields of a line. A separator does not count in quotes, nor in a set that is typed without.
pub(super) fn separated(text: &str, separator: char) -> Vec<String> {
    if separator == '|' {
        let text = text.trim().replace(r"\|", "¦");
        let text = text.strip_prefix('|').unwrap_or(&text);
        return text.strip_suffix('|').unwrap_or(text).split('|').map(str::to_owned).collect();
    }
    let mut builder = csv::ReaderBuilder::new();
    let text = text.replace(&format!("{separator} \""), &format!("{separator}\""));
    let mut reader =
        builder.has_headers(false).delimiter(separator as u8).from_reader(text.as_bytes());
    let record = reader.records().next().and_then(Result::ok).unwrap_or_default();
    let (mut fields, mut open) = (Vec::<String>::new(), 0);
    for field in &record {
        match fields.last_mut() {
            Some(last) if open > 0 => *last += &format!("{separator}{field}"),
            _ => fields.push(field.to_owned()),
        }
        // The brackets of a `print`'s text need not pair up.
        if matches!(separator, ',' | ';') && (open > 0 || !field.contains('"')) {
            open = (open + depth(field)).max(0);
        }
    }
    fields
}
