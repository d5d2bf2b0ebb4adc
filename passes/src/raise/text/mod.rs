//! Writes the program's text, with the declarations that keep its inputs and results as they were.
//!
//! The text is written roughly, and the formatter lays it out.

mod names;
mod statements;
mod three_address;

use std::collections::{BTreeMap, BTreeSet};

use whilec_lang::ast::{Mode, ProcId, Program, Scope, Var};
use whilec_lang::print::Labels;
use whilec_lang::{Diagnostic, Syntax};

use self::names::Names;
pub(super) use self::names::is_static;
use self::statements::Speller;
use super::RaiseError;
use super::graph::{End, Graph};
use super::tree::{Expr, Stmt, Variable};
use crate::calls::Valued;
use crate::dataflow::InitialValues;

const SILENCE: &str = "print() // a program with no `print` would show its variables";

pub(super) fn as_while(
    program: &Program,
    shown: &[Var],
    mut main: Vec<Stmt>,
    procedures: Vec<(ProcId, Vec<Stmt>)>,
) -> Result<String, RaiseError> {
    let mut names = Names::new(program);
    let mut titles = BTreeMap::new();
    for &(id, _) in &procedures {
        let name = &program[id].name;
        let is_free = titles.values().all(|other| other != name) && name != "main";
        titles.insert(id, if is_free { name.clone() } else { names.fresh(name) });
    }
    let valueless = names.fresh("no_value");
    let speller = |names| Speller {
        program,
        names,
        procedures: &titles,
        valueless: &valueless,
        text: String::new(),
    };

    let (mut contents, mut definitions) = (Contents::default(), String::new());
    for (id, mut body) in procedures {
        contents.returns_value = false;
        let mentioned = contents.add(&mut body);
        // A function that never returns must still look like one, or its calls would be refused.
        if !contents.returns_value && Valued::of(program, id) != Valued::Never {
            body.push(Stmt::Return(Some(Expr::Number(0))));
        }
        mentioned.iter().filter(|&&it| is_static(program, it)).for_each(|&it| _ = names.of(it));
        definitions += &procedure(id, &titles[&id], &body, speller(names.inside(&mentioned)));
    }
    let shares_hidden = !names.own.is_empty();
    // If the procedure where the run starts is also called, that copy has variables of its own.
    contents.mentioned.retain(|&it| is_static(program, it));
    contents.add(&mut main);
    if contents.lacks_result {
        definitions += &format!("proc {valueless}() is {{\nif 0 then return 0\n}};\n");
    }

    let mut speller = speller(names);
    speller.body(&main);
    if program.prints() && !contents.prints {
        speller.line(format_args!("if 0 then {SILENCE}"));
    }
    let Speller { mut names, text, .. } = speller;
    let mut hidden = Vec::from_iter(names.own.clone().into_iter().map(|it| names.of(it)));
    let mut unmentioned = Vec::from_iter(contents.unmentioned(program, shown));

    // Only a procedure where the run starts has inputs that are not among its results.
    let results = program.results();
    let shows_all = program.prints() || program.nameable().count() == results.len();
    let starts_in_procedure = !shows_all && !contents.declares && !shares_hidden;
    let text = if starts_in_procedure {
        let is_global = |&var: &Var| program.scope(var) == Scope::Global;
        unmentioned.retain(is_global);
        let mut parameters = Vec::new();
        for var in program.nameable().filter(|var| !is_global(var)) {
            match &program[var] {
                name if results.contains(&var) => parameters.push(format!("res {name}")),
                name if program.is_input(var) => parameters.push(format!("val {name}")),
                name => hidden.push(name.to_owned()),
            }
        }
        definitions + &definition("main", &parameters, &hidden, &text)
    } else if shares_hidden || !hidden.is_empty() && (!shown.is_empty() || !program.prints()) {
        format!("var {} in\n{definitions}{text}", hidden.join(", "))
    } else {
        definitions + &text
    };
    let advice =
        if shows_all || starts_in_procedure { String::new() } else { advice(program, shown) };
    let globals = Vec::from_iter(unmentioned.iter().map(|&var| program[var].to_owned()));
    formatted(advice + &declaration(&globals) + &text, Syntax::While)
}

