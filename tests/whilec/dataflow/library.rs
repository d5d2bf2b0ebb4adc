//! An analysis of a user's own that needs all of the public framework.

use whilec::dataflow::{
    Analysis, Arithmetic, Block, Comparison, Direction, ExprKind, FlowGraph, Order, Strategy,
};

/// An upper bound on the one variable of a program, or `None` where it is unreachable.
struct UpperBound;

impl Analysis for UpperBound {
    type Fact = Option<i64>;

    fn direction(&self) -> Direction {
        Direction::Forward
    }

    fn bottom(&self) -> Option<i64> {
        None
    }

    fn boundary(&self) -> Option<i64> {
        Some(0)
    }

    fn join(&self, bound: &mut Option<i64>, other: &Option<i64>) {
        *bound = (*bound).max(*other);
    }

    fn transfer(&self, block: Block, bound: &mut Option<i64>) {
        if let Some((_, value)) = block.assignment()
            && let ExprKind::Arithmetic(Arithmetic::Add, _, step) = value.kind()
            && let ExprKind::Number(step) = step.kind()
        {
            *bound = bound.map(|bound| bound.saturating_add(step));
        }
    }

    fn branch(&self, test: Block, outcome: bool, bound: &mut Option<i64>) {
        if outcome
            && let Some(ExprKind::Compare(Comparison::Lt, _, limit)) =
                test.condition().map(|it| it.kind())
            && let ExprKind::Number(limit) = limit.kind()
        {
            *bound = bound.map(|bound| bound.min(limit - 1));
        }
    }

    fn needs_widening(&self) -> bool {
        true
    }

    fn widen(&self, bound: &mut Option<i64>, other: &Option<i64>) {
        if other > bound {
            *bound = Some(i64::MAX);
        }
    }

    fn narrow(&self, bound: &mut Option<i64>, other: &Option<i64>) {
        if *bound == Some(i64::MAX) {
            *bound = *other;
        }
    }
}

#[test]
fn a_users_analysis_can_branch_widen_and_narrow() {
    let program = whilec::parse("while [i < 1000000]^7 do [i := i + 3]^9").unwrap();
    for strategy in [Strategy::Worklist, Strategy::RoundRobin, Strategy::Jacobi] {
        let solution = FlowGraph::new(&program).solve_with(&UpperBound, strategy, Order::Text);
        assert_eq!(solution.entry(7), Some(&Some(1_000_002)));
        assert_eq!(solution.entry(9), Some(&Some(999_999)));
        assert_eq!(solution.exit(8), None);
        assert!(solution.steps() < 30);
    }
}
