//! What comes with an installed tool: its version, completions and manual.

use crate::support::stdout_of;

#[test]
fn the_version_is_the_package_version() {
    assert_eq!(stdout_of(&["--version"], ""), concat!("whilec ", env!("CARGO_PKG_VERSION"), "\n"));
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
