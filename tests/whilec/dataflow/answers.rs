//! `analyze --against` and `--blank`

use serde_json::{Value, json};

use super::output;
use crate::support::{Finished, invoke, json_of, program_file};

/// Its live variables are `{n} {n, s}`, `{n, s} {n, s}`, `{n, s} {n, s}`, `{n, s} {n, s}`, `{s} ∅`.
const SUM: &str = "s := 0; while n > 0 do (s := s + n; n := n - 1); r := s";

fn arguments<'a>(analysis: &'a str, path: &'a str) -> Vec<&'a str> {
    ["analyze"].into_iter().chain(analysis.split(' ')).chain([path, "--against", "-"]).collect()
}

fn check(analysis: &str, program: &str, table: &str) -> Finished {
    invoke(&arguments(analysis, program_file(program).to_str().unwrap()), table)
}

fn verdict(analysis: &str, program: &str, table: &str) -> Value {
    json_of(&arguments(analysis, program_file(program).to_str().unwrap()), table)
}

#[test]
fn every_table_that_whilec_prints_is_correct() {
    let calls = "fun f(x) { return x - g } proc p(val x, res y) is y := f(x) * f(2) end; \
                 g := 1; p(g + 1, x); if x > 0 then print \"{a|b,\\\"\", -x";
    let long: String = (0..30).map(|n| format!("variable{n} := a + {n};")).collect();
    let cases = [
        "rd",
        "ae --equations --trace",
        "vb --by block",
        "lv --entry-exit",
        "cp --undef",
        "sign",
        "interval",
        "ud",
        "du",
    ];
    for (index, analysis) in cases.into_iter().enumerate() {
        let (shown, checked) = (analysis, analysis.trim_end_matches(" --equations --trace"));
        for (program, format) in [
            (calls, "text"),
            (calls, "csv"),
            (calls, "markdown"),
            (calls, "latex"),
            ([SUM, &long][index % 2], "text"),
        ] {
            let table = output(&format!("analyze {shown} - --format {format}"), program);
            let finished = check(checked, program, &table);
            let is_whole = finished.code == Some(0) && !finished.stdout.contains("Left out");
            assert!(is_whole, "{analysis}\n{table}\n{}{}", finished.stdout, finished.stderr);
        }
    }
}

#[test]
fn a_table_is_read_as_people_type_it() {
    // Each gives both sides of labels 1 and 5, and forgets `s` at the exit of 1.
    let tables = [
        "label,entry,exit\n1,{n},{n}\n5,{s},{}",
        "\u{feff}Homework 2;;\r\n;;\r\nNode;OUT;IN\r\n5.0;∅;s\r\n1.0;n;\"{ n }\"\r\n",
        ",l,LV_entry(l),LV_exit(l)\n,1,\"{n,}\",n\n,5,s,-",
        "ℓ\tLV•\tLV∘\nℓ1\t{n}\t{n}\nℓ5\t{s}\tØ",
        "# Mine\n\n| Label | **In** | **Out** |\n|:-:|---|---|\n| 1 | `{n}` | $\\{n\\}$ |\n| 5 | {s} | $\\emptyset$ |",
        "$\\ell$ & entry & exit \\\\ \\hline\n1 & \\{n\\} & \\{n\\} \\\\\n5 & \\{s\\} & \\emptyset \\\\",
        "label block entry exit\n1 s := 0 {n} {n}\n5 r := s {s} ∅",
        "label  block   entry  exit\n─────  ──────  ─────  ────\n1      s := 0 { n  } {n}\n5      r := s  {s} {}\n3      s := s + n",
        "l entry exit\n1 n n\n5 s -",
        "Label 1:\n  entry {n}\n  exit {n}\n\\[ LV_{entry}(5) &= \\{s\\} \\]\nout(5) ∅",
        "1 {n} {n}\n5 {s} {}",
        "Stmt\tIN\tOUT\nS1\tn\tn\nS5\ts\t-",
        "IN₁ = OUT₁ = {n}\nin[n5] = {s}\nout[n5] = ∅",
        r"\begin{tabular}{c|c|c} \toprule
          $\ell$ & \textbf{in} & \textbf{out} \\ \midrule
          1 & \(\{\texttt{n}\}\) & $\lbrace n \rbrace$ \\ % the first
          5 & $\left\{~s~\right\}$ & $\varnothing$ \\ \bottomrule
          \end{tabular}",
        "Sheet 3, 4\nin[1] = {n}\nout[1] {n}\nin[5] = {s}\nout[5] = {}",
        "label;1;5\nblock;s := 0;r := s\nin;n;s\nout;n;-",
        "|     | 1 | 3 | 5 |\n|---|---|---|---|\n| LV_exit | {n} | | ∅ |\n| LV_entry | {n} | | {s} |",
        "       1      5\nentry  { n }  {s}\nexit   {n}    {}",
        "LV_entry(1) = {n}\nLV_exit(1)={n}\n\nLVentry(5) = LV_exit(5) ∪ {s} = {s}\nLV_{exit}(5) = ∅",
        "IN[1] = OUT[1] = {n}\nin[5] = {s}, out[5] = {}  // the end",
        "Live variables in the sum\n1: in = {n}; out = {n}\n5: in = {\n  s\n} out = {}",
    ];
    for table in tables {
        let found = verdict("lv", SUM, table);
        let expected = json!([{"label": 1, "at": "exit", "missing": ["s"], "extra": []}]);
        assert_eq!((&found["mistakes"], &found["checked"]), (&expected, &json!(4)), "{table}");
    }
}

