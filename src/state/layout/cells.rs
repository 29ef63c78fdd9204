//! The cells of all system places, and how to read a state by them.

use std::mem::discriminant;

use super::shape::Demands;
use super::site::Site;
use super::{Field, Shape};
use crate::net::PlaceId;
use crate::state::{Demand, Item, TokenId, Tokens};
use crate::symmetry::{FastPath, Group};

/// The words in a state: `W`, or `words` where `W` is zero. The usual sizes are compiled one by
/// one, which turns loops over words into straight code.
#[inline(always)]
pub(crate) fn width<const W: usize>(words: usize) -> usize {
    if W == 0 { words } else { W }
}

/// How to read one cell. The same steps serve both shapes, so reading takes no branch.
#[derive(Clone, Copy, Default)]
struct Cell {
    max: u64,
    place: PlaceId,
    /// A tally's cell stands for this token, and a list's has the number in its low bits.
    token: u32,
    token_mask: u32,
    shift: u8,
    token_bits: u8,
    /// A list stores a count less one.
    bias: u8,
}

impl Cell {
    #[inline(always)]
    fn read(&self, word: u64) -> Item {
        let value = word >> self.shift & self.max;
        let token = TokenId(self.token + (value as u32 & self.token_mask));
        let count = (value >> self.token_bits) as u32 + u32::from(self.bias);
        Item { place: self.place, token, count }
    }
}

/// Cells start as narrow as the initial marking allows, and widen when a token does not fit.
pub(crate) struct Layout {
    pub words: usize,
    /// The bits in use, if there is only one word.
    pub bits: u32,
    sites: Vec<Site>,
    /// For each word, the top bit of each cell.
    tops: Vec<u64>,
    /// For each word, the bits of the places that hold at most one token.
    single: Vec<u64>,
    /// Each cell, at the position of its top bit.
    cells: Vec<Cell>,
    demands: Demands,
}

/// How many tokens lie on the system places.
#[derive(Clone, Copy, Default)]
pub(crate) struct Sizes {
    pub most_on_a_place: u64,
    pub total: u64,
}

pub(super) fn demand_of(content: &[Item]) -> Demand {
    let count = content.iter().map(|item| item.count).max().unwrap_or(0);
    Demand { distinct: content.len() as u32, count }
}

/// To pack so many states again takes long enough that a layout is given room to spare.
const MANY_STATES: usize = 4096;

impl Layout {
    /// A layout that fits a packed marking.
    pub fn new(group: &Group, tokens: &Tokens, marking: &[Item]) -> Self {
        let mut demands = Demands::new(group, marking);
        for content in marking.chunk_by(|a, b| a.place == b.place) {
            demands.raise(content[0].place, demand_of(content));
        }
        demands.admit(tokens, false);
        Self::meeting(demands, tokens)
    }

    /// A layout that also meets a demand on one place. `each_state` goes through the states that
    /// have to fit it, of which there are `states`.
    pub fn widened(
        &self,
        (place, demand): (PlaceId, Demand),
        tokens: &Tokens,
        states: usize,
        each_state: impl FnOnce(&mut dyn FnMut(&[u64])),
    ) -> Self {
        let mut demands = self.demands.clone();
        demands.widen(place, demand, tokens, states > MANY_STATES);
        // A cell has room beyond the demand that it was made for, and a tally takes any mix of
        // tokens. So where a place changes from one shape to the other, the states must be asked.
        let changes = |(place, site): (PlaceId, &Site)| {
            discriminant(&site.shape) != discriminant(&demands.shape(tokens.eos(), place))
        };
        if (0..).map(PlaceId).zip(&self.sites).any(changes) {
            let mut items = Vec::new();
            each_state(&mut |state| {
                items.clear();
                self.each_item(state, |item| items.push(item));
                for content in items.chunk_by(|a, b| a.place == b.place) {
                    demands.raise(content[0].place, demand_of(content));
                }
            });
        }
        Self::meeting(demands, tokens)
    }

