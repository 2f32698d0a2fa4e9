(** Our two sharings obey the law of Figure 12: shares that add up to a value modulo 2^bits, or xor to it. *)

From EzPC Require Export Figure12.

Section shares.
  Context `{Setting}.

  Definition word_of (c : const) : N := match c with Num n => n | Truth b => if b then 1 else 0 end.

  (** A share has its wire's base type. The first is the coin. *)
  Definition encode (m : sharing) (c : const) (coin : N) : (base * N) * (base * N) :=
    let σ := match c with Num _ => Uint | Truth _ => Boolean end in
    let b₁ := wrap coin in
    ((σ, b₁), (σ, match m with A => wrap (word_of c + (2 ^ bits - b₁)) | B => N.lxor b₁ (word_of c) end)).

  Definition open (m : sharing) (shares : (base * N) * (base * N)) : const :=
    let '((σ, b₁), (_, b₂)) := shares in
    let n := match m with A => wrap (b₁ + b₂) | B => N.lxor b₁ b₂ end in
    match σ with Uint => Num n | Boolean => Truth (n =? 1) end.

  Lemma additive n coin : n < 2 ^ bits → wrap (wrap coin + wrap (n + (2 ^ bits - wrap coin))) = n.
  Proof.
    intros Hn. unfold wrap. assert (2 ^ bits ≠ 0) as Hmodulus by lia. pose proof (N.mod_lt coin _ Hmodulus).
    rewrite N.add_mod_idemp_r by done.
    replace (_ + _) with (n + 1 * 2 ^ bits) by lia. by rewrite N.mod_add, N.mod_small.
  Qed.

  Lemma open_encode : 0 < bits → ∀ m c σ coin, δ c = Some σ → open m (encode m c coin) = c.
  Proof.
    intros Hbits m c σ coin Hc. assert (1 < 2 ^ bits) by (apply N.pow_gt_1; lia).
    assert (word_of c < 2 ^ bits).
    { destruct c as [n|[]]; simpl in *; [|lia..]. unfold fits in Hc. by destruct (N.ltb_spec n (2 ^ bits)). }
    unfold open, encode. destruct m; [rewrite additive by done|rewrite <-N.lxor_assoc, N.lxor_nilpotent, N.lxor_0_l];
      by destruct c as [|[]].
  Qed.

  Definition our_shares (has_a_bit : 0 < bits) : Scheme := {| E := encode; D := open; D_E := open_encode has_a_bit |}.
End shares.
