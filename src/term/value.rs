//! Ground terms over the signature of `rules/prelude.maude`.

use std::fmt;
use std::sync::Arc;

use super::{Bag, Name};

/// A ground term in normal form modulo associativity, commutativity and identity, so two terms are
/// equal in the theory exactly if they are equal as values.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Term {
    Bool(bool),
    Nat(u64),
    Text(Name),
    /// `p(index, "net")`. It is the commonest term, so it is held inline.
    Place(u32, Name),
    /// Any other free constructor.
    App(Constructor, Arc<[Term]>),
    /// `2 . a + 1 . b`, or `nil`.
    Bag(Arc<Bag<Term>>),
    /// `a U b`, or `empty`. A set of one item is that item.
    Set(Arc<Bag<Term>>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Constructor {
    Token,
    Arcs,
    Event,
    Eos,
    State,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Sort {
    Bool,
    NzNat,
    Nat,
    String,
    Place,
    Token,
    Elem,
    Bag,
    Arcs,
    Event,
    Item,
    Set,
    Eos,
    State,
}

impl Sort {
    pub const ALL: [Sort; 14] = {
        use Sort::*;
        [Bool, NzNat, Nat, String, Place, Token, Elem, Bag, Arcs, Event, Item, Set, Eos, State]
    };

    fn parent(self) -> Option<Sort> {
        match self {
            Self::NzNat => Some(Self::Nat),
            Self::Place | Self::Token => Some(Self::Elem),
            Self::Bag | Self::Event => Some(Self::Item),
            Self::Item => Some(Self::Set),
            _ => None,
        }
    }

    fn ancestors(self) -> impl Iterator<Item = Sort> {
        std::iter::successors(Some(self), |sort| sort.parent())
    }

    /// The subsort relation.
    pub fn is(self, other: Sort) -> bool {
        self.ancestors().any(|sort| sort == other)
    }

    /// The least sort above both, if they are of one kind.
    pub fn join(self, other: Sort) -> Option<Sort> {
        self.ancestors().find(|&sort| other.is(sort))
    }
}

impl fmt::Display for Sort {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Debug::fmt(self, f)
    }
}

impl Term {
    pub fn app<const N: usize>(constructor: Constructor, arguments: [Term; N]) -> Self {
        Self::App(constructor, arguments.into())
    }

    pub fn bag(bag: Bag<Term>) -> Self {
        Self::Bag(Arc::new(bag))
    }

    pub fn set(items: impl IntoIterator<Item = Term>) -> Self {
        Self::from_items(Bag::from_distinct(
            items
                .into_iter()
                .collect::<std::collections::BTreeSet<_>>()
                .into_iter()
                .map(|item| (item, 1)),
        ))
    }

    /// The set of the elements of a bag in which every multiplicity is one.
    pub fn from_items(items: Bag<Term>) -> Self {
        let only = items.elements().next().filter(|_| items.distinct() == 1).cloned();
        only.unwrap_or_else(|| Self::Set(Arc::new(items)))
    }

    /// The items of this term as a set.
    pub fn items(&self) -> Bag<Term> {
        match self {
            Self::Set(items) => Bag::clone(items),
            item => Bag::of(item.clone(), 1),
        }
    }

    pub fn as_bag(&self) -> Option<&Bag<Term>> {
        if let Self::Bag(bag) = self { Some(bag) } else { None }
    }

    /// The arguments, if this term is built by `constructor`.
    pub fn arguments(&self, constructor: Constructor) -> Option<&[Term]> {
        match self {
            Self::App(own, arguments) if *own == constructor => Some(arguments),
            _ => None,
        }
    }

    /// The least sort.
    pub fn sort(&self) -> Sort {
        match self {
            Self::Bool(_) => Sort::Bool,
            Self::Nat(0) => Sort::Nat,
            Self::Nat(_) => Sort::NzNat,
            Self::Text(_) => Sort::String,
            Self::Place(..) => Sort::Place,
            Self::App(Constructor::Token, _) => Sort::Token,
            Self::App(Constructor::Arcs, _) => Sort::Arcs,
            Self::App(Constructor::Event, _) => Sort::Event,
            Self::App(Constructor::Eos, _) => Sort::Eos,
            Self::App(Constructor::State, _) => Sort::State,
            Self::Bag(_) => Sort::Bag,
            Self::Set(_) => Sort::Set,
        }
    }

    /// The term with every place replaced through the one-to-one map `f`.
    pub fn rename_places(&self, f: &impl Fn(u32) -> u32) -> Term {
        let inside = |bag: &Bag<Term>| Arc::new(bag.rename(|term| term.rename_places(f)));
        match self {
            Self::Place(index, net) => Self::Place(f(*index), *net),
            Self::App(constructor, arguments) => {
                Self::App(*constructor, arguments.iter().map(|a| a.rename_places(f)).collect())
            }
            Self::Bag(bag) => Self::Bag(inside(bag)),
            Self::Set(items) => Self::Set(inside(items)),
            _ => self.clone(),
        }
    }
}

/// Prints the term as Maude reads it.
impl fmt::Display for Term {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Bool(value) => write!(f, "{value}"),
            Self::Nat(value) => write!(f, "{value}"),
            Self::Text(text) => quote(f, *text),
            Self::Place(index, net) => write!(f, "p({index}, {})", Self::Text(*net)),
            Self::App(constructor, arguments) => {
                let (open, close) = match constructor {
                    Constructor::Token => ("token(", ")"),
                    Constructor::Arcs => ("[", "]"),
                    Constructor::Event => ("event(", ")"),
                    Constructor::Eos => ("eos(", ")"),
                    Constructor::State => ("sys(", ")"),
                };
                let arguments: Vec<_> = arguments.iter().map(Term::to_string).collect();
                write!(f, "{open}{}{close}", arguments.join(", "))
            }
            Self::Bag(bag) if bag.is_empty() => f.write_str("nil"),
            Self::Bag(bag) => {
                let entries: Vec<_> =
                    bag.iter().map(|(x, count)| format!("{count} . {x}")).collect();
                f.write_str(&entries.join(" + "))
            }
            Self::Set(items) if items.is_empty() => f.write_str("empty"),
            Self::Set(items) => {
                let items: Vec<_> = items.elements().map(|item| format!("({item})")).collect();
                f.write_str(&items.join(" U "))
            }
        }
    }
}

/// Maude's strings are bytes, so all but printable ASCII is written in octal.
fn quote(f: &mut fmt::Formatter<'_>, text: Name) -> fmt::Result {
    f.write_str("\"")?;
    for byte in text.as_str().bytes() {
        match byte {
            b'"' | b'\\' => write!(f, "\\{}", char::from(byte))?,
            b' '..=b'~' => write!(f, "{}", char::from(byte))?,
            _ => write!(f, "\\{byte:03o}")?,
        }
    }
    f.write_str("\"")
}
