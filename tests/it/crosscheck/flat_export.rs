//! A random system against a flat export, which stands for the user's module.

use std::collections::{BTreeMap, BTreeSet};

use fastrand::Rng;

use crate::nested::oracle::cases;
use crate::oracle::{FullSpace, Marking, Rule, System, systems};
use crate::support::{Folder, Ran, on_text};

/// The flat export of a system, with a view that is written from the legend in its comments.
fn flat_module(system: &str) -> String {
    let export = on_text("export", system, &["--to", "maude", "--flat"]).exits(0).out;
    let mut view = String::from(
        r#"mod VIEWED is including FLAT . protecting STRING .
        op view : State -> String . op text : Tokens -> String . op inner : Bag -> String .
        eq view({R:Tokens}) = text(R:Tokens) . eq text(none) = "0" . eq inner(nil) = "0" .
        "#,
    );
    let legend = export
        .lines()
        .filter_map(|line| line.trim().strip_prefix("*** place ")?.split_once(" is "));
    for (symbol, name) in legend {
        let name = name.rsplit('.').next().unwrap();
        let (operator, rest) =
            if symbol.starts_with('p') { ("text", "R:Tokens") } else { ("inner", "A:Bag") };
        let joint = if symbol.starts_with('p') { "" } else { "&" };
        let (token, shown) = match export.contains(&format!("op {symbol} : Bag")) {
            true => (format!("{symbol}(B:Bag)"), format!(r#""{name}[" + inner(B:Bag) + "] + ""#)),
            false => (symbol.to_string(), format!(r#""{name} + ""#)),
        };
        view +=
            &format!("eq {operator}({token} {joint} {rest}) = {shown} + {operator}({rest}) .\n");
    }
    format!("{export}\n{view}endm")
}

fn check(system: &str, module: &str, more: &[&str]) -> Ran {
    let folder = Folder::new();
    let args = ["--against", &folder.write("flat.maude", module), "--init", "init", "--json"];
    on_text("crosscheck", system, &[&args, more].concat())
}

#[test]
#[ignore = "needs Maude"]
fn a_system_agrees_with_its_own_flat_export() {
    let two_levels = systems(940_000, 15, Rule::Eos)
        .map(|(system, space)| (system.text(), space.markings.len()));
    let deeper =
        cases().iter().step_by(4).map(|case| (case.system.text(), case.space.markings.len()));
    for (system, markings) in two_levels.chain(deeper) {
        let module = flat_module(&system);
        for (view, compared) in [(&["--view", "view"][..], "markings"), (&[], "shape")] {
            let report = check(&system, &module, view).exits(0).json();
            assert_eq!(report["compared"], compared, "{system}");
            assert_eq!(report["maude_states"], markings, "{system}");
        }
    }
}

/// The system with the weight of one arc changed by one.
fn with_changed_arc(system: &System, random: &mut Rng) -> System {
    let mut changed = system.clone();
    let transition = &mut changed.transitions[random.usize(..system.transitions.len())];
    let place = random.choice(system.places_of(transition.net)).unwrap();
    let arcs = &mut transition.arcs[random.usize(..3)];
    let weight = arcs.remove(&place).unwrap_or(0);
    let weight = if weight == 0 || random.bool() { weight + 1 } else { weight - 1 };
    if weight > 0 {
        arcs.insert(place, weight);
    }
    changed
}

fn edges(space: &FullSpace) -> BTreeSet<(&Marking, &Marking)> {
    let from = |(source, targets): (usize, &BTreeSet<usize>)| {
        Vec::from_iter(
            targets.iter().map(|&target| (&space.markings[source], &space.markings[target])),
        )
    };
    space.successors.iter().enumerate().flat_map(from).collect()
}

/// Tries every way to extend a map from the first markings of `left`, which are in breadth-first order.
fn extends_to_isomorphism(left: &FullSpace, right: &FullSpace, images: &mut Vec<usize>) -> bool {
    let next = images.len();
    if next == left.markings.len() {
        return true;
    }
    (0..right.markings.len()).any(|image| {
        if images.contains(&image)
            || left.depths[next] != right.depths[image]
            || left.successors[next].len() != right.successors[image].len()
        {
            return false;
        }
        images.push(image);
        let keeps_edges = images.iter().enumerate().all(|(other, other_image)| {
            left.successors[other].contains(&next)
                == right.successors[*other_image].contains(&image)
                && left.successors[next].contains(&other)
                    == right.successors[image].contains(other_image)
        });
        let is_found = keeps_edges && extends_to_isomorphism(left, right, images);
        images.pop();
        is_found
    })
}

#[test]
#[ignore = "needs Maude"]
fn a_change_of_one_arc_is_caught_exactly_if_it_alters_the_graph() {
    let (mut random, mut outcomes) = (Rng::with_seed(7), BTreeMap::<_, usize>::new());
    let small = systems(950_000, 40, Rule::Eos).filter(|(_, space)| space.markings.len() <= 40);
    for (system, space) in small {
        let module = flat_module(&system.text());
        for _ in 0..2 {
            let changed = with_changed_arc(&system, &mut random);
            let Some(other) = FullSpace::new(&changed, Rule::Eos) else { continue };
            let is_same = edges(&space) == edges(&other);
            let has_same_shape = space.markings.len() == other.markings.len()
                && extends_to_isomorphism(&space, &other, &mut Vec::new());
            for (view, agrees) in [(&["--view", "view"][..], is_same), (&[], has_same_shape)] {
                let ran = check(&changed.text(), &module, &[view, &["--symmetry", "off"]].concat());
                assert_eq!(
                    ran.code,
                    i32::from(!agrees),
                    "{}\n{}\n{ran:?}",
                    system.text(),
                    changed.text()
                );
            }
            *outcomes.entry((is_same, has_same_shape)).or_default() += 1;
        }
    }
    assert!(outcomes[&(true, true)] > 3 && outcomes[&(false, false)] > 10, "{outcomes:?}");
}
