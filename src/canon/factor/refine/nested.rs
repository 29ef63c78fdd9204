//! The net-tokens of a state, for a group that moves object places too.
//!
//! A key cannot stand for such a net-token, since an automorphism changes its marking. So the tokens
//! form a forest, with a node for equal tokens on one place, and below it a node for each part of their
//! marking. The refinement treats a node as it does a marked place, and also passes colours up and down
//! the forest. So two stations differ in colour if the same job has been to one and not to the other.

use std::ops::Range;

use crate::base::{Result, mix};
use crate::net::PlaceId;
use crate::state::{Item, Tokens, hash, stir};
use crate::symmetry::{Link, Point, Points};

struct Node<'p> {
    item: Item,
    /// Those of its place.
    links: &'p [Link],
    /// A hash of what no element of the group changes.
    invariant: u64,
    /// The nodes of the bag that it lies in, and those of its marking. An *opaque* token, whose marking
    /// the group leaves alone, has none of the latter.
    siblings: Range<usize>,
    children: Range<usize>,
}

/// The image of a node, in a form that can be compared.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Image {
    place: PlaceId,
    count: u32,
    invariant: u64,
    inside: Vec<Image>,
    /// It tells opaque tokens apart even if their hashes are equal.
    opaque_token: Option<u32>,
}

/// It is empty under a factor that moves only system places.
pub(super) struct Forest<'p> {
    points: &'p Points,
    /// Level by level, and ascending within each bag.
    nodes: Vec<Node<'p>>,
    /// The number of nodes on system places.
    roots: usize,
    /// A hash for each node.
    hashes: Vec<u64>,
    /// The nodes that are linked to each point.
    incident: Vec<Vec<u32>>,
    /// Room for the marking of a net-token.
    inside: Vec<Item>,
}

impl<'p> Forest<'p> {
    pub fn new(points: &'p Points) -> Self {
        Self {
            points,
            nodes: Vec::new(),
            roots: 0,
            hashes: Vec::new(),
            incident: Vec::new(),
            inside: Vec::new(),
        }
    }

    pub fn is_empty(&self) -> bool {
        self.nodes.is_empty()
    }

    /// Starts on the net-tokens of a marking, which are ascending.
    pub fn read(&mut self, tokens: &mut Tokens, net_tokens: &[Item]) {
        self.nodes.clear();
        self.roots = self.add_bag(net_tokens).end;
        let (mut at, mut inside) = (0, std::mem::take(&mut self.inside));
        while let Some(&Node { item, .. }) = self.nodes.get(at) {
            if let Some(net) = tokens.type_of(item.place) {
                if tokens.group().tokens.is_opaque(item.place) {
                    self.nodes[at].invariant ^= tokens.fingerprint(net, item.token);
                } else {
                    inside.clear();
                    tokens.read(net, item.token, &mut inside);
                    self.nodes[at].children = self.add_bag(&inside);
                }
            }
            at += 1;
        }
        self.inside = inside;
        self.hashes.resize(self.nodes.len(), 0);
    }

    fn add_bag(&mut self, bag: &[Item]) -> Range<usize> {
        let siblings = self.nodes.len()..self.nodes.len() + bag.len();
        for &item in bag {
            let links = self.points.links_of(item.place);
            // The roles of the links tell the orbit of a place that moves.
            let fixed_place = if links.is_empty() { u64::from(item.place.0) + 1 } else { 0 };
            let invariant = mix(fixed_place << 32 | u64::from(item.count));
            let siblings = siblings.clone();
            self.nodes.push(Node { item, links, invariant, siblings, children: 0..0 });
        }
        siblings
    }

    /// Hashes each node with all that lies inside it, given a number for each point.
    #[inline(always)]
    fn hash_upwards(&mut self, value: impl Fn(Point) -> u64) {
        for (at, node) in self.nodes.iter().enumerate().rev() {
            let share = |link: &Link| link.role.wrapping_mul(value(link.point));
            let place = node.links.iter().map(share).fold(node.invariant, u64::wrapping_add);
            self.hashes[at] = match &self.hashes[node.children.clone()] {
                [] => stir(place),
                inside => hash(&[place, sum(inside)]),
            };
        }
    }

    /// One round of refinement: adds to the sum of each point a hash of each node that is linked to it,
    /// which covers the net-tokens around that node.
    pub fn pass_on(&mut self, colours: &[u64], sums: &mut [u64]) {
        self.hash_upwards(|point| colours[point.index()]);
        for (at, node) in self.nodes.iter().enumerate() {
            let whole = self.hashes[at];
            for child in &mut self.hashes[node.children.clone()] {
                *child = stir(child.wrapping_add(whole));
            }
            for link in node.links {
                let sum = &mut sums[link.point.index()];
                *sum = sum.wrapping_add(whole.wrapping_mul(link.role));
            }
        }
    }

