//! Picks the few warnings that matter from the many that follow one fault in a Maude file.

/// What stands for the file and the line in a warning about the term of `--term`.
pub(super) const TERM: &str = "--term:";

/// How many warnings about the file are passed on when the term was reduced in spite of them.
const PASSED_ON: usize = 5;

pub(super) struct Warnings {
    /// In Maude's order, but those about a file that could not be loaded come first.
    on_file: Vec<String>,
    on_term: Vec<String>,
}

fn is_missing_file(warning: &str) -> bool {
    ["unable to locate file", "couldn't open file"].iter().any(|sign| warning.contains(sign))
}

impl Warnings {
    pub fn new(stderr: &str) -> Self {
        let all = stderr.split("Warning: ").map(str::trim).filter(|warning| !warning.is_empty());
        let (on_term, mut on_file): (Vec<String>, _) =
            all.map(String::from).partition(|warning| warning.starts_with(TERM));
        on_file.sort_by_key(|warning| !is_missing_file(warning));
        Self { on_file, on_term }
    }

    /// For a reduction that failed: the file's first fault, and what Maude says of the term, unless
    /// a missing file explains that too.
    pub fn causes(&self) -> Vec<String> {
        let explained = self.on_file.first().is_some_and(|first| is_missing_file(first));
        self.first(1, if explained { 0 } else { 2 })
    }

    /// For a reduction that succeeded.
    pub fn notes(&self) -> Vec<String> {
        self.first(PASSED_ON, PASSED_ON)
    }

    fn first(&self, on_file: usize, on_term: usize) -> Vec<String> {
        let shown = self.on_file.iter().take(on_file).chain(self.on_term.iter().take(on_term));
        let mut lines: Vec<String> =
            shown.map(|warning| format!("Maude: {warning:.500}")).collect();
        match self.on_file.len() + self.on_term.len() - lines.len() {
            0 => {}
            1 => lines.push("Maude gave 1 more warning; load the file in Maude to see it".into()),
            more => lines.push(format!(
                "Maude gave {more} more warnings; load the file in Maude to see them"
            )),
        }
        lines
    }
}
