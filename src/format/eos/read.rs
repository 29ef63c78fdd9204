//! Expands a parsed file into a system.
//!
//! A name may be used before its declaration, so the file is walked four times: for the names, for
//! the types, for the transitions, and for the events and the initial marking. Then come its definitions
//! and properties, and last the guards and rates that read the marking, which may use the definitions.

use std::path::Path;

use rustc_hash::FxHashMap;

use super::files::Files;
use super::host;
use super::names::{DeclaredTransition, Names};
use super::resolve::describe;
use super::rounding::{Position, Warnings};
use super::scope::Scope;
use super::statements::StatementReader;
use super::syntax::{BagExpr, Decl, EventRef, Qualified, RateRef, TokenRef, Trans};
use super::transition::Pools;
use super::walk::{Visit, Walked, walk};
use crate::base::{Error, Parsed, Result, Source, Span, maximum, nearest};
use crate::net::{
    Arcs, Called, Eos, Flaw, NetId, Param, Part, PlaceId, Site, Transition, TransitionId, Trigger,
};
use crate::term::{Bag, Name};

/// `path` is where the text comes from, if that is a file.
pub(crate) fn read(source: &Source, path: Option<&Path>, defines: &[(Name, Param)]) -> Result<Eos> {
    let (files, decls) = Files::parse(source, path)?;

    let mut names = Names::default();
    let Walked { params, rounded_params, mut warnings, faults } =
        walk(&files, &decls, defines, &mut |scope, net, decl| {
            names.declare(&files, scope, net, decl)
        });
    files.check(&faults)?;
    if let Some((name, _)) =
        defines.iter().find(|(name, _)| params.iter().all(|(declared, _)| declared != name))
    {
        return Err(unknown_param(source, *name, &params));
    }
    if !names.has_system {
        let error = Span::default().error("the file has no system net");
        return Err(source.error(error.help("`eosym show kitchen` prints an example")));
    }

    let mut eos = Eos::with_places(names.system, names.nets);
    eos.params = params;
    rounded_params.into_iter().for_each(|param| eos.statements.push(param));
    let (sites, listed, tokens_on_places) = Default::default();
    let transitions = names.transitions;
    let mut reader = Reader {
        files: &files,
        eos,
        transitions,
        sites,
        listed,
        tokens_on_places,
        reads_hosts: false,
    };
    let mut walk_again = |visit: &mut Visit| {
        let walked = walk(&files, &decls, defines, visit);
        warnings.extend(walked.warnings);
        walked.faults
    };
    files.check(&walk_again(&mut |scope, net, decl| reader.add_types(scope, net, decl)))?;
    reader.eos.validate_typing().map_err(|flaw| reader.error(flaw))?;

    // From here on faults are gathered, so that one run reports those of all the walks.
    let mut faults = walk_again(&mut |scope, net, decl| reader.add_transition(scope, net, decl));
    let has_arcs = faults.is_empty();
    if has_arcs {
        reader.eos.validate_channels().map_err(|flaw| reader.error(flaw))?;
    } else {
        reader.keep_only_names_of_transitions();
    }
    faults.extend(walk_again(&mut |scope, _, decl| match decl {
        Decl::Init(marking) => reader.add_tokens(scope, marking),
        Decl::Event(event) if has_arcs => reader.add_event(scope, event),
        _ => Ok(()),
    }));
    if faults.is_empty() {
        reader.derive_events()?;
    }
    let mut eos = reader.eos;
    if names.has_statements {
        let mut statements = StatementReader::new(&eos);
        faults.extend(walk_again(&mut |scope, _, decl| {
            statements.add(&mut eos, &files, scope, decl)
        }));
    }
    if reader.reads_hosts {
        faults.extend(walk_again(&mut |scope, net, decl| match decl {
            Decl::Trans(trans) => add_guard_and_rate(&mut eos, &files, scope, net, trans),
            _ => Ok(()),
        }));
    }
    files.check(&faults)?;
    eos.notes =
        [files.warnings(), ignored_defines(defines), with_lines(&files, &warnings)].concat();
    Ok(eos)
}

fn add_guard_and_rate(
    eos: &mut Eos,
    files: &Files,
    scope: &mut Scope,
    net: Option<NetId>,
    trans: &Trans,
) -> Parsed<()> {
    let id = scope.find_transition(eos, net, &trans.name)?;
    if let Some(span) = trans.when {
        eos.transitions[id.index()].guard =
            scope.read_again(span, |scope| host::guard(eos, scope, net, files.text(span)))?;
    }
    if let Some(rate @ RateRef { span, .. }) = &trans.rate
        && scope.as_constant(rate).is_none()
    {
        eos.transitions[id.index()].rate =
            scope.read_again(*span, |scope| host::rate(eos, scope, net, files.text(*span)))?;
    }
    Ok(())
}

