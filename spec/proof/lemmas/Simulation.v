(** Whatever circuit a well-typed program emits, running it does what running the source does. *)

From EzPC Require Export Environments.

Section simulation.
  Context `{Randomness}.

  Definition holds (θ : wires) (σ : base) (ℓ : label) (w : operand) (c : const) : Prop :=
    δ c = Some σ ∧ stands_for θ ℓ w c.

  Inductive represents (θ : wires) : type → tvalue → value → Prop :=
  | one σ ℓ w c : holds θ σ ℓ w c → represents θ (Scalar σ ℓ) (Base w) (Base c)
  | many σ ℓ n ws cs :
      Forall2 (holds θ σ ℓ) ws cs → n = size_of cs → represents θ (Vector σ ℓ n) (Array ws) (Array cs).

  Definition unused (θ : wires) (r : wire) : Prop := ∀ r', r ≤ r' → θ !! r' = None.

  (** The circuit runs, changes no wire that was written, and writes none from [r'] on. *)
  Definition runs (θ : wires) (ι : inputs) (κ : circuit) (θ' : wires) (ι' : inputs) (o : list const) (r' : wire) : Prop :=
    ⟨θ, ι⟩ ⊢ κ ↦ ⟨θ', ι', o⟩ ∧ θ ⊆ θ' ∧ unused θ' r'.

  Lemma holds_later θ θ' σ ℓ w c : θ ⊆ θ' → holds θ σ ℓ w c → holds θ' σ ℓ w c.
  Proof.
    intros Hθ [? Hw]. split; [done|]. destruct ℓ, w as [|r]; try done. simpl in *. unfold written_with, decode in *.
    destruct (θ !! r) eqn:Hr; [|by destruct Hw]. by rewrite (lookup_weaken _ _ _ _ Hr Hθ).
  Qed.

  Lemma represents_later θ θ' τ ṽ v : θ ⊆ θ' → represents θ τ ṽ v → represents θ' τ ṽ v.
  Proof. destruct 2; constructor; eauto using Forall2_impl, holds_later. Qed.

  Lemma related_later θ θ' Γ η ρ : θ ⊆ θ' → related (represents θ) Γ η ρ → related (represents θ') Γ η ρ.
  Proof. intros. eapply related_mono; eauto using represents_later. Qed.

  Lemma write_fresh θ r m c σ :
    unused θ r →
    θ ⊆ write r m c θ ∧ unused (write r m c θ) (r + 1) ∧ (δ c = Some σ → holds (write r m c θ) σ m (Wire r) c).
  Proof.
    intros Hr. unfold write. split_and!.
    - apply insert_subseteq, Hr. lia.
    - intros r' ?. rewrite lookup_insert_ne by lia. apply Hr. lia.
    - split; [done|]. simpl. unfold written_with, decode. rewrite lookup_insert. simpl. by erewrite D_E.
  Qed.

  Lemma runs_nothing θ ι r : unused θ r → runs θ ι [] θ ι [] r.
  Proof. split; [constructor|done]. Qed.

  Lemma runs_both θ ι κ₁ θ₁ ι₁ o₁ r₁ κ₂ θ₂ ι₂ o₂ r₂ :
    runs θ ι κ₁ θ₁ ι₁ o₁ r₁ → runs θ₁ ι₁ κ₂ θ₂ ι₂ o₂ r₂ → runs θ ι (κ₁ ++ κ₂) θ₂ ι₂ (o₁ ++ o₂) r₂.
  Proof. intros (?&?&?) (?&?&?). split_and!; [by econstructor|by etrans|done]. Qed.

  Lemma runs_then θ ι κ₁ θ₁ ι₁ r₁ κ₂ θ₂ ι₂ o r₂ :
    runs θ ι κ₁ θ₁ ι₁ [] r₁ → runs θ₁ ι₁ κ₂ θ₂ ι₂ o r₂ → runs θ ι (κ₁ ++ κ₂) θ₂ ι₂ o r₂.
  Proof. apply runs_both. Qed.

  Lemma runs_grow θ ι κ θ' ι' o r : runs θ ι κ θ' ι' o r → θ ⊆ θ'.
  Proof. by intros (?&?&?). Qed.

  Lemma runs_unused θ ι κ θ' ι' o r : runs θ ι κ θ' ι' o r → unused θ' r.
  Proof. by intros (?&?&?). Qed.

  (** An expression whose last gate writes its value to the next wire. *)
  Lemma last_gate ρ e θ ι κ θ₁ ι₁ g ι' r (m : sharing) c σ :
    ⟨ρ, ι⟩ ⊢ e ↓ ⟨Base c, ι'⟩ → δ c = Some σ →
    runs θ ι κ θ₁ ι₁ [] r → ⟨θ₁, ι₁⟩ ⊢ [g] ↦ ⟨write r m c θ₁, ι', []⟩ →
    ∃ v θ', ⟨ρ, ι⟩ ⊢ e ↓ ⟨v, ι'⟩ ∧ runs θ ι (κ ++ [g]) θ' ι' [] (r + 1) ∧ represents θ' (Scalar σ m) (Base (Wire r)) v.
  Proof.
    intros ? Hc Hrun ?. destruct (write_fresh θ₁ r m c σ) as (?&?&?); [by eapply runs_unused|].
    exists (Base c), (write r m c θ₁). split_and!; [done|by eapply runs_then|constructor; auto].
  Qed.

  Lemma suffice_app κ₁ κ₂ ι ι' : suffice ι (κ₁ ++ κ₂) ι' → ∃ ι₁, suffice ι κ₁ ι₁ ∧ suffice ι₁ κ₂ ι'.
  Proof.
    revert ι. induction κ₁ as [|[] κ₁ IH]; simpl; intros ι Hι; eauto.
    destruct Hι as (c&ι₀&?&?&(ι₁&?&?)%IH). eauto 8.
  Qed.

  (** This is where [mux-inputs] is used. *)
  Lemma nothing_read ρ ι e v ι' : ⟨ρ, ι⟩ ⊢ e ↓ ⟨v, ι'⟩ → reads_nothing e = true → ι' = ι.
  Proof. induction 1; simpl; rewrite ?andb_true_iff; try destruct b; naive_solver. Qed.

  Lemma is_number c : δ c = Some Uint → ∃ n, c = Num n.
  Proof. destruct c; [eauto|done]. Qed.

  Lemma is_truth c : δ c = Some Boolean → ∃ b, c = Truth b.
  Proof. destruct c; simpl; [by case_match|eauto]. Qed.

  Lemma read_secret θ σ (m : sharing) r v :
    represents θ (Scalar σ m) (Base (Wire r)) v →
    ∃ c, v = Base c ∧ δ c = Some σ ∧ ∀ θ', θ ⊆ θ' → written_with θ' r = Some m ∧ decode m θ' r = Some c.
  Proof.
    inversion 1 as [???? Hc|]; subst. exists c. split_and!; [done|apply Hc|].
    intros θ' Hθ. apply (holds_later _ _ _ _ _ _ Hθ Hc).
  Qed.

  Lemma read_public θ σ c v : represents θ (Scalar σ P) (Base (Known c)) v → v = Base c.
  Proof. inversion 1 as [???? [? Hc]|]; by simplify_eq/=. Qed.

  Lemma read_array θ Γ η ρ x σ ℓ n ws :
    related (represents θ) Γ η ρ → Γ !! x = Some (Vector σ ℓ n) → η !! x = Some (Array ws) →
    ∃ cs, ρ !! x = Some (Array cs) ∧ Forall2 (holds θ σ ℓ) ws cs ∧ n = size_of cs ∧ size_of ws = size_of cs.
  Proof.
    intros Hρ Hx ?. destruct (related_lookup _ _ _ _ _ _ Hρ Hx) as (?&?&?&?&Hv). simplify_eq. inv Hv.
    eexists. split_and!; try done. unfold size_of. by erewrite Forall2_length.
  Qed.

  Ltac split_inputs :=
    repeat match goal with
    | H : suffice _ (_ ++ _) _ |- _ => apply suffice_app in H as (?&?&?)
    | H : suffice _ [] _ |- _ => red in H; subst
    end.

  (** Runs the next part by its hypothesis [IH], from the wires [θ] to [θ']. *)
  Ltac part IH θ θ' v :=
    let Hrun := fresh "Hrun" in let Hv := fresh "Hv" in
    edestruct (IH θ) as (v&θ'&?&Hrun&Hv); [eassumption..|];
    pose proof (runs_unused _ _ _ _ _ _ _ Hrun); pose proof (runs_grow _ _ _ _ _ _ _ Hrun);
    match goal with Hθ : θ ⊆ θ', Hρ : related (represents θ) _ _ _ |- _ => pose proof (related_later _ _ _ _ _ Hθ Hρ) end;
    try (apply read_public in Hv; subst v).

  Ltac secret Hv c Hc Hr := apply read_secret in Hv as (c&->&Hc&Hr).

  Ltac last_gate_reads_nothing :=
    match goal with H : suffice _ [_] _ |- _ => simpl in H; subst end.

  Hypothesis is_repaired : mux_inputs = true.

  Definition simulates Γ η ρ e τ ẽ : Prop :=
    ∀ θ r ṽ r' κ ι ι',
      unused θ r → ⟨η, r⟩ ⊢ ẽ ⇓ ⟨ṽ, r', κ⟩ → related (represents θ) Γ η ρ → suffice ι κ ι' →
      ∃ v θ', ⟨ρ, ι⟩ ⊢ e ↓ ⟨v, ι'⟩ ∧ runs θ ι κ θ' ι' [] r' ∧ represents θ' τ ṽ v.

  Ltac public_operator IH₁ IH₂ θ :=
    let θ₁ := fresh θ in let v₁ := fresh "v" in part IH₁ θ θ₁ v₁;
    let θ₂ := fresh θ in let v₂ := fresh "v" in part IH₂ θ₁ θ₂ v₂; eexists _, θ₂;
    split_and!; [by econstructor|by eapply runs_then|constructor; split; [first [apply δ_wrap|done]|done]].

  Ltac secret_operator IH₁ IH₂ θ :=
    let θ₁ := fresh θ in let v₁ := fresh "v" in part IH₁ θ θ₁ v₁;
    let θ₂ := fresh θ in let v₂ := fresh "v" in part IH₂ θ₁ θ₂ v₂; last_gate_reads_nothing;
    repeat match goal with Hv : represents _ _ _ _ |- _ => apply read_secret in Hv as (?&->&[? ->]%is_number&?) end;
    rewrite (assoc_L (++));
    eapply last_gate; [by econstructor|first [apply δ_wrap|done]|by eapply runs_then|];
    constructor; match goal with Hr : ∀ θ' : wires, _ |- _ => solve [by apply Hr] end.

  Lemma expr_simulation Γ R e τ ẽ η ρ : ⟨Γ, R⟩ ⊢ e ∶ τ ⇝ ẽ → simulates Γ η ρ e τ ẽ.
  Proof.
    induction 1; intros θ r ṽ r' κ ι ι' Hr Hẽ Hρ Hι; inv Hẽ; open_variables; split_inputs.
    - eexists _, θ. split_and!; [constructor|by apply runs_nothing|by constructor].
    - edestruct (related_lookup (X := value)) as (?&v&?&?&?); [done..|]. simplify_eq.
      exists v, θ. split_and!; [by constructor|by apply runs_nothing|done].
    - public_operator IHtyped_expr1 IHtyped_expr2 θ.
    - secret_operator IHtyped_expr1 IHtyped_expr2 θ.
    - public_operator IHtyped_expr1 IHtyped_expr2 θ.
    - secret_operator IHtyped_expr1 IHtyped_expr2 θ.
    - part IHtyped_expr1 θ θ₁ test.
      destruct b; [part IHtyped_expr2 θ₁ θ₂ v|part IHtyped_expr3 θ₁ θ₂ v];
        exists v, θ₂; split_and!; eauto using runs_then; by eapply SE_COND.
    - part IHtyped_expr1 θ θ₁ test. part IHtyped_expr2 θ₁ θ₂ v₁. part IHtyped_expr3 θ₂ θ₃ v₂. last_gate_reads_nothing.
      secret Hv b Hb Hr₀. apply is_truth in Hb as [test ->]. secret Hv0 c₁ Hc₁ Hr₁. secret Hv1 c₂ Hc₂ Hr₂.
      match goal with H : implb _ _ = true |- _ => rewrite is_repaired in H; apply andb_true_iff in H as [] end.
      repeat match goal with He : source_expr _ ?ι ?e _ ?ι', Hn : reads_nothing ?e = true |- _ =>
        pose proof (nothing_read _ _ _ _ _ He Hn); clear Hn; subst ι'
      end.
      assert (θ₁ ⊆ θ₃) by by etrans.
      rewrite !(assoc_L (++)). eapply last_gate with (c := if test then c₁ else c₂) (θ₁ := θ₃).
      + eapply SE_COND; [done|by destruct test].
      + by destruct test.
      + eauto using runs_then.
      + destruct test; [eapply CKT_MUXT|eapply CKT_MUXF]; first [by apply Hr₀|by apply Hr₁|by apply Hr₂].
    - public_operator IHtyped_expr1 IHtyped_expr2 θ.
    - secret_operator IHtyped_expr1 IHtyped_expr2 θ.
    - part IHtyped_expr2 θ θ₁ index. edestruct (read_array θ₁) as (cs&?&Hcs&?&?); [done..|].
      edestruct (Forall2_lookup_l _ _ _ (N.to_nat n₁) w Hcs) as (c&?&?); [done|]. rewrite app_nil_r.
      exists (Base c), θ₁. split_and!; [|done|by constructor]. eapply SE_AREAD; eauto with rules. lia.
    - destruct Hι as (c&ι₁&?&?&->). 
      eapply (last_gate _ _ _ _ []); [by constructor|done|by apply runs_nothing|by constructor].
    - part IHtyped_expr θ θ₁ v. last_gate_reads_nothing. inversion Hv as [???? [Hc Hw]|]; subst.
      eapply last_gate; [done..|].
      destruct ℓ, w; simplify_eq/=; try done; [constructor|]. destruct Hw. by econstructor.
  Qed.

  Lemma default_simulation Γ η ρ ψ ℓ θ r ṽ r' κ ι ι' :
    unused θ r → ⟨η, r⟩ ⊢ default_expr (at_label ψ ℓ) ⇓ ⟨ṽ, r', κ⟩ → related (represents θ) Γ η ρ → suffice ι κ ι' →
    ι' = ι ∧ ∃ θ', runs θ ι κ θ' ι [] r' ∧ represents θ' (at_label ψ ℓ) ṽ (default_value ψ).
  Proof.
    assert (∀ σ, simulates Γ η ρ (Lit (zero σ)) (Scalar σ ℓ) (default_element σ ℓ)) as Helement.
    { intros. eapply expr_simulation, (typed_default _ (start η r)). }
    intros Hr Hẽ Hρ Hι. destruct ψ as [σ|σ n]; simpl in *.
    { edestruct (Helement σ θ) as (?&?&Hzero&?&?); [done..|]. inv Hzero. eauto. }
    inversion Hẽ as [| | | | | | | | | | | | |? ? ? ws ? Hws]; subst. clear Hẽ.
    cut (ι' = ι ∧ ∃ θ', runs θ ι κ θ' ι [] r' ∧ Forall2 (holds θ' σ ℓ) ws (replicate (N.to_nat n) (zero σ))).
    { intros (?&θ'&?&?). split; [done|]. exists θ'. split; [done|]. constructor; by rewrite ?size_of_replicate. }
    revert θ r ws κ Hr Hρ Hι Hws. induction (N.to_nat n) as [|k IH]; intros; inv Hws; split_inputs.
    { split; [done|]. exists θ. split; [by apply runs_nothing|constructor]. }
    part (Helement σ) θ θ₁ v. match goal with H : source_expr _ _ (Lit _) _ _ |- _ => inv H end. inv Hv.
    edestruct (IH θ₁) as (->&θ₂&?&?); [eassumption..|]. split; [done|]. exists θ₂.
    split; [by eapply runs_then|]. constructor; eauto using holds_later, runs_grow.
  Qed.

  Definition stmt_simulates Γ s t Γ' : Prop :=
    ∀ θ η ρ r η' r' κ ι ι',
      unused θ r → ⟨η, r⟩ ⊢ t ⟹ ⟨η', r', κ⟩ → related (represents θ) Γ η ρ → suffice ι κ ι' →
      ∃ ρ' θ' o, ⟨ρ, ι⟩ ⊢ s ↓ ⟨ρ', ι', o⟩ ∧ runs θ ι κ θ' ι' o r' ∧ related (represents θ') Γ' η' ρ'.

  (** The counter is left out of the relation, since after the last turn it may not fit the width. *)
  Lemma loop_simulation Γ Γ₁ x n₂ s t η r η' r' κ :
    ⟨η, r⟩ ⊢ TLoop x n₂ t ⟹ ⟨η', r', κ⟩ →
    stmt_simulates (<[x := Scalar Uint P]> Γ) s t Γ₁ → <[x := Scalar Uint P]> Γ ⊆ Γ₁ → Γ !! x = None → n₂ < 2 ^ bits →
    ∀ θ ρ ι ι' n,
      unused θ r → η !! x = Some (Base (Known (Num n))) → ρ !! x = Some (Base (Num n)) →
      related (represents θ) Γ (delete x η) (delete x ρ) → suffice ι κ ι' →
      ∃ ρ' θ' o, ⟨ρ, ι⟩ ⊢ Loop x n₂ s ↓ ⟨ρ', ι', o⟩ ∧ runs θ ι κ θ' ι' o r' ∧
                 related (represents θ') Γ (delete x η') (delete x ρ').
  Proof.
    intros Hloop Hbody HΓ Hx Hfits. remember (TLoop x n₂ t) as loop.
    induction Hloop; simplify_eq; intros θ ρ ι ι' k Hr Hηx Hρx Hρ Hι; simplify_eq; split_inputs.
    { exists ρ, θ, []. split_and!; [by eapply SC_LOOP|by apply runs_nothing|done]. }
    assert (related (represents θ) (<[x := Scalar Uint P]> Γ) η ρ) as Hinside.
    { rewrite <-(insert_delete _ _ _ Hρx). erewrite <-(insert_delete η x) by done. apply related_insert; [done|].
      constructor. split; [|done]. simpl. by rewrite (proj2 (fits_spec _)) by lia. }
    edestruct (Hbody θ) as (ρ₁&θ₁&o₁&?&Hrun&Hρ₁); [exact Hr|exact Hloop1|done..|].
    edestruct (λ ι, IHHloop2 eq_refl θ₁ (<[x := Base (Num (n + 1))]> (restrict ρ₁ ρ)) ι) as (ρ₂&θ₂&o₂&?&?&?);
      [by eapply runs_unused|apply lookup_insert..| |done|].
    { rewrite !delete_insert_delete. eapply related_delete; [|done]. by eapply related_restrict. }
    exists ρ₂, θ₂, (o₁ ++ o₂). split_and!; [by eapply SC_LOOPI|by eapply runs_both|done].
  Qed.

  Ltac expression ẽ η ρ θ θ' v :=
    match goal with He : typed_expr _ _ _ _ ẽ |- _ => part (expr_simulation _ _ _ _ _ η ρ He) θ θ' v end.

  Lemma stmt_simulation Γ R s t Γ' : ⟨Γ, R⟩ ⊢ s ⇝ t ∣ Γ' → stmt_simulates Γ s t Γ'.
  Proof.
    induction 1; intros θ η ρ r η' r' κ ι ι' Hr Ht Hρ Hι; inv Ht; open_variables; split_inputs.
    - edestruct (default_simulation Γ η ρ ψ ℓ θ) as (?&θ'&?&?); [eassumption..|]. subst. eexists _, θ', _.
      split_and!; [constructor|done|]. apply related_insert; eauto using related_later, runs_grow.
    - expression ẽ η ρ θ θ₁ v. eexists _, θ₁, _. split_and!; [by constructor|done|by eapply related_update].
    - match goal with H : _ && _ = true |- _ => apply andb_true_iff in H as [_ Hfits%fits_spec] end.
      edestruct (loop_simulation Γ Γ₁ x n₂ s t) with (θ := θ) (ρ := <[x := Base (Num n₁)]> ρ) as (ρ'&θ'&o&?&?&?);
        [done|done|by eapply typing_extends|done|done|done|apply lookup_insert..| |done|eauto 7 with rules].
      assert (η !! x = None ∧ ρ !! x = None) as [] by (specialize (Hρ x); by take_apart).
      by rewrite !delete_insert.
    - expression ẽ₁ η ρ θ θ₁ index. expression ẽ₂ η ρ θ₁ θ₂ v. inv Hv.
      edestruct (read_array θ₂) as (cs&?&?&?&?); [done..|]. eexists _, θ₂, _.
      split_and!; [eapply SC_AWRITE; eauto with rules; lia|by eapply runs_then|].
      eapply related_update; [done..|]. constructor; [by apply Forall2_insert|by rewrite size_of_insert].
    - expression ẽ η ρ θ θ₁ test.
      destruct b; [edestruct (IHtyped_stmt1 θ₁) as (ρ'&θ₂&o&?&?&?)|edestruct (IHtyped_stmt2 θ₁) as (ρ'&θ₂&o&?&?&?)];
        try eassumption; exists (restrict ρ' ρ), θ₂, o;
        (split_and!; [by eapply SC_IF|by eapply runs_then|eapply related_restrict; eauto using typing_extends]).
    - rename η' into η. expression ẽ η ρ θ θ₁ v. last_gate_reads_nothing. secret Hv c Hc Hr₀. destruct (Hr₀ θ₁); [done|].
      exists ρ, θ₁, [c]. split_and!; [by constructor| |done]. eapply runs_then; [done|]. split; [by econstructor|done].
    - edestruct (IHtyped_stmt1 θ) as (ρ₁&θ₁&o₁&?&?&?); [eassumption..|].
      edestruct (IHtyped_stmt2 θ₁) as (ρ₂&θ₂&o₂&?&?&?); [by eapply runs_unused|eassumption..|].
      exists ρ₂, θ₂, (o₁ ++ o₂). split_and!; [by econstructor|by eapply runs_both|done].
    - exists ρ, θ, []. split_and!; [constructor|by apply runs_nothing|done].
  Qed.
End simulation.
