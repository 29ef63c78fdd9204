//! A snapshot in memory. Each class and each label is stored once, so it is far smaller than its text.

use std::cmp::Ordering;

use crate::base::{Budget, Result, index_type, sort_within_limits};
use crate::symmetry::Symmetry;

/// What stands around a label in an edge's line. The order of the lines depends on it.
pub(super) const BEFORE_LABEL: &str = " --";
pub(super) const AFTER_LABEL: &str = "--> ";

index_type! {
    /// A class of a snapshot.
    pub(crate) ClassId
}

index_type! {
    /// A label of a snapshot's edges.
    pub(crate) LabelId
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Edge {
    pub from: ClassId,
    pub label: LabelId,
    pub to: ClassId,
}

/// What the classes of a snapshot mean.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Head {
    pub symmetry: Symmetry,
    /// The group's order in decimal digits.
    pub order: String,
    /// The lines that give the orbits and the token-wise groups.
    pub details: Vec<String>,
}

/// A snapshot whose lists are in any order. Labels and edges may repeat.
pub(super) struct Draft {
    pub head: Head,
    pub initial: ClassId,
    pub classes: Vec<Box<str>>,
    pub labels: Vec<Box<str>>,
    pub edges: Vec<Edge>,
}

pub(crate) struct Snapshot {
    pub head: Head,
    pub initial: ClassId,
    /// Ascending.
    pub(super) classes: Vec<Box<str>>,
    /// In the order of the lines that differ only in them.
    pub(super) labels: Vec<Box<str>>,
    /// Ascending.
    edges: Vec<Edge>,
    /// Where the edges of each class start, and where those of the last one end.
    starts: Vec<usize>,
    /// The classes in the order of their edges' lines. There, `a[] + b[] --` precedes `a[] --`.
    sources: Vec<ClassId>,
}

impl Snapshot {
    pub(super) fn new(draft: Draft, budget: &Budget) -> Result<Self> {
        let Draft { head, initial, mut classes, mut labels, mut edges } = draft;
        let class_numbers = sort_texts(&mut classes, "", budget)?;
        let label_numbers = sort_texts(&mut labels, AFTER_LABEL, budget)?;
        let class = |old: ClassId| ClassId(class_numbers[old.index()]);
        for chunk in edges.chunks_mut(STEP) {
            budget.check()?;
            for edge in chunk {
                let label = LabelId(label_numbers[edge.label.index()]);
                *edge = Edge { from: class(edge.from), label, to: class(edge.to) };
            }
        }
        sort_within_limits(&mut edges, &Edge::cmp, &|| budget.check())?;
        edges.dedup();

        // Comparisons merge the classes of two snapshots, and search their edges by bisection.
        debug_assert!(classes.is_sorted() && edges.is_sorted());

        let mut starts = vec![0; classes.len() + 1];
        edges.iter().for_each(|edge| starts[edge.from.index() + 1] += 1);
        (1..starts.len()).for_each(|at| starts[at] += starts[at - 1]);
        let mut sources = Vec::from_iter((0..classes.len()).map(ClassId::new));
        let by_line = |a: &ClassId, b: &ClassId| {
            compare_followed_by(&classes[a.index()], &classes[b.index()], BEFORE_LABEL)
        };
        sort_within_limits(&mut sources, &by_line, &|| budget.check())?;
        Ok(Self { head, initial: class(initial), classes, labels, edges, starts, sources })
    }

    pub fn class(&self, class: ClassId) -> &str {
        &self.classes[class.index()]
    }

    pub fn label(&self, label: LabelId) -> &str {
        &self.labels[label.index()]
    }

    pub fn class_count(&self) -> usize {
        self.classes.len()
    }

    pub fn edge_count(&self) -> usize {
        self.edges.len()
    }

    /// They are ascending, by label and then by target.
    pub(super) fn edges_from(&self, class: ClassId) -> &[Edge] {
        &self.edges[self.starts[class.index()]..self.starts[class.index() + 1]]
    }

    /// All edges, in the order of their lines.
    pub(super) fn edges(&self) -> impl Iterator<Item = Edge> {
        self.sources.iter().flat_map(|&class| self.edges_from(class)).copied()
    }
}

/// The items that are dealt with between two looks at the budget.
pub(super) const STEP: usize = 1 << 14;

/// Compares two texts as if each were followed by `suffix`.
pub(super) fn compare_followed_by(a: &str, b: &str, suffix: &str) -> Ordering {
    let common = a.len().min(b.len());
    let ((a_start, a_rest), (b_start, b_rest)) =
        (a.as_bytes().split_at(common), b.as_bytes().split_at(common));
    let suffix = suffix.as_bytes();
    a_start.cmp(b_start).then_with(|| a_rest.iter().chain(suffix).cmp(b_rest.iter().chain(suffix)))
}

/// Sorts texts as if each were followed by `suffix`, and drops those that repeat. Returns the new
/// position of each.
fn sort_texts(texts: &mut Vec<Box<str>>, suffix: &str, budget: &Budget) -> Result<Vec<u32>> {
    let mut order = Vec::from_iter(0..texts.len());
    let by_text = |a: &usize, b: &usize| compare_followed_by(&texts[*a], &texts[*b], suffix);
    sort_within_limits(&mut order, &by_text, &|| budget.check())?;
    let mut positions = vec![0; texts.len()];
    let mut sorted = Vec::with_capacity(texts.len());
    for chunk in order.chunks(STEP) {
        budget.check()?;
        for &old in chunk {
            if sorted.last() != Some(&texts[old]) {
                sorted.push(std::mem::take(&mut texts[old]));
            }
            positions[old] = sorted.len() as u32 - 1;
        }
    }
    *texts = sorted;
    Ok(positions)
}
