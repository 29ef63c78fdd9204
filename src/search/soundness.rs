//! How much symmetry a rule file is known to respect.

use rustc_hash::FxHashSet;

use crate::base::Result;
use crate::net::Perm;
use crate::rewrite::{Instance, Plan, Program};
use crate::symmetry::{Group, Symmetry};

/// The group of the strongest setting, up to the one asked for, that is sound for the rules. A note
/// says why, if that is a weaker one.
pub(super) fn sound_symmetry(
    program: &Program,
    plan: Option<&Plan>,
    asked: Symmetry,
    notes: &mut Vec<String>,
    group: impl Fn(Symmetry) -> Result<Group>,
) -> Result<Group> {
    let (rules, name) = (&program.rules, program.rules.name());
    if asked == Symmetry::Off {
        return group(asked);
    } else if let Some(position) = rules.breaks_symmetry() {
        notes.push(format!(
            "{position} can tell symmetric places or events apart, so symmetry is off"
        ));
        return group(Symmetry::Off);
    }
    // An edited rule for pools can read all the net-tokens in a pool, and the order of the pools.
    let sees_pools = rules.module().has_pools
        && !rules.is_determined_by_arcs()
        && !plan.is_some_and(|plan| plan.fires_pools_by_arcs(program));
    let is_weakened = asked == Symmetry::Tokens
        && (sees_pools || !plan.is_some_and(|plan| reads_only_presets(program, plan)));
    let found = group(if is_weakened { Symmetry::Net } else { asked })?;
    if sees_pools && !keeps_pools_in_order(program, found.generators()) {
        notes.push(format!(
            "{name} can tell the pools of symmetric events apart by their order, so symmetry is off"
        ));
        return group(Symmetry::Off);
    } else if is_weakened {
        notes.push(format!(
            "`tokens` acts as `net`: it is not established that {name} reads only the net-tokens in an event's preset"
        ));
    }
    Ok(found)
}

fn reads_only_presets(program: &Program, plan: &Plan) -> bool {
    let takes_its_preset = |instance: &Instance| {
        instance
            .event
            .is_some_and(|event| program.eos().event(event).outer.pre.pairs() == *instance.takes)
    };
    plan.instances
        .iter()
        .all(|instance| takes_its_preset(instance) && plan.properties(program, instance).is_local)
}

/// Whether each generator maps the list of pools of every event to that of an event, as it stands.
/// No rule can then tell an event from its image.
fn keeps_pools_in_order(program: &Program, generators: &[Perm]) -> bool {
    let lists: FxHashSet<_> =
        program.eos().events().map(|event| program.encoding.pools(event)).collect();
    let keeps = |perm: &Perm| {
        lists.iter().all(|list| lists.contains(&list.rename_places(&|p| perm.image(p))))
    };
    generators.iter().all(keeps)
}
