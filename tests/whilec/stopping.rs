//! Runs that are cut short: time limits, Ctrl-C, closed pipes and full disks.

use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Child, Stdio};

use tempfile::TempPath;

use crate::run::WAYS;
use crate::support::{invoke, json_of, process, program_file};

const ENGINES: [&str; 3] = ["jit", "ir", "ast"];

/// A run with a pipe on each stream. It is killed if the test ends first.
struct Running(Child, #[expect(dead_code, reason = "it deletes the file")] TempPath);

impl Running {
    fn start(program: &str, args: &[&str]) -> Self {
        let file = program_file(program);
        let mut command = process();
        command.arg("run").arg(&file).args(args);
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        Running(command.spawn().unwrap(), file)
    }

    fn next_line(&mut self) -> String {
        let mut line = String::new();
        BufReader::with_capacity(1, self.0.stdout.as_mut().unwrap()).read_line(&mut line).unwrap();
        line
    }

    /// The exit code, and the rest of standard output and error. Standard input stays open.
    fn finish(&mut self) -> (Option<i32>, String, String) {
        let (mut stdout, mut stderr) = (String::new(), String::new());
        if let Some(pipe) = &mut self.0.stdout {
            pipe.read_to_string(&mut stdout).unwrap();
        }
        self.0.stderr.as_mut().unwrap().read_to_string(&mut stderr).unwrap();
        (self.0.wait().unwrap().code(), stdout, stderr)
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

#[test]
fn a_timeout_stops_any_loop_and_keeps_the_output() {
    let irreducible = "print 1\nif x > 0 goto B\nA: x = x + 0\nB: y = y * 1\ngoto A";
    for program in [
        "print 1; while true do skip",
        "print 1; repeat continue until false",
        "print 1; for i := 0 to 9223372036854775807 do x := x * x + i; print x",
        irreducible,
    ] {
        for way in WAYS {
            let finished = invoke(&[&["run", "-", "--timeout", "0.05"], way].concat(), program);
            assert_eq!((finished.code, &*finished.stdout), (Some(1), "1\n"), "{program} {way:?}");
            assert!(finished.stderr.contains("time limit"), "{}", finished.stderr);
        }
    }
    let result = json_of(&["run", "-", "--timeout", "0.05"], "print 1;\nwhile true do skip");
    assert_eq!(result["output"], "1\n");
    assert_eq!(
        (&result["error"]["kind"], &result["error"]["line"]),
        (&"timeout".into(), &2.into())
    );
}

#[test]
fn a_timeout_stops_a_read_that_waits() {
    for engine in ENGINES {
        let args = ["--engine", engine, "--timeout", "0.05"];
        let (code, stdout, stderr) = Running::start("print 1; read x", &args).finish();
        assert_eq!((code, stdout.as_str()), (Some(1), "1\n"));
        assert!(stderr.contains("time limit"), "{stderr}");
    }
}

#[test]
fn a_run_within_its_limit_does_not_wait_for_it() {
    let file = program_file("read x; print x");
    for limit in ["1000", "1e300"] {
        let finished = invoke(&["run", file.to_str().unwrap(), "--timeout", limit], "5");
        assert_eq!((finished.code, finished.stdout.as_str()), (Some(0), "5\n"));
    }
}

#[test]
fn output_is_visible_before_a_read_waits() {
    for engine in ENGINES {
        let mut run = Running::start(r#"print "n?"; read n; print n + 1"#, &["--engine", engine]);
        assert_eq!(run.next_line(), "n?\n");
        run.0.stdin.as_mut().unwrap().write_all(b"41\n").unwrap();
        let (code, stdout, _) = run.finish();
        assert_eq!((code, stdout.as_str()), (Some(0), "42\n"));
    }
}

#[test]
fn a_closed_pipe_ends_the_run_quietly() {
    for engine in ENGINES {
        let mut run = Running::start("while true do print 1", &["--engine", engine]);
        assert_eq!(run.next_line(), "1\n");
        run.0.stdout = None;
        assert_eq!(run.finish(), (Some(0), String::new(), String::new()));
    }
}

#[test]
#[cfg(target_os = "linux")]
fn a_full_disk_is_an_error() {
    for program in ["x := 1", "print 1", "while true do print 1"] {
        let file = program_file(program);
        let runs = ENGINES.map(|engine| vec!["run", "--engine", engine]);
        for args in runs.into_iter().chain([vec!["emit", "ir"]]) {
            let full = std::fs::File::options().write(true).open("/dev/full").unwrap();
            let output = process().args(&args).arg(&file).stdout(full).output().unwrap();
            assert_eq!(output.status.code(), Some(1), "{program} {args:?}");
            assert!(String::from_utf8_lossy(&output.stderr).contains("cannot write the output"));
        }
    }
}

#[test]
#[cfg(unix)]
fn ctrl_c_keeps_the_output_so_far() {
    let interrupted = |args: &[&str]| {
        // The long line overflows the buffer, which shows that the run has begun. The short one
        // stays in it, and the program is given ample time to get that far.
        let program = format!(r#"print "{}"; print 2; while true do skip"#, "1".repeat(100_000));
        let mut run = Running::start(&program, args);
        let mut start = vec![0; 99_000];
        run.0.stdout.as_mut().unwrap().read_exact(&mut start).unwrap();
        std::thread::sleep(std::time::Duration::from_millis(500));
        let kill = format!("kill -INT {}", run.0.id());
        assert!(std::process::Command::new("sh").args(["-c", &kill]).status().unwrap().success());
        let (code, rest, _) = run.finish();
        assert_eq!(code, Some(130));
        String::from_utf8(start).unwrap() + &rest
    };
    for engine in ENGINES {
        assert!(interrupted(&["--engine", engine]).ends_with("1\n2\n"), "{engine}");
    }
    let result: serde_json::Value = interrupted(&["--format", "json"]).parse().unwrap();
    assert!(result["output"].as_str().unwrap().ends_with("1\n2\n"));
    assert_eq!(result["error"]["kind"], "interrupted");
}
