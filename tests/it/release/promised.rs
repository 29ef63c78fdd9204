//! Cuts an output down to what the release's manual promises, so that a better algorithm is free to
//! choose other generators, other traces and other members of an orbit.

use serde_json::Value;

/// The keys that measure the part of a space that was searched.
const FIGURES: [&str; 6] =
    ["states", "edges", "deadlocks", "depth", "max_in_place", "max_per_marking"];

pub fn part(args: &[&str], output: &str) -> String {
    match serde_json::from_str(output) {
        Ok(mut report @ Value::Object(_)) => {
            json(args, &mut report);
            format!("{report}\n")
        }
        _ => text(args, output).into_iter().map(|line| line + "\n").collect(),
    }
}

/// Only the first three kinds of property promise a shortest trace.
fn is_temporal(args: &[&str]) -> bool {
    args.contains(&"--ctl") || args.contains(&"--ltl")
}

fn json(args: &[&str], report: &mut Value) {
    let has = |word| args.contains(&word);
    let open: &[&str] = match args[0] {
        "explore" if has("--graph") && has("off") => &["edges.successor"],
        "explore" if has("--graph") => &["edges.successor", "edges.events*"],
        // Which classes come first, and how soon a search sees that it cannot end.
        "explore" if report["stopped"] == "max-states" || report["stopped"] == "unbounded" => {
            FIGURES.iter().for_each(|key| blur(report, key));
            &["covered", "trace*"]
        }
        "canon" => &["steps*"],
        "step" if has("--symbolic") => {
            &["modes.event", "modes.lambda", "modes.rho", "modes.successor", "groups*"]
        }
        "info" => &["generators*", "factors.strategy"],
        "compare" => {
            let rows = report["strategies"].as_array_mut().unwrap();
            // More strategies may come, and an inexact one's count is a matter of chance.
            rows.retain(|row| ["auto", "chain", "graph"].iter().any(|own| row["strategy"] == *own));
            &["strategies.seconds", "strategies.calls", "strategies.seconds_per_call"]
        }
        "check" => {
            match report.get_mut("results").and_then(Value::as_array_mut) {
                // A result does not say which kind of property it is for.
                Some(results) => results.iter_mut().for_each(|result| outcome(result, false)),
                None => outcome(report, !is_temporal(args)),
            }
            &[]
        }
        // A seed gives the same run each time, but not in each release.
        "simulate" => &["trace*", "results.value", "results.low", "results.high"],
        // Of several shortest paths to a difference, any may be shown.
        "crosscheck" => &["difference.marking", "difference.path"],
        _ => &[],
    };
    open.iter().for_each(|path| blur(report, path));
}

/// The figures describe what was searched, and a reduction may search less.
fn outcome(report: &mut Value, has_shortest_trace: bool) {
    let keys = report.as_object_mut().unwrap();
    keys.retain(|key, _| key != "markings" && key != "firings");
    FIGURES.iter().for_each(|key| blur(report, key));
    blur(report, if has_shortest_trace { "trace.marking" } else { "trace*" });
    for path in ["complete", "loop", "trace.event", "trace.lambda", "trace.rho", "generators*"] {
        blur(report, path);
    }
}

/// The line with four significant digits of each decimal.
fn rounded(line: &str) -> String {
    let round = |word: &str| match word.parse::<f64>() {
        Ok(number) if word.contains('.') => format!("{number:.3e}"),
        _ => word.into(),
    };
    let row = |row: &str| Vec::from_iter(row.split(',').map(round)).join(",");
    Vec::from_iter(line.split_whitespace().map(row)).join(" ")
}

/// Replaces what lies at a path of keys by its type. A path goes through each item of a list. After
/// a final `*`, a list keeps only the shape of its first item.
fn blur(value: &mut Value, path: &str) {
    match value {
        Value::Array(items) => items.iter_mut().for_each(|item| blur(item, path)),
        Value::Object(keys) if path.is_empty() => keys.values_mut().for_each(|own| blur(own, "")),
        Value::Object(keys) => {
            let (key, rest) = path.split_once('.').unwrap_or((path, ""));
            if let Some(inner) = keys.get_mut(key.trim_end_matches('*')) {
                if let (Value::Array(items), true) = (&mut *inner, key.ends_with('*')) {
                    items.truncate(1);
                }
                blur(inner, rest);
            }
        }
        Value::Bool(_) => *value = "<bool>".into(),
        Value::Number(_) => *value = "<number>".into(),
        Value::String(own) if !own.starts_with('<') => *value = "<string>".into(),
        _ => {}
    }
}

fn text(args: &[&str], output: &str) -> Vec<String> {
    let has = |word| args.contains(&word);
    let count = |start| output.lines().filter(|line| line.trim_start().starts_with(start)).count();
    let up_to = |line: &str, mark| line.split(mark).next().unwrap_or(line).to_owned();
    // This also keeps a line's carriage return, and shows a missing last newline.
    let mut lines: Vec<String> = output.split('\n').map(String::from).collect();
    match lines.pop() {
        Some(last) if !last.is_empty() => lines.push(last + "<no newline>"),
        _ => {}
    }
    match args[0] {
        _ if has("OUT.svg") => lines = vec![format!("<a picture: {}>", output.contains("</svg>"))],
        // The states of a chain come in the order of the search.
        "measure" if has("--chain") => {
            lines.truncate(lines.iter().position(|line| line == "@model").unwrap_or(0));
        }
        "measure" => lines.iter_mut().for_each(|line| *line = rounded(line)),
        "simulate" => lines.truncate(1),
        // More commands and options may come.
        "completions" => lines = vec![format!("<some text: {}>", !lines.is_empty())],
        "explore" if has("--graph") && !has("off") => {
            let edges = lines.iter_mut().filter(|line| line.contains(" -> "));
            edges.for_each(|line| *line = up_to(line, " [label"));
        }
        "canon" if has("--explain") => {
            let last = lines.iter().rfind(|line| line.starts_with("now")).cloned();
            lines.truncate(3);
            lines.extend(last);
        }
        "step" if has("--symbolic") => {
            lines.truncate(1);
            lines.push(format!("<{} modes>", count("- takes")));
        }
        "info" => {
            lines.retain(|line| !line.starts_with("generator"));
            lines.iter_mut().for_each(|line| *line = up_to(line, " by `"));
        }
        "check" => {
            let firings = output.lines().filter(|line| line.contains("  fire   ")).count();
            let fixed = ["verdict", "group order", "token-wise", "Witness:", "Counterexample:"];
            lines.retain(|line| fixed.iter().any(|start| line.starts_with(start)));
            lines.extend((!is_temporal(args)).then(|| format!("<{firings} firings>")));
        }
        "export" if has("maude") => lines = vec![format!("<a module: {}>", count("endm") > 0)],
        _ => {}
    }
    lines
}
