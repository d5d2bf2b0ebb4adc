//! Expressions and simple statements.

use super::Builder;
use crate::arithmetic::{Arithmetic, Comparison};
use crate::ast::{Action, BlockId, Expr, ExprId, ExprKind, Place, PrintItem};
use crate::parse::literals::string_value;
use crate::parse::token::{Kind, Token};
use crate::parse::tree::{self, Item, Labelled, Node, Simple};
use crate::{Diagnostic, Site, Span, deeper};

impl Builder<'_> {
    pub(super) fn simple(&mut self, block: &Labelled<Simple>) -> BlockId {
        let action = match &block.item {
            Simple::Word(word) => self.word(*word),
            Simple::Assign(place, operator, value) => self.assignment(place, *operator, *value),
            Simple::Step(place, operator) => self.update(place, *operator, block.span, |this| {
                this.node(ExprKind::Number(1), operator.span)
            }),
            Simple::Read(places) => {
                Action::Read(places.iter().map(|place| self.target(place)).collect())
            }
            Simple::Print(items) => {
                Action::Print(items.iter().map(|item| self.item(item)).collect())
            }
            Simple::Assert(condition) => Action::Assert(self.expr(*condition)),
            Simple::Array(declarator) => self.declare_array(declarator),
            // `lines` sets the target once all marks are known.
            Simple::Goto(condition, mark) => Action::Goto {
                condition: condition.map(|condition| self.expr(condition)),
                target: self.program.blocks.next_key(),
                mark: self.mark(*mark),
            },
        };
        self.block(action, block.span, block.label)
    }

    pub(super) fn test(&mut self, test: &Labelled<Node>) -> BlockId {
        let condition = self.expr(test.item);
        self.block(Action::Test(condition), self.program[condition].site.span, test.label)
    }

    fn word(&mut self, word: Token) -> Action {
        if matches!(word.kind, Kind::Break | Kind::Continue)
            && self.enclosing.loops == 0
            && !self.incomplete
        {
            let message = format!("`{}` is outside every loop", self.quote(word.span));
            self.report(Diagnostic::error(word.span, message).with_help("`halt` ends the program"));
        }
        match word.kind {
            Kind::Break => Action::Break,
            Kind::Continue => Action::Continue,
            Kind::Halt => Action::Halt,
            _ => Action::Skip,
        }
    }

    fn item(&mut self, item: &Item) -> PrintItem {
        match *item {
            Item::Text(span) => PrintItem::Text(string_value(&self.text[span.range()])),
            Item::Number(value) => PrintItem::Number(self.expr(value)),
        }
    }

    pub(super) fn assignment(
        &mut self,
        place: &tree::Place,
        operator: Token,
        value: Node,
    ) -> Action {
        let written = &self.nodes[value];
        if operator.kind != Kind::Assign {
            return self
                .update(place, operator, place.span.to(written.span), |this| this.expr(value));
        }
        let target = self.target(place);
        match written.kind {
            tree::ExprKind::Read => return Action::Read(vec![target]),
            tree::ExprKind::Binary(second, ..)
                if [operator, second].iter().all(|it| it.text(self.text) == "=") =>
            {
                self.report(
                    Diagnostic::warning(
                        second.span,
                        "this `=` compares, so the value assigned is 1 or 0",
                    )
                    .with_help("write two statements to assign twice, or `==` to compare"),
                );
            }
            _ => {}
        }
        Action::Assign(target, self.expr(value))
    }

    /// `x += a` is `x := x + a`.
    fn update(
        &mut self,
        place: &tree::Place,
        operator: Token,
        span: Span,
        amount: impl FnOnce(&mut Self) -> ExprId,
    ) -> Action {
        let (Kind::Update(arithmetic) | Kind::Step(arithmetic)) = operator.kind else {
            unreachable!("the grammar gives an update one of these tokens")
        };
        let target = self.target(place);
        let old = self.value_at(place);
        let old = self.node(old, place.span);
        let new = ExprKind::Arithmetic(arithmetic, old, amount(self));
        Action::Assign(target, self.node(new, Site { focus: operator.span.start, span }))
    }

    pub(super) fn expr(&mut self, node: Node) -> ExprId {
        // A loop down the left side, as a sum may have millions of terms.
        let mut pending = Vec::new();
        let mut first = node;
        while let tree::ExprKind::Binary(operator, left, right) = self.nodes[first].kind {
            pending.push((first, operator, left, right));
            first = left;
        }
        let mut value = deeper(|| self.operand(first));
        while let Some((node, operator, left, right)) = pending.pop() {
            self.check_operands(operator, left, right);
            let right = deeper(|| self.expr(right));
            let kind = match operator.kind {
                Kind::Arithmetic(arithmetic) => ExprKind::Arithmetic(arithmetic, value, right),
                Kind::Compare(comparison) => ExprKind::Compare(comparison, value, right),
                Kind::And => ExprKind::And(value, right),
                _ => ExprKind::Or(value, right),
            };
            value =
                self.node(kind, Site { focus: operator.span.start, span: self.nodes[node].span });
        }
        value
    }

    fn operand(&mut self, node: Node) -> ExprId {
        let tree::Expr { kind, span } = &self.nodes[node];
        let kind = match *kind {
            tree::ExprKind::Number => self.number(*span, 1, *span),
            tree::ExprKind::Truth(value) => ExprKind::Truth(value),
            tree::ExprKind::Place(ref place) => self.value_at(place),
            tree::ExprKind::Parens(inner) => return self.expr(inner),
            tree::ExprKind::Binary(..) => return self.expr(node),
            tree::ExprKind::Unary(operator, inner) => match (operator.kind, &self.nodes[inner]) {
                (Kind::Not, _) => ExprKind::Not(self.expr(inner)),
                (Kind::Arithmetic(Arithmetic::Add), _) => return self.expr(inner),
                (_, tree::Expr { kind: tree::ExprKind::Number, span: digits }) => {
                    self.number(*digits, -1, *span)
                }
                _ => ExprKind::Negate(self.expr(inner)),
            },
            tree::ExprKind::Read => {
                self.report(
                    Diagnostic::error(*span, "input cannot be read inside an expression")
                        .with_help("read into a variable first, with `read x`"),
                );
                ExprKind::Number(0)
            }
        };
        self.node(kind, *span)
    }

    fn value_at(&mut self, place: &tree::Place) -> ExprKind {
        match self.place(place) {
            Place::Var(var) => ExprKind::Var(var),
            Place::Element(element) => ExprKind::Element(element),
        }
    }

    fn number(&mut self, digits: Span, sign: i128, whole: Span) -> ExprKind {
        let magnitude = self.text[digits.range()].parse::<u64>().ok();
        let value =
            magnitude.and_then(|magnitude| i64::try_from(sign * i128::from(magnitude)).ok());
        if value.is_none() {
            self.report(
                Diagnostic::error(whole, "this number does not fit in 64 bits").with_help(format!(
                    "integers go from {} to {}",
                    i64::MIN,
                    i64::MAX
                )),
            );
        }
        ExprKind::Number(value.unwrap_or(0))
    }

    fn check_operands(&mut self, operator: Token, left: Node, right: Node) {
        let (left, right) = (&self.nodes[left], &self.nodes[right]);
        match (operator.kind, &left.kind) {
            (
                Kind::Compare(_),
                &tree::ExprKind::Binary(first @ Token { kind: Kind::Compare(_), .. }, _, middle),
            ) => {
                let second = self.nodes[middle].span.to(right.span);
                let help = format!("write `{} and {}`", self.quote(left.span), self.quote(second));
                self.report(
                    Diagnostic::error(operator.span, "comparisons cannot be chained")
                        .with_label("a second comparison")
                        .with_related(first.span, "the first")
                        .with_help(help),
                );
            }
            (Kind::And | Kind::Or, _)
                if ["&", "|"].contains(&operator.text(self.text))
                    && self.look_like_bits(left, right) =>
            {
                let word = if operator.kind == Kind::And { "and" } else { "or" };
                let message = format!(
                    "`{}` is the logical `{word}`, which gives 1 or 0",
                    self.quote(operator.span)
                );
                let help = "there are no operators on bits; `x % 2` tells odd from even";
                self.report(Diagnostic::warning(operator.span, message).with_help(help));
            }
            _ => {}
        }
    }

    /// Whether the operands of a `&` or `|` are numbers rather than conditions.
    fn look_like_bits(&self, left: &tree::Expr, right: &tree::Expr) -> bool {
        use tree::ExprKind::{Binary, Number, Place};
        let is_sum = |kind: &tree::ExprKind| {
            matches!(kind, Binary(Token { kind: Kind::Arithmetic(_), .. }, ..))
        };
        match (self.bare(left), self.bare(right)) {
            (Number, _) | (_, Number) => true,
            // `x & 1 = 0` and `x & (x - 1) = 0`, where the comparison has taken the mask.
            (Place(place), &Binary(Token { kind: Kind::Compare(comparison), .. }, mask, value)) => {
                let is_equality = matches!(comparison, Comparison::Eq | Comparison::Ne);
                match (&self.nodes[mask].kind, self.bare(&self.nodes[mask])) {
                    (_, Number) => is_equality || matches!(self.nodes[value].kind, Number),
                    (tree::ExprKind::Parens(_), &Binary(_, first, _)) => {
                        self.text[self.nodes[first].span.range()] == self.text[place.span.range()]
                    }
                    _ => false,
                }
            }
            (Place(_), other) | (other, Place(_)) => is_sum(other),
            (left, right) => is_sum(left) && is_sum(right),
        }
    }

    /// An expression without the parentheses around it.
    fn bare<'e>(&'e self, mut expr: &'e tree::Expr) -> &'e tree::ExprKind {
        while let tree::ExprKind::Parens(inner) = expr.kind {
            expr = &self.nodes[inner];
        }
        &expr.kind
    }

    fn node(&mut self, kind: ExprKind, site: impl Into<Site>) -> ExprId {
        self.program.exprs.push(Expr { kind, site: site.into() })
    }
}
