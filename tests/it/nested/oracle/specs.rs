//! Three of the shipped specs in the oracle's own terms, to check it against counts found elsewhere.

use super::{Arc, Channel, Equivalence, FullSpace, Marking, Place, Pool, SYSTEM};
use super::{System, Token, Transition};
use crate::oracle::bag;
use crate::support::{SYMMETRIES, table};

/// `nets` has the type of each place, net by net.
fn system(nets: &[&[Option<usize>]]) -> System {
    let places = nets
        .iter()
        .enumerate()
        .flat_map(|(net, types)| types.iter().map(move |&holds| Place { net, holds }));
    System { nets: nets.len(), places: places.collect(), ..System::default() }
}

fn transition(net: usize, pre: &[Arc], post: &[Arc]) -> Transition {
    let [pre, post] = [pre, post].map(|arcs| bag(arcs.iter().map(|&arc| (arc, 1))));
    Transition { net, pre, post, ..Transition::default() }
}

impl Transition {
    fn on(self, number: usize, carried: &[Pool]) -> Self {
        Self { on: Some(Channel { number, carried: carried.into() }), ..self }
    }

    fn calling(mut self, host: Pool, number: usize, carried: &[Pool]) -> Self {
        self.sync.insert((host, Channel { number, carried: carried.into() }), 1);
        self
    }
}

fn tokens(place: usize, count: u32, inside: Marking) -> Marking {
    bag([(Token { place, inside }, count)])
}

fn black(place: usize, count: u32) -> Marking {
    tokens(place, count, Marking::new())
}

fn peers() -> System {
    let (peer, [give, take]) = (1, [0, 1]);
    let mut peers = system(&[&[Some(peer); 4], &[None; 4]]);
    let [idle, holding, working, tired] = [4, 5, 6, 7].map(|place| [peers.arc(place)]);
    peers.transitions = vec![
        transition(peer, &holding, &tired).on(give, &[]),
        transition(peer, &idle, &working).on(take, &[]),
        transition(peer, &working, &holding),
        transition(peer, &tired, &idle),
    ];
    let [x, y] = ['x', 'y'].map(|name| Pool { net: peer, name: Some(name) });
    for room in 0..4 {
        for other in (0..4).filter(|&other| other != room) {
            let both = [(room, Some(x)), (other, Some(y))];
            let meet = transition(SYSTEM, &both, &both).calling(x, give, &[]).calling(y, take, &[]);
            peers.transitions.push(meet);
        }
        let [(state, _)] = if room < 2 { holding } else { idle };
        peers.initial.extend(tokens(room, 1, black(state, 1)));
    }
    peers
}

fn teams() -> System {
    let ([team, job], [cut, glue]) = ([1, 2], [0, 1]);
    let mut teams = system(&[&[Some(team); 2], &[Some(job); 2], &[None; 2]]);
    let [office, field, whole, half, todo, done] = std::array::from_fn(|place| teams.arc(place));
    let host = Pool { net: team, name: None };
    teams.transitions = vec![
        transition(job, &[todo], &[done]),
        transition(team, &[whole], &[half, half]).on(cut, &[]),
        transition(team, &[half, half], &[whole]).on(glue, &[]),
        transition(SYSTEM, &[office], &[field, field]).calling(host, cut, &[]),
        transition(SYSTEM, &[field, field], &[office]).calling(host, glue, &[]),
    ];
    teams.initial = tokens(office.0, 1, tokens(whole.0, 1, black(todo.0, 2)));
    teams
}

fn ferry() -> System {
    let ([boat, car], [pay, spend, load, unload]) = ([1, 2], [0, 1, 2, 3]);
    let mut ferry = system(&[&[car, car, boat, boat].map(Some), &[Some(car); 2], &[None; 2]]);
    let [fresh, paid] = [6, 7].map(|place| [ferry.arc(place)]);
    let [boats, cars] = [boat, car].map(|net| Pool { net, name: None });
    let c = Pool { net: car, name: Some('c') };
    ferry.transitions = vec![
        transition(car, &fresh, &paid).on(pay, &[]),
        transition(car, &paid, &fresh).on(spend, &[]),
    ];
    for side in 0..2 {
        let (quay, deck) = ((side, Some(c)), (4 + side, Some(c)));
        let [berth, opposite, parked] = [2 + side, 3 - side, deck.0].map(|place| ferry.arc(place));
        let loading = transition(boat, &[], &[deck]).on(load, &[c]);
        ferry.transitions.extend([
            Transition { inhibit: bag([(deck.0, 1)]), ..loading },
            transition(boat, &[parked], &[parked]).calling(cars, pay, &[]),
            transition(boat, &[deck], &[]).on(unload, &[c]).calling(c, spend, &[]),
            transition(SYSTEM, &[quay, berth], &[berth]).calling(boats, load, &[c]),
            transition(SYSTEM, &[berth], &[berth, quay]).calling(boats, unload, &[c]),
            transition(SYSTEM, &[berth], &[opposite]),
        ]);
    }
    ferry.initial = tokens(0, 2, black(fresh[0].0, 1));
    ferry.initial.extend(black(2, 1));
    ferry
}

#[test]
fn the_oracle_finds_the_counts_of_the_table() {
    let rows = table("specs/nested.tsv");
    for (name, system) in [("peers", peers()), ("teams", teams()), ("ferry", ferry())] {
        let (space, group) = (FullSpace::new(&system, 100).unwrap(), system.automorphisms());
        for symmetry in SYMMETRIES {
            let key = [name, "-", &format!("{symmetry:?}").to_lowercase()];
            let row =
                rows.iter().find(|row| key == [&row["spec"], &row["params"], &row["symmetry"]]);
            let wanted =
                ["states", "edges", "deadlocks", "group_order"].map(|k| &row.unwrap()[k][..]);
            let equivalence = Equivalence::new(&system, &group, symmetry);
            let found = space.quotient(&equivalence);
            let found =
                [found.classes.len(), found.edges, found.deadlocks.len(), equivalence.group.len()];
            assert_eq!(found.map(|count| count.to_string()), wanted, "{key:?}");
        }
    }
}
