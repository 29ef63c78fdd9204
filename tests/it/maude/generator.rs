//! Seeded rule files at the edge of what Maude reads: odd names, few brackets, every kind of space
//! and comment, stray characters, and other encodings.

use fastrand::Rng;

/// The constants that each file defines, with their sorts.
pub const PROBES: [(&str, &str); 4] =
    [("theNat", "Nat"), ("theBool", "Bool"), ("theBag", "Bag"), ("theString", "String")];

const NAMES: &str = "f g X Y' a-b a--- ok? é größe H init never gcd lcm char length find notFound xor \
    divides quo U to is label memo owise us csd classes endo jbo strategy obj in eof load Nat Bag \
    Zero EOS NAT INT TRUTH";

/// The forms of a term of each sort, leaves first. `#Sort` stands for a subterm, and `@0` and `@1`
/// for the file's own operator and constant.
#[rustfmt::skip]
const FORMS: [(&str, usize, &[&str]); 5] = [
    (
        "Nat",
        5,
        &[
            "0", "1", "3", "012", "@1", "s #Nat", "#Nat + #Nat", "#Nat * #Nat", "#Nat quo 2",
            "#Nat rem 3", "sd ( #Nat , #Nat )", "max ( #Nat , #Nat )", "size ( #Bag )",
            "count ( #Elem , #Bag )", "@0 ( #Elem )", "if #Bool then #Nat else #Nat fi",
        ],
    ),
    (
        "Bool",
        2,
        &[
            "true", "false", "not #Bool", "#Bool and #Bool", "#Bool or #Bool",
            "#Bool implies #Bool", "#Bool == #Bool", "#Nat < #Nat", "#Nat >= #Nat",
            "#Nat =/= #Nat", "#Bag <= #Bag", "#Bag U #Bag == #Bag", "#String == #String",
            "and ( #Bool , #Bool )",
        ],
    ),
    (
        "Bag",
        2,
        &[
            "nil", "2 . p ( 1 , \"\" )", "#Nat . #Elem", "#Bag + #Bag", "#Bag - #Bag",
            "times ( #Nat , #Bag )", "only ( #String , #Bag )", "if #Bool then #Bag else #Bag fi",
        ],
    ),
    ("Elem", 1, &["p ( 1 , \"\" )", "p ( #Nat , #String )"]),
    (
        "String",
        12,
        &[
            "\"\"", "\"a\"", "\"é\"", "\"\\303\\251\"", "\"\\351\"", "\"\\r\\a\\q\"", "\"***(`\"",
            "\"\\\"\\\\\"", "\"a\\\nb\"", "\"\\1\\\n01\"", "\"\\501\"", "\"\t\"",
        ],
    ),
];

const GAPS: [&str; 12] = [
    "\n",
    "\t",
    "\r\n",
    "\x0c",
    " *** a ( \" `\n",
    " --- é\u{a0}\n",
    " ***( a ( b ) \n )",
    " ---\t(`(a`) \")",
    " ***>( echoed\n",
    " ****(\n",
    " ***\n",
    " ***()",
];

#[rustfmt::skip]
const STRAYS: [&str; 30] = [
    "", "`", "`)", "`(", "\"", "(", ")", "[", ",", ".", " . ", "_", "'", ":", ":Nat", "0", "***",
    "--- (", "\\", "\r", "\x0b", "\x0c", "\x01", "\x7f", "\u{85}", "\u{a0}", "\u{2028}", "\u{200b}",
    "\u{feff}", "\u{301}",
];

fn term(random: &mut Rng, sort: &str, depth: usize) -> String {
    let &(_, leaves, forms) = FORMS.iter().find(|entry| entry.0 == sort).unwrap();
    let form = forms[random.usize(..if depth == 0 { leaves } else { forms.len() })];
    let words = form.split(' ').map(|word| match word.strip_prefix('#') {
        Some(sort) if random.u8(..3) == 0 => term(random, sort, depth - 1),
        Some(sort) => format!("( {} )", term(random, sort, depth - 1)),
        None => word.into(),
    });
    words.collect::<Vec<_>>().join(" ")
}

pub fn rule_file(seed: u64) -> Vec<u8> {
    let random = &mut Rng::with_seed(seed);
    let mut names: Vec<&str> = NAMES.split(' ').collect();
    random.shuffle(&mut names);
    let variable = if random.u8(..4) == 0 { "@2:Elem" } else { "@2" };
    let mut text = format!(
        "mod @3 is including EOS-PRELUDE . var @2 : Elem . op @0 : Elem -> Nat . op @1 : -> Nat . \
         eq @1 = 2 . ceq @0 ( @2 ) = size ( B:Bag ) if B:Bag := 2 . {variable} /\\ @1 = 2 . "
    );
    for (name, sort) in PROBES {
        text += &format!("op {name} : -> {sort} . eq {name} = {} . ", term(random, sort, 2));
    }
    text += "crl [ @4 ] : sys ( O:Eos , M:Bag ) => sys ( O:Eos , ( M:Bag - L:Bag ) + R:Bag ) \
             if E:Event U Es:Set := events ( O:Eos ) /\\ L:Bag U Ls:Set := choose ( pre ( E:Event ) , M:Bag ) \
             /\\ R:Bag U Rs:Set := distribute ( post ( E:Event ) , nil ) /\\ theBool . endm";
    for (number, name) in names.iter().take(5).enumerate() {
        text = text.replace(&format!("@{number}"), name);
    }

    let mut file = "load prelude.maude\n".to_string();
    let words: Vec<&str> = text.split(' ').collect();
    for (word, next) in words.iter().zip(words[1..].iter().chain(&[""])) {
        let may_touch = [word, next].iter().any(|word| "()[],".contains(**word));
        file += word;
        file += match random.u8(..10) {
            0 => GAPS[random.usize(..GAPS.len())],
            1..6 if may_touch => "",
            _ => " ",
        };
    }
    for _ in 0..[0, 1, 1, 2][random.usize(..4)] {
        let at = file.floor_char_boundary(random.usize(..file.len()));
        let end = if random.bool() { at } else { file.ceil_char_boundary(at + 1) };
        file.replace_range(at..end, STRAYS[random.usize(..STRAYS.len())]);
    }
    match random.u8(..16) {
        0 => encoding_rs::WINDOWS_1252.encode(&file).0.into(),
        1 => format!("\u{feff}{file}").encode_utf16().flat_map(u16::to_be_bytes).collect(),
        2 => file.replace('\n', "\r\n").into(),
        3 => file.replacen('é', "e\u{301}", random.usize(..9)).into(),
        _ => file.into(),
    }
}
