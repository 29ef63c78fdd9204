//! Finds the enabled moves of a narrow state with no test at all.
//!
//! The state's cells are cut into chunks of up to a byte. For each value of a chunk, a table has the
//! set of moves that this value allows. The enabled moves are what those sets have in common.

use std::ops::RangeInclusive;

use super::shortlist::Shortlist;
use crate::state::Field;

const CHUNK_BITS: u32 = 8;
/// The tables may take four megabytes.
const MOST_WORDS: usize = 1 << 19;

/// Sets are intersected in blocks that fit a vector register.
type Block = [u64; 4];

/// Values of a cell that rule a move out. With no move, they are values of which the moves do not
/// tell everything.
pub(super) struct Veto {
    pub of: Option<usize>,
    pub cell: Field,
    pub values: RangeInclusive<u64>,
}

pub(super) struct Sieve {
    /// Each chunk, with the first of its sets.
    chunks: Vec<(Field, usize)>,
    /// Bit 0 of a set says that the moves tell everything, and bit `i + 1` stands for move `i`.
    sets: Vec<u64>,
    /// The words in a set.
    length: usize,
    /// Room for where the sets of one state start.
    starts: Vec<usize>,
}

fn bits(field: Field) -> u32 {
    field.max.count_ones()
}

/// Neighbouring cells, joined into fields of at most a byte.
fn chunks(cells: &[Field]) -> Option<Vec<(Field, &[Field])>> {
    let (mut chunks, mut rest) = (Vec::new(), cells);
    while let Some(&first) = rest.first() {
        let end = |cell: &Field| cell.shift + bits(*cell) - first.shift;
        let fits = |cell: &&Field| cell.word == first.word && end(cell) <= CHUNK_BITS;
        let (own, later) = rest.split_at(rest.iter().take_while(fits).count());
        chunks.push((Field { max: (1 << end(own.last()?)) - 1, ..first }, own));
        rest = later;
    }
    Some(chunks)
}

impl Sieve {
    /// `None` if a cell is too wide, or if sifting a state would take more than `steps`.
    pub fn new(moves: usize, mut vetoes: Vec<Veto>, steps: usize) -> Option<Self> {
        let length = if moves < 64 { 1 } else { (moves + 1).div_ceil(64).next_multiple_of(4) };
        vetoes.sort_unstable_by_key(|veto| veto.cell);
        let by_cell = Vec::from_iter(vetoes.chunk_by(|a, b| a.cell == b.cell));
        let cells = Vec::from_iter(by_cell.iter().map(|vetoes| vetoes[0].cell));
        let chunks = chunks(&cells).filter(|chunks| !chunks.is_empty())?;
        let sets: usize = chunks.iter().map(|(chunk, _)| chunk.max as usize + 1).sum();
        if chunks.len() * (2 + length / 4) > steps || sets * length > MOST_WORDS {
            return None;
        }

        let mut all = vec![0u64; length];
        (0..=moves).for_each(|bit| all[bit / 64] |= 1 << (bit % 64));
        let (sets, starts) = (all.repeat(sets), vec![0; chunks.len()]);
        let mut sieve = Self { chunks: Vec::new(), sets, length, starts };
        let (mut by_cell, mut start) = (by_cell.into_iter(), 0);
        for (chunk, cells) in chunks {
            let sets = &mut sieve.sets[start..][..(chunk.max as usize + 1) * length];
            for (cell, vetoes) in cells.iter().zip(&mut by_cell) {
                let mut allowed = vec![all.clone(); cell.max as usize + 1];
                for Veto { of, values, .. } in vetoes {
                    let bit = of.map_or(0, |index| index + 1);
                    for value in *values.start()..=cell.max.min(*values.end()) {
                        allowed[value as usize][bit / 64] &= !(1 << (bit % 64));
                    }
                }
                for (value, set) in sets.chunks_exact_mut(length).enumerate() {
                    let own = &allowed[value >> (cell.shift - chunk.shift) & cell.max as usize];
                    set.iter_mut().zip(own).for_each(|(word, own)| *word &= own);
                }
            }
            sieve.chunks.push((chunk, start));
            start += sets.len();
        }
        Some(sieve)
    }

    /// Lists the enabled moves. Returns false, and lists none, if they do not tell everything.
    #[inline(always)]
    pub fn sift(&mut self, state: &[u64], list: &mut Shortlist) -> bool {
        let (sets, length) = (&self.sets[..], self.length);
        if length == 1 {
            let set = |&(chunk, start): &(Field, usize)| sets[start + chunk.get(state) as usize];
            let common = self.chunks.iter().map(set).fold(u64::MAX, |all, set| all & set);
            list.push_bits(0, if common & 1 == 1 { common >> 1 } else { 0 });
            return common & 1 == 1;
        }
        for (own, (chunk, start)) in self.starts.iter_mut().zip(&self.chunks) {
            *own = start + chunk.get(state) as usize * length;
        }
        for offset in (0..length).step_by(4) {
            let common = self.starts.iter().fold([u64::MAX; 4], |all: Block, start| {
                let own = &sets[start + offset..][..4];
                std::array::from_fn(|at| all[at] & own[at])
            });
            if offset == 0 && common[0] & 1 == 0 {
                return false;
            }
            for (word, bits) in (offset..).zip(common).filter(|_| common != [0; 4]) {
                match word {
                    0 => list.push_bits(0, bits >> 1),
                    _ => list.push_bits(64 * word - 1, bits),
                }
            }
        }
        true
    }
}
