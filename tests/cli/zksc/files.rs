//! Files as people save them, and limits.

use super::{SQUARE_ROOT, main_of, on, run};
use crate::common::Folder;

#[test]
fn each_way_of_saving_gives_the_clean_files_result() {
    let ways: [fn(&str) -> Vec<u8>; 6] = [
        |text| text.into(),
        |text| format!("\u{feff}{text}").into(),
        |text| format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
        |text| text.replace('\n', "\r\n").into(),
        |text| text.replace('\n', "\r").replace("    ", "\t").into(),
        |text| text.replace(' ', "\u{a0}").into(),
    ];
    let folder = Folder::new();
    let results = ways.map(|save| {
        folder.write("P.ZKSC", save(&format!("// a comment\n{SQUARE_ROOT}")));
        folder.write("i.json", save("{\n\"y\": 2}"));
        folder.write("w.json", save("{\"x\": 2}\n"));
        folder.run("run P.ZKSC --instance i.json --witness w.json --json").exits(3).json()["failure"]["line"]
            .clone()
    });
    assert_eq!(results, [5; 6]);
    folder.write("p.zksc", "fn main() { get_public(\"a\u{a0}\\\"\u{a0}b\") : uint }");
    folder.write("k.json", "{\u{a0}\"a\u{a0}\\\"\u{a0}b\":\u{a0}1}");
    folder.run("run p.zksc --public k.json").exits(0);
    folder.write("p.zksc", b"// caf\xe9\nfn main() {}");
    folder.run("run p.zksc").exits(0);
}

#[test]
fn long_programs_are_ordinary() {
    let wire = "let mut x = wire { 0 : U @prover };";
    run(&main_of(&format!("{wire} {} assert_zero(x - 20000);", "x = x + 1;".repeat(20_000)))).exits(0);
    let chain = main_of(&format!("{wire} assert_zero(x{} - 10000);", " + 1".repeat(10_000)));
    run(&chain).exits(0);
    on("compile", &chain, "").exits(0);
}

#[test]
fn each_limit_is_named_with_its_flag() {
    let deep = format!("{}1{}", "(".repeat(1_000_000), ")".repeat(1_000_000));
    for (body, flags, flag) in [
        (deep.as_str(), "", "--max-nesting"),
        ("main()", "", "--max-nesting"),
        ("[0; 4000000000]", "", "--max-elements"),
        ("let mut n = 3; for i in 0 .. 99 { n = n * n; };", "", "--max-integer-bits"),
        ("for i in 0 .. 999 { for j in 0 .. 999 {} };", "--max-steps 100000", "--max-steps"),
        ("for i in 0 .. 999 { wire { 0 : U @prover } };", "--max-gates 100", "--max-gates"),
        ("", "--max-file-size 100", "--max-file-size"),
    ] {
        on(&format!("run {flags}"), &main_of(body), "").exits(2).says(&format!("{flag} raises it"));
    }
    let derive = "derive --judgment local --max-derivation 1000";
    on(derive, &main_of("for i in 0 .. 999 { i + i };"), "").exits(2).says("--max-derivation");
}

#[test]
fn a_modulus_has_a_limit_of_its_own() {
    let modulo = |first: &str| {
        let zeros = "0".repeat(2047);
        format!("fn main() {{ assert(wire {{ true : bool[0x{first}{zeros}] @prover }}) }}")
    };
    run(&modulo("8")).exits(0);
    run(&modulo("10"))
        .exits(2)
        .says("more than 8192 bits")
        .says("--max-integer-bits raises it")
        .says("p.zksc:1:39");
    on("run --max-integer-bits 65544", &modulo("10"), "").exits(0);
}
