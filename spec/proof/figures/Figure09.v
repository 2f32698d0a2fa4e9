(** Figure 9: the target's values and environments, and circuits. *)

From EzPC Require Export Figure06.

(** r. Reading: [next_range()] counts from 0. *)
Notation wire := N (only parsing).

(** w̃ *)
Inductive operand := Known (c : const) | Wire (r : wire).

(** ṽ *)
Notation tvalue := (value_of operand).

(** ρ̃ *)
Notation tenv := (gmap var tvalue).

(** An input's gate has the base type of its range. *)
Inductive gate :=
| GAdd (r₁ r₂ r₃ : wire)
| GMult (r₁ r₂ r₃ : wire)
| GGt (r₁ r₂ r₃ : wire)
| GMux (r₁ r₂ r₃ r₄ : wire)
| GCoerce (w : operand) (m : sharing) (r : wire)
| GInput (i : party) (σ : base) (m : sharing) (r : wire)
| GOut (r : wire).

(** κ *)
Notation circuit := (list gate).

Definition is_wire (w : operand) : bool := match w with Wire _ => true | Known _ => false end.
