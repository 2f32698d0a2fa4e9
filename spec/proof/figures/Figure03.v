(** Figure 3: evaluation of source expressions. *)

From EzPC Require Export Figure02.

Inductive source_expr `{Setting} (ρ : env) : inputs → expr → value → inputs → Prop :=

| SE_CONST ι c :
    (* ───────── *)
    ⟨ρ, ι⟩ ⊢ Lit c ↓ ⟨Base c, ι⟩

| SE_VAR ι x v :
    ρ !! x = Some v →
    (* ───────── *)
    ⟨ρ, ι⟩ ⊢ Var x ↓ ⟨v, ι⟩

| SE_ADD ι ι₁ ι₂ e₁ e₂ n₁ n₂ :
    ⟨ρ, ι⟩ ⊢ e₁ ↓ ⟨Base (Num n₁), ι₁⟩ →
    ⟨ρ, ι₁⟩ ⊢ e₂ ↓ ⟨Base (Num n₂), ι₂⟩ →
    (* ───────── *)
    ⟨ρ, ι⟩ ⊢ Add e₁ e₂ ↓ ⟨Base (Num (wrap (n₁ + n₂))), ι₂⟩

| SE_MULT ι ι₁ ι₂ e₁ e₂ n₁ n₂ :
    ⟨ρ, ι⟩ ⊢ e₁ ↓ ⟨Base (Num n₁), ι₁⟩ →
    ⟨ρ, ι₁⟩ ⊢ e₂ ↓ ⟨Base (Num n₂), ι₂⟩ →
    (* ───────── *)
    ⟨ρ, ι⟩ ⊢ Mult e₁ e₂ ↓ ⟨Base (Num (wrap (n₁ * n₂))), ι₂⟩

| SE_COND ι ι₁ ι₂ e e₁ e₂ b v :
    ⟨ρ, ι⟩ ⊢ e ↓ ⟨Base (Truth b), ι₁⟩ →
    ⟨ρ, ι₁⟩ ⊢ (if b then e₁ else e₂) ↓ ⟨v, ι₂⟩ →
    (* ───────── *)
    ⟨ρ, ι⟩ ⊢ Cond e e₁ e₂ ↓ ⟨v, ι₂⟩

| SE_GT ι ι₁ ι₂ e₁ e₂ n₁ n₂ :
    ⟨ρ, ι⟩ ⊢ e₁ ↓ ⟨Base (Num n₁), ι₁⟩ →
    ⟨ρ, ι₁⟩ ⊢ e₂ ↓ ⟨Base (Num n₂), ι₂⟩ →
    (* ───────── *)
    ⟨ρ, ι⟩ ⊢ Gt e₁ e₂ ↓ ⟨Base (Truth (n₂ <? n₁)), ι₂⟩

| SE_AREAD ι ι₁ x e n₁ cs c :
    ⟨ρ, ι⟩ ⊢ e ↓ ⟨Base (Num n₁), ι₁⟩ →
    ⟨ρ, ι₁⟩ ⊢ Var x ↓ ⟨Array cs, ι₁⟩ →
    n₁ < size_of cs →
    cs !! N.to_nat n₁ = Some c →
    (* ───────── *)
    ⟨ρ, ι⟩ ⊢ Read x e ↓ ⟨Base c, ι₁⟩

| SE_INP ι ι₁ i σ c :
    get_input i ι = Some (c, ι₁) →
    δ c = Some σ →
    (* ───────── *)
    ⟨ρ, ι⟩ ⊢ Input i σ ↓ ⟨Base c, ι₁⟩

where "⟨ ρ , ι ⟩ ⊢ e ↓ ⟨ v , ι' ⟩" := (source_expr ρ ι e v ι').
