//! Random formulas, and a naive checker for them on any graph.

use std::collections::BTreeSet;

use fastrand::Rng;

use super::{FullSpace, Marking, System, count, show, show_token};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Logic {
    Markings,
    Ctl,
    Ltl,
}

#[derive(Clone)]
pub enum Shape {
    /// Its truth in each marking of the full space.
    Atom(Vec<bool>),
    Not(Box<Shape>),
    And(Box<[Shape; 2]>),
    /// In CTL, with whether it speaks of all paths.
    Next(bool, Box<Shape>),
    Until(bool, Box<[Shape; 2]>),
}

pub struct Formula {
    pub text: String,
    pub shape: Shape,
}

fn not(shape: Shape) -> Shape {
    Shape::Not(Box::new(shape))
}

fn or(a: Shape, b: Shape) -> Shape {
    not(Shape::And(Box::new([not(a), not(b)])))
}

/// The order ≼, by trying every injection.
pub fn covers(large: &Marking, small: &Marking) -> bool {
    let Some(((place, inner), _)) = small.first_key_value() else { return true };
    let without = |marking: &Marking, token: &_| {
        super::bag(marking.iter().map(|(t, &k)| (t.clone(), k - u32::from(t == token))))
    };
    large.keys().any(|token @ (at, holds)| {
        at == place
            && inner.iter().all(|(p, &k)| k <= count(holds, p))
            && covers(&without(large, token), &without(small, &(*place, inner.clone())))
    })
}

pub struct Generator<'a> {
    pub system: &'a System,
    pub space: &'a FullSpace,
    pub group: &'a [Vec<usize>],
    pub random: Rng,
}

