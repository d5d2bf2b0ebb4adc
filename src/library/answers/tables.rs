//! Finds the cells in a text: in tables with any separator, and in the lines around them.

use unicode_width::UnicodeWidthChar;

use super::cell::{Column, Typed, Unreadable, quoted};
use super::rows::{SEPARATORS, is_rule, separated};
use super::words::{
    EMPTY_SETS, Heading, REACHABLE, RowName, UNREACHABLE, Vocabulary, depth, is_one_of, plain,
    row_name,
};
use super::{lines, transposed};
use crate::library::analyses::Side;

/// A cell that is open after this many more lines lacks its closer.
const MOST_LINES_OF_A_ROW: usize = 200;

struct Header {
    separator: char,
    columns: Vec<Heading>,
    /// Where each column starts on the screen, if a rule under the header shows that.
    starts: Vec<usize>,
}

/// Every cell that is filled in.
pub(super) fn cells(words: &Vocabulary, text: &str) -> Result<Vec<Typed>, Unreadable> {
    let text = text.replace("|->", "↦").replace(['│', '┃'], "|");
    let all: Vec<_> = text.lines().collect();
    let (mut cells, mut header, mut next) = (Vec::new(), None::<Header>, 0);
    let (mut is_in_equations, mut label) = (false, None);
    while let Some(&text) = all.get(next) {
        let line = next + 1;
        next += 1;
        if let Some(found) = Header::read(words, text, all.get(next).copied(), line)? {
            (header, is_in_equations) = (Some(found), false);
            continue;
        }
        // What `--equations` prints is no answer.
        is_in_equations |= plain(text).trim_start_matches(['#', ' ']) == "Equations";
        if is_in_equations || is_rule(text) {
            continue;
        }
        if header.is_none()
            && let Some((found, taken)) = transposed::cells(words, &all[line - 1..], line)?
        {
            cells.extend(found);
            next += taken - 1;
            continue;
        }
        let assumed = header.is_none().then(|| Header::assumed(words, text)).flatten();
        if let Some(header) = header.as_ref().or(assumed.as_ref()) {
            let (fields, taken) = header.fields(&all[line - 1..]);
            if let Some(row) = header.row(words, &fields, text, line)? {
                cells.extend(
                    row.into_iter().filter(|_| !header.columns.contains(&Heading::Changed)),
                );
                next += taken - 1;
                continue;
            }
        }
        let mut whole = text.to_owned();
        if let Some(more) =
            continuation(&all[line - 1..], |text| depth(text) > 0 && text.contains('{'))
        {
            (whole, next) = (all[line - 1..next + more].join(" "), next + more);
        }
        cells.extend(lines::cells(words, &whole, line, &mut label)?);
    }
    Ok(cells)
}

/// How many more lines it takes to close what the first leaves open. An equation starts anew.
fn continuation(lines: &[&str], is_open: impl Fn(&str) -> bool) -> Option<usize> {
    let mut text = String::new();
    let starts_anew = |line: &str| line.split('}').next().is_some_and(|it| it.contains(" = {"));
    let own =
        lines.iter().enumerate().take_while(|(index, line)| *index == 0 || !starts_anew(line));
    own.take(MOST_LINES_OF_A_ROW).position(|(_, line)| {
        text += line;
        !is_open(&text)
    })
}

