//! A rule file specialised to each event of a system. This is what `fire` and `search` work with.
//!
//! [`Plan::new`] solves the conditions that read only the system, and each solution is an
//! [`Instance`] (`instance.rs`). An instance says which places it takes tokens from and which it
//! tests. The rest of the rule is its *residual program*, which is compiled when it is first needed.
//! [`Plan::properties`] joins what `analyse` knows of the rule with the arcs of one event.

mod instance;

use std::ops::ControlFlow::Continue;

pub(crate) use self::instance::{Instance, InstanceId};
use super::analyse::{Conservation, Split};
use super::compile::code::Code;
use super::compile::{self, Task};
use super::interpret::{Coverage, Program, Pruning};
use super::syntax::{Condition, Expr};
use crate::base::Result;
use crate::net::PlaceId;
use crate::term::{Flow, Nested, Term};

/// The instances of all rules of a file, for one system.
pub(crate) struct Plan {
    pub instances: Vec<Instance>,
    splits: Vec<Split>,
}

/// What is established about an instance. The reductions of a search rest on these.
#[derive(Clone, Copy)]
pub(crate) struct Properties {
    /// It reads the marking only in its `takes`, `below` and `guard`. So more net-tokens leave it its
    /// modes, unless they reach a threshold or that guard counts them.
    pub is_local: bool,
    /// It is local, and takes, tests and puts as many tokens as the system arcs of its event say.
    pub follows_system_arcs: bool,
    /// It is local, and more tokens inside the net-tokens that it takes are handed on to those that
    /// it makes, unless they meet an inhibitor arc, a guard or a pool with no output token.
    pub is_monotone: bool,
}

impl Plan {
    /// `None` if some rule has no instances that can be told before the search.
    pub fn new(program: &Program) -> Result<Option<Self>> {
        let splits = program.rules.module().rules.iter().map(|rule| Split::of(&rule.statement));
        let Some(splits) = splits.collect::<Option<Vec<_>>>() else { return Ok(None) };
        let mut instances = Vec::new();
        for (rule, split) in splits.iter().enumerate() {
            let mut bindings = vec![None; split.vars];
            bindings[split.system.index()] = Some(program.system.clone());
            let mut names_places = true;
            let solved = program.cover(Pruning::default(), |interpreter| {
                interpreter.solve(&split.fixed, &mut bindings, &mut |bindings| {
                    let places = |expr: &Expr| {
                        program.encoding.read_places(&interpreter.eval(expr, bindings).ok()?)
                    };
                    match Instance::new(program, rule, split, bindings, places) {
                        Some(instance) => instances.push(instance),
                        None => names_places = false,
                    }
                    Ok(Continue(()))
                })
            });
            program.budget.check()?;
            // A term that fails here might never be reached, so the interpreter decides.
            if !names_places || !matches!(solved, Ok(Coverage::All)) {
                return Ok(None);
            }
        }
        // No token lies directly on an object place, so such an instance never applies.
        instances
            .retain(|i| i.takes.iter().all(|&(place, _)| program.eos().owner(place).is_none()));
        Ok(Some(Self { instances, splits }))
    }

    pub fn instance(&self, id: InstanceId) -> &Instance {
        &self.instances[id.index()]
    }

    /// Whether some rule has conditions on the whole marking that are not part of its residual program.
    pub fn has_guards(&self) -> bool {
        self.splits.iter().any(Split::has_guard_of_its_own)
            || self.instances.iter().any(|instance| instance.guard.is_some())
    }

    /// Whether what an instance makes depends on more than the tokens that it takes.
    pub fn residual_reads_marking(&self, instance: &Instance) -> bool {
        self.splits[instance.rule].residual_reads_marking
    }

    /// Whether an instance makes the whole next marking, and not only ρ.
    pub fn replaces_marking(&self, instance: &Instance) -> bool {
        self.splits[instance.rule].choice.is_none()
    }

