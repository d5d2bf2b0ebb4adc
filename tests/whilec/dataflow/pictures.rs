//! `emit dot` and `emit svg`

use super::{example, output};
use crate::support::invoke;

#[test]
fn dot_marks_branches_loops_and_facts() {
    let path = example("power.while");
    insta::assert_snapshot!(output(&format!("emit dot {path} --analysis lv"), ""));
}

#[test]
fn svg_marks_branches_and_loops() {
    for graph in ["flow", "ir -O0"] {
        let svg = output(&format!("emit svg {} --graph {graph}", example("power.while")), "");
        assert!(svg.starts_with("<svg xmlns=") && svg.ends_with("</svg>\n"));
        for mark in [">true<", ">false<", "\"edge back\"", "in-loop loop-header"] {
            assert_eq!(svg.matches(mark).count(), 1, "{mark} in {svg}");
        }
    }
}

#[test]
fn the_ir_is_drawn_before_or_after_optimization() {
    let branches = |flags| {
        let dot = output(&format!("emit dot {} {flags}", example("folding.while")), "");
        dot.matches("label=\"true\"").count()
    };
    assert_eq!(["-O0", "-O2", "--graph ir"].map(branches), [1, 0, 0]);
}

#[test]
fn a_programs_text_stays_text() {
    let program = "print \"</text><a>&lt; \\\\N \\\" \u{ffff}\"";
    let svg = output("emit svg -", program);
    assert!(!svg.contains("<a>") && !svg.contains("&lt; ") && !svg.contains('\u{ffff}'), "{svg}");
    let dot = output("emit dot -", program);
    assert!(dot.contains(r#"print \"</text><a>&amp;lt; \\\\N \\\" "#), "{dot}");
}

#[test]
fn an_analysis_goes_only_on_the_flow_graph() {
    let finished = invoke(&["emit", "svg", "-", "--graph", "ir", "--analysis", "rd"], "skip");
    assert_eq!(finished.code, Some(2));
}
