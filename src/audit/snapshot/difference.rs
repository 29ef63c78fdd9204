//! What one snapshot has and another lacks, and the shortest way there.

use std::cmp::Ordering;
use std::collections::VecDeque;

use super::graph::{AFTER_LABEL, ClassId, Edge, LabelId, STEP, Snapshot, compare_followed_by};
use super::system::{Step, System};
use crate::base::{Budget, Result};
use crate::search::Trace;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Side {
    Old,
    New,
}

impl Side {
    pub fn other(self) -> Self {
        match self {
            Self::Old => Self::New,
            Self::New => Self::Old,
        }
    }
}

/// One side of a comparison.
pub(crate) struct Version {
    pub snapshot: Snapshot,
    /// `None` if the snapshot was read from a file.
    pub system: Option<System>,
}

impl Version {
    pub fn of(system: System) -> Result<Self> {
        Ok(Self { snapshot: system.snapshot()?, system: Some(system) })
    }

    pub fn stored(snapshot: Snapshot) -> Self {
        Self { snapshot, system: None }
    }
}

/// The lines that only one side has, in their order.
#[derive(Default)]
pub(crate) struct Lines {
    pub head: Vec<String>,
    pub classes: Vec<ClassId>,
    pub edges: Vec<Edge>,
}

/// A difference that is nearest to the initial class.
pub(crate) enum First {
    /// The initial classes differ.
    Initial,
    /// An edge that only one side has.
    Edge(Side, Edge),
    /// A firing that only one side has, between markings and not classes.
    Firing { side: Side, from: String, event: String, to: String },
}

/// A real run in the system of one side.
pub(crate) struct Run {
    pub side: Side,
    pub trace: Trace,
}

pub(crate) struct Difference {
    pub old: Version,
    pub new: Version,
    pub gone: Lines,
    pub added: Lines,
    pub first: Option<First>,
    /// A shortest run to `first`. Its last step is that difference, if it is a run of the side that
    /// has it. Otherwise it ends where the other side can take that step.
    pub run: Option<Run>,
}

impl Difference {
    /// Compares all lines, those of the heads too.
    pub fn between(old: Version, new: Version, budget: &Budget) -> Result<Self> {
        let to_new = Matching::new(&old.snapshot, &new.snapshot, budget)?;
        let to_old = Matching::new(&new.snapshot, &old.snapshot, budget)?;
        let (gone, added) = (to_new.unmatched_lines(budget)?, to_old.unmatched_lines(budget)?);
        let mut nearest = Vec::new();
        let mut path = Vec::new();
        if to_old.classes[new.snapshot.initial.index()] != Some(old.snapshot.initial) {
            nearest.push(First::Initial);
        } else if !gone.edges.is_empty() || !added.edges.is_empty() {
            (path, nearest) = nearest_differences(&to_old, &to_new, budget)?;
        }
        let mut difference = Self { old, new, gone, added, first: None, run: None };
        // A difference that a run can show is the better one to report.
        difference.first = nearest.into_iter().min_by_key(|first| match first {
            First::Edge(side, _) => difference.version(*side).system.is_none(),
            _ => false,
        });
        difference.run = difference.run_along(&path)?;
        Ok(difference)
    }

    pub fn version(&self, side: Side) -> &Version {
        match side {
            Side::Old => &self.old,
            Side::New => &self.new,
        }
    }

    pub fn lines(&self, side: Side) -> &Lines {
        match side {
            Side::Old => &self.gone,
            Side::New => &self.added,
        }
    }

    pub fn is_empty(&self) -> bool {
        let has_none = |lines: &Lines| {
            lines.head.is_empty() && lines.classes.is_empty() && lines.edges.is_empty()
        };
        self.first.is_none() && has_none(&self.gone) && has_none(&self.added)
    }

    /// `path` has the edges of the new snapshot that lead to the first difference.
    fn run_along(&self, path: &[Edge]) -> Result<Option<Run>> {
        fn step(snapshot: &Snapshot, edge: Edge) -> Step<'_> {
            Step { label: snapshot.label(edge.label), class: snapshot.class(edge.to) }
        }
        let mut steps = Vec::from_iter(path.iter().map(|&edge| step(&self.new.snapshot, edge)));
        let preferred = match self.first {
            None => return Ok(None),
            Some(First::Edge(side, edge)) => {
                if self.version(side).system.is_some() {
                    steps.push(step(&self.version(side).snapshot, edge));
                }
                side
            }
            Some(_) => Side::New,
        };
        for side in [preferred, preferred.other()] {
            if let Some(system) = &self.version(side).system {
                return Ok(Some(Run { side, trace: system.run_along(&steps)? }));
            }
        }
        Ok(None)
    }

    /// Whether the sides differ in more than the labels of their edges.
    pub(super) fn changes_shape(&self, budget: &Budget) -> Result<bool> {
        let (old, new) = (&self.old.snapshot, &self.new.snapshot);
        if !self.gone.classes.is_empty() || !self.added.classes.is_empty() {
            return Ok(true);
        }
        // Both sides have the same classes, and so the same numbers for them.
        for (lines, other) in [(&self.gone, new), (&self.added, old)] {
            for edge in &lines.edges {
                budget.check()?;
                if other.edges_from(edge.from).iter().all(|parallel| parallel.to != edge.to) {
                    return Ok(true);
                }
            }
        }
        Ok(old.initial != new.initial)
    }
}

