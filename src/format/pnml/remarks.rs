//! What a user must know about a net that has been read, and that no single label shows.

use super::net::{Net, Transition};
use super::screen::Notes;
use super::timing::Delay;
use crate::net::{Label, Servers};

const RANKS_ARE_IGNORED: &str = "immediate transitions and priorities are ignored, which can change \
     the verdict and the counts: every enabled transition may fire";

/// The transitions of a net, each with the label that it goes by.
pub(super) struct Transitions<'n, 'a> {
    pub net: &'n Net<'a>,
    pub labels: &'n [Label],
}

impl<'n, 'a> Transitions<'n, 'a> {
    fn all(&self) -> impl Iterator<Item = (&'n Transition<'a>, &'n Label)> {
        self.net.transitions.iter().zip(self.labels)
    }

    /// A transition with no arcs is easily left behind in an editor, and it hides every deadlock.
    pub fn note_strays(&self, notes: &mut Notes) {
        let mut strays = self.all().filter(|(stray, _)| !stray.has_arcs());
        let Some((first, label)) = strays.next() else { return };
        let others = and_more(strays.count());
        notes.add(
            first.element,
            format!("transition `{label}`{others} has no arcs, so it is always enabled and no marking is a deadlock"),
        );
    }

    /// Notes the timing that is left out, and tells what that is, if there is any.
    pub fn note_timing(&self, notes: &mut Notes) -> Option<String> {
        let ranks = self.note_ranks(notes);
        let cause = self.note_unsupported_delay(notes).or(ranks);
        if cause.is_none() {
            self.note_missing_rates(notes);
        }
        cause
    }

    /// PIPE makes every new transition immediate, so a net that has no timing at all looks like this.
    pub fn are_all_immediate_alike(&self) -> bool {
        let mut timings = self.net.transitions.iter().map(|transition| &transition.timing);
        let Some(first) = timings.clone().next() else { return false };
        timings.all(|timing| timing.delay == Delay::Immediate && timing.priority == first.priority)
    }

    fn note_ranks(&self, notes: &mut Notes) -> Option<String> {
        let immediate = self.all().find(|(found, _)| found.timing.delay == Delay::Immediate);
        if let Some((transition, label)) = immediate {
            if !self.are_all_immediate_alike() {
                notes.add(transition.element, RANKS_ARE_IGNORED);
            }
            return Some(format!("the net has immediate transitions, such as `{label}`"));
        }
        let priority = &self.net.transitions.first()?.timing.priority;
        let (transition, label) =
            self.all().find(|(other, _)| other.timing.priority != *priority)?;
        notes.add(transition.element, RANKS_ARE_IGNORED);
        Some(format!("`{}` and `{label}` have different priorities", self.labels[0]))
    }

    fn note_unsupported_delay(&self, notes: &mut Notes) -> Option<String> {
        for (transition, label) in self.all() {
            let what = match &transition.timing.delay {
                Delay::Unsupported(what) => what,
                // A read arc becomes a loop, which would limit the servers as an input arc does.
                Delay::Exponential { servers, .. }
                    if *servers != Servers::ONE && transition.has_read_arcs() =>
                {
                    "a read arc and several servers"
                }
                _ => continue,
            };
            let cause = format!("transition `{label}` has {what}");
            notes.add(
                transition.element,
                format!("timing is left out, and every enabled transition may fire: {cause}"),
            );
            return Some(cause);
        }
        None
    }

    fn note_missing_rates(&self, notes: &mut Notes) {
        let mut without = self.all().filter(|(found, _)| found.timing.delay == Delay::Unstated);
        let Some((first, label)) = without.next() else { return };
        let count = without.count();
        if count + 1 < self.labels.len() {
            let others = and_more(count);
            notes.add(
                first.element,
                format!("transition `{label}`{others} has no rate, though others have, so it gets the rate 1"),
            );
        }
    }
}

fn and_more(count: usize) -> String {
    if count == 0 { String::new() } else { format!(" (and {count} more)") }
}
