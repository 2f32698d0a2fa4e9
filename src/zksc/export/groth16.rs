//! Groth16 proofs on BN254, by arkworks, and their files. docs/formats.md describes those.

use super::r1cs::{BN254, Combination, R1cs};
use crate::zksc::syntax::Nat;
use ark_bn254::{Bn254, Fr};
use ark_groth16::{Groth16, Proof, ProvingKey, VerifyingKey, prepare_verifying_key};
use ark_relations::gr1cs::{
    ConstraintSynthesizer, ConstraintSystemRef, LinearCombination, SynthesisError, Variable,
};
use ark_serialize::{CanonicalDeserialize, CanonicalSerialize};
use rand::rngs::OsRng;
use sha2::{Digest, Sha256};

const VERSION: u32 = 1;

#[derive(Clone, Copy)]
pub(crate) enum Artifact {
    ProvingKey,
    VerifyingKey,
    Proof,
}

impl Artifact {
    fn name(self) -> &'static str {
        ["proving-key", "verifying-key", "proof"][self as usize]
    }
}

pub(crate) struct System<'r> {
    r1cs: &'r R1cs,
    /// Of the `.r1cs` file. It ties the keys and a proof to the circuit.
    digest: String,
}

struct Synthesizer<'r> {
    r1cs: &'r R1cs,
    /// Empty in the setup.
    witness: &'r [Nat],
}

fn element(n: &Nat) -> Fr {
    Fr::from(n.big().into_owned())
}

impl ConstraintSynthesizer<Fr> for Synthesizer<'_> {
    fn generate_constraints(self, system: ConstraintSystemRef<Fr>) -> Result<(), SynthesisError> {
        let mut variables = vec![Variable::One];
        for at in 1..=self.r1cs.variables.len() {
            let value = || self.witness.get(at).map(element).ok_or(SynthesisError::AssignmentMissing);
            variables.push(if at <= self.r1cs.public_inputs {
                system.new_input_variable(value)
            } else {
                system.new_witness_variable(value)
            }?);
        }
        let sum = |terms: &Combination| {
            LinearCombination(terms.iter().map(|(at, n)| (element(n), variables[*at as usize])).collect())
        };
        self.r1cs
            .constraints
            .iter()
            .try_for_each(|[a, b, c]| system.enforce_r1cs_constraint(|| sum(a), || sum(b), || sum(c)))
    }
}

impl<'r> System<'r> {
    pub fn of(r1cs: &'r R1cs) -> Result<Self, String> {
        if r1cs.modulus.to_string() != BN254 {
            return Err(format!(
                "Groth16 here needs the scalar field of BN254, `type N : Nat = {BN254};`, and the modulus is {}",
                r1cs.modulus
            ));
        }
        let mut hasher = Sha256::new();
        r1cs.write(&mut hasher).map_err(|error| error.to_string())?;
        Ok(System { r1cs, digest: format!("{:x}", hasher.finalize()) })
    }

    /// The files of the proving key and the verifying key. The secret behind them is dropped.
    pub fn setup(&self) -> Result<[Vec<u8>; 2], String> {
        let key = Groth16::<Bn254>::generate_random_parameters_with_reduction(
            Synthesizer { r1cs: self.r1cs, witness: &[] },
            &mut OsRng,
        );
        let key = key.map_err(|error| format!("the setup fails: {error}"))?;
        Ok([self.file(Artifact::ProvingKey, &key)?, self.file(Artifact::VerifyingKey, &key.vk)?])
    }

    /// The witness satisfies the system.
    pub fn prove(&self, key: &[u8], witness: &[Nat]) -> Result<Vec<u8>, String> {
        let key: ProvingKey<Bn254> = self.open(Artifact::ProvingKey, key)?;
        let lengths = [
            key.a_query.len(),
            key.b_g1_query.len(),
            key.b_g2_query.len(),
            key.l_query.len() + key.vk.gamma_abc_g1.len(),
        ];
        if lengths != [witness.len(); 4] || key.vk.gamma_abc_g1.len() != self.r1cs.public_inputs + 1 {
            return Err("the proving-key is damaged: it has the wrong number of points".to_owned());
        }
        let proof = Groth16::<Bn254>::create_random_proof_with_reduction(
            Synthesizer { r1cs: self.r1cs, witness },
            &key,
            &mut OsRng,
        );
        self.file(Artifact::Proof, &proof.map_err(|error| format!("proving fails: {error}"))?)
    }

    /// `instance` is what Verifier puts into the circuit.
    pub fn verify(&self, key: &[u8], proof: &[u8], instance: &[Nat]) -> Result<bool, String> {
        let key: VerifyingKey<Bn254> = self.open(Artifact::VerifyingKey, key)?;
        let proof: Proof<Bn254> = self.open(Artifact::Proof, proof)?;
        if key.gamma_abc_g1.len() != instance.len() + 1 {
            return Err("the verifying-key is damaged: it has the wrong number of points".to_owned());
        }
        let instance: Vec<Fr> = instance.iter().map(element).collect();
        Groth16::<Bn254>::verify_proof(&prepare_verifying_key(&key), &proof, &instance)
            .map_err(|error| format!("verifying fails: {error}"))
    }

    fn file(&self, artifact: Artifact, content: &impl CanonicalSerialize) -> Result<Vec<u8>, String> {
        let mut bytes =
            format!("refsem groth16 {VERSION} {} {}\n", artifact.name(), self.digest).into_bytes();
        content.serialize_uncompressed(&mut bytes).map(|()| bytes).map_err(|error| error.to_string())
    }

    fn open<T: CanonicalDeserialize>(&self, artifact: Artifact, bytes: &[u8]) -> Result<T, String> {
        let name = artifact.name();
        let (line, mut content) =
            bytes.split_at(bytes.iter().take(200).position(|&byte| byte == b'\n').map_or(0, |end| end + 1));
        match String::from_utf8_lossy(line).split_whitespace().collect::<Vec<_>>()[..] {
            ["refsem", "groth16", version, ..] if version != VERSION.to_string() => Err(format!(
                "the {name}'s format has version {version}, and this refsem reads {VERSION}: upgrade refsem"
            )),
            ["refsem", "groth16", _, kind, _] if kind != name => {
                Err(format!("a {name} is needed, and that file is a {kind}"))
            }
            ["refsem", "groth16", _, _, digest] if digest != self.digest => Err(format!(
                "the {name} is for another circuit: the program or its public inputs have changed"
            )),
            ["refsem", "groth16", _, _, _] => match T::deserialize_uncompressed(&mut content) {
                Ok(_) if !content.is_empty() => {
                    Err(format!("the {name} is damaged: it goes on after its end"))
                }
                read => read.map_err(|error| format!("the {name} is damaged: {error}")),
            },
            _ => Err(format!("the {name} is not a file of `refsem proof`")),
        }
    }
}