impl Header {
    fn read(
        words: &Vocabulary,
        text: &str,
        below: Option<&str>,
        line: usize,
    ) -> Result<Option<Self>, Unreadable> {
        if text.contains(['=', '∅']) {
            return Ok(None);
        }
        let starts = column_starts(below.unwrap_or_default());
        let [wide, narrow] = spaced(text);
        let separated =
            SEPARATORS[..5].iter().map(|&separator| (separator, separated(text, separator)));
        for (separator, names) in separated.chain([(' ', wide), (' ', narrow)]) {
            let first = names.iter().position(|name| !name.trim().is_empty()).unwrap_or(0);
            let is_row = |name: &String| {
                let argument = name.find(['(', '[']).map(|start| &name[start..]);
                let is_variable =
                    words.solved.kind.is_chains() && words.name(&plain(name)).is_some();
                argument.unwrap_or(name).contains(|c: char| c.is_ascii_digit())
                    && (argument.is_some() || row_name(name).is_some() && !is_variable)
                    || row_name(name) == Some(RowName::Initial)
            };
            if names.len() < 2 || names.iter().any(is_row) {
                continue;
            }
            let columns = names.iter().map(|name| words.heading(name, line));
            let mut columns: Vec<_> = columns.collect::<Result<_, _>>()?;
            let answers = columns.iter().filter(|it| it.is_answer()).count();
            let has_label = columns.contains(&Heading::Label);
            // A title may well have the word `in`, and a row may be that of `EXIT`.
            if answers == 0
                || answers == 1 && !has_label && (separator == ' ' || columns[first].is_answer())
            {
                continue;
            }
            match columns[first].is_answer() {
                _ if has_label => {}
                true if first == 0 => columns.insert(0, Heading::Label),
                true => columns[first - 1] = Heading::Label,
                false => columns[first] = Heading::Label,
            }
            let starts = if starts.len() == columns.len() { starts } else { Vec::new() };
            return Ok(Some(Header { separator, columns, starts }));
        }
        Ok(None)
    }

    /// The header that goes without saying for a row of a label and two sets.
    fn assumed(words: &Vocabulary, text: &str) -> Option<Self> {
        let [entry, exit] = Side::BOTH.map(|side| Heading::Facts(Column::Side(side)));
        let mut headers = SEPARATORS.into_iter().map(|separator| Header {
            separator,
            columns: vec![Heading::Label, entry, exit],
            starts: Vec::new(),
        });
        let fits = |header: &Header| match &header.fields(&[text]).0[..] {
            [label, entry, exit] => row_name(label).is_some() && is_whole(entry) && is_whole(exit),
            _ => false,
        };
        headers.find(fits).filter(|_| !words.solved.kind.is_chains())
    }

    /// The fields of the row that starts on the first of `lines`, and how many lines it takes.
    fn fields(&self, lines: &[&str]) -> (Vec<String>, usize) {
        if self.separator != ' ' {
            let is_quoted =
                |text: &str| !"|&".contains(self.separator) && text.matches('"').count() % 2 == 1;
            let more = continuation(lines, is_quoted).unwrap_or(0);
            return (separated(&lines[..=more].join(" "), self.separator), more + 1);
        }
        let goes_on = |line: &&&str| {
            !line.trim().is_empty() && {
                line.chars().take(self.starts.get(1).copied().unwrap_or(0)).all(|c| c == ' ')
            }
        };
        let more =
            lines[1..].iter().take_while(goes_on).count() * usize::from(!self.starts.is_empty());
        if let Some(fields) = self.trailing_sets(lines[0]).filter(|_| more == 0) {
            return (fields, 1);
        }
        if self.starts.is_empty() {
            let [wide, narrow] = spaced(lines[0]);
            return (if wide.len() == 1 { narrow } else { wide }, 1);
        }
        let mut fields = vec![String::new(); self.starts.len()];
        for line in &lines[..=more] {
            let (mut at, mut gap) = (0, 2);
            for c in line.chars() {
                // A cell that runs into the next column leaves no way to tell where that starts.
                if self.starts[1..].contains(&at) && gap < 2 {
                    return (vec![fields.swap_remove(0)], 1);
                }
                gap = if c == ' ' { gap + 1 } else { 0 };
                fields[self.starts.partition_point(|&start| start <= at).max(1) - 1].push(c);
                at += c.width().unwrap_or(0);
            }
        }
        (fields, more + 1)
    }

