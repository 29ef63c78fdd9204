//! The search tree over the points that their colours do not tell apart.
//!
//! The points fall into *swap classes*, within each of which the group permutes freely (see
//! `symmetry/group/swap_classes.rs`). The search first decides where the group moves each class,
//! level by level along the stabiliser chain, and then the order within each class. Where several
//! choices look alike, it individualises each in turn and refines, and the least leaf wins.
//!
//! It prunes as nauty does. A node whose hash is worse than that of the best path is dropped. Two
//! leaves with one image reveal an automorphism of the state, which spares the choices that it maps
//! to earlier ones.

use std::cmp::Ordering;
use std::collections::BTreeSet;

use super::colours::{Colouring, Marked, individualised};
use crate::base::{Budget, Stop, with_stack};
use crate::state::stir;
use crate::symmetry::{PlaceKeys, Point, Points};

/// What a step of the search individualises.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Choice {
    /// A class, by its position.
    Class(usize),
    /// Points that are twins, by the least of them.
    Twins(Point),
}

impl Choice {
    /// A number that is below that of the points. The options of one node differ in it.
    fn number(self) -> usize {
        match self {
            Self::Class(class) => class,
            Self::Twins(leader) => leader.index(),
        }
    }
}

/// A choice that is open at a node.
#[derive(Clone, Copy)]
struct Branch {
    choice: Choice,
    /// For a class, its present position, which is in the orbit of the level's base point.
    position: usize,
}

/// A choice that has been made, with the hash of the colours after it.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Step {
    choice: Choice,
    hash: u64,
}

/// One node on the way from the root.
#[derive(Clone, Default)]
struct Node {
    colours: Vec<u64>,
    /// For each class that the chain moves, the class that comes to its position.
    sources: Vec<u32>,
    /// The choices that lead to its children.
    options: Vec<Branch>,
    /// For each option, an earlier one that an automorphism maps it to, or itself.
    leaders: Vec<usize>,
}

#[derive(Clone, Default)]
struct Leaf {
    path: Vec<Step>,
    /// Where each point goes.
    images: Vec<Point>,
    hash: u64,
}

/// What to do when a node is done.
enum Next {
    Sibling,
    /// The node is the image of an earlier one, and so are its ancestors below this depth.
    BackTo(usize),
}

pub(super) struct Search<'p> {
    points: &'p Points,
    budget: &'p Budget,
    pub colouring: Colouring<'p>,
    /// The nodes from the root to the present one, and spare ones after it.
    nodes: Vec<Node>,
    /// The present path, and the least leaf so far.
    leaf: Leaf,
    best: Leaf,
    has_best: bool,
    /// For each choice on the best path, the number of options that are images of it.
    pub equal_options: Vec<usize>,
    /// Automorphisms of the state, one after another, as the images of the points.
    pub automorphisms: Vec<Point>,
    /// Room to sort positions or points by their colours.
    sorted: Vec<(u64, usize)>,
    spare: Vec<u32>,
    /// Room for the position of each option of a node, by the number of its choice.
    option_of: Vec<usize>,
    visits: u32,
}

impl<'p> Search<'p> {
    pub fn new(points: &'p Points, budget: &'p Budget) -> Self {
        let size = points.weights.len();
        let leaf = Leaf { images: vec![Point(0); size], ..Leaf::default() };
        Self {
            points,
            budget,
            colouring: Colouring::new(points),
            nodes: vec![Node { colours: vec![0; size], ..Node::default() }],
            best: leaf.clone(),
            leaf,
            has_best: false,
            equal_options: Vec::new(),
            automorphisms: Vec::new(),
            sorted: Vec::new(),
            spare: Vec::new(),
            option_of: vec![0; size],
            visits: 0,
        }
    }

    /// Searches the tree of a state.
    pub fn run(&mut self, keys: &PlaceKeys) -> Result<(), Stop> {
        let root = &mut self.nodes[0];
        self.colouring.read(keys, &mut root.colours);
        self.colouring.refine(&mut root.colours);
        root.sources.clear();
        root.sources.extend(0..self.points.classes.chain.degree as u32);
        self.has_best = false;
        self.leaf.path.clear();
        self.automorphisms.clear();
        self.visit(keys, 0).map(drop)
    }

