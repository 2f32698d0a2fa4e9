(** Each evaluator gives a result exactly when its relation does, and the same one. *)

From EzPC Require Export Evaluators.

Ltac inv H := inversion H; subst; clear H.

(** Turns each derivation that [ρ ⊢ x] has a value into a lookup. *)
Ltac open_variables :=
  repeat match goal with
  | H : source_expr _ _ (Var _) _ _ |- _ => inv H
  | H : target_expr _ _ (TVar _) _ _ _ |- _ => inv H
  | H : typed_expr _ _ (Var _) _ (TVar _) |- _ => inv H
  end.

Ltac take_apart := repeat (case_match; simplify_eq/=).
Ltac use_equations := repeat match goal with H : ?f _ = _ |- _ => rewrite H end.

Global Hint Constructors source_expr source_stmt target_expr target_elements target_stmt : rules.
Global Hint Extern 1 (_ < _) => apply N.ltb_lt; assumption : rules.

Scheme target_expr_ind₂ := Minimality for target_expr Sort Prop
  with target_elements_ind₂ := Minimality for target_elements Sort Prop.

Lemma element_Some {X} (cs : list X) n c : element cs n = Some c ↔ n < size_of cs ∧ cs !! N.to_nat n = Some c.
Proof. unfold element. destruct (N.ltb_spec n (size_of cs)); naive_solver lia. Qed.

Lemma turns_left n n₂ : n ≤ n₂ → N.to_nat (n₂ + 1 - n) = S (N.to_nat (n₂ + 1 - (n + 1))).
Proof. lia. Qed.

