//! `refsem proof`

use crate::common::Folder;

const PROGRAM: &str = "examples/zksc/factors.zksc --public examples/zksc/factors.public.json";

#[cfg(feature = "proof")]
#[test]
fn a_proof_convinces_of_its_own_instance_alone() {
    let folder = Folder::new();
    folder.zksc_example("factors");
    for (name, content) in
        [("15", r#"{"z": 15}"#), ("21", r#"{"z": 21}"#), ("3", r#"{"x": 3}"#), ("4", r#"{"x": 4}"#)]
    {
        folder.write(name, content);
    }
    let proof = |step: &str, flags: &str| folder.run(&format!("proof {step} {PROGRAM} {flags}"));
    proof("setup", "").exits(0).says("for testing only");
    proof("prove", "--instance 15 --witness 4").exits(3);
    assert!(!folder.path("factors.proof").exists());
    proof("prove", "--instance 15 --witness 3").exits(0);
    folder.write("both", r#"{"instance": {"z": 15}, "witness": {"x": 5}}"#);
    proof("prove", "--inputs both").exits(0);
    proof("verify", "--inputs both").exits(0);

    std::fs::remove_file(folder.path("3")).unwrap();
    proof("verify", "--instance 15").exits(0).says("valid");
    proof("verify", "--instance 21").exits(1).says("invalid");
    proof("verify", "--instance 15 --witness 4").exits(2).says("only `refsem proof prove` reads a witness");
    proof("verify", "--instance 15 --proof factors.vk").exits(2);

    let whole = std::fs::read(folder.path("factors.proof")).unwrap();
    folder.write("cut", &whole[..whole.len() - 1]);
    proof("verify", "--instance 15 --proof cut").exits(2);
    proof("setup", "--proving-key other.pk --verifying-key other.vk").exits(0);
    proof("verify", "--instance 15 --verifying-key other.vk").exits(1);
    folder.write("examples/zksc/factors.public.json", r#"{"width": 8}"#);
    proof("verify", "--instance 15").exits(2).says("circuit");
}

#[cfg(feature = "proof")]
#[test]
fn another_modulus_is_refused() {
    let folder = Folder::new();
    folder.write("p.zksc", super::SQUARE_ROOT);
    folder.run("proof setup p.zksc").exits(2).says("BN254");
    folder.run("proof setup examples/auction.ez").exits(2).says("that one is EzPC");
}

#[cfg(not(feature = "proof"))]
#[test]
fn a_build_without_proofs_says_how_to_get_them() {
    Folder::new().run(&format!("proof setup {PROGRAM}")).exits(2).says("--features proof");
}
