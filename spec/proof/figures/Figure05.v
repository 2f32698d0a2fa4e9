(** Figure 5: value typing, [v : ψ]. *)

From EzPC Require Export Figure02.

Inductive has_shape `{Setting} : value → shape → Prop :=

| V_CONS c σ :
    δ c = Some σ →
    (* ───────── *)
    has_shape (Base c) (ScalarOf σ)

| V_ARR cs σ :
    (∀ c, c ∈ cs → has_shape (Base c) (ScalarOf σ)) →
    (* ───────── *)
    has_shape (Array cs) (ArrayOf σ (size_of cs)).