    /// Where each point goes, after `run`.
    pub fn images(&self) -> &[Point] {
        &self.best.images
    }

    /// The least twin of each point, after `run`.
    pub fn twins(&mut self, keys: &PlaceKeys) -> &[Point] {
        self.colouring.find_twins(keys, &self.nodes[0].colours);
        &self.colouring.twins
    }

    /// Goes on from the node at the end of the path, whose first `level` classes are decided.
    fn visit(&mut self, keys: &PlaceKeys, mut level: usize) -> Result<Next, Stop> {
        let depth = self.leaf.path.len();
        while level < self.points.classes.chain.depth() {
            self.list_classes(depth, level);
            let [only] = self.nodes[depth].options[..] else {
                return self.branch(keys, level);
            };
            self.move_class(depth, level, only.position);
            level += 1;
        }
        self.order_classes(keys, depth);
        if self.nodes[depth].options.is_empty() {
            Ok(self.judge_leaf(keys))
        } else {
            self.branch(keys, level)
        }
    }

    /// Lists the options at a level of the chain: of the classes that can be brought to its base
    /// point, those with the rarest colour.
    fn list_classes(&mut self, depth: usize, level: usize) {
        let (classes, node) = (&self.points.classes, &mut self.nodes[depth]);
        let colour = |at: usize| {
            let members = classes.members[node.sources[at] as usize].iter();
            members.fold(0u64, |sum, point| sum.wrapping_add(node.colours[point.index()]))
        };
        self.sorted.clear();
        self.sorted
            .extend(classes.chain.transversal(level).orbit().iter().map(|&at| (colour(at), at)));
        self.sorted.sort_unstable();
        let rarest = self.sorted.chunk_by(|a, b| a.0 == b.0).min_by_key(|alike| alike.len());
        let option = |&(_, at): &(u64, usize)| Branch {
            choice: Choice::Class(node.sources[at] as usize),
            position: at,
        };
        node.options.clear();
        node.options.extend(rarest.unwrap_or_default().iter().map(option));
    }

    /// Brings the class at position `from` to the base point of a level, by the level's
    /// transversal.
    fn move_class(&mut self, depth: usize, level: usize, from: usize) {
        let sources = &mut self.nodes[depth].sources;
        for label in self.points.classes.chain.transversal(level).labels_back_from(from) {
            self.spare.clear();
            self.spare.extend(label.iter().map(|&at| sources[at as usize]));
            std::mem::swap(sources, &mut self.spare);
        }
    }

    /// Sorts each class by colour into the leaf. Where points of one colour are not all twins, it
    /// stops, and they are the options.
    fn order_classes(&mut self, keys: &PlaceKeys, depth: usize) {
        let (members, node) = (&self.points.classes.members, &mut self.nodes[depth]);
        node.options.clear();
        for (class, targets) in members.iter().enumerate() {
            let arriving =
                &members[node.sources.get(class).map_or(class, |&source| source as usize)];
            self.sorted.clear();
            self.sorted
                .extend(arriving.iter().map(|point| (node.colours[point.index()], point.index())));
            self.sorted.sort_unstable();
            for alike in self.sorted.chunk_by(|a, b| a.0 == b.0).filter(|alike| alike.len() > 1) {
                self.colouring.find_twins(keys, &node.colours);
                let points = alike.iter().map(|&(_, point)| Point::new(point));
                let leaders = points.filter(|&point| self.colouring.twins[point.index()] == point);
                node.options.extend(
                    leaders.map(|leader| Branch { choice: Choice::Twins(leader), position: 0 }),
                );
                if node.options.len() > 1 {
                    return;
                }
                node.options.clear();
            }
            for (&(_, point), &to) in self.sorted.iter().zip(targets) {
                self.leaf.images[point] = to;
            }
        }
    }

