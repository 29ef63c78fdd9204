//! The group that a search uses: the automorphisms that a setting allows, with the token-wise
//! groups.

use std::collections::BTreeSet;
use std::sync::Arc;

use num_bigint::BigUint;

use super::image::TokenWise;
use super::{Graph, GroupOrder, Role, Subgroup};
use crate::base::{Budget, Error, Result, Stop};
use crate::net::{Eos, EventId, Marking, NetId, Perm};
use crate::term::Nested;

/// When two markings count as one.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
#[non_exhaustive]
pub enum Symmetry {
    /// When they are equal
    Off,
    /// When an automorphism that fixes the initial marking maps one to the other
    Initial,
    /// When any automorphism maps one to the other, as in the paper
    Net,
    /// As `net`, and each net-token may also be permuted on its own where that is sound
    #[default]
    Tokens,
    /// Search a more symmetric version of the system, and confirm any trace on the real one (only for `check`)
    Partial,
}

impl Symmetry {
    pub(crate) fn misplaced_partial() -> Error {
        let cause = "partial symmetry is only for checks of invariants, reachability and deadlocks";
        Error::Unsupported(cause.into())
    }

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Off => "off",
            Self::Initial => "initial",
            Self::Net => "net",
            Self::Tokens => "tokens",
            Self::Partial => "partial",
        }
    }
}

/// How strictly a group must preserve a property's conditions.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Rigidity {
    /// Each as a whole: the parts of a sum or a conjunction may change places.
    Whole,
    /// For the token-wise group of this type. One net-token may be permuted while the others stay, so
    /// each comparison must be mapped to itself, and not to another one of the same formula.
    Parts(NetId),
}

/// Draws the conditions that a group must preserve.
pub(crate) type Conditions<'a> = &'a dyn Fn(&mut Graph, Rigidity);

/// Whether the net-tokens of a type are permuted on their own.
pub(crate) enum TokenUse<'a> {
    TokenWise(&'a Subgroup),
    /// The setting in force is not `tokens`.
    NotAsked,
    /// This event joins several net-tokens of the type.
    Joined(EventId),
    /// No automorphism moves this net's places and no others.
    NoAutomorphism,
}

/// The automorphisms of a system that a [`Symmetry`] setting allows.
pub struct Group {
    eos: Arc<Eos>,
    symmetry: Symmetry,
    pub(crate) whole: Subgroup,
    pub(crate) tokens: TokenWise,
}

impl Group {
    /// Finds the automorphisms that `symmetry` allows and that preserve `conditions`.
    pub(crate) fn new(
        eos: Arc<Eos>,
        symmetry: Symmetry,
        conditions: Conditions,
        budget: &Budget,
    ) -> Result<Self> {
        if symmetry == Symmetry::Off {
            let whole = Subgroup::trivial(eos.places().len(), budget);
            let tokens = TokenWise::new(&eos, &whole, Vec::new())?;
            return Ok(Self { eos, symmetry, whole, tokens });
        }
        let mut graph = Graph::new(&eos);
        conditions(&mut graph, Rigidity::Whole);
        if symmetry == Symmetry::Initial {
            graph.add_tokens(Role::Initial, &eos.initial_term());
        }
        let whole = Subgroup::of(graph, budget)?;
        let mut groups = Vec::new();
        for net in eos.nets() {
            let is_moved = || eos.places_of(Some(net)).any(|place| whole.moves(place));
            // An event that joins net-tokens adds their markings, so it sees how each is permuted.
            if symmetry == Symmetry::Tokens && is_moved() && eos.joining_event(net).is_none() {
                let mut graph = Graph::new(&eos);
                graph.fix_guards_that_look_into(&eos, net);
                conditions(&mut graph, Rigidity::Parts(net));
                let graph = graph.fixing_all_but(|place| eos.owner(place) == Some(net));
                groups.push((net, Subgroup::of(graph, budget)?));
            }
        }
        let tokens = TokenWise::new(&eos, &whole, groups)?;
        Ok(Self { eos, symmetry, whole, tokens })
    }

    /// The same group on `renumbered`, where each place has the number of its image. The classes
    /// stay, but another member of each may be the least.
    pub(crate) fn renumbered(&self, renumbered: Eos, numbers: &Perm) -> Result<Self> {
        let whole = self.whole.renumbered(numbers);
        let token_wise = |net| Some((net, self.tokens.group(net)?.renumbered(numbers)));
        let groups = self.eos.nets().filter_map(token_wise).collect();
        let tokens = TokenWise::new(&renumbered, &whole, groups)?;
        Ok(Self { eos: Arc::new(renumbered), symmetry: self.symmetry, whole, tokens })
    }

    /// The system that the group acts on.
    pub fn eos(&self) -> &Eos {
        &self.eos
    }

    /// The setting in force. It is weaker than the one asked for if the rule file requires that.
    pub fn symmetry(&self) -> Symmetry {
        self.symmetry
    }