#[test]
fn members_and_values_have_several_spellings() {
    let cases = [
        ("rd", "entry(2) = {(n, ?), <n,4>, (r,?) (s,ℓ1), d3}"),
        ("ae", "exit(3) = {}"),
        ("vb", "entry(3) = { (s+n), n − 1 }"),
        ("cp", "exit(1) = {s = 0}\nentry(2) = [s -> ⊤, n: nac]"),
        ("sign --unbounded", "entry(3) = {n ↦ +, s ↦ {0, +}}"),
        ("interval --unbounded", "entry(3) = {n: [1, inf), s: [0, +∞]}"),
        ("ud", "ud(s, 3) = {3, 1}\nud(n,2) = ?, 4"),
        ("ud", ",2,3\nn,\"?,4\",\"?,4\"\ns,,\"1,3\""),
        ("du", "label,s,n\n1,\"{3,5}\",∅"),
        ("lv --by block", "IN[B3] = {s, n}"),
    ];
    for (analysis, table) in cases {
        let finished = check(analysis, SUM, table);
        assert_eq!(finished.code, Some(0), "{table}: {finished:?}");
    }
}

#[test]
fn a_solution_that_is_not_the_best_is_told_from_no_solution() {
    let program = "while x > 1 do skip; y := x + 1";
    let table = |set| format!("1 {set} {set}\n2 {set} {set}\n3 {{x}} {{}}");
    let loose = verdict("lv", program, &table("{x, y}"));
    assert_eq!([&loose["correct"], &loose["is_solution"]], [false, true]);
    assert_eq!(verdict("lv", program, "entry(2) = {x, y}")["is_solution"], true);
    assert_eq!(verdict("lv", program, "entry(3) = {x, y}")["is_solution"], false);
    assert_eq!(verdict("ae", "z := x + y; while c do skip", "entry(2) = {}")["is_solution"], true);

    let broken = check("lv", program, &table("{}"));
    assert_eq!(broken.code, Some(1));
    assert!(broken.stdout.contains("LV_exit(1) = LV_entry(2) ∪ LV_entry(3)"), "{}", broken.stdout);
}

#[test]
fn a_path_shows_why() {
    let cases = [
        (
            "lv",
            "exit(1) = {n}",
            "1 → 2 → 3, nothing assigns it before label 3 (s := s + n) reads it",
        ),
        (
            "rd",
            "entry(5) = {(n,?), (n,4), (r,?), (s,1)}",
            "3 → 4 → 2 → 5, label 3 (s := s + n) makes",
        ),
        ("ae", "entry(5) = {n - 1}", "4 → 2 → 5, label 4 (n := n - 1) kills it"),
        ("vb", "entry(2) = {n - 1}", "2 → 5, nothing computes it before the end"),
        ("ud", "ud(s,5) = {1}", "3 → 4 → 2 → 5"),
        ("ae", "exit(1) = {n + s}", "no such arithmetic expression"),
    ];
    for (analysis, table, reason) in cases {
        let found = verdict(analysis, SUM, table);
        assert!(found["reasons"][0].as_str().unwrap().contains(reason), "{found}");
    }
}

#[test]
fn what_cannot_be_read_is_named_with_its_line() {
    let cases = [
        ("lv", "entry(1) = {n}\nexit(1) = {n, s", "line 2: cannot read"),
        ("lv", "label,in,out\n1,n,n,s", "line 2: cannot tell which column"),
        ("lv", "label,in,out\n\n9,n,s", "line 3: there is no row `9`"),
        ("lv", "label,in,out\n5,s,?", "save the file as UTF-8"),
        ("lv", "in(1) = {n}\nin(1) = {s}", "differs from the one on line 1"),
        ("lv", "in(1) = {n}\nuot(1) = {s}", "line 2: cannot tell which cell"),
        ("lv", "l 1 2 3\nin {n} {n, s}", "line 2: cannot tell which column"),
        ("du", &output("analyze du - --blank", SUM), "no cell is filled in"),
        ("lv", "RD_entry(1) = {}", "use `analyze rd`"),
        ("lv", "in(ENTRY) = {}", "add `--entry-exit`"),
        ("rd", "in(1) = {(n ?)}", "cannot read `(n ?)`"),
        ("cp", "in(1) = {q = 1}", "no variable `q`"),
        ("lv", &output("analyze lv - --blank --format csv", SUM), "no cell is filled in"),
    ];
    for (analysis, table, message) in cases {
        let finished = check(analysis, SUM, table);
        assert!(
            finished.code == Some(2) && finished.stderr.contains(message),
            "{table}: {finished:?}"
        );
    }
}

#[test]
fn no_text_makes_the_reader_panic() {
    use whilec::library::analyses::{Kind, Request, Solved};
    const PIECES: &str = "{~}~(~)~[~]~,~;~|~ ~  ~\n~\n~=~:~\"~1~2~n~s~∅~↦~entry~exit~label~in~─────~\t~é~LV_~ud~?~-~∞~&~\\~\\text{~\\end";
    let program = whilec::parse(SUM).unwrap();
    let flow = whilec_lang::flow::FlowGraph::new(&program);
    let (pieces, mut rng) = (Vec::from_iter(PIECES.split('~')), fastrand::Rng::with_seed(1));
    let mut read = 0;
    for &kind in Kind::ALL {
        let solved = Solved::new(kind, &flow, Request::default()).unwrap();
        for round in 0..400 {
            let start =
                ["", "in(1) = ", "label,in,out\n1,", "label  entry  exit\n─────  ─────  ────\n1  "]
                    [round % 4];
            let rest: String =
                (0..rng.usize(..12)).map(|_| pieces[rng.usize(..pieces.len())]).collect();
            read += usize::from(
                whilec::library::answers::Verdict::new(&solved, &format!("{start}{rest}")).is_ok(),
            );
        }
    }
    assert!(read > 20, "only {read} tables could be read");
}
