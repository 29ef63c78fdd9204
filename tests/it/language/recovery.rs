//! Each slip in a file gets one error, and hides no other.

use eosym::{Eos, Error};
use fastrand::Rng;

use super::{HARBOUR, faults};
use crate::support::{Folder, MORE_SPECS, SPECS};

/// Asserts that the errors are just where `text` has a `^`.
#[track_caller]
fn has_errors_at_marks(text: &str) {
    let mut wanted = Vec::new();
    for (line, number) in text.lines().zip(1..) {
        let marks = line.match_indices('^').enumerate();
        wanted.extend(marks.map(|(earlier, (at, _))| (number, at - earlier + 1)));
    }
    let text = text.replace('^', "");
    assert_eq!(faults(&text), wanted, "{}", Eos::parse(&text).unwrap_err());
}

#[test]
fn several_syntax_errors_are_all_reported() {
    for text in [
        "system {\n place a ^b\n trans t ^a -> b\n trans u : a ^b\n}",
        "system { place a ^b trans t ^a -> b trans u : a -> ^} init ^+ a",
        "^parm N = 3\n^nte A {\n ^plcae a\n ^tarns t : a -> a\n}\n^sytem { place ^, }",
        "system {\n for i in 1^.N {\n place p(i\n ^trans t(i) : 0 ^0\n }\n}",
        "if 1 ^= 1 { init ^* } else if 2 == 2 { init a^, b } else { init ^}",
        "property a: ^always true\nproperty b: ltl (true ^]\nmeasure c: mean(1 at ^)\ndefine ^= 2",
        "param N =\n^define x = 1 +\n^measure m: time^[true]",
        "system {\n place a^;\n place b^;\n}\ninit a^;",
        "^// the net for a place\n// if any\nsystem { ^/* a place\n for all */ place a ^b }",
        "system {\n trans t : ^{a, b} -> {c}\n place ^net, d\n trans u : a -> ^init rate 2\n}",
    ] {
        has_errors_at_marks(text);
    }
}

#[test]
fn a_slip_with_a_brace_is_one_error() {
    for text in [
        "net A { place a\n^net B { place b\n^system { place p ^q }\ninit p\ninit p",
        "net A ^place a trans t : a -> a on c }\nsystem { place p ^q }",
        "system { for i in 1..2 ^place p(i) } trans t : 0 -> 0 }\ninit ^,",
        "system { place p } ^place q for i in 1..2 { place r(i) } }\ninit p ^}",
        "system { if 1 == 1 { place p ^else { place q } }\ninit p",
        "system { if 1 == 1 ^place p } else { place q } }\ninit p",
        "system { trans t : p -> q } ^+ r\n place p }\ninit p",
        "system { place p ^)\ninit p",
        "system ^{ for i in 1..2 { place p(i) }",
        "net A { place a\n ^init a\n ^init a }\nsystem { place p ^init p }",
    ] {
        has_errors_at_marks(text);
    }
}

#[test]
fn the_errors_of_included_files_are_reported_with_the_others() {
    let folder = Folder::new();
    folder.write("a.eos", "place a b\nplace c d");
    let main = "system {\ninclude \"a.eos\"\ninclude \"none.eos\"\nplace ,\n\
                for i in 1 { include \"a.eos\" include \"b.eos\" }\n}";
    folder.write("b.eos", "\n\n\n\n\n\ntrans t");
    let Err(Error::Input(error)) = Eos::load(folder.write("main.eos", main)) else { panic!() };
    assert_eq!(Vec::from_iter(error.faults().map(|fault| fault.0)), [3, 4, 5, 1, 2, 7], "{error}");
}

#[test]
fn reading_ends_at_the_tenth_error() {
    for slip in
        ["init ,\n", "} init p\n", "for { init p\n", "net A { init p\n", "define\nplcae p\n"]
    {
        assert_eq!(faults(&format!("system {{}}\n{}", slip.repeat(100_000))).len(), 10, "{slip}");
    }
    assert_eq!(faults(&"if 1 == 1 { ".repeat(100_000)).len(), 1);
}

/// The shipped specs without their comments, and one with every piece of syntax.
fn samples() -> Vec<String> {
    let read = |name| std::fs::read_to_string(format!("specs/{name}.eos")).unwrap();
    let uncommented = |text: String| {
        text.lines().map(|line| format!("{}\n", line.split('#').next().unwrap())).collect()
    };
    SPECS.iter().chain(&MORE_SPECS).map(read).chain([HARBOUR.into()]).map(uncommented).collect()
}