    /// Tries one option from each orbit of the automorphisms that are known so far.
    fn branch(&mut self, keys: &PlaceKeys, level: usize) -> Result<Next, Stop> {
        let depth = self.leaf.path.len();
        self.nodes.resize_with(self.nodes.len().max(depth + 2), Node::default);
        let node = &mut self.nodes[depth];
        let (options, mut applied) = (node.options.len(), 0);
        node.leaders.clear();
        node.leaders.extend(0..options);
        for option in 0..options {
            if self.nodes[depth].leaders[option] == option {
                match self.descend(keys, level, option)? {
                    Next::BackTo(ancestor) if ancestor < depth => {
                        return Ok(Next::BackTo(ancestor));
                    }
                    _ => applied = self.join_options(depth, applied),
                }
            }
        }
        let (Node { options, leaders, .. }, path) = (&self.nodes[depth], &self.best.path);
        if self.has_best && path.len() > depth && path[..depth] == self.leaf.path {
            let best = options.iter().position(|option| option.choice == path[depth].choice);
            let equal =
                leaders.iter().filter(|&&leader| Some(leader) == best.map(|at| leaders[at]));
            self.equal_options[depth] = equal.count();
        }
        Ok(Next::Sibling)
    }

    /// Individualises one option, refines, and visits the child unless it is worse than the best
    /// path.
    fn descend(&mut self, keys: &PlaceKeys, mut level: usize, option: usize) -> Result<Next, Stop> {
        self.visits = self.visits.wrapping_add(1);
        if self.visits.is_multiple_of(1024) {
            self.budget.check()?;
        }
        let depth = self.leaf.path.len();
        let (above, below) = self.nodes.split_at_mut(depth + 1);
        let (parent, node) = (&above[depth], &mut below[0]);
        let Branch { choice, position } = parent.options[option];
        node.sources.clone_from(&parent.sources);
        node.colours.clone_from(&parent.colours);
        for (point, colour) in node.colours.iter_mut().enumerate() {
            let is_chosen = match choice {
                Choice::Class(class) => self.points.classes.of_point[point] == class,
                Choice::Twins(leader) => self.colouring.twins[point] == leader,
            };
            if is_chosen {
                *colour = individualised(*colour, depth);
            }
        }
        let hash = self.colouring.refine(&mut node.colours);
        if self.has_best {
            match self.best.path.get(depth).map_or(Ordering::Greater, |best| hash.cmp(&best.hash)) {
                Ordering::Greater => return Ok(Next::Sibling),
                // This path beats the best, so its first leaf will replace that.
                Ordering::Less => self.has_best = false,
                Ordering::Equal => {}
            }
        }
        if matches!(choice, Choice::Class(_)) {
            self.move_class(depth + 1, level, position);
            level += 1;
        }
        self.leaf.path.push(Step { choice, hash });
        let next = with_stack(|| self.visit(keys, level));
        self.leaf.path.pop();
        next
    }

    fn image(&self, automorphism: &[Point], choice: Choice) -> Choice {
        let classes = &self.points.classes;
        match choice {
            Choice::Class(class) => {
                let point = automorphism[classes.members[class][0].index()];
                Choice::Class(classes.of_point[point.index()])
            }
            Choice::Twins(point) => {
                Choice::Twins(self.colouring.twins[automorphism[point.index()].index()])
            }
        }
    }

    /// Joins the options of a node by the automorphisms that keep the way to it. Those before
    /// `applied` have been used, and the next such position is returned.
    fn join_options(&mut self, depth: usize, applied: usize) -> usize {
        if applied == self.automorphisms.len() {
            return applied;
        }
        let mut leaders = std::mem::take(&mut self.nodes[depth].leaders);
        let options = &self.nodes[depth].options;
        for (at, option) in options.iter().enumerate() {
            self.option_of[option.choice.number()] = at;
        }
        for automorphism in self.automorphisms[applied..].chunks_exact(self.best.images.len()) {
            let is_moved = |step: &Step| self.image(automorphism, step.choice) != step.choice;
            if self.leaf.path.iter().any(is_moved) {
                continue;
            }
            for (from, &Branch { choice, .. }) in options.iter().enumerate() {
                let image = self.image(automorphism, choice);
                let to = self.option_of[image.number()];
                if options.get(to).is_some_and(|option| option.choice == image) {
                    let [a, b] = [from, to].map(|option| find_leader(&mut leaders, option));
                    leaders[a.max(b)] = a.min(b);
                }
            }
        }
        // Each entry points to an earlier one, which is final by the time that it is read.
        for option in 0..leaders.len() {
            leaders[option] = leaders[leaders[option]];
        }
        self.nodes[depth].leaders = leaders;
        self.automorphisms.len()
    }

