(** Figure 11: evaluation of target commands. *)

From EzPC Require Export Figure10.

Inductive target_stmt `{Setting} : tenv → wire → tstmt → tenv → wire → circuit → Prop :=

| EC_DECL η r r' τ x ẽ ṽ κ :
    ⟨η, r⟩ ⊢ ẽ ⇓ ⟨ṽ, r', κ⟩ →
    (* ───────── *)
    ⟨η, r⟩ ⊢ TDecl τ x ẽ ⟹ ⟨<[x := ṽ]> η, r', κ⟩

| EC_ASSGN η r r' x ẽ ṽ κ :
    ⟨η, r⟩ ⊢ ẽ ⇓ ⟨ṽ, r', κ⟩ →
    (* ───────── *)
    ⟨η, r⟩ ⊢ TAssign x ẽ ⟹ ⟨<[x := ṽ]> η, r', κ⟩

| EC_FORT η η₁ r r' x n₁ n₂ t κ :
    ⟨<[x := Base (Known (Num n₁))]> η, r⟩ ⊢ TLoop x n₂ t ⟹ ⟨η₁, r', κ⟩ →
    (* ───────── *)
    ⟨η, r⟩ ⊢ TFor x n₁ n₂ t ⟹ ⟨delete x η₁, r', κ⟩

| EC_LOOP η r x n n₂ t :
    η !! x = Some (Base (Known (Num n))) → n₂ < n →
    (* ───────── *)
    ⟨η, r⟩ ⊢ TLoop x n₂ t ⟹ ⟨η, r, []⟩

| EC_LOOPI η η₁ η₂ r r₁ r₂ x n n₂ t κ₁ κ₂ :
    η !! x = Some (Base (Known (Num n))) → n ≤ n₂ →
    ⟨η, r⟩ ⊢ t ⟹ ⟨η₁, r₁, κ₁⟩ →
    ⟨<[x := Base (Known (Num (n + 1)))]> (restrict η₁ η), r₁⟩ ⊢ TLoop x n₂ t ⟹ ⟨η₂, r₂, κ₂⟩ →
    (* ───────── *)
    ⟨η, r⟩ ⊢ TLoop x n₂ t ⟹ ⟨η₂, r₂, κ₁ ++ κ₂⟩

| EC_AWRITE η r r₁ r₂ x ẽ₁ ẽ₂ ws n₁ w κ₁ κ₂ :
    ⟨η, r⟩ ⊢ TVar x ⇓ ⟨Array ws, r, []⟩ →
    ⟨η, r⟩ ⊢ ẽ₁ ⇓ ⟨Base (Known (Num n₁)), r₁, κ₁⟩ →
    ⟨η, r₁⟩ ⊢ ẽ₂ ⇓ ⟨Base w, r₂, κ₂⟩ →
    n₁ < size_of ws →
    (* ───────── *)
    ⟨η, r⟩ ⊢ TWrite x ẽ₁ ẽ₂ ⟹ ⟨<[x := Array (<[N.to_nat n₁ := w]> ws)]> η, r₂, κ₁ ++ κ₂⟩

| EC_IF η η' r r₁ r₂ ẽ t₁ t₂ b κ₁ κ₂ :
    ⟨η, r⟩ ⊢ ẽ ⇓ ⟨Base (Known (Truth b)), r₁, κ₁⟩ →
    ⟨η, r₁⟩ ⊢ (if b then t₁ else t₂) ⟹ ⟨η', r₂, κ₂⟩ →
    (* ───────── repair branch-scope: the restriction *)
    ⟨η, r⟩ ⊢ TIf ẽ t₁ t₂ ⟹ ⟨restrict η' η, r₂, κ₁ ++ κ₂⟩

| EC_OUT η r r' r₀ ẽ κ :
    ⟨η, r⟩ ⊢ ẽ ⇓ ⟨Base (Wire r₀), r', κ⟩ →
    (* ───────── *)
    ⟨η, r⟩ ⊢ TOut ẽ ⟹ ⟨η, r', κ ++ [GOut r₀]⟩

| EC_SEQ η η₁ η₂ r r₁ r₂ t₁ t₂ κ₁ κ₂ :
    ⟨η, r⟩ ⊢ t₁ ⟹ ⟨η₁, r₁, κ₁⟩ →
    ⟨η₁, r₁⟩ ⊢ t₂ ⟹ ⟨η₂, r₂, κ₂⟩ →
    (* ───────── *)
    ⟨η, r⟩ ⊢ TSeq t₁ t₂ ⟹ ⟨η₂, r₂, κ₁ ++ κ₂⟩

| EC_SKIP η r :
    (* ───────── *)
    ⟨η, r⟩ ⊢ TSkip ⟹ ⟨η, r, []⟩

where "⟨ ρ , r ⟩ ⊢ s ⟹ ⟨ ρ' , r' , κ ⟩" := (target_stmt ρ r s ρ' r' κ).