    /// Works out what an instance does. That costs next to nothing for a rule without guards. Those
    /// of any other are evaluated as far as the event allows, since many hold for most events.
    pub fn properties(&self, program: &Program, instance: &Instance) -> Properties {
        let (split, effect) =
            (&self.splits[instance.rule], &program.rules.effects()[instance.rule]);
        let task = self.task(program, instance);
        let sorts = &program.rules.module().rules[instance.rule].statement.vars;
        let always_hold = |conditions: &[Condition]| {
            conditions.iter().all(|test| compile::always_holds(task, sorts, test))
        };
        let is_local = !split.makes_from_marking && always_hold(&split.on_marking);
        let tests_inhibitors = instance.event.is_some_and(|event| {
            let arcs = program.eos().system_arcs(event).inhibit.iter();
            arcs.map(|(&place, threshold)| (place, threshold)).eq(instance.below.iter().copied())
        });
        Properties {
            is_local,
            follows_system_arcs: is_local && effect.follows_system_arcs && tests_inhibitors,
            is_monotone: is_local
                && effect.conservation != Conservation::Unknown
                && always_hold(&effect.guards),
        }
    }

    /// Whether every rule fires the pools of every event by their arcs, with no guard that can fail.
    pub fn fires_pools_by_arcs(&self, program: &Program) -> bool {
        // A guard that reads only the system shows in the instances that are missing.
        self.instances.len() == self.splits.len() * program.eos().events().len()
            && self.instances.iter().all(|instance| self.properties(program, instance).is_monotone)
    }

    /// Whether an instance's rule reads the marking only in `takes`, `below` and `guard`, whatever the event.
    pub fn is_local(&self, instance: &Instance) -> bool {
        !self.residual_reads_marking(instance) && !self.splits[instance.rule].has_guard_of_its_own()
    }

    /// The code of an instance's residual program, unless it needs the interpreter.
    #[inline]
    pub fn residual<'p>(&self, program: &Program, instance: &'p Instance) -> Option<&'p Code> {
        let compiled = || compile::residual(self.task(program, instance), &instance.takes);
        instance.residual.get_or_init(compiled).as_ref()
    }

    /// Places that must be marked somewhere inside the one net-token that an instance takes. Where the
    /// arcs tell them, the instance need not be compiled until a token has them all.
    pub fn places_needed_inside(&self, program: &Program, instance: &Instance) -> Vec<PlaceId> {
        match instance.event {
            Some(event) if program.rules.effects()[instance.rule].is_determined_by_arcs() => {
                program.eos().event(event).inner.pre.elements().copied().collect()
            }
            _ => {
                self.residual(program, instance).map(Code::places_needed_inside).unwrap_or_default()
            }
        }
    }

    /// Code that has an outcome if the instance's conditions on the whole marking hold.
    pub fn guard(&self, program: &Program, instance: &Instance) -> Option<Code> {
        compile::guard(self.task(program, instance))
    }

    fn task<'p>(&'p self, program: &'p Program, instance: &'p Instance) -> Task<'p> {
        Task { program, split: &self.splits[instance.rule], solution: &instance.solution }
    }

    /// Runs an instance's residual program on the interpreter, and sends what it makes to `sink`.
    /// `marking` is needed if the residual program reads it.
    pub fn interpret_residual(
        &self,
        program: &Program,
        instance: &Instance,
        (lambda, marking): (Nested, Option<Nested>),
        pruning: Pruning,
        sink: &mut dyn FnMut(Nested) -> Flow,
    ) -> Result<Coverage> {
        let split = &self.splits[instance.rule];
        let statement = &program.rules.module().rules[instance.rule].statement;
        let mut bindings = split.bindings(&instance.solution, |term| term);
        bindings[split.marking.index()] = marking.map(Term::Bag);
        if let Some(choice) = &split.choice {
            bindings[choice.taken.index()] = Some(Term::Bag(lambda));
        }
        program.cover(pruning, |interpreter| {
            interpreter.solve(&split.residual, &mut bindings, &mut |bindings| {
                let made = interpreter.eval(&split.made, bindings)?;
                sink(program.marking(statement, &made)?)
            })
        })
    }
}
