//! `whilec compare`. No test asserts anything of a time but that it is there.

use serde_json::{Value, json};

use crate::support::{invoke, json_of, program_file, stdout_of};

const INVARIANT: &str = "s := 0; for i := 1 to 100 do s := s * 3 + a * a; print s";

fn column<'a>(result: &'a Value, key: &str) -> Vec<&'a Value> {
    result["rows"].as_array().unwrap().iter().map(|row| &row[key]).collect()
}

#[test]
fn unoptimized_is_set_against_optimized() {
    let result = json_of(&["compare", "-", "a=3"], INVARIANT);
    assert_eq!(result["agree"], true);
    assert_eq!(column(&result, "name"), ["-O0", "-O2"]);
    assert_eq!(result["rows"][0]["speedup"], 1.0);
    for key in ["compile_ms", "run_ms", "speedup"] {
        assert!(column(&result, key).iter().all(|value| value.as_f64().unwrap() > 0.0), "{key}");
    }
}

#[test]
fn the_table_has_a_row_for_each_choice_and_none_of_the_programs_output() {
    let table = stdout_of(&["compare", "-", "a=3", "-O1", "--disable", "cse"], INVARIANT);
    let first_cells: Vec<_> = table.lines().map(|line| line.split("  ").next().unwrap()).collect();
    assert_eq!(first_cells[2..], ["-O0", "-O1 --disable cse", "", "The results agree."]);
}

#[test]
fn each_leaves_out_one_pass_at_a_time_and_counts_show_what_it_did() {
    let args = ["compare", "-", "a=3", "--passes", "dce,licm,dce", "--each", "--counts"];
    let result = json_of(&args, INVARIANT);
    let names = ["-O0", "--passes dce,licm,dce", "without dce", "without licm"];
    assert_eq!(column(&result, "name"), names);
    let products: Vec<_> =
        column(&result, "executed").iter().map(|counts| &counts["mul"]).collect();
    assert_eq!(products, [200, 101, 101, 200]);
    assert!(stdout_of(&args, INVARIANT).contains(" 101 "));
}

#[test]
fn every_run_gets_the_same_input() {
    let file = program_file("read n; s := 0; for i := 1 to n do (read x; s += x); assert s = n");
    let input = format!("50000 {}", "1 ".repeat(50_000));
    for extra in [&[][..], &["--timeout", "100"]] {
        let args = [&["compare", file.to_str().unwrap()], extra].concat();
        assert!(stdout_of(&args, &input).ends_with("The results agree.\n"));
    }
}

#[test]
fn runs_that_fail_alike_agree_but_the_failure_is_reported() {
    let finished = invoke(&["compare", "-", "d=0"], "print 1 / d");
    assert_eq!(finished.code, Some(1));
    assert!(finished.stdout.contains("agree") && finished.stderr.contains("division by zero"));
}

#[test]
fn a_run_that_times_out_has_no_time_and_is_not_compared() {
    let args = ["compare", "-", "--timeout", "0.05", "--counts"];
    let program = "i := 0; while true do (print i; i += 1)";
    let result = json_of(&args, program);
    assert_eq!(result["agree"], true);
    for key in ["run_ms", "speedup", "executed"] {
        assert_eq!(column(&result, key), [&json!(null); 2], "{key}");
    }
    let finished = invoke(&args, program);
    assert_eq!(finished.code, Some(1));
    assert!(finished.stdout.contains("Too few runs finished"));
}
