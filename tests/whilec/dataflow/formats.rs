//! The table formats, on a program whose text means something in each of them.

use super::output;

const AWKWARD: &str = r#"
    if -a_b % 2 > 0 then print "<b>a|b</b> `x` $y$ \\end{document} & \"q\", ~^#", λ + число"#;

#[test]
fn a_programs_text_stays_text() {
    let formats = ["text", "markdown", "csv", "latex"];
    let tables = formats.map(|format| output(&format!("analyze lv - --format {format}"), AWKWARD));
    insta::assert_snapshot!(tables.join("\n"));
}

#[test]
fn every_command_has_every_format_also_for_the_empty_program() {
    let analyses = ["rd", "ae", "vb", "lv", "cp", "ud", "du", "sign", "interval"];
    let analyses = analyses.map(|kind| format!("analyze {kind} --equations --trace"));
    for command in analyses.iter().map(String::as_str).chain(["flow", "blocks"]) {
        for program in ["", AWKWARD] {
            let written = |format| output(&format!("{command} - --format {format}"), program);
            assert!(super::json(&format!("{command} -"), program).is_object());
            assert_eq!(written("latex").matches(r"\end{document}").count(), 1);
            assert!(
                !written("csv").lines().any(|line| line.starts_with('-') || line.contains(",-a_b"))
            );
            assert!(!written("text").is_empty() && !written("markdown").is_empty());
        }
    }
}

#[test]
fn a_wide_cell_goes_on_over_several_lines() {
    let names: Vec<_> = (100..200).map(|number| format!("v{number}")).collect();
    let table = output("analyze lv -", &format!("print {}", names.join(", ")));
    assert!(table.lines().all(|line| line.chars().count() < 330), "{table}");
    assert!(names.iter().all(|name| table.matches(name).count() == 3));
}
