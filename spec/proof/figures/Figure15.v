(** Figure 15: consistency of a type environment and a source environment. *)

From EzPC Require Export Figure05 Figure14.

Reserved Infix "∼" (at level 70).

Inductive consistent `{Setting} : context → env → Prop :=

| SEN_EMP :
    (* ───────── *)
    ∅ ∼ ∅

| SEN_BND Γ ρ x v ψ τ :
    ρ !! x = Some v →
    has_shape v ψ →
    types_agree ψ τ →
    Γ ∼ delete x ρ →
    (* ───────── *)
    <[x := τ]> Γ ∼ ρ

where "Γ ∼ ρ" := (consistent Γ ρ).
