//! A value seen as a sum of multiples of other values.

use smallvec::SmallVec;

use crate::ir::{Binary, Builder, Function, Op, Type, Value};

/// `c₁·v₁ + c₂·v₂ + … + constant`, in wrapping arithmetic.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Linear {
    /// Each value appears once, and no coefficient is 0.
    pub terms: SmallVec<[(Value, i64); 4]>,
    pub constant: i64,
}

/// How many operations are taken apart. The rest stay terms, which is less precise but still true.
const MOST_STEPS: u32 = 24;

impl Linear {
    pub fn of(func: &Function, value: Value) -> Self {
        Self::expanding(func, value, |_| true)
    }

    /// A sum that is equal for two addresses in an array just when they are.
    pub fn of_address(func: &Function, address: Value) -> Self {
        match &func[address].op {
            Op::Element(_, indices) if indices.len() == 1 => Self::of(func, indices[0]),
            _ => Self::of(func, address),
        }
    }

    /// Takes apart only the operations that `may_expand` allows.
    pub fn expanding(func: &Function, value: Value, may_expand: impl Fn(Value) -> bool) -> Self {
        let mut sum = Linear::default();
        let mut pending: SmallVec<[_; 8]> = SmallVec::from_elem((value, 1_i64), 1);
        let mut steps = 0;
        while let Some((value, factor)) = pending.pop() {
            let value = func.resolve(value);
            if let Some(number) = func.evaluate(value) {
                sum.constant = sum.constant.wrapping_add(factor.wrapping_mul(number));
            } else if steps < MOST_STEPS
                && may_expand(value)
                && let Some(parts) = parts(func, value)
            {
                steps += 1;
                pending.extend(parts.into_iter().rev().map(|(v, c)| (v, factor.wrapping_mul(c))));
            } else {
                sum.add_term(value, factor);
            }
        }
        sum
    }

    pub fn add_term(&mut self, value: Value, factor: i64) {
        match self.terms.iter_mut().find(|(term, _)| *term == value) {
            Some((_, coefficient)) => *coefficient = coefficient.wrapping_add(factor),
            None => self.terms.push((value, factor)),
        }
        self.terms.retain(|&mut (_, coefficient)| coefficient != 0);
    }

    pub fn add_multiple(&mut self, other: &Linear, factor: i64) {
        other.terms.iter().for_each(|&(value, it)| self.add_term(value, it.wrapping_mul(factor)));
        self.constant = self.constant.wrapping_add(other.constant.wrapping_mul(factor));
    }

    /// `self - other`, if that is the same whatever the terms hold.
    pub fn distance_from(&self, other: &Linear) -> Option<i64> {
        let same_terms = self.terms.len() == other.terms.len()
            && self.terms.iter().all(|term| other.terms.contains(term));
        same_terms.then(|| self.constant.wrapping_sub(other.constant))
    }

    pub fn as_constant(&self) -> Option<i64> {
        self.terms.is_empty().then_some(self.constant)
    }

    /// Adds this to a value: the terms in their order, and the constant last.
    pub fn add_to(&self, build: &mut Builder, mut sum: Value) -> Value {
        for &(value, coefficient) in &self.terms {
            let op = if coefficient < 0 { Binary::Sub } else { Binary::Add };
            let term = build.scale(value, coefficient.wrapping_abs());
            sum = build.binary(op, sum, term);
        }
        build.add(sum, self.constant)
    }
}

/// The multiples that one operation adds up, if it is linear.
pub(crate) fn parts(func: &Function, value: Value) -> Option<SmallVec<[(Value, i64); 2]>> {
    let (Op::Binary(op, a, b), Type::Int) = (&func[value].op, func[value].ty) else {
        return None;
    };
    let parts: &[_] = match op {
        Binary::Add => &[(*a, 1), (*b, 1)],
        Binary::Sub => &[(*a, 1), (*b, -1)],
        Binary::Shl => &[(*a, Binary::Shl.apply(1, func.evaluate(*b)?))],
        Binary::Mul => match func.evaluate(*b) {
            Some(factor) => &[(*a, factor)],
            None => &[(*b, func.evaluate(*a)?)],
        },
        _ => return None,
    };
    Some(SmallVec::from_slice(parts))
}
