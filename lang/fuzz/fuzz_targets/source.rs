//! Takes any bytes through decoding, both parsers and the formatter.

#![no_main]

use libfuzzer_sys::fuzz_target;
use whilec_lang::ast::Program;
use whilec_lang::print::Labels;
use whilec_lang::{Diagnostic, LineIndex, Syntax, decode, format, parse};

fuzz_target!(|bytes: &[u8]| {
    let Ok(text) = decode(bytes) else { return };
    Syntax::detect(&text);
    for syntax in [Syntax::While, Syntax::ThreeAddress] {
        let parsed = parse(&text, syntax);
        let rejected = parsed.diagnostics.iter().any(Diagnostic::is_error);
        assert_eq!(parsed.program.is_none(), rejected, "a rejection says why");
        check_places(&text, &parsed.diagnostics);
        if let Some(program) = parsed.program {
            let labels = if bytes.len() % 2 == 0 { Labels::Written } else { Labels::All };
            check_format(&program, &text, labels);
        }
    }
});

fn check_places(text: &str, diagnostics: &[Diagnostic]) {
    let lines = LineIndex::new(text);
    for diagnostic in diagnostics {
        let related = diagnostic.related.iter().map(|&(span, _)| span);
        for span in related.chain([diagnostic.site.span]) {
            assert!(text.get(span.range()).is_some(), "{span:?} is a piece of the text");
            assert!(lines.line(lines.position(span.start).line).start <= span.start as usize);
        }
    }
}

/// `format` compares the meaning itself, so it must succeed, and then change nothing more.
fn check_format(program: &Program, text: &str, labels: Labels) {
    let once = match format(program, text, labels) {
        Ok(once) => once,
        Err(_) if hides_a_canonical_word(program) => return,
        Err(error) => panic!("{error:?}"),
    };
    let again = parse(&once, program.syntax()).program.expect("formatted text parses");
    assert_eq!(format(&again, &once, labels).expect("formatted text formats"), once);
}

/// With a variable named `true`, say, the constant `tt` has no canonical spelling.
fn hides_a_canonical_word(program: &Program) -> bool {
    let variables = program.variables().map(|var| &program[var]);
    let mut names = variables.chain(program.arrays().map(|array| program[array].name.as_str()));
    names.any(|name| ["true", "false", "not"].contains(&name))
}