    /// Permutations of places that generate the group.
    pub fn generators(&self) -> &[Perm] {
        &self.whole.generators
    }

    /// The number of distinct permutations of places.
    pub fn order(&self) -> &BigUint {
        &self.whole.order
    }

    /// The group with its orbits, its factors and its elements.
    pub fn automorphisms(&self) -> &Subgroup {
        &self.whole
    }

    /// The automorphisms that map a marking to itself. Under [`Symmetry::Tokens`], they map its
    /// normal form to itself.
    ///
    /// ```
    /// use eosym::{Engine, Eos, Options};
    ///
    /// let eos = Eos::load("specs/mutex.eos")?;
    /// let engine = Engine::new(&eos, &Options::default())?;
    /// let (group, marking) = (engine.group(), eos.marking("waiting(1)")?);
    /// assert_eq!(*group.stabiliser(&marking)?.order(), 6u32.into());
    /// assert_eq!(group.orbit(&marking)?.len(), 4);
    /// assert_eq!(group.automorphisms().orbits()[0].len(), 4);
    /// # Ok::<(), eosym::Error>(())
    /// ```
    pub fn stabiliser(&self, marking: &Marking) -> Result<Subgroup> {
        let marking = self.tokens.normalise(&self.eos.term(marking)?)?;
        Subgroup::of(self.draw(&marking)?, self.budget())
    }

    /// The images of a marking, normalised and ascending. Their number is the group's order over
    /// that of the [stabiliser](Group::stabiliser), which is quick to find however large it is.
    pub fn orbit(&self, marking: &Marking) -> Result<Vec<Marking>> {
        let first = self.tokens.normalise(&self.eos.term(marking)?)?;
        let orbit = self.orbit_within(first, usize::MAX)?.ok_or(Stop::Orbit)?;
        Ok(orbit.iter().map(Marking::of_term).collect())
    }

    /// The images of a normalised term, unless they are more than `most`.
    pub(crate) fn orbit_within(
        &self,
        first: Nested,
        most: usize,
    ) -> Result<Option<BTreeSet<Nested>>> {
        let (mut orbit, mut open) = (BTreeSet::from([first.clone()]), vec![first]);
        while orbit.len() <= most
            && let Some(next) = open.pop()
        {
            self.budget().check()?;
            for generator in self.generators() {
                let image = self.image(generator, &next)?;
                if orbit.insert(image.clone()) {
                    open.push(image);
                }
            }
        }
        Ok(if orbit.len() <= most { Some(orbit) } else { None })
    }

    /// The marking with each net-token replaced by its least token-wise image. Only under
    /// [`Symmetry::Tokens`] can that change anything.
    pub fn normalise(&self, marking: &Marking) -> Result<Marking> {
        self.act(&Perm::default(), marking)
    }

    /// The image of a marking, normalised. The class of a marking consists of all markings whose
    /// normal form it reaches by repeating this with the generators.
    pub fn act(&self, perm: &Perm, marking: &Marking) -> Result<Marking> {
        Ok(Marking::of_term(&self.image(perm, &self.eos.term(marking)?)?))
    }

    /// As `act`, for a term.
    pub(crate) fn image(&self, perm: &Perm, bag: &Nested) -> Result<Nested> {
        self.tokens.normalise(&perm.act(bag))
    }

    pub(crate) fn budget(&self) -> &Budget {
        &self.whole.budget
    }

    pub(crate) fn token_use(&self, net: NetId) -> TokenUse<'_> {
        if let Some(group) = self.tokens.group(net) {
            TokenUse::TokenWise(group)
        } else if self.symmetry != Symmetry::Tokens {
            TokenUse::NotAsked
        } else {
            self.eos.joining_event(net).map_or(TokenUse::NoAutomorphism, TokenUse::Joined)
        }
    }

    /// The group's graph with a normalised marking on it.
    pub(crate) fn draw(&self, marking: &Nested) -> Result<Graph> {
        let mut graph = self.whole.graph();
        self.tokens.draw(&mut graph, Role::Marking, None, marking)?;
        Ok(graph)
    }

    /// The group's graph with a marking on it as it is, whatever its token-wise images.
    pub(crate) fn draw_exactly(&self, marking: &Nested) -> Graph {
        let mut graph = self.whole.graph();
        graph.add_tokens(Role::Marking, marking);
        graph
    }

    /// Generators of the automorphisms that fix a marking exactly, to prune the ways to distribute a pool
    /// over places. They are dear to find and to apply, so there are none if no event has that choice.
    pub(crate) fn stabiliser_generators(&self, marking: &Nested) -> Result<Vec<Perm>> {
        if self.generators().is_empty() || !self.eos.has_choice_of_outputs() {
            return Ok(Vec::new());
        }
        Ok(self
            .draw_exactly(marking)
            .automorphisms(GroupOrder::NotWanted, self.budget())?
            .generators)
    }
}
