//! Every pass says what it did, and each pass that can decline says why it did.

use std::collections::BTreeSet;

use whilec::Pass;

use crate::support::json_of;

/// A pipeline, and a program on whose second line its last pass has something to do.
const APPLIED: &[(&str, &str)] = &[
    ("constprop", "k := 3;\nprint k * k"),
    ("dce", "print 1;\nx := a * b"),
    ("cse", "print a * b;\nprint b * a"),
    ("licm", "while i < n do\ni := i + a * b"),
    ("strength", "skip;\nprint x * 8"),
    ("unroll", "i := 0;\nwhile i < 3 do (print i; i := i + 1)"),
    (
        "distribute",
        "array A[n][n], V[n];\nfor j := 0 to m do (V[j] := 0; for i := 0 to m do V[j] := V[j] + A[i][j])",
    ),
    ("inline", "fun twice(a) { return a + a };\nprint twice(n)"),
    ("ipcp", "size := 8; fun last() {\nreturn size - 1 }; print last()"),
    ("ipcp", "array A[n]; proc clear(i) { if\ni < n then A[i] := 0 }; clear(a); clear(b)"),
    ("interchange", "array A[n][n];\nfor j := 0 to m do for i := 0 to m do s := s + A[i][j]"),
    ("fuse", "array A[n]; for i := 0 to m do A[i] := i;\nfor i := 0 to m do s := s + A[i]"),
    ("tile", "array A[n][n], B[n][n];\nfor i := 0 to m do for j := 0 to m do A[i][j] := B[j][i]"),
    ("jam", "array A[n][n], V[n];\nfor i := 0 to m do for j := 0 to m do V[j] := V[j] + A[i][j]"),
    ("parallel", "array A[n];\nfor i := 0 to m do A[i] := i"),
    ("simplify", "skip;\nprint x * 1"),
    ("thread", "if a > 0 then (print 1; f := 1) else (print 2; f := 0);\nif f = 1 then print 3"),
    (
        "thread",
        "skip;\nwhile i < n and not f do (read x; if x = 3 then f := 1; i := i + 1); print i",
    ),
    ("hoist", "if c then\nprint a * b else print a * b + 1"),
    ("loads", "array A[9]; A[1] := x;\nprint A[1]"),
    ("ranges", "array A[n]; for i := 0 to 5 do if i < n then\nprint A[i]"),
    ("presume", "while i < n do (i := i + 1;\nx := (x * 5 + 1) % 1024); print x"),
    ("shrink", "skip;\narray A[n]; while j < n do (A[j] := 1; j := j + k); print A[3]"),
    ("reciprocal", "while i < n do (i := i + 1;\nif x % 7 = 0 then print i; x := x + i)"),
    ("reciprocal", "while x > 0 do\nx := x / 10; print x"),
    ("divide", "while i < n do (i := i + 1;\nprint n / i, n % i)"),
    ("licm,unswitch", "while i < n do (i := i + 1;\nif c > 0 then print i else print -i)"),
    ("licm,unswitch", "array A[n]; for j := 0 to m do\nif A[k] = 1 then A[j] := 0; print A[0]"),
    ("ifconvert", "while i < n do (i := i + 1; read x;\nif x > m then m := x); print m"),
    ("rotate", "skip;\nwhile i < n do (print i; i := i + 1)"),
    (
        "ifconvert",
        "array A[n], B[n]; for i := 0 to m do\nif A[i] < x then (B[k] := i; k := k + 1); print B[0]",
    ),
    (
        "ranges,ifconvert",
        "array A[n]; for i := 0 to n - 1 do (read x;\nif x = 1 then A[i] := 0 else A[i] := A[i] + 1); print A[0]",
    ),
    ("closedform", "skip;\nwhile i < n do (s := s + i; i := i + 1); print s"),
    ("reassociate", "while i < n do (i := i + 1;\nprint a + i + b)"),
    (
        "ifconvert,reassociate",
        "while i < n do (i := i + 1; read a, b; if a < m then m := a;\nif b < m then m := b); print m",
    ),
    ("backend", "while i < n do (i := i + 1;\nt := a * i; if i = k then print t)"),
    ("backend", "while i < n do (i := i + 1; read x;\nif x >= 1 and x <= n then print x)"),
    ("vectorize", "array A[n];\nfor i := 0 to m do A[i] := A[i] + x; print A[k]"),
    ("version", "array A[n];\nfor i := 0 to m do print A[i]"),
    ("licm,cse,promote", "array A[n]; for i := 0 to m do\nA[k] := A[k] * i + 1; print A[0]"),
    (
        "rotate,version,carry",
        "array A[n]; for i := 1 to m do\nA[i] := A[i - 1] * 3 + 1; print A[k]",
    ),
];