    /// A hash of the image under the element that takes each point to its entry in `images`.
    pub fn hash_of_image(&mut self, images: &[Point]) -> u64 {
        let weights = &self.points.weights;
        self.hash_upwards(|point| weights[images[point.index()].index()]);
        sum(&self.hashes[..self.roots])
    }

    /// Must come before `swap_keeps`, once for a state.
    pub fn list_incident_nodes(&mut self) {
        if self.is_empty() {
            return;
        }
        self.incident.resize(self.points.weights.len(), Vec::new());
        self.incident.iter_mut().for_each(Vec::clear);
        for (node, at) in self.nodes.iter().zip(0..) {
            node.links.iter().for_each(|link| self.incident[link.point.index()].push(at));
        }
    }

    /// Whether `swap`, which exchanges the points `a` and `b`, leaves the net-tokens as they are.
    pub fn swap_keeps(&self, a: Point, b: Point, swap: &impl Fn(Point) -> Point) -> bool {
        if self.is_empty() {
            return true;
        }
        // Most often every bag stays as it is, and only the nodes that move need a look. But the swap
        // may also turn two net-tokens into one another.
        let mut moved = self.incident[a.index()].iter().chain(&self.incident[b.index()]);
        let stays_in_its_bag = |&at: &u32| {
            let node = &self.nodes[at as usize];
            self.has_image_among(node, node.siblings.clone(), swap)
        };
        moved.all(stays_in_its_bag) || self.is_kept_by(swap)
    }

    /// Whether an element leaves the net-tokens as they are.
    pub fn is_kept_by(&self, image: &impl Fn(Point) -> Point) -> bool {
        self.nodes[..self.roots].iter().all(|root| self.has_image_among(root, 0..self.roots, image))
    }

    fn has_image_among(
        &self,
        node: &Node,
        bag: Range<usize>,
        image: &impl Fn(Point) -> Point,
    ) -> bool {
        let (place, bag) = (self.place_of_image(node, image), &self.nodes[bag]);
        let is_image = |other: &Node| {
            if node.item.count != other.item.count || node.children.len() != other.children.len() {
                return false;
            }
            if node.children.is_empty() {
                return node.item.token == other.item.token;
            }
            // Distinct nodes have distinct images, so it is enough that each of those is there.
            let mut children = self.nodes[node.children.clone()].iter();
            children.all(|child| self.has_image_among(child, other.children.clone(), image))
        };
        let first = bag.partition_point(|other| other.item.place < place);
        bag[first..].iter().take_while(|other| other.item.place == place).any(is_image)
    }

    #[inline]
    fn place_of_image(&self, node: &Node, image: &impl Fn(Point) -> Point) -> PlaceId {
        if node.links.iter().all(|link| image(link.point) == link.point) {
            return node.item.place;
        }
        self.points.place(self.points.code(node.links, image))
    }

    /// The whole image under an element, for when two images have one hash.
    pub fn image(&self, images: &[Point]) -> Vec<Image> {
        self.image_of_bag(0..self.roots, images)
    }

    fn image_of_bag(&self, bag: Range<usize>, images: &[Point]) -> Vec<Image> {
        let image_of = |node: &Node| Image {
            place: self.place_of_image(node, &|point| images[point.index()]),
            count: node.item.count,
            invariant: node.invariant,
            inside: self.image_of_bag(node.children.clone(), images),
            opaque_token: if node.children.is_empty() { Some(node.item.token.0) } else { None },
        };
        let mut all = Vec::from_iter(self.nodes[bag].iter().map(image_of));
        all.sort_unstable();
        all
    }

    /// Appends the image under an element to `items`, and numbers the net-tokens in it.
    pub fn add_image(
        &self,
        images: &[Point],
        tokens: &mut Tokens,
        items: &mut Vec<Item>,
    ) -> Result<()> {
        self.add_image_of_bag(0..self.roots, images, tokens, items)
    }

    fn add_image_of_bag(
        &self,
        bag: Range<usize>,
        images: &[Point],
        tokens: &mut Tokens,
        items: &mut Vec<Item>,
    ) -> Result<()> {
        let first = items.len();
        for node in &self.nodes[bag] {
            let place = self.place_of_image(node, &|point| images[point.index()]);
            let mut image = Item { place, ..node.item };
            if !node.children.is_empty()
                && let Some(net) = tokens.type_of(place)
            {
                let inside = items.len();
                self.add_image_of_bag(node.children.clone(), images, tokens, items)?;
                image.token = tokens.intern(net, &items[inside..])?;
                items.truncate(inside);
            }
            items.push(image);
        }
        items[first..].sort_unstable_by_key(|item| item.element());
        Ok(())
    }
}

fn sum(hashes: &[u64]) -> u64 {
    hashes.iter().copied().fold(0, u64::wrapping_add)
}