/// The line with one word or sign left out, doubled, misspelt, replaced, or put in.
fn with_slip(line: &str, signs: &[&str], random: &mut Rng) -> String {
    let is_word = |c: char| c.is_alphanumeric() || c == '_';
    let mut pieces: Vec<String> = Vec::new();
    for c in line.chars() {
        match pieces.last_mut() {
            Some(last) if is_word(c) && last.starts_with(is_word) => last.push(c),
            _ => pieces.push(c.into()),
        }
    }
    let visible = Vec::from_iter((0..pieces.len()).filter(|&at| pieces[at] != " "));
    let piece = &mut pieces[random.choice(visible).unwrap()];
    // To lose a brace and gain an unrelated sign would be two slips.
    let signs = match piece.as_str() {
        "{" => &["(", "["],
        "}" => &[")", "]"],
        _ => signs,
    };
    let sign = random.choice(signs).unwrap();
    *piece = match random.u8(..5) {
        0 => " ".into(),
        1 => format!("{piece} {piece}"),
        2 => piece.chars().skip(1).collect(),
        3 => format!(" {sign} "),
        _ => format!(" {sign} {piece}"),
    };
    pieces.concat()
}

/// The lines of the syntax errors. A last line that is always wrong keeps the reader from going on
/// to the names, where one slip in a declaration rightly gives an error at each use.
fn syntax_errors(lines: &[String]) -> Vec<usize> {
    let text = format!("param A = 1\n{}\nparam 0", lines.join("\n"));
    let found = faults(&text).into_iter().map(|(line, _)| line - 1);
    found.filter(|&line| line <= lines.len()).collect()
}

const SIGNS: [&str; 18] =
    ["(", "[", ",", ":", ";", "+", "->", "=", ".", "*", "x", "1", "\"", "$", "{", "}", ")", "]"];

#[test]
fn one_slip_gives_one_error() {
    let (mut random, mut refused) = (Rng::with_seed(21), 0);
    for sample in samples() {
        let lines =
            Vec::from_iter(sample.lines().filter(|line| !line.trim().is_empty()).map(String::from));
        for _ in 0..300 {
            let (mut lines, at) = (lines.clone(), random.usize(..lines.len()));
            lines[at] = with_slip(&lines[at], &SIGNS, &mut random);
            let errors = syntax_errors(&lines);
            assert!(
                errors.len() <= 1,
                "{errors:?} for a slip in line {}:\n{}",
                at + 1,
                lines.join("\n")
            );
            refused += errors.len();
        }
    }
    assert!(refused > 5000, "only {refused} slips were syntax errors");
}

#[test]
fn three_slips_give_the_errors_that_each_gives_alone() {
    let mut random = Rng::with_seed(3);
    for sample in samples() {
        let lines = Vec::from_iter(sample.lines().map(String::from));
        // A declaration gets one error, so the slips go into lines that each start one.
        let words = ["param ", "place ", "trans ", "init ", "define ", "property ", "measure "];
        let starts = |line: &str| words.iter().any(|word| line.trim().starts_with(word));
        let mut candidates = Vec::from_iter((0..lines.len()).filter(|&at| starts(&lines[at])));
        for _ in 0..30 {
            random.shuffle(&mut candidates);
            let (mut all, mut wanted) = (lines.clone(), Vec::new());
            for &at in &candidates {
                let (word, rest) = lines[at].trim().split_once(' ').unwrap();
                let mut alone = lines.clone();
                alone[at] = format!("{word} {}", with_slip(rest, &SIGNS[..14], &mut random));
                if wanted.len() < 3 && syntax_errors(&alone) == [at + 1] {
                    all[at] = alone[at].clone();
                    wanted.push(at + 1);
                }
            }
            wanted.sort_unstable();
            assert_eq!(syntax_errors(&all), wanted, "{}", all.join("\n"));
        }
    }
}

#[test]
fn wrong_names_are_reported_together_and_once_for_a_loop() {
    has_errors_at_marks(
        "system {
           for i in 1..20000 { place p(i) trans t(i) : ^q(i) -> p(i) }
           trans u : p(1) -> ^r
           event u[]
         }
         init ^s
         define busy = count(^w) > 0
         define idle = not busy
         property a: invariant idle
         property b: reach enabled(t(7)) and enabled(^v)",
    );
}
