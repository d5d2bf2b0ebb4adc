//! What the end-to-end tests share.

use std::time::Duration;

use assert_cmd::Command;

/// The binary under test, started in the root of the repository. A hang fails the test.
pub fn whilec() -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_whilec"));
    command.current_dir(env!("CARGO_MANIFEST_DIR")).timeout(Duration::from_secs(300));
    command
}

/// All that a finished command left behind.
#[derive(Debug, PartialEq, Eq)]
pub struct Finished {
    pub code: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

/// Runs `whilec` with these arguments and this standard input, which is the program if FILE is `-`.
pub fn invoke(args: &[&str], stdin: &str) -> Finished {
    let output = whilec().args(args).write_stdin(stdin).output().expect("whilec starts");
    let text = |bytes| String::from_utf8(bytes).expect("whilec writes UTF-8");
    Finished {
        code: output.status.code(),
        stdout: text(output.stdout),
        stderr: text(output.stderr),
    }
}

/// The standard output of an [`invoke`] that must succeed.
#[track_caller]
pub fn stdout_of(args: &[&str], stdin: &str) -> String {
    let finished = invoke(args, stdin);
    assert_eq!(finished.code, Some(0), "whilec {}\n{}", args.join(" "), finished.stderr);
    finished.stdout
}
