//! The guards and ranks of a system, as equations over the prelude's module `EOS-GUARDS`.

use crate::net::{Eos, Guard, Linear};

/// Whether a rule applies is no equational notion, so Maude is asked through its metalevel. That is
/// imported last, in a module of its own, where its many names cannot make the others ambiguous.
pub(super) fn reflection(name: &str, base: &str) -> String {
    format!(
        "
mod {name} is
  including {base} .
  protecting META-LEVEL .

  op $module : -> Module [memo] .
  eq $module = upModule('{name}, false) .
  eq $rewrites(S:State) = metaSearch($module, upTerm(S:State), 'S:State, nil, '+, 1, 0) =/= failure .
endm
"
    )
}

/// An equation for each guard, and for each rank above the lowest.
pub(super) fn equations(eos: &Eos) -> String {
    let (mut text, ranks) = (String::new(), eos.ranks());
    for (number, event) in eos.events.iter().enumerate() {
        let pattern = format!("event({number}, A:Arcs, B:Arcs)");
        let mut add = |left: String, guard: &Guard| {
            if !guard.is_trivial() {
                text += &format!("  eq {left} = {} .\n", term(guard));
            }
        };
        add(format!("$guard({pattern})"), eos.guard_of(event.part.trigger));
        add(format!("$innerGuard({pattern})"), &eos.inner_guard(event));
        for (host, pool) in eos.unfold(event).pools.iter().enumerate().skip(1) {
            add(format!("$poolGuard({pattern}, {host})"), &pool.guard);
        }
        if let rank @ 1.. = ranks.partition_point(|&lower| lower < event.rank) {
            text += &format!("  eq $rank({pattern}) = {rank} .\n");
        }
    }
    text
}

fn term(guard: &Guard) -> String {
    let (parts, operator, neutral) = match guard {
        Guard::AtMostZero(sum) => return format!("$atMost({}, {})", side(sum, 1), side(sum, -1)),
        Guard::All(parts) => (parts, "$and", "$true"),
        Guard::Any(parts) => (parts, "$or", "$false"),
    };
    let Some((first, rest)) = parts.split_first() else { return neutral.into() };
    let mut text = format!("{operator}(").repeat(rest.len()) + &term(first);
    for part in rest {
        text += &format!(", {})", term(part));
    }
    text
}

/// The terms of a sum that have one sign, since Maude's numbers here have none.
fn side(sum: &Linear, sign: i32) -> String {
    let constant =
        if sum.constant.signum() == i64::from(sign) { sum.constant.unsigned_abs() } else { 0 };
    let terms = sum.terms.iter().filter(|(_, factor)| factor.signum() == sign);
    let openings =
        Vec::from_iter(terms.rev().map(|(counter, factor)| {
            format!("$plus({}, {}, ", factor.unsigned_abs(), counter.least)
        }));
    format!("{}$constant({constant}){}", openings.concat(), ")".repeat(openings.len()))
}