    /// The fields of a row that ends with a set for each column of facts, however it is spaced.
    fn trailing_sets(&self, line: &str) -> Option<Vec<String>> {
        let mut fields = vec![String::new(); self.columns.len()];
        let mut rest = plain(&line.replace('\t', "  "));
        for (field, _) in
            fields.iter_mut().zip(&self.columns).rev().take_while(|it| it.1.is_answer())
        {
            let opener =
                || rest.rmatch_indices('{').map(|it| it.0).find(|&at| depth(&rest[at..]) == 0);
            let start = if rest.ends_with('}') { opener()? } else { rest.rfind(' ')? + 1 };
            *field = Some(rest.split_off(start)).filter(|it| is_whole(it))?;
            rest.truncate(rest.trim_end().len());
        }
        for (field, column) in fields.iter_mut().zip(&self.columns).skip(1).rev() {
            if matches!(column, Heading::Context | Heading::Variable) {
                *field = rest.split_off(rest.rfind(' ')?);
                rest.truncate(rest.trim_end().len());
            }
        }
        let words: Vec<_> = rest.split_whitespace().collect();
        let labels = words.iter().take_while(|word| word.ends_with(',')).count() + 1;
        fields[0] = if rest.contains("]^") { rest.clone() } else { words.get(..labels)?.join(" ") };
        let is_complete = fields
            .iter()
            .zip(&self.columns)
            .all(|(it, column)| !column.is_answer() || !it.is_empty());
        (is_complete && self.columns[0] == Heading::Label).then_some(fields)
    }

    /// The cells of a row, unless the line is something else, such as a note.
    fn row(
        &self,
        words: &Vocabulary,
        fields: &[String],
        text: &str,
        line: usize,
    ) -> Result<Option<Vec<Typed>>, Unreadable> {
        let field = |heading| {
            let text = fields.get(self.columns.iter().position(|&it| it == heading)?)?;
            Some(plain(text)).filter(|text| !text.is_empty())
        };
        let answers = || {
            self.columns
                .iter()
                .zip(fields)
                .filter(|(column, it)| column.is_answer() && !plain(it).is_empty())
        };
        let label = field(Heading::Label).unwrap_or_default();
        let has_answers = answers().any(|(_, it)| self.separator != ' ' || is_whole(it));
        let is_equation = text.split(['{', '∅']).next().is_some_and(|it| it.contains(") ="));
        if row_name(&label).is_none() && (!has_answers || is_equation) {
            return Ok(None);
        }
        let is_short =
            self.separator == ' ' && fields.len() < self.columns.len() && text.contains(['{', '∅']);
        if is_short || fields.iter().skip(self.columns.len()).any(|it| !it.trim().is_empty()) {
            let message = format!("cannot tell which column is which in {}", quoted(text));
            let help =
                format!("give the row {} cells, with each set in braces", self.columns.len());
            return Err(Unreadable::at(line, message, help));
        }
        let cell = |(&heading, text): (&Heading, &String)| {
            let column = match heading {
                Heading::Facts(column) => column,
                _ => lines::chain(words, &field(Heading::Variable).unwrap_or_default(), line)?,
            };
            Ok(Typed {
                line,
                label: label.clone(),
                context: field(Heading::Context),
                column,
                text: text.clone(),
            })
        };
        answers().map(cell).collect::<Result<_, _>>().map(Some)
    }
}

/// The fields of a line if two spaces separate them, and if one does.
fn spaced(text: &str) -> [Vec<String>; 2] {
    ["  ", " "]
        .map(|gap| text.split(gap).filter(|it| !it.trim().is_empty()).map(str::to_owned).collect())
}

/// Whether it is a set or a state that needs no separator to end it.
fn is_whole(text: &str) -> bool {
    let text = plain(text);
    text.starts_with('{') && text.ends_with('}')
        || [EMPTY_SETS, UNREACHABLE, REACHABLE].iter().any(|words| is_one_of(words, &text))
}

/// Where the stretches of a rule such as `─────  ───` start.
fn column_starts(rule: &str) -> Vec<usize> {
    let marks: Vec<_> = rule.chars().collect();
    let is_rule = marks.iter().all(|&c| "─-= ".contains(c));
    (0..marks.len())
        .filter(|&at| is_rule && marks[at] != ' ' && (at == 0 || marks[at - 1] == ' '))
        .collect()
}
