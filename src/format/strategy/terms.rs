//! A group and its markings in the notation of `rules/symmetry.maude`.

use std::fmt::Write;

use crate::format::maude::joined;
use crate::net::Perm;
use crate::symmetry::Group;
use crate::term::{Name, Nested, Term};

/// The operators are partial, so `$reply` stays as it is around anything that is no marking.
const REPLY: &str = r#"
  protecting CONVERSION .
  ops $reply $entries : Marking ~> String .
  ceq $reply(M:Marking) = "[" + S:String + "]" if S:String := $entries(M:Marking) .
  eq $entries((nil).Marking) = "" .
  eq $entries(K:NzNat . p(I:Nat)[A:Marking] + B:Marking)
    = "[" + string(I:Nat, 10) + ",[" + $entries(A:Marking) + "]," + string(K:NzNat, 10) + "]"
      + (if B:Marking == (nil).Marking then "" else "," fi) + $entries(B:Marking) .
"#;

/// The module EOSYM-GROUP. It is a strategy module, since that may include a module of any kind.
pub(super) fn group_module(user_module: &str, group: &Group) -> String {
    let eos = group.eos();
    let mut text = format!("smod EOSYM-GROUP is\n  including {user_module} .{REPLY}");
    let mut pieces = Pieces::default();
    let _ = writeln!(text, "  eq (generators).Perms = {} .", pieces.term(group.generators()));
    for net in eos.nets() {
        let Some(subgroup) = group.tokens.group(net) else { continue };
        let generators = pieces.term(&subgroup.generators);
        for place in eos.places().filter(|&place| eos.type_of(place) == Some(net)) {
            let _ = writeln!(text, "  eq tokenWise(p({})) = {generators} .", place.index());
        }
    }
    for place in eos.places() {
        let (index, name) = (place.index(), Term::Text(Name::new(&eos.show_place(place))));
        let _ = writeln!(text, "  eq name((p({index})).Place) = {name} .");
    }
    text += "  op $moves : Nat -> Moves .\n";
    for (number, moves) in pieces.0.iter().enumerate() {
        let _ = writeln!(text, "  eq $moves({number}) = {moves} .");
    }
    text + "endsm"
}

/// The right-hand sides of `$moves(0)`, `$moves(1)` and so on. Maude takes seconds to compile one
/// equation in which hundreds of places recur, so permutations are defined in short pieces.
#[derive(Default)]
struct Pieces(Vec<String>);

impl Pieces {
    /// A term that reduces to the list of permutations.
    fn term(&mut self, perms: &[Perm]) -> String {
        joined(perms.iter().map(|perm| self.perm_term(perm)), " ; ", "noPerms")
    }

    fn perm_term(&mut self, perm: &Perm) -> String {
        const MOVES_IN_PIECE: usize = 16;
        let first = self.0.len();
        for piece in perm.moves().chunks(MOVES_IN_PIECE) {
            let moves =
                piece.iter().map(|(from, to)| format!("p({}) -> p({})", from.index(), to.index()));
            self.0.push(joined(moves, ", ", "noMoves"));
        }
        let calls = (first..self.0.len()).map(|number| format!("$moves({number})"));
        format!("{{{}}}", joined(calls, ", ", "noMoves"))
    }
}

pub(super) fn marking_term(marking: &Nested) -> String {
    let tokens = marking.iter().map(|(token, count)| {
        format!("{count} . p({})[{}]", token.place.index(), marking_term(token.inside()))
    });
    joined(tokens, " + ", "nil")
}
