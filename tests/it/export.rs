//! Exports, graphs and pictures.

use eosym::{Format, Symmetry};

use crate::oracle::{Rule, systems};
use crate::support::{Folder, SPECS, classes, command, engine, eosym, feed, on_text, parse, spec};

/// Names with quotes, backslashes, markup, Maude's own syntax and other scripts.
pub const AWKWARD: &str = r#"
net "N\"<&>\\ 网" { place "a\\N", "&lt;b>"  trans "*** ( . endm" : "a\\N" -> "&lt;b>" on "ch\"" }
system {
  place "x\" ]; y", Привет(1) : "N\"<&>\\ 网"
  trans "]]> -- \\" : "x\" ]; y" -> Привет(1)
  trans "in" : Привет(1) -> "x\" ]; y" sync "N\"<&>\\ 网"."ch\""
}
init "x\" ]; y"["a\\N"]"#;

const AWKWARD_PT: &str = r#"system { place "<a & 'b'>", "\"\\", "id-p0", 日本(1,-2) trans "]]>" : "<a & 'b'>" -> "\"\\" + 日本(1,-2) inhibit 2*"id-p0" } init "<a & 'b'>""#;

#[test]
fn eos_and_pnml_round_trip() {
    let random = systems(940_000, 60, Rule::Eos).map(|(system, _)| parse(&system.text()));
    let odd_ids = "<pnml><net id='n'><place id='(1)'/><place id='a b'/><place id='a  b'/>
        <transition id='(2,3)'/></net></pnml>";
    let texts = [AWKWARD, AWKWARD_PT, odd_ids, crate::terms::TERM].map(parse);
    for eos in SPECS.map(|name| spec(name, &[])).into_iter().chain(texts).chain(random) {
        let original = engine(&eos, Symmetry::Tokens);
        let has_objects = original.export(Format::Eos).unwrap().contains("net ");
        assert_eq!(original.export(Format::Pnml).is_err(), has_objects);
        for text in [Format::Eos, Format::Pnml]
            .into_iter()
            .filter_map(|format| original.export(format).ok())
        {
            let again = parse(&text);
            let events = |eos: &eosym::Eos| {
                eos.events()
                    .map(|event| eos.show_event(event))
                    .collect::<std::collections::BTreeSet<_>>()
            };
            assert_eq!(events(&again), events(&eos), "{text}");
            let copy = engine(&again, Symmetry::Tokens);
            assert_eq!(
                (classes(&copy), copy.group().order()),
                (classes(&original), original.group().order()),
                "{text}"
            );
        }
    }
}

#[test]
fn what_cannot_be_exported_is_refused() {
    eosym(&["export", "specs/kitchen.eos", "--to", "pnml"]).exits(2).says(&["has object nets"]);
    eosym(&["export", "specs/kitchen.eos", "--to", "maude", "--flat", "--rules", "whole"])
        .exits(2)
        .says(&["--flat"]);
    eosym(&["export", "specs/mutex.eos", "-DN=9", "--to", "maude", "--canonical"])
        .exits(2)
        .says(&["362880 elements"]);
}

#[test]
fn each_edge_of_the_graph_is_a_real_firing_into_its_targets_class() {
    let folder = Folder::new();
    for name in ["kitchen-coupled", "join-trap", "ring", "forkjoin"] {
        let path = folder.path("graph.JSON");
        let report = eosym(&["explore", &format!("specs/{name}.eos"), "--json", "--graph", &path])
            .exits(0)
            .json();
        let graph: serde_json::Value =
            serde_json::from_str(&std::fs::read_to_string(path).unwrap()).unwrap();
        let (states, edges) =
            (graph["states"].as_array().unwrap(), graph["edges"].as_array().unwrap());
        assert_eq!(
            (&report["states"], &report["edges"]),
            (&states.len().into(), &edges.len().into())
        );
        assert_eq!(
            report["deadlocks"],
            states.iter().filter(|state| state["deadlock"] == true).count()
        );

        let eos = spec(name, &[]);
        let engine = engine(&eos, Symmetry::Tokens);
        let read = |text: &serde_json::Value| eos.marking(text.as_str().unwrap()).unwrap();
        let initial: Vec<_> = states
            .iter()
            .filter(|state| state["initial"] == true)
            .map(|state| read(&state["marking"]))
            .collect();
        assert_eq!(initial, [engine.representative(eos.initial()).unwrap()]);
        for edge in edges {
            let [from, to] = ["from", "to"]
                .map(|end| read(&states[edge[end].as_u64().unwrap() as usize]["marking"]));
            let is_it = |mode: &eosym::Mode| {
                edge["events"][0] == eos.show_firing(mode)
                    && mode.successor == read(&edge["successor"])
            };
            assert!(engine.step(&from).unwrap().iter().any(is_it));
            assert_eq!(engine.representative(&read(&edge["successor"])).unwrap(), to);
        }
    }
}

