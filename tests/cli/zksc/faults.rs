//! Kinds of fault that users of compilers to circuits report. None is to be found here.

use super::{main_of, on, run};

const BIG: &str = "type N : Nat = 0x1fffffffffffffff;";

#[test]
fn json_numbers_above_2_to_the_53_are_read_exactly() {
    let program = format!(
        "{BIG} fn main() {{ assert_zero(wire {{ get_witness(\"x\") : uint[N] @prover }} - 9007199254740993) }}"
    );
    on("run", &program, r#"{"witness": {"x": 9007199254740993}}"#).exits(0);
    on("run", &program, r#"{"witness": {"x": 9007199254740992}}"#).exits(3);
    let wide = "fn main() { require(get_public(\"x\") == 0x400000000000000001) }";
    on("run", wide, r#"{"public": {"x": 1180591620717411303425}}"#).exits(0);
    for inexact in ["1e3", "1.0", "-1"] {
        on("run", &program, &format!(r#"{{"witness": {{"x": {inexact}}}}}"#)).exits(2).says(inexact);
    }
}

#[test]
fn an_input_of_the_modulus_or_more_is_refused() {
    let program = main_of("let a : list[U @prover] @prover = get_witness(\"a\");");
    on("run", &program, r#"{"witness": {"a": [0, 100]}}"#).exits(0);
    on("run", &program, r#"{"witness": {"a": [0, 101]}}"#).exits(2).says("101").says("\"a\"");
}

#[test]
fn a_division_by_zero_fails_and_gives_no_value() {
    for term in ["1 / z", "1 % z", "mod_div(1, z)"] {
        run(&main_of(&format!("let z : U @prover = 0; assert_zero(wire {{ {term} }});")))
            .exits(3)
            .says("divides by");
        let public = main_of(&format!("let z : U @public = 0; assert_zero(wire {{ {term} }});"));
        on("compile --emit circuit", &public, "").exits(3).says("divides by");
    }
}

#[test]
fn a_division_by_zero_in_a_loop_that_never_runs_is_no_failure() {
    let program = main_of("for i in 0 .. 0 { assert_zero(wire { 1 / (0 : U) }) };");
    run(&program).exits(0);
    on("compile --emit circuit", &program, "").exits(0);
}

#[test]
fn constants_are_folded_by_the_modulus() {
    let program = main_of("assert_zero(wire { 0 : U @prover } + ((100 : U $post) * 100 + 102) as @prover);");
    on("compile --emit sieve", &program, "").exits(0).says("@addc(0: $0, <2>)");
    run(&main_of("assert_zero((100 : U $post) + 1); require((100 : U) + 1 == 0);")).exits(0);
}

#[test]
fn folding_drops_no_failure() {
    run(&main_of("assert_zero(wire { 0 * (1 / (0 : U @prover)) });")).exits(3).says("divides by zero");
    run(&main_of("let unused = [1][1];")).exits(3).says("the index is 1");
}

#[test]
fn a_comparison_fails_on_a_value_wider_than_its_width() {
    let compared = |x: u8, y: u8| {
        main_of(&format!("less_than(wire {{ {x} : U @prover }}, wire {{ {y} : U @prover }}, 3);"))
    };
    run(&compared(7, 0)).exits(0);
    for (x, y) in [(8, 9), (7, 8), (100, 1)] {
        run(&compared(x, y)).exits(3).says("the circuit rejects");
    }
}

/// src/zksc/library_tests.rs tries every witness of such circuits.
#[test]
fn each_bit_is_constrained() {
    let program = main_of("bitextract(wire { 5 : U @prover }, 4);");
    let products = |flags: &str| {
        on(&format!("compile --emit stats --json {flags}"), &program, "").json()["multiplications"].clone()
    };
    assert_eq!([products(""), products("--without boolean-wires")], [4, 0]);
}

#[test]
fn an_assertion_of_a_false_constant_stays_in_the_circuit() {
    for domain in ["public", "verifier", "prover"] {
        let program = main_of(&format!("assert(false : B $post @{domain});"));
        run(&program).exits(3).says("the circuit rejects");
        on("compile --emit sieve", &program, "").exits(0).says("$0 <- 0: <1>;\n  @assert_zero(0: $0);");
    }
}