/// The warnings about the values for a param that a later one overrides.
fn ignored_defines(defines: &[(Name, Param)]) -> Vec<String> {
    let used: FxHashMap<Name, Param> = defines.iter().copied().collect();
    let ignored = defines.iter().filter(|(name, value)| used[name].real() != value.real());
    ignored
        .map(|(name, value)| {
            format!("-D {name}={value} is ignored, because `{name}` is given another value too")
        })
        .collect()
}

/// The first few warnings, each with its file and line.
fn with_lines(files: &Files, warnings: &Warnings) -> Vec<String> {
    let notes = warnings.iter().map(|(&Position { offset, .. }, warning)| {
        format!("{}: {warning}", files.position((offset..offset).into()))
    });
    first_few(notes, "more numbers are rounded or have no effect")
}

/// As many notes as there may be errors, and then one that counts the rest.
fn first_few(notes: impl ExactSizeIterator<Item = String>, of_rest: &str) -> Vec<String> {
    let more = notes.len().saturating_sub(maximum::ERRORS);
    let mut few = Vec::from_iter(notes.take(maximum::ERRORS));
    if more > 0 {
        few.push(format!("{of_rest}: {more} of them"));
    }
    few
}

pub(crate) fn unknown_param(source: &Source, name: Name, params: &[(Name, Param)]) -> Error {
    let names: Vec<&str> = params.iter().map(|(name, _)| name.as_str()).collect();
    let help = match nearest(name.as_str(), &names) {
        Some(near) => format!("did you mean `{near}`?"),
        None if names.is_empty() => "it has no params".into(),
        None => format!("it has {}", names.join(", ")),
    };
    Error::Unsupported(format!("-D {name}: {} has no param `{name}`; {help}", source.name))
}

/// The system so far, while the walks after the first fill it in.
struct Reader<'a> {
    files: &'a Files,
    eos: Eos,
    transitions: Vec<DeclaredTransition>,
    /// Where the parts are written that validation may find fault with.
    sites: FxHashMap<Site, Span>,
    /// The events of the `event` lines.
    listed: Vec<Part>,
    /// How many tokens the initial marking has on each place so far, whatever they hold.
    tokens_on_places: Bag<PlaceId>,
    /// Whether some transition has a guard, or a rate that is no constant.
    reads_hosts: bool,
}

