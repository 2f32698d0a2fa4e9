(** The environments of Figures 15 and 16 are those that the two halves of the proof need, and so the theorems hold. *)

From EzPC Require Export Progress Simulation.

Section preservation.
  Context `{Scheme}.

  Definition value_has (τ : type) (v : value) : Prop := ∃ ψ, has_shape v ψ ∧ types_agree ψ τ.

  Lemma consistent_pointwise Γ ρ : Γ ∼ ρ ↔ ∀ x, option_Forall2 value_has (Γ !! x) (ρ !! x).
  Proof.
    split.
    - induction 1 as [|Γ ρ x v ψ τ Hx ? ? _ IH]; intros y; [rewrite !lookup_empty; constructor|].
      destruct (decide (x = y)) as [->|]; [rewrite lookup_insert, Hx; constructor; red; eauto|].
      specialize (IH y). rewrite lookup_delete_ne in IH by done. by rewrite lookup_insert_ne.
    - revert ρ. induction Γ as [|x τ Γ Hx IH] using map_ind; intros ρ Hρ.
      + replace ρ with (∅ : env); [constructor|]. apply map_eq. intros x. specialize (Hρ x).
        rewrite lookup_empty in *. by inv Hρ.
      + pose proof (Hρ x) as Hv. rewrite lookup_insert in Hv. inversion Hv as [? v (ψ&?&?)|]; subst.
        eapply SEN_BND; [done..|]. apply IH. intros y. destruct (decide (x = y)) as [->|].
        * rewrite Hx, lookup_delete. constructor.
        * specialize (Hρ y). rewrite lookup_insert_ne in Hρ by done. by rewrite lookup_delete_ne.
  Qed.

  Lemma scalar_has σ ℓ c : value_has (Scalar σ ℓ) (Base c) ↔ δ c = Some σ.
  Proof. split; [intros (?&Hc&Hτ); inv Hτ; by inv Hc|]. intros. eexists. by split; constructor. Qed.

  Lemma vector_has σ ℓ cs : value_has (Vector σ ℓ (size_of cs)) (Array cs) ↔ Forall (λ c, δ c = Some σ) cs.
  Proof.
    rewrite Forall_forall. split.
    - intros (?&Hcs&Hτ) c Hc. inv Hτ. inversion Hcs as [|?? Hall]; subst. apply Hall in Hc. by inv Hc.
    - intros. eexists. split; constructor. intros. constructor; auto.
  Qed.

  Section environments.
    Context `{!Randomness}.

    Lemma write_all_fresh σ (m : sharing) cs θ r :
      unused θ r →
      θ ⊆ write_all r m cs θ ∧ unused (write_all r m cs θ) (r + size_of cs) ∧
      (Forall (λ c, δ c = Some σ) cs → Forall2 (holds (write_all r m cs θ) σ m) (wires_from r cs) cs).
    Proof.
      revert θ r. induction cs as [|c cs IH]; intros θ r Hr; simpl; [by rewrite N.add_0_r|].
      destruct (write_fresh θ r m c σ Hr) as (?&Hr'&?), (IH _ _ Hr') as (?&?&?).
      replace (r + size_of (c :: cs)) with (r + 1 + size_of cs) by (unfold size_of; simpl; lia).
      split_and!; [by etrans|done|]. inversion 1; constructor; eauto using holds_later.
    Qed.

    (** [Δ] is the part of [Γ] that has been compiled so far. A value that a later one replaces may be ill-typed. *)
    Lemma compiled_part Γ ρ η θ r :
      compiled_env Γ ρ η θ r →
      unused θ r ∧ ∃ Δ, Δ ⊆ Γ ∧ related (λ τ ṽ v, value_has τ v → represents θ τ ṽ v) Δ η ρ.
    Proof.
      induction 1 as [|??????? Hx _ IH|???????? Hx _ IH|??????? Hx _ IH|???????? Hx _ IH].
      { split; [intros ??; apply lookup_empty|]. exists ∅.
        split; [apply map_empty_subseteq|]. intros x. by rewrite !lookup_empty. }
      all: destruct IH as (Hr&Δ&?&?).
      2: destruct (write_fresh θ r m c σ Hr) as (?&?&?).
      4: destruct (write_all_fresh σ m cs θ r Hr) as (?&?&?).
      all: split; [done|]; eexists; split; [by eapply (insert_subseteq_l _ _ _ _ Hx)|].
      all: apply related_insert; [eapply related_mono; [done|]; simpl; eauto using represents_later|].
      all: rewrite ?scalar_has, ?vector_has; constructor; try done; auto.
      apply Forall2_fmap_l, Forall_Forall2_diag. eapply Forall_impl; [done|]. by split.
    Qed.

    Lemma compiled_related Γ ρ η θ r : Γ ∼ ρ → compiled_env Γ ρ η θ r → unused θ r ∧ related (represents θ) Γ η ρ.
    Proof.
      rewrite consistent_pointwise. intros Hρ (?&Δ&HΔ&Hrelated)%compiled_part.
      split; [done|]. intros x. specialize (Hρ x). specialize (HΔ x). specialize (Hrelated x).
      destruct (Γ !! x), (Δ !! x), (η !! x), (ρ !! x); simplify_eq/=; inv Hρ; by auto.
    Qed.

    Lemma related_well_typed θ Γ η ρ : related (represents θ) Γ η ρ → well_typed Γ η.
    Proof.
      assert (∀ σ ℓ w c, holds θ σ ℓ w c → operand_has σ ℓ w) as Hoperand.
      { intros σ [] [] ? []; simplify_eq/=; try done; [by apply operand_has_δ|constructor]. }
      intros Hρ x. specialize (Hρ x). take_apart; try done. destruct Hρ; constructor; eauto.
      - eapply Forall2_Forall_l; [done|]. apply Forall_forall. eauto.
      - subst. unfold size_of. by erewrite <-Forall2_length.
    Qed.

    Lemma related_decodes θ Γ η ρ : related (represents θ) Γ η ρ → Γ ∼ ρ ∧ decodes Γ η θ ρ.
    Proof.
      rewrite consistent_pointwise. intros Hρ.
      split; intros x; specialize (Hρ x); destruct (Γ !! x), (η !! x), (ρ !! x); try done; try constructor;
        destruct Hρ as [???? []|????? Hcs ->]; try done.
      - by apply scalar_has.
      - apply vector_has. eapply Forall2_Forall_r; [done|]. apply Forall_forall. by intros ? _ ? [].
      - eapply Forall2_impl; [done|]. by intros ?? [].
    Qed.
  End environments.

  Hypothesis has_mux_inputs : mux_inputs = true.
  Hypothesis has_coerce_constant : coerce_constant = true.

  Lemma open_preservation_holds : open_preservation.
  Proof.
    intros ω Γ ρ η θ r s t Γ' Hρ Hη Hs. destruct (compiled_related _ _ _ _ _ Hρ Hη) as [Hr Hrelated].
    destruct (stmt_progress has_coerce_constant _ _ _ _ _ η r Hs) as (η'&r'&κ&Ht); [by eapply related_well_typed|done|].
    exists η', r', κ. split; [done|]. intros ι ι' Hι.
    destruct (stmt_simulation has_mux_inputs _ _ _ _ _ Hs _ _ _ _ _ _ _ _ _ Hr Ht Hrelated Hι) as (ρ'&θ'&o&?&[]&?).
    exists ρ', θ', o. eauto using related_decodes.
  Qed.

  Lemma preservation_holds : preservation.
  Proof.
    intros s t Γ' Hs.
    destruct (stmt_progress has_coerce_constant _ _ _ _ _ ∅ 0 Hs) as (η'&r'&κ&Ht); [intros x; by rewrite !lookup_empty|done|].
    exists η', r', κ. split; [done|]. intros ι ι' ω Hι.
    destruct (open_preservation_holds ω _ _ _ _ _ _ _ _ SEN_EMP (EN_EMP _) Hs) as (?&?&?&Ht'&Hrun).
    pose proof (target_stmt_unique _ _ _ _ _ _ _ _ _ Ht Ht'). simplify_eq.
    destruct (Hrun ι ι' Hι) as (?&?&?&?&?&_). eauto.
  Qed.
End preservation.
