//! Files as editors save them.

use whilec_lang::{DecodeError, LineIndex, MAX_SOURCE_BYTES, Position, decode};

const TEXT: &str = "größe := 6 × 7;\nprint “a”\n";

pub fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes).collect()
}

#[test]
fn every_encoding_gives_the_same_text() {
    let marked = format!("\u{feff}{TEXT}");
    for bytes in [
        TEXT.as_bytes().to_vec(),
        marked.as_bytes().to_vec(),
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(TEXT, u16::to_le_bytes),
        utf16(TEXT, u16::to_be_bytes),
        [b"gr\xf6", &TEXT.as_bytes()[4..]].concat(),
        b"gr\xf6\xdfe := 6 \xd7 7;\nprint \x93a\x94\n\x1a".to_vec(),
    ] {
        assert_eq!(decode(&bytes).as_deref(), Ok(TEXT), "{bytes:?}");
    }
}

#[test]
fn every_line_end_becomes_a_line_feed() {
    assert_eq!(decode("a\r\nb\rc\u{2028}d\u{b}e\n\r".as_bytes()).unwrap(), "a\nb\nc\nd\ne\n\n");
}

#[test]
fn what_is_not_text_is_refused() {
    assert_eq!(decode(b"\x7fELF\x02\x01\x01\0\0\0\0\0"), Err(DecodeError::Binary));
    assert_eq!(decode(b"\xff\xfex\0y"), Err(DecodeError::Malformed { encoding: "UTF-16LE" }));
    assert_eq!(decode(br"{\rtf1\ansi x := 1}"), Err(DecodeError::RichText));
    assert_eq!(decode(&vec![b' '; MAX_SOURCE_BYTES + 1]), Err(DecodeError::TooLarge));
}

#[test]
fn columns_count_characters() {
    let text = format!("ä\n{}x\n", "≤".repeat(1000));
    let lines = LineIndex::new(&text);
    let at = |offset: usize| lines.position(offset as u32);
    assert_eq!(at(0), Position { line: 1, column: 1 });
    assert_eq!(at(2), Position { line: 1, column: 2 });
    assert_eq!(at(text.find('x').unwrap()), Position { line: 2, column: 1001 });
    assert_eq!(at(text.len()), Position { line: 3, column: 1 });
}
