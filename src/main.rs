//! The `eosym` program.

#[global_allocator]
static ALLOCATOR: eosym::ProgramAllocator = eosym::ProgramAllocator;

fn main() {
    std::process::exit(eosym::cli::main());
}