    /// Lays out the places in their order. One that does not fit into the rest of a word starts the next.
    fn meeting(demands: Demands, tokens: &Tokens) -> Self {
        let (eos, mut sites) = (tokens.eos(), Vec::new());
        let (mut word, mut used) = (0, 0);
        for place in eos.places_of(None) {
            let shape = demands.shape(eos, place);
            let cells_in_word = (64 / shape.width()).min(shape.cells()).max(1);
            let words = shape.cells().div_ceil(cells_in_word).max(1) as usize;
            let bits = if words == 1 { shape.cells() * shape.width() } else { 64 };
            if used + bits > 64 {
                (word, used) = (word + 1, 0);
            }
            let shift = used % 64;
            let mask = u64::MAX.unbounded_shr(64 - bits) << shift;
            let is_single = matches!(shape, Shape::List { cells: 1, count_bits: 0, .. });
            match shape {
                Shape::Tally { cells: 0, .. } => FastPath::UnmarkablePlaces.note(),
                Shape::Tally { cells: 2.., .. } => FastPath::TalliedPlaces.note(),
                Shape::List { .. } if is_single => FastPath::SingleTokenPlaces.note(),
                _ => {}
            }
            let may_overflow = u64::from(shape.cells()) * shape.most() > u32::MAX.into();
            sites.push(Site {
                word,
                words,
                shift,
                mask,
                shape,
                may_overflow,
                is_single,
                cells_in_word,
            });
            (word, used) = (word + words - 1, used + bits);
        }
        let words = word + 1;
        if words == 1 {
            FastPath::OneWordStates.note();
        }
        let (tops, cells) = (vec![0; words], vec![Cell::default(); 64 * words]);
        let mut layout =
            Self { words, bits: used, sites, single: tops.clone(), tops, cells, demands };
        eos.places_of(None).for_each(|place| layout.describe_cells(place));
        layout
    }

    fn describe_cells(&mut self, place: PlaceId) {
        let site = *self.site(place);
        for index in 0..site.shape.cells() {
            let Field { word, shift, max } = site.cell(index);
            let top = shift + site.shape.width() - 1;
            let cell = Cell { max, place, shift: shift as u8, ..Cell::default() };
            self.cells[64 * word + top as usize] = match site.shape {
                Shape::Tally { .. } => Cell { token: index + 1, ..cell },
                Shape::List { token_bits, .. } => {
                    let token_mask = u32::MAX >> (32 - token_bits);
                    Cell { token_mask, token_bits: token_bits as u8, bias: 1, ..cell }
                }
            };
            self.tops[word] |= 1 << top;
            if site.shape.cells() == 1 && site.shape.most() == 1 {
                self.single[word] |= site.mask;
            }
        }
    }

    #[inline(always)]
    pub fn site(&self, place: PlaceId) -> &Site {
        &self.sites[place.index()]
    }

    pub(super) fn sites(&self) -> &[Site] {
        &self.sites
    }

    /// The bits just above the cells of a word, where a carry out of one would arrive.
    pub fn carries(&self, word: usize) -> u64 {
        self.tops[word] << 1
    }

    /// The top bit of each cell of a word that is not zero.
    #[inline(always)]
    fn marked(&self, word: usize, bits: u64) -> u64 {
        // Adding ones to the lower bits of a cell carries into its top bit unless they are zero.
        let tops = self.tops[word];
        ((bits & !tops).wrapping_add(!tops) | bits) & tops
    }

    /// The tokens in the bits of one word.
    #[inline(always)]
    pub fn items_in(&self, word: usize, bits: u64) -> impl Iterator<Item = Item> {
        let (mut left, cells) = (self.marked(word, bits), &self.cells[64 * word..][..64]);
        std::iter::from_fn(
            #[inline(always)]
            move || {
                let cell = cells.get(left.trailing_zeros() as usize)?;
                left &= left - 1;
                Some(cell.read(bits))
            },
        )
    }

    /// Calls `f` with the tokens of a state, ascending.
    #[inline(always)]
    pub fn each_item(&self, state: &[u64], mut f: impl FnMut(Item)) {
        for (word, &bits) in state.iter().enumerate() {
            self.items_in(word, bits).for_each(&mut f);
        }
    }

    /// The tokens on one place, ascending.
    #[inline(always)]
    pub fn items_on(&self, state: &[u64], place: PlaceId) -> impl Iterator<Item = Item> {
        let Site { mut word, words, mask, .. } = *self.site(place);
        let (last, mut left) = (word + words - 1, self.marked(word, state[word] & mask));
        std::iter::from_fn(
            #[inline(always)]
            move || {
                while left == 0 {
                    if word == last {
                        return None;
                    }
                    word += 1;
                    left = self.marked(word, state[word]);
                }
                let cell = &self.cells[64 * word + left.trailing_zeros() as usize];
                left &= left - 1;
                Some(cell.read(state[word]))
            },
        )
    }

