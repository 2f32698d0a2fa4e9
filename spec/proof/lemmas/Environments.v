(** A type environment, a target environment and a third map that bind the same names to related things. *)

From EzPC Require Export Evaluation.

Definition related {X} (Q : type → tvalue → X → Prop) (Γ : context) (η : tenv) (ρ : gmap var X) : Prop :=
  ∀ x, match Γ !! x, η !! x, ρ !! x with
       | Some τ, Some ṽ, Some v => Q τ ṽ v
       | None, None, None => True
       | _, _, _ => False
       end.

Section related.
  Context {X : Type}.
  Implicit Types (Q : type → tvalue → X → Prop) (ρ : gmap var X).

  Lemma related_lookup Q Γ η ρ x τ :
    related Q Γ η ρ → Γ !! x = Some τ → ∃ ṽ v, η !! x = Some ṽ ∧ ρ !! x = Some v ∧ Q τ ṽ v.
  Proof. intros HQ Hx. specialize (HQ x). rewrite Hx in HQ. take_apart; by eauto. Qed.

  Lemma related_mono Q Q' Γ η ρ : related Q Γ η ρ → (∀ τ ṽ v, Q τ ṽ v → Q' τ ṽ v) → related Q' Γ η ρ.
  Proof. intros HQ ? x. specialize (HQ x). take_apart; eauto. Qed.

  Lemma related_insert Q Γ η ρ x τ ṽ v :
    related Q Γ η ρ → Q τ ṽ v → related Q (<[x := τ]> Γ) (<[x := ṽ]> η) (<[x := v]> ρ).
  Proof.
    intros HQ ? y. destruct (decide (x = y)) as [->|]; [by rewrite !lookup_insert|].
    rewrite !lookup_insert_ne by done. apply HQ.
  Qed.

  Lemma related_update Q Γ η ρ x τ ṽ v :
    related Q Γ η ρ → Γ !! x = Some τ → Q τ ṽ v → related Q Γ (<[x := ṽ]> η) (<[x := v]> ρ).
  Proof. intros ? Hx ?. rewrite <-(insert_id _ _ _ Hx). by apply related_insert. Qed.

  Lemma related_delete Q Γ η ρ x τ :
    related Q (<[x := τ]> Γ) η ρ → Γ !! x = None → related Q Γ (delete x η) (delete x ρ).
  Proof.
    intros HQ Hx y. specialize (HQ y). destruct (decide (x = y)) as [->|]; [by rewrite Hx, !lookup_delete|].
    rewrite lookup_insert_ne in HQ by done. by rewrite !lookup_delete_ne.
  Qed.

  (** At the end of a scope. *)
  Lemma related_restrict Q Q' Γ Γ₁ η η₁ ρ ρ₁ :
    related Q Γ η ρ → related Q' Γ₁ η₁ ρ₁ → Γ ⊆ Γ₁ → related Q' Γ (restrict η₁ η) (restrict ρ₁ ρ).
  Proof.
    intros HQ HQ₁ HΓ x. specialize (HQ x). specialize (HQ₁ x). specialize (HΓ x).
    unfold restrict. rewrite !lookup_intersection_with.
    destruct (Γ !! x), (η !! x), (ρ !! x), (Γ₁ !! x), (η₁ !! x), (ρ₁ !! x); by simplify_eq/=.
  Qed.
End related.

(** This is where [fresh-names] is used. *)
Lemma typing_extends `{Setting} Γ R s t Γ' : ⟨Γ, R⟩ ⊢ s ⇝ t ∣ Γ' → Γ ⊆ Γ'.
Proof. induction 1; try done; [by apply insert_subseteq|by etrans]. Qed.

Lemma size_of_insert {X} (cs : list X) i c : size_of (<[i := c]> cs) = size_of cs.
Proof. unfold size_of. by rewrite insert_length. Qed.

Lemma size_of_replicate {X} (c : X) n : size_of (replicate (N.to_nat n) c) = n.
Proof. unfold size_of. rewrite replicate_length. lia. Qed.

Lemma fits_spec `{Setting} n : fits n = true ↔ n < 2 ^ bits.
Proof. apply N.ltb_lt. Qed.

Lemma δ_wrap `{Setting} n : δ (Num (wrap n)) = Some Uint.
Proof. simpl. rewrite (proj2 (fits_spec _)); [done|]. apply N.mod_lt. by apply N.pow_nonzero. Qed.

Lemma δ_zero `{Setting} σ : δ (zero σ) = Some σ.
Proof. destruct σ; [apply (δ_wrap 0)|done]. Qed.

Lemma typed_default `{Setting} Γ R σ ℓ : ⟨Γ, R⟩ ⊢ Lit (zero σ) ∶ Scalar σ ℓ ⇝ default_element σ ℓ.
Proof. destruct ℓ; [|eapply S_SUB]; apply S_CONS, δ_zero. Qed.
