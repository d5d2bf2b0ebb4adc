//! The worked examples of course notes, with the results that those give.

use serde_json::json;

use super::{example, json, output, set_rows};

#[test]
fn the_flow_of_power() {
    let expected = json!({
        "init": 1,
        "final": [2],
        "labels": [1, 2, 3, 4],
        "blocks": {"1": "z := 1", "2": "x > 0", "3": "z := z * y", "4": "x := x - 1"},
        "flow": [[1, 2], [2, 3], [3, 4], [4, 2]],
        "flow_r": [[2, 1], [2, 4], [3, 2], [4, 3]],
    });
    assert_eq!(json(&format!("flow {}", example("power.while")), ""), expected);
}

#[test]
fn reaching_definitions() {
    let expected = [
        "(x,1) (x,5) (x,?) | (x,1) | (x,?) (y,?) | (x,1) (y,?)",
        "(y,2) (y,4) (y,?) | (y,2) | (x,1) (y,?) | (x,1) (y,2)",
        " |  | (x,1) (x,5) (y,2) (y,4) | (x,1) (x,5) (y,2) (y,4)",
        "(y,2) (y,4) (y,?) | (y,4) | (x,1) (x,5) (y,2) (y,4) | (x,1) (x,5) (y,4)",
        "(x,1) (x,5) (x,?) | (x,5) | (x,1) (x,5) (y,4) | (x,5) (y,4)",
    ];
    assert_eq!(set_rows(&json(&format!("analyze rd {}", example("reaching.while")), "")), expected);
}

#[test]
fn available_expressions() {
    let expected = [
        " | a+b |  | a+b",
        " | a*b | a+b | a*b a+b",
        " | a+b | a+b | a+b",
        "a*b a+1 a+b |  | a+b | ",
        " | a+b |  | a+b",
    ];
    assert_eq!(
        set_rows(&json(&format!("analyze ae {}", example("available.while")), "")),
        expected
    );
}

#[test]
fn very_busy_expressions() {
    let expected = [
        " |  | a-b b-a | a-b b-a",
        " | b-a | a-b b-a | a-b",
        " | a-b | a-b | ",
        " | b-a | a-b b-a | a-b",
        " | a-b | a-b | ",
    ];
    assert_eq!(
        set_rows(&json(&format!("analyze vb {}", example("very-busy.while")), "")),
        expected
    );
}

#[test]
fn live_variables_by_basic_block() {
    let analysis = json(&format!("analyze lv {} --by block", example("live.while")), "");
    let expected = ["A | B | B | A B", "B |  | A | A B", "C |  | A B | A B", "D | A B | A B | "];
    assert_eq!(set_rows(&analysis), expected);
    assert_eq!(analysis["rows"][0]["labels"], json!([1, 2]));
}

#[test]
fn the_variable_live_at_the_start_is_warned_of() {
    let stderr = crate::support::invoke(&["run", &example("live.while")], "").stderr;
    assert!(stderr.contains("`B`") && !stderr.contains("`A`"), "{stderr}");
}

#[test]
fn constant_propagation_is_not_distributive() {
    let command = format!("analyze cp {}", example("nondistributive.while"));
    assert_eq!(json(&command, "")["rows"][5]["exit"]["c"], "NAC");

    let rows = &json(&format!("{command} --solver mop"), "")["rows"];
    assert_eq!(rows[5]["exit"]["c"], 10);
    let marked: Vec<_> = (0..6).filter(|&row| rows[row]["more_precise"] == true).collect();
    assert_eq!(marked, [5]);
}

#[test]
fn folding_leaves_only_the_print() {
    let path = example("folding.while");
    assert_eq!(output(&format!("run {path}"), ""), "4\n");
    let ir = output(&format!("emit ir {path} --passes constprop,dce"), "");
    assert_eq!(ir.lines().map(str::trim).collect::<Vec<_>>(), ["b0:", "print 4", "return"]);
}

#[test]
fn leaders_and_loops() {
    let expected = json!({
        "leaders": [1, 3, 5, 7, 10, 11],
        "blocks": [[1, 2], [3, 4], [5, 6], [7, 8, 9], [10], [11]],
        "edges": [[1, 3], [3, 5], [3, 7], [5, 7], [7, 10], [7, 11], [10, 3]],
        "idom": {"3": 1, "5": 3, "7": 3, "10": 7, "11": 7},
        "loops": [{"header": 3, "body": [3, 5, 7, 10]}],
        "back_edges": [[10, 3]],
        "unreachable": [],
        "reducible": true,
    });
    assert_eq!(json(&format!("blocks {}", example("leaders.tac")), ""), expected);
}

#[test]
fn constants_in_three_address_code() {
    let rows = &json(&format!("analyze cp {}", example("constants.tac")), "")["rows"];
    let x = [3, 6, 7, 12, 18].map(|label| rows[label - 1]["entry"]["X"].clone());
    assert_eq!(json!(x), json!([2, 3, 8, "NAC", 0]));
    let unreachable: Vec<_> =
        (1..=18).filter(|&label| rows[label - 1]["entry"].is_null()).collect();
    assert_eq!(unreachable, [15, 16]);
}
