//! The enabling table, which finds the enabled firings of a narrow state without testing any.
//!
//! The state's cells are cut into chunks of up to a byte. For each value of a chunk, the table has the
//! set of cached firings that this value allows. The enabled firings are what those sets have in
//! common. Routers classify packets in the same way, by the bit vectors of Lakshman and Stiliadis
//! (SIGCOMM 1998).

use std::ops::RangeInclusive;

use super::candidates::Candidates;
use crate::state::Field;

const CHUNK_BITS: u32 = 8;
/// The table may take four megabytes.
const MOST_WORDS: usize = 1 << 19;
/// Sets of more than one word are intersected in blocks that fit a vector register.
const BLOCK: usize = 4;
/// The first bit of a set says that the cached firings are all that the state can do. The bit of a
/// firing is its index plus one.
const IS_COMPLETE: u64 = 1;

/// What some values of a cell rule out.
#[derive(Clone, Copy)]
pub(super) enum Excluded {
    /// The cached firing with this index.
    Firing(usize),
    /// The use of the table, since these values are a token that can do more than its cached firings.
    Table,
}

pub(super) struct Exclusion {
    pub excluded: Excluded,
    pub cell: Field,
    pub values: RangeInclusive<u64>,
}

/// Neighbouring cells, read as one number.
struct Chunk {
    field: Field,
    /// Where the set of its value 0 starts. Those of the other values follow.
    start: usize,
}

pub(super) struct EnablingTable {
    chunks: Vec<Chunk>,
    sets: Vec<u64>,
    set_words: usize,
    /// Room for where the sets of one state start.
    starts: Vec<usize>,
}

/// Joins ascending cells into fields of at most a byte, each with the number of its cells. It gives
/// `None` if one cell is wider than that.
fn join_cells(mut cells: &[Field]) -> Option<Vec<(Field, usize)>> {
    let mut fields = Vec::new();
    while let Some(&first) = cells.first() {
        let bits_up_to = |cell: &Field| cell.shift + cell.max.count_ones() - first.shift;
        let fits = |cell: &&Field| cell.word == first.word && bits_up_to(cell) <= CHUNK_BITS;
        let (joined, later) = cells.split_at(cells.iter().take_while(fits).count());
        fields.push((Field { max: (1 << bits_up_to(joined.last()?)) - 1, ..first }, joined.len()));
        cells = later;
    }
    Some(fields)
}

/// For each value of a cell, the members of `everything` that the cell's exclusions leave.
fn allowed_by_value(cell: Field, exclusions: &[Exclusion], everything: &[u64]) -> Vec<Vec<u64>> {
    let mut allowed = vec![everything.to_vec(); cell.max as usize + 1];
    for Exclusion { excluded, values, .. } in exclusions {
        let bit = match excluded {
            Excluded::Table => 0,
            Excluded::Firing(index) => index + 1,
        };
        for value in *values.start()..=cell.max.min(*values.end()) {
            allowed[value as usize][bit / 64] &= !(1 << (bit % 64));
        }
    }
    allowed
}

impl EnablingTable {
    /// The table for so many cached firings. It is `None` if a cell is too wide, if the table would be
    /// too large, or if a lookup would take more than about `most_steps`.
    pub fn new(firings: usize, mut exclusions: Vec<Exclusion>, most_steps: usize) -> Option<Self> {
        let set_words =
            if firings < 64 { 1 } else { (firings + 1).div_ceil(64).next_multiple_of(BLOCK) };
        exclusions.sort_unstable_by_key(|exclusion| exclusion.cell);
        let by_cell = Vec::from_iter(exclusions.chunk_by(|a, b| a.cell == b.cell));
        let fields = join_cells(&Vec::from_iter(by_cell.iter().map(|same| same[0].cell)))?;
        let set_count: usize = fields.iter().map(|(field, _)| field.max as usize + 1).sum();
        let steps = fields.len() * (2 + set_words / BLOCK);
        if fields.is_empty() || steps > most_steps || set_count * set_words > MOST_WORDS {
            return None;
        }

        let mut everything = vec![0u64; set_words];
        (0..=firings).for_each(|bit| everything[bit / 64] |= 1 << (bit % 64));
        let (mut chunks, mut sets, mut by_cell) = (Vec::new(), Vec::new(), by_cell.into_iter());
        for (field, cell_count) in fields {
            let start = sets.len();
            sets.extend(everything.repeat(field.max as usize + 1));
            for exclusions in by_cell.by_ref().take(cell_count) {
                let cell = exclusions[0].cell;
                let allowed = allowed_by_value(cell, exclusions, &everything);
                for (value, set) in sets[start..].chunks_exact_mut(set_words).enumerate() {
                    let cell_value = (value >> (cell.shift - field.shift)) & cell.max as usize;
                    set.iter_mut().zip(&allowed[cell_value]).for_each(|(word, mask)| *word &= mask);
                }
            }
            chunks.push(Chunk { field, start });
        }
        Some(Self { starts: vec![0; chunks.len()], chunks, sets, set_words })
    }

    /// Lists the enabled firings. If they are not all that the state can do, it lists none and returns
    /// false.
    #[inline(always)]
    pub fn list_enabled(&mut self, state: &[u64], candidates: &mut Candidates) -> bool {
        let (sets, set_words) = (&self.sets[..], self.set_words);
        if set_words == 1 {
            let set = |chunk: &Chunk| sets[chunk.start + chunk.field.get(state) as usize];
            let common = self.chunks.iter().map(set).fold(u64::MAX, |common, set| common & set);
            let is_complete = common & IS_COMPLETE != 0;
            candidates.push_bits(0, if is_complete { common >> 1 } else { 0 });
            return is_complete;
        }
        for (start, chunk) in self.starts.iter_mut().zip(&self.chunks) {
            *start = chunk.start + chunk.field.get(state) as usize * set_words;
        }
        for offset in (0..set_words).step_by(BLOCK) {
            let common = self.starts.iter().fold([u64::MAX; BLOCK], |common, start| {
                let block = &sets[start + offset..][..BLOCK];
                std::array::from_fn(|at| common[at] & block[at])
            });
            if offset == 0 && common[0] & IS_COMPLETE == 0 {
                return false;
            }
            if common == [0; BLOCK] {
                continue;
            }
            for (word, bits) in (offset..).zip(common) {
                match word {
                    0 => candidates.push_bits(0, bits >> 1),
                    _ => candidates.push_bits(64 * word - 1, bits),
                }
            }
        }
        true
    }
}
