(** The main results. Statements.v has what the first two say. *)

From EzPC Require Import Examples.

(** At any width, and for any sharing that obeys the law. *)
Theorem preservation_is_true : ∀ bits (scheme : @Scheme (repaired bits)), @preservation _ scheme.
Proof. intros. by apply preservation_holds. Qed.

Theorem open_preservation_is_true : ∀ bits (scheme : @Scheme (repaired bits)), @open_preservation _ scheme.
Proof. intros. by apply open_preservation_holds. Qed.

Theorem both_hold_of_our_shares : ∀ bits (has_a_bit : 0 < bits),
  let scheme := @our_shares (repaired bits) has_a_bit in @preservation _ scheme ∧ @open_preservation _ scheme.
Proof. split; [apply preservation_is_true|apply open_preservation_is_true]. Qed.

(** So each relation has at most one result, and the theorems speak of every evaluation. *)
Theorem evaluators_agree `{Randomness} :
  (∀ s ρ ι ρ' ι' o, run_source s ρ ι = Some (ρ', ι', o) ↔ ⟨ρ, ι⟩ ⊢ s ↓ ⟨ρ', ι', o⟩) ∧
  (∀ t η r η' r' κ, run_target t η r = Some (η', r', κ) ↔ ⟨η, r⟩ ⊢ t ⟹ ⟨η', r', κ⟩) ∧
  (∀ κ θ ι θ' ι' o, run_circuit κ θ ι = Some (θ', ι', o) ↔ ⟨θ, ι⟩ ⊢ κ ↦ ⟨θ', ι', o⟩).
Proof. exact (conj run_source_agrees (conj run_target_agrees run_circuit_agrees)). Qed.

Theorem checker_agrees `{Randomness} : coerce_constant = true →
  ∀ Γ ρ η θ r, Γ ∼ ρ → compiled_env Γ ρ η θ r →
    ∀ p s Γ', check Γ η r p = Some (s, Γ') ↔ ⟨Γ, start η r⟩ ⊢ s ⇝ with_defaults p ∣ Γ'.
Proof. intros. apply check_agrees; [done|]. by eapply related_well_typed, compiled_related. Qed.

Print Assumptions preservation_is_true.
Print Assumptions open_preservation_is_true.
Print Assumptions both_hold_of_our_shares.
Print Assumptions evaluators_agree.
Print Assumptions checker_agrees.
Print Assumptions derivation_is_labelled.
Print Assumptions compile_given_sound.
Print Assumptions maximum_meets_the_hypotheses.
Print Assumptions one_turn_more_has_no_such_derivation.
Print Assumptions coerce_constant_is_needed.
Print Assumptions mux_inputs_is_needed.
