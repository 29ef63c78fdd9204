//! Has Maude reduce a term in a user's source, and reads the result as a system.

use std::path::Path;

use super::prefix::to_mixfix;
use super::run_maude;
use super::warnings::{TERM, Warnings};
use crate::base::{Budget, Error, Result, Source};
use crate::net::Eos;
use crate::rewrite::Tokens;

/// Undoes whatever the file has set, so that the result is one line in prefix form, with nothing
/// around it.
const SETTINGS: &str = "set print mixfix off . set print flat on . set print number on . \
    set print rat on . set print format off . set print color off . set print graph off . \
    set print conceal off . set print with parentheses off . set print attribute off . \
    set trace off . set break off . set verbose off . set show command off . set show gc off .";

/// A term to be reduced in a user's Maude source.
pub(crate) struct Reduction<'a> {
    pub term: &'a str,
    pub module: Option<&'a str>,
    pub folder: Option<&'a Path>,
}

impl Reduction<'_> {
    pub fn run(&self, source: &Source, maude: Option<&Path>, budget: &Budget) -> Result<Eos> {
        let text = before_quit(&source.text);
        // `pwd` prints a line that parts the file's own output from ours, and keeps the module.
        // The last command shows that Maude was reading commands, and not still inside a module.
        let script =
            format!("{text}\npwd\n{SETTINGS}\n{}\nreduce in BOOL : true .", self.command()?);
        let finished = run_maude(maude, &script, self.folder, budget)?;

        let own_line = format!("<standard input>, line {}:", text.matches('\n').count() + 4);
        let stderr = finished.stderr.replace(&own_line, TERM);
        let warnings = Warnings::new(&stderr.replace("<standard input>", &source.name));
        let lines: Vec<&str> = finished.stdout.lines().collect();
        let own = lines.iter().rposition(|line| line.starts_with('/')).map(|at| &lines[at..]);
        let results: Vec<_> = own.into_iter().flatten().copied().filter_map(result_term).collect();
        let fail = |cause: &str| {
            let lines = [vec![cause.to_string()], warnings.causes()].concat();
            Error::Tool(lines.join("\n"))
        };
        let [result, _] = results[..] else {
            let why = match own {
                Some(_) => "",
                None => ": the file leaves a module or a comment open, or loads one that quits",
            };
            return Err(fail(&format!("Maude could not reduce `{}`{why}", self.term)));
        };
        let name = format!("Maude's result for `{}`", self.term);
        match super::read(&Source::new(&name, &to_mixfix(result))) {
            Ok(mut eos) => {
                eos.notes.extend(warnings.notes());
                Ok(eos)
            }
            Err(error) if warnings.causes().is_empty() => Err(error),
            Err(error) => Err(fail(error.to_string().trim_start_matches("error: "))),
        }
    }

    /// The `reduce` command. Within balanced brackets no period can end it, so the term stays a term.
    fn command(&self) -> Result<String> {
        let term = crate::base::normalise(self.term);
        let (mut tokens, mut words, mut depth) = (Tokens::new(&term), Vec::new(), Some(0usize));
        while !tokens.peek().text.is_empty() {
            let token = tokens.bump();
            // A loose quote or a backquote would change what Maude takes for a bracket.
            let stray = token.text.contains('\n')
                || token.text.contains(['"', '`']) && token.string().is_none();
            depth = depth.and_then(|d| {
                (d + usize::from(token.text == "(")).checked_sub(usize::from(token.text == ")"))
            });
            depth = depth.filter(|_| !stray);
            words.push(token.text);
        }
        if depth != Some(0) || words.is_empty() {
            return Err(Error::Unsupported(format!(
                "--term `{}` is not one term with balanced brackets and quotes",
                self.term
            )));
        }
        let is_name = |name: &str| {
            !name.is_empty() && name.chars().all(|c| c.is_alphanumeric() || "-_+*'{},".contains(c))
        };
        match self.module {
            None => Ok(format!("reduce ( {} ) .", words.join(" "))),
            Some(module) if is_name(module) && !module.starts_with(['*', '-']) => {
                Ok(format!("reduce in {module} : ( {} ) .", words.join(" ")))
            }
            Some(module) => {
                Err(Error::Unsupported(format!("--module `{module}` is not a module's name")))
            }
        }
    }
}

/// The term in a line `result Sort: term`.
fn result_term(line: &str) -> Option<&str> {
    Some(line.strip_prefix("result ")?.split_once(": ")?.1)
}

/// The text up to the file's own `quit`, which would end Maude before it gets to the term. The word
/// counts only where a command starts: `q` may also name a place.
fn before_quit(text: &str) -> &str {
    const MODULES: [&str; 10] =
        ["fmod", "mod", "smod", "omod", "obj", "fth", "th", "sth", "oth", "view"];
    const ENDS: [&str; 11] = [
        "endfm", "endm", "endsm", "endom", "endo", "jbo", "endfth", "endth", "endsth", "endoth",
        "endv",
    ];
    const ONE_LINE: [&str; 9] = ["load", "sload", "in", "cd", "pushd", "popd", "pwd", "ls", "ll"];
    let mut tokens = Tokens::new(text);
    loop {
        let first = tokens.peek();
        if ["", "q", "q.", "quit", "quit.", "eof"].contains(&first.text) {
            return &text[..first.span.start];
        }
        if ONE_LINE.contains(&first.text) {
            tokens.rest_of_line();
            continue;
        }
        let mut depth = 0usize;
        loop {
            let (token, next) = (tokens.bump(), tokens.peek());
            depth = (depth + usize::from(token.text == "("))
                .saturating_sub(usize::from(token.text == ")"));
            let ends_line = text[token.span.end..next.span.start].contains('\n');
            let ends = match first.text {
                word if MODULES.contains(&word) => ENDS.contains(&token.text),
                // Input for a loop, as Full Maude takes it.
                "(" => depth == 0,
                "set" => token.text.ends_with('.'),
                _ => ends_line && (token.text.ends_with('.') || next.text == "quit"),
            };
            if ends || next.text.is_empty() {
                break;
            }
        }
    }
}
