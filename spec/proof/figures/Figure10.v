(** Figure 10: evaluation of target expressions. Where a rule has [r₃ = next_range()], its last premise ends
    with [r₃] as the next unused wire, and its conclusion with [r₃ + 1]. *)

From EzPC Require Export Figure09.

Inductive target_expr `{Setting} (η : tenv) : wire → texpr → tvalue → wire → circuit → Prop :=

| EE_CONST r c :
    (* ───────── *)
    ⟨η, r⟩ ⊢ TLit c ⇓ ⟨Base (Known c), r, []⟩

| EE_VAR r x ṽ :
    η !! x = Some ṽ →
    (* ───────── *)
    ⟨η, r⟩ ⊢ TVar x ⇓ ⟨ṽ, r, []⟩

| EE_PADD r r' r'' ẽ₁ ẽ₂ n₁ n₂ κ₁ κ₂ :
    ⟨η, r⟩ ⊢ ẽ₁ ⇓ ⟨Base (Known (Num n₁)), r', κ₁⟩ →
    ⟨η, r'⟩ ⊢ ẽ₂ ⇓ ⟨Base (Known (Num n₂)), r'', κ₂⟩ →
    (* ───────── *)
    ⟨η, r⟩ ⊢ TAdd P ẽ₁ ẽ₂ ⇓ ⟨Base (Known (Num (wrap (n₁ + n₂)))), r'', κ₁ ++ κ₂⟩

| EE_SADD r r' r₁ r₂ r₃ ẽ₁ ẽ₂ κ₁ κ₂ :
    ⟨η, r⟩ ⊢ ẽ₁ ⇓ ⟨Base (Wire r₁), r', κ₁⟩ →
    ⟨η, r'⟩ ⊢ ẽ₂ ⇓ ⟨Base (Wire r₂), r₃, κ₂⟩ →
    (* ───────── *)
    ⟨η, r⟩ ⊢ TAdd A ẽ₁ ẽ₂ ⇓ ⟨Base (Wire r₃), r₃ + 1, κ₁ ++ κ₂ ++ [GAdd r₁ r₂ r₃]⟩

| EE_PMULT r r' r'' ẽ₁ ẽ₂ n₁ n₂ κ₁ κ₂ :
    ⟨η, r⟩ ⊢ ẽ₁ ⇓ ⟨Base (Known (Num n₁)), r', κ₁⟩ →
    ⟨η, r'⟩ ⊢ ẽ₂ ⇓ ⟨Base (Known (Num n₂)), r'', κ₂⟩ →
    (* ───────── *)
    ⟨η, r⟩ ⊢ TMult P ẽ₁ ẽ₂ ⇓ ⟨Base (Known (Num (wrap (n₁ * n₂)))), r'', κ₁ ++ κ₂⟩

| EE_SMULT r r' r₁ r₂ r₃ ẽ₁ ẽ₂ κ₁ κ₂ :
    ⟨η, r⟩ ⊢ ẽ₁ ⇓ ⟨Base (Wire r₁), r', κ₁⟩ →
    ⟨η, r'⟩ ⊢ ẽ₂ ⇓ ⟨Base (Wire r₂), r₃, κ₂⟩ →
    (* ───────── *)
    ⟨η, r⟩ ⊢ TMult A ẽ₁ ẽ₂ ⇓ ⟨Base (Wire r₃), r₃ + 1, κ₁ ++ κ₂ ++ [GMult r₁ r₂ r₃]⟩

| EE_PCOND r r' r'' ẽ ẽ₁ ẽ₂ b ṽ κ κ₁ :
    ⟨η, r⟩ ⊢ ẽ ⇓ ⟨Base (Known (Truth b)), r', κ⟩ →
    ⟨η, r'⟩ ⊢ (if b then ẽ₁ else ẽ₂) ⇓ ⟨ṽ, r'', κ₁⟩ →
    (* ───────── *)
    ⟨η, r⟩ ⊢ TCond P ẽ ẽ₁ ẽ₂ ⇓ ⟨ṽ, r'', κ ++ κ₁⟩

| EE_SCOND r r' r'' r₀ r₁ r₂ r₃ ẽ ẽ₁ ẽ₂ κ κ₁ κ₂ :
    ⟨η, r⟩ ⊢ ẽ ⇓ ⟨Base (Wire r₀), r', κ⟩ →
    ⟨η, r'⟩ ⊢ ẽ₁ ⇓ ⟨Base (Wire r₁), r'', κ₁⟩ →
    ⟨η, r''⟩ ⊢ ẽ₂ ⇓ ⟨Base (Wire r₂), r₃, κ₂⟩ →
    (* ───────── *)
    ⟨η, r⟩ ⊢ TCond B ẽ ẽ₁ ẽ₂ ⇓ ⟨Base (Wire r₃), r₃ + 1, κ ++ κ₁ ++ κ₂ ++ [GMux r₀ r₁ r₂ r₃]⟩

| EE_PGT r r' r'' ẽ₁ ẽ₂ n₁ n₂ κ₁ κ₂ :
    ⟨η, r⟩ ⊢ ẽ₁ ⇓ ⟨Base (Known (Num n₁)), r', κ₁⟩ →
    ⟨η, r'⟩ ⊢ ẽ₂ ⇓ ⟨Base (Known (Num n₂)), r'', κ₂⟩ →
    (* ───────── *)
    ⟨η, r⟩ ⊢ TGt P ẽ₁ ẽ₂ ⇓ ⟨Base (Known (Truth (n₂ <? n₁))), r'', κ₁ ++ κ₂⟩

| EE_SGT r r' r₁ r₂ r₃ ẽ₁ ẽ₂ κ₁ κ₂ :
    ⟨η, r⟩ ⊢ ẽ₁ ⇓ ⟨Base (Wire r₁), r', κ₁⟩ →
    ⟨η, r'⟩ ⊢ ẽ₂ ⇓ ⟨Base (Wire r₂), r₃, κ₂⟩ →
    (* ───────── *)
    ⟨η, r⟩ ⊢ TGt B ẽ₁ ẽ₂ ⇓ ⟨Base (Wire r₃), r₃ + 1, κ₁ ++ κ₂ ++ [GGt r₁ r₂ r₃]⟩

| EE_AREAD r r' r'' x ẽ n₁ ws w κ₁ κ₂ :
    ⟨η, r⟩ ⊢ ẽ ⇓ ⟨Base (Known (Num n₁)), r', κ₁⟩ →
    ⟨η, r'⟩ ⊢ TVar x ⇓ ⟨Array ws, r'', κ₂⟩ →
    n₁ < size_of ws →
    ws !! N.to_nat n₁ = Some w →
    (* ───────── *)
    ⟨η, r⟩ ⊢ TRead x ẽ ⇓ ⟨Base w, r'', κ₁ ++ κ₂⟩

| EE_INP r i σ m :
    (* ───────── *)
    ⟨η, r⟩ ⊢ TInput i σ m ⇓ ⟨Base (Wire r), r + 1, [GInput i σ m r]⟩

| EE_COERCE r r' ẽ m w κ :
    ⟨η, r⟩ ⊢ ẽ ⇓ ⟨Base w, r', κ⟩ →
    coerce_constant || is_wire w = true →
    (* ───────── repair coerce-constant: as printed, [w] must be a wire *)
    ⟨η, r⟩ ⊢ TCoerce ẽ m ⇓ ⟨Base (Wire r'), r' + 1, κ ++ [GCoerce w m r']⟩

| EE_ARR r r' ẽs ws κ :
    target_elements η r ẽs ws r' κ →
    (* ───────── *)
    ⟨η, r⟩ ⊢ TArray ẽs ⇓ ⟨Array ws, r', κ⟩

(** The premises [ρ̃ ⊢ ẽᵢ ⇓ w̃ᵢ; κᵢ], from left to right. *)
with target_elements `{Setting} (η : tenv) : wire → list texpr → list operand → wire → circuit → Prop :=

| no_elements r :
    target_elements η r [] [] r []

| more_elements r r' r'' ẽ ẽs w ws κ₁ κ₂ :
    ⟨η, r⟩ ⊢ ẽ ⇓ ⟨Base w, r', κ₁⟩ →
    target_elements η r' ẽs ws r'' κ₂ →
    target_elements η r (ẽ :: ẽs) (w :: ws) r'' (κ₁ ++ κ₂)

where "⟨ ρ , r ⟩ ⊢ e ⇓ ⟨ v , r' , κ ⟩" := (target_expr ρ r e v r' κ).