/// A pipeline, a program on whose second line its last pass declines, and words of the reason.
/// `LONG` stands for many statements, and `SUM` for a long sum.
const DECLINED: &[(&str, &str, &str)] = &[
    ("constprop", "d := 0;\nprint 1 / d", "divides by zero whenever"),
    ("constprop", "array A[10];\nprint A[10]", "out of bounds"),
    ("dce,constprop,dce", "print 1;\nx := a / d", "can fail"),
    ("dce", "print 1;\nx := a / d", "can fail"),
    (
        "unroll",
        "array A[n]; for i := 0 to m do (\nwhile top > 0 and A[top] < i do top := top - 1; top := top + 1)",
        "end after an iteration or two",
    ),
    (
        "ifconvert",
        "array A[n]; for i := 0 to m do\nif (A[i] - A[best]) * (A[i] + k) > 0 then best := i; print best",
        "wait for an element",
    ),
    (
        "rotate",
        "skip;\nwhile i < n do if i = 3 then i := 7 else if i = 9 then i := k else i := i + 1; print i",
        "several places",
    ),
    ("licm", "while i < n do (i := i + 1;\nif i > 5 then print a / d)", "can fail"),
    ("licm", "array A[9]; while i < n do (A[i] := 1;\ni := i + A[0])", "writes to that array"),
    (
        "strength",
        "for i := 0 to n do\nprint i * a, i * b, i * c, i * d, i * e, i * f, i * g, i * h, i * j",
        "no register",
    ),
    (
        "distribute",
        "array A[n][n];\nfor j := 0 to m do (w := w * w; for i := 0 to m do A[i][j] := w)",
        "both parts use `w`",
    ),
    (
        "interchange",
        "array A[n][n];\nfor j := 1 to m do for i := 0 to m do A[i][j] := A[i + 1][j - 1]",
        "a flow dependence with distance (1, -1)",
    ),
    (
        "interchange",
        "array A[n][n];\nfor j := 0 to m do for i := 0 to m do print A[i][j]",
        "has to happen in turn",
    ),
    (
        "fuse",
        "array A[n], B[n];\nfor i := 1 to m do B[i] := A[i - 1]; for i := 1 to m do A[i] := B[i]",
        "`A[i - 1]` reads an element that `A[i]` overwrites later",
    ),
    (
        "tile",
        "array A[n][n];\nfor i := 0 to m do for j := 0 to m do A[i][j] := A[j][i]",
        "dependence with direction (<, >)",
    ),
    (
        "jam",
        "array A[n][n], V[n];\nfor i := 0 to m do for j := 0 to i do V[j] := V[j] + A[i][j]",
        "depends on its counter",
    ),
    ("unroll", "skip;\nwhile i < n do i := i * i + 2", "no counter"),
    ("ranges", "array A[n]; for i := 0 to m do\nprint A[i]", "might"),
    ("shrink", "skip;\narray A[n]; while j < n do (A[j] := j + x; j := j + k)", "do not fit"),
    (
        "shrink",
        "skip;\narray A[n]; for i := 0 to m do if A[i] < x then A[i] := 1",
        "larger numbers",
    ),
    ("reciprocal", "for i := 1 to n do\nprint n / i", "changes too often"),
    ("licm,unswitch", "while i < n do (i := i + 1;\nif c > 0 then print i; LONG)", "too long"),
    (
        "ifconvert",
        "while i < n do (i := i + 1;\nif i > m then x := SUM); print x",
        "stays a branch",
    ),
    ("rotate", "skip;\nwhile SUM < n do i := i + 1", "too long"),
    ("closedform", "skip;\nwhile i < n do (s := s * 3 + i; i := i + 1); print s", "no formula"),
    (
        "vectorize",
        "array A[n];\nfor i := 1 to m do A[i] := A[i - 1] + 1; print A[k]",
        "not vectorized",
    ),
    ("version", "array A[n];\nfor i := 0 to m do print A[i * i]", "each iteration"),
    (
        "licm,cse,promote",
        "array A[n]; for i := 0 to m do\nA[k] := A[k] + A[i]; print A[0]",
        "another index",
    ),
    ("licm", "if c goto B\nA: x = a * b\nB: i = i + x\nif i < n goto A", "more than one place"),
];