/// The numbers that the classes and labels of one snapshot have in another.
struct Matching<'a> {
    from: &'a Snapshot,
    to: &'a Snapshot,
    classes: Vec<Option<ClassId>>,
    labels: Vec<Option<LabelId>>,
}

impl<'a> Matching<'a> {
    fn new(from: &'a Snapshot, to: &'a Snapshot, budget: &Budget) -> Result<Self> {
        let classes = positions(&from.classes, &to.classes, "", ClassId::new, budget)?;
        let labels = positions(&from.labels, &to.labels, AFTER_LABEL, LabelId::new, budget)?;
        Ok(Self { from, to, classes, labels })
    }

    fn is_matched(&self, edge: Edge) -> bool {
        let class = |class: ClassId| self.classes[class.index()];
        let (Some(from), Some(label), Some(to)) =
            (class(edge.from), self.labels[edge.label.index()], class(edge.to))
        else {
            return false;
        };
        self.to.edges_from(from).binary_search(&Edge { from, label, to }).is_ok()
    }

    fn unmatched_edge(&self, class: ClassId) -> Option<Edge> {
        self.from.edges_from(class).iter().copied().find(|&edge| !self.is_matched(edge))
    }

    fn unmatched_lines(&self, budget: &Budget) -> Result<Lines> {
        let mut head = self.from.head.lines();
        let other_head = rustc_hash::FxHashSet::from_iter(self.to.head.lines());
        head.retain(|line| !other_head.contains(line));
        let all_classes = (0..self.classes.len()).map(ClassId::new);
        let classes = all_classes.filter(|class| self.classes[class.index()].is_none()).collect();
        let mut edges = Vec::new();
        for (number, edge) in self.from.edges().enumerate() {
            if number % STEP == 0 {
                budget.check()?;
            }
            if !self.is_matched(edge) {
                edges.push(edge);
            }
        }
        Ok(Lines { head, classes, edges })
    }
}

/// The position of each text in `others`. Both lists ascend as if `suffix` followed each text.
fn positions<Id>(
    texts: &[Box<str>],
    others: &[Box<str>],
    suffix: &str,
    id: fn(usize) -> Id,
    budget: &Budget,
) -> Result<Vec<Option<Id>>> {
    let (mut positions, mut at) = (Vec::with_capacity(texts.len()), 0);
    for chunk in texts.chunks(STEP) {
        budget.check()?;
        for text in chunk {
            let order = |at: usize| Some(compare_followed_by(others.get(at)?, text, suffix));
            while order(at) == Some(Ordering::Less) {
                at += 1;
            }
            positions.push(if order(at) == Some(Ordering::Equal) { Some(id(at)) } else { None });
        }
    }
    Ok(positions)
}

/// Searches the new snapshot breadth first, for a class whose edges are not those of the old one.
/// Returns the path there, and from each side that has one, an edge that the other lacks.
///
/// Both sides have all edges of the nearer classes, so the path is a shortest one in both.
fn nearest_differences(
    to_old: &Matching,
    to_new: &Matching,
    budget: &Budget,
) -> Result<(Vec<Edge>, Vec<First>)> {
    let new = to_old.from;
    let mut reached_by: Vec<Option<Edge>> = vec![None; new.class_count()];
    let mut queue = VecDeque::from([new.initial]);
    while let Some(class) = queue.pop_front() {
        budget.check()?;
        let added = to_old.unmatched_edge(class).map(|edge| First::Edge(Side::New, edge));
        let gone = to_old.classes[class.index()].and_then(|old| to_new.unmatched_edge(old));
        let gone = gone.map(|edge| First::Edge(Side::Old, edge));
        if added.is_some() || gone.is_some() {
            let earlier = |edge: &Edge| reached_by[edge.from.index()];
            let mut path =
                Vec::from_iter(std::iter::successors(reached_by[class.index()], earlier));
            path.reverse();
            return Ok((path, added.into_iter().chain(gone).collect()));
        }
        for &edge in new.edges_from(class) {
            if edge.to != new.initial && reached_by[edge.to.index()].is_none() {
                reached_by[edge.to.index()] = Some(edge);
                queue.push_back(edge.to);
            }
        }
    }
    Ok(Default::default())
}
