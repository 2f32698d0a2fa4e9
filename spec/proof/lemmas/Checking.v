(** The checker accepts a labelled program exactly when it is a derivation, bounds premises included. *)

From EzPC Require Export Checker Preservation.

Lemma expect_Some τ typed e : expect τ typed = Some e ↔ typed = Some (e, τ).
Proof. unfold expect. split; intros; [by take_apart|]. subst. by rewrite decide_True. Qed.

Lemma expect_same τ e : expect τ (Some (e, τ)) = Some e.
Proof. by apply expect_Some. Qed.

Section checking.
  Context `{Setting}.
  Opaque expect.

  Lemma type_expr_complete Γ R e τ ẽ : ⟨Γ, R⟩ ⊢ e ∶ τ ⇝ ẽ → type_expr Γ ẽ = Some (e, τ).
  Proof. induction 1; open_variables; simpl; use_equations; rewrite ?expect_same; by use_equations. Qed.

  Lemma type_stmt_complete Γ R s t Γ' : ⟨Γ, R⟩ ⊢ s ⇝ t ∣ Γ' → type_stmt Γ t = Some (s, Γ').
  Proof.
    induction 1; open_variables; simpl;
      repeat match goal with H : typed_expr _ _ _ _ _ |- _ => apply type_expr_complete in H end;
      use_equations; rewrite ?expect_same; try done.
    subst. by destruct ψ.
  Qed.

  Lemma type_stmt_with_defaults p Γ : type_stmt Γ (with_defaults p) = type_stmt Γ p.
  Proof.
    revert Γ. induction p; intros Γ; simpl; rewrite ?IHp, ?IHp1, ?IHp2; try done.
    destruct (type_stmt Γ p1) as [[]|]; by rewrite ?IHp2.
  Qed.

  Ltac same_result :=
    repeat match goal with
    | H₁ : target_expr ?η ?r ?ẽ _ _ _, H₂ : target_expr ?η ?r ?ẽ _ _ _ |- _ =>
        pose proof (target_expr_unique _ _ _ _ _ _ _ _ _ H₁ H₂); clear H₂; simplify_eq
    | H₁ : target_stmt ?η ?r ?t _ _ _, H₂ : target_stmt ?η ?r ?t _ _ _ |- _ =>
        pose proof (target_stmt_unique _ _ _ _ _ _ _ _ _ H₁ H₂); clear H₂; simplify_eq
    end.

  Lemma same_constant η ẽ r₁ c₁ r₁' κ₁ r₂ c₂ r₂' κ₂ :
    ⟨η, r₁⟩ ⊢ ẽ ⇓ ⟨Base (Known c₁), r₁', κ₁⟩ → ⟨η, r₂⟩ ⊢ ẽ ⇓ ⟨Base (Known c₂), r₂', κ₂⟩ → c₁ = c₂.
  Proof. intros H₁%(public_anywhere _ _ 0) H₂%(public_anywhere _ _ 0). by same_result. Qed.

  Ltac same_constant :=
    match goal with H₁ : target_expr _ _ ?ẽ (Base (Known _)) _ _, H₂ : target_expr _ _ ?ẽ (Base (Known _)) _ _ |- _ =>
      pose proof (same_constant _ _ _ _ _ _ _ _ _ _ H₁ H₂); simplify_eq
    end.

  (** From every state of the place, the term evaluates. *)
  Definition expr_runs Γ (R : place) ẽ := ∀ η r₀, R η r₀ → well_typed Γ η ∧ ∃ r ṽ r' κ, ⟨η, r⟩ ⊢ ẽ ⇓ ⟨ṽ, r', κ⟩.
  Definition stmt_runs Γ (R : place) t := ∀ η r, R η r → well_typed Γ η ∧ ∃ η' r' κ, ⟨η, r⟩ ⊢ t ⟹ ⟨η', r', κ⟩.

  Ltac from_expr Hruns HR := destruct (Hruns _ _ HR) as (?&?&?&?&?&Hẽ); inv Hẽ.
  Ltac from_stmt Hruns HR := destruct (Hruns _ _ HR) as (?&?&?&?&Ht); inv Ht.

  Lemma type_expr_sound Γ ẽ R e τ : type_expr Γ ẽ = Some (e, τ) → expr_runs Γ R ẽ → ⟨Γ, R⟩ ⊢ e ∶ τ ⇝ ẽ.
  Proof.
    revert R e τ. induction ẽ; intros R e τ Htype Hruns; simplify_eq/=; take_apart; rewrite ?expect_Some in *;
      econstructor; try done; try (by constructor);
      try match goal with IH : ∀ (R : place) e τ, _ → expr_runs _ _ ?ẽ → _ |- typed_expr _ _ _ _ ?ẽ =>
        apply IH; [done|]; intros η r₀ HR;
        first [from_expr Hruns HR|destruct HR as [HR ?]; from_expr Hruns HR; same_constant]; eauto 6
      end.
    intros η r₀ k HR ?. from_expr Hruns HR. same_constant. by open_array.
  Qed.

  Ltac expression Hruns :=
    apply type_expr_sound; [done|]; intros η r₀ HR; from_stmt Hruns HR; eauto 6.

  Lemma type_stmt_sound p Γ R s Γ' :
    type_stmt Γ p = Some (s, Γ') → stmt_runs Γ R (with_defaults p) → ⟨Γ, R⟩ ⊢ s ⇝ with_defaults p ∣ Γ'.
  Proof.
    revert Γ R s Γ'. induction p; intros Γ R s Γ' Htype Hruns; simplify_eq/=; take_apart; rewrite ?expect_Some in *.
    - destruct τ as [? ℓ|? ℓ]; by apply (C_DECL _ _ _ _ ℓ).
    - eapply C_VASSGN; [done|expression Hruns].
    - rename Γ' into Γ. eapply C_FOR; [done..|]. apply IHp; [done|].
      (* At a place that is never reached the body has a derivation already, so it keeps types. *)
      assert (∃ Γ₁ s, ⟨<[x := Scalar Uint P]> Γ, λ _ _, False⟩ ⊢ s ⇝ with_defaults p ∣ Γ₁) as (Γ₁&?&Hbody).
      { do 2 eexists. apply IHp; [done|by intros ?? []]. }
      assert (∀ n, stmt_runs (<[x := Scalar Uint P]> Γ) (turn R x n₁ n₂ (with_defaults p) n) (TLoop x n₂ (with_defaults p)))
        as Hturns.
      { induction 1 as [η r HR|n η r η₁ r₁ κ Hturn%turn_counter (Hη&?&?&?&Hloop)].
        - from_stmt Hruns HR. split; [apply related_insert; auto with rules|eauto].
        - split; [eauto using next_turn_typed, stmt_keeps_types, typing_extends|].
          inv Hloop; simplify_eq; [lia|]. same_result. eauto. }
      intros η r (n&?&Hturn). pose proof (turn_counter _ _ _ _ _ _ _ _ Hturn).
      from_stmt (Hturns n) Hturn; simplify_eq; [lia|eauto].
    - eapply C_AWRITE; [by constructor|expression Hruns..|].
      intros η r k HR ?. from_stmt Hruns HR. same_constant. by open_array.
    - eapply C_IF; [expression Hruns|apply IHp1|apply IHp2]; try done;
        intros η r [HR ?]; from_stmt Hruns HR; same_result; eauto.
    - eapply C_OUT. expression Hruns.
    - assert (∃ s₁ Γ₁, type_stmt Γ p1 = Some (s₁, Γ₁) ∧ ⟨Γ, R⟩ ⊢ s₁ ⇝ with_defaults p1 ∣ Γ₁) as (?&?&?&?).
      { do 2 eexists. split; [done|]. apply IHp1; [done|]. intros η r HR. from_stmt Hruns HR. eauto. }
      simplify_eq. eapply C_SEQ; [done|]. apply IHp2; [done|]. intros η₁ r₁ (η&r&κ&HR&?).
      from_stmt Hruns HR. same_result. eauto 6 using stmt_keeps_types.
    - constructor.
  Qed.

  Lemma check_agrees Γ η r p s Γ' :
    coerce_constant = true → well_typed Γ η →
    check Γ η r p = Some (s, Γ') ↔ ⟨Γ, start η r⟩ ⊢ s ⇝ with_defaults p ∣ Γ'.
  Proof.
    intros Hrepaired Hη. unfold check. split.
    - destruct (type_stmt Γ p) eqn:?, (run_target (with_defaults p) η r) as [[[]]|] eqn:Hrun; intros; simplify_eq.
      apply type_stmt_sound; [done|]. intros ?? [-> ->]. apply run_target_agrees in Hrun. eauto.
    - intros Hs. rewrite <-type_stmt_with_defaults, (type_stmt_complete _ _ _ _ _ Hs).
      by destruct (stmt_progress Hrepaired _ _ _ _ _ η r Hs) as (?&?&?&->%run_target_agrees).
  Qed.

  (** So no derivation is lost by writing it as a labelled program. *)
  Lemma derivation_is_labelled Γ R s t Γ' : ⟨Γ, R⟩ ⊢ s ⇝ t ∣ Γ' → with_defaults t = t.
  Proof. induction 1; simpl; congruence. Qed.
End checking.

Section given.
  Context `{Randomness}.

  Lemma compiled_env_weaken Γ Γ' ρ η θ r : compiled_env Γ ρ η θ r → Γ ⊆ Γ' → compiled_env Γ' ρ η θ r.
  Proof. induction 1; intros; econstructor; eauto; by eapply lookup_weaken. Qed.

  Lemma compile_given_sound given Γ ρ η θ r : compile_given given = Some (Γ, ρ, η, θ, r) → Γ ∼ ρ ∧ compiled_env Γ ρ η θ r.
  Proof.
    revert Γ ρ η θ r. induction given as [|[[x τ] v] given IH]; simpl; intros ????? Hgiven.
    { simplify_eq. split; constructor. }
    destruct (compile_given given) as [[[[[Γ₀ ρ₀] η₀] θ₀] r₀]|]; [|done]. destruct (IH _ _ _ _ _ eq_refl) as [Hρ Hη].
    destruct (ρ₀ !! x) eqn:Hx; [by take_apart|].
    assert (Γ₀ !! x = None) by (pose proof (proj1 (consistent_pointwise _ _) Hρ x) as Hnone; rewrite Hx in Hnone; by inv Hnone).
    assert (value_has τ v → <[x := τ]> Γ₀ ∼ <[x := v]> ρ₀) as Hbind.
    { intros (?&?&?). eapply SEN_BND; [apply lookup_insert|done..|]. by rewrite delete_insert. }
    apply (compiled_env_weaken _ (<[x := τ]> Γ₀)) in Hη; [|by apply insert_subseteq].
    take_apart; destruct_and?; subst; (split; [apply Hbind; by rewrite ?scalar_has, ?vector_has|]);
      econstructor; first [apply lookup_insert|done].
  Qed.
End given.
