//! The operators of `rules/prelude.maude`, built in.

use std::ops::ControlFlow;

use super::enumerate;
use crate::base::{Budget, Error, Result, Stop};
use crate::term::{Bag, Constructor, Sort, Term};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Op {
    Successor,
    Add,
    Multiply,
    Quotient,
    Remainder,
    Distance,
    Min,
    Max,
    Less,
    AtMost,
    Greater,
    AtLeast,
    Equal,
    Unequal,
    Not,
    And,
    Or,
    Implies,
    Place,
    Build(Constructor),
    Entry,
    Sum,
    Union,
    Events,
    /// One of an event's six bags: which arcs, and which bag of them.
    Arc(usize, usize),
    Type,
    Count,
    Size,
    Difference,
    Within,
    Below,
    Times,
    Pi1,
    Pi2,
    Only,
    Choose,
    Distribute,
}

/// Each operator's name, argument sorts and result. `==` and `=/=` take any sort, and are not here.
pub(crate) const SIGNATURE: &[(&str, &[Sort], Sort, Op)] = {
    use Sort::*;
    &[
        ("s", &[Nat], NzNat, Op::Successor),
        ("+", &[Nat, Nat], Nat, Op::Add),
        ("*", &[Nat, Nat], Nat, Op::Multiply),
        ("quo", &[Nat, Nat], Nat, Op::Quotient),
        ("rem", &[Nat, Nat], Nat, Op::Remainder),
        ("sd", &[Nat, Nat], Nat, Op::Distance),
        ("min", &[Nat, Nat], Nat, Op::Min),
        ("max", &[Nat, Nat], Nat, Op::Max),
        ("<", &[Nat, Nat], Bool, Op::Less),
        ("<=", &[Nat, Nat], Bool, Op::AtMost),
        (">", &[Nat, Nat], Bool, Op::Greater),
        (">=", &[Nat, Nat], Bool, Op::AtLeast),
        ("not", &[Bool], Bool, Op::Not),
        ("and", &[Bool, Bool], Bool, Op::And),
        ("or", &[Bool, Bool], Bool, Op::Or),
        ("implies", &[Bool, Bool], Bool, Op::Implies),
        ("p", &[Nat, String], Place, Op::Place),
        ("token", &[Place, Bag], Token, Op::Build(Constructor::Token)),
        ("[", &[Bag, Bag, Bag], Arcs, Op::Build(Constructor::Arcs)),
        ("event", &[Nat, Arcs, Arcs], Event, Op::Build(Constructor::Event)),
        ("eos", &[Set], Eos, Op::Build(Constructor::Eos)),
        ("sys", &[Eos, Bag], State, Op::Build(Constructor::State)),
        (".", &[Nat, Elem], Bag, Op::Entry),
        ("+", &[Bag, Bag], Bag, Op::Sum),
        ("U", &[Set, Set], Set, Op::Union),
        ("events", &[Eos], Set, Op::Events),
        ("pre", &[Event], Bag, Op::Arc(1, 0)),
        ("post", &[Event], Bag, Op::Arc(1, 1)),
        ("inhibit", &[Event], Bag, Op::Arc(1, 2)),
        ("needs", &[Event], Bag, Op::Arc(2, 0)),
        ("gives", &[Event], Bag, Op::Arc(2, 1)),
        ("innerInhibit", &[Event], Bag, Op::Arc(2, 2)),
        ("type", &[Place], String, Op::Type),
        ("count", &[Elem, Bag], Nat, Op::Count),
        ("size", &[Bag], Nat, Op::Size),
        ("-", &[Bag, Bag], Bag, Op::Difference),
        ("<=", &[Bag, Bag], Bool, Op::Within),
        ("below", &[Bag, Bag], Bool, Op::Below),
        ("times", &[Nat, Bag], Bag, Op::Times),
        ("pi1", &[Bag], Bag, Op::Pi1),
        ("pi2", &[Bag], Bag, Op::Pi2),
        ("only", &[String, Bag], Bag, Op::Only),
        ("choose", &[Bag, Bag], Set, Op::Choose),
        ("distribute", &[Bag, Bag], Set, Op::Distribute),
    ]
};

/// The place and the marking of a net-token.
pub(crate) fn token_parts(token: &Term) -> Option<(&Term, &Bag<Term>)> {
    let parts = token.arguments(Constructor::Token)?;
    Some((&parts[0], parts[1].as_bag()?))
}

fn tokens(marking: &Bag<Term>) -> impl Iterator<Item = (&Term, &Bag<Term>, u32)> {
    marking.iter().filter_map(|(token, k)| token_parts(token).map(|(p, inner)| (p, inner, k)))
}

