(** Figure 7: typing and compilation of expressions. [R] is the expression's place, for the bounds premise. *)

From EzPC Require Export Bounds.

(** [input ∉ e] *)
Fixpoint reads_nothing (e : expr) : bool :=
  match e with
  | Lit _ | Var _ => true
  | Add e₁ e₂ | Mult e₁ e₂ | Gt e₁ e₂ => reads_nothing e₁ && reads_nothing e₂
  | Cond e e₁ e₂ => reads_nothing e && reads_nothing e₁ && reads_nothing e₂
  | Read _ e => reads_nothing e
  | Input _ _ => false
  end.

Inductive typed_expr `{Setting} (Γ : context) : place → expr → type → texpr → Prop :=

| S_CONS R c σ :
    δ c = Some σ →
    (* ───────── *)
    ⟨Γ, R⟩ ⊢ Lit c ∶ Scalar σ P ⇝ TLit c

| S_VAR R x τ :
    Γ !! x = Some τ →
    (* ───────── *)
    ⟨Γ, R⟩ ⊢ Var x ∶ τ ⇝ TVar x

| S_PADD R e₁ e₂ ẽ₁ ẽ₂ :
    ⟨Γ, R⟩ ⊢ e₁ ∶ Scalar Uint P ⇝ ẽ₁ →
    ⟨Γ, R⟩ ⊢ e₂ ∶ Scalar Uint P ⇝ ẽ₂ →
    (* ───────── *)
    ⟨Γ, R⟩ ⊢ Add e₁ e₂ ∶ Scalar Uint P ⇝ TAdd P ẽ₁ ẽ₂

| S_SADD R e₁ e₂ ẽ₁ ẽ₂ :
    ⟨Γ, R⟩ ⊢ e₁ ∶ Scalar Uint A ⇝ ẽ₁ →
    ⟨Γ, R⟩ ⊢ e₂ ∶ Scalar Uint A ⇝ ẽ₂ →
    (* ───────── *)
    ⟨Γ, R⟩ ⊢ Add e₁ e₂ ∶ Scalar Uint A ⇝ TAdd A ẽ₁ ẽ₂

| S_PMULT R e₁ e₂ ẽ₁ ẽ₂ :
    ⟨Γ, R⟩ ⊢ e₁ ∶ Scalar Uint P ⇝ ẽ₁ →
    ⟨Γ, R⟩ ⊢ e₂ ∶ Scalar Uint P ⇝ ẽ₂ →
    (* ───────── *)
    ⟨Γ, R⟩ ⊢ Mult e₁ e₂ ∶ Scalar Uint P ⇝ TMult P ẽ₁ ẽ₂

| S_SMULT R e₁ e₂ ẽ₁ ẽ₂ :
    ⟨Γ, R⟩ ⊢ e₁ ∶ Scalar Uint A ⇝ ẽ₁ →
    ⟨Γ, R⟩ ⊢ e₂ ∶ Scalar Uint A ⇝ ẽ₂ →
    (* ───────── *)
    ⟨Γ, R⟩ ⊢ Mult e₁ e₂ ∶ Scalar Uint A ⇝ TMult A ẽ₁ ẽ₂

| S_PCOND R e e₁ e₂ ẽ ẽ₁ ẽ₂ σ ℓ :
    ⟨Γ, R⟩ ⊢ e ∶ Scalar Boolean P ⇝ ẽ →
    ⟨Γ, when R ẽ true⟩ ⊢ e₁ ∶ Scalar σ ℓ ⇝ ẽ₁ →
    ⟨Γ, when R ẽ false⟩ ⊢ e₂ ∶ Scalar σ ℓ ⇝ ẽ₂ →
    (* ───────── *)
    ⟨Γ, R⟩ ⊢ Cond e e₁ e₂ ∶ Scalar σ ℓ ⇝ TCond P ẽ ẽ₁ ẽ₂

| S_SCOND R e e₁ e₂ ẽ ẽ₁ ẽ₂ σ :
    ⟨Γ, R⟩ ⊢ e ∶ Scalar Boolean B ⇝ ẽ →
    ⟨Γ, R⟩ ⊢ e₁ ∶ Scalar σ B ⇝ ẽ₁ →
    ⟨Γ, R⟩ ⊢ e₂ ∶ Scalar σ B ⇝ ẽ₂ →
    implb mux_inputs (reads_nothing e₁ && reads_nothing e₂) = true →
    (* ───────── repair mux-inputs: the last premise *)
    ⟨Γ, R⟩ ⊢ Cond e e₁ e₂ ∶ Scalar σ B ⇝ TCond B ẽ ẽ₁ ẽ₂

| S_PGT R e₁ e₂ ẽ₁ ẽ₂ :
    ⟨Γ, R⟩ ⊢ e₁ ∶ Scalar Uint P ⇝ ẽ₁ →
    ⟨Γ, R⟩ ⊢ e₂ ∶ Scalar Uint P ⇝ ẽ₂ →
    (* ───────── *)
    ⟨Γ, R⟩ ⊢ Gt e₁ e₂ ∶ Scalar Boolean P ⇝ TGt P ẽ₁ ẽ₂

| S_SGT R e₁ e₂ ẽ₁ ẽ₂ :
    ⟨Γ, R⟩ ⊢ e₁ ∶ Scalar Uint B ⇝ ẽ₁ →
    ⟨Γ, R⟩ ⊢ e₂ ∶ Scalar Uint B ⇝ ẽ₂ →
    (* ───────── *)
    ⟨Γ, R⟩ ⊢ Gt e₁ e₂ ∶ Scalar Boolean B ⇝ TGt B ẽ₁ ẽ₂

| S_AREAD R x e ẽ σ ℓ n :
    ⟨Γ, R⟩ ⊢ Var x ∶ Vector σ ℓ n ⇝ TVar x →
    ⟨Γ, R⟩ ⊢ e ∶ Scalar Uint P ⇝ ẽ →
    below R ẽ n →
    (* ───────── *)
    ⟨Γ, R⟩ ⊢ Read x e ∶ Scalar σ ℓ ⇝ TRead x ẽ

| S_INP R i σ (m : sharing) :
    (* ───────── *)
    ⟨Γ, R⟩ ⊢ Input i σ ∶ Scalar σ m ⇝ TInput i σ m

| S_SUB R e ẽ σ ℓ (m : sharing) :
    ⟨Γ, R⟩ ⊢ e ∶ Scalar σ ℓ ⇝ ẽ →
    (* ───────── *)
    ⟨Γ, R⟩ ⊢ e ∶ Scalar σ m ⇝ TCoerce ẽ m

where "⟨ Γ , R ⟩ ⊢ e ∶ τ ⇝ ẽ" := (typed_expr Γ R e τ ẽ).
