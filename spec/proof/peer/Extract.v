(** The peer's OCaml. Only booleans, options, lists and pairs become OCaml's own: numbers stay Coq's. *)

From Coq Require Import ExtrOcamlBasic.
From EzPC Require Import Checker Shares.

Extraction "calculus.ml" repaired our_shares compile_given check with_defaults run_source run_target run_circuit.
