// A strategy of one's own. Run it with `cargo run --example own_strategy`.
use std::collections::BTreeSet;
use std::sync::Arc;

use eosym::{Engine, Eos, Group, Guarantee, Marking, Options, Result, Strategy, conformance};

struct WalkTheOrbit(Arc<Group>);

impl Strategy for WalkTheOrbit {
    fn name(&self) -> &str {
        "walk"
    }

    fn guarantee(&self) -> Guarantee {
        Guarantee::Least
    }

    fn canonize(&self, marking: &Marking) -> Result<Marking> {
        let (mut orbit, mut open) = (BTreeSet::new(), vec![self.0.normalise(marking)?]);
        while let Some(next) = open.pop() {
            if orbit.insert(next.clone()) {
                for generator in self.0.generators() {
                    open.push(self.0.act(generator, &next)?);
                }
            }
        }
        Ok(orbit.pop_first().unwrap_or_default())
    }
}

fn main() -> Result<()> {
    let engine = Engine::new(&Eos::load("specs/ring.eos")?, &Options::default())?;
    let walk = Arc::new(WalkTheOrbit(engine.group().clone()));
    let engine = engine.with_strategy(walk.clone());
    let space = engine.explore()?;
    assert_eq!(space.counts().states, 30);
    conformance(&*walk, engine.group(), space.classes()?)
}
