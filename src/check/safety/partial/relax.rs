//! Finds a more symmetric system that can do all that the given one does, and more.
//!
//! There are two ways to gain symmetry, and both only add runs. A *guard*, which is an inhibitor arc
//! or an arc that reads black tokens, can be dropped. And a transition that only some processes have
//! can be given to all. Names only steer the guess: whatever is guessed, the result does no less.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashSet;

use crate::base::{Budget, Error, Result};
use crate::logic::Condition;
use crate::net::{Arcs, Eos, Label, NetId, Perm, PlaceId, Transition, TransitionId};
use crate::symmetry::{Colour, Graph, Rigidity, Subgroup};
use crate::term::Bag;

/// After so many of a family's transitions have got their guards back one by one, all of them do.
const MOST_KEPT_ONE_BY_ONE: usize = 4;

/// Places or transitions of one net whose names differ only in numbers.
type Family = (Option<NetId>, String);

fn family(net: Option<NetId>, label: &Label) -> Family {
    (net, label.base.as_str().replace(|c: char| c.is_ascii_digit(), ""))
}

/// Whether the step to a smaller group cuts some orbit down to a size that no orbit had. If the goal
/// names one of N processes, its other places follow that one out of their orbits, and that is no
/// new loss.
fn breaks(group: &Subgroup, smaller: &Subgroup) -> bool {
    let (orbits, leaders) = (group.orbits(), smaller.orbits_by_place());
    let sizes = BTreeSet::from_iter(orbits.iter().map(Vec::len));
    orbits.iter().any(|orbit| {
        let mut parts = BTreeMap::new();
        orbit.iter().for_each(|place| *parts.entry(leaders[place.index()]).or_insert(0) += 1);
        !parts.values().max().is_some_and(|largest| sizes.contains(largest))
    })
}

/// What is taken from a system and added to it.
#[derive(Clone, Default)]
struct Changes {
    /// Each transition with a place that no longer guards it.
    unguarded: BTreeSet<(TransitionId, PlaceId)>,
    /// While the group is sought, these transitions do nothing.
    ignored: BTreeSet<TransitionId>,
    /// Each with the transition that it is an image of.
    added: Vec<(TransitionId, Transition)>,
}

pub(super) struct Relaxed {
    /// It has the places and the transitions of the given system, and then the added ones.
    pub eos: Eos,
    /// For each of its transitions that differs from the given system's, the one that is to blame.
    pub blame: BTreeMap<TransitionId, TransitionId>,
}

pub(super) struct Relaxer<'r> {
    eos: &'r Eos,
    goal: &'r Condition,
    budget: &'r Budget,
    /// The transitions that must stay as they are, and get no images.
    kept: BTreeSet<TransitionId>,
    /// The order of the given system's group.
    order: num_bigint::BigUint,
}

impl<'r> Relaxer<'r> {
    pub fn new(eos: &'r Eos, goal: &'r Condition, budget: &'r Budget) -> Result<Self> {
        let mut relaxer = Self { eos, goal, budget, kept: BTreeSet::new(), order: 1u32.into() };
        relaxer.order = relaxer.group(eos, &[])?.order;
        Ok(relaxer)
    }

    /// Rules out the changes that a transition is to blame for, and maybe those of its family.
    pub fn keep(&mut self, culprit: TransitionId, with_its_family: bool) {
        let of = |id| family(self.eos.transition(id).net, &self.eos.transition(id).label);
        let relatives =
            Vec::from_iter(self.eos.all_transitions().filter(|&id| of(id) == of(culprit)));
        self.kept.insert(culprit);
        if with_its_family
            || relatives.iter().filter(|id| self.kept.contains(id)).count() > MOST_KEPT_ONE_BY_ONE
        {
            self.kept.extend(relatives);
        }
    }

    /// `None` if no guess has more symmetry than the given system.
    pub fn relax(&self) -> Result<Option<Relaxed>> {
        let nameless = |net, _: &Label| (net, String::new());
        for by in [&family as &dyn Fn(Option<NetId>, &Label) -> Family, &nameless] {
            let changes = self.guess(by)?;
            let eos = self.apply(&changes)?;
            if self.group(&eos, &[])?.order > self.order {
                let first = self.eos.transitions.len() as u32;
                let added = (first..)
                    .map(TransitionId)
                    .zip(changes.added.iter().map(|&(original, _)| original));
                let blame =
                    changes.unguarded.iter().map(|&(id, _)| (id, id)).chain(added).collect();
                return Ok(Some(Relaxed { eos, blame }));
            }
        }
        Ok(None)
    }