/// Applies `op`. `None` means that the term has no value, as `1 quo 0` has none.
pub(crate) fn apply(op: Op, arguments: &[Term], budget: &Budget) -> Result<Option<Term>> {
    use Term::{Bool, Nat};
    let narrow = |value: u64| u32::try_from(value).map_err(|_| Stop::Overflow);
    Ok(Some(match (op, arguments) {
        (Op::Successor, [Nat(a)]) => Nat(a.checked_add(1).ok_or(Stop::Overflow)?),
        (Op::Add, [Nat(a), Nat(b)]) => Nat(a.checked_add(*b).ok_or(Stop::Overflow)?),
        (Op::Multiply, [Nat(a), Nat(b)]) => Nat(a.checked_mul(*b).ok_or(Stop::Overflow)?),
        (Op::Quotient, [Nat(a), Nat(b @ 1..)]) => Nat(a / b),
        (Op::Remainder, [Nat(a), Nat(b @ 1..)]) => Nat(a % b),
        (Op::Distance, [Nat(a), Nat(b)]) => Nat(a.abs_diff(*b)),
        (Op::Min, [Nat(a), Nat(b)]) => Nat(*a.min(b)),
        (Op::Max, [Nat(a), Nat(b)]) => Nat(*a.max(b)),
        (Op::Less, [Nat(a), Nat(b)]) => Bool(a < b),
        (Op::AtMost, [Nat(a), Nat(b)]) => Bool(a <= b),
        (Op::Greater, [Nat(a), Nat(b)]) => Bool(a > b),
        (Op::AtLeast, [Nat(a), Nat(b)]) => Bool(a >= b),
        (Op::Equal, [a, b]) => Bool(a == b),
        (Op::Unequal, [a, b]) => Bool(a != b),
        (Op::Not, [Bool(a)]) => Bool(!a),
        (Op::And, [Bool(a), Bool(b)]) => Bool(*a && *b),
        (Op::Or, [Bool(a), Bool(b)]) => Bool(*a || *b),
        (Op::Implies, [Bool(a), Bool(b)]) => Bool(!a || *b),
        (Op::Place, [Nat(index), Term::Text(net)]) => Term::Place(narrow(*index)?, *net),
        // Net-tokens hold places only. That also bounds the depth of every term.
        (Op::Build(Constructor::Token), [_, Term::Bag(inner)])
            if inner.elements().any(|element| element.sort() != Sort::Place) =>
        {
            return Ok(None);
        }
        (Op::Build(constructor), _) => Term::App(constructor, arguments.into()),
        (Op::Entry, [Nat(count), element]) => Term::bag(Bag::of(element.clone(), narrow(*count)?)),
        (Op::Sum, _) => {
            let mut bags = arguments.iter().filter_map(Term::as_bag);
            Term::bag(bags.try_fold(Bag::new(), |sum, bag| sum.plus(bag))?)
        }
        (Op::Union, _) => {
            let sets = arguments.iter().flat_map(|set| set.items().pairs());
            Term::set(sets.map(|(item, _)| item))
        }
        (Op::Events, [Term::App(_, parts)]) => parts[0].clone(),
        (Op::Arc(side, kind), [Term::App(_, parts)]) => {
            return Ok(parts[side].arguments(Constructor::Arcs).map(|bags| bags[kind].clone()));
        }
        (Op::Type, [Term::Place(_, net)]) => Term::Text(*net),
        (Op::Count, [element, Term::Bag(bag)]) => Nat(bag.count(element).into()),
        (Op::Size, [Term::Bag(bag)]) => Nat(bag.size()),
        (Op::Difference, [Term::Bag(a), Term::Bag(b)]) => Term::bag(a.minus(b)),
        (Op::Within, [Term::Bag(a), Term::Bag(b)]) => Bool(a.is_within(b)),
        (Op::Below, [Term::Bag(bag), Term::Bag(thresholds)]) => {
            Bool(thresholds.iter().all(|(element, threshold)| bag.count(element) < threshold))
        }
        (Op::Times, [Nat(copies), Term::Bag(bag)]) => {
            Term::bag(Bag::sum([(&**bag, narrow(*copies)?)].into_iter())?)
        }
        (Op::Pi1, [Term::Bag(marking)]) => {
            Term::bag(Bag::from_counts(tokens(marking).map(|(place, _, k)| (place.clone(), k)))?)
        }
        (Op::Pi2, [Term::Bag(marking)]) => {
            Term::bag(Bag::sum(tokens(marking).map(|(_, inner, k)| (inner, k)))?)
        }
        (Op::Only, [Term::Text(net), Term::Bag(bag)]) => {
            let kept = bag.iter().filter(|(x, _)| matches!(x, Term::Place(_, own) if own == net));
            Term::bag(Bag::from_distinct(kept.map(|(place, count)| (place.clone(), count))))
        }
        (Op::Choose | Op::Distribute, [Term::Bag(places), Term::Bag(from)]) => {
            let mut items = Vec::new();
            let _ = enumerate::each(op, places, from, &[], budget, &mut |item| {
                items.push(item);
                Ok::<_, Error>(ControlFlow::Continue(()))
            })?;
            Term::set(items)
        }
        _ => return Ok(None),
    }))
}
