//! Reads the text of a property as a question about one system.

use super::each::Subject;
use super::expander::{Expander, Logic};
use super::parser::Parser;
use super::phrase::Phrase;
use super::rounding::Use;
use super::scope::Scope;
use crate::base::{Parsed, Result, Source};
use crate::logic::{Each, Property, Question};
use crate::net::Eos;

/// The kinds of property that have a text.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    Invariant,
    Reach,
    Bound,
    Ctl,
    Ltl,
}

impl Property {
    /// The condition holds in every reachable marking.
    pub fn invariant(eos: &Eos, condition: &str) -> Result<Self> {
        read(eos, condition, Kind::Invariant)
    }

    /// The condition holds in some reachable marking.
    pub fn reach(eos: &Eos, condition: &str) -> Result<Self> {
        read(eos, condition, Kind::Reach)
    }

    /// The greatest value that a number has in any reachable marking.
    pub fn bound(eos: &Eos, number: &str) -> Result<Self> {
        read(eos, number, Kind::Bound)
    }

    /// The CTL formula holds in the initial marking.
    pub fn ctl(eos: &Eos, formula: &str) -> Result<Self> {
        read(eos, formula, Kind::Ctl)
    }

    /// The LTL formula holds on every run.
    pub fn ltl(eos: &Eos, formula: &str) -> Result<Self> {
        read(eos, formula, Kind::Ltl)
    }

    /// The condition holds of every token of a net, from the marking in which that first exists. `each`
    /// names a variable and the net, as in `x:Clerk`.
    pub fn invariant_of_each(eos: &Eos, each: &str, condition: &str) -> Result<Self> {
        read_about(eos, Some(each), condition, Kind::Invariant)
    }

    /// The same for an LTL formula.
    ///
    /// ```
    /// use eosym::{Eos, Fairness, Options, Property, Verdict, check};
    ///
    /// let eos = Eos::load("specs/turns.eos")?;
    /// let served = Property::ltl_of_each(&eos, "x:Clerk", "[] <> count(x@desk) > 0")?;
    /// let outcome = check(&eos, &served.fair(Fairness::Strong), &Options::default())?;
    /// assert_eq!(outcome.verdict, Verdict::Holds);
    /// # Ok::<(), eosym::Error>(())
    /// ```
    pub fn ltl_of_each(eos: &Eos, each: &str, formula: &str) -> Result<Self> {
        read_about(eos, Some(each), formula, Kind::Ltl)
    }
}

impl Kind {
    pub fn question(
        self,
        eos: &Eos,
        scope: &mut Scope,
        subject: Option<Subject>,
        phrase: &Phrase,
    ) -> Parsed<Question> {
        let expander = |logic| Expander::of_property(eos, logic, subject);
        let mut condition = || expander(Logic::Markings).condition(scope, phrase);
        let question = match self {
            Self::Invariant => Question::Invariant(condition()?),
            Self::Reach => Question::Reach(condition()?),
            Self::Bound => {
                let number = expander(Logic::Markings).number(scope, phrase)?;
                scope.rounding.warn_of_pending(Use::WithCounts);
                Question::Bound(number)
            }
            Self::Ctl => Question::Ctl(expander(Logic::Ctl).formula(scope, phrase)?),
            Self::Ltl => Question::Ltl(expander(Logic::Ltl).formula(scope, phrase)?, None),
        };
        let Some(subject) = subject else { return Ok(question) };
        Ok(Question::Each(Each { variable: subject.label(), net: subject.net, question }.into()))
    }
}

fn read(eos: &Eos, text: &str, kind: Kind) -> Result<Property> {
    read_about(eos, None, text, kind)
}

/// `each` is the variable and the net of a property of each token.
fn read_about(eos: &Eos, each: Option<&str>, text: &str, kind: Kind) -> Result<Property> {
    let mut scope = Scope::of_argument(eos);
    let subject = each.map(|each| {
        let source = Source::new("each", each);
        let mut parser = Parser::new(&source.text);
        let written =
            parser.each().and_then(|each| parser.tokens.peek().expect_end().map(|()| each));
        written
            .and_then(|each| Subject::new(eos, &mut scope, &each))
            .map_err(|error| source.error(error))
    });
    let subject = subject.transpose()?;
    let source = Source::new("property", text);
    let mut parser = Parser::new(&source.text);
    let phrase =
        parser.formula().and_then(|phrase| parser.tokens.peek().expect_end().map(|()| phrase));
    let question = phrase.and_then(|phrase| kind.question(eos, &mut scope, subject, &phrase));
    let question = question.map_err(|error| source.error(error))?;
    let notes = [parser.notes, scope.rounding.new_warnings(eos)].concat();
    Ok(Property { notes, ..Property::of(text, question) })
}
