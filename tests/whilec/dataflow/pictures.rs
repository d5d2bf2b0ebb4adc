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

#[test]
fn a_picture_names_its_analysis_and_the_sides_of_a_block() {
    for kind in ["dot", "svg"] {
        let picture = output(&format!("emit {kind} - --analysis lv --live-at-end x"), "x := y");
        for part in ["Live variables", "entry {y}", "exit  {x}"] {
            assert!(picture.contains(part), "{part} in {picture}");
        }
        assert!(output(&format!("emit {kind} - --analysis ud"), "x := y").contains("y defined at"));
    }
}

#[test]
fn a_nested_loop_has_another_tint() {
    let program = "while a do while b do while c do while d do skip";
    let (svg, dot) = (output("emit svg -", program), output("emit dot -", program));
    assert_eq!([" tint-2\"", " tint-3\""].map(|class| svg.matches(class).count()), [1, 1]);
    assert_eq!(["#eef2ff", "#d9e0ff", "#c3cdfb"].map(|fill| dot.matches(fill).count()), [3, 1, 1]);
}