impl Generator<'_> {
    fn truth(&self, holds: impl Fn(&Marking) -> bool) -> Shape {
        Shape::Atom(self.space.markings.iter().map(holds).collect())
    }

    /// Half of the atoms are summed or joined over an orbit, so that they keep some symmetry.
    fn atom(&mut self) -> Formula {
        let marking = self.random.choice(&self.space.markings).unwrap();
        let mut part: Marking =
            marking.clone().into_iter().filter(|_| self.random.u8(..3) > 0).collect();
        let images = |part: &Marking, all: bool| -> BTreeSet<Marking> {
            self.group
                .iter()
                .take(if all { usize::MAX } else { 1 })
                .map(|perm| super::act(perm, part))
                .collect()
        };
        let (all, bound) = (self.random.bool(), self.random.u32(0..=2));
        let (sign, accepts): (&str, fn(&u32, &u32) -> bool) = [
            ("==", u32::eq as fn(&u32, &u32) -> bool),
            ("!=", u32::ne),
            ("<", u32::lt),
            ("<=", u32::le),
            (">", u32::gt),
            (">=", u32::ge),
        ][self.random.usize(..6)];
        let joined = |texts: Vec<String>, by: &str| format!("({})", texts.join(by));
        match self.random.u8(..7) {
            0 => Formula {
                text: "deadlock".into(),
                shape: Shape::Atom(self.space.successors.iter().map(BTreeSet::is_empty).collect()),
            },
            1 => {
                let set = images(marking, all);
                Formula {
                    text: joined(
                        set.iter().map(|m| format!("marking({})", show(m))).collect(),
                        " or ",
                    ),
                    shape: self.truth(|m| set.contains(m)),
                }
            }
            2 => {
                part = super::bag(
                    part.into_iter()
                        .map(|((p, inner), k)| ((p, inner.into_iter().take(1).collect()), k)),
                );
                let set = images(&part, all);
                let text =
                    joined(set.iter().map(|m| format!("covers({})", show(m))).collect(), " or ");
                Formula { text, shape: self.truth(|m| set.iter().any(|small| covers(m, small))) }
            }
            3 if self.system.nets > 0 => {
                let place = self.random.usize(self.system.system_places..self.system.types.len());
                let set: BTreeSet<usize> = self
                    .group
                    .iter()
                    .take(if all { usize::MAX } else { 1 })
                    .map(|perm| perm[place])
                    .collect();
                let terms = set
                    .iter()
                    .map(|&p| format!("count(N{}.p{p})", self.system.types[p].unwrap()))
                    .collect();
                let value = |m: &Marking| {
                    m.iter()
                        .map(|((_, inner), k)| k * set.iter().map(|p| count(inner, p)).sum::<u32>())
                        .sum()
                };
                Formula {
                    text: format!("{} {sign} {bound}", joined(terms, " + ")),
                    shape: self.truth(|m| accepts(&value(m), &bound)),
                }
            }
            kind => {
                let (place, inner) = part.into_keys().next().unwrap_or_default();
                let one = Marking::from([(
                    (place, inner.into_iter().take(kind as usize % 2).collect()),
                    1,
                )]);
                let set = images(&one, all);
                let terms: Vec<String> = set
                    .iter()
                    .flat_map(|m| m.keys())
                    .map(|token| format!("count({})", show_token(token)))
                    .collect();
                let value = |m: &Marking, one| {
                    m.iter()
                        .filter(|(t, _)| covers(&Marking::from([((*t).clone(), 1)]), one))
                        .map(|(_, k)| k)
                        .sum::<u32>()
                };
                if self.random.bool() {
                    let text = joined(
                        terms.iter().map(|term| format!("{term} {sign} {bound}")).collect(),
                        " and ",
                    );
                    return Formula {
                        text,
                        shape: self
                            .truth(|m| set.iter().all(|one| accepts(&value(m, one), &bound))),
                    };
                }
                let shape =
                    self.truth(|m| accepts(&set.iter().map(|one| value(m, one)).sum(), &bound));
                Formula { text: format!("{} {sign} {bound}", joined(terms, " + ")), shape }
            }
        }
    }

    pub fn formula(&mut self, logic: Logic, size: usize) -> Formula {
        if size == 0 {
            return self.atom();
        }
        let kind = self.random.u8(..if logic == Logic::Markings { 4 } else { 12 });
        let share =
            if [0, 4, 5, 6, 7, 8].contains(&kind) { size - 1 } else { self.random.usize(..size) };
        let (Formula { text: p, shape: a }, Formula { text: q, shape: b }) =
            (self.formula(logic, share), self.formula(logic, size - 1 - share));
        let all = self.random.bool();
        let paths = if logic != Logic::Ctl {
            ""
        } else if all {
            "A"
        } else {
            "E"
        };
        let mut spell = |ltl: [&str; 2]| {
            format!("{paths}{}", ltl[usize::from(logic == Logic::Ltl && self.random.bool())])
        };
        let yes = self.space.markings.iter().map(|_| true).collect();
        let until = |all, a, b| Shape::Until(all, Box::new([a, b]));
        let (text, shape) = match kind {
            0 => (format!("not ({p})"), not(a)),
            1 => (format!("({p}) and ({q})"), Shape::And(Box::new([a, b]))),
            2 => (format!("({p}) or ({q})"), or(a, b)),
            3 => (format!("({p}) -> ({q})"), or(not(a), b)),
            4 => (format!("{} ({p})", spell(["X", "O"])), Shape::Next(all, Box::new(a))),
            5 | 6 => (format!("{} ({p})", spell(["F", "<>"])), until(all, Shape::Atom(yes), a)),
            7 | 8 => (
                format!("{} ({p})", spell(["G", "[]"])),
                not(until(!all, Shape::Atom(yes), not(a))),
            ),
            9 => (format!("{paths}(({p}) U ({q}))"), until(all, a, b)),
            10 => (format!("{paths}(({p}) R ({q}))"), not(until(!all, not(a), not(b)))),
            _ => {
                (format!("{paths}(({p}) W ({q}))"), not(until(!all, not(b.clone()), not(or(a, b)))))
            }
        };
        Formula { text, shape }
    }
}

/// A graph in which each node has a successor, and stands for a marking of the full space.
pub struct Graph {
    pub marking: Vec<usize>,
    pub next: Vec<Vec<usize>>,
}

fn fixpoint(mut set: Vec<bool>, step: impl Fn(&[bool], usize) -> bool) -> Vec<bool> {
    loop {
        let next: Vec<bool> = (0..set.len()).map(|node| step(&set, node)).collect();
        if next == set {
            return set;
        }
        set = next;
    }
}

impl Graph {
    pub fn of(space: &FullSpace) -> Self {
        let next = space.successors.iter().enumerate().map(|(node, next)| {
            if next.is_empty() { vec![node] } else { next.iter().copied().collect() }
        });
        Self { marking: (0..space.markings.len()).collect(), next: next.collect() }
    }

