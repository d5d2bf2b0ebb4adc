//! Rewrites correct statements as a person would have written them.
//!
//! ```text
//! while true do (if b then (S; continue) else break)       ⇒   while b do S
//! i := 1; if 1 <= n then for i := i to n do S              ⇒   for i := 1 to n do S
//! ```

use rustc_hash::FxHashMap;
use whilec_lang::arithmetic::{Arithmetic, Comparison};
use whilec_lang::ast::Direction;
use whilec_lang::deeper;

use crate::raise::tree::{Expr, Head, Mention, Operator, Stmt, Variable};

/// `ending` is what the end of the body does anyway: a `halt`, or in a procedure a `return`.
pub(super) fn polish(body: &mut Vec<Stmt>, ending: &Stmt) {
    drop_last(body, &Stmt::Return(None));
    flatten(body);
    drop_last(body, ending);

    let mut reads = FxHashMap::<Variable, u32>::default();
    for stmt in body.iter_mut() {
        stmt.mentions(&mut |it, mention| {
            *reads.entry(*it).or_default() += u32::from(mention == Mention::Read)
        });
    }
    forward(body, &|variable| matches!(variable, Variable::Value(_)) && reads[&variable] == 1);
}

/// Drops a statement where the end of the body has the same effect.
fn drop_last(body: &mut Vec<Stmt>, needless: &Stmt) {
    body.pop_if(|last| last == needless);
    if let Some(Stmt::If(_, then, otherwise)) = body.last_mut() {
        deeper(|| [then, otherwise].map(|arm| drop_last(arm, needless)));
    }
}

/// Whether control cannot reach the end of a body.
fn leaves(body: &[Stmt]) -> bool {
    match body.last() {
        Some(Stmt::Break | Stmt::Continue | Stmt::Halt | Stmt::Return(_)) => true,
        Some(Stmt::If(_, then, otherwise)) => leaves(then) && deeper(|| leaves(otherwise)),
        Some(Stmt::Loop(Head::Forever, body)) => !breaks(body),
        _ => false,
    }
}

fn breaks(body: &[Stmt]) -> bool {
    body.iter().any(|stmt| match stmt {
        Stmt::If(_, then, otherwise) => deeper(|| breaks(then) || breaks(otherwise)),
        _ => *stmt == Stmt::Break,
    })
}

/// Takes out of an `if` the branch that follows it anyway, and gives loops their tests.
fn flatten(body: &mut Vec<Stmt>) {
    for mut stmt in std::mem::take(body) {
        if let Stmt::Loop(_, inner) = &mut stmt {
            drop_last(inner, &Stmt::Continue);
        }
        stmt.bodies().into_iter().for_each(|inner| deeper(|| flatten(inner)));
        bring_start_near(&stmt, body);
        match stmt {
            Stmt::If(test, then, otherwise) => branch(test, then, otherwise, body),
            Stmt::Loop(Head::Forever, mut inner) => {
                let head = match inner.first() {
                    Some(Stmt::If(test, then, _)) if *then == [Stmt::Break] => {
                        Head::While(test.clone().negated())
                    }
                    _ => Head::Forever,
                };
                if head != Head::Forever
                    && let Stmt::If(_, _, otherwise) = inner.remove(0)
                {
                    inner.splice(..0, otherwise);
                }
                body.push(Stmt::Loop(head, inner));
            }
            _ => push(stmt, body),
        }
    }
}

fn branch(mut test: Expr, mut then: Vec<Stmt>, mut otherwise: Vec<Stmt>, body: &mut Vec<Stmt>) {
    let weight = |arm: &[Stmt]| {
        (
            arm.iter().any(|stmt| matches!(stmt, Stmt::Declare(..))),
            *arm != [Stmt::Break],
            arm.len() > 3,
        )
    };
    let swaps = match (leaves(&then), leaves(&otherwise)) {
        (true, true) => weight(&then) > weight(&otherwise),
        (false, true) => true,
        (_, false) => then.is_empty() && !otherwise.is_empty(),
    };
    if swaps {
        (test, then, otherwise) = (test.negated(), otherwise, then);
    }
    let is_choice = matches!((&then[..], &otherwise[..]), ([Stmt::Return(_)], [Stmt::Return(_)]));
    let rest =
        if leaves(&then) && !is_choice { std::mem::take(&mut otherwise) } else { Vec::new() };
    match (&then[..], &otherwise[..]) {
        ([Stmt::Assign(a, Expr::Number(1))], [Stmt::Assign(b, Expr::Number(0))])
            if a == b
                && matches!(test, Expr::Binary(Operator::And | Operator::Or, _))
                && !test.any(|it| *it == Expr::Coin) =>
        {
            body.push(Stmt::Assign(*a, test));
        }
        _ if otherwise.is_empty() && drop_guard(&test, &then, body) => {
            then.into_iter().for_each(|it| push(it, body))
        }
        ([Stmt::Assign(..), Stmt::Loop(..)], [start])
            if then[0] == *start && drop_guard(&test, &then[1..], &then[..1]) =>
        {
            body.extend(then)
        }
        _ => body.push(Stmt::If(test, then, otherwise)),
    }
    body.extend(rest);
}

