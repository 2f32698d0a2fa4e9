//! pdflatex and Graphviz accept what we write.

use crate::common::{EXAMPLES, Folder};
use crate::tool;

/// Returns the text of the PDF, in which nothing may run off the page.
fn typeset(folder: &Folder, latex: &str) -> String {
    folder.write("d.tex", latex);
    let log = tool(
        folder,
        "pdflatex",
        &["-halt-on-error", "-interaction=nonstopmode", "-no-shell-escape", "d.tex"],
        "",
    );
    assert!(!log.contains("Overfull") && !folder.read("d.log").contains("Missing character"), "{log}");
    tool(folder, "pdftotext", &["d.pdf", "-"], "")
}

#[test]
fn the_rules_typeset() {
    let folder = Folder::new();
    for language in ["ezpc", "zksc"] {
        let rules = |flags: &str| folder.run(&format!("rules --language {language} {flags}")).exits(0);
        let text = typeset(&folder, &rules("--format latex").out).replace([' ', '_'], "");
        for rule in rules("--json").json()["rules"].as_array().unwrap() {
            assert!(text.contains(&rule["name"].as_str().unwrap().replace('_', "")), "{rule}");
        }
    }
}

#[test]
fn derivations_and_circuits_of_zksc_are_drawn() {
    let folder = Folder::new();
    let example = folder.zksc_example("factors");
    folder.write("examples/zksc/factors.public.json", r#"{"width": 2}"#);
    folder.write("examples/zksc/factors.instance.json", r#"{"z": 15}"#);
    folder.write("examples/zksc/factors.witness.json", r#"{"x": 3}"#);
    for judgment in ["typing", "local", "circuit", "compilation"] {
        let derive = format!("derive {example} --judgment {judgment} --format latex --depth 6");
        assert!(typeset(&folder, &folder.run(&derive).exits(0).out).contains("wire"));
    }
    let svg =
        tool(&folder, "dot", &["-Tsvg"], &folder.run(&format!("compile {example} --emit dot")).exits(0).out);
    // The two factors and two bits of each; a check of each bit, of both sums and of the product.
    assert_eq!((svg.matches(">witness ").count(), svg.matches(">= 0<").count()), (6, 7));
}

#[test]
fn derivations_typeset_and_large_ones_are_cut_to_fit() {
    let folder = Folder::new();
    for (name, judgment, flags) in [
        ("auction", "typing", ""),
        ("sorting-network", "source", "--no-fold"),
        ("decision-tree", "target", "--full"),
        ("linear-classifier", "circuit", ""),
        ("auction", "environment", "--full"),
        ("dot-product", "consistency", "--depth 3"),
    ] {
        let derive = format!(
            "derive examples/{name}.ez --inputs examples/{name}.json --judgment {judgment} --format latex {flags}"
        );
        let latex = folder.run(&derive).exits(0).out;
        // Each subtree that is named is also shown.
        assert_eq!(latex.matches("\\hypo{\\Pi").count(), latex.matches("\\begin{prooftree}").count() - 1);
        typeset(&folder, &latex);
    }
}

#[test]
fn fragments_go_into_a_paper_with_odd_names_and_failing_premises() {
    let folder =
        Folder::with("uint _a_1 := input(1, uint); uint[1] _; uint A; out _[A] * _a_1; if (_a_1 > 0) { }");
    let rejected = folder.run("derive p.ez --format latex --fragment").exits(2).out;
    folder.write("p.ez", format!("uint[1] a; out 1{}; out a[1];", " + 12345".repeat(60)));
    let stuck = folder
        .run("derive p.ez --judgment source --without index-bounds --format latex --fragment")
        .exits(1)
        .out;
    let needs = rejected.lines().next().unwrap().strip_prefix("% Needs ").unwrap();
    let text = typeset(
        &folder,
        &format!("\\documentclass{{article}}{needs}\\begin{{document}}\n{rejected}{stuck}\\end{{document}}"),
    );
    assert_eq!(text.matches("fails:").count(), 2);
}

#[test]
fn graphviz_draws_each_circuit() {
    let folder = Folder::with("given uint@A x := 1; out x |> A |> B |> A;");
    for file in EXAMPLES.map(|name| format!("examples/{name}.ez")).iter().map(String::as_str).chain(["p.ez"])
    {
        let svg =
            tool(&folder, "dot", &["-Tsvg"], &folder.run(&format!("compile {file} --emit dot")).exits(0).out);
        let stats = folder.run(&format!("compile {file} --emit stats --json")).json();
        assert_eq!(
            svg.matches(">A → B<").count() + svg.matches(">B → A<").count(),
            stats["conversions"]["total"],
            "{file}"
        );
        assert_eq!(svg.matches(">mux<").count(), stats["by_kind"]["mux"], "{file}");
    }
}
