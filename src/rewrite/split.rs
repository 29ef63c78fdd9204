//! Splits a local rule into what is known at load, what reads the marking, and a tail that reads
//! only the net-tokens taken.

use super::direct::{self, Sign};
use super::native::Op;
use super::program::Local;
use super::syntax::{Condition, Expr, Kind, Statement};
use crate::term::{Pattern, Sort, Var};

/// All that a rule's tail reads of the net-tokens taken.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Key {
    /// Only `pi2(Lambda)`, as the paper's projection lemma has it for the paper's rule.
    Pool,
    Lambda,
}

pub(super) struct Tail {
    pub conditions: Vec<Condition>,
    pub made: Expr,
    pub key: Key,
    pub taken: Var,
    /// A variable added to stand for `pi2(Lambda)`.
    pub pool: Var,
}

/// The conditions of a local rule, by role.
pub(super) struct Split {
    pub fixed: Vec<Condition>,
    pub takes: Expr,
    pub below: Vec<Expr>,
    pub pool_needs: Vec<Expr>,
    pub pool_below: Vec<Expr>,
    pub tail: Tail,
    /// The output places and the changes to the pool, if the tail is only that.
    pub direct: Option<(Expr, Vec<(Sign, Expr)>)>,
}

impl Split {
    pub fn of(statement: &Statement, local: &Local) -> Option<Self> {
        let is = |expr: &Expr, var| expr.var() == Some(var);
        let (choice, takes) =
            statement.conditions.iter().enumerate().find_map(|(at, condition)| {
                let Condition::Pick { item: Pattern::Var(var, Sort::Bag), set, .. } = condition
                else {
                    return None;
                };
                let [takes, from] = set.applied(Op::Choose)? else { return None };
                (*var == local.taken && is(from, local.marking)).then(|| (at, takes.clone()))
            })?;
        let (before, after) =
            (&statement.conditions[..choice], &statement.conditions[choice + 1..]);
        let mut known: Vec<Var> =
            before.iter().flat_map(Condition::vars).chain([local.system]).collect();
        known.retain(|&var| var != local.marking);
        let is_fixed = |expr: &Expr| expr.vars().iter().all(|var| known.contains(var));
        let event_is_known = statement.event_var().is_none_or(|event| known.contains(&event));
        if known.contains(&local.taken) || !is_fixed(&takes) || !event_is_known {
            return None;
        }

        let mut below = Vec::new();
        let mut without_guards = |conditions: &[Condition]| -> Option<Vec<Condition>> {
            let mut others = Vec::new();
            for condition in conditions {
                match test(condition, Op::Below) {
                    Some([marked, limits])
                        if marked.applied(Op::Pi1).is_some_and(|of| is(&of[0], local.marking))
                            && is_fixed(limits) =>
                    {
                        below.push(limits.clone());
                    }
                    _ if condition.vars().contains(&local.marking) => return None,
                    _ => others.push(condition.clone()),
                }
            }
            Some(others)
        };
        let (fixed, later) = (without_guards(before)?, without_guards(after)?);

        let pool = Var::new(statement.vars.len());
        let made = Kind::Native(Op::Sum, local.made.iter().copied().cloned().collect());
        let mut made = Expr { kind: made, sort: Sort::Bag, span: statement.right.span };
        made.abbreviate(Op::Pi2, local.taken, pool);
        let (mut pools, mut pool_needs, mut pool_below) = (vec![pool], Vec::new(), Vec::new());
        let is_pool =
            |expr: &Expr, pools: &[Var]| expr.var().is_some_and(|var| pools.contains(&var));
        let mut conditions = Vec::new();
        for mut condition in later {
            condition.expr_mut().abbreviate(Op::Pi2, local.taken, pool);
            match (test(&condition, Op::Within), test(&condition, Op::Below), &condition) {
                (Some([needs, bag]), _, _) if is_fixed(needs) && is_pool(bag, &pools) => {
                    pool_needs.push(needs.clone())
                }
                (_, Some([bag, limits]), _) if is_fixed(limits) && is_pool(bag, &pools) => {
                    pool_below.push(limits.clone())
                }
                (_, _, Condition::Match(Pattern::Var(alias, _), bag)) if is_pool(bag, &pools) => {
                    pools.push(*alias);
                    conditions.push(condition);
                }
                _ => conditions.push(condition),
            }
        }

        let read: Vec<Var> =
            conditions.iter().flat_map(Condition::vars).chain(made.vars()).collect();
        if read.contains(&local.marking) {
            return None;
        }
        for condition in &mut conditions {
            if let Condition::Pick { live, .. } = condition {
                live.push(pool);
            }
        }
        let is_alias = |condition: &Condition| {
            matches!(condition, Condition::Match(Pattern::Var(alias, Sort::Bag), bag)
                if is_pool(bag, &pools) && *alias != local.taken && !known.contains(alias))
        };
        let direct = match (&conditions[..], &local.made[..]) {
            (
                [aliases @ .., Condition::Pick { item: Pattern::Var(rho, Sort::Bag), set, .. }],
                [made],
            ) if aliases.iter().all(is_alias)
                && is(made, *rho)
                && *rho != local.taken
                && !known.contains(rho)
                && !pools.contains(rho) =>
            {
                set.applied(Op::Distribute).filter(|parts| is_fixed(&parts[0])).and_then(|parts| {
                    Some((
                        parts[0].clone(),
                        direct::changes(&parts[1], &|e| is_pool(e, &pools), &is_fixed)?,
                    ))
                })
            }
            _ => None,
        };
        let key = if read.contains(&local.taken) { Key::Lambda } else { Key::Pool };
        let tail = Tail { conditions, made, key, taken: local.taken, pool };
        Some(Self { fixed, takes, below, pool_needs, pool_below, tail, direct })
    }
}

/// The arguments, if the condition is a test by `op`.
fn test(condition: &Condition, op: Op) -> Option<&[Expr]> {
    if let Condition::Test(expr) = condition { expr.applied(op) } else { None }
}
