//! How compile time and memory grow with the size of a program.

use std::fs;
use std::io::read_to_string;
use std::path::Path;
use std::process::{Command, Stdio};

use fastrand::Rng;
use wait4::Wait4;

use crate::Result;
use crate::contestant::{WHILEC, scratch_folder};
use crate::tables::markdown;

const SIZES: [usize; 2] = [10_000, 100_000];
const VARIABLES: usize = 40;

/// Pieces of a program, with how many statements each has. `X`, `Y` and `Z` stand for variables,
/// and `K` for a small number.
const PIECES: [(usize, &str); 8] = [
    (2, "X := Y * K + Z; Y := X - Z / K"),
    (2, "X := (Y + Z) % 1009; Z := Z + Y * Y"),
    (3, "if X < Y then Z := Z + K else Z := X - Y"),
    (4, "if X % K = 0 and Y > Z then { X := X / K; Y := Y + 1 } else Z := Z * 3"),
    (4, "i := 0; while i < n do { X := X * 3 + i * K + Y * Z; i := i + 1 }"),
    (3, "for i := 1 to n - 1 do { A[i] := A[i - 1] + X; Y := Y + A[i] % K }"),
    (5, "i := n - 1; while i >= 0 do { if A[i] > X then Y := Y + i; i := i - 1 }"),
    (4, "for i := 0 to n - 1 do { X := X + K; for j := 0 to i do Y := Y + A[j] * i }"),
];

pub fn table(runs: u32) -> Result<String> {
    let mut files = Vec::new();
    for size in SIZES {
        let path = scratch_folder()?.join(format!("statements-{size}.while"));
        fs::write(&path, program(size))?;
        files.push((run(&path, "--engine=ast")?.output, path));
    }
    let mut best = [(f64::INFINITY, f64::INFINITY); SIZES.len()];
    for _ in 0..runs {
        for ((expected, path), (time, memory)) in files.iter().zip(&mut best) {
            let measured = run(path, "-O2")?;
            if measured.output != *expected {
                return Err(format!("{} gives a wrong result at -O2", path.display()).into());
            }
            (*time, *memory) = (time.min(measured.compile_ms), memory.min(measured.megabytes));
        }
    }

    let mut lines = vec![["statements", "compile ms", "ratio", "peak MB"].map(String::from).into()];
    for (size, (time, memory)) in SIZES.iter().zip(best) {
        let ratio = format!("{:.1}", time / best[0].0);
        lines.push(vec![size.to_string(), format!("{time:.0}"), ratio, format!("{memory:.0}")]);
    }
    Ok(markdown("Large programs at -O2", &lines))
}

/// A program in which nothing is constant or dead, so that all of it reaches the back end.
fn program(statements: usize) -> String {
    let rng = &mut Rng::with_seed(1);
    let mut text = String::from("array A[n];\n");
    text.extend((0..VARIABLES).map(|v| format!("v{v} := n * {v} + 1;\n")));
    let mut written = 1 + VARIABLES;
    while written < statements {
        let (count, piece) = PIECES[rng.usize(..PIECES.len())];
        let mut piece = piece.replace('K', &rng.u8(2..20).to_string());
        let first = rng.usize(..VARIABLES);
        for (hole, distance) in [('X', 0), ('Y', rng.usize(1..20)), ('Z', rng.usize(20..VARIABLES))]
        {
            piece = piece.replace(hole, &format!("v{}", (first + distance) % VARIABLES));
        }
        text += &format!("{piece};\n");
        written += count;
    }
    text.extend((0..VARIABLES).map(|v| format!("print v{v};\n")));
    text
}

struct Measured {
    output: serde_json::Value,
    compile_ms: f64,
    megabytes: f64,
}

fn run(path: &Path, flag: &str) -> Result<Measured> {
    let mut command = Command::new(WHILEC);
    command.args(["run", "--format=json", flag]).arg(path).arg("n=5");
    let mut child = command.stdout(Stdio::piped()).spawn()?;
    let json = read_to_string(child.stdout.take().ok_or("no pipe")?)?;
    let usage = child.wait4()?;
    if !usage.status.success() {
        return Err(format!("{command:?}: {}", usage.status).into());
    }
    let mut report: serde_json::Value = serde_json::from_str(&json)?;
    Ok(Measured {
        compile_ms: report["compile_ms"].as_f64().ok_or("whilec reported no compile_ms")?,
        output: report["output"].take(),
        megabytes: usage.rusage.maxrss as f64 / 1e6,
    })
}
