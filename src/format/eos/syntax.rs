//! `.eos` as it is written, before loops are expanded and names resolved.

use crate::base::Span;
use crate::term::Name;

#[derive(Clone, Debug)]
pub(super) enum Expr {
    Number(i64),
    Var(Name, Span),
    /// A first operand, then operators of one precedence with theirs.
    Chain(Box<Expr>, Vec<(u8, Expr, Span)>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Comparison {
    Equal,
    Unequal,
    Less,
    AtMost,
    Greater,
    AtLeast,
}

impl Comparison {
    pub fn of(symbol: &str) -> Option<Self> {
        Some(match symbol {
            "==" => Self::Equal,
            "!=" => Self::Unequal,
            "<" => Self::Less,
            "<=" => Self::AtMost,
            ">" => Self::Greater,
            ">=" => Self::AtLeast,
            _ => return None,
        })
    }

    pub fn accepts(self, order: std::cmp::Ordering) -> bool {
        match self {
            Self::Equal => order.is_eq(),
            Self::Unequal => order.is_ne(),
            Self::Less => order.is_lt(),
            Self::AtMost => order.is_le(),
            Self::Greater => order.is_gt(),
            Self::AtLeast => order.is_ge(),
        }
    }
}

#[derive(Clone, Debug)]
pub(super) struct NameRef {
    pub base: Name,
    pub indices: Vec<Expr>,
    pub span: Span,
}

/// `Net.name`
pub(super) type Qualified = (NameRef, NameRef);

/// A place with a net-token's marking.
pub(super) type TokenRef = (NameRef, BagExpr<NameRef>);

/// `i in from..to`
#[derive(Clone, Debug)]
pub(super) struct Range {
    pub var: Name,
    pub from: Expr,
    pub to: Expr,
    pub span: Span,
}

pub(super) type BagExpr<X> = Vec<Item<X>>;

#[derive(Clone, Debug)]
pub(super) struct Item<X> {
    pub weight: Expr,
    pub part: Part<X>,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub(super) enum Part<X> {
    Zero,
    One(X),
    Sum(Box<Range>, BagExpr<X>),
}

#[derive(Debug)]
pub(super) struct Trans {
    pub name: NameRef,
    /// Input, output and inhibitor arcs.
    pub arcs: [BagExpr<NameRef>; 3],
    pub on: Option<NameRef>,
    pub sync: Option<BagExpr<Qualified>>,
}

#[derive(Debug)]
pub(super) enum Decl {
    Param(Name, Expr, Span),
    /// An object net, or with no name the system net.
    Net(Option<NameRef>, Vec<Decl>),
    Init(BagExpr<TokenRef>),
    Places(Vec<NameRef>, Option<NameRef>),
    Trans(Box<Trans>),
    Event {
        idle: bool,
        name: NameRef,
        step: BagExpr<Qualified>,
    },
    For(Box<Range>, Vec<Decl>),
    If(Expr, Comparison, Expr, Vec<Decl>),
}
