//! Stores an array of small numbers, such as the flags of a sieve, in one byte an element.
//!
//! ```text
//! A[j] := 1   ⇒   store the byte 1 at A + j, and not the word 1 at A + j * 8
//! ```
//!
//! Eight times as many elements then fit in the processor's caches. That pays when a loop jumps
//! about in the array. One that is only walked in order is left for `vectorize`.
//!
//! Safety: the range analysis has seen every number that is stored. Each address must still have the
//! form that lowering gave it, so that its element can be told from it exactly.

use cranelift_entity::{EntitySet, SecondaryMap};
use whilec_lang::ast::ArrayId;

use super::Context;
use crate::ir::{Binary, ELEMENT_BYTES, Extent, Function, Op, Origin, Value};

/// An array with fewer elements fits in the fastest cache as it is.
const FEWEST_ELEMENTS: i64 = 4096;

pub(super) fn run(func: &mut Function, context: &mut Context) -> bool {
    let candidates = candidates(func);
    let mut shrunk = SecondaryMap::<ArrayId, Option<Value>>::new();
    for &(array, base) in &candidates {
        let contents = func.ranges().contents[array];
        let declaration = &func[base];
        if i8::try_from(contents.low).is_ok() && i8::try_from(contents.high).is_ok() {
            context.remarks.applied(declaration, |code| {
                format!("{code} only ever holds small numbers, so each element takes one byte and not eight")
            });
            shrunk[array] = Some(base);
        } else {
            context.remarks.declined(declaration, |code| {
                format!("{code} keeps eight bytes for each element: it may hold numbers that do not fit in one")
            });
        }
    }
    if shrunk.values().all(Option::is_none) {
        return false;
    }

    func.rewrite(func.cfg().order(), |build, inst| {
        let (array, address) = build.func[inst].op.access()?;
        let base = shrunk[array]?;
        let byte_address = match position(build.func, base, address)? {
            Position::Known(position) => build.add(base, position),
            Position::Computed(position) => build.add(base, position),
        };
        if let Op::Load(_, address) | Op::Store(_, address, _) = &mut build.func.value_mut(inst).op
        {
            *address = byte_address;
        }
        None
    });
    shrunk
        .iter()
        .filter(|(_, base)| base.is_some())
        .for_each(|(array, _)| func.store_as_bytes(array));
    true
}

/// The large arrays that an innermost loop jumps about in, and whose addresses are all plain.
fn candidates(func: &Function) -> Vec<(ArrayId, Value)> {
    let loops = func.loops();
    let mut bases = SecondaryMap::<ArrayId, Option<Value>>::new();
    let mut scattered = EntitySet::new();
    for &block in func.cfg().order() {
        let inner_loop = loops.innermost(block).filter(|&id| loops[id].children.is_empty());
        for &inst in &func[block].insts {
            match func[inst].op {
                Op::Allocate(array, ref extents) if func.element_bytes(array) == ELEMENT_BYTES => {
                    let is_small = matches!(**extents, [Extent::Length(length)]
                        if func.constant(length).is_some_and(|length| length < FEWEST_ELEMENTS));
                    bases[array] = (!is_small).then_some(inst);
                }
                Op::Fill(array, ..) => bases[array] = None,
                Op::Load(array, address) | Op::Store(array, address, _) => {
                    let is_plain = |&base: &Value| position(func, base, address).is_some();
                    bases[array] = bases[array]
                        .filter(is_plain)
                        .filter(|_| func.number_access(inst).is_some());
                    let is_near = |step: i64| step.unsigned_abs() <= ELEMENT_BYTES as u64;
                    if inner_loop
                        .is_some_and(|id| !func.inductions().step(address, id).is_some_and(is_near))
                    {
                        scattered.insert(array);
                    }
                }
                _ => {}
            }
        }
    }
    scattered.iter().filter_map(|array| Some((array, bases[array]?))).collect()
}

/// How many elements lie before an address.
enum Position {
    Known(i64),
    Computed(Value),
}

fn position(func: &Function, base: Value, address: Value) -> Option<Position> {
    match func[address].op {
        _ if address == base => Some(Position::Known(0)),
        Op::Binary(Binary::Add, from, bytes) if from == base => match func[bytes].op {
            Op::Const(bytes) => Some(Position::Known(bytes / ELEMENT_BYTES)),
            Op::Binary(Binary::Shl, position, shift)
                if func[bytes].origin == Origin::Address
                    && func.constant(shift) == Some(ELEMENT_BYTES.ilog2().into()) =>
            {
                Some(Position::Computed(position))
            }
            _ => None,
        },
        _ => None,
    }
}
