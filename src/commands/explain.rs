//! `whilec explain`

use std::io::{self, Write};

use serde_json::{Value, json};
use whilec_lang::{Diagnostic, Position, Severity};
use whilec_passes::{Pass, Remark};
use whilec_runtime::Settings;

use crate::failure::Failure;
use crate::flags::{CompileFlags, Format, PassParser, write_json};
use crate::source::{Source, SourceArgs, Style};

/// Show on the source what each pass did, and what it declined to do
#[derive(clap::Args)]
#[command(after_help = "Examples:
  whilec explain -O1 loop.while
  whilec explain loop.while --only licm,strength")]
pub struct Args {
    #[command(flatten)]
    source: SourceArgs,
    /// Show only the remarks of these passes; the others still run
    #[arg(long, visible_alias = "pass", value_name = "PASSES", value_delimiter = ',')]
    #[arg(value_parser = PassParser, hide_possible_values = true)]
    only: Vec<Pass>,
    /// How to write the result
    #[arg(long, value_enum, default_value_t)]
    format: Format,
    #[command(flatten)]
    compile: CompileFlags,
}

pub fn run(args: Args, out: &mut dyn Write) -> Result<(), Failure> {
    let source = args.source.load()?;
    let settings = args.compile.job(&source.program)?.settings;
    if let Some(pass) = args.only.iter().find(|&&pass| !settings.pipeline.contains(pass)) {
        return Err(Failure::rejected(format!(
            "`{pass}` is not among the chosen passes\nhelp: add `--enable {pass}`"
        )));
    }
    let mut remarks = remarks(&source, &settings);
    remarks.retain(|remark| args.only.is_empty() || args.only.contains(&remark.pass));
    match args.format {
        Format::Text => write_text(&source, &remarks, out)?,
        Format::Json => {
            let remarks = remarks.iter().map(|remark| remark_json(&source, remark));
            write_json(out, &json!({"remarks": remarks.collect::<Value>()}))?;
        }
    }
    Ok(())
}

/// The remarks by pass, in the order in which the passes first run, and then by place.
fn remarks(source: &Source, settings: &Settings) -> Vec<Remark> {
    let mut function = settings.lower(&source.program);
    let mut remarks = Vec::new();
    settings
        .pipeline
        .run_observed(&mut function, &source.text, |step| remarks.extend(step.remarks));
    let first_run = |pass| settings.pipeline.passes.iter().position(|&other| other == pass);
    remarks.sort_by_cached_key(|remark| (first_run(remark.pass), remark.site));
    remarks
}

fn write_text(source: &Source, remarks: &[Remark], out: &mut dyn Write) -> io::Result<()> {
    if remarks.is_empty() {
        return writeln!(out, "There are no remarks: the passes found nothing to do.");
    }
    let style = Style::of(&io::stdout());
    for (index, group) in remarks.chunk_by(|a, b| a.pass == b.pass).enumerate() {
        let pass = group[0].pass;
        writeln!(out, "{}=== {pass}: {} ===", if index > 0 { "\n" } else { "" }, pass.summary())?;
        for remark in group {
            let verdict = if remark.applied { "applied" } else { "declined" };
            let diagnostic = Diagnostic::new(Severity::Remark, remark.site, &remark.message)
                .with_label(format!("{pass} {verdict}"));
            out.write_all(source.render(&diagnostic, style).as_bytes())?;
        }
    }
    Ok(())
}

fn remark_json(source: &Source, remark: &Remark) -> Value {
    let Position { line, column } = source.position(remark.site.focus);
    json!({
        "pass": remark.pass.name(),
        "applied": remark.applied,
        "line": line,
        "column": column,
        "message": remark.message,
    })
}
