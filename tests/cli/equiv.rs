//! `refsem equiv`

use crate::common::circuit::{Circuit, Gate, KEY};
use crate::common::{Folder, Ran};
use rand_chacha::ChaCha8Rng;
use rand_chacha::rand_core::{Rng, SeedableRng};
use refsem::ezpc::{Case, Const};
use serde_json::{Value, json};

const OPERANDS: &str = "uint a := input(1, uint); uint b := input(2, uint);";

fn compare(first: &str, second: &str, flags: &str) -> Ran {
    let folder = Folder::with(&format!("{OPERANDS} {first}"));
    folder.write("q.ez", format!("{OPERANDS} {second}"));
    folder.run(&format!("equiv p.ez q.ez {flags}"))
}

fn against(program: &str, circuit: &str, flags: &str) -> Ran {
    Folder::with(program).pipe(circuit, &format!("equiv p.ez - {flags}"))
}

fn exported(folder: &Folder, flags: &str) -> Circuit {
    Circuit::parse(&folder.run(&format!("compile p.ez --emit bristol {flags}")).exits(0).out)
}

#[test]
fn laws_of_arithmetic_are_proved_at_64_bits() {
    for (first, second) in [
        ("out a * b;", "out b * a;"),
        ("out a + b;", "out xor(a, b) + 2 * and(a, b);"),
        ("out xor(a * b, div(a, b));", "out xor(b * a, div(xor(xor(a, b), b), b));"),
        ("out a * 10;", "out shl(a, 3) + a + a;"),
        ("out cond(a > b, a, b);", "out cond(b > a, b, a);"),
        ("out div(a, 8); out rem(a, 8);", "out shr(a, 3); out and(a, 7);"),
    ] {
        assert_eq!(compare(first, second, "--bits 64 --json").exits(0).json(), json!({"status": "equal"}));
    }
}

#[test]
fn a_difference_on_one_input_is_found_and_shown_as_flags_of_run() {
    let rare = "out b * a + cond(and(eq(a, 123456789123), eq(b, 1000)), 1, 0);";
    assert_eq!(
        compare("out a * b;", rare, "--bits 64 --json").exits(1).json(),
        json!({
            "status": "differs", "inputs": {"1": ["123456789123"], "2": ["1000"]},
            "expected": ["123456789123000"], "actual": ["123456789123001"],
        })
    );
    compare("out a * b;", rare, "--bits 64").says("on --in1 123456789123 --in2 1000");
}

#[test]
fn unknown_says_which_outputs_were_proved() {
    let ran = compare("out a + b; out div(a, b) * b + rem(a, b);", "out a + b; out a;", "--time 1s --json");
    assert_eq!(ran.exits(4).json(), json!({"status": "unknown", "proved": [1], "undecided": [2]}));
}

#[test]
fn an_assumption_leaves_inputs_out_and_must_leave_some() {
    let run = |flags| compare("out div(b, b);", "out 1;", &format!("--bits 8 {flags}"));
    assert_eq!(run("--json").exits(1).json()["inputs"]["2"], json!(["0"]));
    run("--assume 'b > 0'").exits(0).says("that meet the assumption");
    assert_eq!(
        run("--assume 'eq(a, 77)' --json").exits(1).json()["inputs"],
        json!({"1": ["77"], "2": ["0"]})
    );
    run("--assume 'b > b'").exits(2).says("no input meets the assumption");
    run("--assume 'b + 1'").exits(2).says("must be a boolean");
    run("--assume 'c > 0'").exits(2).says("--assume:1:1");
}

#[test]
fn programs_of_either_dialect_are_compared_if_their_types_and_roles_match() {
    let folder = Folder::with("out gt(input(1, int32), input(2, int32));");
    let ezpc = |output: &str| {
        format!(
            "def void main() {{ input(SERVER, a, int32_al); input(CLIENT, b, int32_al); output({output}) }}"
        )
    };
    folder.write("less.ezpc", ezpc("ALL, b < a"));
    folder.write("wraps.ezpc", ezpc("ALL, a - b > 0"));
    folder.write("client.ezpc", ezpc("CLIENT, b < a"));
    folder.run("equiv p.ez less.ezpc").exits(0);
    folder.run("equiv less.ezpc wraps.ezpc").exits(1);
    folder.run("equiv less.ezpc wraps.ezpc --assume 'a >= 0 && b >= 0'").exits(0);
    folder.write("array.ezpc", ezpc("ALL, a > b); bool_bl[0] z; output(ALL, false"));
    folder.run("equiv array.ezpc array.ezpc --assume z").exits(2).says("must be one value");
    folder.write("quotient.ezpc", ezpc("ALL, a / (b - b) > 0"));
    folder.run("equiv less.ezpc quotient.ezpc").exits(1).says("divisor of zero");
    folder.run("equiv less.ezpc client.ezpc").exits(2).says("output 1 goes to CLIENT here");
    compare("out a;", "out a > b;", "")
        .exits(2)
        .says("output 1 is an unsigned integer of 32 bits in the program");
    compare("out a;", "out a; out b;", "").exits(2).says("the second program outputs 2");
}

