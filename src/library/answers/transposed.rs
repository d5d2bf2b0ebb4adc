//! Tables with a column for each label, and a row for `entry`, `exit` and the like.

use super::cell::{Typed, Unreadable, quoted};
use super::rows::{SEPARATORS, is_rule, separated};
use super::words::{Heading, RowName, Vocabulary, plain, row_name, split_outside_brackets};

/// The cells of such a table, and how many lines it takes, if one starts on the first of `lines`.
pub(super) fn cells(
    words: &Vocabulary,
    lines: &[&str],
    first_line: usize,
) -> Result<Option<(Vec<Typed>, usize)>, Unreadable> {
    let header = SEPARATORS.into_iter().find_map(|it| Some((it, labels(lines[0], it)?)));
    let Some((separator, labels)) = header else { return Ok(None) };
    let (mut cells, mut taken) = (Vec::new(), None);
    for (place, &text) in lines.iter().enumerate().skip(1).filter(|(_, it)| !is_rule(it)) {
        let (line, fields) = (first_line + place, fields(text, separator));
        let Some((name, texts)) = fields.split_first() else { break };
        // A title with two numbers may stand above lines such as `in(1) = {x}`.
        let has_label = name.split(['(', '[']).skip(1).any(|it| it.contains(char::is_numeric));
        let is_equation = has_label || texts.first().is_some_and(|it| it.starts_with('='));
        let column = match words.heading(name, line)? {
            Heading::Facts(column) if !is_equation => column,
            // The blocks themselves may stand under their labels.
            _ if place <= 2 && row_name(name).is_none() => continue,
            _ => break,
        };
        let is_short = separator == ' ' && (1..labels.len()).contains(&texts.len());
        if is_short || texts.iter().skip(labels.len()).any(|it| !it.is_empty()) {
            let message = format!("cannot tell which column is which in {}", quoted(text));
            let help = format!(
                "give it a cell for each of the {} labels, with each set in braces",
                labels.len()
            );
            return Err(Unreadable::at(line, message, help));
        }
        let filled = labels.iter().zip(texts).filter(|(_, text)| !text.is_empty());
        cells.extend(filled.map(|(label, text)| Typed {
            line,
            label: label.clone(),
            context: None,
            column,
            text: text.clone(),
        }));
        taken = Some(place + 1);
    }
    Ok(taken.map(|taken| (cells, taken)))
}

/// The labels that a line lists after its corner.
fn labels(text: &str, separator: char) -> Option<Vec<String>> {
    let mut fields = fields(text, separator);
    if row_name(fields.first()?).is_none() {
        fields.remove(0);
    }
    while fields.pop_if(|it| it.is_empty()).is_some() {}
    let names: Vec<_> = fields.iter().map(|it| row_name(it)).collect::<Option<_>>()?;
    let numbered =
        names.iter().filter(|it| matches!(it, RowName::Labels(_) | RowName::BasicBlock(_)));
    (numbered.count() > 1).then_some(fields)
}

fn fields(text: &str, separator: char) -> Vec<String> {
    match separator {
        ' ' => split_outside_brackets(&plain(text), |c| c == ' ').into_iter().map(plain).collect(),
        _ => separated(text, separator).iter().map(|it| plain(it)).collect(),
    }
}
