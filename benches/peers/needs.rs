//! Finds the peers and other people's files, which a machine may lack.

use std::path::{Path, PathBuf};

#[derive(Debug, thiserror::Error)]
pub enum Missing {
    #[error("`{0}` is not installed")]
    Program(&'static str),
    #[error("`{0}` is not set")]
    Variable(&'static str),
    #[error("there is no file `{0}`")]
    File(PathBuf),
    #[error("eosym was built without the feature `{0}`")]
    Feature(&'static str),
}

pub fn installed(name: &'static str) -> Result<PathBuf, Missing> {
    let folders = std::env::var_os("PATH").unwrap_or_default();
    let mut files = std::env::split_paths(&folders).map(|folder| folder.join(name));
    files.find(|file| file.is_file()).ok_or(Missing::Program(name))
}

/// The Python that `EOSYM_PYTHON` names, or else `python3`, if it has a package.
pub fn python_with(package: &'static str) -> Result<PathBuf, Missing> {
    let python = variable("EOSYM_PYTHON").or_else(|_| installed("python3"))?;
    let tried =
        std::process::Command::new(&python).args(["-c", &format!("import {package}")]).output();
    if tried.is_ok_and(|own| own.status.success()) {
        Ok(python)
    } else {
        Err(Missing::Program(package))
    }
}

/// A file of the corpus.
pub fn corpus(file: impl AsRef<Path>) -> Result<PathBuf, Missing> {
    existing(variable("EOSYM_CORPUS")?.join(file))
}

/// The released eosym, to compare this one with.
pub fn release() -> Result<PathBuf, Missing> {
    existing(variable("EOSYM_RELEASE")?)
}

fn variable(name: &'static str) -> Result<PathBuf, Missing> {
    std::env::var_os(name).map(PathBuf::from).ok_or(Missing::Variable(name))
}

fn existing(file: PathBuf) -> Result<PathBuf, Missing> {
    if file.is_file() { Ok(file) } else { Err(Missing::File(file)) }
}
