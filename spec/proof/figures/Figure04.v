(** Figure 4: evaluation of source commands. [o] is the observations. *)

From EzPC Require Export Figure03.

Inductive source_stmt `{Setting} : env → inputs → stmt → env → inputs → list const → Prop :=

| SC_DECL ρ ι ψ x :
    (* ───────── *)
    ⟨ρ, ι⟩ ⊢ Decl ψ x ↓ ⟨<[x := default_value ψ]> ρ, ι, []⟩

| SC_ASSGN ρ ι ι₁ x e v :
    ⟨ρ, ι⟩ ⊢ e ↓ ⟨v, ι₁⟩ →
    (* ───────── *)
    ⟨ρ, ι⟩ ⊢ Assign x e ↓ ⟨<[x := v]> ρ, ι₁, []⟩

| SC_FORT ρ ρ₁ ι ι₁ x n₁ n₂ s o :
    ⟨<[x := Base (Num n₁)]> ρ, ι⟩ ⊢ Loop x n₂ s ↓ ⟨ρ₁, ι₁, o⟩ →
    (* ───────── *)
    ⟨ρ, ι⟩ ⊢ For x n₁ n₂ s ↓ ⟨delete x ρ₁, ι₁, o⟩

| SC_LOOP ρ ι x n n₂ s :
    ρ !! x = Some (Base (Num n)) → n₂ < n →
    (* ───────── *)
    ⟨ρ, ι⟩ ⊢ Loop x n₂ s ↓ ⟨ρ, ι, []⟩

| SC_LOOPI ρ ρ₁ ρ₂ ι ι₁ ι₂ x n n₂ s o₁ o₂ :
    ρ !! x = Some (Base (Num n)) → n ≤ n₂ →
    ⟨ρ, ι⟩ ⊢ s ↓ ⟨ρ₁, ι₁, o₁⟩ →
    ⟨<[x := Base (Num (n + 1))]> (restrict ρ₁ ρ), ι₁⟩ ⊢ Loop x n₂ s ↓ ⟨ρ₂, ι₂, o₂⟩ →
    (* ───────── *)
    ⟨ρ, ι⟩ ⊢ Loop x n₂ s ↓ ⟨ρ₂, ι₂, o₁ ++ o₂⟩

| SC_AWRITE ρ ι ι₁ ι₂ x e₁ e₂ cs n₁ c :
    ⟨ρ, ι⟩ ⊢ Var x ↓ ⟨Array cs, ι⟩ →
    ⟨ρ, ι⟩ ⊢ e₁ ↓ ⟨Base (Num n₁), ι₁⟩ →
    ⟨ρ, ι₁⟩ ⊢ e₂ ↓ ⟨Base c, ι₂⟩ →
    n₁ < size_of cs →
    (* ───────── *)
    ⟨ρ, ι⟩ ⊢ Write x e₁ e₂ ↓ ⟨<[x := Array (<[N.to_nat n₁ := c]> cs)]> ρ, ι₂, []⟩

| SC_IF ρ ρ' ι ι₁ ι₂ e s₁ s₂ b o :
    ⟨ρ, ι⟩ ⊢ e ↓ ⟨Base (Truth b), ι₁⟩ →
    ⟨ρ, ι₁⟩ ⊢ (if b then s₁ else s₂) ↓ ⟨ρ', ι₂, o⟩ →
    (* ───────── repair branch-scope: the restriction *)
    ⟨ρ, ι⟩ ⊢ If e s₁ s₂ ↓ ⟨restrict ρ' ρ, ι₂, o⟩

| SC_OUT ρ ι ι₁ e c :
    ⟨ρ, ι⟩ ⊢ e ↓ ⟨Base c, ι₁⟩ →
    (* ───────── *)
    ⟨ρ, ι⟩ ⊢ Out e ↓ ⟨ρ, ι₁, [c]⟩

| SC_SEQ ρ ρ₁ ρ₂ ι ι₁ ι₂ s₁ s₂ o₁ o₂ :
    ⟨ρ, ι⟩ ⊢ s₁ ↓ ⟨ρ₁, ι₁, o₁⟩ →
    ⟨ρ₁, ι₁⟩ ⊢ s₂ ↓ ⟨ρ₂, ι₂, o₂⟩ →
    (* ───────── *)
    ⟨ρ, ι⟩ ⊢ Seq s₁ s₂ ↓ ⟨ρ₂, ι₂, o₁ ++ o₂⟩

| SC_SKIP ρ ι :
    (* ───────── *)
    ⟨ρ, ι⟩ ⊢ Skip ↓ ⟨ρ, ι, []⟩

where "⟨ ρ , ι ⟩ ⊢ s ↓ ⟨ ρ' , ι' , o ⟩" := (source_stmt ρ ι s ρ' ι' o).
