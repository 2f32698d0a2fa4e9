(** The hypotheses of the theorems can be met, the bounds premise can fail, and two printed rules have counterexamples. *)

From EzPC Require Export Checking Shares.

Definition shares_of (setting : Setting) (has_a_bit : 0 <? @bits setting = true) : @Scheme setting :=
  our_shares (proj1 (N.ltb_lt _ _) has_a_bit).

Lemma empty_is_well_typed : well_typed ∅ ∅.
Proof. intros x. by rewrite !lookup_empty. Qed.

(** The checker's verdict on a closed program, with no map in it to print. *)
Lemma derivable `{Setting} s p :
  coerce_constant = true → fst <$> check ∅ ∅ 0 p = Some s ↔ ∃ Γ', ⟨∅, start ∅ 0⟩ ⊢ s ⇝ with_defaults p ∣ Γ'.
Proof.
  intros Hrepaired. setoid_rewrite <-(λ Γ', check_agrees _ _ _ _ _ Γ' Hrepaired empty_is_well_typed).
  destruct (check ∅ ∅ 0 p) as [[]|]; naive_solver.
Qed.

Lemma emits `{Setting} t κ : snd <$> run_target t ∅ 0 = Some κ ↔ ∃ η r, ⟨∅, 0⟩ ⊢ t ⟹ ⟨η, r, κ⟩.
Proof. setoid_rewrite <-run_target_agrees. destruct (run_target t ∅ 0) as [[[]]|]; naive_solver. Qed.

Lemma source_observes `{Setting} s ι ρ' ι' o : ⟨∅, ι⟩ ⊢ s ↓ ⟨ρ', ι', o⟩ → snd <$> run_source s ∅ ι = Some o.
Proof. by intros ->%run_source_agrees. Qed.

Lemma circuit_observes `{Randomness} κ ι θ' ι' o : ⟨∅, ι⟩ ⊢ κ ↦ ⟨θ', ι', o⟩ → snd <$> run_circuit κ ∅ ι = Some o.
Proof. by intros ->%run_circuit_agrees. Qed.

Ltac inputs_suffice := repeat (do 2 eexists; split_and!; [reflexivity..|]); reflexivity.

(** [uint[3] a; uint best; for i in 0 … last { a[i] := input₁(uint); best := cond(a[i] > best, a[i], best) }; out best] *)
Section maximum.
  Local Instance eight_bits : Setting := repaired 8.
  Let a := 0. Let best := 1. Let i := 2.

  Definition maximum (last : N) : stmt :=
    Seq (Decl (ArrayOf Uint 3) a) $ Seq (Decl (ScalarOf Uint) best) $
    Seq (For i 0 last $
           Seq (Write a (Var i) (Input Party1 Uint))
               (Assign best (Cond (Gt (Read a (Var i)) (Var best)) (Read a (Var i)) (Var best))))
        (Out (Var best)).

  Definition labelled_maximum (last : N) : tstmt :=
    let element := TCoerce (TRead a (TVar i)) B in
    with_defaults $
    TSeq (TDecl (Vector Uint A 3) a (TArray [])) $ TSeq (TDecl (Scalar Uint B) best (TArray [])) $
    TSeq (TFor i 0 last $
            TSeq (TWrite a (TVar i) (TInput Party1 Uint A))
                 (TAssign best (TCond B (TGt B element (TVar best)) element (TVar best))))
         (TOut (TVar best)).

  Lemma maximum_meets_the_hypotheses :
    ∃ Γ' η r κ,
      ⟨∅, start ∅ 0⟩ ⊢ maximum 2 ⇝ labelled_maximum 2 ∣ Γ' ∧ ⟨∅, 0⟩ ⊢ labelled_maximum 2 ⟹ ⟨η, r, κ⟩ ∧
      suffice ([Num 7; Num 200; Num 9], []) κ ([], []).
  Proof.
    destruct (proj1 (@derivable eight_bits (maximum 2) (labelled_maximum 2) eq_refl)) as [Γ' ?]; [by vm_compute|].
    edestruct (λ κ, proj1 (emits (labelled_maximum 2) κ)) as (η&r&?); [by vm_compute|].
    exists Γ', η, r. eexists. split_and!; [done..|]. inputs_suffice.
  Qed.

  Lemma one_turn_more_has_no_such_derivation Γ' : ¬ ⟨∅, start ∅ 0⟩ ⊢ maximum 3 ⇝ labelled_maximum 3 ∣ Γ'.
  Proof.
    intros Hs. assert (fst <$> check ∅ ∅ 0 (labelled_maximum 3) = Some (maximum 3)) as Hcheck by (apply derivable; eauto).
    by vm_compute in Hcheck.
  Qed.
End maximum.

Definition without_coerce_constant : Setting := {| bits := 32; mux_inputs := true; coerce_constant := false |}.
Definition without_mux_inputs : Setting := {| bits := 32; mux_inputs := false; coerce_constant := true |}.

(** [out 0] is well-typed, and its target is stuck. *)
Lemma coerce_constant_is_needed (scheme : @Scheme without_coerce_constant) : ¬ @preservation _ scheme.
Proof.
  intros Hpreserves.
  destruct (Hpreserves (Out (Lit (Num 0))) (TOut (TCoerce (TLit (Num 0)) B)) ∅) as (?&?&?&Ht%run_target_agrees&_); [|done].
  by eapply C_OUT, S_SUB, S_CONS.
Qed.

(** [out cond(input₁(bool), input₂(uint), input₂(uint))] on ⊥, and on 1 and 2: the source gives 1, and the circuit 2. *)
Lemma mux_inputs_is_needed : ¬ @preservation _ (shares_of without_mux_inputs eq_refl).
Proof.
  intros Hpreserves.
  pose (s := Out (Cond (Input Party1 Boolean) (Input Party2 Uint) (Input Party2 Uint))).
  pose (t := TOut (TCond B (TInput Party1 Boolean B) (TInput Party2 Uint B) (TInput Party2 Uint B))).
  destruct (Hpreserves s t ∅) as (?&?&κ&Ht%run_target_agrees&Hrun); [by repeat econstructor|]. simplify_eq/=.
  destruct (Hrun ([Truth false], [Num 1; Num 2]) ([], []) (λ r, r)) as (?&?&o&Hs%source_observes&Hκ); [inputs_suffice|].
  apply @circuit_observes in Hκ. vm_compute in Hs, Hκ. congruence.
Qed.
