//! `whilec emit while` and `whilec emit tac`. The differential test checks their meaning at random.

use std::fs;

use serde_json::Value;

use crate::support::{invoke, json_of, stdout_of};

/// The emitted program on one line.
fn emitted(kind: &str, program: &str, flags: &str) -> String {
    let args: Vec<_> = ["emit", kind, "-"].into_iter().chain(flags.split(' ')).collect();
    on_one_line(&stdout_of(&args, program))
}

fn on_one_line(text: &str) -> String {
    Vec::from_iter(text.split_whitespace()).join(" ")
}

#[test]
fn with_no_pass_a_program_comes_back_as_it_was() {
    let programs = [
        "n := 5; f := 1; while n > 0 do (f := f * n; n := n - 1)",
        "x := 1; x := 2; y := x; print y",
        "repeat t := b; b := a % b; a := t until b = 0",
        "array A[n][1..m]; for i := n - 1 downto 0 do for j := 1 to m do A[i][j] := A[i][j] + 9 / j",
        "while true do (read x; if x < 0 or x > 9 then break; print \"x = \", x); print 0",
        "if a < b then x := 1 else if a = b and c != 0 then x := 2 else x := 3; assert x > 0",
        "read n; if n < 0 then halt; array A[n]; read A[0]; print A[0]",
        "proc gap(val a, b, res d) is d := a - b + g end; g := 1; call gap(x, 2, y)",
        "proc swap(val a, b, res c, d) is c := b; d := a end; call swap(x, y, u, v)",
        "y := x + 0; print y * 1",
        "fun f(n) is if n = 0 then return 1 else return n * f(n - 1) end; print f(k)",
    ];
    for program in programs {
        let formatted = on_one_line(&stdout_of(&["fmt", "-"], program));
        assert_eq!(emitted("while", program, "-O0"), formatted);
    }
}

#[test]
fn each_classic_pass_looks_as_it_does_on_a_slide() {
    let cases = [
        ("constprop", "p := 1; q := p + 2; print q", "p := 1; q := 3; print 3"),
        ("constprop,dce", "p := 1; q := p + 2; print q", "print 3"),
        ("dce", "x := 1; x := 2; y := x * x; print x", "x := 2; print x"),
        ("cse", "x := a + b; y := b + a; print x * y", "x := a + b; y := x; print x * y"),
        (
            "licm",
            "k := 3; while i < n do (x := a * k; i := i + x); print i",
            "k := 3; x := a * k; while i < n do i := i + x; print i",
        ),
        (
            "licm",
            "for i := 1 to n do (x := a * b; s := s + x); print s",
            "x := a * b; for i := 1 to n do s := s + x; print s",
        ),
        // `x` is shown, and keeps its value if the loop does not run.
        (
            "licm",
            "while i < n do (x := a * b; i := i + x)",
            "var t1 in t1 := a * b; while i < n do ( x := t1; i := i + x ) end",
        ),
        (
            "strength",
            "i := 0; while i < n do (print i * 7; i := i + 1)",
            "i := 0; t1 := 0; while i < n do ( print t1; i := i + 1; t1 := t1 + 7 )",
        ),
        ("unroll,dce", "for i := 1 to 3 do print i", "print 1; print 2; print 3"),
    ];
    for (passes, before, after) in cases {
        assert_eq!(emitted("while", before, &format!("--passes {passes}")), after);
    }
}

#[test]
fn a_for_stays_a_for() {
    let cases = [
        (
            "strength",
            "for i := 1 to n do s := s + i * 7; print s",
            "t1 := 7; for i := 1 to n do ( s := s + t1; t1 := t1 + 7 ); print s",
        ),
        ("cse", "for i := 0 to n do print i + 1", "for i := 0 to n do print i + 1"),
        ("licm", "for i := 0 to n do for j := 0 to m do print j", "( for j := 0 to m do print j )"),
        (
            "ranges",
            "for i := 0 to 9 do for j := 0 to i do print j",
            "( for j := 0 to i do print j )",
        ),
        ("unroll", "for i := 1 to n do print i", "for i := i to n do print i"),
    ];
    for (passes, before, part) in cases {
        let after = emitted("while", before, &format!("--passes {passes}"));
        assert!(after.contains(part), "{passes}: {after}");
    }
}

