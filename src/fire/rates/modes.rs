//! The modes of a state, each with its rate.

use rustc_hash::FxHashMap;

use super::weight::{Accounting, Scales, binomial, servers};
use super::{ActionId, Behaviour, Edges, Successors, Wide};
use crate::base::{Error, Result};
use crate::net::{EventId, Unfolding};
use crate::state::{Item, Packer, TokenId, hash};

const MOST_REMEMBERED: usize = 1 << 18;

/// A mode. Its tokens are in the numbers of the [`Rated`] that made it, and black ones are among them.
pub(crate) struct RatedMode<'m> {
    pub event: EventId,
    pub rate: Wide,
    pub taken: &'m [Item],
    pub made: &'m [Item],
}

/// The successor function with rates. Its behaviour has no symmetry, since a token that has been
/// replaced by a symmetric one no longer shows how it was made.
pub(crate) struct Rated<'b> {
    successors: Successors<'b>,
    /// The state under expansion, and its edges.
    state: Vec<u64>,
    edges: Edges,
    /// For each event, whether its rate is 0. Such an event can be enabled, but its modes are left out.
    has_rate_zero: Vec<bool>,
    unfoldings: FxHashMap<EventId, Unfolding>,
    /// The weight of a mode, by its event, its tokens taken and its tokens made.
    weights: FxHashMap<Box<[Item]>, Wide>,
    /// The modes of the state, one after another. Each starts with a mark that holds its event.
    tokens: Vec<Item>,
    modes: Vec<Listed>,
    changes: Vec<(u64, i64)>,
}

/// Where the mark of a mode is, where its tokens made start, and where they end.
struct Listed {
    bounds: [usize; 3],
    event: EventId,
    rate: Wide,
}

impl Behaviour {
    /// Fails if rates have no meaning under the rule file.
    pub fn require_rates(&self) -> Result<()> {
        let rules = &self.program.rules;
        let Some((label, lack)) = rules.lack_of_modes() else { return Ok(()) };
        Err(Error::Unsupported(format!(
            "rates have no meaning under {}: the rule `{label}` {lack}",
            rules.name()
        )))
    }
}

impl<'b> Rated<'b> {
    pub fn new(successors: Successors<'b>) -> Self {
        let (state, unfoldings, weights, tokens, modes, changes) = Default::default();
        let eos = successors.behaviour.eos();
        Self {
            has_rate_zero: eos.events().map(|event| eos.has_rate_zero(event)).collect(),
            successors,
            state,
            edges: Edges::telling_inputs(),
            unfoldings,
            weights,
            tokens,
            modes,
            changes,
        }
    }

    pub fn packer(&mut self) -> &mut Packer {
        &mut self.successors.packer
    }

    /// The packer, the state that was expanded last, and the actions that it enables.
    pub fn expanded(&mut self) -> (&mut Packer, &[u64], &[ActionId]) {
        (&mut self.successors.packer, &self.state, self.edges.actions())
    }

