//! The planner. It evaluates, once, all of a local rule that reads only the system, and leaves a
//! tail whose results the search caches.

use std::ops::ControlFlow::Continue;

use super::direct::{Direct, Places, Sign};
use super::interpreter::Machine;
use super::program::Local;
use super::split::{Key, Split, Tail};
use super::syntax::Expr;
use super::{Program, Pruning};
use crate::base::{Budget, Result, Stop};
use crate::net::{EventId, Flat, PlaceId};
use crate::term::{Bindings, Flow, Term};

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
    direct: Option<Direct>,
}

impl Instance {
    /// The tail's ρ, if any, where the tail is so plain that it needs no interpreter and no cache.
    pub fn direct_output(
        &self,
        program: &Program,
        pool: &[(PlaceId, u32)],
    ) -> Option<Result<Option<Flat>, Stop>> {
        Some(self.direct.as_ref()?.output(&program.encoding, pool))
    }

    /// Whether a pool passes the tests that precede the tail.
    pub fn admits(&self, pool: &[(PlaceId, u32)]) -> bool {
        let count =
            |place| pool.binary_search_by_key(place, |pair| pair.0).map_or(0, |at| pool[at].1);
        self.pool_needs.iter().all(|(place, least)| count(place) >= *least)
            && self.pool_below.iter().all(|(place, limit)| count(place) < *limit)
    }
}

pub(crate) struct Plan {
    pub instances: Vec<Instance>,
    tails: Vec<Tail>,
}

impl Plan {
    /// `None` unless every rule is local, and its first part can be evaluated.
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
            let solved = machine.solve(&split.fixed, &mut bindings, &mut |bindings| {
                solutions.push(bindings.clone());
                Ok(Continue(()))
            });
            // A term that fails here or below might never be reached, so the interpreter decides.
            if solved.is_err() {
                return budget.check().map(|()| None).map_err(Into::into);
            }
            for bindings in solutions {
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
                    let direct = split.direct.as_ref().and_then(|(slots, changes)| {
                        let bag = |expr| places(std::slice::from_ref(expr));
                        let changes: Option<Vec<(Sign, Places)>> =
                            changes.iter().map(|(sign, expr)| Some((*sign, bag(expr)?))).collect();
                        Direct::new(&program.encoding, bag(slots)?, changes?)
                    });
                    plan.instances.push(Instance {
                        rule,
                        event,
                        takes,
                        below,
                        pool_needs,
                        pool_below,
                        bindings,
                        direct,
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
