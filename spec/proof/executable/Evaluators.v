(** The three evaluations as functions. [None] is stuck. *)

From EzPC Require Export Statements.

Notation "'let?' p := x 'in' y" := (match x with Some p => y | _ => None end)
  (at level 200, p pattern, x at level 200, y at level 200).

Global Instance base_eq_dec : EqDecision base.
Proof. solve_decision. Defined.

Definition element {X} (cs : list X) (n : N) : option X := if n <? size_of cs then cs !! N.to_nat n else None.

Section evaluators.
  Context `{Setting}.

  Fixpoint run_source_expr (ρ : env) (ι : inputs) (e : expr) : option (value * inputs) :=
    let binary e₁ e₂ op :=
      let? (Base (Num n₁), ι₁) := run_source_expr ρ ι e₁ in
      let? (Base (Num n₂), ι₂) := run_source_expr ρ ι₁ e₂ in
      Some (Base (op n₁ n₂), ι₂) in
    match e with
    | Lit c => Some (Base c, ι)
    | Var x => let? v := ρ !! x in Some (v, ι)
    | Add e₁ e₂ => binary e₁ e₂ (λ n₁ n₂, Num (wrap (n₁ + n₂)))
    | Mult e₁ e₂ => binary e₁ e₂ (λ n₁ n₂, Num (wrap (n₁ * n₂)))
    | Gt e₁ e₂ => binary e₁ e₂ (λ n₁ n₂, Truth (n₂ <? n₁))
    | Cond e e₁ e₂ =>
        let? (Base (Truth b), ι₁) := run_source_expr ρ ι e in
        if b then run_source_expr ρ ι₁ e₁ else run_source_expr ρ ι₁ e₂
    | Read x e =>
        let? (Base (Num n), ι₁) := run_source_expr ρ ι e in
        let? Array cs := ρ !! x in
        let? c := element cs n in Some (Base c, ι₁)
    | Input i σ =>
        let? (c, ι₁) := get_input i ι in
        if decide (δ c = Some σ) then Some (Base c, ι₁) else None
    end.

  (** A loop of either language, with [turns] to go and its counter at [n]. The state [S] is the inputs or the next
      wire, and the effects [E] are observations or gates. *)
  Fixpoint iterate {X S E} (number : N → X) (x : var) (body : gmap var X → S → option (gmap var X * S * list E))
      (turns : nat) (n : N) (ρ : gmap var X) (state : S) : option (gmap var X * S * list E) :=
    match turns with
    | O => Some (ρ, state, [])
    | Datatypes.S turns =>
        let? (ρ₁, state₁, o₁) := body ρ state in
        let? (ρ₂, state₂, o₂) := iterate number x body turns (n + 1) (<[x := number (n + 1)]> (restrict ρ₁ ρ)) state₁ in
        Some (ρ₂, state₂, o₁ ++ o₂)
    end.

  Definition source_loop body (x : var) (n₂ : N) (ρ : env) (ι : inputs) : option (env * inputs * list const) :=
    let? Base (Num n) := ρ !! x in iterate (λ n, Base (Num n)) x body (N.to_nat (n₂ + 1 - n)) n ρ ι.

  Fixpoint run_source (s : stmt) (ρ : env) (ι : inputs) : option (env * inputs * list const) :=
    match s with
    | Decl ψ x => Some (<[x := default_value ψ]> ρ, ι, [])
    | Assign x e => let? (v, ι₁) := run_source_expr ρ ι e in Some (<[x := v]> ρ, ι₁, [])
    | For x n₁ n₂ s =>
        let? (ρ₁, ι₁, o) := source_loop (run_source s) x n₂ (<[x := Base (Num n₁)]> ρ) ι in Some (delete x ρ₁, ι₁, o)
    | Loop x n₂ s => source_loop (run_source s) x n₂ ρ ι
    | Write x e₁ e₂ =>
        let? Array cs := ρ !! x in
        let? (Base (Num n), ι₁) := run_source_expr ρ ι e₁ in
        let? (Base c, ι₂) := run_source_expr ρ ι₁ e₂ in
        if n <? size_of cs then Some (<[x := Array (<[N.to_nat n := c]> cs)]> ρ, ι₂, []) else None
    | If e s₁ s₂ =>
        let? (Base (Truth b), ι₁) := run_source_expr ρ ι e in
        let? (ρ', ι₂, o) := if b then run_source s₁ ρ ι₁ else run_source s₂ ρ ι₁ in
        Some (restrict ρ' ρ, ι₂, o)
    | Out e => let? (Base c, ι₁) := run_source_expr ρ ι e in Some (ρ, ι₁, [c])
    | Seq s₁ s₂ =>
        let? (ρ₁, ι₁, o₁) := run_source s₁ ρ ι in
        let? (ρ₂, ι₂, o₂) := run_source s₂ ρ₁ ι₁ in Some (ρ₂, ι₂, o₁ ++ o₂)
    | Skip => Some (ρ, ι, [])
    end.

  Definition run_elements (run : wire → texpr → option (tvalue * wire * circuit)) :=
    fix elements (r : wire) (ẽs : list texpr) : option (list operand * wire * circuit) :=
      match ẽs with
      | [] => Some ([], r, [])
      | ẽ :: ẽs =>
          let? (Base w, r', κ₁) := run r ẽ in
          let? (ws, r'', κ₂) := elements r' ẽs in Some (w :: ws, r'', κ₁ ++ κ₂)
      end.

  Fixpoint run_target_expr (η : tenv) (r : wire) (ẽ : texpr) : option (tvalue * wire * circuit) :=
    let public ẽ₁ ẽ₂ op :=
      let? (Base (Known (Num n₁)), r', κ₁) := run_target_expr η r ẽ₁ in
      let? (Base (Known (Num n₂)), r'', κ₂) := run_target_expr η r' ẽ₂ in
      Some (Base (Known (op n₁ n₂)), r'', κ₁ ++ κ₂) in
    let secret ẽ₁ ẽ₂ gate :=
      let? (Base (Wire r₁), r', κ₁) := run_target_expr η r ẽ₁ in
      let? (Base (Wire r₂), r₃, κ₂) := run_target_expr η r' ẽ₂ in
      Some (Base (Wire r₃), r₃ + 1, κ₁ ++ κ₂ ++ [gate r₁ r₂ r₃]) in
    match ẽ with
    | TLit c => Some (Base (Known c), r, [])
    | TVar x => let? ṽ := η !! x in Some (ṽ, r, [])
    | TAdd P ẽ₁ ẽ₂ => public ẽ₁ ẽ₂ (λ n₁ n₂, Num (wrap (n₁ + n₂)))
    | TAdd A ẽ₁ ẽ₂ => secret ẽ₁ ẽ₂ GAdd
    | TMult P ẽ₁ ẽ₂ => public ẽ₁ ẽ₂ (λ n₁ n₂, Num (wrap (n₁ * n₂)))
    | TMult A ẽ₁ ẽ₂ => secret ẽ₁ ẽ₂ GMult
    | TGt P ẽ₁ ẽ₂ => public ẽ₁ ẽ₂ (λ n₁ n₂, Truth (n₂ <? n₁))
    | TGt B ẽ₁ ẽ₂ => secret ẽ₁ ẽ₂ GGt
    | TCond P ẽ ẽ₁ ẽ₂ =>
        let? (Base (Known (Truth b)), r', κ) := run_target_expr η r ẽ in
        let? (ṽ, r'', κ₁) := if b then run_target_expr η r' ẽ₁ else run_target_expr η r' ẽ₂ in
        Some (ṽ, r'', κ ++ κ₁)
    | TCond B ẽ ẽ₁ ẽ₂ =>
        let? (Base (Wire r₀), r', κ) := run_target_expr η r ẽ in
        let? (Base (Wire r₁), r'', κ₁) := run_target_expr η r' ẽ₁ in
        let? (Base (Wire r₂), r₃, κ₂) := run_target_expr η r'' ẽ₂ in
        Some (Base (Wire r₃), r₃ + 1, κ ++ κ₁ ++ κ₂ ++ [GMux r₀ r₁ r₂ r₃])
    | TAdd B _ _ | TMult B _ _ | TGt A _ _ | TCond A _ _ _ => None
    | TRead x ẽ =>
        let? (Base (Known (Num n)), r', κ) := run_target_expr η r ẽ in
        let? Array ws := η !! x in
        let? w := element ws n in Some (Base w, r', κ ++ [])
    | TInput i σ m => Some (Base (Wire r), r + 1, [GInput i σ m r])
    | TCoerce ẽ m =>
        let? (Base w, r', κ) := run_target_expr η r ẽ in
        if coerce_constant || is_wire w then Some (Base (Wire r'), r' + 1, κ ++ [GCoerce w m r']) else None
    | TArray ẽs => let? (ws, r', κ) := run_elements (run_target_expr η) r ẽs in Some (Array ws, r', κ)
    end.

  Definition target_loop body (x : var) (n₂ : N) (η : tenv) (r : wire) : option (tenv * wire * circuit) :=
    let? Base (Known (Num n)) := η !! x in iterate (λ n, Base (Known (Num n))) x body (N.to_nat (n₂ + 1 - n)) n η r.

  Fixpoint run_target (t : tstmt) (η : tenv) (r : wire) : option (tenv * wire * circuit) :=
    match t with
    | TDecl _ x ẽ | TAssign x ẽ => let? (ṽ, r', κ) := run_target_expr η r ẽ in Some (<[x := ṽ]> η, r', κ)
    | TFor x n₁ n₂ t =>
        let? (η₁, r', κ) := target_loop (run_target t) x n₂ (<[x := Base (Known (Num n₁))]> η) r in
        Some (delete x η₁, r', κ)
    | TLoop x n₂ t => target_loop (run_target t) x n₂ η r
    | TWrite x ẽ₁ ẽ₂ =>
        let? Array ws := η !! x in
        let? (Base (Known (Num n)), r₁, κ₁) := run_target_expr η r ẽ₁ in
        let? (Base w, r₂, κ₂) := run_target_expr η r₁ ẽ₂ in
        if n <? size_of ws then Some (<[x := Array (<[N.to_nat n := w]> ws)]> η, r₂, κ₁ ++ κ₂) else None
    | TIf ẽ t₁ t₂ =>
        let? (Base (Known (Truth b)), r₁, κ₁) := run_target_expr η r ẽ in
        let? (η', r₂, κ₂) := if b then run_target t₁ η r₁ else run_target t₂ η r₁ in
        Some (restrict η' η, r₂, κ₁ ++ κ₂)
    | TOut ẽ => let? (Base (Wire r₀), r', κ) := run_target_expr η r ẽ in Some (η, r', κ ++ [GOut r₀])
    | TSeq t₁ t₂ =>
        let? (η₁, r₁, κ₁) := run_target t₁ η r in
        let? (η₂, r₂, κ₂) := run_target t₂ η₁ r₁ in Some (η₂, r₂, κ₁ ++ κ₂)
    | TSkip => Some (η, r, [])
    end.

  Context `{!Scheme, !Randomness}.

  Definition run_gate (θ : wires) (ι : inputs) (g : gate) : option (wires * inputs * list const) :=
    let binary m r₁ r₂ r₃ op :=
      let? Num n₁ := decode m θ r₁ in
      let? Num n₂ := decode m θ r₂ in Some (write r₃ m (op n₁ n₂) θ, ι, []) in
    match g with
    | GAdd r₁ r₂ r₃ => binary A r₁ r₂ r₃ (λ n₁ n₂, Num (wrap (n₁ + n₂)))
    | GMult r₁ r₂ r₃ => binary A r₁ r₂ r₃ (λ n₁ n₂, Num (wrap (n₁ * n₂)))
    | GGt r₁ r₂ r₃ => binary B r₁ r₂ r₃ (λ n₁ n₂, Truth (n₂ <? n₁))
    | GMux r₁ r₂ r₃ r₄ =>
        let? Truth b := decode B θ r₁ in
        let? c := if b then decode B θ r₂ else decode B θ r₃ in Some (write r₄ B c θ, ι, [])
    | GCoerce (Known c) m r => Some (write r m c θ, ι, [])
    | GCoerce (Wire r₁) m r =>
        let? m₁ := written_with θ r₁ in let? c := decode m₁ θ r₁ in Some (write r m c θ, ι, [])
    | GInput i σ m r =>
        let? (c, ι₁) := get_input i ι in
        if decide (δ c = Some σ) then Some (write r m c θ, ι₁, []) else None
    | GOut r => let? m := written_with θ r in let? c := decode m θ r in Some (θ, ι, [c])
    end.

  Fixpoint run_circuit (κ : circuit) (θ : wires) (ι : inputs) : option (wires * inputs * list const) :=
    match κ with
    | [] => Some (θ, ι, [])
    | g :: κ =>
        let? (θ₁, ι₁, o₁) := run_gate θ ι g in
        let? (θ₂, ι₂, o₂) := run_circuit κ θ₁ ι₁ in Some (θ₂, ι₂, o₁ ++ o₂)
    end.
End evaluators.
