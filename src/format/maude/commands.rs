//! Keeps the modules of a user's Maude file, and disarms the commands between them.
//!
//! People end a file with the searches that they usually run, and with `quit`. Those searches may
//! take hours, and `quit` would end Maude before it gets to eosym's commands.

use std::ops::Range;

use crate::rewrite::Tokens;

const MODULES: [&str; 10] =
    ["fmod", "mod", "smod", "omod", "obj", "fth", "th", "sth", "oth", "view"];
const MODULE_ENDS: [&str; 11] = [
    "endfm", "endm", "endsm", "endom", "endo", "jbo", "endfth", "endth", "endsth", "endoth", "endv",
];
/// The commands that end with their line, and not with a period.
const ONE_LINE: [&str; 9] = ["load", "sload", "in", "cd", "pushd", "popd", "pwd", "ls", "ll"];
const QUIT: [&str; 5] = ["q", "q.", "quit", "quit.", "eof"];
const REDUCE: [&str; 2] = ["red", "reduce"];
/// The commands that apply rules, and so may never end.
const REWRITE: [&str; 15] = [
    "search",
    "rew",
    "rewrite",
    "frew",
    "frewrite",
    "erew",
    "erewrite",
    "srew",
    "srewrite",
    "dsrew",
    "dsrewrite",
    "cont",
    "continue",
    "vu-narrow",
    "fvu-narrow",
];

/// The text up to its own `quit`, with no command that computes. Each line keeps its number, and
/// each command still selects the module that it names. A `reduce` becomes a `parse`, so Maude still
/// warns of its term.
pub(super) fn without_computations(text: &str) -> String {
    let (mut tokens, mut kept, mut copied) = (Tokens::new(text), String::new(), 0);
    loop {
        let first = tokens.peek();
        if first.text.is_empty() || QUIT.contains(&first.text) {
            return kept + &text[copied..first.span.start];
        }
        let second = tokens.second().text;
        let command = skip_command(&mut tokens, text);
        let shows_search = first.text == "show" && ["path", "search"].contains(&second);
        if REDUCE.contains(&first.text) {
            kept += &text[copied..command.start];
            kept += "parse";
            copied = first.span.end;
        } else if REWRITE.contains(&first.text) || shows_search {
            kept += &text[copied..command.start];
            if let Some(module) = named_module(&text[command.clone()]) {
                kept += &format!("select {module} .");
            }
            kept.extend(text[command.clone()].matches('\n'));
            copied = command.end;
        }
    }
}

/// Moves past one module or command, and returns where it stands.
fn skip_command(tokens: &mut Tokens, text: &str) -> Range<usize> {
    let first = tokens.peek();
    if ONE_LINE.contains(&first.text) {
        tokens.rest_of_line();
        return first.span.start..tokens.last.end;
    }
    let mut depth = 0usize;
    loop {
        let (token, next) = (tokens.bump(), tokens.peek());
        match token.text {
            "(" => depth += 1,
            ")" => depth = depth.saturating_sub(1),
            _ => {}
        }
        let ends_line = text[token.span.end..next.span.start].contains('\n');
        let has_period = token.text.ends_with('.');
        let is_over = match first.text {
            word if MODULES.contains(&word) => MODULE_ENDS.contains(&token.text),
            // Full Maude takes its input in brackets.
            "(" => depth == 0,
            "set" | "select" => has_period,
            _ if depth > 0 => ends_line && next.text == "quit",
            _ if ends_line => has_period || next.text == "quit",
            // A period may stand inside a term, as in `1 . p`, but not before a keyword.
            _ => has_period && starts_command(next.text),
        };
        if is_over || next.text.is_empty() {
            return first.span.start..token.span.end;
        }
    }
}

fn starts_command(word: &str) -> bool {
    [&MODULES[..], &REDUCE, &REWRITE, &["quit", "select", "set", "show", "load", "sload"]]
        .iter()
        .any(|words| words.contains(&word))
}

/// The `M` of a command such as `search [1] in M : ...`.
fn named_module(command: &str) -> Option<&str> {
    let mut tokens = Tokens::new(command);
    tokens.bump();
    if tokens.eat("[") {
        while !["]", ""].contains(&tokens.bump().text) {}
    }
    let (keyword, module, colon) = (tokens.bump(), tokens.bump(), tokens.bump());
    (keyword.text == "in" && colon.text == ":").then_some(module.text)
}

#[cfg(test)]
mod tests {
    use super::without_computations;

    #[test]
    fn modules_stay_and_commands_that_compute_go() {
        let cases = [
            ("mod A is op search : -> S . endm\nquit\nmod B", "mod A is op search : -> S . endm\n"),
            ("search [1] in A : 1 . p\n=>* X .\nload b\n", "select A .\n\nload b\n"),
            ("rew a . fmod B is endfm red in B : 1 . p .", " fmod B is endfm parse in B : 1 . p ."),
            ("show path 3 .\nshow rls .", "\nshow rls ."),
            ("*** search\nset trace on . frew (1 .\n p) .", "*** search\nset trace on . \n"),
        ];
        for (text, kept) in cases {
            assert_eq!(without_computations(text), kept);
        }
    }
}
