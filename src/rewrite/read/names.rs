//! The words and names that Maude keeps for itself. All are refused only where Maude stumbles over
//! them: `length` may measure a bag, though not a string.

use super::lexer::{Token, Tokens};
use crate::base::Parsed;
use crate::term::Sort;

/// The prelude and the modules that it imports. A rule file with such a name would import itself.
const MODULES: [&str; 7] =
    ["EOS-PRELUDE", "STRING", "NAT", "BOOL", "BOOL-OPS", "TRUTH", "TRUTH-VALUE"];

/// The one constant that the prelude imports and rule files cannot use. It is of the kind of `Nat`.
pub(super) const NOT_FOUND: &str = "notFound";

/// The other prefix operators that the prelude imports and rule files cannot use, with the module
/// that declares each and its arguments.
const OPERATORS: [(&str, &str, &[Sort]); 11] = {
    use Sort::{Nat, String};
    [
        ("gcd", "NAT", &[Nat, Nat]),
        ("lcm", "NAT", &[Nat, Nat]),
        ("modExp", "NAT", &[Nat, Nat, Nat]),
        ("ascii", "STRING", &[String]),
        ("char", "STRING", &[Nat]),
        ("length", "STRING", &[String]),
        ("substr", "STRING", &[String, Nat, Nat]),
        ("find", "STRING", &[String, String, Nat]),
        ("rfind", "STRING", &[String, String, Nat]),
        ("upperCase", "STRING", &[String]),
        ("lowerCase", "STRING", &[String]),
    ]
};

/// These take any number of arguments from two up.
const ASSOCIATIVE: [&str; 2] = ["gcd", "lcm"];

/// A period before one of these ends a statement, as one before `eq` does. They may still be names.
const RARE_KEYWORDS: [&str; 19] = [
    "us",
    "using",
    "strats",
    "csd",
    "msgs",
    "classes",
    "subclass",
    "subclasses",
    "endth",
    "endfth",
    "endsth",
    "endoth",
    "endsm",
    "endom",
    "endo",
    "endv",
    "endsv",
    "jbo",
    "sd",
];

pub(super) fn check_module(name: Token, has_pools: bool) -> Parsed<()> {
    if MODULES.contains(&name.text) || has_pools && name.text == "EOS-POOLS" {
        let cause = format!("the name `{}` is taken by a module of the prelude", name.text);
        return Err(name.span.error(cause));
    }
    check_word(name)
}

/// Maude takes this one keyword as a name only after `op`.
pub(super) fn check_word(name: Token) -> Parsed<()> {
    if name.text == "strategy" {
        return Err(name.span.error("the name `strategy` is taken: it is a keyword of Maude"));
    }
    Ok(())
}

/// For a variable or a constant.
pub(super) fn check_constant(name: Token, sort: Sort) -> Parsed<()> {
    if name.text == NOT_FOUND && sort.is(Sort::Nat) {
        return Err(name.span.error(format!("the name `{NOT_FOUND}` is taken by Maude's STRING")));
    }
    Ok(())
}

/// Maude tells operators of one name apart by the kinds of their arguments.
pub(super) fn check_operator(name: Token, arguments: &[Sort], result: Sort) -> Parsed<()> {
    if arguments.is_empty() {
        return check_constant(name, result);
    }
    let Some((_, module, theirs)) = OPERATORS.iter().find(|entry| entry.0 == name.text) else {
        return Ok(());
    };
    let as_many = arguments.len() == theirs.len()
        || ASSOCIATIVE.contains(&name.text) && arguments.len() > theirs.len();
    if as_many
        && arguments.iter().zip(theirs.iter().cycle()).all(|(argument, &sort)| argument.is(sort))
    {
        let cause = format!(
            "the name `{}` is taken: Maude's {module} declares it for such arguments",
            name.text
        );
        return Err(name.span.error(cause).help("give the operator another name"));
    }
    Ok(())
}

/// Refuses a period that would end a statement early. `tokens` are at its start, and `end` is the
/// offset of its final period.
pub(super) fn check_periods(mut tokens: Tokens, end: usize) -> Parsed<()> {
    let mut depth = 0usize;
    while tokens.peek().span.start < end {
        let (token, next) = (tokens.bump(), tokens.peek());
        match token.text {
            "(" => depth += 1,
            ")" => depth = depth.saturating_sub(1),
            "." if depth == 0 && RARE_KEYWORDS.contains(&next.text) => {
                let cause =
                    format!("Maude ends the statement before `{}`, which is a keyword", next.text);
                return Err(next.span.error(cause).help("add parentheses, or use another name"));
            }
            _ => {}
        }
    }
    Ok(())
}
