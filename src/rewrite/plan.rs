//! The planner. It splits a local rule into what is known at load, what reads the marking, and a
//! tail that reads only the net-tokens taken, whose results the search caches.

use std::ops::ControlFlow::Continue;

use super::interpreter::Machine;
use super::native::Op;
use super::program::Local;
use super::syntax::{Condition, Expr, Kind, Statement};
use super::{Program, Pruning};
use crate::base::{Budget, Result};
use crate::net::{EventId, Flat, PlaceId};
use crate::term::{Bindings, Flow, Pattern, Sort, Term, Var};

type Places = Vec<(PlaceId, u32)>;

/// A solution of the conditions that read only the system. For the paper's rule, an event.
#[derive(Debug)]
pub(crate) struct Instance {
    pub rule: usize,
    pub event: Option<EventId>,
    /// The first argument of `choose`.
    pub takes: Places,
    /// The thresholds of each `below(pi1(Mu), _)`.
    pub below: Places,
    /// The bags of each `_ <= Pool`, and the thresholds of each `below(Pool, _)`.
    pool_needs: Places,
    pool_below: Places,
    bindings: Bindings,
}

impl Instance {
    /// Whether a pool passes the tests that precede the tail.
    pub fn admits(&self, pool: &[(PlaceId, u32)]) -> bool {
        let count =
            |place| pool.binary_search_by_key(place, |pair| pair.0).map_or(0, |at| pool[at].1);
        self.pool_needs.iter().all(|(place, least)| count(place) >= *least)
            && self.pool_below.iter().all(|(place, limit)| count(place) < *limit)
    }
}

/// All that a rule's tail reads of the net-tokens taken.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Key {
    /// Only `pi2(Lambda)`, as the paper's projection lemma has it for the paper's rule.
    Pool,
    Lambda,
}

struct Tail {
    conditions: Vec<Condition>,
    made: Expr,
    key: Key,
    taken: Var,
    /// A variable added to stand for `pi2(Lambda)`.
    pool: Var,
}

/// The conditions of a local rule, by role.
struct Split {
    fixed: Vec<Condition>,
    takes: Expr,
    below: Vec<Expr>,
    pool_needs: Vec<Expr>,
    pool_below: Vec<Expr>,
    tail: Tail,
}

pub(crate) struct Plan {
    pub instances: Vec<Instance>,
    tails: Vec<Tail>,
}

impl Plan {
    /// `None` unless every rule is local.
    pub fn new(program: &Program, budget: &Budget) -> Result<Option<Self>> {
        let machine = Machine::new(&program.rules, budget, Pruning::NONE);
        let mut plan = Self { instances: Vec::new(), tails: Vec::new() };
        for (rule, statement) in
            program.rules.module().rules.iter().map(|r| &r.statement).enumerate()
        {
            let Some(local) = Local::of(statement) else { return Ok(None) };
            let Some(split) = Split::of(statement, &local) else { return Ok(None) };
            let mut bindings = vec![None; statement.vars.len() + 1];
            bindings[local.system.index()] = Some(program.system.clone());
            let mut solutions = Vec::new();
            let _ = machine.solve(&split.fixed, &mut bindings, &mut |bindings| {
                solutions.push(bindings.clone());
                Ok(Continue(()))
            })?;
            for bindings in solutions {
                // A term that fails here might never be reached, so the interpreter decides.
                let places = |exprs: &[Expr]| -> Option<Places> {
                    let read = |expr| {
                        program.encoding.read_places(machine.eval(expr, &bindings).ok()?.as_bag()?)
                    };
                    Some(exprs.iter().map(read).collect::<Option<Vec<_>>>()?.concat())
                };
                let parts = [
                    std::slice::from_ref(&split.takes),
                    &split.below,
                    &split.pool_needs,
                    &split.pool_below,
                ];
                let [Some(takes), Some(mut below), Some(pool_needs), Some(pool_below)] =
                    parts.map(places)
                else {
                    return Ok(None);
                };
                budget.check()?;
                below.retain(|&(place, _)| program.encoding.is_system_place(place));
                if takes.iter().all(|&(place, _)| program.encoding.is_system_place(place)) {
                    let event = program.event(statement, &bindings);
                    plan.instances.push(Instance {
                        rule,
                        event,
                        takes,
                        below,
                        pool_needs,
                        pool_below,
                        bindings,
                    });
                }
            }
            plan.tails.push(split.tail);
        }
        Ok(Some(plan))
    }

    pub fn key(&self, instance: &Instance) -> Key {
        self.tails[instance.rule].key
    }

    /// Runs an instance's tail, and sends each ρ to `sink`. `lambda` is read under [`Key::Lambda`].
    pub fn each_output(
        &self,
        program: &Program,
        instance: &Instance,
        (pool, lambda): (&[(PlaceId, u32)], &Flat),
        pruning: Pruning,
        budget: &Budget,
        sink: &mut dyn FnMut(Flat) -> Flow,
    ) -> Flow {
        let tail = &self.tails[instance.rule];
        let statement = &program.rules.module().rules[instance.rule].statement;
        let machine = Machine::new(&program.rules, budget, pruning);
        let mut bindings = instance.bindings.clone();
        bindings[tail.pool.index()] = Some(program.encoding.places(pool));
        bindings[tail.taken.index()] =
            (tail.key == Key::Lambda).then(|| program.encoding.marking(lambda));
        machine.solve(&tail.conditions, &mut bindings, &mut |bindings| {
            let made: Term = machine.eval(&tail.made, bindings)?;
            sink(program.read(&machine, statement, &made)?)
        })
    }
}

impl Split {
    fn of(statement: &Statement, local: &Local) -> Option<Self> {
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
        let key = if read.contains(&local.taken) { Key::Lambda } else { Key::Pool };
        let tail = Tail { conditions, made, key, taken: local.taken, pool };
        Some(Self { fixed, takes, below, pool_needs, pool_below, tail })
    }
}

/// The arguments, if the condition is a test by `op`.
fn test(condition: &Condition, op: Op) -> Option<&[Expr]> {
    if let Condition::Test(expr) = condition { expr.applied(op) } else { None }
}
