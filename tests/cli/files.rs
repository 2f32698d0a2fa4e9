use crate::common::Folder;
use serde_json::json;
use std::process::Stdio;

fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    format!("\u{feff}{text}").encode_utf16().flat_map(bytes).collect()
}

#[test]
fn files_as_people_save_them_give_the_clean_result() {
    let (program, inputs) =
        ("// cafe\nuint x := input(1, uint);\n// twice\nout x * 2;\n", "{\"1\": [\"21\"]}\n");
    let savings: [fn(&str) -> Vec<u8>; 7] = [
        |text| format!("\u{feff}{text}").into(),
        |text| utf16(text, u16::to_le_bytes),
        |text| utf16(text, u16::to_be_bytes),
        |text| text.replace('\n', "\r\n").into(),
        |text| text.replace('\n', "\r").into(),
        |text| text.replace(' ', "\t").into(),
        |text| {
            text.replace("cafe", "caf\x01").bytes().map(|byte| if byte == 1 { 0xe9 } else { byte }).collect()
        },
    ];
    let folder = Folder::new();
    for save in savings {
        folder.write("my program.EZ", save(program));
        folder.write("in.json", save(inputs));
        assert_eq!(
            folder.run("run 'my program.EZ' --inputs in.json --json").exits(0).json()["circuit"],
            json!(["42"])
        );
    }
    folder.write("p.ez", program.replace(' ', "\u{a0}"));
    folder.run("run p.ez --in1 21").exits(0).says("42");
    folder.write("p.ez", &utf16(program, u16::to_le_bytes)[2..]);
    folder.run("run p.ez --in1 21").exits(2).says("byte-order mark");
}

#[test]
fn a_refused_program_leaves_the_output_file_as_it_was() {
    let folder = Folder::with("out x;");
    folder.write("out.txt", "kept");
    folder.run("compile p.ez -o out.txt").exits(2);
    assert_eq!(folder.read("out.txt"), "kept");
}

#[test]
fn a_closed_pipe_is_no_error() {
    let folder = Folder::new();
    let mut child = folder
        .command("gen --cases 100000000")
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    drop(child.stdout.take());
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), output.stderr), (Some(0), Vec::new()));
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_disk_is_reported() {
    Folder::with("out 1;").run("compile p.ez -o /dev/full").exits(2).says("cannot write");
}

#[cfg(unix)]
#[test]
fn an_interrupt_leaves_no_part_of_a_file() {
    let folder = Folder::with("uint@A x := 3; for i in 1...200000 { x := x * x + x; } out x;");
    std::fs::create_dir(folder.path("out")).unwrap();
    let files = || std::fs::read_dir(folder.path("out")).unwrap().count();
    let mut child = folder.command("compile p.ez --emit circuit -o out/circuit.txt").spawn().unwrap();
    while files() == 0 && child.try_wait().unwrap().is_none() {
        std::thread::yield_now();
    }
    std::process::Command::new("kill").args(["-INT", &child.id().to_string()]).status().unwrap();
    // On a busy machine the file may be whole by then.
    let is_whole = child.wait().unwrap().success() || folder.path("out/circuit.txt").exists();
    assert_eq!(files(), usize::from(is_whole));
}

#[test]
fn an_output_never_overwrites_an_input() {
    let folder = Folder::with("out input(1, uint);");
    folder.write("in.json", r#"{"1": [1]}"#);
    for command in [
        "compile p.ez -o ./p.ez",
        "compile p.ez --emit labelled -o .",
        "compile p.ez --emit bristol --map p.ez",
        "derive p.ez --inputs in.json -o examples/../in.json",
    ] {
        folder.run(command).exits(2).says("is an input of this command");
    }
    assert_eq!([folder.read("p.ez"), folder.read("in.json")], ["out input(1, uint);", r#"{"1": [1]}"#]);
}

#[test]
fn an_output_takes_its_format_from_its_extension_and_its_name_from_the_program() {
    let folder = Folder::with("out 1;");
    for (command, file, start) in [
        ("compile p.ez -o c.dot", "c.dot", "digraph"),
        ("compile p.ez --emit labelled -o c.dot", "c.dot", "out 1"),
        ("derive p.ez -o d.HTML", "d.HTML", "<!"),
        ("derive p.ez -o d.tex", "d.tex", "\\documentclass"),
        ("compile p.ez --emit dot -o examples", "examples/p.dot", "digraph"),
        ("derive p.ez --format json -o new/", "new/p.json", "{"),
    ] {
        folder.run(command).exits(0);
        assert!(folder.read(file).starts_with(start), "{command}: {}", folder.read(file));
    }
}
