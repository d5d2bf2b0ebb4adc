//! Words, numbers and strings: where each ends, and its value.

use super::keywords::is_keyword;

pub const SUPERSCRIPTS: [char; 10] = ['⁰', '¹', '²', '³', '⁴', '⁵', '⁶', '⁷', '⁸', '⁹'];
const CURLY_QUOTES: [char; 3] = ['“', '”', '„'];
const SINGLE_QUOTES: [char; 3] = ['\'', '‘', '’'];

pub fn starts_word(c: char) -> bool {
    c == '_' || unicode_ident::is_xid_start(c)
}

pub fn continues_word(c: char) -> bool {
    // Unicode allows `·` and the stroke of `≠` in names, but here they are operators.
    (unicode_ident::is_xid_continue(c) && !matches!(c, '·' | '\u{338}') && !is_blank(c))
        || matches!(c, '\'' | '′' | '₀'..='₉')
}

/// White space, and the invisible characters that come along with pasted text.
pub fn is_blank(c: char) -> bool {
    c.is_whitespace() || matches!(c, '\u{ad}' | '\u{200b}'..='\u{200f}' | '\u{2060}' | '\u{feff}')
}

/// The word at the start of `rest`, which may be empty.
pub fn word(rest: &str) -> &str {
    prefix(rest, continues_word)
}

/// The longest start of `rest` whose characters are all wanted.
pub fn prefix(rest: &str, wanted: impl Fn(char) -> bool) -> &str {
    &rest[..rest.find(|c| !wanted(c)).unwrap_or(rest.len())]
}

pub fn is_number(word: &str) -> bool {
    !word.is_empty() && word.bytes().all(|byte| byte.is_ascii_digit())
}

/// A literal that breaks a rule.
pub struct Flaw {
    pub message: &'static str,
    pub help: &'static str,
}

/// The length of the number at the start of `rest`.
pub fn number(rest: &str) -> (usize, Option<Flaw>) {
    let digits = prefix(rest, |c| c.is_ascii_digit()).len();
    let after = &rest[digits..];
    if let Some(fraction) = after.strip_prefix('.')
        && fraction.starts_with(|c: char| c.is_ascii_digit())
    {
        let message = "While has only whole numbers";
        let help = "scale the numbers up, for example by counting in hundredths";
        return (digits + 1 + word(fraction).len(), Some(Flaw { message, help }));
    }
    let suffix = word(after);
    if suffix.is_empty() || is_keyword(suffix) {
        return (digits, None);
    }
    let message = "this is neither a number nor a name";
    let help = "a number has only decimal digits, and a product needs its sign, as in `2 * x`";
    (digits + suffix.len(), Some(Flaw { message, help }))
}

pub fn starts_string(c: char) -> bool {
    c == '"' || CURLY_QUOTES.contains(&c) || SINGLE_QUOTES.contains(&c)
}

/// The length, with quotes, of the string that `opener` starts at the start of `rest`.
pub fn string(rest: &str, opener: char) -> (usize, Option<Flaw>) {
    let closes = |c: char| match opener {
        '"' => c == '"',
        _ if SINGLE_QUOTES.contains(&opener) => SINGLE_QUOTES.contains(&c),
        _ => c == '"' || CURLY_QUOTES.contains(&c),
    };
    let mut flaw = None;
    let mut curly_end = None;
    let mut chars = rest.char_indices().skip(1).take_while(|&(_, c)| c != '\n');
    while let Some((at, c)) = chars.next() {
        if closes(c) {
            return (at + c.len_utf8(), flaw);
        } else if c == '”' && opener == '"' && flaw.is_none() {
            curly_end = curly_end.or(Some(at + c.len_utf8()));
        } else if c == '\\' && chars.next().is_some_and(|(_, c)| escaped(c).is_none()) {
            let help = r#"the escapes are `\n`, `\t`, `\"` and `\\`, which is a backslash"#;
            flaw = Some(Flaw { message: "this string has an unknown escape", help });
        } else if c.is_control() && c != '\t' {
            let help = "delete the invisible character, or type the string again";
            flaw = Some(Flaw { message: "this string has a control character", help });
        }
    }
    if let Some(end) = curly_end {
        return (end, None);
    }
    let help = r"add the closing quote on the same line; `\n` starts a new line of output";
    (prefix(rest, |c| c != '\n').len(), Some(Flaw { message: "this string is never closed", help }))
}

/// What a string literal that has no flaw stands for.
pub fn string_value(literal: &str) -> String {
    let mut chars = literal.chars();
    chars.next();
    chars.next_back();
    let mut value = String::new();
    while let Some(c) = chars.next() {
        value.extend(if c == '\\' { chars.next().and_then(escaped) } else { Some(c) });
    }
    value
}

fn escaped(c: char) -> Option<char> {
    match c {
        'n' => Some('\n'),
        't' => Some('\t'),
        _ => (c == '\\' || starts_string(c)).then_some(c),
    }
}

/// The value of plain or superscript digits, if it is small enough for a label.
pub fn label_value(digits: &str) -> Option<u32> {
    digits.chars().try_fold(0_u32, |value, c| {
        let superscript = || SUPERSCRIPTS.iter().position(|&digit| digit == c).map(|at| at as u32);
        value.checked_mul(10)?.checked_add(c.to_digit(10).or_else(superscript)?)
    })
}
