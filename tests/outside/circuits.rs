//! zki_sieve and snarkjs judge the circuits that we export.

use crate::common::Folder;
use crate::{attempt, tool};
use num_bigint::BigUint;
use serde_json::{Value, json};

fn bytes(number: &str) -> Value {
    json!(number.parse::<BigUint>().unwrap().to_bytes_le())
}

/// The words of each line, without punctuation.
fn lines(text: &str) -> Vec<Vec<&str>> {
    let is_gap = |c: char| " ();,:<>$-".contains(c);
    text.lines().map(|line| line.split(is_gap).filter(|word| !word.is_empty()).collect()).collect()
}

/// zki_sieve reads no text, so this puts out.rel and its streams into that tool's JSON, line by line.
fn messages(folder: &Folder) -> Value {
    let (mut types, mut conversions, mut gates) = (Vec::new(), Vec::new(), Vec::new());
    let n = |word: &str| word.parse::<u64>().unwrap();
    for line in lines(&folder.read("out.rel")) {
        match line[..] {
            ["version", _] | ["circuit" | "@begin" | "@end"] => {}
            ["@type", "field", p] => types.push(json!({"Field": bytes(p)})),
            ["@convert", "@out", to, "1", "@in", from, "1"] => conversions.push(json!({
                "output_count": {"type_id": n(to), "count": 1}, "input_count": {"type_id": n(from), "count": 1},
            })),
            ["@assert_zero", t, a] => gates.push(json!({"AssertZero": [n(t), n(a)]})),
            [w, "@public", t] => gates.push(json!({"Public": [n(t), n(w)]})),
            [w, "@private", t] => gates.push(json!({"Private": [n(t), n(w)]})),
            [w, "@add", t, a, b] => gates.push(json!({"Add": [n(t), n(w), n(a), n(b)]})),
            [w, "@mul", t, a, b] => gates.push(json!({"Mul": [n(t), n(w), n(a), n(b)]})),
            [w, "@addc", t, a, c] => gates.push(json!({"AddConstant": [n(t), n(w), n(a), bytes(c)]})),
            [w, "@mulc", t, a, c] => gates.push(json!({"MulConstant": [n(t), n(w), n(a), bytes(c)]})),
            [t, w, "@convert", from, a, "...", b, "@modulus"] if a == b => gates.push(json!({"Convert": [n(t), n(w), n(w), n(from), n(a), n(a)]})),
            [t, w, "@convert", from, a] => gates.push(json!({"Convert": [n(t), n(w), n(w), n(from), n(a), n(a)]})),
            [w, t, c] => gates.push(json!({"Constant": [n(t), n(w), bytes(c)]})),
            _ => panic!("{line:?}"),
        }
    }
    let streams = |extension: &str| {
        let stream = |(at, field)| {
            let text = folder.read(&format!("out_{at}.{extension}"));
            let values = lines(&text).into_iter().filter(|line| line[0].starts_with(char::is_numeric));
            json!({"version": "2.0.0", "type_value": field, "inputs": values.map(|line| bytes(line[0])).collect::<Vec<_>>()})
        };
        types.iter().enumerate().map(stream).collect::<Vec<_>>()
    };
    let directives: Vec<Value> = gates.into_iter().map(|gate| json!({"Gate": gate})).collect();
    json!({
        "public_inputs": streams("ins"), "private_inputs": streams("wit"),
        "relations": [{"version": "2.0.0", "plugins": [], "types": types, "conversions": conversions, "directives": directives}],
    })
}

/// The relation must be valid either way.
fn zki_sieve_accepts(folder: &Folder) -> bool {
    tool(folder, "zki_sieve", &["from-json"], &messages(folder).to_string());
    let (accepts, said) = attempt(folder, "zki_sieve", &["valid-eval-metrics", "from_json.sieve"], "");
    assert!(said.contains("The statement is COMPLIANT") && said.contains("NOT TRUE") != accepts, "{said}");
    accepts
}