#[test]
fn the_drawings_in_dot() {
    let folder = Folder::new();
    insta::assert_snapshot!(
        "awkward-system",
        on_text("export", AWKWARD, &["--to", "dot"]).exits(0).out
    );
    eosym(&["explore", "specs/firing.eos", "--graph", &folder.path("g.dot")]).exits(0);
    insta::assert_snapshot!("firing-graph", std::fs::read_to_string(folder.path("g.dot")).unwrap());
}

#[test]
fn awkward_names_stay_text_in_json() {
    let listed =
        on_text("explore", AWKWARD, &["--list", "--json"]).exits(0).json()["classes"].clone();
    assert_eq!(listed[0], r#""x\" ]; y"["a\\N"]"#);
    assert_eq!(listed[3], r#"Привет(1)["&lt;b>"]"#);
}

#[test]
#[ignore = "needs Graphviz"]
fn awkward_names_stay_text_in_svg() {
    let texts = |svg: &str| -> Vec<String> {
        let options = roxmltree::ParsingOptions { allow_dtd: true, ..Default::default() };
        let document = roxmltree::Document::parse_with_options(svg, options).unwrap();
        document
            .descendants()
            .filter(|node| node.has_tag_name("text"))
            .filter_map(|node| node.text().map(String::from))
            .collect()
    };
    let system = texts(&on_text("export", AWKWARD, &["--to", "svg"]).exits(0).out);
    for name in
        [r#"object net N"<&>\ 网"#, r"a\N", "&lt;b>", r#"x" ]; y"#, "Привет(1)", r"]]> -- \"]
    {
        assert!(system.iter().any(|text| text == name), "{name} in {system:?}");
    }
    let forbidden = "system { place \"a\u{fffe}\"  trans \"t\u{ffff}\" : \"a\u{fffe}\" -> 0 }";
    let replaced = texts(&on_text("export", forbidden, &["--to", "svg"]).exits(0).out);
    assert_eq!(replaced, ["system net", "a\u{fffd}", "t\u{fffd}"]);
    let folder = Folder::new();
    on_text("explore", AWKWARD, &["--graph", &folder.path("g.svg")]).exits(0);
    assert!(
        texts(&std::fs::read_to_string(folder.path("g.svg")).unwrap())
            .contains(&r#"Привет(1)["&lt;b>"]"#.into())
    );
}

#[test]
#[ignore = "needs Graphviz"]
fn the_pictures_in_the_readme_show_todays_kitchen() {
    let labels = |svg: &str| -> Vec<String> {
        let mut labels: Vec<String> = svg
            .split("</text>")
            .filter_map(|part| Some(part.rsplit_once("<text")?.1.split_once('>')?.1.into()))
            .collect();
        labels.sort();
        labels
    };
    let (folder, read) =
        (Folder::new(), |path: &str| labels(&std::fs::read_to_string(path).unwrap()));
    assert_eq!(
        labels(&eosym(&["export", "specs/kitchen.eos", "--to", "svg"]).exits(0).out),
        read("docs/images/kitchen.svg")
    );
    eosym(&["explore", "specs/kitchen.eos", "--graph", &folder.path("g.svg")]).exits(0);
    assert_eq!(read(&folder.path("g.svg")), read("docs/images/kitchen-graph.svg"));
}

#[test]
#[cfg(unix)]
#[ignore = "needs Graphviz"]
fn a_graphviz_without_neato_still_gives_a_picture() {
    use std::os::unix::fs::PermissionsExt;

    assert!(
        eosym(&["export", "specs/ring.eos", "-DN=10", "--to", "dot"]).out.contains("layout=neato")
    );
    // The real `dot` runs behind this one, and is asked for a layout that it does not have.
    let (folder, search_path) = (Folder::new(), std::env::var("PATH").unwrap());
    let script = "#!/bin/sh\nPATH=${PATH#*:}\nsed s/layout=neato/layout=absent/ | dot \"$@\"\n";
    std::fs::set_permissions(folder.write("dot", script), PermissionsExt::from_mode(0o755))
        .unwrap();
    let mut export = command(&["export", "specs/ring.eos", "-DN=10", "--to", "svg"]);
    export.env("PATH", format!("{}:{search_path}", folder.root().display()));
    assert!(feed(export, "").exits(0).out.contains("<title>cluster_0</title>"));
}

#[test]
fn a_graph_that_cannot_be_written_leaves_the_old_file_alone() {
    let folder = Folder::new();
    let path = folder.write("g.svg", "old");
    eosym(&["explore", "specs/torus.eos", "--symmetry", "off", "--graph", &path])
        .exits(2)
        .says(&["too large to draw", "5292 classes"]);
    let mut without_graphviz =
        command(&["export", "specs/kitchen.eos", "--to", "svg", "-o", &path]);
    without_graphviz.env("PATH", folder.root());
    feed(without_graphviz, "").exits(2).says(&["SVG needs Graphviz"]);
    assert_eq!((folder.files().len(), std::fs::read_to_string(path).unwrap()), (1, "old".into()));
    let model = folder.write("m.eos", "system {}");
    eosym(&["export", &model, "--to=dot", "-o", &model]).exits(2).says(&["this is the input file"]);
    eosym(&["explore", "specs/kitchen.eos", "--graph", &folder.path("g.png")])
        .exits(2)
        .says(&[".dot, .json or .svg"]);
    eosym(&["explore", "specs/kitchen.eos", "--graph", &folder.path("no/g.dot")])
        .exits(2)
        .says(&["folder does not exist"]);
}

#[test]
fn names_carried_pools_and_inner_net_tokens_are_drawn() {
    let eos = parse(
        r#"net Car { place paid  trans spend : paid -> 0 on spend }
        net Ferry {
          place deck : Car
          trans unload : 2*"a\"b"@deck + deck -> deck  on unload["a\"b"]  sync "a\"b".spend
        }
        system {
          place berth : Ferry
          place quay : Car
          trans land : berth -> berth + c@quay  sync Ferry.unload[c]
          trans fine : x@quay -> x@quay
          event fine[x.spend]
        }
        init berth[deck[] + 2*deck[paid]]"#,
    );
    let dot = engine(&eos, Symmetry::Off).export(Format::Dot).unwrap();
    for part in [
        r#""deck\n: Car""#,
        "● [deck[] + 2*deck[paid]]",
        r#"unload\n‹:unload[a\"b]›\n‹a\"b:spend›"#,
        r#"[label="2*a\"b"]"#,
        "‹Ferry:unload[c]›",
        r#"[label="c"]"#,
        r#"[dir=both label="x"]"#,
        r"fine\n[x.spend]",
    ] {
        assert!(dot.contains(part), "`{part}` is not in:\n{dot}");
    }
}

#[test]
fn a_flat_rule_for_one_input_and_one_output_token_needs_no_condition() {
    for name in ["agents", "peers"] {
        let text = engine(&spec(name, &[]), Symmetry::Off).export(Format::MaudeFlat).unwrap();
        assert!(text.contains(" rl ") && !text.contains(" crl "), "{text}");
    }
}

#[test]
fn a_flat_export_refuses_counts_that_multiply_past_its_limit() {
    let nets = "net A { place a } net B { place b : A } system { place p : B }";
    let written = |count| {
        let eos = parse(&format!("{nets} init 10*p[10*b[{count}*a]]"));
        engine(&eos, Symmetry::Off).export(Format::MaudeFlat)
    };
    assert!(written(100).is_ok());
    assert!(written(101).unwrap_err().to_string().contains("more than 10000"));
}