    /// Starts with nothing but the families of places. Then it puts back each family of transitions,
    /// and each family of guards, that [`breaks`] no symmetry.
    fn guess(&self, by: &dyn Fn(Option<NetId>, &Label) -> Family) -> Result<Changes> {
        let eos = self.eos;
        let of_place = |place| by(eos.owner(place), eos.label(place));
        let names = Vec::from_iter(eos.places().map(of_place));
        let (mut guards, mut families) =
            (BTreeMap::<_, Vec<_>>::new(), BTreeMap::<_, Vec<_>>::new());
        let mut listed = FxHashSet::default();
        for event in eos.events.iter().filter(|event| event.listed) {
            event.part.each_transition(&mut |id| _ = listed.insert(id));
        }
        for id in eos.all_transitions().filter(|id| !self.kept.contains(id)) {
            let Transition { net, label, arcs, .. } = eos.transition(id);
            let reads = arcs
                .pre
                .elements()
                .filter(|p| arcs.post.count(p) > 0 && eos.type_of(**p).is_none());
            for &place in reads.chain(arcs.inhibit.elements()) {
                guards.entry((by(*net, label), of_place(place))).or_default().push((id, place));
            }
            if net.is_none() && !listed.contains(&id) {
                families.entry(by(*net, label)).or_default().push(id);
            }
        }
        let (unguarded, ignored) = (guards.values().flatten(), families.values().flatten());
        let (unguarded, ignored) = (unguarded.copied().collect(), ignored.copied().collect());
        let mut changes = Changes { unguarded, ignored, added: Vec::new() };
        let mut group = self.group(&self.apply(&changes)?, &names)?;
        let mut put_back = |changes: &mut Changes, is_forced, undo: &dyn Fn(&mut Changes)| {
            let mut fewer = changes.clone();
            undo(&mut fewer);
            let smaller = self.group(&self.apply(&fewer)?, &names)?;
            if is_forced || !breaks(&group, &smaller) {
                (*changes, group) = (fewer, smaller);
            }
            Ok::<_, Error>(group.restricted(|place| eos.owner(place).is_none())?.generators)
        };
        let heed = |changes: &mut Changes, ids: &[TransitionId]| {
            changes.ignored.retain(|id| !ids.contains(id));
        };
        let mut generators = Vec::new();
        for ids in families.values() {
            generators = put_back(&mut changes, false, &|fewer| heed(fewer, ids))?;
        }
        // A family with too many images is put back after all.
        while let Some(ids) = families.values().find(|ids| {
            changes.ignored.contains(&ids[0]) && self.images(&changes, ids, &generators).is_none()
        }) {
            generators = put_back(&mut changes, true, &|fewer| heed(fewer, ids))?;
        }
        for arcs in
            guards.values().filter(|arcs| !changes.ignored.contains(&arcs[0].0)).collect::<Vec<_>>()
        {
            let guard =
                |fewer: &mut Changes| arcs.iter().for_each(|arc| _ = fewer.unguarded.remove(arc));
            generators = put_back(&mut changes, false, &guard)?;
        }
        let ignored = Vec::from_iter(std::mem::take(&mut changes.ignored));
        changes.added = self.images(&changes, &ignored, &generators).unwrap_or_default();
        Ok(changes)
    }

    /// The images of some system transitions that the system lacks, unless they are too many.
    fn images(
        &self,
        changes: &Changes,
        ids: &[TransitionId],
        generators: &[Perm],
    ) -> Option<Vec<(TransitionId, Transition)>> {
        let most = 200 + 20 * self.eos.transitions.len();
        let key = |transition: &Transition| {
            let pools =
                transition.named.iter().map(|p| (p.name.clone(), p.takes.clone(), p.puts.clone()));
            (transition.arcs.clone(), Vec::from_iter(pools), transition.sync.clone())
        };
        let mut all = Vec::from_iter(ids.iter().map(|&id| (id, self.unguarded(changes, id))));
        let (mut seen, mut at) =
            (FxHashSet::from_iter(all.iter().map(|(_, transition)| key(transition))), 0);
        while at < all.len() && all.len() <= most {
            let (id, transition) = all[at].clone();
            for generator in generators {
                let mut image = transition.clone();
                let named =
                    image.named.iter_mut().flat_map(|pool| [&mut pool.takes, &mut pool.puts]);
                let Arcs { pre, post, inhibit } = &mut image.arcs;
                for bag in named.chain([pre, post, inhibit]) {
                    *bag = bag.rename(|&place| generator.image(place));
                }
                if seen.insert(key(&image)) {
                    all.push((id, image));
                }
            }
            at += 1;
        }
        if all.len() <= most { Some(all.split_off(ids.len())) } else { None }
    }

    fn unguarded(&self, changes: &Changes, id: TransitionId) -> Transition {
        let mut transition = self.eos.transition(id).clone();
        let Arcs { pre, post, inhibit } = &mut transition.arcs;
        for &(_, place) in changes.unguarded.range((id, PlaceId(0))..=(id, PlaceId(u32::MAX))) {
            inhibit.set(place, 0);
            if self.eos.type_of(place).is_none() {
                let read = Bag::of(place, pre.count(&place).min(post.count(&place)));
                (*pre, *post) = (pre.minus(&read), post.minus(&read));
            }
        }
        transition
    }

    fn apply(&self, changes: &Changes) -> Result<Eos> {
        self.budget.check()?;
        let mut eos = self.eos.clone();
        for (id, transition) in self.eos.all_transitions().zip(&mut eos.transitions) {
            *transition = if changes.ignored.contains(&id) {
                Transition::new(transition.label.clone(), None, Arcs::default())
            } else {
                self.unguarded(changes, id)
            };
        }
        eos.transitions.extend(changes.added.iter().map(|(_, image)| image.clone()));
        let listed = self.eos.events.iter().filter(|event| event.listed);
        eos.derive_events(listed.map(|event| event.part.clone()).collect())
            .map_err(|refusal| Error::Unsupported(format!("with partial symmetry, {refusal}")))?;
        Ok(eos)
    }

    /// The automorphisms that keep the goal and the families of the places.
    fn group(&self, eos: &Eos, families: &[Family]) -> Result<Subgroup> {
        let (mut graph, mut family_vertices) = (Graph::new(eos), BTreeMap::new());
        self.goal.draw(&mut graph, Rigidity::Whole);
        for (family, place) in families.iter().zip(0..) {
            let vertex =
                *family_vertices.entry(family).or_insert_with(|| graph.add(Colour::Fixed(place)));
            // The goal may have fixed this very place, and the family must not share its colour.
            graph.fix(vertex);
            graph.edges.push((vertex, place));
        }
        Subgroup::of(graph, self.budget)
    }
}
