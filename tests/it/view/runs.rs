//! The user's run outlives edits and reloads, and can be kept in a file.

use serde_json::{Value, json};

use super::browser::{Browser, END, HOME, LEFT, RIGHT};
use super::{Viewer, list};
use crate::support::{Folder, eosym};

const PAY: &str = "system {
      place a, b
      trans pay_cash : a -> b
      trans pay_card : a -> b
      trans back : b -> a
    }
    init a
    property stays: ltl <> [] count(a) == 1
    ";

/// Saves a file, and waits until the page has read it. A new property shows when that is.
fn save(page: &Browser, folder: &Folder, text: &str, mark: &str) {
    folder.write("model.eos", format!("{text}\nproperty {mark}: reach true"));
    page.wait_for("#properties", mark);
}

#[test]
#[ignore = "needs Chromium"]
fn an_edit_keeps_the_events_the_position_the_title_and_the_loop_or_says_why_not() {
    let folder = Folder::new();
    let viewer = Viewer::of(&[&folder.write("model.eos", PAY)]);
    let page = Browser::at(&viewer.url);
    for name in ["pay_card", "back", "pay_cash", "back", "pay_card", "back"] {
        page.click_transition(name);
    }
    (0..3).for_each(|_| page.press(LEFT));
    let run = || page.text("#position, #history-title, #history li, #notice");
    let before = run();
    assert!(
        before.starts_with("step 3 of 6||Run|0  start|1  pay_card|2  back|3  pay_cash"),
        "{before}"
    );
    save(&page, &folder, &format!("# A comment.\n{PAY}"), "first");
    assert_eq!(run(), before);

    save(&page, &folder, &PAY.replace("pay_cash", "pay_coins"), "second");
    assert_eq!(page.text("#position"), "step 2 of 2");
    page.wait_for(
        "#notice",
        "Step 3 and the 3 after it could not be kept: there is no event pay_cash.",
    );
    save(&page, &folder, &PAY.replace("back : b", "back : 2*b"), "third");
    page.wait_for("#notice", "back is disabled there, since back needs 2 tokens on b, and finds 1");
    page.reload();
    save(&page, &folder, PAY, "fourth");
    assert_eq!(run(), before);

    page.wait_for("#properties li:first-child", "Show");
    page.click("[aria-label='Show the counterexample of stays']");
    page.press(RIGHT);
    let lasso = run();
    assert!(
        lasso.contains("The counterexample of stays|0  start|↻ The loop starts here.|1  pay_cash"),
        "{lasso}"
    );
    save(
        &page,
        &folder,
        &PAY.replace("trans back : b -> a", "place c  trans back : b -> a + c"),
        "fifth",
    );
    page.wait_for("#notice", "Step 2 now takes or makes other tokens. The loop could not be kept");
    save(&page, &folder, PAY, "sixth");
    assert_eq!(run(), lasso);
    page.click("#earlier");
    assert_eq!(run(), before);
    page.assert_no_complaints();
}

#[test]
#[ignore = "needs Chromium"]
fn a_run_outlives_a_larger_system_a_reload_and_home_during_a_random_run() {
    let (folder, mutex) = (Folder::new(), std::fs::read_to_string("specs/mutex.eos").unwrap());
    let viewer = Viewer::of(&[&folder.write("model.eos", &mutex)]);
    let page = Browser::at(&viewer.url);
    ["2", "2", "1", "3"].into_iter().for_each(|key| page.press(key));
    let history = page.text("#history button");
    save(&page, &folder, &mutex.replace("N = 4", "N = 5"), "larger");
    assert!(page.text("#marking").contains("idle(5)"));
    assert_eq!(
        (page.text("#history button"), page.text("#position, #notice")),
        (history.clone(), "step 4 of 4|".into())
    );
    page.press(LEFT);
    page.reload();
    assert_eq!(
        (page.text("#history button"), page.text("#position")),
        (history.clone(), "step 3 of 4".into())
    );

    page.press("r");
    page.wait_for("#history", "6  ");
    page.press(HOME);
    assert_eq!(page.text("#run"), "Run");
    assert!(
        page.text("#position").starts_with("step 0 of")
            && page.text("#history button").starts_with(&history)
    );
    page.assert_no_complaints();
}

