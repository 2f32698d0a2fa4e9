(** Figure 8: typing and compilation of commands. *)

From EzPC Require Export Figure07.

(** [ψ = σ ⇒ τ = σ^ℓ] and [ψ = σ[n] ⇒ τ = σ^ℓ[n]] *)
Definition at_label (ψ : shape) (ℓ : label) : type :=
  match ψ with ScalarOf σ => Scalar σ ℓ | ArrayOf σ n => Vector σ ℓ n end.

(** [x ∈ modifies(s)] *)
Fixpoint modifies (s : stmt) (x : var) : bool :=
  match s with
  | Assign y _ | Write y _ _ => x =? y
  | For _ _ _ s | Loop _ _ s => modifies s x
  | If _ s₁ s₂ | Seq s₁ s₂ => modifies s₁ x || modifies s₂ x
  | Decl _ _ | Out _ | Skip => false
  end.

Inductive typed_stmt `{Setting} : context → place → stmt → tstmt → context → Prop :=

| C_DECL Γ R ψ x ℓ τ :
    τ = at_label ψ ℓ →
    Γ !! x = None →
    (* ───────── repair fresh-names: the last premise *)
    ⟨Γ, R⟩ ⊢ Decl ψ x ⇝ TDecl τ x (default_expr τ) ∣ <[x := τ]> Γ

| C_VASSGN Γ R x e ẽ σ ℓ :
    Γ !! x = Some (Scalar σ ℓ) →
    ⟨Γ, R⟩ ⊢ e ∶ Scalar σ ℓ ⇝ ẽ →
    (* ───────── *)
    ⟨Γ, R⟩ ⊢ Assign x e ⇝ TAssign x ẽ ∣ Γ

| C_FOR Γ Γ₁ R x n₁ n₂ s t :
    Γ !! x = None →
    modifies s x = false →
    fits n₁ && fits n₂ = true →
    ⟨<[x := Scalar Uint P]> Γ, inside R x n₁ n₂ t⟩ ⊢ s ⇝ t ∣ Γ₁ →
    (* ───────── repair fresh-names: the first premise. Reading: the bounds fit the width. *)
    ⟨Γ, R⟩ ⊢ For x n₁ n₂ s ⇝ TFor x n₁ n₂ t ∣ Γ

| C_AWRITE Γ R x e₁ e₂ ẽ₁ ẽ₂ σ ℓ n :
    ⟨Γ, R⟩ ⊢ Var x ∶ Vector σ ℓ n ⇝ TVar x →
    ⟨Γ, R⟩ ⊢ e₁ ∶ Scalar Uint P ⇝ ẽ₁ →
    ⟨Γ, R⟩ ⊢ e₂ ∶ Scalar σ ℓ ⇝ ẽ₂ →
    below R ẽ₁ n →
    (* ───────── *)
    ⟨Γ, R⟩ ⊢ Write x e₁ e₂ ⇝ TWrite x ẽ₁ ẽ₂ ∣ Γ

| C_IF Γ Γ₁ Γ₂ R e ẽ s₁ s₂ t₁ t₂ :
    ⟨Γ, R⟩ ⊢ e ∶ Scalar Boolean P ⇝ ẽ →
    ⟨Γ, when R ẽ true⟩ ⊢ s₁ ⇝ t₁ ∣ Γ₁ →
    ⟨Γ, when R ẽ false⟩ ⊢ s₂ ⇝ t₂ ∣ Γ₂ →
    (* ───────── *)
    ⟨Γ, R⟩ ⊢ If e s₁ s₂ ⇝ TIf ẽ t₁ t₂ ∣ Γ

| C_OUT Γ R e ẽ σ (m : sharing) :
    ⟨Γ, R⟩ ⊢ e ∶ Scalar σ m ⇝ ẽ →
    (* ───────── *)
    ⟨Γ, R⟩ ⊢ Out e ⇝ TOut ẽ ∣ Γ

| C_SEQ Γ Γ₁ Γ₂ R s₁ s₂ t₁ t₂ :
    ⟨Γ, R⟩ ⊢ s₁ ⇝ t₁ ∣ Γ₁ →
    ⟨Γ₁, after R t₁⟩ ⊢ s₂ ⇝ t₂ ∣ Γ₂ →
    (* ───────── *)
    ⟨Γ, R⟩ ⊢ Seq s₁ s₂ ⇝ TSeq t₁ t₂ ∣ Γ₂

| C_SKIP Γ R :
    (* ───────── *)
    ⟨Γ, R⟩ ⊢ Skip ⇝ TSkip ∣ Γ

where "⟨ Γ , R ⟩ ⊢ s ⇝ t ∣ Γ'" := (typed_stmt Γ R s t Γ').