    /// The modes of the state that was expanded last.
    pub fn modes(&self) -> impl Iterator<Item = RatedMode<'_>> + Clone {
        self.modes.iter().map(|&Listed { bounds: [mark, middle, end], event, rate }| RatedMode {
            event,
            rate,
            taken: &self.tokens[mark + 1..middle],
            made: &self.tokens[middle..end],
        })
    }

    pub fn expand(&mut self, state: &[Item]) -> Result<()> {
        self.successors.expand_items(state, &mut self.state, &mut self.edges)?;
        self.tokens.clear();
        self.modes.clear();
        for edge in 0..self.edges.actions().len() {
            let event = EventId(self.edges.actions()[edge].0);
            if self.has_rate_zero[event.index()] {
                continue;
            }
            let bounds = self.list_tokens(edge, event)?;
            let rate = self.rate(event, bounds)?;
            self.modes.push(Listed { bounds, event, rate });
        }
        if self.successors.behaviour.program.rules.module().rules.len() > 1 {
            // Two rules may give the same mode, and it still counts once.
            let key = |mode: &Listed| &self.tokens[mode.bounds[0]..mode.bounds[2]];
            self.modes.sort_by_key(key);
            self.modes.dedup_by_key(|mode| key(mode));
        }
        Ok(())
    }

    /// Puts the modes in an order that depends only on their contents, and not on any cache.
    pub fn sort(&mut self) {
        let tokens = &mut self.successors.packer.tokens;
        let mut print = |(side, item): (u64, &Item)| {
            let inside =
                tokens.type_of(item.place).map_or(0, |net| tokens.fingerprint(net, item.token));
            hash(&[side, item.place.0.into(), inside, item.count.into()])
        };
        self.modes.sort_by_cached_key(|&Listed { bounds: [mark, middle, end], event, .. }| {
            let sided = (mark + 1..end).map(|at| (u64::from(at < middle), &self.tokens[at]));
            (event, sided.map(&mut print).fold(0, u64::wrapping_add))
        });
    }

    /// Appends the mark of an edge, its λ and its ρ to `tokens`.
    fn list_tokens(&mut self, edge: usize, event: EventId) -> Result<[usize; 3]> {
        let (layout, eos, mark) =
            (&self.successors.layout, self.successors.behaviour.eos(), self.tokens.len());
        let black =
            eos.system_arcs(event).pre.iter().filter(|(place, _)| eos.type_of(**place).is_none());
        self.tokens.push(Item::of(event.0.into(), 0));
        self.tokens.extend(black.map(|(&place, count)| Item {
            place,
            token: TokenId::BLACK,
            count,
        }));
        self.tokens.extend(self.edges.inputs(edge));
        Item::normalise(&mut self.tokens, mark + 1)?;
        let (changes, middle) = (&mut self.changes, self.tokens.len());
        self.tokens[mark].count = (middle - mark) as u32;
        changes.clear();
        changes
            .extend(self.tokens[mark + 1..].iter().map(|item| (item.element(), item.count.into())));
        let next = &self.edges.states(layout.words)[edge * layout.words..][..layout.words];
        layout.each_changed_place([&self.state, next], |place| {
            changes.extend(
                layout.items_on(next, place).map(|item| (item.element(), item.count.into())),
            );
            changes.extend(
                layout
                    .items_on(&self.state, place)
                    .map(|item| (item.element(), -i64::from(item.count))),
            );
        });
        changes.sort_unstable();
        for same in changes.chunk_by(|a, b| a.0 == b.0) {
            match u32::try_from(same.iter().map(|(_, change)| change).sum::<i64>()) {
                Ok(0) => {}
                Ok(count) => self.tokens.push(Item::of(same[0].0, count)),
                Err(_) => return Err(unaccounted(self.successors.behaviour, event)),
            }
        }
        Ok([mark, middle, self.tokens.len()])
    }

    fn rate(&mut self, event: EventId, [mark, middle, end]: [usize; 3]) -> Result<Wide> {
        let weight = match self.weights.get(&self.tokens[mark..end]) {
            Some(&known) => known,
            None => self.first_weight(event, [mark, middle, end])?,
        };
        let (layout, eos) = (&self.successors.layout, self.successors.behaviour.eos());
        let typed =
            self.tokens[mark + 1..middle].iter().filter(|item| eos.type_of(item.place).is_some());
        let ways: Wide =
            typed.map(|&item| binomial(layout.count(&self.state, item), item.count)).product();
        let trigger = eos.event(event).part.trigger;
        Ok(weight * ways * servers(eos, trigger, |place| layout.size_on(&self.state, place)))
    }

    #[cold]
    fn first_weight(&mut self, event: EventId, [mark, middle, end]: [usize; 3]) -> Result<Wide> {
        let (behaviour, tokens) = (self.successors.behaviour, &mut self.successors.packer.tokens);
        let [taken, made] =
            [mark + 1..middle, middle..end].map(|range| tokens.term(&self.tokens[range]));
        let (eos, has_pools) = (behaviour.eos(), behaviour.program.rules.module().has_pools);
        let scales = Scales {
            eos,
            event: self.unfoldings.entry(event).or_insert_with(|| eos.unfold(eos.event(event))),
            accounting: if has_pools { Accounting::Strict } else { Accounting::Lenient },
            budget: behaviour.group.budget(),
        };
        let weight = scales.weigh(&taken, &made)?.ok_or_else(|| unaccounted(behaviour, event))?;
        if self.weights.len() == MOST_REMEMBERED {
            self.weights.clear();
        }
        self.weights.insert(self.tokens[mark..end].into(), weight);
        Ok(weight)
    }
}

fn unaccounted(behaviour: &Behaviour, event: EventId) -> Error {
    Error::Unsupported(format!(
        "rates have no meaning under {}: in a mode of {}, tokens appear or vanish that no arc accounts for",
        behaviour.program.rules.name(),
        behaviour.eos().show_event(event)
    ))
}
