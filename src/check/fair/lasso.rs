//! From a knot that is accepting and fair to a run that shows it.

use std::collections::BTreeSet;
use std::ops::ControlFlow::{Break, Continue};

use super::knot::Edge;
use super::{Duties, Knot};
use crate::base::{Error, Result};
use crate::check::components::{Node, shortest_path};
use crate::check::kripke::{Evidence, Kripke};
use crate::check::ltl::Run;
use crate::check::tableau::Tableau;
use crate::net::Perm;
use crate::search::{LONGEST_LOOP, StateId, Trace, long_loop};

impl Knot {
    /// A run that follows `stem` to the node `end`, and then stays in the knot.
    pub(in crate::check) fn run(
        &self,
        stem: Vec<StateId>,
        end: Node,
        tableau: &Tableau,
        duties: &mut Duties,
        kripke: &Kripke,
    ) -> Result<Run> {
        let home = self.positions[&end];
        let round = self.accepted_round(home, tableau, kripke)?;
        if duties.count == 0 || kripke.space.is_dead(StateId(end.class))? {
            let cycle = round.iter().map(|edge| StateId(edge.arrow.to)).collect();
            return Ok(Run::Classes(Evidence { stem, cycle }));
        }
        let trace =
            Runner::new(self, home, &stem, duties, kripke).and_then(|runner| runner.finish(&round));
        Ok(Run::Markings(trace))
    }

    fn path(
        &self,
        from: u32,
        kripke: &Kripke,
        wanted: impl Fn(&Edge) -> bool,
    ) -> Result<Vec<&Edge>> {
        let edges = |node: u32| {
            kripke.budget.check()?;
            Ok(self.edges[node as usize].iter().map(|edge| (edge, edge.to)).collect())
        };
        shortest_path(from, edges, |_, edge, _| wanted(edge))
    }

    /// A way from a node back to it, on which no `until` is always put off.
    fn accepted_round(&self, home: u32, tableau: &Tableau, kripke: &Kripke) -> Result<Vec<&Edge>> {
        let (mut round, mut owed): (Vec<&Edge>, Option<BTreeSet<usize>>) = (Vec::new(), None);
        loop {
            let here = round.last().map(|edge| edge.to);
            let path = match owed.as_ref().and_then(BTreeSet::first) {
                Some(until) => self.path(here.unwrap_or(home), kripke, |own| {
                    !tableau.set(own.delayed).contains(until)
                })?,
                None if here == Some(home) => return Ok(round),
                None => self.path(here.unwrap_or(home), kripke, |edge| edge.to == home)?,
            };
            for delayed in path.iter().map(|edge| tableau.set(edge.delayed)) {
                owed.get_or_insert_with(|| delayed.clone()).retain(|until| delayed.contains(until));
            }
            round.extend(path);
        }
    }
}

/// Follows the edges of a knot with real markings.
struct Runner<'r, 'd> {
    knot: &'r Knot,
    home: u32,
    duties: &'r mut Duties<'d>,
    kripke: &'r Kripke<'r>,
    trace: Trace,
    loop_start: usize,
    /// What takes the last marking to the stored one of its class, and each real duty to that one's.
    frame: Perm,
    names: Vec<u32>,
    is_done: Vec<bool>,
}

impl<'r, 'd> Runner<'r, 'd> {
    fn new(
        knot: &'r Knot,
        home: u32,
        stem: &[StateId],
        duties: &'r mut Duties<'d>,
        kripke: &'r Kripke,
    ) -> Result<Self> {
        let trace = kripke.space.lift(stem)?;
        let frame =
            duties.annotator.frame(&kripke.space.engine.eos().trusted_term(trace.last()))?;
        let turn = duties.turn(frame.clone())?;
        let (names, is_done) = (duties.turns[turn as usize].1.clone(), vec![false; duties.count]);
        Ok(Self {
            knot,
            home,
            duties,
            kripke,
            loop_start: trace.steps.len(),
            trace,
            frame,
            names,
            is_done,
        })
    }

    /// The loop is made of short rounds: one for the automaton, and one for each duty that is left.
    fn finish(mut self, accepted: &[&Edge]) -> Result<Trace> {
        let (knot, mut threads) = (self.knot, self.knot.threads(self.duties, self.kripke)?);
        self.go_round(accepted)?;
        for duty in 0..self.names.len() {
            if !self.is_done[duty] && threads.can_do(self.home as usize, self.names[duty]) {
                let mut round = self.way_to_do(self.names[duty])?;
                if let Some(last) = round.last().filter(|last| last.to != self.home) {
                    round.extend(knot.path(last.to, self.kripke, |edge| edge.to == self.home)?);
                }
                self.go_round(&round)?;
            }
        }
        Ok(Trace { loop_start: Some(self.loop_start), ..self.trace })
    }

    /// A shortest way from home on which a thread does its duty.
    fn way_to_do(&mut self, duty: u32) -> Result<Vec<&'r Edge>> {
        let (knot, duties) = (self.knot, &mut *self.duties);
        let edges = |(node, duty): (u32, u32)| {
            self.kripke.budget.check()?;
            let site = duties.site(knot.nodes[node as usize].class)?;
            let step = |edge: &'r Edge| {
                let does =
                    duties.is_done(&site, duty) || duties.fired(edge.arrow.event).contains(&duty);
                ((edge, does), (edge.to, duties.turns[edge.arrow.turn as usize].1[duty as usize]))
            };
            Ok(knot.edges[node as usize].iter().map(step).collect())
        };
        let path = shortest_path((self.home, duty), edges, |_, (_, does), _| does)?;
        Ok(path.into_iter().map(|step| step.0).collect())
    }

    /// One round may end at another marking of the home class. The class is finite, so further rounds
    /// come back to the marking itself.
    fn go_round(&mut self, round: &[&Edge]) -> Result<()> {
        let start = self.trace.last().clone();
        loop {
            let mut here = self.home;
            for edge in round {
                self.step(self.knot.nodes[here as usize].class, edge)?;
                here = edge.to;
            }
            if *self.trace.last() == start {
                return Ok(());
            } else if self.trace.steps.len() - self.loop_start > LONGEST_LOOP {
                return Err(long_loop());
            }
        }
    }

    fn step(&mut self, class: u32, Edge { arrow, .. }: &Edge) -> Result<()> {
        let (engine, site) = (self.kripke.space.engine, self.duties.site(class)?);
        let stored = self.duties.annotator.reader.marking(StateId(arrow.to));
        let (duties, fired) = (&*self.duties, BTreeSet::from_iter(self.duties.fired(arrow.event)));
        let (perm, images) = &duties.turns[arrow.turn as usize];
        self.frame = self.frame.then(perm);
        let (from, mut found) = (engine.eos().trusted_term(self.trace.last()), None);
        let next = self.frame.inverse().act(&stored);
        engine.each_mode(&from, &mut |rewriting| {
            let own =
                duties.fired(rewriting.event).into_iter().map(|duty| self.names[duty as usize]);
            let fits = rewriting.successor == next && BTreeSet::from_iter(own) == fired;
            found = fits.then(|| rewriting.mode(&from));
            Ok(if fits { Break(()) } else { Continue(()) })
        })?;
        let lost = || Error::Unsound("the interpreter cannot replay a step of a fair run".into());
        self.trace.steps.push(found.ok_or_else(lost)?);
        for (name, is_done) in self.names.iter_mut().zip(&mut self.is_done) {
            *is_done |= fired.contains(name) || duties.is_done(&site, *name);
            *name = images[*name as usize];
        }
        Ok(())
    }
}
