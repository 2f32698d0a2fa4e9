(** What the figures take as given, and the form of each judgment. *)

From stdpp Require Export gmap.
Global Open Scope N_scope.

(** The width of [uint], and the two repairs that can be switched off here. The other seven are built in. *)
Class Setting := { bits : N; mux_inputs : bool; coerce_constant : bool }.

Definition repaired (bits : N) : Setting := {| bits := bits; mux_inputs := true; coerce_constant := true |}.

(** A judgment carries what the figures keep implicit: the inputs [ι] that are still to be read, the next unused
    wire [r], or the place [R] at which a term stands.

    Coq's names take no combining accents, so [t] is s̃, [w] is w̃, [η] is ρ̃, and [θ] is the pair ρ̂₁, ρ̂₂. *)
Reserved Notation "⟨ ρ , ι ⟩ ⊢ e ↓ ⟨ v , ι' ⟩" (at level 70, e at next level).
Reserved Notation "⟨ ρ , ι ⟩ ⊢ s ↓ ⟨ ρ' , ι' , o ⟩" (at level 70, s at next level).
Reserved Notation "⟨ Γ , R ⟩ ⊢ e ∶ τ ⇝ ẽ" (at level 70, e at next level, τ at next level).
Reserved Notation "⟨ Γ , R ⟩ ⊢ s ⇝ t ∣ Γ'" (at level 70, s at next level, t at next level).
Reserved Notation "⟨ ρ , r ⟩ ⊢ e ⇓ ⟨ v , r' , κ ⟩" (at level 70, e at next level).
Reserved Notation "⟨ ρ , r ⟩ ⊢ s ⟹ ⟨ ρ' , r' , κ ⟩" (at level 70, s at next level).
Reserved Notation "⟨ ρ , ι ⟩ ⊢ κ ↦ ⟨ ρ' , ι' , o ⟩" (at level 70, κ at next level).
