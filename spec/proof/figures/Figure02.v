(** Figure 2: the source's values, environments and inputs. *)

From EzPC Require Export Figure01.

(** v, of constants, and the target's ṽ, of constants and wires. *)
Inductive value_of (X : Type) := Base (c : X) | Array (cs : list X).
Arguments Base {X}.
Arguments Array {X}.

Notation value := (value_of const).

(** ρ *)
Notation env := (gmap var value).

Definition size_of {X} (cs : list X) : N := N.of_nat (length cs).

(** [ρ₁ | dom(ρ)] *)
Definition restrict {X} (ρ₁ ρ : gmap var X) : gmap var X := intersection_with (λ v _, Some v) ρ₁ ρ.

(** Reading: each party has a stream of inputs, and [get_input] takes its next value. *)
Definition inputs : Type := list const * list const.

Definition get_input (i : party) (ι : inputs) : option (const * inputs) :=
  match i, ι with
  | Party1, (c :: rest, other) => Some (c, (rest, other))
  | Party2, (other, c :: rest) => Some (c, (other, rest))
  | _, _ => None
  end.

Definition zero (σ : base) : const := match σ with Uint => Num 0 | Boolean => Truth false end.

(** [default(ψ)] *)
Definition default_value (ψ : shape) : value :=
  match ψ with
  | ScalarOf σ => Base (zero σ)
  | ArrayOf σ n => Array (replicate (N.to_nat n) (zero σ))
  end.