Section agreement.
  Context `{Setting}.

  Lemma run_source_expr_agrees ρ e ι v ι' : run_source_expr ρ ι e = Some (v, ι') ↔ ⟨ρ, ι⟩ ⊢ e ↓ ⟨v, ι'⟩.
  Proof.
    split.
    - revert ι v ι'. induction e; intros; simplify_eq/=; take_apart;
        try match goal with H : element _ _ = _ |- _ => apply element_Some in H as [] end;
        eauto with rules; eapply SE_COND; eauto.
    - induction 1; open_variables; simpl; use_equations; try done.
      + by destruct b.
      + by rewrite (proj2 (element_Some _ _ c)).
      + by rewrite decide_True.
  Qed.

  Lemma source_loop_sound s x n₂ ρ ι ρ' ι' o :
    (∀ ρ ι ρ' ι' o, run_source s ρ ι = Some (ρ', ι', o) → ⟨ρ, ι⟩ ⊢ s ↓ ⟨ρ', ι', o⟩) →
    source_loop (run_source s) x n₂ ρ ι = Some (ρ', ι', o) → ⟨ρ, ι⟩ ⊢ Loop x n₂ s ↓ ⟨ρ', ι', o⟩.
  Proof.
    intros Hs. unfold source_loop. destruct (ρ !! x) as [[[n|]|]|] eqn:Hx; try done.
    remember (N.to_nat _) as turns eqn:Hturns. revert n ρ ι ρ' ι' o Hx Hturns.
    induction turns as [|turns IH]; simpl; intros; simplify_eq; take_apart.
    - eapply SC_LOOP; eauto; lia.
    - eapply SC_LOOPI; eauto; [lia|]. eapply IH; [apply lookup_insert|lia|done].
  Qed.

  Lemma run_source_agrees s ρ ι ρ' ι' o : run_source s ρ ι = Some (ρ', ι', o) ↔ ⟨ρ, ι⟩ ⊢ s ↓ ⟨ρ', ι', o⟩.
  Proof.
    split.
    - revert ρ ι ρ' ι' o. induction s; intros; simplify_eq/=; take_apart; rewrite ?run_source_expr_agrees in *;
        eauto using source_loop_sound with rules; eapply SC_IF; eauto.
    - induction 1; open_variables; rewrite <-?run_source_expr_agrees in *; simpl in *; use_equations; try done.
      + unfold source_loop. use_equations. by replace (n₂ + 1 - n) with 0 by lia.
      + unfold source_loop in *. rewrite lookup_insert in *. use_equations. rewrite turns_left by done. simpl. by use_equations.
      + by rewrite (proj2 (N.ltb_lt _ _)).
      + destruct b; by use_equations.
  Qed.

  Lemma run_target_expr_agrees η ẽ r ṽ r' κ : run_target_expr η r ẽ = Some (ṽ, r', κ) ↔ ⟨η, r⟩ ⊢ ẽ ⇓ ⟨ṽ, r', κ⟩.
  Proof.
    split.
    - revert ẽ r ṽ r' κ. fix IH 1. intros [c|x|ℓ ẽ₁ ẽ₂|ℓ ẽ₁ ẽ₂|ℓ ẽ₁ ẽ₂|ℓ ẽ ẽ₁ ẽ₂|x ẽ|i σ m|ẽ m|ẽs];
        try pose proof (IH ẽ); try pose proof (IH ẽ₁); try pose proof (IH ẽ₂).
      1-9: clear IH; intros; simplify_eq/=; take_apart;
        try match goal with H : element _ _ = _ |- _ => apply element_Some in H as [] end;
        eauto with rules; eapply EE_PCOND; eauto.
      assert (∀ r ws r' κ, run_elements (run_target_expr η) r ẽs = Some (ws, r', κ) → target_elements η r ẽs ws r' κ).
      { induction ẽs as [|ẽ ẽs]; [|pose proof (IH ẽ)]; clear IH; intros; simplify_eq/=; take_apart; eauto with rules. }
      clear IH; intros; simplify_eq/=; take_apart; eauto with rules.
    - induction 1 using target_expr_ind₂
        with (P0 := λ r ẽs ws r' κ, run_elements (run_target_expr η) r ẽs = Some (ws, r', κ));
        open_variables; simpl; use_equations; try done.
      + destruct b; by use_equations.
      + by rewrite (proj2 (element_Some _ _ w)).
  Qed.

  Lemma target_loop_sound t x n₂ η r η' r' κ :
    (∀ η r η' r' κ, run_target t η r = Some (η', r', κ) → ⟨η, r⟩ ⊢ t ⟹ ⟨η', r', κ⟩) →
    target_loop (run_target t) x n₂ η r = Some (η', r', κ) → ⟨η, r⟩ ⊢ TLoop x n₂ t ⟹ ⟨η', r', κ⟩.
  Proof.
    intros Ht. unfold target_loop. destruct (η !! x) as [[[[n|]|]|]|] eqn:Hx; try done.
    remember (N.to_nat _) as turns eqn:Hturns. revert n η r η' r' κ Hx Hturns.
    induction turns as [|turns IH]; simpl; intros; simplify_eq; take_apart.
    - eapply EC_LOOP; eauto; lia.
    - eapply EC_LOOPI; eauto; [lia|]. eapply IH; [apply lookup_insert|lia|done].
  Qed.

  Lemma run_target_agrees t η r η' r' κ : run_target t η r = Some (η', r', κ) ↔ ⟨η, r⟩ ⊢ t ⟹ ⟨η', r', κ⟩.
  Proof.
    split.
    - revert η r η' r' κ. induction t; intros; simplify_eq/=; take_apart; rewrite ?run_target_expr_agrees in *;
        eauto using target_loop_sound with rules; eapply EC_IF; eauto.
    - induction 1; open_variables; rewrite <-?run_target_expr_agrees in *; simpl in *; use_equations; try done.
      + unfold target_loop. use_equations. by replace (n₂ + 1 - n) with 0 by lia.
      + unfold target_loop in *. rewrite lookup_insert in *. use_equations. rewrite turns_left by done. simpl. by use_equations.
      + by rewrite (proj2 (N.ltb_lt _ _)).
      + destruct b; by use_equations.
  Qed.

  Lemma target_expr_unique η r ẽ ṽ₁ r₁ κ₁ ṽ₂ r₂ κ₂ :
    ⟨η, r⟩ ⊢ ẽ ⇓ ⟨ṽ₁, r₁, κ₁⟩ → ⟨η, r⟩ ⊢ ẽ ⇓ ⟨ṽ₂, r₂, κ₂⟩ → (ṽ₁, r₁, κ₁) = (ṽ₂, r₂, κ₂).
  Proof. rewrite <-!run_target_expr_agrees. congruence. Qed.

  Lemma target_stmt_unique η r t η₁ r₁ κ₁ η₂ r₂ κ₂ :
    ⟨η, r⟩ ⊢ t ⟹ ⟨η₁, r₁, κ₁⟩ → ⟨η, r⟩ ⊢ t ⟹ ⟨η₂, r₂, κ₂⟩ → (η₁, r₁, κ₁) = (η₂, r₂, κ₂).
  Proof. rewrite <-!run_target_agrees. congruence. Qed.

  Context `{!Scheme, !Randomness}.

  Lemma run_circuit_app κ₁ κ₂ θ ι θ₁ ι₁ o₁ θ₂ ι₂ o₂ :
    run_circuit κ₁ θ ι = Some (θ₁, ι₁, o₁) → run_circuit κ₂ θ₁ ι₁ = Some (θ₂, ι₂, o₂) →
    run_circuit (κ₁ ++ κ₂) θ ι = Some (θ₂, ι₂, o₁ ++ o₂).
  Proof.
    revert θ ι o₁. induction κ₁ as [|g κ₁ IH]; simpl; intros θ ι o₁ H₁ H₂; [by simplify_eq|].
    destruct (run_gate θ ι g) as [[[θ' ι'] o']|]; [|done].
    destruct (run_circuit κ₁ θ' ι') as [[[]]|] eqn:?; simplify_eq. erewrite IH by done. by rewrite (assoc_L (++)).
  Qed.

  Lemma run_circuit_agrees κ θ ι θ' ι' o : run_circuit κ θ ι = Some (θ', ι', o) ↔ ⟨θ, ι⟩ ⊢ κ ↦ ⟨θ', ι', o⟩.
  Proof.
    split.
    - revert θ ι θ' ι' o. induction κ as [|g κ IH]; intros; simplify_eq/=; take_apart; [constructor|].
      eapply (CKT_SEQ _ _ _ _ _ _ [g]); [|by apply IH].
      destruct g; simplify_eq/=; take_apart; econstructor; solve [eauto].
    - induction 1; eauto using run_circuit_app; simpl; use_equations; by rewrite ?decide_True.
  Qed.
End agreement.
