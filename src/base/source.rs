//! A named input text.

use std::io::Read;
use std::path::Path;

use super::decode::{decode, is_normal, normalise};
use super::unpack::unpack;
use super::{Diagnostic, Error, InputError, Result, maximum};

#[derive(Clone, Debug)]
pub(crate) struct Source {
    pub name: String,
    pub text: String,
    /// Set if the encoding was guessed.
    pub warning: Option<String>,
}

impl Source {
    pub fn new(name: &str, text: &str) -> Self {
        Self { name: name.into(), text: normalise(text), warning: None }
    }

    /// Reads a file, or standard input for `-`. It may be gzipped.
    pub fn read(path: &Path) -> Result<Self> {
        super::inputs::record(path);
        let fail = |cause: String| Error::file(path, cause);
        let (name, reader): (String, Box<dyn Read>) = if path == Path::new("-") {
            ("standard input".into(), Box::new(std::io::stdin()))
        } else {
            let file = std::fs::File::open(path).map_err(|error| fail(error.to_string()))?;
            (path.display().to_string(), Box::new(file))
        };
        let mut bytes = Vec::new();
        let mut capped = reader.take(maximum::FILE_BYTES as u64 + 1);
        let size = std::fs::metadata(path).map_or(0, |metadata| metadata.len());
        if size <= maximum::FILE_BYTES as u64 {
            capped.read_to_end(&mut bytes).map_err(|error| fail(error.to_string()))?;
        }
        if size.max(bytes.len() as u64) > maximum::FILE_BYTES as u64 {
            let limit = maximum::FILE_BYTES >> 20;
            return Err(fail(format!("the file is larger than the limit of {limit} MiB")));
        }
        let (text, warning) = decode(&unpack(bytes).map_err(fail)?).map_err(fail)?;
        let warning = warning.map(|warning| format!("{name}: {warning}"));
        let text = if is_normal(&text) { text } else { normalise(&text) };
        Ok(Self { name, text, warning })
    }

    pub fn error(&self, diagnostic: Diagnostic) -> Error {
        self.errors(vec![diagnostic])
    }

    pub fn errors(&self, diagnostics: Vec<Diagnostic>) -> Error {
        InputError::new(self, diagnostics).into()
    }

    /// The line, counted from one, that holds the byte at `offset`.
    pub fn line(&self, offset: usize) -> usize {
        1 + self.text.bytes().take(offset).filter(|&byte| byte == b'\n').count()
    }
}