#[test]
#[ignore = "needs Chromium"]
fn a_run_is_saved_and_opened_as_the_trace_of_a_check() {
    let folder = Folder::new();
    let file = folder.write("model.eos", PAY);
    let report = eosym(&["check", &file, "--json", "--ltl=<> [] count(b) == 1"]).exits(1);
    let viewer = Viewer::of(&[&file]);
    let page = Browser::at(&viewer.url);
    page.enter("#file", &folder.write("report.json", &report.out));
    page.wait_for("#history", "The loop starts here");
    page.press(END);

    page.value_of("(HTMLAnchorElement.prototype.click = () => {}, URL.createObjectURL = blob => void blob.text().then(text => window.saved = text), 0)");
    page.click("#save");
    let text = page.value_of("new Promise(done => setTimeout(() => done(window.saved), 200))");
    let saved: Value = serde_json::from_str(text.as_str().unwrap()).unwrap();
    assert_eq!(
        (&saved["trace"], &saved["loop"]),
        (&report.json()["trace"], &report.json()["loop"])
    );
    let position = page.text("#position");
    page.press(HOME);
    page.click_transition("pay_card");
    page.enter("#file", &folder.write("saved.json", saved.to_string()));
    page.wait_for("#position", &position);

    for (content, cause) in
        [("{", "is no JSON"), ("{\"trace\": [1]}", "holds no run"), ("null", "holds no run")]
    {
        page.enter("#file", &folder.write(&format!("bad{}.json", content.len()), content));
        page.wait_for("#error", &format!("bad{}.json {cause}", content.len()));
        assert_eq!(page.text("#position"), position);
    }
}

#[test]
fn each_trace_of_a_shipped_spec_is_replayed_as_it_is() {
    let mut loops = 0;
    for name in ["mutex", "ring", "ferry", "agents", "production", "priority"] {
        let file = format!("specs/{name}.eos");
        let (viewer, report) = (Viewer::of(&[&file]), eosym(&["check", &file, "--json"]).json());
        for result in list(&report["results"]).iter().filter(|result| result["trace"].is_array()) {
            let replayed =
                viewer.ask("replay", json!({"trace": result["trace"], "loop": result["loop"]}));
            let steps =
                |steps: &[Value]| {
                    Vec::from_iter(steps.iter().map(|step| {
                        ["event", "marking", "lambda", "rho"].map(|key| step[key].clone())
                    }))
                };
            assert_eq!(
                steps(list(&replayed["steps"])),
                steps(&list(&result["trace"])[1..]),
                "{name}"
            );
            assert_eq!((&replayed["loop"], &replayed["losses"]), (&result["loop"], &json!([])));
            loops += usize::from(result["loop"].is_number());
        }
    }
    assert!(loops > 0);
}

#[test]
#[ignore = "needs Chromium"]
fn the_counterexample_of_each_marks_and_names_its_token() {
    let viewer = Viewer::of(&["specs/turns.eos"]);
    let page = Browser::at(&viewer.url);
    let shown = || page.text(".token.followed text, #followed:not([hidden])");
    assert_eq!(shown(), "");
    page.wait_for("#properties", "Show");
    page.click("[aria-label='Show the counterexample of served_if_weakly_fair']");
    assert_eq!(shown(), "3×[idle]|This run follows x, which is now room[idle].");
    let waiting = "[waiting]|This run follows x, which is now room[waiting].";
    page.press(RIGHT);
    assert_eq!(shown(), waiting);
    page.reload();
    assert_eq!(shown(), waiting);
    page.click_transition("sit");
    assert_eq!(shown(), "");

    let report = eosym(&["check", "specs/turns.eos", "served_if_weakly_fair", "--json"]).exits(1);
    let folder = Folder::new();
    page.enter("#file", &folder.write("report.json", &report.out));
    page.wait_for("#followed:not([hidden])", "room[idle]");
    page.assert_no_complaints();
}

#[test]
fn a_token_that_holds_the_followed_one_is_marked_only_if_no_other_could() {
    let text = "net Car { place full, empty }  net Ferry { place deck : Car  place flag }
        system { place sea : Ferry  trans t : 0 -> 0 } init sea[deck[full]]";
    let folder = Folder::new();
    let viewer = Viewer::of(&[&folder.write("model.eos", text)]);
    let marked = |marking: &str, net: &str, path: &[usize]| {
        let (each, followed) = (json!({"net": net}), "sea[deck[full]]");
        let question =
            json!({"marking": marking, "path": path, "each": each, "followed": followed});
        let state = viewer.ask("state", question);
        let tokens = list(&state["tokens"]).iter().filter(|token| token["followed"] == true);
        String::from_iter(tokens.map(|token| token["text"].as_str().unwrap()))
    };
    let (alone, both) =
        ("sea[deck[full] + deck[empty]]", "sea[deck[full]] + sea[deck[full] + flag]");
    assert!(marked(alone, "Car", &[]).contains("deck[empty]"));
    assert_eq!(marked(alone, "Car", &[0]), "full");
    assert_eq!(marked(alone, "Ferry", &[]), "");
    assert_eq!(marked(both, "Car", &[]), "");
    assert_eq!(marked(both, "Ferry", &[]), "deck[full]");
}

#[test]
#[ignore = "needs Chromium"]
fn the_note_on_priorities_stands_once_among_the_properties() {
    let viewer = Viewer::of(&["specs/repair.eos"]);
    let page = Browser::at(&viewer.url);
    page.wait_for("#properties li:nth-child(1)", "holds");
    page.wait_for("#properties li:nth-child(2)", "holds");
    page.wait_for("#properties", "the reduction is off");
    assert_eq!(page.text("#properties").matches("the reduction is off").count(), 1);
}
