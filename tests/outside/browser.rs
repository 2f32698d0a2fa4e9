//! The HTML page, in headless Chromium.

use crate::common::Folder;
use crate::tool;
use serde_json::{Value, json};

/// Opens page.html, presses each key or clicks each `css:` selector, and tells what shows after each.
fn visit(folder: &Folder, actions: &[&str]) -> Vec<Value> {
    let driver = format!("<script>{}\ndrive({});</script></body>", include_str!("driver.js"), json!(actions));
    let page = folder.read("page.html");
    let (before, after) = page.rsplit_once("</body>").unwrap();
    folder.write("driven.html", format!("{before}{driver}{after}"));
    let profile = format!("--user-data-dir={}", folder.path("profile").display());
    let url = format!("file://{}", folder.path("driven.html").display());
    let mut arguments = vec![
        "--headless",
        "--disable-gpu",
        "--disable-quic",
        "--no-first-run",
        "--disable-background-networking",
    ];
    arguments.extend(["--disable-component-update", "--disable-sync", "--dump-dom", &profile, &url]);
    // Chromium does not start as root with its sandbox on.
    if tool(folder, "id", &["-u"], "").trim() == "0" {
        arguments.insert(0, "--no-sandbox");
    }
    let dom = tool(folder, "chromium", &arguments, "");
    let seen = dom.rsplit_once("<output>").unwrap().1.split_once("</output>").unwrap().0;
    serde_json::from_str(&seen.replace("&lt;", "<").replace("&gt;", ">").replace("&amp;", "&")).unwrap()
}

fn column<'a>(seen: &'a [Value], key: &str) -> Vec<&'a str> {
    seen.iter().map(|state| state[key].as_str().unwrap()).collect()
}

#[test]
fn the_keyboard_and_the_mouse_choose_a_step_with_its_source_and_its_rule() {
    let folder = Folder::with("// é ⊤ 😀\nout 2 + input(1, uint);");
    folder.run("derive p.ez --judgment source --in1 3 --format html -o page.html").exits(0);
    let keys = [
        "ArrowDown",
        "ArrowRight",
        "ArrowDown",
        "ArrowUp",
        "ArrowLeft",
        "ArrowLeft",
        "End",
        "Enter",
        "End",
        "Home",
        "css:li li li .row",
    ];
    let seen = visit(&folder, &keys);
    let (out, add, input) = ("out 2 + input(1, uint);", "2 + input(1, uint)", "input(1, uint)");
    assert_eq!(column(&seen, "marked"), [out, add, "2", input, "2", add, add, add, add, input, out, "2"]);
    assert_eq!(
        json!(seen.iter().map(|state| &state["rows"]).collect::<Vec<_>>()),
        json!([4, 4, 4, 4, 4, 4, 2, 2, 4, 4, 4, 4])
    );
    assert!(
        column(&seen, "rule")[1].starts_with("SE_ADD")
            && column(&seen, "rule")[1].contains("ρ ⊢ e₁ + e₂ ↓ n₁ + n₂")
    );
    assert!(seen.iter().all(|state| state["focused"] == true));
    assert_eq!(seen[0]["target"], "out (2 ▷ A) +_A input_1(uint^A);");
}

#[test]
fn users_text_stays_text_and_nothing_is_fetched() {
    let program =
        "// </script><!-- <img src=x onerror=\"document.title='run'\"> /*DATA*/ &amp;\nuint script := 1;\n";
    let folder = Folder::new();
    folder.write("<b>&.ez", program);
    folder.run("derive '<b>&.ez' --format html -o page.html").exits(0);
    let state = &visit(&folder, &[])[0];
    assert_eq!(
        json!([state["source"], state["title"], state["loaders"]]),
        json!([program, "<b>&.ez: the typing derivation", 0])
    );
    assert!(!folder.read("page.html").contains("://"));
}

#[test]
fn a_large_tree_makes_elements_only_for_what_is_open() {
    let folder = Folder::with("uint x;\nfor i in 1...2500 { x := x + i; }");
    folder.run("derive p.ez --judgment source --format html -o page.html").exits(0);
    let seen = visit(&folder, &["End", "ArrowRight", "End", "css:.more .row", "*", "End"]);
    assert!(seen[0]["items"].as_u64() > Some(10_000));
    assert!(seen.iter().all(|state| state["rows"].as_u64() < Some(300)), "{seen:?}");
    assert!(
        column(&seen, "chosen")[3].starts_with("SC_LOOP")
            && column(&seen, "chosen")[3].contains("x ↦ 3126250"),
        "{seen:?}"
    );
    assert!(column(&seen, "chosen")[4].contains("i ↦ 101,"), "{seen:?}");
}

#[test]
fn a_partial_derivation_opens_at_its_failing_premise() {
    let folder = Folder::with("uint[200] a;\nfor i in 0...200 { out a[i]; }");
    folder.run("derive p.ez --judgment source --without index-bounds --format html -o page.html").exits(1);
    let state = &visit(&folder, &[])[0];
    assert_eq!(
        json!([state["chosen"], state["marked"]]),
        json!(["n₁ < n₂ fails: the index is 200 and the length is 200", "a[i]"])
    );
}

#[test]
fn a_gate_leads_back_to_the_term_that_emitted_it() {
    let folder = Folder::with("out input(1, uint) * 3;");
    folder.run("derive p.ez --judgment circuit --in1 2 --format html -o page.html").exits(0);
    let seen = visit(&folder, &["End", "ArrowUp", "ArrowUp"]);
    assert!(column(&seen, "rule")[3].starts_with("CKT_MULT"), "{seen:?}");
    assert_eq!(seen[3]["marked"], "input(1, uint) * 3");
}
