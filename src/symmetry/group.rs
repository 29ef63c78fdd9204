//! The symmetry that a search uses.

use std::sync::Arc;

use num_bigint::BigUint;

use super::tokens::TokenWise;
use super::{Count, Graph, Role, Subgroup};
use crate::base::{Budget, Result};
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
}

impl Symmetry {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Off => "off",
            Self::Initial => "initial",
            Self::Net => "net",
            Self::Tokens => "tokens",
        }
    }
}

/// How strictly a group must preserve a property's conditions.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Rigidity {
    /// Each as a whole: the parts of a sum or a conjunction may change places.
    Whole,
    /// Each comparison on its own, since it must survive a change to a single net-token of this
    /// type.
    Parts(NetId),
}

/// Draws the conditions that a group must preserve.
pub(crate) type Conditions<'a> = &'a dyn Fn(&mut Graph, Rigidity);

/// Whether the net-tokens of a type are permuted on their own.
pub(crate) enum TokenUse<'a> {
    TokenWise(&'a Subgroup),
    /// The setting in force is not `tokens`.
    NotAsked,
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
        let plain = Graph::new(&eos);
        let mut graph = plain.clone();
        conditions(&mut graph, Rigidity::Whole);
        if symmetry == Symmetry::Initial {
            graph.add_tokens(Role::Initial, &eos.initial_term());
        }
        let whole = Subgroup::of(graph, budget)?;
        let mut groups = Vec::new();
        for net in eos.nets().filter(|_| symmetry == Symmetry::Tokens) {
            if eos.places_of(Some(net)).any(|p| whole.moves(p)) && eos.joining_event(net).is_none()
            {
                let mut graph = plain.clone();
                conditions(&mut graph, Rigidity::Parts(net));
                let graph = graph.fixing_all_but(|place| eos.owner(place) == Some(net));
                groups.push((net, Subgroup::of(graph, budget)?));
            }
        }
        let tokens = TokenWise::new(&eos, &whole, groups)?;
        Ok(Self { eos, symmetry, whole, tokens })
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
        match (self.tokens.group(net), self.eos.joining_event(net)) {
            (Some(group), _) => TokenUse::TokenWise(group),
            _ if self.symmetry != Symmetry::Tokens => TokenUse::NotAsked,
            (_, Some(event)) => TokenUse::Joined(event),
            _ => TokenUse::NoAutomorphism,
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

    /// Generators of the automorphisms that fix a marking exactly.
    pub(crate) fn fixers(&self, marking: &Nested) -> Result<Vec<Perm>> {
        if self.generators().is_empty() {
            return Ok(Vec::new());
        }
        Ok(self.draw_exactly(marking).label(Count::Skip, self.budget())?.generators)
    }
}
