(** The bounds premise [Γ ⊨ e < n], which the figures do not define. We read it as: every value that the index
    takes at this place, in this derivation, is below [n].

    Target evaluation reads no input, so it is the run of the public part of the program. A place is the set of
    states in which that run arrives at a term, and each typing rule says what the places of its parts are.
    No definition here asks that anything evaluates: where the run is stuck, it arrives nowhere. *)

From EzPC Require Export Figure11.

Definition place := tenv → wire → Prop.

Section places.
  Context `{Setting}.

  (** Of a whole program. *)
  Definition start (η₀ : tenv) (r₀ : wire) : place := λ η r, η = η₀ ∧ r = r₀.

  (** Of a branch that is taken if the public guard [ẽ] is [b]. *)
  Definition when (R : place) (ẽ : texpr) (b : bool) : place :=
    λ η r, R η r ∧ ⟨η, r⟩ ⊢ ẽ ⇓ ⟨Base (Known (Truth b)), r, []⟩.

  (** Of what follows [t]. *)
  Definition after (R : place) (t : tstmt) : place :=
    λ η' r', ∃ η r κ, R η r ∧ ⟨η, r⟩ ⊢ t ⟹ ⟨η', r', κ⟩.

  (** Of the body [t] of a loop, when its counter is [n]. *)
  Inductive turn (R : place) (x : var) (n₁ n₂ : N) (t : tstmt) : N → place :=
  | first_turn η r :
      R η r →
      turn R x n₁ n₂ t n₁ (<[x := Base (Known (Num n₁))]> η) r
  | next_turn n η r η₁ r₁ κ :
      turn R x n₁ n₂ t n η r → n ≤ n₂ →
      ⟨η, r⟩ ⊢ t ⟹ ⟨η₁, r₁, κ⟩ →
      turn R x n₁ n₂ t (n + 1) (<[x := Base (Known (Num (n + 1)))]> (restrict η₁ η)) r₁.

  Definition inside (R : place) (x : var) (n₁ n₂ : N) (t : tstmt) : place :=
    λ η r, ∃ n, n ≤ n₂ ∧ turn R x n₁ n₂ t n η r.

  (** [Γ ⊨ e < n], where [e] compiles to [ẽ]. *)
  Definition below (R : place) (ẽ : texpr) (n : N) : Prop :=
    ∀ η r k, R η r → ⟨η, r⟩ ⊢ ẽ ⇓ ⟨Base (Known (Num k)), r, []⟩ → k < n.
End places.