pub(super) fn as_three_address(
    program: &Program,
    shown: &[Var],
    mut graph: Graph,
) -> Result<String, RaiseError> {
    let mut contents = Contents::default();
    for &block in graph.cfg().order() {
        let node = &mut graph.nodes[block];
        contents.add(&mut node.stmts);
        if let End::Branch(test, _) = &node.end {
            contents.add(&mut [Stmt::Assert(test.clone())]);
        }
    }
    if contents.lacks_result {
        return Err(RaiseError::Procedures);
    }
    let (names, procedures) = (Names::new(program), &BTreeMap::new());
    let mut speller = Speller { program, names, procedures, valueless: "", text: String::new() };
    for var in contents.unmentioned(program, shown) {
        speller.line(format_args!("{0} := ({0})", &program[var]));
    }
    three_address::write(graph, &mut speller);
    if program.prints() && !contents.prints {
        speller.line(format_args!("halt\n{SILENCE}"));
    }
    let shows_more = !speller.names.own.is_empty() || program.start().is_some();
    let advice =
        if shows_more && !program.prints() { advice(program, shown) } else { String::new() };
    formatted(advice + &speller.text, Syntax::ThreeAddress)
}

/// For a text that cannot keep its other variables from being shown.
fn advice(program: &Program, shown: &[Var]) -> String {
    match Vec::from_iter(shown.iter().map(|&var| &program[var])).join(",") {
        names if names.is_empty() => names,
        names => {
            format!("// To see only the program's own results, run it with `--show {names}`.\n")
        }
    }
}

fn procedure(id: ProcId, title: &str, body: &[Stmt], mut speller: Speller) -> String {
    let program = speller.program;
    let flag = (Valued::of(program, id) == Valued::Sometimes)
        .then_some((Mode::Result, Variable::HasValue));
    let parameters = program[id].parameters.iter().map(|&(mode, var)| (mode, Variable::User(var)));
    let parameters = Vec::from_iter(parameters.chain(flag).map(|(mode, variable)| {
        format!(
            "{} {}",
            if mode == Mode::Value { "val" } else { "res" },
            speller.names.of(variable)
        )
    }));
    speller.body(body);
    let Speller { mut names, text, .. } = speller;
    let locals =
        Vec::from_iter(names.own.split_off(parameters.len()).into_iter().map(|it| names.of(it)));
    definition(title, &parameters, &locals, &text)
}

fn definition(title: &str, parameters: &[String], locals: &[String], body: &str) -> String {
    let (parameters, locals) = (parameters.join(", "), declaration(locals));
    format!("proc {title}({parameters}) is {{\n{locals}{body}}};\n\n")
}

fn declaration(names: &[String]) -> String {
    if names.is_empty() { String::new() } else { format!("var {};\n", names.join(", ")) }
}

/// What is left in the program.
#[derive(Default)]
struct Contents {
    mentioned: BTreeSet<Variable>,
    prints: bool,
    declares: bool,
    lacks_result: bool,
    returns_value: bool,
}

impl Contents {
    /// Takes in a body, and gives the variables that it mentions.
    fn add(&mut self, body: &mut [Stmt]) -> Vec<Variable> {
        let mut mentioned = Vec::new();
        body.iter_mut()
            .for_each(|stmt| stmt.mentions(&mut |variable, _| mentioned.push(*variable)));
        self.mentioned.extend(&mentioned);
        let mut pending = Vec::from_iter(body);
        while let Some(stmt) = pending.pop() {
            self.prints |= matches!(stmt, Stmt::Print(_));
            self.returns_value |= matches!(stmt, Stmt::Return(Some(_)));
            self.declares |= matches!(stmt, Stmt::Declare(..));
            self.lacks_result |= matches!(stmt, Stmt::Fail(Expr::MissingResult, _));
            pending.extend(stmt.bodies().into_iter().flatten());
        }
        mentioned
    }

    /// The inputs and results that no statement is left to name.
    fn unmentioned(&self, program: &Program, shown: &[Var]) -> impl Iterator<Item = Var> {
        let inputs = InitialValues::of(program).read.into_iter().map(|(var, _)| var);
        let inputs = inputs.filter(|&var| program.is_input(var)).chain(program.declared_inputs());
        let wanted = BTreeSet::from_iter(inputs.chain(shown.iter().copied()));
        // A global that a parameter of `main` hides can be neither set nor shown.
        let nameable = BTreeSet::from_iter(program.nameable());
        (&wanted & &nameable)
            .into_iter()
            .filter(|&var| !self.mentioned.contains(&Variable::User(var)))
    }
}

fn formatted(text: String, syntax: Syntax) -> Result<String, RaiseError> {
    let parsed = whilec_lang::parse(&text, syntax);
    let Some(program) = parsed.program else {
        let error = parsed.diagnostics.into_iter().find(Diagnostic::is_error);
        return Err(RaiseError::Rejected(error.map(|error| error.message).unwrap_or_default()));
    };
    Ok(whilec_lang::format(&program, &text, Labels::Written).unwrap_or(text))
}
