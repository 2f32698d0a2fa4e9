(** Figure 16: compilation of environments, [Γ ⊢ ρ ↪ ρ̃; ρ̂₁, ρ̂₂]. The last argument is the next unused wire. *)

From EzPC Require Export Figure12.

(** The wires from [r] on get these constants. *)
Fixpoint write_all `{Randomness} (r : wire) (m : sharing) (cs : list const) (θ : wires) : wires :=
  match cs with [] => θ | c :: cs => write_all (r + 1) m cs (write r m c θ) end.

Fixpoint wires_from {X} (r : wire) (cs : list X) : list operand :=
  match cs with [] => [] | _ :: cs => Wire r :: wires_from (r + 1) cs end.

Inductive compiled_env `{Randomness} (Γ : context) : env → tenv → wires → wire → Prop :=

| EN_EMP :
    (* ───────── *)
    compiled_env Γ ∅ ∅ ∅ 0

| EN_PBT ρ η θ r x σ c :
    Γ !! x = Some (Scalar σ P) →
    compiled_env Γ ρ η θ r →
    (* ───────── *)
    compiled_env Γ (<[x := Base c]> ρ) (<[x := Base (Known c)]> η) θ r

| EN_SBT ρ η θ r x σ (m : sharing) c :
    Γ !! x = Some (Scalar σ m) →
    compiled_env Γ ρ η θ r →
    (* ───────── *)
    compiled_env Γ (<[x := Base c]> ρ) (<[x := Base (Wire r)]> η) (write r m c θ) (r + 1)

| EN_PARR ρ η θ r x σ cs :
    Γ !! x = Some (Vector σ P (size_of cs)) →
    compiled_env Γ ρ η θ r →
    (* ───────── *)
    compiled_env Γ (<[x := Array cs]> ρ) (<[x := Array (Known <$> cs)]> η) θ r

| EN_SARR ρ η θ r x σ (m : sharing) cs :
    Γ !! x = Some (Vector σ m (size_of cs)) →
    compiled_env Γ ρ η θ r →
    (* ───────── *)
    compiled_env Γ (<[x := Array cs]> ρ) (<[x := Array (wires_from r cs)]> η) (write_all r m cs θ) (r + size_of cs).
