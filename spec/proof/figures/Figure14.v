(** Figure 14: consistency of a source type and a target type, [ψ ∼ τ]. *)

From EzPC Require Export Figure06.

Inductive types_agree : shape → type → Prop :=

| ST_BT σ ℓ :
    (* ───────── *)
    types_agree (ScalarOf σ) (Scalar σ ℓ)

| ST_ARR σ ℓ n :
    (* ───────── *)
    types_agree (ArrayOf σ n) (Vector σ ℓ n).
