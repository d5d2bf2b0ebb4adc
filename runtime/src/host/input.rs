//! The integers of standard input.

use std::io::{self, BufRead, Write};
use std::num::IntErrorKind;

/// A word this long is no integer, so input without white space is not read for ever.
const LONGEST_WORD: usize = 4096;

pub struct Input<'a> {
    reader: &'a mut dyn BufRead,
    /// How many bytes the reader is known to have at hand, so that asking for them cannot wait.
    at_hand: usize,
    word: Vec<u8>,
}

#[derive(Debug, thiserror::Error)]
pub enum ReadError {
    #[error("`read` found no number left in the input")]
    Exhausted,
    #[error("`read` expected an integer, but the input has `{0}`")]
    NotAnInteger(String),
    #[error("`read` found `{0}`, which does not fit in 64 bits")]
    OutOfRange(String),
    #[error("`read` cannot get the input: {0}")]
    Input(io::Error),
    #[error(transparent)]
    Flush(io::Error),
}

impl<'a> Input<'a> {
    pub fn new(reader: &'a mut dyn BufRead) -> Self {
        Input { reader, at_hand: 0, word: Vec::new() }
    }

    /// The next integer. `prompt` is flushed before any wait, so the user sees the question.
    pub fn number(&mut self, prompt: &mut dyn Write) -> Result<i64, ReadError> {
        self.next_word(prompt)?;
        let text = String::from_utf8_lossy(&self.word);
        // Some editors and shells put a byte-order mark before what they save or pipe.
        let text = text.trim_start_matches('\u{feff}');
        text.parse().map_err(|error: std::num::ParseIntError| match error.kind() {
            IntErrorKind::Empty => ReadError::Exhausted,
            IntErrorKind::PosOverflow | IntErrorKind::NegOverflow => {
                ReadError::OutOfRange(excerpt(text))
            }
            _ => ReadError::NotAnInteger(excerpt(text)),
        })
    }

    /// Leaves `word` empty at the end of the input.
    fn next_word(&mut self, prompt: &mut dyn Write) -> Result<(), ReadError> {
        let is_space = |byte: &u8| matches!(byte, b' ' | b'\t'..=b'\r');
        self.word.clear();
        loop {
            if self.at_hand == 0 {
                prompt.flush().map_err(ReadError::Flush)?;
            }
            let bytes = match self.reader.fill_buf() {
                Ok(bytes) => bytes,
                Err(error) if error.kind() == io::ErrorKind::Interrupted => continue,
                Err(error) => return Err(ReadError::Input(error)),
            };
            let start = match self.word.len() {
                0 => bytes.iter().take_while(|byte| is_space(byte)).count(),
                _ => 0,
            };
            let end = start + bytes[start..].iter().take_while(|byte| !is_space(byte)).count();
            self.word.extend_from_slice(&bytes[start..end]);
            self.at_hand = bytes.len() - end;
            let complete = self.at_hand > 0 || bytes.is_empty();
            self.reader.consume(end);
            if self.word.len() > LONGEST_WORD {
                return Err(ReadError::NotAnInteger(excerpt(&String::from_utf8_lossy(&self.word))));
            }
            if complete {
                return Ok(());
            }
        }
    }
}

/// The start of a word, fit to stand in a message.
fn excerpt(word: &str) -> String {
    const SHOWN: usize = 40;
    let mut shown: String = word.chars().take(SHOWN).flat_map(char::escape_debug).collect();
    if word.chars().count() > SHOWN {
        shown.push('…');
    }
    shown
}

#[cfg(test)]
mod tests {
    use super::*;

    /// What three reads give, through a buffer so small that it splits every word.
    fn three_reads(text: impl io::Read) -> [Result<i64, String>; 3] {
        let mut reader = io::BufReader::with_capacity(2, text);
        let mut input = Input::new(&mut reader);
        [(); 3].map(|()| input.number(&mut io::sink()).map_err(|error| error.to_string()))
    }

    #[test]
    fn any_white_space_separates_numbers() {
        let text = "\u{feff}+007 \t\r\n\n -9223372036854775808\n12";
        assert_eq!(three_reads(text.as_bytes()), [Ok(7), Ok(i64::MIN), Ok(12)]);
    }

    #[test]
    fn each_fault_has_its_message() {
        let messages = three_reads("1.5 9223372036854775808 \n".as_bytes()).map(Result::unwrap_err);
        assert!(messages[0].contains("expected an integer, but the input has `1.5`"));
        assert!(messages[1].contains("does not fit"));
        assert!(messages[2].contains("no number left"));
    }

    #[test]
    fn an_endless_word_is_refused() {
        assert!(three_reads(io::repeat(0))[0].as_ref().is_err_and(|message| message.len() < 200));
    }
}