/// Moves the assignment that starts a `for` past the assignments that a pass has put after it.
fn bring_start_near(stmt: &Stmt, before: &mut [Stmt]) {
    let first = if let Stmt::If(_, then, _) = stmt { then.first() } else { Some(stmt) };
    let Some(&Stmt::Loop(Head::For { counter, .. }, _)) = first else { return };
    let mut written = Vec::new();
    for place in (0..before.len()).rev() {
        let Stmt::Assign(target, value) = &mut before[place] else { return };
        if *target == counter {
            if value.is_atom() && value.variable().is_none_or(|it| !written.contains(&it)) {
                before[place..].rotate_left(1);
            }
            return;
        } else if value.any(|it| matches!(it, Expr::Call(..)) || it.variable() == Some(counter)) {
            return;
        }
        written.push(*target);
    }
}

/// Whether a branch is only a `for` that makes this test itself, if it comes after `before`.
fn drop_guard(test: &Expr, then: &[Stmt], before: &[Stmt]) -> bool {
    let [Stmt::Loop(Head::For { counter, from, to, direction }, _)] = then else { return false };
    let Some([low, high]) = test.sides(Comparison::Le, Comparison::Ge) else { return false };
    let (first, last) = if *direction == Direction::Up { (low, high) } else { (high, low) };
    let starts = first == from
        || first.is_atom() && before.last() == Some(&Stmt::Assign(*counter, first.clone()));
    starts && last == to && *from == Expr::Variable(*counter)
}

/// Appends a statement. `t := e; return t` becomes `return e`.
fn push(stmt: Stmt, body: &mut Vec<Stmt>) {
    if let Stmt::Return(Some(Expr::Variable(returned @ Variable::Value(_)))) = stmt
        && let Some(Stmt::Assign(_, value)) = body.pop_if(|last| matches!(last, Stmt::Assign(it, value) if *it == returned && *value != Expr::Read))
    {
        return body.push(Stmt::Return(Some(value)));
    }
    body.push(stmt);
}

/// Moves into a statement the assignments just before it that only it needs.
fn forward(body: &mut Vec<Stmt>, is_read_once: &impl Fn(Variable) -> bool) {
    for mut stmt in std::mem::take(body) {
        stmt.bodies().into_iter().for_each(|inner| deeper(|| forward(inner, is_read_once)));
        while let Some(Stmt::Assign(target, value)) = body.last_mut() {
            let (variable, is_temporary) = (Expr::Variable(*target), is_read_once(*target));
            let acts = |it: &Expr| matches!(it, Expr::Call(..) | Expr::Read | Expr::Elided(_));
            let place = match &mut stmt {
                _ if value.any(acts) => break,
                Stmt::Assert(test) | Stmt::If(test, ..) if is_temporary && *test == variable => {
                    test
                }
                Stmt::Loop(Head::For { from, to, .. }, _)
                    if is_temporary && *to == variable && from.is_atom() =>
                {
                    to
                }
                Stmt::Loop(Head::For { counter, from, to, .. }, _)
                    if counter == target && *from == variable =>
                {
                    if to.any(|it| *it == variable) {
                        break;
                    }
                    from
                }
                Stmt::Loop(..) => break,
                _ => {
                    match (is_temporary && is_brief(value)).then(|| place_of(&variable, &mut stmt))
                    {
                        Some(Some(place)) => place,
                        _ => break,
                    }
                }
            };
            *place = value.clone();
            body.pop();
        }
        body.push(stmt);
    }
}

/// Whether it is a few sums and products, which cannot fail and read well inside another expression.
fn is_brief(expr: &mut Expr) -> bool {
    const MOST_PARTS: usize = 7;
    use Arithmetic::{Add, Mul, Sub};
    let (mut parts, mut is_plain) = (0, true);
    expr.walk(&mut |it| {
        parts += 1;
        is_plain &=
            it.is_atom() || matches!(it, Expr::Binary(Operator::Arithmetic(Add | Sub | Mul), _));
    });
    is_plain && parts <= MOST_PARTS
}

/// Where a statement reads a variable, unless it shifts that, or makes a call that may assign another.
fn place_of<'s>(variable: &Expr, stmt: &'s mut Stmt) -> Option<&'s mut Expr> {
    let mut pending = stmt.exprs();
    let is_unfit = |it: &Expr| match it {
        Expr::Binary(Operator::Shift(_), operands) => operands.contains(variable),
        _ => matches!(it, Expr::Call(..) | Expr::Elided(_)),
    };
    if pending.iter_mut().any(|it| it.any(is_unfit)) {
        return None;
    }
    while let Some(part) = pending.pop() {
        if part == variable {
            return Some(part);
        }
        pending.extend(part.operands());
    }
    None
}
