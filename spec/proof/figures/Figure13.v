(** Figure 13: evaluation of circuits. *)

From EzPC Require Export Figure12.

Inductive circuit_run `{Randomness} : wires → inputs → circuit → wires → inputs → list const → Prop :=

| CKT_EMP θ ι :
    (* ───────── *)
    ⟨θ, ι⟩ ⊢ [] ↦ ⟨θ, ι, []⟩

| CKT_ADD θ ι r₁ r₂ r₃ n₁ n₂ :
    decode A θ r₁ = Some (Num n₁) →
    decode A θ r₂ = Some (Num n₂) →
    (* ───────── *)
    ⟨θ, ι⟩ ⊢ [GAdd r₁ r₂ r₃] ↦ ⟨write r₃ A (Num (wrap (n₁ + n₂))) θ, ι, []⟩

| CKT_MULT θ ι r₁ r₂ r₃ n₁ n₂ :
    decode A θ r₁ = Some (Num n₁) →
    decode A θ r₂ = Some (Num n₂) →
    (* ───────── *)
    ⟨θ, ι⟩ ⊢ [GMult r₁ r₂ r₃] ↦ ⟨write r₃ A (Num (wrap (n₁ * n₂))) θ, ι, []⟩

| CKT_MUXT θ ι r₁ r₂ r₃ r₄ c :
    decode B θ r₁ = Some (Truth true) →
    decode B θ r₂ = Some c →
    (* ───────── *)
    ⟨θ, ι⟩ ⊢ [GMux r₁ r₂ r₃ r₄] ↦ ⟨write r₄ B c θ, ι, []⟩

| CKT_MUXF θ ι r₁ r₂ r₃ r₄ c :
    decode B θ r₁ = Some (Truth false) →
    decode B θ r₃ = Some c →
    (* ───────── *)
    ⟨θ, ι⟩ ⊢ [GMux r₁ r₂ r₃ r₄] ↦ ⟨write r₄ B c θ, ι, []⟩

| CKT_GT θ ι r₁ r₂ r₃ n₁ n₂ :
    decode B θ r₁ = Some (Num n₁) →
    decode B θ r₂ = Some (Num n₂) →
    (* ───────── *)
    ⟨θ, ι⟩ ⊢ [GGt r₁ r₂ r₃] ↦ ⟨write r₃ B (Truth (n₂ <? n₁)) θ, ι, []⟩

| CKT_COERCEC θ ι c m r₂ :
    (* ───────── *)
    ⟨θ, ι⟩ ⊢ [GCoerce (Known c) m r₂] ↦ ⟨write r₂ m c θ, ι, []⟩

| CKT_COERCER θ ι r₁ m₁ c m r₂ :
    written_with θ r₁ = Some m₁ →
    decode m₁ θ r₁ = Some c →
    (* ───────── *)
    ⟨θ, ι⟩ ⊢ [GCoerce (Wire r₁) m r₂] ↦ ⟨write r₂ m c θ, ι, []⟩

| CKT_INP θ ι ι₁ i σ m r c :
    get_input i ι = Some (c, ι₁) →
    δ c = Some σ →
    (* ───────── *)
    ⟨θ, ι⟩ ⊢ [GInput i σ m r] ↦ ⟨write r m c θ, ι₁, []⟩

| CKT_OUT θ ι r m c :
    written_with θ r = Some m →
    decode m θ r = Some c →
    (* ───────── *)
    ⟨θ, ι⟩ ⊢ [GOut r] ↦ ⟨θ, ι, [c]⟩

| CKT_SEQ θ θ' θ'' ι ι₁ ι₂ κ₁ κ₂ o₁ o₂ :
    ⟨θ, ι⟩ ⊢ κ₁ ↦ ⟨θ', ι₁, o₁⟩ →
    ⟨θ', ι₁⟩ ⊢ κ₂ ↦ ⟨θ'', ι₂, o₂⟩ →
    (* ───────── *)
    ⟨θ, ι⟩ ⊢ κ₁ ++ κ₂ ↦ ⟨θ'', ι₂, o₁ ++ o₂⟩

where "⟨ ρ , ι ⟩ ⊢ κ ↦ ⟨ ρ' , ι' , o ⟩" := (circuit_run ρ ι κ ρ' ι' o).
