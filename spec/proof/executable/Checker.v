(** A checker of labelled programs. One is written as the target program that it is to compile to, which shows every
    label and coercion. The initialisers of its declarations are ignored. *)

From EzPC Require Export Evaluators.

Global Instance type_eq_dec : EqDecision type.
Proof. intros ??. unfold Decision. repeat decide equality. Defined.

Definition shape_of (τ : type) : shape := match τ with Scalar σ _ => ScalarOf σ | Vector σ _ n => ArrayOf σ n end.

(** The target program of a labelled one. *)
Fixpoint with_defaults (p : tstmt) : tstmt :=
  match p with
  | TDecl τ x _ => TDecl τ x (default_expr τ)
  | TFor x n₁ n₂ p => TFor x n₁ n₂ (with_defaults p)
  | TIf ẽ p₁ p₂ => TIf ẽ (with_defaults p₁) (with_defaults p₂)
  | TSeq p₁ p₂ => TSeq (with_defaults p₁) (with_defaults p₂)
  | _ => p
  end.

Definition expect (τ : type) (typed : option (expr * type)) : option expr :=
  let? (e, τ') := typed in if decide (τ' = τ) then Some e else None.

Section checker.
  Context `{Setting}.

  (** The source expression and its type, if every premise but the bounds premise holds. *)
  Fixpoint type_expr (Γ : context) (ẽ : texpr) : option (expr * type) :=
    let binary ℓ ẽ₁ ẽ₂ form σ :=
      let? e₁ := expect (Scalar Uint ℓ) (type_expr Γ ẽ₁) in
      let? e₂ := expect (Scalar Uint ℓ) (type_expr Γ ẽ₂) in Some (form e₁ e₂, Scalar σ ℓ) in
    match ẽ with
    | TLit c => let? σ := δ c in Some (Lit c, Scalar σ P)
    | TVar x => let? τ := Γ !! x in Some (Var x, τ)
    | TAdd ((P | Secret A) as ℓ) ẽ₁ ẽ₂ => binary ℓ ẽ₁ ẽ₂ Add Uint
    | TMult ((P | Secret A) as ℓ) ẽ₁ ẽ₂ => binary ℓ ẽ₁ ẽ₂ Mult Uint
    | TGt ((P | Secret B) as ℓ) ẽ₁ ẽ₂ => binary ℓ ẽ₁ ẽ₂ Gt Boolean
    | TCond P ẽ ẽ₁ ẽ₂ =>
        let? e := expect (Scalar Boolean P) (type_expr Γ ẽ) in
        let? (e₁, Scalar σ ℓ) := type_expr Γ ẽ₁ in
        let? e₂ := expect (Scalar σ ℓ) (type_expr Γ ẽ₂) in Some (Cond e e₁ e₂, Scalar σ ℓ)
    | TCond B ẽ ẽ₁ ẽ₂ =>
        let? e := expect (Scalar Boolean B) (type_expr Γ ẽ) in
        let? (e₁, Scalar σ B) := type_expr Γ ẽ₁ in
        let? e₂ := expect (Scalar σ B) (type_expr Γ ẽ₂) in
        if implb mux_inputs (reads_nothing e₁ && reads_nothing e₂) then Some (Cond e e₁ e₂, Scalar σ B) else None
    | TRead x ẽ =>
        let? Vector σ ℓ _ := Γ !! x in
        let? e := expect (Scalar Uint P) (type_expr Γ ẽ) in Some (Read x e, Scalar σ ℓ)
    | TInput i σ m => Some (Input i σ, Scalar σ m)
    | TCoerce ẽ m => let? (e, Scalar σ _) := type_expr Γ ẽ in Some (e, Scalar σ m)
    | _ => None
    end.

  Fixpoint type_stmt (Γ : context) (p : tstmt) : option (stmt * context) :=
    match p with
    | TDecl τ x _ => match Γ !! x with None => Some (Decl (shape_of τ) x, <[x := τ]> Γ) | Some _ => None end
    | TAssign x ẽ =>
        let? Scalar σ ℓ := Γ !! x in let? e := expect (Scalar σ ℓ) (type_expr Γ ẽ) in Some (Assign x e, Γ)
    | TFor x n₁ n₂ p =>
        let? (s, _) := type_stmt (<[x := Scalar Uint P]> Γ) p in
        match Γ !! x, modifies s x, fits n₁ && fits n₂ with
        | None, false, true => Some (For x n₁ n₂ s, Γ)
        | _, _, _ => None
        end
    | TLoop _ _ _ => None
    | TWrite x ẽ₁ ẽ₂ =>
        let? Vector σ ℓ _ := Γ !! x in
        let? e₁ := expect (Scalar Uint P) (type_expr Γ ẽ₁) in
        let? e₂ := expect (Scalar σ ℓ) (type_expr Γ ẽ₂) in Some (Write x e₁ e₂, Γ)
    | TIf ẽ p₁ p₂ =>
        let? e := expect (Scalar Boolean P) (type_expr Γ ẽ) in
        let? (s₁, _) := type_stmt Γ p₁ in
        let? (s₂, _) := type_stmt Γ p₂ in Some (If e s₁ s₂, Γ)
    | TOut ẽ => let? (e, Scalar _ (Secret _)) := type_expr Γ ẽ in Some (Out e, Γ)
    | TSeq p₁ p₂ =>
        let? (s₁, Γ₁) := type_stmt Γ p₁ in
        let? (s₂, Γ₂) := type_stmt Γ₁ p₂ in Some (Seq s₁ s₂, Γ₂)
    | TSkip => Some (Skip, Γ)
    end.

  (** One run of the target decides the bounds premise at every place. *)
  Definition check (Γ : context) (η : tenv) (r : wire) (p : tstmt) : option (stmt * context) :=
    let? typed := type_stmt Γ p in
    let? _ := run_target (with_defaults p) η r in Some typed.
End checker.

Section given.
  Context `{Randomness}.

  (** The environments of these given variables, which are compiled last first. [None] if one is ill-typed or repeated. *)
  Fixpoint compile_given (given : list (var * type * value)) : option (context * env * tenv * wires * wire) :=
    match given with
    | [] => Some (∅, ∅, ∅, ∅, 0)
    | (x, τ, v) :: given =>
        let? (Γ, ρ, η, θ, r) := compile_given given in
        let bind ṽ θ r := match ρ !! x with None => Some (<[x := τ]> Γ, <[x := v]> ρ, <[x := ṽ]> η, θ, r) | _ => None end in
        match τ, v with
        | Scalar σ ℓ, Base c =>
            if decide (δ c = Some σ) then
              match ℓ with P => bind (Base (Known c)) θ r | Secret m => bind (Base (Wire r)) (write r m c θ) (r + 1) end
            else None
        | Vector σ ℓ n, Array cs =>
            if decide (n = size_of cs ∧ Forall (λ c, δ c = Some σ) cs) then
              match ℓ with
              | P => bind (Array (Known <$> cs)) θ r
              | Secret m => bind (Array (wires_from r cs)) (write_all r m cs θ) (r + size_of cs)
              end
            else None
        | _, _ => None
        end
    end.
End given.
