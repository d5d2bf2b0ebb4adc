//! `whilec emit`

use std::io::{self, Write};

use clap::ValueEnum;
use serde_json::json;
use whilec_lang::Syntax;
use whilec_lang::flow::FlowGraph;
use whilec_passes::raise::RaiseError;
use whilec_runtime::native::Target;

use crate::cli::failure::Failure;
use crate::cli::files::SourceArgs;
use crate::cli::flags::{AnalysisFlags, CompileFlags, FormatFlag, Group, WITHOUT_VALUES};
use crate::cli::terminal;
use crate::library::Stages;
use crate::library::analyses::{self, Solved};
use crate::view::changes::Changes;
use crate::view::graph::Picture;
use crate::view::text::joined;
use crate::view::{assembly, rewritten, tree};

/// Print a program at one stage of its compilation
#[derive(clap::Args)]
#[command(after_help = "Examples:
  whilec emit while power.while --passes licm
  whilec emit tac power.while -O1 --changes
  whilec emit ir power.while -O0
  whilec emit ir power.while --changes
  whilec emit asm power.while --target aarch64
  whilec emit svg power.while --analysis lv > power.svg")]
pub struct Args {
    /// The stage
    kind: Kind,
    #[command(flatten)]
    source: SourceArgs,
    /// With `while`, `tac` or `ir`: start before any pass, and give a diff for each pass that changed something
    #[arg(long)]
    changes: bool,
    /// With `clif` or `asm`: x86_64, aarch64, or a triple of either [default: this machine]
    #[arg(long, value_name = "TRIPLE")]
    target: Option<Target>,
    /// With `dot` or `svg`: what to draw [default: `flow`, or `ir` if passes are chosen]
    #[arg(long, value_enum)]
    graph: Option<Graph>,
    /// With `dot` or `svg`: write this analysis's facts on the flow graph
    #[arg(long, value_enum, ignore_case = true, conflicts_with = "show")]
    analysis: Option<analyses::Kind>,
    #[command(flatten)]
    drawing: AnalysisFlags,
    #[command(flatten)]
    format: FormatFlag,
    #[command(flatten)]
    compile: CompileFlags,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum Kind {
    /// The program after the passes, as While that runs
    While,
    /// The same as three-address code
    Tac,
    /// The labelled syntax tree
    Ast,
    /// whilec's IR in SSA form, after the passes
    Ir,
    /// Cranelift's IR
    Clif,
    /// The machine code, disassembled
    Asm,
    /// The program as plain C, not optimized
    C,
    /// A graph, for Graphviz
    Dot,
    /// A graph, as a picture
    Svg,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum Graph {
    /// The labelled flow graph
    Flow,
    /// The control-flow graph of the IR, after the passes; with `-O0`, before any
    Ir,
}

pub fn run(args: Args, out: &mut dyn Write) -> Result<(), Failure> {
    args.only_for("--changes", args.changes, &[Kind::While, Kind::Tac, Kind::Ir])?;
    args.only_for("--target", args.target.is_some(), &[Kind::Clif, Kind::Asm])?;
    args.only_for("--graph", args.graph.is_some(), &[Kind::Dot, Kind::Svg])?;
    args.only_for("--analysis", args.analysis.is_some(), &[Kind::Dot, Kind::Svg])?;
    args.drawing
        .given()
        .try_for_each(|(flag, _)| args.only_for(flag, true, &[Kind::Dot, Kind::Svg]))?;
    args.drawing.check(args.analysis, "--analysis")?;
    let source = args.drawing.labels.load(&args.source)?;
    let stages = Stages::new(&source, args.compile.options(&source.program)?)?;
    args.warn_of_ignored_flags();
    let target = args.target.clone().unwrap_or(Target::HOST);
    let syntax = if args.kind == Kind::Tac { Syntax::ThreeAddress } else { Syntax::While };
    if args.changes {
        let changes = match args.kind {
            Kind::Ir => Changes::of(&stages),
            _ => Changes::of_source(&stages, syntax).map_err(refusal)?,
        };
        let text =
            |out: &mut dyn Write| write!(out, "{}", changes.text(terminal::colour(io::stdout())));
        return args.format.write(out, text, || changes.json(&args.kind.name()));
    }
    let text = match args.kind {
        Kind::While | Kind::Tac => rewritten::text(&stages, syntax).map_err(refusal)?,
        Kind::Ast => tree::text(&source.program),
        Kind::Ir => stages.optimized().display(&source.program).to_string(),
        Kind::Clif => stages.clif(&stages.optimized(), target)?,
        Kind::Asm => assembly::text(&source, &stages.assembly(&stages.optimized(), target)?),
        Kind::C => stages.c(),
        Kind::Dot => args.picture(&stages)?.dot(),
        Kind::Svg => args.picture(&stages)?.svg(),
    };
    let json = || json!({"kind": args.kind.name(), "text": text});
    args.format.write(out, |out| write!(out, "{text}"), json)
}

fn refusal(error: RaiseError) -> Failure {
    let help = match error {
        RaiseError::Checked => "leave out `--checked`, or use `emit ir`",
        RaiseError::Procedures => {
            "use `emit while`; `--enable inline` removes only the calls that are worth it"
        }
        _ => "choose fewer passes, or use `emit ir`",
    };
    Failure::rejected(format!("{error}\nhelp: {help}"))
}

impl Args {
    fn graph(&self) -> Graph {
        self.graph.unwrap_or(if self.compile.chooses_passes() { Graph::Ir } else { Graph::Flow })
    }

    fn picture(&self, stages: &Stages) -> Result<Picture, Failure> {
        let program = &stages.source.program;
        let graph = &FlowGraph::new(program);
        match (self.graph(), self.analysis) {
            (Graph::Flow, None) => Ok(Picture::of_flow(graph, self.drawing.shape(), None)),
            (Graph::Flow, Some(kind)) => {
                let request = self.drawing.request(program, stages.overflow().into())?;
                Ok(Picture::of_flow(
                    graph,
                    request.shape,
                    Some(&Solved::new(kind, graph, request)?),
                ))
            }
            (Graph::Ir, None) => Ok(Picture::of_ir(&stages.optimized(), program)),
            (Graph::Ir, Some(_)) => Err(Failure::rejected(
                "an analysis is drawn on the flow graph, not on the IR\nhelp: use `--graph flow`",
            )),
        }
    }

    fn warn_of_ignored_flags(&self) {
        use Group::{Checked, Inputs, Passes, Show};
        let (flags, on_kind) = (&self.compile, format!("on `emit {}`", self.kind.name()));
        match self.kind {
            Kind::Ast => flags.warn_of_ignored(&[Inputs, Show, Checked, Passes], &on_kind),
            Kind::C => flags.warn_of_ignored(&[Inputs, Passes], &on_kind),
            Kind::Dot | Kind::Svg if self.graph() == Graph::Flow => {
                flags.warn_of_ignored(&[Inputs, Show, Passes], "on the flow graph");
                if !self.analysis.is_some_and(analyses::Kind::is_of_values) {
                    flags.warn_of_ignored(&[Checked], WITHOUT_VALUES);
                }
            }
            _ => {
                flags.warn_of_unused_inputs();
                let shaping = self.drawing.given().filter(|&(_, shapes)| shapes);
                shaping
                    .for_each(|(flag, _)| terminal::warn_of_no_effect(flag, "on the IR's graph"));
            }
        }
    }

    /// Refuses a flag that would do nothing for this kind.
    fn only_for(&self, flag: &str, is_given: bool, kinds: &[Kind]) -> Result<(), Failure> {
        if !is_given || kinds.contains(&self.kind) {
            return Ok(());
        }
        let (kind, kinds) = (self.kind.name(), kinds.iter().map(|kind| kind.name()));
        Err(Failure::rejected(format!(
            "`{flag}` does not apply to `emit {kind}`\nhelp: use it with `emit {}`",
            joined(kinds, "` or `emit ")
        )))
    }
}

impl Kind {
    fn name(self) -> String {
        self.to_possible_value().expect("no kind is hidden").get_name().to_owned()
    }
}
