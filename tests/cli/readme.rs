//! What the README shows is what the command prints.

use crate::common::{Folder, project};

#[test]
fn each_transcript_is_true() {
    let readme = std::fs::read_to_string(project("README.md")).unwrap();
    let transcripts: Vec<&str> =
        readme.split("```console\n").skip(1).map(|block| block.split("```").next().unwrap()).collect();
    assert!(transcripts.iter().any(|transcript| transcript.contains("refsem derive")));
    let folder = Folder::new();
    folder.zksc_example("square-root");
    let inputs = "examples/zksc/square-root.json";
    std::fs::copy(project(inputs), folder.path(inputs)).unwrap();
    for (command, expected) in transcripts
        .iter()
        .flat_map(|text| text["$ ".len()..].split_inclusive("\n$ "))
        .map(|part| part.strip_suffix("$ ").unwrap_or(part))
        .map(|part| part.split_once('\n').unwrap())
    {
        let (input, command) = command
            .split_once(" | refsem ")
            .map_or(("", &command["refsem ".len()..]), |(echo, rest)| (echo, rest));
        let input = shlex::split(input).unwrap().pop().unwrap_or_default();
        let ran = folder.pipe(&input, command);
        // A line of `...` stands for the rest.
        let (printed, shown) = (ran.out + &ran.err, expected.strip_suffix("...\n"));
        assert!(
            shown.map_or(printed == expected, |start| printed.starts_with(start)),
            "refsem {command} prints:\n{printed}"
        );
    }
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
