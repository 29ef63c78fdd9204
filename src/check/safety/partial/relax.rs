//! Finds a more symmetric system that can do all that the given one does, and more.
//!
//! There are two ways to gain symmetry, and both only add runs. A *guard*, which is an inhibitor arc
//! or an arc that reads black tokens, can be dropped. And a transition that only some processes have
//! can be given to all. Names only steer the guess: whatever is guessed, the result does no less.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashSet;

use crate::base::{Budget, Error, Meter, Result, Work};
use crate::check::procedure::work_of_an_engine;
use crate::logic::Condition;
use crate::net::{Arcs, Eos, Label, NetId, Perm, PlaceId, Transition, TransitionId};
use crate::symmetry::{Colour, Graph, Rigidity, Subgroup};
use crate::term::Bag;

/// After so many of a family's transitions have got their guards back one by one, all of them do.
const MOST_KEPT_ONE_BY_ONE: usize = 4;

/// What it costs to make the image of a transition, and to look it up.
const WORK_OF_AN_IMAGE: Work = 300;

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

/// Some changes on their way to a relaxed system, with the group that they give.
struct Guess {
    changes: Changes,
    /// The family of each place.
    names: Vec<Family>,
    group: Subgroup,
}

impl Guess {
    fn heeding(&self, transitions: &[TransitionId]) -> Changes {
        let mut fewer = self.changes.clone();
        transitions.iter().for_each(|id| _ = fewer.ignored.remove(id));
        fewer
    }

    fn guarding(&self, guards: &[(TransitionId, PlaceId)]) -> Changes {
        let mut fewer = self.changes.clone();
        guards.iter().for_each(|guard| _ = fewer.unguarded.remove(guard));
        fewer
    }

    /// Generators of the part of the group that moves only system places.
    fn generators(&self, eos: &Eos) -> Result<Vec<Perm>> {
        Ok(self.group.restricted(|place| eos.owner(place).is_none())?.generators)
    }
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
    meter: &'r Meter,
    /// The transitions that must stay as they are, and get no images.
    kept: BTreeSet<TransitionId>,
    /// The order of the given system's group.
    order: num_bigint::BigUint,
}

impl<'r> Relaxer<'r> {
    pub async fn new(
        eos: &'r Eos,
        goal: &'r Condition,
        budget: &'r Budget,
        meter: &'r Meter,
    ) -> Result<Self> {
        let mut relaxer =
            Self { eos, goal, budget, meter, kept: BTreeSet::new(), order: 1u32.into() };
        relaxer.order = relaxer.group(eos, &[]).await?.order;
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
    pub async fn relax(&self) -> Result<Option<Relaxed>> {
        let nameless = |net, _: &Label| (net, String::new());
        for by in [&family as &dyn Fn(Option<NetId>, &Label) -> Family, &nameless] {
            let changes = self.guess(by).await?;
            let eos = self.apply(&changes)?;
            if self.group(&eos, &[]).await?.order > self.order {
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
    async fn guess(&self, by: &dyn Fn(Option<NetId>, &Label) -> Family) -> Result<Changes> {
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
        let changes = Changes { unguarded, ignored, added: Vec::new() };
        let group = self.group(&self.apply(&changes)?, &names).await?;
        let mut guess = Guess { changes, names, group };
        for ids in families.values() {
            self.put_back_if_symmetric(guess.heeding(ids), &mut guess).await?;
        }
        // A family with too many images is put back after all.
        while let Some(ids) = self.family_with_too_many_images(&guess, &families).await? {
            guess.changes = guess.heeding(ids);
            guess.group = self.group(&self.apply(&guess.changes)?, &guess.names).await?;
        }
        for arcs in guards.values() {
            if !guess.changes.ignored.contains(&arcs[0].0) {
                self.put_back_if_symmetric(guess.guarding(arcs), &mut guess).await?;
            }
        }
        let (generators, mut changes) = (guess.generators(eos)?, guess.changes);
        let ignored = Vec::from_iter(std::mem::take(&mut changes.ignored));
        changes.added = self.images(&changes, &ignored, &generators).await?.unwrap_or_default();
        Ok(changes)
    }

    /// Goes on with fewer changes, unless that [`breaks`] the symmetry.
    async fn put_back_if_symmetric(&self, fewer: Changes, guess: &mut Guess) -> Result<()> {
        let smaller = self.group(&self.apply(&fewer)?, &guess.names).await?;
        if !breaks(&guess.group, &smaller) {
            (guess.changes, guess.group) = (fewer, smaller);
        }
        Ok(())
    }

    async fn family_with_too_many_images<'f>(
        &self,
        guess: &Guess,
        families: &'f BTreeMap<Family, Vec<TransitionId>>,
    ) -> Result<Option<&'f [TransitionId]>> {
        let generators = guess.generators(self.eos)?;
        for ids in families.values().filter(|ids| guess.changes.ignored.contains(&ids[0])) {
            if self.images(&guess.changes, ids, &generators).await?.is_none() {
                return Ok(Some(ids));
            }
        }
        Ok(None)
    }

    /// The images of some system transitions that the system lacks, unless they are too many.
    async fn images(
        &self,
        changes: &Changes,
        ids: &[TransitionId],
        generators: &[Perm],
    ) -> Result<Option<Vec<(TransitionId, Transition)>>> {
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
            self.meter.pay_in_advance(WORK_OF_AN_IMAGE * generators.len() as Work).await;
            self.budget.check()?;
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
        Ok(if all.len() <= most { Some(all.split_off(ids.len())) } else { None })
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
    async fn group(&self, eos: &Eos, families: &[Family]) -> Result<Subgroup> {
        // This also pays for making the system.
        self.meter.pay_in_advance(work_of_an_engine(eos) / 3).await;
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