impl Reader<'_> {
    fn error(&self, Flaw { site, message, help }: Flaw) -> Error {
        self.files.error(self.sites[&site].error(message).help(help))
    }

    /// Where a transition is declared, or the place of an idle one is given its type.
    fn span(&self, trigger: Trigger) -> Span {
        match trigger {
            Trigger::Transition(id) => self.transitions[id.index()].span,
            Trigger::Idle(place) => self.sites[&Site::Type(place)],
        }
    }

    fn derive_events(&mut self) -> Result<()> {
        debug_assert_eq!(self.eos.transitions.len(), self.transitions.len(), "the walks agree");
        if let Err(refusal) = self.eos.derive_events(std::mem::take(&mut self.listed)) {
            let help = match refusal.trigger {
                Trigger::Transition(id) => format!(
                    "`{}` has an event for each choice of the transitions that it calls",
                    self.eos.show_transition(id)
                ),
                Trigger::Idle(place) => format!(
                    "`{}` has an event for all that can fire by itself in its tokens, at any depth",
                    self.eos.show_place(place)
                ),
            };
            let error = self.span(refusal.trigger).error(refusal.to_string());
            return Err(self.files.error(error.help(help)));
        }
        self.eos.advice = self.pooling_advice();
        Ok(())
    }

    /// Puts a transition with no arcs in the place of each one, so that after an error in some of
    /// them the rest of the file can still be checked.
    fn keep_only_names_of_transitions(&mut self) {
        let without_arcs = |DeclaredTransition { net, label, .. }: &_| {
            Transition::new(label.clone(), *net, Arcs::default())
        };
        self.eos.transitions = self.transitions.iter().map(without_arcs).collect();
    }

    /// Advice on the transitions that pool the markings of several net-tokens without saying so. A
    /// declaration gets it once for each net, however many rounds of a loop it makes.
    fn pooling_advice(&self) -> Vec<String> {
        let site = |id, net| (self.span(Trigger::Transition(id)), net);
        let (mut firsts, mut rounds) = (Vec::new(), FxHashMap::default());
        for (id, net) in self.eos.unnamed_meetings() {
            let count = rounds.entry(site(id, net)).or_insert(0);
            if *count == 0 {
                firsts.push((id, net));
            }
            *count += 1;
        }
        firsts.sort_unstable();
        let advice = firsts.into_iter().map(|(id, net)| {
            let at = self.files.position(self.span(Trigger::Transition(id)));
            let others = match rounds[&site(id, net)] - 1 {
                0 => String::new(),
                more => format!(" (like {more} more of its loop)"),
            };
            let (name, net) = (self.eos.show_transition(id), self.eos.net_label(net));
            format!(
                "{at}: `{name}`{others} pools the markings of the `{net}` tokens that it takes, and \
                 shares them out anew; to keep them apart, name them, as in `x@p + y@q -> x@p + y@q \
                 sync x.c + y.d`, and to pool them on purpose, give them all one name"
            )
        });
        first_few(advice, "more transitions pool markings in that way")
    }

    fn add_types(&mut self, scope: &mut Scope, owner: Option<NetId>, decl: &Decl) -> Parsed<()> {
        let Decl::Places(names, Some(net)) = decl else { return Ok(()) };
        let held = scope.net(&self.eos, net)?;
        for name in names {
            let place = scope.place(&self.eos, owner, name)?;
            self.eos.set_type(place, held);
            self.sites.insert(Site::Type(place), name.span.to(net.span));
        }
        Ok(())
    }

    fn add_transition(&mut self, scope: &mut Scope, net: Option<NetId>, decl: &Decl) -> Parsed<()> {
        let Decl::Trans(trans) = decl else { return Ok(()) };
        self.reads_hosts |= trans.when.is_some()
            || trans.rate.as_ref().is_some_and(|rate| scope.as_constant(rate).is_none());
        let (transition, calls) = scope.transition(&self.eos, net, trans)?;
        let id = TransitionId::new(self.eos.transitions.len());
        self.sites.extend(trans.on.as_ref().map(|on| (Site::On(id), on.span)));
        self.sites
            .extend(calls.into_iter().map(|(call, span)| (Site::Call(id, call.into()), span)));
        self.eos.transitions.push(transition);
        Ok(())
    }

    /// Adds the tokens of an `init` line to the initial marking.
    fn add_tokens(&mut self, scope: &mut Scope, marking: &BagExpr<TokenRef>) -> Parsed<()> {
        let (more, span) = (scope.marking(&self.eos, marking)?, marking[0].span);
        for (token, count) in more.iter() {
            if self.tokens_on_places.add(token.place, count).is_err() {
                let (place, most) = (self.eos.label(token.place), u32::MAX);
                let cause =
                    format!("overflow: `{place}` gets more than the maximum of {most} tokens");
                return Err(span.error(cause));
            }
        }
        self.eos.initial =
            self.eos.initial.plus(&more).map_err(|stop| span.error(stop.to_string()))?;
        Ok(())
    }

    fn add_event(&mut self, scope: &mut Scope, line: &EventRef) -> Parsed<()> {
        let (event, most) = (self.event(scope, line)?, maximum::TRANSITIONS);
        if self.listed.len() == most {
            let cause = format!("the system has more than the limit of {most} events");
            return Err(line.name.span.error(cause));
        }
        self.listed.push(event);
        Ok(())
    }

    fn event(&self, scope: &mut Scope, line: &EventRef) -> Parsed<Part> {
        let (eos, EventRef { is_idle, name, step }) = (&self.eos, line);
        if !is_idle {
            let id = scope.find_transition(eos, None, name)?;
            let calls = self.step(scope, &Pools::of(eos, eos.transition(id)), step)?;
            return Ok(Part { trigger: Trigger::Transition(id), calls });
        }
        let place = scope.place(eos, None, name)?;
        let step = self.step(scope, &Pools::default(), step)?;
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

    /// The object transitions of an `event` line.
    fn step(
        &self,
        scope: &mut Scope,
        pools: &Pools,
        step: &BagExpr<Qualified>,
    ) -> Parsed<Bag<Called>> {
        scope.bag(step, &mut |scope, (pool, name)| {
            let (pool, net) = pools.callee(scope, &self.eos, pool)?;
            let id = scope.find_transition(&self.eos, Some(net), name)?;
            let transition = self.eos.transition(id);
            let obstacle = match (&transition.sync, &transition.on) {
                (Some(_), _) => "has a `sync`",
                (None, Some(on)) if !on.carried.is_empty() => "carries pools",
                (None, _) => return Ok(Called::plain(id, pool, net)),
            };
            let shown = self.eos.show_transition(id);
            let message = format!("an `event` line cannot name `{shown}`, which {obstacle}");
            Err(name.span.error(message).help("call it through a channel, with `sync` and `on`"))
        })
    }
}
