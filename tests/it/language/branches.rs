//! `else`, and the conditions of `if`.

use fastrand::Rng;

use super::refused;
use crate::support::parse;

fn marked(body: &str) -> String {
    let eos = parse(&format!("system {{ place a, b, c }} {body}"));
    eos.show(eos.initial())
}

#[test]
fn the_first_branch_that_holds_is_taken() {
    let chain = "if i < 2 { init a } else if i < 4 { init b } else { init c }";
    assert_eq!(marked(&format!("for i in 1..6 {{ {chain} }}")), "a[] + 2*b[] + 3*c[]");
    let long = "if 0 == 1 { init a } else ".repeat(1000);
    assert_eq!(marked(&format!("{long} {{ init b }}")), "b[]");
    assert_eq!(marked("for i in 0..2 { if i != 0 and 2 / i == 1 { init a } }"), "a[]");
    assert_eq!(marked("for i in 0..2 { if i == 0 or 2 / i == 1 { init a } }"), "2*a[]");
    assert_eq!(
        marked("param not = 1 param and = 2 if not not == 2 and and == 2 { init a }"),
        "a[]"
    );
}

/// A condition with its value. It has brackets only where it binds less tightly than `level`.
fn condition(random: &mut Rng, depth: u32, level: u8) -> (String, bool) {
    let own = if depth == 0 { 3 } else { random.u8(..4) };
    let mut operand = || condition(random, depth - 1, own);
    let (text, value) = match own {
        0 | 1 => {
            let ((a, x), (b, y)) = (operand(), operand());
            if own == 0 {
                (format!("{a} or {b}"), x || y)
            } else {
                (format!("{a} and {b}"), x && y)
            }
        }
        2 => {
            let (a, x) = operand();
            (format!("not {a}"), !x)
        }
        _ => {
            let (a, b) = (random.u8(..3), random.u8(..6));
            (format!("(({a}) + 1) * 2 > ({b})"), (a + 1) * 2 > b)
        }
    };
    (if own < level || random.u8(..5) == 0 { format!("({text})") } else { text }, value)
}

#[test]
fn not_binds_most_tightly_and_or_least() {
    let mut random = Rng::with_seed(1);
    for _ in 0..300 {
        let (text, value) = condition(&mut random, 4, 0);
        let found = marked(&format!("if {text} {{ init a }} else {{ init b }}"));
        assert_eq!(found, if value { "a[]" } else { "b[]" }, "{text}");
    }
}

#[test]
fn a_wrong_branch_is_refused() {
    refused("system {} ^else {}", &["follows the `}` of an `if`"]);
    refused("if 1 == 1 {} ^elif 2 == 2 {}", &["write `else if`"]);
    refused("if (1 ^= 1) {}", &["such as `==`"]);
    refused("if 1 == 1 and 2 ^{}", &["a comparison"]);
    refused(&format!("if {}^not 1 == 1 {{}}", "not ".repeat(101)), &["limit of 100 levels"]);
}
