(** A well-typed target program keeps its environment well-typed, and is never stuck. No input is involved. *)

From EzPC Require Export Environments.

Inductive operand_has : base → label → operand → Prop :=
| a_number n : operand_has Uint P (Known (Num n))
| a_truth b : operand_has Boolean P (Known (Truth b))
| a_wire σ (m : sharing) r : operand_has σ m (Wire r).

Inductive tvalue_has : type → tvalue → Prop :=
| a_scalar σ ℓ w : operand_has σ ℓ w → tvalue_has (Scalar σ ℓ) (Base w)
| a_vector σ ℓ ws n : Forall (operand_has σ ℓ) ws → n = size_of ws → tvalue_has (Vector σ ℓ n) (Array ws).

Global Hint Constructors operand_has tvalue_has : rules.

Definition well_typed (Γ : context) (η : tenv) : Prop := related (λ τ ṽ _, tvalue_has τ ṽ) Γ η η.

Lemma well_typed_lookup Γ η x τ : well_typed Γ η → Γ !! x = Some τ → ∃ ṽ, η !! x = Some ṽ ∧ tvalue_has τ ṽ.
Proof. intros Hη Hx. destruct (related_lookup _ _ _ _ _ _ Hη Hx) as (?&?&?&?&?); eauto. Qed.

Lemma well_typed_array Γ η x σ ℓ n :
  well_typed Γ η → Γ !! x = Some (Vector σ ℓ n) →
  ∃ ws, η !! x = Some (Array ws) ∧ Forall (operand_has σ ℓ) ws ∧ n = size_of ws.
Proof. intros Hη Hx. destruct (well_typed_lookup _ _ _ _ Hη Hx) as (?&?&Hv). inv Hv. eauto. Qed.

Ltac open_values :=
  repeat match goal with
  | H : tvalue_has (Scalar _ _) _ |- _ => inv H
  | H : operand_has Uint P _ |- _ => inv H
  | H : operand_has Boolean P _ |- _ => inv H
  | H : operand_has _ (Secret _) _ |- _ => inv H
  end.

Ltac open_array :=
  open_variables;
  match goal with Hη : well_typed ?Γ _, Hx : ?Γ !! _ = Some (Vector _ _ _) |- _ =>
    destruct (well_typed_array _ _ _ _ _ _ Hη Hx) as (?&?&?&?); simplify_eq
  end.