    fn ahead(&self, all: bool, set: &[bool], node: usize) -> bool {
        if all {
            self.next[node].iter().all(|&next| set[next])
        } else {
            self.next[node].iter().any(|&next| set[next])
        }
    }

    pub fn ctl(&self, shape: &Shape) -> Vec<bool> {
        let nodes = 0..self.next.len();
        match shape {
            Shape::Atom(truth) => self.marking.iter().map(|&marking| truth[marking]).collect(),
            Shape::Not(inner) => self.ctl(inner).into_iter().map(|holds| !holds).collect(),
            Shape::And(parts) => self
                .ctl(&parts[0])
                .into_iter()
                .zip(self.ctl(&parts[1]))
                .map(|(a, b)| a && b)
                .collect(),
            Shape::Next(all, inner) => {
                let inner = self.ctl(inner);
                nodes.map(|node| self.ahead(*all, &inner, node)).collect()
            }
            Shape::Until(all, parts) => {
                let [way, goal] = parts.each_ref().map(|part| self.ctl(part));
                fixpoint(vec![false; nodes.len()], |set, node| {
                    goal[node] || way[node] && self.ahead(*all, set, node)
                })
            }
        }
    }

    /// Whether every run from node 0 satisfies the formula. A node of the product guesses, for each
    /// temporal subformula, what will hold one step later.
    pub fn ltl(&self, shape: &Shape) -> bool {
        /// The truth of `shape`. Each temporal subformula appends what the previous step must have
        /// guessed of it, and whether it is settled here.
        fn eval(
            shape: &Shape,
            marking: usize,
            guess: usize,
            facts: &mut Vec<(bool, bool)>,
        ) -> bool {
            let mut operands =
                |parts: &[Shape; 2]| parts.each_ref().map(|part| eval(part, marking, guess, facts));
            match shape {
                Shape::Atom(truth) => truth[marking],
                Shape::Not(inner) => !eval(inner, marking, guess, facts),
                Shape::And(parts) => operands(parts) == [true; 2],
                Shape::Next(_, inner) => {
                    let now = eval(inner, marking, guess, facts);
                    facts.push((now, true));
                    guess >> (facts.len() - 1) & 1 == 1
                }
                Shape::Until(_, parts) => {
                    let [way, goal] = operands(parts);
                    let now = goal || way && guess >> facts.len() & 1 == 1;
                    facts.push((now, goal || !now));
                    now
                }
            }
        }
        let judge = |node: usize, guess| {
            let mut facts = Vec::new();
            (eval(shape, self.marking[node], guess, &mut facts), facts)
        };
        let bits = judge(0, 0).1.len();
        let nodes: Vec<_> =
            (0..self.next.len() << bits).map(|at| judge(at >> bits, at % (1 << bits))).collect();
        let owed: Vec<usize> = nodes
            .iter()
            .map(|(_, facts)| {
                facts.iter().rev().fold(0, |guess, fact| 2 * guess + usize::from(fact.0))
            })
            .collect();
        let successors = |at: usize| {
            let candidates =
                self.next[at >> bits].iter().flat_map(|next| next << bits..(next + 1) << bits);
            candidates.filter(|&next| owed[next] == at % (1 << bits)).collect()
        };
        let product =
            Graph { marking: Vec::new(), next: (0..nodes.len()).map(successors).collect() };
        // Emerson and Lei: keep the nodes that can reach, within the set, each kind of settling node.
        let mut fair = vec![true; nodes.len()];
        loop {
            let reach = |bit: usize| {
                fixpoint(vec![false; nodes.len()], |set, at| {
                    fair[at]
                        && (nodes[at].1.get(bit).is_none_or(|fact| fact.1)
                            || product.ahead(false, set, at))
                })
            };
            let reaches: Vec<_> = (0..=bits).map(reach).collect();
            let next: Vec<bool> = (0..nodes.len())
                .map(|at| reaches.iter().all(|set| fair[at] && product.ahead(false, set, at)))
                .collect();
            if next == fair {
                return (0..1 << bits).all(|at| nodes[at].0 || !fair[at]);
            }
            fair = next;
        }
    }
}
