//! Lines such as `LV_entry(3) = {x, y}`, `IN[3] = OUT[2] = ∅` and `3: in = {x}, out = {y}`.

use super::cell::{Column, Typed, Unreadable, quoted};
use super::words::{
    Heading, RowName, Vocabulary, depth, enclosed, plain, row_name, split_outside_brackets,
};

/// The left side of an equation.
struct Unknown {
    label: String,
    context: Option<String>,
    column: Column,
}

/// The cells that a line gives. `label` is the last one that a line started with.
pub(super) fn cells(
    words: &Vocabulary,
    text: &str,
    line: usize,
    label: &mut Option<String>,
) -> Result<Vec<Typed>, Unreadable> {
    let text = plain(text.split("//").next().unwrap_or_default()).replace('&', " ");
    let text = text.trim_start_matches(['-', '*', '•', ' ']);
    if text.starts_with(['#', '%', '\\']) && !text.contains('=') || text.starts_with("Conventions")
    {
        return Ok(Vec::new());
    }
    let typed = enclosed(text, '[', ']').unwrap_or(text);
    let is_label =
        |it: &&str| matches!(row_name(it), Some(RowName::Labels(_) | RowName::BasicBlock(_)));
    let starts = [typed.split(':').next(), typed.split([')', ' ']).next()];
    *label = starts.into_iter().flatten().find(is_label).map(str::to_owned).or(label.take());
    let (text, own_label) = (with_equals(&typed.replace(":=", "=")), label.as_deref());
    let pieces = split_outside_brackets(&text, |c| c == '=' || c == ':');
    let (mut cells, mut waiting) = (Vec::new(), Vec::<Unknown>::new());
    for (index, piece) in pieces.iter().enumerate() {
        let is_last = index + 1 == pieces.len();
        let (mut value, mut next) = (*piece, None);
        // The next equation may start after a comma or a space.
        let parts = split_outside_brackets(piece, |c| c == ',' || c == ';' || c == ' ');
        for part in parts.iter().rev().take(3).rev().filter(|_| !is_last) {
            let (before, rest) = piece.split_at(part.as_ptr().addr() - piece.as_ptr().addr());
            if let Some(unknown) = unknown(words, rest, own_label, line)? {
                (value, next) = (before, Some(unknown));
                break;
            }
        }
        // Of `a = b ∪ c = {x}`, only the result counts.
        let is_working =
            value.trim_end().ends_with(['∪', '∩', '\\', '⊔']) || !is_last && next.is_none();
        if !is_working && !value.trim().is_empty() {
            let cell = |Unknown { label, context, column }| Typed {
                line,
                label,
                context,
                column,
                text: value.to_owned(),
            };
            cells.extend(waiting.drain(..).map(cell));
        }
        waiting.extend(next.filter(|_| !is_working));
    }
    let is_meant =
        typed.contains(['{', '∅']) && waiting.is_empty() && !typed.starts_with(['#', '%']);
    if cells.is_empty() && is_meant {
        let message = format!("cannot tell which cell {} is about", quoted(typed));
        let help = "write it as `entry(3) = {…}` or `exit(3) = {…}`, or start a note with `#`";
        return Err(Unreadable::at(line, message, help));
    }
    Ok(cells)
}

/// The line with the `=` that `in(3) {x}` lacks.
fn with_equals(text: &str) -> String {
    let (mut whole, mut level) = (String::new(), 0);
    for c in text.chars() {
        let follows_name = || {
            whole.ends_with([')', ']', ' '])
                && whole.trim_end().ends_with(|c: char| c.is_alphanumeric() || ")]".contains(c))
        };
        if level == 0 && "{∅".contains(c) && follows_name() {
            whole.push('=');
        }
        level += depth(c.encode_utf8(&mut [0; 4]));
        whole.push(c);
    }
    whole
}

/// Reads `LV_entry(3)`, `entry(3)([9])`, `IN[3]`, `in_3` and `ud(x, 3)`.
fn unknown(
    words: &Vocabulary,
    text: &str,
    own_label: Option<&str>,
    line: usize,
) -> Result<Option<Unknown>, Unreadable> {
    let start = text.find(|c: char| c == '(' || c == '[' || c.is_numeric()).unwrap_or(text.len());
    let (name, arguments) = text.split_at(start);
    let end =
        arguments.char_indices().find(|&(at, c)| ")]".contains(c) && depth(&arguments[..=at]) == 0);
    let (first, context) = arguments.split_at(end.map_or(arguments.len(), |(at, _)| at + 1));
    let context = Some(context.trim().to_owned()).filter(|it| !it.is_empty());
    let (label, column) = match words.heading(name, line)? {
        _ if context.as_ref().is_some_and(|it| !it.starts_with(['(', '['])) => return Ok(None),
        Heading::Facts(column) if first.is_empty() => (own_label, column),
        Heading::Facts(column) => (Some(first), column),
        Heading::Links => {
            let Some((name, label)) = first.trim_matches(['(', ')', '[', ']']).split_once(',')
            else {
                return Ok(None);
            };
            (Some(label), chain(words, name, line)?)
        }
        _ => return Ok(None),
    };
    Ok(label.map(|label| Unknown { label: label.to_owned(), context, column }))
}

pub(super) fn chain(words: &Vocabulary, name: &str, line: usize) -> Result<Column, Unreadable> {
    words.name(&plain(name)).map(Column::Chain).ok_or_else(|| {
        let message = format!("the program has no variable {}", quoted(name));
        Unreadable::at(line, message, "`--blank` prints the table to fill in")
    })
}
