//! Runs real Maude.

use std::path::Path;
use std::process::Command;

use crate::base::process::{self, Finished};
use crate::base::{Budget, Error, Result, Source};
use crate::net::Eos;
use crate::rewrite::Tokens;

/// Runs a script in `folder`, from which its `load` lines are resolved.
pub(crate) fn run_maude(
    program: Option<&Path>,
    script: &str,
    folder: Option<&Path>,
    budget: &Budget,
) -> Result<Finished> {
    // A path must still be found after the change of folder, and a bare name is left to `PATH`.
    let program = program.unwrap_or(Path::new("maude"));
    let absolute = std::path::absolute(program).ok().filter(|_| program.components().count() > 1);
    let mut command = Command::new(absolute.as_deref().unwrap_or(program));
    command.args(["-no-banner", "-no-advise", "-no-wrap", "-no-ansi-color", "-batch"]);
    if let Some(folder) = folder.and_then(|folder| folder.canonicalize().ok()) {
        // Maude believes `PWD` sooner than the operating system.
        command.current_dir(&folder).env("PWD", &folder);
    }
    let advice = "install Maude (on Debian, `apt-get install maude`), or name it with --maude";
    let finished = process::run(command, &format!("{script}\nquit\n"), advice, budget)?;
    if !finished.status.success() {
        return Err(Error::Tool(format!(
            "Maude failed ({}): {:.2000}",
            finished.status,
            finished.stderr.trim()
        )));
    }
    Ok(finished)
}

/// A term to be reduced in a user's Maude source.
pub(crate) struct Reduction<'a> {
    pub term: &'a str,
    pub module: Option<&'a str>,
    pub folder: Option<&'a Path>,
}

impl Reduction<'_> {
    pub fn run(&self, source: &Source, maude: Option<&Path>, budget: &Budget) -> Result<Eos> {
        // The file's own `quit` would end Maude before it gets to the term.
        let lines: Vec<&str> = source
            .text
            .lines()
            .take_while(|line| {
                !["q", "quit", "eof"].contains(&line.trim_end_matches([' ', '.']).trim())
            })
            .collect();
        // The last command shows that Maude was reading commands, and not still inside a module.
        let script = format!("{}\n{}\nreduce in BOOL : true .", lines.join("\n"), self.command()?);
        let finished = run_maude(maude, &script, self.folder, budget)?;

        let own_line = format!("<standard input>, line {}:", lines.len().max(1) + 1);
        let stderr =
            finished.stderr.replace(&own_line, "--term:").replace("<standard input>", &source.name);
        let warnings =
            stderr.split("Warning: ").map(str::trim).filter(|warning| !warning.is_empty());
        let warnings: Vec<String> = warnings.map(|warning| format!("Maude: {warning}")).collect();
        let mut results = finished.stdout.lines().rev().filter(|line| line.starts_with("result "));
        let rejected = ["no parse", "no module", "does not exist", "unusable", "unpatchable"];
        let rejected = warnings
            .iter()
            .any(|w| w.contains("--term:") && rejected.iter().any(|sign| w.contains(sign)));
        let (false, Some("result Bool: true"), Some(result)) =
            (rejected, results.next(), results.next())
        else {
            return Err(Error::Tool(
                format!("Maude could not reduce `{}`\n{}", self.term, warnings.join("\n"))
                    .trim_end()
                    .into(),
            ));
        };
        let printed = Source::new(&format!("Maude's result for `{}`", self.term), result);
        match super::read(&printed) {
            Ok(mut eos) => {
                eos.notes.extend(warnings);
                Ok(eos)
            }
            Err(error) if warnings.is_empty() => Err(error),
            Err(error) => Err(Error::Tool(format!(
                "{}\n{}",
                error.to_string().trim_start_matches("error: "),
                warnings.join("\n")
            ))),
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
