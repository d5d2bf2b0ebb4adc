//! Runs the commands in the `console` blocks of README.md and docs/*.md, and checks their output.
//!
//! A line that starts with `$ ` is a command, and the lines up to the next are what it writes to
//! both streams. A line of just `...` stands for any lines. Times and speed-ups may differ.
//! `WHILEC_UPDATE_DOCS=1 cargo test --release docs` writes the true output wherever it differs.

#![cfg(unix)]

use std::path::Path;
use std::process::{Command, Stdio};
use std::{env, fs};

use crate::support::process;

/// Commands that start otherwise, such as `cargo install`, are shown but not run.
const SAFE_TO_RUN: [&str; 4] = ["whilec", "echo", "printf", "cat"];

#[test]
fn the_commands_in_the_docs_give_the_output_shown() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let pages = fs::read_dir(root.join("docs")).unwrap().map(|entry| entry.unwrap().path());
    let pages = pages.chain([root.join("README.md"), root.join("examples/README.md")]);
    let (mut commands_run, mut faults) = (0, Vec::new());
    for page in pages.filter(|page| page.extension() == Some("md".as_ref()) && page.exists()) {
        let text = fs::read_to_string(&page).unwrap();
        let folder = scratch_copy(root);
        let corrected = with_outputs(&text, |command, shown| {
            let output = run(command, folder.path())?;
            commands_run += 1;
            let lines = |text: &str| text.trim_end().lines().map(masked).collect::<Vec<_>>();
            (!fits(&lines(shown), &lines(&output))).then(|| {
                let page = page.display();
                faults.push(format!("{page}: $ {command}\n--- shown\n{shown}--- true\n{output}"));
                output
            })
        });
        if env::var_os("WHILEC_UPDATE_DOCS").is_some() && corrected != text {
            fs::write(&page, corrected).unwrap();
            faults.clear();
        }
    }
    assert!(faults.is_empty(), "{}\nWHILEC_UPDATE_DOCS=1 rewrites these", faults.join("\n"));
    assert!(commands_run > 0);
}

#[test]
fn only_times_and_elided_lines_may_differ() {
    let same = |shown: &[&str], output: &[&str]| {
        let lines = |lines: &[&str]| lines.iter().copied().map(masked).collect::<Vec<_>>();
        fits(&lines(shown), &lines(output))
    };
    assert!(same(&["-O2  1.5 ms  12 µs  3.10x"], &["-O2 15.0 ms  1.2 s  12.00x"]));
    assert!(same(&[r#"{"run_ms":0.5,"n":1}"#], &[r#"{"run_ms":1e-6,"n":1}"#]));
    assert!(same(&["a", "...", "d", "..."], &["a", "b", "d", "c", "d"]));
    assert!(!same(&["x = 1"], &["x = 2"]));
    assert!(!same(&["a", "...", "d"], &["a", "d", "e"]));
}

/// The page, with the output of each command replaced if `correct` gives another.
fn with_outputs(page: &str, mut correct: impl FnMut(&str, &str) -> Option<String>) -> String {
    let mut corrected = String::new();
    let mut lines = page.split_inclusive('\n').peekable();
    let mut in_console = false;
    while let Some(line) = lines.next() {
        corrected += line;
        if line.starts_with("```") {
            in_console = line.trim_end() == "```console";
        } else if let Some(command) = line.strip_prefix("$ ").filter(|_| in_console) {
            let is_output = |line: &&str| !line.starts_with("$ ") && !line.starts_with("```");
            let shown: String = std::iter::from_fn(|| lines.next_if(is_output)).collect();
            corrected += &correct(command.trim_end(), &shown).unwrap_or(shown);
        }
    }
    corrected
}

/// A folder with the programs that the docs name, so that no command changes the repository.
fn scratch_copy(root: &Path) -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    let programs = ["examples", "benches", "tests"].map(|name| root.join(name));
    let mut copy = Command::new("cp");
    copy.arg("-R").args(programs.iter().filter(|path| path.exists())).arg(folder.path());
    assert!(copy.status().unwrap().success());
    folder
}

fn run(command: &str, folder: &Path) -> Option<String> {
    let command = match command.split_once(" -- ") {
        Some((cargo, args)) if cargo.starts_with("cargo run") => format!("whilec {args}"),
        _ => command.to_owned(),
    };
    SAFE_TO_RUN.contains(&command.split(' ').next()?).then(|| {
        let binary = process();
        let words = [binary.get_program()].into_iter().chain(binary.get_args());
        let binary: String = words.map(|word| format!("'{}' ", word.display())).collect();
        let script = format!("whilec() {{ {binary}\"$@\"; }}; exec 2>&1; {command}");
        let mut shell = Command::new("sh");
        shell.args(["-c", &script]).current_dir(folder).stdin(Stdio::null());
        String::from_utf8(shell.output().unwrap().stdout).unwrap()
    })
}

fn fits(shown: &[String], output: &[String]) -> bool {
    match shown.split_first() {
        None => output.is_empty(),
        Some((first, rest)) if first == "..." || first == "…" => {
            (0..=output.len()).any(|skipped| fits(rest, &output[skipped..]))
        }
        Some((first, rest)) => output.first() == Some(first) && fits(rest, &output[1..]),
    }
}

/// The line without its times, and without the widths of columns, which times affect.
fn masked(line: &str) -> String {
    let is_number = |word: &str| word.parse::<f64>().is_ok();
    let mut words = line.split([' ', ',', ':', '}']).filter(|word| !word.is_empty()).peekable();
    let mut kept = Vec::new();
    while let Some(word) = words.next() {
        let is_time = is_number(word)
            && (words.next_if(|unit| ["µs", "ms", "s"].contains(unit)).is_some()
                || kept.last().is_some_and(|key: &&str| {
                    key.ends_with("_ms\"") || key.ends_with("speedup\"")
                }));
        let is_ratio = word.contains('.') && word.strip_suffix('x').is_some_and(is_number);
        let is_rule = word.chars().all(|c| c == '─');
        kept.push(if is_time || is_ratio || is_rule { "_" } else { word });
    }
    kept.join(" ")
}
