//! What the `.eos` reader makes of a text, and what it says of a wrong one.

mod branches;
mod hints;
mod includes;
mod nesting;
mod rates;
mod recovery;
mod refusals;
mod rounding;
mod spellings;

use eosym::{Eos, Error};

/// Three levels, with every kind of pool and channel, and every other piece of syntax but `include`.
pub const HARBOUR: &str = "param QUAYS = 2
param WIND = 0.25
net Car {
  place fresh, paid
  trans pay : fresh -> paid  on pay  rate 1.5e-1  servers all
  trans rust : paid -> fresh
}
net Ferry {
  place deck : Car
  place crew
  trans load : 0 -> c@deck  inhibit 2*deck  on load[c]
  trans unload : c@deck + crew -> crew  on unload[c]  sync c.pay  rate WIND*2/3  servers QUAYS
  trans collect : deck -> deck  sync Car.pay
  trans hire : 0 -> crew  on hire
}
system {
  for q in 1..QUAYS {
    if q == 1 and not (QUAYS < 2 or q > 5) { place quay : Car } else if q == 2 { place berth : Ferry } else {}
  }
  trans board : quay + berth -> berth  sync Ferry.load[Car]
  trans pass : x@berth + y@berth -> x@berth + y@berth  sync x.unload[c] + y.load[c]  rate 1/2
  trans staff : x@berth + berth -> x@berth + berth
  event staff[x.hire + 2*Ferry.hire]
}
init 2*quay[fresh] + berth[deck[paid + fresh] + deck + crew] + berth";

fn events(eos: &Eos) -> Vec<String> {
    eos.events().map(|event| eos.show_event(event)).collect()
}

/// Asserts that reading fails where `text` has a `^`, and that the error holds each of `words`.
#[track_caller]
fn fails<T>(read: impl Fn(&str) -> eosym::Result<T>, text: &str, words: &[&str]) {
    let before = text.split_once('^').expect("a mark").0;
    let place = (1 + before.matches('\n').count(), 1 + before.rsplit('\n').next().unwrap().len());
    let Err(Error::Input(error)) = read(&text.replace('^', "")) else {
        panic!("no input error in: {text:.500}")
    };
    let (line, column, _) = error.faults().next().unwrap();
    assert_eq!((line, column), place, "{error}");
    for word in words {
        assert!(error.to_string().contains(word), "`{word}` is not in:\n{error}");
    }
}

#[track_caller]
fn refused(text: &str, words: &[&str]) {
    fails(Eos::parse, text, words);
}

/// The line and column of each error in a text.
#[track_caller]
fn faults(text: &str) -> Vec<(usize, usize)> {
    match Eos::parse(text) {
        Ok(_) => Vec::new(),
        Err(Error::Input(error)) => {
            error.faults().map(|(line, column, _)| (line, column)).collect()
        }
        Err(other) => panic!("{other}, in: {text:.500}"),
    }
}
