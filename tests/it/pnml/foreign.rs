//! Files that are in none of eosym's formats, or not there at all.

use super::{assert_refused, fixture};
use crate::support::{Folder, command, feed, parse};

#[test]
fn the_formats_of_other_tools_are_named() {
    for (text, name) in [
        (&fixture("door.net")[..], "Tina's .net"),
        ("# a door\npl shut (1)\ntr push [0,w[ shut -> open", "Tina's .net"),
        ("net {a door}\ntr {push it} shut -> open", "Tina's .net"),
        ("p 50.0 40.0 shut 1 n\nt 90.0 40.0 push 0 w n\ne shut push 1 n\nh door", "Tina's .ndr"),
        ("t 90.0 40.0 push 0 w n\nh door", "Tina's .ndr"),
        (&fixture("door.lola"), "LoLA"),
        ("{ a door }\nPLACE\n  SAFE 1: shut;\nMARKING shut: 1;", "LoLA"),
        ("|0|\n|\nf 0 2 0 1 0 0 0\nshut 1 1.0 1.0 0.9 1.2 0", "GreatSPN's .net"),
        ("|256\n%\n|\n", "GreatSPN's .def"),
        ("<project name='door'><gspn name='a'/></project>", "GreatSPN"),
        ("// a door\n.type LPN\n.places\nshut\n.transitions\npush", "APT"),
        ("\n11\n    de.renew.gui.CPNDrawing 2\n", "Renew's .rnw"),
        ("PEP\nPTNet\nFORMAT_N\nPL", "PEP"),
        ("pn [door] {\nplaces:\n  shut = 1;\n}", "Snoopy's .andl"),
        ("<Snoopy version='2'><netclass name='Petri Net'/></Snoopy>", "Snoopy's own"),
        ("<tpn-editor xmlns='http://www.oris-tool.org'><tpn-entities/></tpn-editor>", "Oris"),
        ("<net id='0' netclass='eDSPN'><place id='p' initialMarking='1'/></net>", "TimeNET"),
        ("<net xmlns='http://pdv.cs.tu-berlin.de/TimeNET/schema/SCPN'/>", "TimeNET"),
        ("-- FILE door.TN\nNET_TYPE: GSPN\nPLACES: 1", "TimeNET's .TN"),
        ("<document><subnet/></document>", "PNEditor"),
        ("<workspaceElements><cpnet/></workspaceElements>", "CPN Tools"),
    ] {
        assert_refused(text, name);
        assert_refused(text, "eosym reads `.eos`, PNML and Maude terms");
    }
}

#[test]
fn eos_that_looks_like_another_format_is_read_and_keeps_its_errors() {
    let text = "net door\n{ place\ntr ,\npl ,\nPLACE , MARKING } # ;\nsystem { place p : door }";
    assert_eq!(parse(text).places().len(), 5);
    assert_refused(&format!("{text} init q"), "has no place `q`");
    assert_refused("net door {\n  pl shut\n}", "`pl`");
}

#[test]
fn a_missing_file_gets_a_hint() {
    let folder = Folder::new();
    let explore = |name| {
        let mut command = command(&["explore", name]);
        command.current_dir(folder.root());
        feed(command, "").exits(2)
    };
    for name in ["kitchen", "kitchen.eos", "specs/kitchen.eos"] {
        explore(name).says(&["`eosym show kitchen > kitchen.eos`"]);
    }
    assert!(!explore("cellar").err.contains(';'));
    folder.write("kitchen.eos", "system {}");
    folder.write("cellar.pnml.gz", "");
    explore("kitchen").says(&["did you mean `kitchen.eos`?"]);
    explore("specs/kitchen.eos").says(&["did you mean `kitchen.eos`?"]);
    explore("cellar.pnml").says(&["did you mean `cellar.pnml.gz`?"]);
}
