//! Long programs and large arrays cost no more than they must. The benchmark has their times.

use crate::support::stdout_of;

fn lines(count: usize, line: impl Fn(usize) -> String) -> String {
    (0..count).map(|k| line(k) + "\n").collect()
}

/// Programs whose variables, all shown, are live across all their branches.
const SHAPES: [fn(usize) -> String; 4] = [
    |size| lines(size, |k| format!("v{k} := n + {k}; if n = {k} then halt;")),
    |size| lines(size, |k| format!("if n = {k} then v{k} := n * n else")) + "skip",
    |size| {
        lines(size, |k| format!("i{k} := 0; while i{k} < 1 do {{ i{k} += n;")) + &"}".repeat(size)
    },
    |size| lines(size, |k| format!("L{k}: v{k} = v{k} + n\nif v{k} < 0 goto L{}", k / 2)),
];

#[test]
fn the_ir_grows_in_step_with_the_program() {
    for shape in SHAPES {
        let [small, large] =
            [300, 900].map(|size| stdout_of(&["emit", "ir", "-", "-O0"], &shape(size)));
        assert!(
            large.len() < 4 * small.len(),
            "{} bytes, then {}:\n{}",
            small.len(),
            large.len(),
            shape(2)
        );
    }
}

#[test]
fn variables_in_memory_have_the_right_final_values() {
    for program in SHAPES.map(|shape| shape(300)) {
        let state = |flag| stdout_of(&["run", "-", "n=150", flag], &program);
        assert_eq!(state("-O2"), state("--engine=ast"));
    }
}

/// Runs a program from a shell that first does `setup`. Gives its output, and the most bytes it held.
#[cfg(all(target_os = "linux", target_arch = "x86_64"))]
fn run_after(setup: &str, program: &str) -> (String, u64) {
    use std::io::{BufRead, BufReader};
    use std::process::{Command, Stdio};
    // It waits at its end. The peak that `wait4` reports would include this process's own memory.
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, format!("{program}; print \"done\"; read n")).unwrap();
    let mut shell = Command::new("sh");
    shell.args(["-c", &format!("{setup}; exec \"$0\" run -O0 \"$1\" n=200 2>&1")]);
    shell.arg(env!("CARGO_BIN_EXE_whilec")).arg(file.path());
    let mut child = shell.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    let lines = BufReader::new(child.stdout.take().unwrap()).lines().map(Result::unwrap);
    let output: String = lines.take_while(|line| line != "done").map(|line| line + "\n").collect();
    let status = std::fs::read_to_string(format!("/proc/{}/status", child.id())).unwrap();
    child.kill().and_then(|()| child.wait()).unwrap();
    let peak = status.lines().find_map(|line| line.strip_prefix("VmHWM:")).expect(&output);
    (output, peak.trim_end_matches("kB").trim().parse::<u64>().unwrap() << 10)
}

#[test]
#[cfg(all(target_os = "linux", target_arch = "x86_64"))]
fn an_array_that_is_used_sparsely_takes_little_memory() {
    for uses in [
        "array A[60000000]; for i := 0 to n - 1 do A[i * 300000] := i",
        "array A[n * 300000]; i := 0; while i < n * 300000 do (A[i] := i; i := i + 300000)",
        "array A[200][300000]; for i := 0 to n - 1 do for j := 0 to 9 do A[i][j] := i",
        "array A[60000000]; for i := 0 to n - 1 do (A[i] := 1; A[i * 300000] := i)",
    ] {
        let (_, bytes) = run_after(":", uses);
        assert!(bytes < 100 << 20, "{uses} took {bytes} bytes");
    }
}

#[test]
#[cfg(all(target_os = "linux", target_arch = "x86_64"))]
fn a_program_still_runs_without_the_memory_for_native_code() {
    let program =
        format!("x := n; {} print x", "x := x + n / n / n / n / n / n / n;".repeat(10_000));
    let (output, _) = run_after("ulimit -v 600000", &program);
    assert!(output.contains("the IR interpreter runs it") && output.ends_with("200\n"), "{output}");
}