Section progress.
  Context `{Setting}.

  Lemma operand_has_δ c σ : δ c = Some σ → operand_has σ P (Known c).
  Proof. destruct c; simpl; intros; take_apart; simplify_eq; constructor. Qed.

  (** A constant result has emitted nothing, and does not depend on the next wire. *)
  Lemma public_result η r ẽ c r' κ :
    ⟨η, r⟩ ⊢ ẽ ⇓ ⟨Base (Known c), r', κ⟩ → r' = r ∧ κ = [] ∧ ∀ r₀, ⟨η, r₀⟩ ⊢ ẽ ⇓ ⟨Base (Known c), r₀, []⟩.
  Proof.
    remember (Base (Known c)) as ṽ eqn:Hv. intros Hẽ. revert c Hv.
    induction Hẽ; intros; simplify_eq; open_variables;
      repeat match goal with IH : ∀ c, Base (Known ?d) = Base (Known c) → _ |- _ =>
        destruct (IH d eq_refl) as (?&?&?); clear IH; subst
      end; split_and!; try done; intros; try solve [eauto with rules];
      change (@nil gate) with (@nil gate ++ []); eauto with rules.
  Qed.

  Lemma public_anywhere η r r₀ ẽ c r' κ :
    ⟨η, r⟩ ⊢ ẽ ⇓ ⟨Base (Known c), r', κ⟩ → ⟨η, r₀⟩ ⊢ ẽ ⇓ ⟨Base (Known c), r₀, []⟩.
  Proof. intros Hẽ. by apply public_result in Hẽ as (_&_&?). Qed.

  Lemma expr_keeps_types Γ R e τ ẽ η r ṽ r' κ :
    ⟨Γ, R⟩ ⊢ e ∶ τ ⇝ ẽ → well_typed Γ η → ⟨η, r⟩ ⊢ ẽ ⇓ ⟨ṽ, r', κ⟩ → tvalue_has τ ṽ.
  Proof.
    intros He Hη. revert r ṽ r' κ. induction He; intros ???? Hẽ; inv Hẽ; eauto using operand_has_δ with rules.
    - edestruct well_typed_lookup as (?&?&?); eauto. by simplify_eq.
    - destruct b; eauto.
    - open_array. constructor. by eapply Forall_lookup_1.
  Qed.

  Lemma default_keeps_types τ η r ṽ r' κ : ⟨η, r⟩ ⊢ default_expr τ ⇓ ⟨ṽ, r', κ⟩ → tvalue_has τ ṽ.
  Proof.
    assert (∀ σ ℓ r ṽ r' κ, ⟨η, r⟩ ⊢ default_element σ ℓ ⇓ ⟨ṽ, r', κ⟩ → tvalue_has (Scalar σ ℓ) ṽ) as Helement.
    { intros σ [] ???? Hẽ; inv Hẽ; eauto using operand_has_δ, δ_zero with rules. }
    destruct τ as [|σ ℓ n]; [apply Helement|]. intros Hẽ.
    assert (∀ k r ws r' κ, target_elements η r (replicate k (default_element σ ℓ)) ws r' κ →
      Forall (operand_has σ ℓ) ws ∧ length ws = k) as Helements.
    { induction k as [|k IH]; intros ???? Hws; inversion Hws as [|????????? Hw Hrest]; subst; [done|].
      apply Helement in Hw. inv Hw. apply IH in Hrest as [? <-]. by split; [constructor|]. }
    inv Hẽ. edestruct Helements; eauto. constructor; [done|]. unfold size_of. lia.
  Qed.

  Lemma next_turn_typed Γ Γ₁ η η₁ x n :
    well_typed (<[x := Scalar Uint P]> Γ) η → well_typed Γ₁ η₁ → <[x := Scalar Uint P]> Γ ⊆ Γ₁ →
    well_typed (<[x := Scalar Uint P]> Γ) (<[x := Base (Known (Num n))]> (restrict η₁ η)).
  Proof. intros. eapply related_update; [by eapply related_restrict|apply lookup_insert|auto with rules]. Qed.

  Lemma stmt_keeps_types Γ R s t Γ' η r η' r' κ :
    ⟨Γ, R⟩ ⊢ s ⇝ t ∣ Γ' → well_typed Γ η → ⟨η, r⟩ ⊢ t ⟹ ⟨η', r', κ⟩ → well_typed Γ' η'.
  Proof.
    intros Hs. revert η r η' r' κ. induction Hs; intros ????? Hη Ht; inv Ht; eauto.
    - apply related_insert; eauto using default_keeps_types.
    - eapply related_update; eauto using expr_keeps_types.
    - eapply (related_delete _ _ _ _ _ (Scalar Uint P)); [|done].
      assert (well_typed (<[x := Scalar Uint P]> Γ) (<[x := Base (Known (Num n₁))]> η)) as Hfirst
        by (apply related_insert; auto with rules).
      match goal with H : target_stmt _ _ (TLoop _ _ _) _ _ _ |- _ => rename H into Hloop end.
      revert Hfirst. remember (TLoop x n₂ t) as loop. clear Hη.
      induction Hloop; simplify_eq; intros; [done|]. eauto 6 using next_turn_typed, typing_extends.
    - open_array. eapply related_update; eauto. constructor; [|by rewrite size_of_insert].
      apply Forall_insert; [done|]. assert (tvalue_has (Scalar σ ℓ) (Base w)) as Hw by eauto using expr_keeps_types.
      by inv Hw.
    - destruct b; (eapply related_restrict; [exact Hη| |]); [eapply IHHs1| |eapply IHHs2|]; eauto using typing_extends.
  Qed.

  Hypothesis is_repaired : coerce_constant = true.

  (** Evaluates the next operand, from the wire [r], and finds the form of its value. *)
  Ltac operand IH r r' :=
    let Hẽ := fresh "Hẽ" in
    edestruct (IH r) as (?&r'&?&Hẽ); [eassumption|];
    match type of Hẽ with target_expr _ _ ?ẽ _ _ _ =>
      match goal with He : typed_expr _ _ _ _ ẽ, Hη : well_typed _ _ |- _ =>
        pose proof (expr_keeps_types _ _ _ _ _ _ _ _ _ _ He Hη Hẽ); open_values
      end
    end.

  (** [r₀] is the next wire where the command starts. *)
  Lemma expr_progress Γ R e τ ẽ η r₀ :
    ⟨Γ, R⟩ ⊢ e ∶ τ ⇝ ẽ → well_typed Γ η → ∀ r, R η r₀ → ∃ ṽ r' κ, ⟨η, r⟩ ⊢ ẽ ⇓ ⟨ṽ, r', κ⟩.
  Proof.
    intros He Hη. induction He; intros r HR; try solve [eauto with rules];
      try solve [operand IHHe1 r r₁; operand IHHe2 r₁ r₂; eauto with rules].
    - edestruct well_typed_lookup as (?&?&?); eauto with rules.
    - operand IHHe1 r r₁. assert (when R ẽ b η r₀) by (split; eauto using public_anywhere).
      destruct b; [edestruct (IHHe2 r₁) as (?&?&?&?)|edestruct (IHHe3 r₁) as (?&?&?&?)]; eauto;
        do 3 eexists; by eapply EE_PCOND.
    - operand IHHe1 r r₁. operand IHHe2 r₁ r₂. operand IHHe3 r₂ r₃. eauto 6 with rules.
    - operand IHHe2 r r₁. open_array.
      match goal with _ : _ = Some (Array ?ws), _ : target_expr _ _ _ (Base (Known (Num ?k))) _ _ |- _ =>
        assert (k < size_of ws) by eauto using public_anywhere;
        destruct (lookup_lt_is_Some_2 ws (N.to_nat k)); [unfold size_of in *; lia|]
      end. eauto 6 with rules.
    - operand IHHe r r₁. do 3 eexists. eapply EE_COERCE; [done|by rewrite is_repaired].
  Qed.

  Lemma default_progress τ η r : ∃ ṽ r' κ, ⟨η, r⟩ ⊢ default_expr τ ⇓ ⟨ṽ, r', κ⟩.
  Proof.
    assert (∀ σ ℓ r, ∃ w r' κ, ⟨η, r⟩ ⊢ default_element σ ℓ ⇓ ⟨Base w, r', κ⟩) as Helement.
    { intros σ [] ?; do 3 eexists; [constructor|]. eapply EE_COERCE; [constructor|by rewrite is_repaired]. }
    destruct τ as [σ ℓ|σ ℓ n]; simpl; [destruct (Helement σ ℓ r) as (?&?&?&?); eauto|].
    cut (∃ ws r' κ, target_elements η r (replicate (N.to_nat n) (default_element σ ℓ)) ws r' κ).
    { intros (?&?&?&?). eauto with rules. }
    revert r. induction (N.to_nat n) as [|k IH]; intros r; simpl; [eauto with rules|].
    destruct (Helement σ ℓ r) as (?&r₁&?&?), (IH r₁) as (?&?&?&?). eauto with rules.
  Qed.

  Lemma turn_counter R x n₁ n₂ t n η r : turn R x n₁ n₂ t n η r → η !! x = Some (Base (Known (Num n))).
  Proof. destruct 1; apply lookup_insert. Qed.

  Ltac expression ẽ r r' :=
    match goal with He : typed_expr _ ?R _ _ ẽ, Hη : well_typed _ ?η, HR : ?R ?η ?r₀ |- _ =>
      operand (expr_progress _ _ _ _ _ _ r₀ He Hη) r r'
    end.

  Lemma stmt_progress Γ R s t Γ' η r :
    ⟨Γ, R⟩ ⊢ s ⇝ t ∣ Γ' → well_typed Γ η → R η r → ∃ η' r' κ, ⟨η, r⟩ ⊢ t ⟹ ⟨η', r', κ⟩.
  Proof.
    intros Hs. revert η r. induction Hs; intros η r Hη HR; try solve [eauto with rules].
    - destruct (default_progress τ η r) as (?&?&?&?). eauto with rules.
    - expression ẽ r r₁. eauto with rules.
    - cut (∀ k n η r, k = N.to_nat (n₂ + 1 - n) → turn R x n₁ n₂ t n η r → well_typed (<[x := Scalar Uint P]> Γ) η →
        ∃ η' r' κ, ⟨η, r⟩ ⊢ TLoop x n₂ t ⟹ ⟨η', r', κ⟩).
      { intros Hloop. edestruct (Hloop _ n₁ _ r eq_refl (first_turn _ _ _ _ _ _ _ HR)) as (?&?&?&?); eauto with rules.
        apply related_insert; auto with rules. }
      clear η r Hη HR. induction k as [|k IH]; intros n η r Hk Hturn Hη; pose proof (turn_counter _ _ _ _ _ _ _ _ Hturn).
      { do 3 eexists. eapply EC_LOOP; [done|lia]. }
      assert (n ≤ n₂) by lia. destruct (IHHs η r) as (η₁&r₁&κ₁&Hbody); [done|by exists n|].
      edestruct (IH (n + 1)) as (?&?&?&?); [lia|by eapply next_turn| |eauto with rules].
      eauto using next_turn_typed, stmt_keeps_types, typing_extends.
    - expression ẽ₁ r r₁. expression ẽ₂ r₁ r₂. open_array.
      do 3 eexists. eapply EC_AWRITE; eauto using public_anywhere with rules.
    - expression ẽ r r₁. destruct (public_result _ _ _ _ _ _ Hẽ) as (->&->&_).
      destruct b; [edestruct (IHHs1 η r) as (?&?&?&?)|edestruct (IHHs2 η r) as (?&?&?&?)]; try done;
        do 3 eexists; by eapply EC_IF.
    - expression ẽ r r₁. eauto with rules.
    - destruct (IHHs1 η r) as (η₁&r₁&κ₁&?); [done..|].
      destruct (IHHs2 η₁ r₁) as (?&?&?&?); [eauto using stmt_keeps_types|red; eauto|eauto with rules].
  Qed.
End progress.