#[test]
fn every_gate_and_both_formats_are_read() {
    let program = "out and(input(1, uint), input(2, uint)); out true;";
    let fashion = "4 9\n2 2 2\n2 2 1\n\n4 2 0 1 2 3 4 7 MAND\n1 1 4 6 EQW\n1 1 0 5 EQ\n1 1 5 8 INV\n";
    against(program, fashion, "--bits 2").exits(0);
    let unread = "bool x := input(1, bool); bool y := input(1, bool); out x;";
    against(unread, "1 3\n2 1 1\n1 1\n\n1 1 0 2 EQW\n", "").exits(0);
    against("out or(input(1, bool), input(2, bool));", "1 3\n1 1 1\n\n2 1 0 1 2 OR\n", "").exits(0);
    against(program, &fashion.replace("0 5 EQ", "1 5 EQ"), "--bits 2").exits(1);
    against(program, &fashion.replace("0 1 2 3", "0 2 1 3"), "--bits 2").exits(1);
    against(program, &fashion.replace("2 2 2\n2 2 1", "2 2  3").replace('\n', " \r\n"), "--bits 2").exits(0);
}

#[test]
fn another_order_of_bits_or_a_map_says_where_the_values_are() {
    let folder = Folder::with(&format!("{OPERANDS} out sub(a, b);"));
    let sound = exported(&folder, "--bits 3 --map map.json");
    let run = |circuit: &Circuit, flags: &str| {
        folder.pipe(&circuit.to_string(), &format!("equiv p.ez - --bits 3 {flags}"))
    };
    let mut reversed = sound.rebuilt(|copy, _, gate| {
        let moved = |wire: usize| if wire < 6 { wire / 3 * 3 + 2 - wire % 3 } else { wire };
        copy.add(match gate {
            Gate::Xor(a, b) => Gate::Xor(moved(a), moved(b)),
            Gate::And(a, b) => Gate::And(moved(a), moved(b)),
            Gate::Inv(a) => Gate::Inv(moved(a)),
        })
    });
    reversed.outputs.reverse();
    run(&reversed, "").exits(1);
    run(&reversed, "--bit-order msb").exits(0);
    folder.run("compile p.ez --bits 3 -o ours.txt --emit bristol").exits(0);
    folder.run("equiv p.ez ours.txt --bits 3 --map map.json").exits(0);

    let first = sound.inputs + sound.gates.len();
    let map = |a: Value| {
        let inputs = json!([{"party": 1, "wires": a}, {"party": 2, "wire": 0, "bits": 3}]);
        folder.write(
            "map.json",
            json!({"inputs": inputs, "outputs": [{"wire": first, "bits": 3}]}).to_string(),
        );
        run(&sound, "--map map.json")
    };
    folder.write("p.ez", format!("{OPERANDS} out sub(b, a);"));
    map(json!([3, 4, 5])).exits(0);
    map(json!([3, 4])).exits(2).says("2 wires for input 1 of party 1, which has 3 bits");
    map(json!([3, 4, 6])).exits(2).says("has wire 6");
    map(json!([3, 4, 0])).exits(2).says("wire 0 for two bits");
    for (version, cause) in [(2, "has version 2"), (0, "nonzero")] {
        folder.write("map.json", json!({"version": version, "inputs": [], "outputs": []}).to_string());
        run(&sound, "--map map.json").exits(2).says(cause);
    }
}

#[test]
fn a_bad_circuit_is_refused_at_its_line() {
    let good = "2 4\n2 1 1\n1 1\n\n2 1 0 1 2 AND\n1 1 2 3 INV\n";
    let run = |text: &str| against("out xor(and(input(1, bool), input(2, bool)), true);", text, "");
    run(good).exits(0);
    for (right, wrong, line, cause) in [
        ("0 1 2 AND", "0 3 2 AND", 5, "no cycle"),
        ("0 1 2 AND", "0 9 2 AND", 5, "there is no wire 9"),
        ("0 1 2 AND", "0 1 1 AND", 5, "is an input"),
        ("2 3 INV", "2 2 INV", 6, "has been written before"),
        ("AND", "NAND", 5, "expected XOR, AND"),
        ("2 1 0 1 2", "2 1 0 2", 5, "lists 2"),
        ("2 3 INV", "2 3 EQ", 6, "the constant 0 or 1"),
        ("2 4\n", "1 4\n", 6, "this is gate 2"),
        ("2 4\n", "3 4\n", 6, "ends after 2 gates"),
        ("2 4\n", "2 5\n", 3, "no gate writes wire 4"),
        ("2 4\n", "2 99999999999\n", 1, "which is the limit"),
        ("2 4\n", "AES\n", 1, "starts with its number of gates"),
        ("\n1 1\n", "\n1 2\n", 3, "has 2 bits of output, and the program has 1"),
    ] {
        run(&good.replace(right, wrong)).exits(2).says(&format!("<stdin>:{line}:")).says(cause);
    }
}

