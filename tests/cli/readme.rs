//! What the README and the tutorial show is what the command prints. Their Rust runs as documentation tests.

use crate::common::{Folder, project};

fn blocks<'p>(page: &'p str, language: &str) -> Vec<&'p str> {
    page.split(&format!("```{language}\n")).skip(1).map(|block| block.split("```").next().unwrap()).collect()
}

/// `...` stands for any text.
fn fits(printed: &str, shown: &str) -> bool {
    match shown.split_once("...") {
        None => printed == shown,
        Some((start, rest)) => printed
            .strip_prefix(start)
            .is_some_and(|printed| printed.char_indices().any(|(at, _)| fits(&printed[at..], rest))),
    }
}

#[test]
fn each_transcript_is_true() {
    for name in ["README.md", "docs/tutorial.md", "docs/equivalence.md"] {
        let (page, folder) = (std::fs::read_to_string(project(name)).unwrap(), Folder::new());
        // A program's first comment names its file.
        for program in [blocks(&page, "ez"), blocks(&page, "zksc")].concat() {
            folder.write(program["// ".len()..].split([':', '\n']).next().unwrap(), program);
        }
        let transcripts = blocks(&page, "console");
        assert!(transcripts.len() > 1);
        for (command, shown) in transcripts.iter().map(|text| text["$ ".len()..].split_once('\n').unwrap()) {
            let (input, command) =
                command.split_once(" | refsem ").unwrap_or(("", &command["refsem ".len()..]));
            let ran = folder.pipe(&shlex::split(input).unwrap().pop().unwrap_or_default(), command);
            let printed = ran.out + &ran.err;
            assert!(fits(&printed, shown), "in {name}, refsem {command} prints:\n{printed}");
        }
    }
}

/// Graphviz's versions lay a picture out differently, so its edges are compared.
#[test]
fn the_readmes_picture_is_of_its_program() {
    let read = |path: &str| std::fs::read_to_string(project(path)).unwrap();
    assert!(read("README.md").contains(&read("examples/price.ez")));
    let dot = Folder::with(&read("examples/price.ez")).run("compile p.ez --emit dot").exits(0).out;
    let edges: Vec<String> = dot
        .lines()
        .filter_map(|line| line.split_once(" -> "))
        .map(|(from, to)| format!("<title>{}&#45;&gt;{}<", from.trim(), to.split(' ').next().unwrap()))
        .collect();
    let svg = read("docs/price.svg");
    assert!(
        edges.len() == svg.matches("class=\"edge\"").count() && edges.iter().all(|edge| svg.contains(edge))
    );
}

#[test]
fn each_command_has_an_example_in_its_help() {
    for command in [
        "",
        "run",
        "check",
        "compile",
        "derive",
        "verify",
        "rules",
        "gen",
        "test",
        "cross",
        "equiv",
        "shrink",
        "replay",
        "merge",
        "proof",
        "completions",
    ] {
        Folder::new().run(&format!("{command} --help")).exits(0).says("Example");
    }
}

#[test]
fn each_shell_gets_completions_with_the_flags() {
    for shell in ["bash", "zsh", "fish", "powershell", "elvish"] {
        Folder::new().run(&format!("completions {shell}")).exits(0).says("witness").says("max-gates");
    }
}
