//! Prints the guard, the rank and the rate of a transition as `.eos` writes them.

use std::fmt;

use super::{Combination, Counter, Eos, Guard, Linear, NetId, Param, Rank, Rate};

/// The clauses that give a transition this rank. There are none for the default.
impl fmt::Display for Rank {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self.is_immediate, self.priority) {
            (false, 0) => Ok(()),
            (true, 0) => f.write_str("immediate"),
            (false, priority) => write!(f, "priority {priority}"),
            (true, priority) => write!(f, "immediate  priority {priority}"),
        }
    }
}

impl Eos {
    /// A counter as a transition of `host` writes it.
    pub(crate) fn show_counter(&self, host: Option<NetId>, counter: &Counter) -> String {
        let (place, inside) = (counter.least.place, counter.least.inside());
        let name = if self.owner(place) == host {
            self.label(place).to_string()
        } else {
            self.show_place(place)
        };
        if inside.is_empty() {
            format!("count({name})")
        } else {
            format!("count({name}[{}])", self.show_term_as_eos(inside))
        }
    }

    /// A guard as a transition of `host` writes it.
    pub(crate) fn show_guard(&self, host: Option<NetId>, guard: &Guard) -> String {
        let (parts, word, if_empty) = match guard {
            Guard::AtMostZero(sum) => return self.show_comparison(host, sum, false),
            Guard::All(parts) => (parts, " and ", "true"),
            Guard::Any(parts) => (parts, " or ", "false"),
        };
        let mut shown = Vec::new();
        for part in parts {
            let Guard::AtMostZero(sum) = part else {
                shown.push(format!("({})", self.show_guard(host, part)));
                continue;
            };
            // An equality is kept as two bounds, and is written once.
            let opposite = Linear::default().plus(-1, sum).map(Guard::AtMostZero);
            let is_conjunct = |other: &Guard| {
                matches!(guard, Guard::All(_)) && parts.binary_search(other).is_ok()
            };
            match opposite.filter(is_conjunct) {
                Some(other) if other > *part => {}
                other => shown.push(self.show_comparison(host, sum, other.is_some())),
            }
        }
        if shown.is_empty() { if_empty.into() } else { shown.join(word) }
    }

    /// `sum <= 0` or `sum == 0`, with the terms moved to the sides on which they are positive.
    fn show_comparison(&self, host: Option<NetId>, sum: &Linear, is_equality: bool) -> String {
        let side = |sign: i32| {
            let terms = sum.terms.iter().filter(|(_, factor)| factor.signum() == sign);
            let terms = terms.map(|(term, k)| (self.show_counter(host, term), k.unsigned_abs()));
            super::sum(terms, "")
        };
        let (left, right, constant) = (side(1), side(-1), i128::from(sum.constant));
        let [at_most, at_least] = if is_equality { ["=="; 2] } else { ["<=", ">="] };
        match (left.is_empty(), right.is_empty(), constant) {
            (true, _, _) => format!("{right} {at_least} {constant}"),
            (_, true, 0) => format!("{left} == 0"),
            (_, true, _) => format!("{left} {at_most} {}", -constant),
            (_, _, 0) => format!("{left} {at_most} {right}"),
            (_, _, 1..) => format!("{left} + {constant} {at_most} {right}"),
            _ => format!("{left} {at_most} {right} + {}", -constant),
        }
    }

    /// A rate as a transition of `host` writes it.
    pub(crate) fn show_rate(&self, host: Option<NetId>, rate: &Rate) -> String {
        let factor = |rate: &Rate| match rate {
            Rate::Count(_) | Rate::Combined(Combination::Min | Combination::Max, _) => {
                self.show_rate(host, rate)
            }
            Rate::Constant(0.0..) => self.show_rate(host, rate),
            _ => format!("({})", self.show_rate(host, rate)),
        };
        let (combination, operands) = match rate {
            Rate::Constant(value) => return Param::Decimal(*value).to_string(),
            Rate::Count(counter) => return self.show_counter(host, counter),
            Rate::Negated(operand) => return format!("-{}", factor(operand)),
            Rate::Reciprocal(operand) => return format!("1 / {}", factor(operand)),
            Rate::Combined(combination, operands) => (*combination, operands),
        };
        let mut text = String::new();
        for operand in operands {
            let (sign, shown) = match (combination, operand) {
                (Combination::Sum, Rate::Negated(rate)) if !text.is_empty() => {
                    (" - ", factor(rate))
                }
                (Combination::Sum, _) => (" + ", self.show_rate(host, operand)),
                (Combination::Product, Rate::Reciprocal(rate)) if !text.is_empty() => {
                    (" / ", factor(rate))
                }
                (Combination::Product, _) => (" * ", factor(operand)),
                _ => (", ", self.show_rate(host, operand)),
            };
            text = if text.is_empty() { shown } else { text + sign + &shown };
        }
        match combination {
            Combination::Min => format!("min({text})"),
            Combination::Max => format!("max({text})"),
            Combination::Sum | Combination::Product => text,
        }
    }
}
