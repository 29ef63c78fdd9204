//! The names that a file declares.

use rustc_hash::FxHashMap;

use super::files::Files;
use super::scope::Scope;
use super::syntax::{Decl, NameRef};
use crate::base::{Parsed, Span, maximum};
use crate::net::{Label, NetId, TransitionId};

/// Names in one net, with their numbers and where they are declared.
pub(super) type Declared<Id> = FxHashMap<(Option<NetId>, Label), (Id, Span)>;

#[derive(Default)]
pub(super) struct Names {
    pub has_system: bool,
    pub has_statements: bool,
    pub system: Vec<Label>,
    pub nets: Vec<(Label, Vec<Label>)>,
    net_names: Declared<()>,
    places: Declared<()>,
    pub transitions: Declared<TransitionId>,
}

impl Names {
    pub fn declare(
        &mut self,
        files: &Files,
        scope: &Scope,
        owner: Option<NetId>,
        decl: &Decl,
    ) -> Parsed<()> {
        match decl {
            Decl::Statement(..) => self.has_statements = true,
            Decl::Net(None, _) => self.has_system = true,
            Decl::Net(Some(name), _) => {
                let label = enter(
                    &mut self.net_names,
                    ("net", maximum::PLACES),
                    (None, ()),
                    name,
                    scope,
                    files,
                )?;
                self.nets.push((label, Vec::new()));
            }
            Decl::Places(names, _) => {
                for name in names {
                    let label = enter(
                        &mut self.places,
                        ("place", maximum::PLACES),
                        (owner, ()),
                        name,
                        scope,
                        files,
                    )?;
                    owner.map_or(&mut self.system, |net| &mut self.nets[net.index()].1).push(label);
                }
            }
            Decl::Trans(trans) => {
                let (kind, id) = (
                    ("transition", maximum::TRANSITIONS),
                    TransitionId::new(self.transitions.len()),
                );
                enter(&mut self.transitions, kind, (owner, id), &trans.name, scope, files)?;
            }
            _ => {}
        }
        Ok(())
    }
}

fn enter<Id>(
    declared: &mut Declared<Id>,
    (kind, most): (&str, usize),
    (owner, id): (Option<NetId>, Id),
    name: &NameRef,
    scope: &Scope,
    files: &Files,
) -> Parsed<Label> {
    let label = scope.label(name)?;
    if let Some((_, first)) = declared.get(&(owner, label.clone())) {
        let help = files.duplicate_hint(*first, name.span);
        return Err(name.span.error(format!("duplicate {kind} `{label}`")).help(help));
    }
    if declared.len() == most {
        return Err(name
            .span
            .error(format!("the system has more than the limit of {most} {kind}s")));
    }
    declared.insert((owner, label.clone()), (id, name.span));
    Ok(label)
}
