//! A rule file after parsing and sort checking.

use super::operators::Op;
use crate::base::{Span, index_type};
use crate::term::{Name, Pattern, Sort, Term, Var};

index_type! {
    /// An operator that the rule file declares.
    pub(crate) FunctionId
}

#[derive(Clone, Debug)]
pub(crate) struct Expr {
    pub kind: Kind,
    pub sort: Sort,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub(crate) enum Kind {
    Var(Var),
    Literal(Term),
    Native(Op, Vec<Expr>),
    Call(FunctionId, Vec<Expr>),
    /// `if _ then _ else _ fi`
    If(Vec<Expr>),
}

impl Expr {
    pub fn children(&self) -> &[Expr] {
        match &self.kind {
            Kind::Native(_, children) | Kind::Call(_, children) | Kind::If(children) => children,
            Kind::Var(_) | Kind::Literal(_) => &[],
        }
    }

    /// The arguments, if this is an application of `op`.
    pub fn applied(&self, op: Op) -> Option<&[Expr]> {
        match &self.kind {
            Kind::Native(outermost, arguments) if *outermost == op => Some(arguments),
            _ => None,
        }
    }

    pub fn var(&self) -> Option<Var> {
        if let Kind::Var(var) = self.kind { Some(var) } else { None }
    }

    /// Calls `f` with every occurrence of a variable.
    pub fn each_var(&self, f: &mut impl FnMut(Var, Span)) {
        if let Some(var) = self.var() {
            f(var, self.span);
        }
        self.children().iter().for_each(|child| child.each_var(f));
    }

    pub fn vars(&self) -> Vec<Var> {
        let mut vars = Vec::new();
        self.each_var(&mut |var, _| vars.push(var));
        vars
    }
}

/// The operands of an associative operator, however they are bracketed.
pub(crate) fn operands(expr: &Expr, op: Op) -> Vec<&Expr> {
    match expr.applied(op) {
        Some(parts) => parts.iter().flat_map(|part| operands(part, op)).collect(),
        None => vec![expr],
    }
}

#[derive(Clone, Debug)]
pub(crate) enum Condition {
    /// A Boolean term, or `left = right`.
    Test(Expr),
    /// `pattern := subject`
    Match(Pattern, Expr),
    /// `item U Rest := set` where nothing reads `Rest`, so the set need never be built. `live` has
    /// the variables that matter afterwards.
    Pick { item: Pattern, set: Expr, live: Vec<Var> },
    /// `job => result`
    Rewrite { result: Pattern, job: Expr, live: Vec<Var> },
}

impl Condition {
    pub fn expr(&self) -> &Expr {
        match self {
            Self::Test(expr) | Self::Match(_, expr) => expr,
            Self::Pick { set: expr, .. } | Self::Rewrite { job: expr, .. } => expr,
        }
    }

    pub fn expr_mut(&mut self) -> &mut Expr {
        match self {
            Self::Test(expr) | Self::Match(_, expr) => expr,
            Self::Pick { set: expr, .. } | Self::Rewrite { job: expr, .. } => expr,
        }
    }

    pub fn pattern(&self) -> Option<&Pattern> {
        match self {
            Self::Test(_) => None,
            Self::Match(pattern, _) => Some(pattern),
            Self::Pick { item: pattern, .. } | Self::Rewrite { result: pattern, .. } => {
                Some(pattern)
            }
        }
    }

    /// Every occurrence of a variable, on either side.
    pub fn vars(&self) -> Vec<Var> {
        [self.expr().vars(), self.pattern().map(Pattern::vars).unwrap_or_default()].concat()
    }
}

/// Tells each condition which variables matter after it. Those in `read` matter at the end.
pub(super) fn mark_live(conditions: &mut [Condition], mut read: Vec<Var>) {
    for condition in conditions.iter_mut().rev() {
        read.extend(condition.pattern().into_iter().flat_map(Pattern::vars));
        read.sort_unstable();
        read.dedup();
        if let Condition::Pick { live, .. } | Condition::Rewrite { live, .. } = condition {
            live.clone_from(&read);
        }
        read.extend(condition.expr().vars());
    }
}

/// An equation or a rule.
#[derive(Clone, Debug)]
pub(crate) struct Statement {
    /// The arguments of the operator on the left.
    pub patterns: Vec<Pattern>,
    pub conditions: Vec<Condition>,
    pub right: Expr,
    /// The sort of each variable.
    pub vars: Vec<Sort>,
    pub span: Span,
}

impl Statement {
    /// The variable and the term of a condition `X := term` that only gives the term a name. It is a
    /// test instead if `X` is bound already, or if the term may be of a wider sort.
    pub fn binding(&self, at: usize) -> Option<(Var, &Expr)> {
        let Condition::Match(Pattern::Var(var, sort), value) = &self.conditions[at] else {
            return None;
        };
        let earlier = self.conditions[..at].iter().filter_map(Condition::pattern);
        let is_bound = self.patterns.iter().chain(earlier).any(|p| p.vars().contains(var));
        if is_bound || !value.sort.is(*sort) { None } else { Some((*var, value)) }
    }

    /// The variable that says which event a rule fires: its first of sort `Event`.
    pub fn event_var(&self) -> Option<Var> {
        let mut bound = self.conditions.iter().flat_map(Condition::vars);
        bound.find(|var| self.vars[var.index()] == Sort::Event)
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Function {
    pub name: Name,
    pub arguments: Vec<Sort>,
    pub result: Sort,
    /// For an operator of sort `Job`, these are its rules.
    pub equations: Vec<Statement>,
    /// The equations marked `[owise]`.
    pub fallbacks: Vec<Statement>,
    /// Whether it is proved that all matches of an equation lead to one result.
    pub is_order_free: bool,
}

impl Function {
    /// The equations in the order in which they are tried.
    pub fn all_equations(&self) -> impl Iterator<Item = &Statement> {
        self.equations.iter().chain(&self.fallbacks)
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Rule {
    pub label: Name,
    pub statement: Statement,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Module {
    pub name: String,
    /// Whether it is written over `EOS-POOLS`, and so sees the pools of an event.
    pub has_pools: bool,
    /// All that follows the `load` line, up to `endm`.
    pub span: Span,
    /// The `load` line's file name.
    pub prelude: String,
    pub functions: Vec<Function>,
    pub rules: Vec<Rule>,
    /// Where the file first opens or builds a place or an event, and so can tell them apart.
    pub reads_numbers: Option<Span>,
}
