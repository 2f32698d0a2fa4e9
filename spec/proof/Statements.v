(** What is proved. This file depends on the figures alone, and Theorems.v has the proofs. *)

From EzPC Require Export Figure04 Figure08 Figure13 Figure15 Figure16.

(** The inputs [ι] suffice for a circuit, and [ι'] is what it leaves: each input gate finds a value of its type. *)
Fixpoint suffice `{Setting} (ι : inputs) (κ : circuit) (ι' : inputs) : Prop :=
  match κ with
  | [] => ι' = ι
  | GInput i σ _ _ :: κ => ∃ c ι₁, get_input i ι = Some (c, ι₁) ∧ δ c = Some σ ∧ suffice ι₁ κ ι'
  | _ :: κ => suffice ι κ ι'
  end.

(** A closed program, with any derivation, emits a circuit. On any inputs that suffice, and with any randomness, the
    source and that circuit both run, observe the same [o], and leave the same inputs unread. *)
Definition preservation `{Scheme} : Prop :=
  ∀ s t Γ',
    ⟨∅, start ∅ 0⟩ ⊢ s ⇝ t ∣ Γ' →
    ∃ η' r' κ,
      ⟨∅, 0⟩ ⊢ t ⟹ ⟨η', r', κ⟩ ∧
      ∀ ι ι' (ω : Randomness), suffice ι κ ι' →
        ∃ ρ' θ' o,
          ⟨∅, ι⟩ ⊢ s ↓ ⟨ρ', ι', o⟩ ∧
          ⟨∅, ι⟩ ⊢ κ ↦ ⟨θ', ι', o⟩.

(** What an operand of this label stands for. *)
Definition stands_for `{Scheme} (θ : wires) (ℓ : label) (w : operand) (c : const) : Prop :=
  match ℓ, w with
  | P, Known c' => c' = c
  | Secret m, Wire r => written_with θ r = Some m ∧ decode m θ r = Some c
  | _, _ => False
  end.

(** [η] with the shares decodes to [ρ], each variable under the label that [Γ] gives it. *)
Definition decodes `{Scheme} (Γ : context) (η : tenv) (θ : wires) (ρ : env) : Prop :=
  ∀ x, match Γ !! x, η !! x, ρ !! x with
       | Some (Scalar _ ℓ), Some (Base w), Some (Base c) => stands_for θ ℓ w c
       | Some (Vector _ ℓ _), Some (Array ws), Some (Array cs) => Forall2 (stands_for θ ℓ) ws cs
       | None, None, None => True
       | _, _, _ => False
       end.

(** The same of a program with free variables, and the environments that it ends with correspond too. *)
Definition open_preservation `{Scheme} : Prop :=
  ∀ (ω : Randomness) Γ ρ η θ r s t Γ',
    Γ ∼ ρ →
    compiled_env Γ ρ η θ r →
    ⟨Γ, start η r⟩ ⊢ s ⇝ t ∣ Γ' →
    ∃ η' r' κ,
      ⟨η, r⟩ ⊢ t ⟹ ⟨η', r', κ⟩ ∧
      ∀ ι ι', suffice ι κ ι' →
        ∃ ρ' θ' o,
          ⟨ρ, ι⟩ ⊢ s ↓ ⟨ρ', ι', o⟩ ∧
          ⟨θ, ι⟩ ⊢ κ ↦ ⟨θ', ι', o⟩ ∧
          Γ' ∼ ρ' ∧ decodes Γ' η' θ' ρ'.
