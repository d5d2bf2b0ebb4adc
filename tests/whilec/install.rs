//! What comes with an installed tool: its version, completions and manual.

use crate::support::{invoke, stdout_of};

#[test]
fn the_version_is_the_package_version() {
    assert_eq!(stdout_of(&["--version"], ""), concat!("whilec ", env!("CARGO_PKG_VERSION"), "\n"));
}

#[test]
fn the_help_of_each_command_has_an_example() {
    let help = stdout_of(&["--help"], "");
    assert!(help.contains("Examples:\n  whilec run "));
    let listed = help.lines().skip_while(|&line| line != "Commands:").skip(1);
    let commands = listed.map_while(|line| line.split_whitespace().next());
    let commands: Vec<_> = commands.filter(|&command| command != "help").collect();
    assert!(commands.contains(&"run"));
    for command in commands {
        let help = stdout_of(&[command, "--help"], "");
        let (_, examples) = help.split_once("\nExample").expect(command);
        assert!(examples.contains(&format!("whilec {command}")), "{help}");
    }
}

#[test]
fn a_file_with_no_command_is_told_how_to_run() {
    let finished = invoke(&["examples/factorial.while"], "");
    assert_eq!(finished.code, Some(2));
    assert!(finished.stderr.contains("`whilec run examples/factorial.while`"));
}

#[test]
fn each_shell_gets_completions() {
    for shell in ["bash", "zsh", "fish", "powershell", "elvish"] {
        assert!(stdout_of(&["completions", shell], "").contains("completions"), "{shell}");
    }
}

#[test]
fn the_manual_has_a_page_for_each_command() {
    assert!(stdout_of(&["man"], "").contains(".TH whilec 1"));
    let folder = tempfile::tempdir().unwrap();
    stdout_of(&["man", "-o", folder.path().to_str().unwrap()], "");
    assert!(folder.path().join("whilec-completions.1").exists());
}
