//! The Boolean and temporal operators, as eosym, Maude, Spin, UPPAAL, LoLA and PRISM spell them.
//!
//! The lexer has already turned signs such as `∧` and `&&` into those that stand here.

use crate::base::Span;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Operator {
    Not,
    And,
    Or,
    Implies,
    Iff,
    Always,
    Eventually,
    Next,
    Until,
    Release,
    WeakUntil,
    /// Whenever the first operand holds, the second holds then or later.
    LeadsTo,
    AllPaths,
    SomePath,
}

/// An operator where it stands in a formula.
#[derive(Clone, Copy)]
pub(super) struct Sign<'a> {
    pub operator: Operator,
    pub written: &'a str,
    pub span: Span,
}

/// The longest word that is read as a row of operators, such as `AGEF`.
const LONGEST_ROW: usize = 6;

impl Operator {
    /// Whether a path quantifier can stand before it.
    pub fn is_temporal(self) -> bool {
        use Operator::{Always, Eventually, Next, Release, Until, WeakUntil};
        matches!(self, Always | Eventually | Next | Until | Release | WeakUntil)
    }

    pub fn is_path_quantifier(self) -> bool {
        matches!(self, Self::AllPaths | Self::SomePath)
    }

    /// The operator that `text` is, if it stands between two operands.
    pub fn infix(text: &str) -> Option<Self> {
        Some(match text {
            "U" => Self::Until,
            "R" | "V" => Self::Release,
            "W" => Self::WeakUntil,
            "/\\" | "and" | "AND" | "And" => Self::And,
            "\\/" | "or" | "OR" | "Or" => Self::Or,
            "->" | "=>" | "imply" | "implies" | "IMPLY" | "IMPLIES" => Self::Implies,
            "<->" | "iff" | "IFF" | "equivalent" => Self::Iff,
            "until" | "UNTIL" | "Until" | "stronguntil" => Self::Until,
            "release" | "RELEASE" => Self::Release,
            "weakuntil" => Self::WeakUntil,
            "|->" => Self::LeadsTo,
            _ => return None,
        })
    }

    /// The operators that `text` is, if it stands before an operand. The outermost comes first.
    pub fn prefixes(text: &str) -> Option<Vec<Self>> {
        let letter = |letter| match letter {
            'A' => Some(Self::AllPaths),
            'E' => Some(Self::SomePath),
            'G' => Some(Self::Always),
            'F' => Some(Self::Eventually),
            'X' | 'O' => Some(Self::Next),
            _ => None,
        };
        Some(match text {
            "not" | "NOT" | "Not" | "~" | "!" => vec![Self::Not],
            "[]" | "always" | "ALWAYS" | "globally" | "GLOBALLY" => vec![Self::Always],
            "<>" | "eventually" | "EVENTUALLY" | "finally" | "FINALLY" => vec![Self::Eventually],
            "○" | "next" | "NEXT" | "NEXTSTATE" => vec![Self::Next],
            "∀" | "ALLPATH" => vec![Self::AllPaths],
            "∃" | "EXPATH" => vec![Self::SomePath],
            "REACHABLE" => vec![Self::SomePath, Self::Eventually],
            "INVARIANT" => vec![Self::AllPaths, Self::Always],
            "IMPOSSIBLE" => vec![Self::AllPaths, Self::Always, Self::Not],
            _ if (1..=LONGEST_ROW).contains(&text.len()) => {
                text.chars().map(letter).collect::<Option<_>>()?
            }
            _ => return None,
        })
    }
}

impl Sign<'_> {
    /// Whether it is a Boolean connective that is spelt as in eosym's manual or in Maude. Then its
    /// writer can be taken to know their precedences too.
    pub fn is_native_connective(self) -> bool {
        ["and", "/\\", "or", "\\/", "->", "<->"].contains(&self.written)
    }

    /// In Maude, `p => q` is `[] (p -> q)`, and `<=>` likewise. Elsewhere they are `->` and `<->`.
    pub fn implies_always_in_maude(self) -> bool {
        ["=>", "<=>"].contains(&self.written)
    }
}
