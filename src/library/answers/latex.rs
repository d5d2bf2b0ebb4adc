//! Takes the markup out of a line of LaTeX.

#[rustfmt::skip]
const SYMBOLS: &[(&str, &str)] = &[
    ("emptyset", "∅"), ("varnothing", "∅"), ("lbrace", "{"), ("rbrace", "}"), ("langle", "("), ("rangle", ")"),
    ("mapsto", "↦"), ("to", "↦"), ("rightarrow", "↦"), ("infty", "∞"), ("top", "⊤"), ("bot", "⊥"),
    ("Lambda", "Λ"), ("ell", "ℓ"), ("circ", "∘"), ("bullet", "•"), ("times", "*"), ("cdot", "*"), ("ast", "*"),
    ("cup", "∪"), ("cap", "∩"), ("sqcup", "⊔"), ("setminus", r"\ "), ("quad", " "), ("qquad", " "),
];
/// These commands go, and what follows them stays.
const STYLES: &str = "text texttt textbf textit textsf textrm emph mathit mathsf mathrm mathtt mathbf \
    operatorname section subsection left right item noindent centering maketitle hfill \
    hline toprule midrule bottomrule endhead penalty";
/// These go with their arguments.
const LAYOUT: &str = "begin end documentclass usepackage newcommand renewcommand title author date \
    caption label cline hspace vspace";

/// Braces that belong to no command stay, since people also type sets with those.
pub(super) fn unmarked(mut rest: &str) -> String {
    let mut text = String::new();
    // For each open brace, whether it was kept.
    let mut groups = Vec::new();
    while let Some(c) = rest.chars().next() {
        rest = &rest[c.len_utf8()..];
        match c {
            '\\' => rest = command(rest, &mut text, &mut groups),
            '$' => {}
            '~' => text.push(' '),
            '}' if groups.pop() == Some(false) => {}
            _ => {
                groups.extend((c == '{').then_some(true));
                text.push(c);
            }
        }
    }
    text
}

/// Reads what follows a backslash, and gives the rest.
fn command<'t>(source: &'t str, text: &mut String, groups: &mut Vec<bool>) -> &'t str {
    let mut rest = source.trim_start_matches(|c: char| c.is_ascii_alphabetic());
    let name = &source[..source.len() - rest.len()];
    let is_in = |names: &str| names.split(' ').any(|it| it == name);
    if let Some((_, symbol)) = SYMBOLS.iter().find(|it| it.0 == name) {
        *text += symbol;
    } else if is_in(LAYOUT) {
        while let Some(after) = after_argument(rest) {
            rest = after;
        }
    } else if is_in(STYLES) {
        if name == "penalty" {
            rest = rest.trim_start_matches(|c: char| c.is_ascii_digit());
            rest = rest.strip_prefix(r"\ ").unwrap_or(rest);
        }
        if let Some(inside) = rest.trim_start_matches('*').strip_prefix('{') {
            groups.push(false);
            rest = inside;
        }
    } else if let Some((code, after)) =
        source.strip_prefix("symbol{").and_then(|it| it.split_once('}'))
    {
        text.extend(code.parse().ok().and_then(char::from_u32));
        rest = after;
    } else {
        match source.chars().next() {
            // A comment may follow the end of a row. Elsewhere `%` is an operator.
            Some('\\') if source[1..].trim_start().starts_with('%') => return "",
            Some('\\' | '(' | ')') => {}
            Some(',' | ';' | ':' | '!') => text.push(' '),
            Some(c @ ('{' | '}' | '[' | ']' | '_' | '*' | '%' | '#')) => text.push(c),
            _ => {
                text.push('\\');
                return source;
            }
        }
        rest = &source[1..];
    }
    rest
}

/// What follows the `{…}` or `[…]` that `text` starts with.
fn after_argument(text: &str) -> Option<&str> {
    let mut level = 0;
    let end = text.find(|c| {
        level += i32::from("{[".contains(c)) - i32::from("}]".contains(c));
        level <= 0
    })?;
    text.starts_with(['{', '[']).then(|| &text[end + 1..])
}