#[test]
fn zki_sieve_accepts_honest_witnesses_and_rejects_changed_ones() {
    for example in ["factors", "millionaires", "subset", "shortest-paths", "ecdsa"] {
        let folder = Folder::new();
        folder.run(&format!("compile {} --emit sieve -o out", folder.zksc_example(example))).exits(0);
        assert!(zki_sieve_accepts(&folder), "{example}");
        let witness = folder.read("out_0.wit");
        let (before, after) = (witness.split_once('<').unwrap().0, witness.split_once('>').unwrap().1);
        folder.write("out_0.wit", format!("{before}<1>{after}"));
        assert!(!zki_sieve_accepts(&folder), "{example}");
    }
}

#[test]
fn zki_sieve_agrees_on_the_conformance_cases() {
    let (folder, mut verdicts) = (Folder::new(), [0; 2]);
    for case in
        include_str!("../../spec/tests/zksc-rules.jsonl").lines().map(|line| line.parse::<Value>().unwrap())
    {
        let program = case["program"].as_str().unwrap();
        // The others fail outside the circuit.
        if program.contains("assert") {
            folder.write("in.json", case["inputs"].to_string());
            folder.pipe(program, "compile - --language zksc --inputs in.json --emit sieve -o out");
            let accepts = zki_sieve_accepts(&folder);
            assert_eq!(accepts, case["expect"]["accepted"], "{program}");
            verdicts[usize::from(accepts)] += 1;
        }
    }
    assert!(verdicts[0] > 20 && verdicts[1] > 20);
}

const BN254: &str = "21888242871839275222246405745257275088548364400416034343698204186575808495617";

fn snarkjs_accepts(folder: &Folder) -> bool {
    let (accepts, said) = attempt(folder, "snarkjs", &["wtns", "check", "out.r1cs", "out.wtns"], "");
    assert!(said.contains(if accepts { "WITNESS IS CORRECT" } else { "WITNESS IS NOT CORRECT" }), "{said}");
    accepts
}

#[test]
fn snarkjs_accepts_honest_witnesses_and_rejects_wrong_ones() {
    for (example, right, wrong) in [("factors", "003", "005"), ("shortest-paths", "[7, 9, 14", "[7, 9, 10")] {
        let folder = Folder::new();
        let compile = format!("compile {} --emit r1cs -o out", folder.zksc_example(example));
        let [program, witness] =
            ["zksc", "witness.json"].map(|extension| format!("examples/zksc/{example}.{extension}"));
        folder.write(&program, folder.read(&program).replace("0x1fffffffffffffff", BN254));
        folder.run(&compile).exits(0);
        assert!(snarkjs_accepts(&folder), "{example}");
        folder.write(&witness, folder.read(&witness).replace(right, wrong));
        folder.run(&compile).exits(3);
        assert!(!snarkjs_accepts(&folder), "{example}");
    }
}

#[test]
fn snarkjs_reads_our_symbols_and_verifies_its_proof_against_our_public_inputs() {
    let folder = Folder::new();
    let program = format!(
        r#"fn main() {{ let y : uint[{BN254}] $post @verifier = wire {{ get_instance("y") }};
        let x = wire {{ get_witness("x") }}; assert_zero(x * x - y as @prover); }}"#
    );
    let export = |y: u8| {
        folder.write("in.json", json!({"instance": {"y": y}, "witness": {"x": 3}}).to_string());
        folder.pipe(&program, "compile - --language zksc --inputs in.json -o out.r1cs")
    };
    let snarkjs =
        |arguments: &str| attempt(&folder, "snarkjs", &arguments.split(' ').collect::<Vec<_>>(), "");
    export(9).exits(0);
    assert!(snarkjs("r1cs print out.r1cs out.sym").1.contains("main.x"));
    for step in [
        "powersoftau new bn128 3 first.ptau",
        "powersoftau contribute first.ptau second.ptau -e=test",
        "powersoftau prepare phase2 second.ptau last.ptau",
        "groth16 setup out.r1cs last.ptau key.zkey",
        "zkey export verificationkey key.zkey key.json",
        "groth16 prove key.zkey out.wtns proof.json theirs.json",
        "groth16 verify key.json out_public.json proof.json",
    ] {
        let (succeeds, said) = snarkjs(step);
        assert!(succeeds, "{step}: {said}");
    }
    export(10).exits(3);
    assert!(!snarkjs("groth16 verify key.json out_public.json proof.json").0);
}
