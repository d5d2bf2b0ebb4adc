//! `whilec passes`

use std::io::Write;

use serde_json::{Value, json};
use whilec_passes::{Level, Pass, Pipeline};

use crate::failure::Failure;
use crate::flags::{Format, PassFlags, write_json};

const LEVELS: [Level; 3] = [Level::O0, Level::O1, Level::O2];

/// List the passes, what each does, and their order at each level
#[derive(clap::Args)]
#[command(after_help = "Examples:
  whilec passes
  whilec passes -O1 --disable unroll    (also shows the order that these flags give)")]
pub struct Args {
    /// How to write the result
    #[arg(long, value_enum, default_value_t)]
    format: Format,
    #[command(flatten)]
    passes: PassFlags,
}

pub fn run(args: Args, out: &mut dyn Write) -> Result<(), Failure> {
    let chosen = names(&args.passes.pipeline()?);
    let levels = LEVELS.map(|level| (format!("-{level:?}"), names(&Pipeline::at(level))));
    if args.format == Format::Json {
        let passes =
            Pass::all().map(|pass| json!({"name": pass.name(), "summary": pass.summary()}));
        let object = json!({
            "passes": passes.collect::<Value>(),
            "levels": levels.into_iter().collect::<Value>(),
            "chosen": chosen,
        });
        return Ok(write_json(out, &object)?);
    }

    let width = Pass::all().map(|pass| pass.name().len()).max().unwrap_or(0);
    for pass in Pass::all() {
        writeln!(out, "{pass:width$}  {}", pass.summary())?;
    }
    writeln!(out)?;
    let flags = args.passes.describe();
    let custom = levels.iter().all(|(level, _)| *level != flags).then_some((flags, chosen));
    for (flags, order) in levels.into_iter().chain(custom) {
        let order = if order.is_empty() { "none".to_owned() } else { order.join(", ") };
        writeln!(out, "{flags}: {order}")?;
    }
    Ok(())
}

fn names(pipeline: &Pipeline) -> Vec<&'static str> {
    pipeline.passes.iter().map(|pass| pass.name()).collect()
}
