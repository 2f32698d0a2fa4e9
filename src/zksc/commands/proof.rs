//! `refsem proof`

use super::ProgramFlags;
use crate::console::error::CommandResult;
use std::path::PathBuf;

/// Make and check Groth16 proofs of a ZK-SecreC statement over BN254
#[derive(clap::Args)]
#[cfg_attr(not(feature = "proof"), allow(dead_code))]
#[command(after_help = "\
A setup by one party is for testing only: whoever ran it could have kept its secret, and with that can prove
anything. The command needs a refsem that was built with `--features proof`.

Example:
  refsem proof setup  factors.zksc --public public.json
  refsem proof prove  factors.zksc --public public.json --instance instance.json --witness witness.json
  refsem proof verify factors.zksc --public public.json --instance instance.json")]
pub(crate) struct Args {
    step: Step,
    /// The program, whose one modulus is the order of BN254's scalar field
    pub file: PathBuf,
    #[command(flatten)]
    flags: ProgramFlags,
    /// All inputs, as {"public": {}, "instance": {}, "witness": {}}; only `prove` reads the witness
    #[arg(long, value_name = "JSON_FILE")]
    inputs: Option<PathBuf>,
    /// [default: the program's name with .pk, in this folder]
    #[arg(long, value_name = "PATH")]
    proving_key: Option<PathBuf>,
    /// [default: the same with .vk]
    #[arg(long, value_name = "PATH")]
    verifying_key: Option<PathBuf>,
    /// [default: the same with .proof]
    #[arg(long, value_name = "PATH")]
    proof: Option<PathBuf>,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Step {
    /// Write a proving key and a verifying key for the circuit
    Setup,
    /// Write a proof, with the proving key and the witness
    Prove,
    /// Check a proof, with the verifying key and the instance
    Verify,
}

#[cfg(not(feature = "proof"))]
impl Args {
    pub fn run(self, _json: bool) -> CommandResult {
        Err(crate::console::error::Error::new(
            "this refsem was built without proofs: install it again with `--features proof`",
        ))
    }
}

#[cfg(feature = "proof")]
mod steps {
    use super::{Args, CommandResult, PathBuf, Step};
    use crate::console::error::{Error, Exit, tell};
    use crate::console::files;
    use crate::console::warnings::{self, Notice, warn};
    use crate::zksc::commands::Loaded;
    use crate::zksc::export::groth16::System;
    use crate::zksc::export::r1cs::R1cs;
    use crate::zksc::{Domain, Rules};
    use serde_json::json;

    impl Args {
        pub fn run(self, json: bool) -> CommandResult {
            if self.step != Step::Prove && self.flags.witness.is_some() {
                return Err(Error::new("only `refsem proof prove` reads a witness"));
            }
            warnings::expect();
            let reader = if self.step == Step::Prove { Domain::Prover } else { Domain::Verifier };
            let mut loaded =
                Loaded::unchecked(&self.file, Rules::REPAIRED, &self.flags, self.inputs.as_deref(), reader)?
                    .checked()?;
            let (compiled, _) = match loaded.compiled()? {
                Ok(compiled) => compiled,
                Err(stuck) => return loaded.report_stuck(&stuck, json),
            };
            let r1cs = R1cs::of(&compiled.circuit).map_err(Error::new)?;
            let system = System::of(&r1cs).map_err(Error::new)?;
            let path = |given: &Option<PathBuf>, extension: &str| {
                given.clone().unwrap_or_else(|| {
                    PathBuf::from(self.file.file_name().unwrap_or_default()).with_extension(extension)
                })
            };
            let (proving_key, verifying_key, proof) =
                (path(&self.proving_key, "pk"), path(&self.verifying_key, "vk"), path(&self.proof, "proof"));
            let save = |outputs: Vec<(&PathBuf, Vec<u8>)>| {
                outputs.iter().try_for_each(|(path, _)| files::refuse_input(path))?;
                outputs.iter().try_for_each(|(path, bytes)| {
                    files::write_with(Some(path), |out| out.write_all(bytes))
                })?;
                let written: Vec<String> =
                    outputs.iter().map(|(path, _)| path.display().to_string()).collect();
                match json {
                    true => {
                        files::print_json(&json!({"written": written, "constraints": r1cs.constraints.len()}))
                    }
                    false => files::print(&written.join("\n")),
                }
                .map(|()| Exit::Agrees)
            };
            match self.step {
                Step::Setup => {
                    warn(
                        Notice::SinglePartySetup,
                        "a setup by one party is for testing only: whoever ran it could forge proofs",
                    );
                    save(
                        [&proving_key, &verifying_key]
                            .into_iter()
                            .zip(system.setup().map_err(Error::new)?)
                            .collect(),
                    )
                }
                Step::Prove => {
                    let expansion = loaded.expansion(&compiled, Domain::Prover);
                    if let Some(stuck) = &expansion.stuck {
                        return loaded.report_stuck(stuck, json);
                    }
                    let witness = r1cs.witness(&compiled.circuit, &expansion.pi);
                    save(vec![(
                        &proof,
                        system.prove(&files::read_bytes(&proving_key)?, &witness).map_err(Error::new)?,
                    )])
                }
                Step::Verify => {
                    let expansion = loaded.expansion(&compiled, Domain::Verifier);
                    loaded.blame(
                        expansion.stuck.as_ref().and_then(|stuck| stuck.refusal()).map_or(Ok(()), Err),
                    )?;
                    let (key, proof) = (files::read_bytes(&verifying_key)?, files::read_bytes(&proof)?);
                    // What Verifier checks by itself is part of the statement, though not of the circuit.
                    let is_valid = system.verify(&key, &proof, &expansion.pi.verifier).map_err(Error::new)?
                        && expansion.stuck.is_none();
                    expansion.stuck.iter().for_each(|stuck| tell(&loaded.explain(stuck)));
                    let (status, words) =
                        if is_valid { ("valid", "shows") } else { ("invalid", "does not show") };
                    match json {
                        true => files::print_json(&json!({"status": status})),
                        false => files::print(&format!(
                            "{status}: the proof {words} that the statement holds of this instance"
                        )),
                    }
                    .map(|()| if is_valid { Exit::Agrees } else { Exit::Fails })
                }
            }
        }
    }
}