    /// Compares the present leaf with the best one, and keeps the lesser.
    fn judge_leaf(&mut self, keys: &PlaceKeys) -> Next {
        // A root that is a leaf is compared with no other, and so needs no hash.
        if !self.leaf.path.is_empty() {
            let share =
                |marked: &Marked| stir(self.code(&self.leaf, marked).wrapping_add(marked.key));
            let of_keys = self.colouring.marked.iter().map(share).fold(0, u64::wrapping_add);
            self.leaf.hash =
                of_keys.wrapping_add(self.colouring.forest.hash_of_image(&self.leaf.images));
        }
        let rank = |leaf: &Leaf| (leaf.path.len(), leaf.hash);
        let mut order =
            if self.has_best { rank(&self.leaf).cmp(&rank(&self.best)) } else { Ordering::Less };
        if order.is_eq() {
            if let Some(next) = self.note_automorphism(keys) {
                return next;
            }
            // Two images have one hash, which is very rare.
            let image = |leaf: &Leaf| {
                let marked = self.colouring.marked.iter();
                let keys = marked.map(|marked| (self.code(leaf, marked), marked.key));
                (BTreeSet::from_iter(keys), self.colouring.forest.image(&leaf.images))
            };
            order = image(&self.leaf).cmp(&image(&self.best));
        }
        if order.is_lt() {
            self.best.path.clone_from(&self.leaf.path);
            std::mem::swap(&mut self.best.images, &mut self.leaf.images);
            (self.best.hash, self.has_best) = (self.leaf.hash, true);
            self.equal_options.resize(self.leaf.path.len(), 1);
        }
        Next::Sibling
    }

    /// The code of the place to which a leaf takes a marked place.
    fn code(&self, leaf: &Leaf, marked: &Marked) -> u64 {
        self.points.code(marked.links, |point| leaf.images[point.index()])
    }

    /// Keeps the map from this leaf to the best one, if it leaves the state as it is. If it also
    /// maps this path to the best one, the search can go back to where the two fork.
    fn note_automorphism(&mut self, keys: &PlaceKeys) -> Option<Next> {
        self.spare.resize(self.best.images.len(), 0);
        self.best.images.iter().zip(0..).for_each(|(to, from)| self.spare[to.index()] = from);
        let start = self.automorphisms.len();
        self.automorphisms.extend(self.leaf.images.iter().map(|to| Point(self.spare[to.index()])));
        let (automorphism, points) = (&self.automorphisms[start..], self.points);
        let image = |point: Point| automorphism[point.index()];
        let is_kept = |marked: &Marked| {
            keys.key(points.place(points.code(marked.links, image))) == marked.key
        };
        if !self.colouring.marked.iter().all(is_kept) || !self.colouring.forest.is_kept_by(&image) {
            self.automorphisms.truncate(start);
            return None;
        }
        let mut steps = self.leaf.path.iter().zip(&self.best.path);
        if !steps.clone().all(|(ours, best)| self.image(automorphism, ours.choice) == best.choice) {
            return Some(Next::Sibling);
        }
        let fork = steps.position(|(ours, best)| ours.choice != best.choice);
        Some(fork.map_or(Next::Sibling, Next::BackTo))
    }
}

/// The first option of a set in a union-find forest, with path halving.
fn find_leader(leaders: &mut [usize], mut option: usize) -> usize {
    while leaders[option] != option {
        leaders[option] = leaders[leaders[option]];
        option = leaders[option];
    }
    option
}
