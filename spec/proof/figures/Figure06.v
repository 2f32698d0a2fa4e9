(** Figure 6: the target language. *)

From EzPC Require Export Figure02.

(** m *)
Inductive sharing := A | B.

(** ℓ *)
Inductive label := P | Secret (m : sharing).
Coercion Secret : sharing >-> label.

(** τ *)
Inductive type := Scalar (σ : base) (ℓ : label) | Vector (σ : base) (ℓ : label) (n : N).

(** Γ *)
Notation context := (gmap var type).

(** ẽ *)
Inductive texpr :=
| TLit (c : const)
| TVar (x : var)
| TAdd (ℓ : label) (ẽ₁ ẽ₂ : texpr)
| TMult (ℓ : label) (ẽ₁ ẽ₂ : texpr)
| TGt (ℓ : label) (ẽ₁ ẽ₂ : texpr)
| TCond (ℓ : label) (ẽ ẽ₁ ẽ₂ : texpr)
| TRead (x : var) (ẽ : texpr)
| TInput (i : party) (σ : base) (m : sharing)
| TCoerce (ẽ : texpr) (m : sharing)
| TArray (ẽs : list texpr).

(** s̃ *)
Inductive tstmt :=
| TDecl (τ : type) (x : var) (ẽ : texpr)
| TAssign (x : var) (ẽ : texpr)
| TFor (x : var) (n₁ n₂ : N) (t : tstmt)
| TLoop (x : var) (n₂ : N) (t : tstmt)
| TWrite (x : var) (ẽ₁ ẽ₂ : texpr)
| TIf (ẽ : texpr) (t₁ t₂ : tstmt)
| TOut (ẽ : texpr)
| TSeq (t₁ t₂ : tstmt)
| TSkip.

Definition default_element (σ : base) (ℓ : label) : texpr :=
  match ℓ with P => TLit (zero σ) | Secret m => TCoerce (TLit (zero σ)) m end.

(** [default(τ)] *)
Definition default_expr (τ : type) : texpr :=
  match τ with
  | Scalar σ ℓ => default_element σ ℓ
  | Vector σ ℓ n => TArray (replicate (N.to_nat n) (default_element σ ℓ))
  end.
