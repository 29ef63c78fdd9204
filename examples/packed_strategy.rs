// The built-in `enumerate`, written outside the crate. This puts it into the table for a system:
// cargo run --release --example packed_strategy -- specs/torus.eos
use std::sync::Arc;

use eosym::{Custom, Eos, Guarantee, Options, PackedStrategy, Result, Subgroup, compare};

/// One short hash for each of some elements. Loops over it become vector instructions.
type Lanes = [i16; LANES];
const LANES: usize = 32;

/// Hashes every image of a state at once, and compares only those with the least hash. The hash is
/// linear in the keys, so a successor costs one row of the table for each place that has changed.
#[derive(Clone)]
struct Enumerate {
    elements: Arc<[Vec<u32>]>,
    /// For each place, the weight of the position to which each element takes it.
    rows: Arc<[Vec<Lanes>]>,
    /// The keys of the state under expansion, and the hashes of its images.
    parent: Vec<u64>,
    base: Vec<Lanes>,
    hashes: Vec<Lanes>,
}

impl Enumerate {
    fn new(factor: &Subgroup) -> Result<Self> {
        let (elements, places) = (factor.elements()?, factor.places().len());
        let base = vec![[0; LANES]; elements.len().div_ceil(LANES)];
        let (mut rows, mut seed) = (vec![base.clone(); places], 1u64);
        let mut weight = |_| {
            seed = seed.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
            (seed >> 48) as i16 | 1
        };
        let weights: Vec<i16> = (0..places).map(&mut weight).collect();
        for lane in 0..base.len() * LANES {
            // Spare lanes repeat the last element.
            for (&from, &weight) in elements[lane.min(elements.len() - 1)].iter().zip(&weights) {
                rows[from as usize][lane / LANES][lane % LANES] = weight;
            }
        }
        let (elements, rows, parent) = (elements.into(), rows.into(), vec![0; places]);
        Ok(Self { elements, rows, parent, hashes: base.clone(), base })
    }

    fn hash(&mut self, keys: &[u64]) {
        let shorten = |key: u64| (key ^ key >> 32) as i16;
        self.hashes.copy_from_slice(&self.base);
        for ((&key, &old), row) in keys.iter().zip(&self.parent).zip(&*self.rows) {
            if key != old {
                let change = shorten(key).wrapping_sub(shorten(old));
                for (hash, weight) in
                    self.hashes.as_flattened_mut().iter_mut().zip(row.as_flattened())
                {
                    *hash = hash.wrapping_add(weight.wrapping_mul(change));
                }
            }
        }
    }
}

impl PackedStrategy for Enumerate {
    fn expanding(&mut self, keys: &[u64]) {
        self.hash(keys);
        self.base.copy_from_slice(&self.hashes);
        self.parent.copy_from_slice(keys);
    }

    fn choose(&mut self, keys: &[u64]) -> &[u32] {
        self.hash(keys);
        let least = self.hashes.as_flattened().iter().fold(i16::MAX, |least, &own| least.min(own));
        let image = |element: &'_ Vec<u32>, at: usize| keys[element[at] as usize];
        let mut best: Option<&Vec<u32>> = None;
        for (hashes, elements) in self.hashes.iter().zip(self.elements.chunks(LANES)) {
            if hashes.iter().fold(false, |found, &own| found | (own == least)) {
                for (_, element) in hashes.iter().zip(elements).filter(|(own, _)| **own == least) {
                    let greater = |best| {
                        let differs = |&at: &usize| image(element, at) != image(best, at);
                        (0..keys.len())
                            .find(differs)
                            .is_some_and(|at| image(element, at) > image(best, at))
                    };
                    best = if best.is_none_or(greater) { Some(element) } else { best };
                }
            }
        }
        best.unwrap_or(&self.elements[0])
    }
}

/// The strategy, for any system.
pub fn enumerate() -> Custom {
    Custom::on_packed_states("my enumerate", Guarantee::Exact, Enumerate::new)
}

fn main() -> Result<()> {
    let eos = Eos::load(std::env::args().nth(1).unwrap_or("specs/ring.eos".into()))?;
    let comparison = compare(&eos, &Options::default(), &[enumerate()])?;
    print!("{comparison}");
    assert!(comparison.agrees());
    Ok(())
}