#[test]
fn the_divider_has_no_more_ands_than_the_public_one() {
    assert!(exported(&Folder::with(&format!("{OPERANDS} out div(a, b);")), "--bits 64").ands() <= 4285);
}

/// The same function of other gates, so that hashing does not settle the question.
fn disguised(circuit: &Circuit) -> Circuit {
    circuit.rebuilt(|copy, _, gate| match gate {
        Gate::Xor(a, b) => {
            let [not_a, not_b] = [a, b].map(|wire| copy.add(Gate::Inv(wire)));
            let [only_a, only_b] = [Gate::And(a, not_b), Gate::And(not_a, b)].map(|gate| copy.add(gate));
            copy.add(Gate::Xor(only_a, only_b))
        }
        Gate::And(a, b) => {
            let differ = copy.add(Gate::Xor(a, b));
            let only_a = copy.add(Gate::And(differ, a));
            copy.add(Gate::Xor(a, only_a))
        }
        Gate::Inv(_) => copy.add(gate),
    })
}

/// What the source semantics observes when the input wires are the bits of `n`, as bits.
fn observed(program: &str, bits: u32, map: &Value, n: usize) -> Vec<bool> {
    let ports = |key: &str| map[key].as_array().unwrap().iter();
    let field = |port: &Value, key: &str| port[key].as_u64().unwrap();
    let [one, two] = ["1", "2"].map(|party| {
        let value = |port: &Value| match (port["type"].as_str().unwrap(), n as u64 >> field(port, "wire")) {
            ("bool", word) => Const::Bool(word & 1 == 1),
            ("uint", word) => Const::Uint(word % (1 << bits)),
            _ => Const::Uint64(KEY),
        };
        ports("inputs").filter(|port| port["party"] == party).map(value).collect::<Vec<_>>()
    });
    let outputs = Case::new(program, bits, &one, &two).unwrap().outputs().unwrap();
    let spread = |c: Const| match c {
        Const::Bool(b) => vec![b],
        Const::Uint(n) => (0..bits).map(|at| n >> at & 1 == 1).collect(),
        other => panic!("{other}"),
    };
    outputs.into_iter().flat_map(spread).collect()
}

/// A fault that any input may show is found by simulation. Behind a key, only the proof can find it or rule it out.
#[test]
fn verdicts_on_generated_programs_and_mutated_circuits_are_those_of_running_every_input() {
    let (folder, mut random, mut verdicts) = (Folder::new(), ChaCha8Rng::seed_from_u64(1), [0; 2]);
    let corpus = folder.run("gen --language ez --bits 3 --size 30 --seed 1 --cases 400").exits(0).out;
    let mut programs = 0;
    for line in corpus.lines().map(|line| line.parse::<Value>().unwrap()) {
        let program = format!(
            "{}\nbool any := input(1, bool); uint64 key := input(2, uint64);",
            line["program"].as_str().unwrap()
        );
        let inputs: usize =
            ["1", "2"].map(|party| line["inputs"][party].as_array().unwrap().len()).iter().sum();
        if !(2..=3).contains(&inputs) || programs == 25 {
            continue;
        }
        folder.write("p.ez", &program);
        let sound = exported(&folder, "--bits 3 --map map.json");
        if sound.ands() < 5 {
            continue;
        }
        programs += 1;
        let (map, free) = (folder.read("map.json").parse().unwrap(), sound.inputs - 64);
        let table: Vec<Vec<bool>> = (0..1 << free).map(|n| observed(&program, 3, &map, n)).collect();
        let sound = disguised(&sound);
        for _ in 0..8 {
            let [faulty, other] = [(); 2].map(|()| random.next_u32() as usize % sound.gates.len());
            // On the key, a gate gives the value of an earlier wire, which may well be the same.
            let mutant = sound.rebuilt(|copy, nth, gate| {
                let wire = copy.add(gate);
                if nth != faulty {
                    return wire;
                }
                let (change, is_key) = (copy.add(Gate::Xor(wire, wire - 1 - other % 5)), copy.is_key(free));
                let change = copy.add(Gate::And(change, is_key));
                copy.add(Gate::Xor(wire, change))
            });
            let input =
                |n: usize, at: usize| if at < free { n >> at & 1 == 1 } else { KEY >> (at - free) & 1 == 1 };
            let differs =
                table.iter().enumerate().any(|(n, outputs)| mutant.run(|at| input(n, at)) != *outputs);
            folder.pipe(&mutant.to_string(), "equiv p.ez - --bits 3").exits(differs.into());
            verdicts[usize::from(differs)] += 1;
        }
    }
    assert!(programs == 25 && verdicts[0] > 20 && verdicts[1] > 20, "{programs} {verdicts:?}");
}
