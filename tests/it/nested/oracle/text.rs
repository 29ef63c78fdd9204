//! Systems, markings and events as `.eos` writes them.

use super::{Arc, Channel, Event, Marking, Pool, SYSTEM, System, Token, Transition};
use crate::oracle::{Trigger, sum};

fn pool(pool: &Pool) -> String {
    pool.name.map_or(format!("N{}", pool.net), |name| format!("{name}{}", pool.net))
}

/// Some pools between brackets, or nothing if there are none.
fn carried(pools: &[Pool], open: char, close: char) -> String {
    let names: Vec<String> = pools.iter().map(pool).collect();
    if names.is_empty() { String::new() } else { format!("{open}{}{close}", names.join(", ")) }
}

fn channel(channel: &Channel) -> String {
    format!("c{}{}", channel.number, carried(&channel.carried, '[', ']'))
}

fn arc((place, shared): &Arc) -> String {
    match shared {
        Some(named) if named.name.is_some() => format!("{}@p{place}", pool(named)),
        _ => format!("p{place}"),
    }
}

fn trigger(trigger: Trigger, prefix: &str) -> String {
    match trigger {
        Trigger::Transition(t) => format!("{prefix}t{t}"),
        Trigger::Idle(p) => format!("at {prefix}p{p}"),
    }
}

fn transition(Transition { pre, post, inhibit, on, sync, .. }: &Transition) -> String {
    let mut text = format!("{} -> {}", sum(pre, "0", arc), sum(post, "0", arc));
    if !inhibit.is_empty() {
        text += &format!(" inhibit {}", sum(inhibit, "", |place| format!("p{place}")));
    }
    if let Some(on) = on {
        text += &format!(" on {}", channel(on));
    }
    if !sync.is_empty() {
        let call = |(host, called): &(Pool, Channel)| format!("{}.{}", pool(host), channel(called));
        text += &format!(" sync {}", sum(sync, "", call));
    }
    text
}

impl Event {
    pub fn show(&self) -> String {
        format!("{}[{}]", trigger(self.trigger, ""), self.show_calls())
    }

    fn show_calls(&self) -> String {
        sum(&self.calls, "", |(host, pools, event)| {
            let name = trigger(event.trigger, &format!("{}.", pool(host)));
            let calls = format!("[{}]", event.show_calls()).replace("[]", "");
            format!("{name}{}{calls}", carried(pools, '<', '>'))
        })
    }
}

impl System {
    pub fn show(&self, marking: &Marking) -> String {
        sum(marking, "0", |token| self.show_token(token))
    }

    pub fn show_token(&self, Token { place, inside }: &Token) -> String {
        if self.places[*place].net != SYSTEM && self.places[*place].holds.is_none() {
            return format!("p{place}");
        }
        format!("p{place}[{}]", sum(inside, "", |token| self.show_token(token)))
    }

    pub fn text(&self) -> String {
        let mut text = String::new();
        for net in (1..self.nets).chain([SYSTEM]) {
            text += &if net == SYSTEM { "system {\n".into() } else { format!("net N{net} {{\n") };
            for place in self.places_of(net) {
                let of = self.places[place].holds.map_or(String::new(), |of| format!(" : N{of}"));
                text += &format!("  place p{place}{of}\n");
            }
            for (id, own) in self.transitions.iter().enumerate().filter(|(_, t)| t.net == net) {
                text += &format!("  trans t{id} : {}\n", transition(own));
            }
            for line in self.lines.iter().filter(|_| net == SYSTEM) {
                text += &format!("  event {}\n", Event::of_line(line).show());
            }
            text += "}\n";
        }
        text + &format!("init {}\n", self.show(&self.initial))
    }
}
