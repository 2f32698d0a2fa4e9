(** Figure 1: the source language. *)

From EzPC Require Export Setting.

Notation var := N (only parsing).

Inductive party := Party1 | Party2.

(** σ *)
Inductive base := Uint | Boolean.

(** ψ *)
Inductive shape := ScalarOf (σ : base) | ArrayOf (σ : base) (n : N).

(** c *)
Inductive const := Num (n : N) | Truth (b : bool).

(** e *)
Inductive expr :=
| Lit (c : const)
| Var (x : var)
| Add (e₁ e₂ : expr)
| Mult (e₁ e₂ : expr)
| Gt (e₁ e₂ : expr)
| Cond (e e₁ e₂ : expr)
| Read (x : var) (e : expr)
| Input (i : party) (σ : base).

(** s. [Loop] arises only as a [For] runs, and has no typing rule. *)
Inductive stmt :=
| Decl (ψ : shape) (x : var)
| Assign (x : var) (e : expr)
| For (x : var) (n₁ n₂ : N) (s : stmt)
| Loop (x : var) (n₂ : N) (s : stmt)
| Write (x : var) (e₁ e₂ : expr)
| If (e : expr) (s₁ s₂ : stmt)
| Out (e : expr)
| Seq (s₁ s₂ : stmt)
| Skip.

Definition fits `{Setting} (n : N) : bool := n <? 2 ^ bits.

Definition wrap `{Setting} (n : N) : N := n mod 2 ^ bits.

(** Reading: a number that does not fit the width has no type. *)
Definition δ `{Setting} (c : const) : option base :=
  match c with
  | Num n => if fits n then Some Uint else None
  | Truth _ => Some Boolean
  end.
