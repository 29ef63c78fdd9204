//! A search written by hand for `specs/ring.eos` alone: 64-bit states and open addressing.

/// Each philosopher has four bits: two for thinking, waiting or eating, and one for the fork on
/// their left. The top bit marks a slot as used.
const FORK: u64 = 4;
const USED: u64 = 1 << 63;

/// Prints the counts as eosym does.
pub fn search(seats: u32) {
    assert!((3..=15).contains(&seats));
    // The size is known, so the table never grows.
    let bits = (3u64.pow(seats) * 3 / 2).next_power_of_two().ilog2();
    let mut table = vec![0u64; 1 << bits];
    let mut queue = Vec::with_capacity(3usize.pow(seats));
    let mut visit = |state: u64, queue: &mut Vec<u64>| {
        let mut at = (state.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> (64 - bits)) as usize;
        while table[at] != state {
            if table[at] == 0 {
                table[at] = state;
                queue.push(state);
                return;
            }
            at = (at + 1) & (table.len() - 1);
        }
    };
    visit((0..seats).fold(USED, |state, seat| state | FORK << (4 * seat)), &mut queue);
    let (mut next, mut edges) = (0, 0u64);
    while let Some(&state) = queue.get(next) {
        next += 1;
        for seat in 0..seats {
            let step = 1 << (4 * seat);
            let forks =
                [FORK << (4 * seat), FORK << (4 * if seat + 1 == seats { 0 } else { seat + 1 })];
            if state >> (4 * seat) & 3 == 2 {
                edges += 1;
                visit(state - 2 * step + forks[0] + forks[1], &mut queue);
                continue;
            }
            for fork in forks.into_iter().filter(|fork| state & fork != 0) {
                edges += 1;
                visit(state + step - fork, &mut queue);
            }
        }
    }
    println!("{{\"states\": {}, \"edges\": {edges}}}", queue.len());
}
