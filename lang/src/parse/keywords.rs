//! The words that can be keywords.

use std::borrow::Cow;

use unicode_normalization::UnicodeNormalization;

use super::token::{Closes, Ending, Group, Kind};
use crate::arithmetic::Arithmetic;
use crate::ast::Direction;

/// What a word means where a keyword can stand, in any case and any typeface.
pub fn keyword(word: &str) -> Option<Kind> {
    let mut buffer = [0; "continue".len()];
    if !word.is_ascii() {
        // Slides write `fi` as one ligature, and keywords in mathematical bold.
        let plain: String = word.nfkc().take(buffer.len() + 1).collect();
        return plain.is_ascii().then(|| keyword(&plain))?;
    }
    let lowercase = buffer.get_mut(..word.len())?;
    lowercase.copy_from_slice(word.as_bytes());
    lowercase.make_ascii_lowercase();
    Some(match &*lowercase {
        b"if" => Kind::If(Ending::OneStatement),
        b"while" => Kind::While(Ending::OneStatement),
        b"for" => Kind::For(Ending::OneStatement),
        b"then" => Kind::Then,
        b"else" => Kind::Else,
        b"elif" | b"elsif" | b"elseif" => Kind::ElseIf,
        b"do" | b"loop" => Kind::Do,
        b"to" => Kind::To(Direction::Up),
        b"downto" => Kind::To(Direction::Down),
        b"repeat" => Kind::Repeat,
        b"until" => Kind::Until,
        b"begin" => Kind::Open(Group::BeginEnd),
        b"end" => Kind::Closer(Closes::Anything),
        b"fi" | b"endif" => Kind::Closer(Closes::Conditional),
        b"od" | b"done" | b"endwhile" | b"endwh" | b"wend" => Kind::Closer(Closes::Loop),
        b"endfor" | b"endloop" | b"enddo" => Kind::Closer(Closes::Loop),
        b"skip" => Kind::Skip,
        b"break" => Kind::Break,
        b"continue" => Kind::Continue,
        b"halt" => Kind::Halt,
        b"read" => Kind::Read,
        b"print" | b"write" | b"output" | b"println" | b"writeln" => Kind::Print,
        b"assert" | b"assume" => Kind::Assert,
        b"goto" => Kind::Goto,
        b"program" => Kind::Program,
        b"input" => Kind::Input,
        b"array" => Kind::Array,
        b"var" => Kind::Var,
        b"int" | b"nat" | b"bool" | b"integer" | b"boolean" => Kind::Type,
        b"and" => Kind::And,
        b"or" => Kind::Or,
        b"not" => Kind::Not,
        b"div" => Kind::Arithmetic(Arithmetic::Div),
        b"mod" => Kind::Arithmetic(Arithmetic::Rem),
        b"true" => Kind::Truth(true),
        b"false" => Kind::Truth(false),
        // `TT` and `FF` are likelier to be names.
        b"tt" if word == "tt" => Kind::Truth(true),
        b"ff" if word == "ff" => Kind::Truth(false),
        _ => return None,
    })
}

/// Whether a word is a keyword anywhere.
pub fn is_keyword(word: &str) -> bool {
    keyword(word).is_some()
}

/// Whether a keyword is so unlikely a name that it is one only in a file that says so.
pub fn is_reserved(word: &str) -> bool {
    const RESERVED: [&str; 17] = [
        "if", "then", "else", "elif", "fi", "endif", "while", "do", "od", "endwhile", "for",
        "until", "and", "or", "downto", "print", "goto",
    ];
    RESERVED.iter().any(|reserved| word.eq_ignore_ascii_case(reserved))
}

/// The keyword that a word is probably a slip for.
pub fn misspelt(word: &str) -> Option<&'static str> {
    const COMMON: [&str; 27] = [
        "while", "if", "then", "else", "do", "for", "repeat", "until", "skip", "print", "write",
        "output", "read", "assert", "array", "begin", "end", "endif", "endwhile", "done", "downto",
        "break", "continue", "halt", "and", "var", "int",
    ];
    if !(2..=10).contains(&word.len()) {
        return None;
    }
    let word = word.to_ascii_lowercase();
    let close = |candidate: &&str| {
        let allowed = if candidate.len() >= 7 { 2 } else { 1 };
        let starts_alike = word.starts_with(&candidate[..1]);
        // Many real words are one letter from a short keyword, such as `xor`, `ifz` and `nand`.
        // So there a slip only swaps, drops or doubles a letter.
        let is_slip = candidate.len() > 3
            || (word.chars().all(|c| candidate.contains(c))
                && (starts_alike || word.len() == candidate.len()));
        is_slip
            && (word.len() > 2 || (starts_alike && !["in", "it"].contains(&&*word)))
            && strsim::osa_distance(&word, candidate) <= allowed
    };
    COMMON.into_iter().filter(close).min_by_key(|candidate| strsim::osa_distance(&word, candidate))
}

/// A name in one form, whether its accents were typed as characters of their own or not.
pub fn normalized(name: &str) -> Cow<'_, str> {
    if name.is_ascii() { Cow::Borrowed(name) } else { Cow::Owned(name.nfc().collect()) }
}
