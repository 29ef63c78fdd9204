//! eosym beside its peers. It prints the tables of `docs/performance.md`, which has the method.
//!
//! `cargo bench --bench peers` runs every section, and `cargo bench --bench peers -- rumur ring`
//! the ones named. `EOSYM_PROGRAM` may name an eosym to measure in place of the one just built.

mod eosym;
mod measure;
mod needs;
mod sections;
mod systems;
mod table;

use std::process::ExitCode;

use sections::SECTIONS;

fn main() -> ExitCode {
    let (flags, named): (Vec<_>, Vec<_>) =
        std::env::args().skip(1).partition(|arg| arg.starts_with('-'));
    // `cargo test --benches` builds without optimisation, and passes no `--bench`.
    if !flags.iter().any(|flag| flag == "--bench") {
        return ExitCode::SUCCESS;
    }
    let known = Vec::from_iter(SECTIONS.iter().map(|section| section.name));
    if let Some(unknown) = named.iter().find(|name| !known.contains(&name.as_str())) {
        eprintln!("there is no section `{unknown}`; the sections are {}", known.join(", "));
        return ExitCode::FAILURE;
    }
    for section in SECTIONS {
        if named.is_empty() || named.iter().any(|name| name == section.name) {
            println!("## {}", section.title);
            if let Err(missing) = (section.run)() {
                println!("\nSkipped, since {missing}.");
            }
            println!();
        }
    }
    ExitCode::SUCCESS
}