#[test]
fn a_pass_leaves_no_litter() {
    let cases = [
        ("dce", "if c > 0 then x := 1 else x := 2; print c", "print c"),
        (
            "constprop",
            "k := 2; if c > 0 then x := 1 else x := 2; print k + k",
            "k := 2; if c > 0 then x := 1 else x := 2; print 4",
        ),
        (
            "ranges,rotate",
            "while b != 0 do (t := b; b := a % b; a := t); print a",
            "if b != 0 then ( repeat t := b; b := a % b; a := t until b = 0 ); print a",
        ),
        ("strength", "print x / 2", "t1 := x + (x < 0); print t1 >> 1"),
        ("unroll,dce", "for i := 2 to 3 do print i * i", "print 4; print 9"),
        ("inline", "fun sq(x) { return x * x } print sq(a) + sq(b)", "print a * a + b * b"),
        ("loads", "array A[5]; A[1] := x; print A[1]", "array A[5]; A[1] := x; print x"),
    ];
    for (passes, before, after) in cases {
        assert_eq!(emitted("while", before, &format!("--passes {passes}")), after);
    }
}

fn run(text: &str, extension: &str, flags: &[&str]) -> Value {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("program").with_extension(extension);
    fs::write(&path, text).unwrap();
    let args = [&["run", path.to_str().unwrap(), "--engine", "ir", "--format", "json"], flags];
    serde_json::from_str(&invoke(&args.concat(), "").stdout).unwrap()
}

#[test]
fn at_o0_it_does_as_little_work_as_the_optimized_program() {
    let program = "for i := 1 to n do s := s + a * b + 10 / d + i * c + (a * b) % d; print s";
    let inputs = ["n=50", "a=2", "b=3", "c=5", "d=4"];
    let optimized = run(program, "while", &[&["-O1"], &inputs[..]].concat());
    for kind in ["while", "tac"] {
        let text = stdout_of(&["emit", kind, "-", "-O1"], program);
        let plain = run(&text, kind, &[&["-O0"], &inputs[..]].concat());
        assert_eq!(plain["output"], optimized["output"]);
        for operation in ["mul", "div", "rem"] {
            assert_eq!(plain["executed"][operation], optimized["executed"][operation], "{text}");
        }
    }
}

#[test]
fn it_takes_the_same_inputs_and_shows_the_same_variables() {
    let programs = [
        "while i < 9 do (unused := n * 0; i := i + a * a + 1)",
        "x := n * 0 + a; if false then print x",
        "fun power(n, a) is if n = 0 then return 1 else return a * power(n - 1, a) end",
        "begin var b := a; a := n; n := b end; b := 1",
    ];
    for program in programs {
        let text = stdout_of(&["emit", "while", "-"], program);
        let [before, after] = [program, &text].map(|it| run(it, "while", &["n=3", "a=2"]));
        assert_eq!(
            (&before["state"], &before["output"]),
            (&after["state"], &after["output"]),
            "{text}"
        );
    }
}

#[test]
fn a_loop_with_two_entries_becomes_a_while() {
    let program = "if c goto B\nA: x = x * 3\nB: x = x + 1\nif x < 50 goto A\nprint x";
    let text = stdout_of(&["emit", "while", "-", "-O0"], program);
    for input in ["c=0", "c=1"] {
        assert_eq!(
            run(&text, "while", &[input, "x=2"])["output"],
            run(program, "tac", &[input, "x=2"])["output"]
        );
    }
}

#[test]
fn three_address_code_keeps_its_labels() {
    let program = "again: if b == 0 goto done\nr = a % b\na = b\nb = r\ngoto again\ndone: print a";
    assert_eq!(emitted("tac", program, "-O0"), on_one_line(program));
}

#[test]
fn a_comment_names_the_passes_that_are_left_out() {
    assert!(emitted("while", "print 1", "-O2").contains("vectorize"));
    assert_eq!(emitted("while", "print 1", "-O1"), "print 1");
}

#[test]
fn changes_has_a_diff_for_each_pass_that_changed_the_text() {
    let args = ["emit", "while", "-", "--changes", "-O1"];
    let json = json_of(&args, "p := 1; q := p + 2; print q");
    let passes = Vec::from_iter(json["changes"].as_array().unwrap().iter().map(|it| &it["pass"]));
    assert_eq!(passes, ["constprop", "dce"]);
    assert!(json["changes"][0]["diff"].as_str().unwrap().contains("+q := 3"));
}

#[test]
fn what_source_cannot_say_is_refused() {
    let cases = [
        (["emit", "tac", "-", "-O0"], "fun f(a) is return a end; print f(1)", "no procedures"),
        (["emit", "while", "-", "--checked"], "print a + 1", "--checked"),
    ];
    for (args, program, words) in cases {
        let outcome = invoke(&args, program);
        assert!(outcome.code == Some(2) && outcome.stderr.contains(words), "{}", outcome.stderr);
    }
}
