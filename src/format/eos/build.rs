//! Expands a parsed file into a system.
//!
//! A name may be used before its declaration, so the file is walked three times: for the names,
//! for the transitions, and for the events and the initial marking.

use super::names::{Declared, Names};
use super::parser::Parser;
use super::resolve::describe;
use super::scope::Scope;
use super::syntax::{BagExpr, Decl, NameRef, Qualified, Trans};
use super::walk::{Visit, Walker};
use crate::base::{Error, Parsed, Result, Source, Span, maximum, nearest};
use crate::net::{
    Arcs, Call, Called, Channel, Eos, NetId, Part, Transition, TransitionId, Trigger,
};
use crate::term::Name;

pub(crate) fn read(source: &Source, defines: &[(Name, i64)]) -> Result<Eos> {
    let decls = Parser::new(&source.text).file().map_err(|error| source.error(error))?;
    let walk = |visit: &mut Visit| Walker::walk(source, &decls, defines, visit);

    let mut names = Names::default();
    let params = walk(&mut |scope, owner, decl| names.declare(source, scope, owner, decl))?;
    if let Some((name, _)) =
        defines.iter().find(|(name, _)| params.iter().all(|(own, _)| own != name))
    {
        return Err(unknown_param(source, *name, &params));
    }
    if !names.has_system {
        let error = Span::default().error("the file has no system net");
        return Err(source.error(error.help("`eosym show kitchen` prints an example")));
    }

    let mut eos = Eos::with_places(names.system, names.nets);
    eos.params = params;
    let mut builder = Builder { source, eos, transitions: names.transitions, listed: Vec::new() };
    walk(&mut |scope, owner, decl| builder.add_structure(scope, owner, decl))?;
    walk(&mut |scope, _, decl| builder.add_behaviour(scope, decl))?;
    let Builder { mut eos, listed, transitions, .. } = builder;
    eos.derive_events(listed).map_err(|refusal| {
        let declared =
            transitions.values().find(|(id, _)| Trigger::Transition(*id) == refusal.trigger);
        source.error(declared.map_or(Span::default(), |(_, span)| *span).error(refusal.to_string()))
    })?;
    Ok(eos)
}

pub(crate) fn unknown_param(source: &Source, name: Name, params: &[(Name, i64)]) -> Error {
    let names: Vec<&str> = params.iter().map(|(name, _)| name.as_str()).collect();
    let help = match nearest(name.as_str(), &names) {
        Some(near) => format!("did you mean `{near}`?"),
        None if names.is_empty() => "it has no params".into(),
        None => format!("it has {}", names.join(", ")),
    };
    Error::Unsupported(format!("-D {name}: {} has no param `{name}`; {help}", source.name))
}

struct Builder<'a> {
    source: &'a Source,
    eos: Eos,
    transitions: Declared<TransitionId>,
    listed: Vec<Part>,
}

impl Builder<'_> {
    fn add_structure(
        &mut self,
        scope: &mut Scope,
        owner: Option<NetId>,
        decl: &Decl,
    ) -> Parsed<()> {
        match decl {
            Decl::Places(names, Some(net)) => {
                let net = scope.net(&self.eos, net)?;
                for name in names {
                    self.eos.set_type(scope.place(&self.eos, None, name)?, net);
                }
            }
            Decl::Trans(trans) => {
                let transition = self.transition(scope, owner, trans)?;
                self.eos.transitions.push(transition);
            }
            _ => {}
        }
        Ok(())
    }

    fn transition(
        &mut self,
        scope: &mut Scope,
        net: Option<NetId>,
        trans: &Trans,
    ) -> Parsed<Transition> {
        let eos = &self.eos;
        let [pre, post, inhibit] = trans.arcs.each_ref().map(|bag| scope.places(eos, net, bag));
        let arcs = Arcs { pre: pre?, post: post?, inhibit: inhibit? };
        let channel = |name| Channel { name, carried: Vec::new() };
        let on = trans.on.as_ref().map(|on| scope.label(on).map(channel)).transpose()?;
        let mut call = |scope: &mut Scope, (net, on): &Qualified| {
            let net = scope.net(eos, net)?;
            Ok(Call { net, pool: eos.net_label(net).clone(), channel: channel(scope.label(on)?) })
        };
        let sync = trans.sync.as_ref().map(|sync| scope.bag(sync, &mut call)).transpose()?;
        let label = scope.label(&trans.name)?;
        if let Some(item) =
            trans.arcs[2].iter().find(|item| scope.value(&item.weight).is_ok_and(|k| k == 0))
            && self.eos.notes.len() < maximum::ERRORS
        {
            let at = format!("{}:{}", self.source.name, self.source.line(item.span.start));
            self.eos.notes.push(format!(
                "{at}: an inhibitor of weight 0 is no arc, so it never blocks `{label}`"
            ));
        }
        Ok(Transition { on, sync, ..Transition::new(label, net, arcs) })
    }

    fn add_behaviour(&mut self, scope: &mut Scope, decl: &Decl) -> Parsed<()> {
        match decl {
            Decl::Init(bag) => {
                let sum = self.eos.initial.plus(&scope.marking(&self.eos, bag)?);
                self.eos.initial = sum.map_err(|stop| bag[0].span.error(stop.to_string()))?;
            }
            Decl::Event { idle, name, step } => {
                let event = self.event(scope, *idle, name, step)?;
                if self.listed.len() == maximum::TRANSITIONS {
                    return Err(name.span.error(format!(
                        "the system has more than the limit of {} events",
                        maximum::TRANSITIONS
                    )));
                }
                self.listed.push(event);
            }
            _ => {}
        }
        Ok(())
    }

    fn event(
        &self,
        scope: &mut Scope,
        idle: bool,
        name: &NameRef,
        step: &BagExpr<Qualified>,
    ) -> Parsed<Part> {
        let eos = &self.eos;
        let step = scope.bag(step, &mut |scope, (net, name)| {
            let net = scope.net(eos, net)?;
            let transition = self.find_transition(scope, Some(net), name)?;
            Ok(Called::plain(transition, eos.net_label(net).clone(), net))
        })?;
        if !idle {
            let trigger = Trigger::Transition(self.find_transition(scope, None, name)?);
            return Ok(Part { trigger, calls: step });
        }
        let place = scope.place(eos, None, name)?;
        if step.is_empty() || step.elements().any(|called| Some(called.net) != eos.type_of(place)) {
            let error = name
                .span
                .error("an event at a place fires one or more transitions of that place's type");
            let holds =
                eos.type_of(place).map_or("black tokens".into(), |net| describe(eos, Some(net)));
            return Err(error.help(format!("`{}` holds {holds}", eos.label(place))));
        }
        Ok(Part { trigger: Trigger::Idle(place), calls: step })
    }

    fn find_transition(
        &self,
        scope: &Scope,
        owner: Option<NetId>,
        name: &NameRef,
    ) -> Parsed<TransitionId> {
        let label = scope.label(name)?;
        self.transitions.get(&(owner, label.clone())).map(|(id, _)| *id).ok_or_else(|| {
            let known = self.eos.transitions_of(owner).map(|(_, transition)| &transition.label);
            let error = name
                .span
                .error(format!("{} has no transition `{label}`", describe(&self.eos, owner)));
            error.suggest(&label.to_string(), known)
        })
    }
}