#[test]
fn every_pass_reports_its_work() {
    let silent = APPLIED.iter().filter(|(passes, program)| !remarks_on(passes, program, true, ""));
    assert_eq!(silent.collect::<Vec<_>>(), [&("", ""); 0]);

    let covered: BTreeSet<_> = APPLIED.iter().map(|(passes, _)| last(passes)).collect();
    let ours = Pass::all().map(Pass::name);
    assert_eq!(covered, ours.collect(), "each pass needs a line in `APPLIED`");
}

#[test]
fn a_pass_that_declines_gives_its_reason() {
    let silent = DECLINED.iter().filter(|(passes, program, reason)| {
        let program = program.replace("LONG", &"print i * i;".repeat(200));
        !remarks_on(passes, &program.replace("SUM", &["i * i"; 200].join(" + ")), false, reason)
    });
    assert_eq!(silent.collect::<Vec<_>>(), [&("", "", ""); 0]);
}

/// A program, and words that would be false of it. Each is true of some copy that `-O2` makes.
const UNTRUE: &[(&str, &str)] = &[
    ("i := 0; while i < n do (s := s * 3 + i * b; i := i + 1); print s", "never used"),
    ("i := 0; while i < 99 do (print i; i := i + 1)", "always"),
    ("i := 0; while i < 4 do (print i; i := i + 1)", "always"),
    ("for i := 1 to 100 do s := s + i * i; print s", "always"),
    ("i := 0; while i < 100 do (s := s + i; i := i + 1); print s", "never used"),
    ("array A[3]; for i := 0 to 3 do A[i] := i", "always"),
    ("array A[10]; while i < n do (A[i % 10] := i; i := i + 1); print A[0]", "cannot be out"),
    ("while i < n do (if i < 0 then print 0; print i % 8; i := i + 1)", "always"),
    ("while i < n do (if c = 0 then x := 1 else x := 2; print x * 10; i := i + 1)", "always"),
    ("x := 0; print 10 / x", "always"),
    ("if c then x := 1 else x := 1; print x", "never read"),
    ("p := -1; for i := 0 to 3 do if i = k then (p := i; break); print p", "no use"),
    ("while b != 0 do (t := b; b := a % b; a := t); print a", "no use"),
    ("x := 1; y := x; print 2", "`x := 1` is never read"),
];

#[test]
fn what_is_true_of_one_copy_is_not_said_of_the_source() {
    for (program, words) in UNTRUE {
        for level in ["-O1", "-O2"] {
            let untrue = messages(program, &[level])
                .into_iter()
                .find(|message| message.contains(words) && !message.starts_with("in the"));
            assert_eq!(untrue, None, "at {level} of {program}");
        }
    }
}

