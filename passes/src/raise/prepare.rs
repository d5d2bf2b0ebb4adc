//! Brings a function closer to source, and finds what only SSA form can tell.

use cranelift_entity::EntitySet;
use rustc_hash::{FxHashMap, FxHashSet};
use whilec_lang::deeper;

use super::RaiseError;
use crate::ir::{Binary, Cmp, Coverage, Failure, Folded, Function, Op, Origin, Type, Value, fold};
use crate::transform::tidy::tidy_values;

/// Makes each load and store name its element by indices, as those of an undeclared array do.
pub(super) fn replace_addresses(func: &mut Function) -> Result<(), RaiseError> {
    let mut split = FxHashMap::default();
    for inst in func.insts_of(func.cfg().order()) {
        let Some((array, address)) = func[inst].op.access() else { continue };
        let indices = indices_of(func, address, &mut split).ok_or(RaiseError::NoForm)?;
        if let Some(wording) = &mut func.wording {
            let value = wording.reads.remove(&(inst, 1));
            let read = |place| wording.reads.get(&(address, place)).copied();
            let reads: Vec<_> = (0..indices.len()).map(read).chain([value]).enumerate().collect();
            wording
                .reads
                .extend(reads.into_iter().filter_map(|(place, var)| Some(((inst, place), var?))));
        }
        func.value_mut(inst).op = match func[inst].op.stored() {
            Some(value) => Op::Insert(array, indices, value),
            None => Op::Lookup(array, indices),
        };
    }
    tidy_values(func);
    Ok(())
}

/// A parameter that is an address becomes one parameter for each index.
fn indices_of(
    func: &mut Function,
    address: Value,
    split: &mut FxHashMap<Value, Box<[Value]>>,
) -> Option<Box<[Value]>> {
    if let Op::Element(_, indices) = &func[address].op {
        return Some(indices.clone());
    }
    if let Some(params) = split.get(&address) {
        return Some(params.clone());
    }
    let (block, cfg) = (func.block_of_param(address)?, func.cfg());
    let (edges, zero) = (cfg.incoming(block), func.int(0));
    let mut origin = address;
    while let Some(block) = func.block_of_param(origin) {
        origin = func.argument(cfg.incoming(block)[0], origin);
    }
    let Op::Element(_, ref model) = func[origin].op else { return None };
    let (rank, first) = (model.len(), func[block].params.len());
    let params: Box<[_]> = (0..rank).map(|_| func.add_param(block, Type::Int, None)).collect();
    edges.iter().for_each(|&edge| func.args_mut(edge).resize(first + rank, zero));
    split.insert(address, params.clone());
    for &edge in edges {
        let indices = deeper(|| indices_of(func, func.argument(edge, address), split))?;
        func.args_mut(edge)[first..first + rank].copy_from_slice(&indices);
    }
    Some(params)
}

/// Folds the compiler's own arithmetic, where it was written before its operands were known, and the
/// checks that cannot fail. So too the last of a loop's copies, as copying has folded the others.
pub(super) fn fold_derived(func: &mut Function) {
    let reads = func.wording.iter().flat_map(|wording| wording.reads.keys());
    let named = FxHashSet::from_iter(reads.map(|&(inst, _)| inst));
    func.rewrite(func.cfg().order(), |build, inst| {
        let data = build.func[inst].clone();
        let is_own =
            data.origin == Origin::Derived && data.name.is_none() && !named.contains(&inst);
        let is_copied = data.coverage == Coverage::SomeIterations;
        let is_implicit =
            matches!(data.op, Op::Check(.., Failure::Index { .. } | Failure::DivisionByZero));
        match (is_own || is_copied || is_implicit).then(|| fold(build.func, data.op))? {
            Folded::Number(number) => Some(build.int(number)),
            Folded::Value(value) => Some(value),
            Folded::Op(_) => None,
        }
    });
    func.resolve_aliases();
}

/// The divisor of a division that would fail in source if the divisor were 0.
pub(super) fn doubtful_divisor(func: &Function, inst: Value) -> Option<Value> {
    let Op::Binary(op, _, divisor) = func[inst].op else { return None };
    (op.divides() && func.constant(divisor).is_none_or(|number| number == 0)).then_some(divisor)
}

/// The divisions that may meet a divisor of 0, as a pass has moved them ahead of their checks.
pub(super) fn speculated_divisions(func: &Function) -> EntitySet<Value> {
    let (mut probe, mut tests) = (func.clone(), Vec::new());
    let zero = probe.int(0);
    for &block in func.cfg().order() {
        for inst in probe.take_insts(block) {
            if let Some(divisor) = doubtful_divisor(func, inst) {
                let test = Op::Compare(Cmp::Ne, divisor, zero);
                tests.push((inst, probe.append(block, test, func[inst].site, Origin::Derived)));
            }
            probe.attach(block, inst);
        }
    }
    tests.retain(|(_, test)| probe.ranges().outcomes.get(test) != Some(&true));

    // A range cannot leave out just 0, so a parameter is asked about on each edge that brings it.
    let (cfg, mut on_edges, mut speculated) = (func.cfg(), Vec::new(), EntitySet::new());
    for (inst, _) in tests {
        let divisor = doubtful_divisor(func, inst);
        let Some((divisor, block)) = divisor.and_then(|it| Some((it, func.block_of_param(it)?)))
        else {
            speculated.insert(inst);
            continue;
        };
        for &edge in cfg.incoming(block) {
            let (test, middle) =
                (Op::Compare(Cmp::Ne, func.argument(edge, divisor), zero), probe.split_edge(edge));
            on_edges.push((inst, probe.append(middle, test, func[inst].site, Origin::Derived)));
        }
    }
    on_edges.retain(|(_, test)| probe.ranges().outcomes.get(test) != Some(&true));
    speculated.extend(on_edges.into_iter().map(|(inst, _)| inst));
    speculated
}

/// The values that are 1 or 0, on which `and` and `or` do what the operations on bits do.
pub(super) fn truths(func: &Function) -> EntitySet<Value> {
    let (cfg, mut truths) = (func.cfg(), EntitySet::new());
    for &block in cfg.order() {
        for &value in func[block].params.iter().chain(&func[block].insts) {
            let is_truth = |it| truths.contains(it) || matches!(func.constant(it), Some(0 | 1));
            let holds = match func[value].op {
                Op::Compare(..) => true,
                Op::Binary(Binary::And | Binary::Or, a, b) => is_truth(a) && is_truth(b),
                Op::Param => {
                    cfg.incoming(block).iter().all(|&edge| is_truth(func.argument(edge, value)))
                }
                _ => false,
            };
            truths.extend(holds.then_some(value));
        }
    }
    truths
}