    #[inline]
    pub fn size_on(&self, state: &[u64], place: PlaceId) -> u64 {
        self.items_on(state, place).map(|item| u64::from(item.count)).sum()
    }

    #[inline(always)]
    pub fn sizes(&self, state: &[u64]) -> Sizes {
        let mut sizes = Sizes::default();
        // Before the first token `on_place` is 0, so it does not matter which place that is for.
        let (mut place, mut on_place) = (PlaceId(0), 0);
        for (word, &bits) in state.iter().enumerate().filter(|(_, bits)| **bits != 0) {
            let single = u64::from(self.marked(word, bits & self.single[word]).count_ones());
            sizes.total += single;
            sizes.most_on_a_place = sizes.most_on_a_place.max(single.min(1));
            if bits & !self.single[word] == 0 {
                continue;
            }
            for item in self.items_in(word, bits & !self.single[word]) {
                on_place = u64::from(item.count) + if item.place == place { on_place } else { 0 };
                place = item.place;
                sizes.total += u64::from(item.count);
                sizes.most_on_a_place = sizes.most_on_a_place.max(on_place);
            }
        }
        sizes
    }

    /// For each word, the bits of some places.
    pub fn bits_of(&self, places: impl Iterator<Item = PlaceId>) -> Vec<u64> {
        let mut all = vec![0; self.words];
        for site in places.map(|place| self.site(place)) {
            all[site.word..][..site.words].iter_mut().for_each(|bits| *bits |= site.mask);
        }
        all
    }

    /// Calls `f` once with each place that has some of the bits of one word.
    #[inline(always)]
    pub fn each_place_in(&self, word: usize, mut bits: u64, f: &mut impl FnMut(PlaceId)) {
        while bits != 0 {
            let top = self.marked(word, bits).trailing_zeros() as usize;
            let place = self.cells[64 * word + top].place;
            bits &= !self.site(place).mask;
            f(place);
        }
    }

    /// Calls `f` once with each place on which two states differ.
    #[inline(always)]
    pub fn each_changed_place(&self, [a, b]: [&[u64]; 2], mut f: impl FnMut(PlaceId)) {
        // A place may have several words.
        let mut last = None;
        for (word, (a, b)) in a.iter().zip(b).enumerate() {
            self.each_place_in(word, a ^ b, &mut |place| {
                if last.replace(place) != Some(place) {
                    f(place);
                }
            });
        }
    }

    /// Whether two places of one shape hold the same.
    #[inline]
    pub fn hold_the_same(&self, state: &[u64], a: PlaceId, b: PlaceId) -> bool {
        let content = |site: &Site, word| (state[site.word + word] & site.mask) >> site.shift;
        let (a, b) = (self.site(a), self.site(b));
        content(a, 0) == content(b, 0)
            && (1..a.words).all(|word| content(a, word) == content(b, word))
    }

    /// Gives each place `to` the content that `from`, of the same shape, had. `original` is room for a
    /// copy of the state.
    #[inline(always)]
    pub fn rearrange(
        &self,
        state: &mut [u64],
        original: &mut [u64],
        moves: impl Iterator<Item = (PlaceId, PlaceId)>,
    ) {
        let moves = moves.map(|(to, from)| (self.site(to), self.site(from)));
        let moved = |word: u64, to: &Site, from: &Site| {
            word.rotate_left(to.shift.wrapping_sub(from.shift)) & to.mask
        };
        if let [only] = state {
            let old = *only;
            *only = moves.fold(old, |new, (to, from)| new & !to.mask | moved(old, to, from));
            return;
        }
        original.copy_from_slice(state);
        moves.for_each(|(to, from)| match from.words {
            1 => state[to.word] = state[to.word] & !to.mask | moved(original[from.word], to, from),
            _ => state[to.word..][..to.words].copy_from_slice(&original[from.word..][..to.words]),
        });
    }
}

#[cfg(feature = "cluster")]
impl Layout {
    /// All cells, in the order of their bits.
    pub fn cells(&self) -> impl Iterator<Item = Field> {
        self.sites.iter().flat_map(|site| (0..site.shape.cells()).map(|at| site.cell(at)))
    }

    /// Numbers from which another process can make this layout.
    pub fn describe(&self) -> Vec<u32> {
        self.demands.describe()
    }

    /// The layout of the same system that has a description.
    pub fn described(&self, description: &[u32], tokens: &Tokens) -> Self {
        Self::meeting(self.demands.described(description), tokens)
    }
}