#[test]
fn a_remark_tells_what_a_lecture_would() {
    let cases = [
        ("x := 1; x := 2; print x", "-O1", "`x := 1` is never read"),
        ("y := x; y := 2; print y", "--passes=dce", "`y := x` is never read"),
        ("if c then x := 1; print c", "-O1", "`x := 1` is never read"),
        ("if c then x := 1 else x := 2; print 1 + 1", "-O1", "`x := 2` is never read"),
        ("if c > 0 then x := a * b; print c", "-O1", "depends on the test `c > 0`"),
        ("while b > 0 do (t := b; b := b - 1); print b", "-O1", "`t := b` is never read"),
        ("x := 1; while c do if x > 1 then x := 2; print x", "-O1", "`x := 1` is propagated"),
        ("while true do (read x; print x)", "-O1", "it never ends the loop"),
        ("k := 1; if k = 1 and c > 0 then print 1 else print 2", "-O1", "true, so the test goes"),
        ("print x * 7", "-O1", "a shift and a subtraction"),
        ("print x * 1", "-O1", "just its other operand"),
        ("y := 4; print y * y", "--passes=strength", "is always 16"),
        ("print x / 4", "-O1", "shift right by 2; a negative dividend is first raised by 3"),
        ("for i := 1 to n do print 4 * i", "-O1", "no more than a running sum"),
        ("for i := 1 to n do print i", "--passes=rotate", "steps its counter before its test"),
        ("p := 1; q := p + 2; print q", "-O1", "`p := 1` is dead once it is propagated"),
        (
            "while n > 0 do n := n - 10 / d",
            "--passes=licm",
            "zero divisor stays behind, since the loop may not run",
        ),
        (
            "array A[20]; for i := 0 to 19 do A[i] := i; print A[k]",
            "--passes=vectorize,constprop,unroll",
            "faster copy",
        ),
        ("while i <= n do (s := s + i; i := i + 1); print s", "-O2", "the loop stays"),
    ];
    for (program, flag, words) in cases {
        let said = messages(program, &[flag]);
        assert!(said.iter().any(|message| message.contains(words)), "{program}: {said:?}");
    }
}

#[test]
fn a_checked_overflow_has_no_value() {
    let said = messages("print 9223372036854775807 + 1", &["--checked"]);
    assert_eq!(
        said,
        [
            "`9223372036854775807 + 1` overflows whenever it is reached, so it is left to fail at run time"
        ]
    );
}

#[test]
fn a_literal_test_is_remarked_on() {
    let said = messages("while false do print 1; if true then print 2 else print 3", &["-O1"]);
    assert_eq!(
        said,
        [
            "`false` is always false, so the loop never repeats",
            "`true` is always true, so the test and the other branch go"
        ]
    );
}

#[test]
fn a_quote_stops_at_a_comment() {
    let said = messages("k := 2; print 3 * (k + // `one`\n1)", &["-O1"]);
    assert!(said.contains(&"`3 * (k +…` is always 9".to_owned()), "{said:?}");
}

fn messages(program: &str, flags: &[&str]) -> Vec<String> {
    let result = json_of(&[&["explain", "-"], flags].concat(), program);
    let remarks = result["remarks"].as_array().unwrap().iter();
    remarks.map(|remark| remark["message"].as_str().unwrap().to_owned()).collect()
}

#[test]
fn a_range_of_indices_bounds_its_last() {
    let program = "array A[1..n]; i := 1; while i <= n do (\nprint A[i]; i := i + 1)";
    assert!(remarks_on("ranges", program, true, "cannot be out of bounds"));
}

/// Whether the last pass makes such a remark on the second line.
fn remarks_on(passes: &str, program: &str, applied: bool, words: &str) -> bool {
    let args = ["explain", "-", "--threads", "2", "--passes", passes, "--only", last(passes)];
    let result = json_of(&args, program);
    result["remarks"].as_array().unwrap().iter().any(|remark| {
        remark["applied"] == applied
            && remark["line"] == 2
            && remark["message"].as_str().unwrap().contains(words)
    })
}

fn last(passes: &str) -> &str {
    passes.rsplit(',').next().unwrap()
}
