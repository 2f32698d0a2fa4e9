(** Figure 12: shares. They are abstract, and decoding after encoding is their one law. *)

From EzPC Require Export Figure09.

Class Scheme `{Setting} := {
  share : Type;
  coin : Type;
  E : sharing → const → coin → share * share;
  D : sharing → share * share → const;
  D_E m c σ ω : δ c = Some σ → D m (E m c ω) = c;
}.

(** The coin with which each wire is shared. Each gate that is emitted writes a new wire, and so has its own. *)
Class Randomness `{Scheme} := ω : wire → coin.

(** The pair [ρ̂₁, ρ̂₂] as one map [θ]. Reading: a wire remembers the sharing with which it was written. *)
Notation wires := (gmap wire (sharing * (share * share))).

(** [ρ̂₁[r ↦ b₁], ρ̂₂[r ↦ b₂]], where [(b₁, b₂) = E_m(c)]. *)
Definition write `{Randomness} (r : wire) (m : sharing) (c : const) (θ : wires) : wires :=
  <[r := (m, E m c (ω r))]> θ.

(** [D_m(ρ̂₁[r], ρ̂₂[r])], whatever the sharing with which [r] was written. *)
Definition decode `{Scheme} (m : sharing) (θ : wires) (r : wire) : option const := D m ∘ snd <$> θ !! r.

Definition written_with `{Scheme} (θ : wires) (r : wire) : option sharing := fst <$> θ !! r.
