//! From the bytes of a file to text.

use std::borrow::Cow;

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// The size of the largest source file: 16 MiB.
pub const MAX_SOURCE_BYTES: usize = 16 << 20;

/// Why a file's bytes are not the text of a program.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum DecodeError {
    /// There are more than [`MAX_SOURCE_BYTES`].
    #[error("the program is larger than the limit of 16 MiB")]
    TooLarge,
    /// They are not text in any encoding that is understood.
    #[error("this is binary data; save it as plain text")]
    Binary,
    /// They are a word processor's document in the Rich Text Format.
    #[error("this is an RTF document; save it as plain text")]
    RichText,
    /// They break the rules of the encoding that they declare.
    #[error("the text starts as {encoding} but is damaged; save it again as UTF-8")]
    Malformed {
        /// The encoding's name.
        encoding: &'static str,
    },
}

/// Decodes UTF-8, UTF-16 or Windows-1252, and makes every line end in `\n`.
pub fn decode(bytes: &[u8]) -> Result<String, DecodeError> {
    admit(bytes)?;
    let text = if let Some(rest) = bytes.strip_prefix("\u{feff}".as_bytes()) {
        mended_utf8(rest)
    } else if let Some((encoding, mark)) = Encoding::for_bom(bytes) {
        encoding
            .decode_without_bom_handling_and_without_replacement(&bytes[mark..])
            .ok_or(DecodeError::Malformed { encoding: encoding.name() })?
    } else if let Some(encoding) = unmarked_utf16(bytes) {
        encoding
            .decode_without_bom_handling_and_without_replacement(bytes)
            .ok_or(DecodeError::Binary)?
    } else if str::from_utf8(bytes).is_ok() || is_mostly_utf8(bytes) {
        mended_utf8(bytes)
    } else {
        WINDOWS_1252.decode_without_bom_handling(bytes).0
    };
    tidy(&text)
}

/// Like [`decode`], for text that an editor has decoded. It links none of the encodings' tables.
pub fn decode_str(text: &str) -> Result<String, DecodeError> {
    admit(text.as_bytes())?;
    tidy(text.strip_prefix('\u{feff}').unwrap_or(text))
}

fn admit(bytes: &[u8]) -> Result<(), DecodeError> {
    if bytes.len() > MAX_SOURCE_BYTES {
        return Err(DecodeError::TooLarge);
    }
    if bytes.starts_with(br"{\rtf") {
        return Err(DecodeError::RichText);
    }
    Ok(())
}

fn tidy(text: &str) -> Result<String, DecodeError> {
    // DOS editors end a file with Ctrl-Z, and C programs with a zero.
    let text = text.strip_suffix(['\u{1a}', '\0']).unwrap_or(text);
    if text.contains('\0') {
        return Err(DecodeError::Binary);
    }
    Ok(unify_line_ends(text))
}

/// Whether [`decode`] takes for Windows-1252 what is more likely another code page. Western words
/// have few accents, where those of other scripts are beyond ASCII throughout.
pub fn encoding_is_doubtful(bytes: &[u8]) -> bool {
    let is_utf16 = bytes.starts_with(b"\xff\xfe")
        || bytes.starts_with(b"\xfe\xff")
        || unmarked_utf16(bytes).is_some();
    // Quotes, dashes and the non-breaking space aside.
    let is_letter = |byte: &u8| !byte.is_ascii() && !matches!(byte, 0x91..=0x97 | 0xa0);
    !is_utf16
        && str::from_utf8(bytes).is_err()
        && bytes.windows(3).any(|run| run.iter().all(is_letter))
}

/// Programs are largely ASCII, so in UTF-16 many of the high bytes are zero and few of the low.
fn unmarked_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    if !bytes.len().is_multiple_of(2) || !bytes.contains(&0) {
        return None;
    }
    let zeros = |from: usize| bytes[from..].iter().step_by(2).filter(|&&byte| byte == 0).count();
    let (even, odd) = (zeros(0), zeros(1));
    let plausible = even.max(odd) > 4 * even.min(odd) && even.max(odd) > bytes.len() / 16;
    plausible.then_some(if odd > even { UTF_16LE } else { UTF_16BE })
}

/// Windows-1252 text has few sequences that are valid UTF-8, and those are short.
fn is_mostly_utf8(bytes: &[u8]) -> bool {
    let (mut valid, mut invalid) = (0, 0);
    for chunk in bytes.utf8_chunks() {
        valid += chunk.valid().len() - chunk.valid().chars().count();
        invalid += chunk.invalid().len();
    }
    valid > invalid
}

/// UTF-8 into which a second editor may have put some bytes of Windows-1252.
fn mended_utf8(bytes: &[u8]) -> Cow<'_, str> {
    let mut text = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        text += chunk.valid();
        text += &WINDOWS_1252.decode_without_bom_handling(chunk.invalid()).0;
    }
    Cow::Owned(text)
}

/// Slides and word processors break lines with characters of their own.
fn unify_line_ends(text: &str) -> String {
    const LINE_ENDS: [char; 5] = ['\r', '\u{b}', '\u{85}', '\u{2028}', '\u{2029}'];
    if !text.bytes().any(|byte| matches!(byte, b'\r' | 0xb | 0x80..)) {
        return text.to_owned();
    }
    text.replace("\r\n", "\n").replace(LINE_ENDS, "\n")
}
