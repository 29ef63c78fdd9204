//! The `eosym` program.

fn main() {
    std::process::exit(eosym::cli::main());
}
