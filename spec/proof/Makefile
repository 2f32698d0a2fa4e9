# `make` checks the proofs and prints what each theorem assumes. `make peer` builds _build/peer.

SOURCES := $(wildcard *.v figures/*.v executable/*.v lemmas/*.v)
COQ := -R . EzPC -w +default

.PHONY: assumptions proofs peer clean

assumptions: proofs
	@coqc $(COQ) Theorems.v > _build/assumptions
	@sed -n 's/^Print Assumptions \(.*\)\.$$/\1:/p' Theorems.v | paste -d ' ' - _build/assumptions
	@! grep -v '^Closed under the global context$$' _build/assumptions
	@! grep -nE '\b(Admitted|admit|Axiom|Parameter|Conjecture)' $(SOURCES)

proofs:
	@mkdir -p _build
	@coq_makefile -R . EzPC -arg '-w +default' $(SOURCES) -o .Makefile.coq
	@$(MAKE) --no-print-directory -f .Makefile.coq

peer: assumptions
	cp peer/Extract.v peer/peer.ml _build
	cd _build && coqc -R .. EzPC -w -extraction Extract.v
	cd _build && ocamlfind ocamlopt -c -w -a calculus.mli calculus.ml
	cd _build && ocamlfind ocamlopt -package yojson -linkpkg -w +a-4-40-41-42-70 -warn-error +a calculus.cmx peer.ml -o peer

clean:
	find . \( -name '*.vo*' -o -name '*.glob' -o -name '.*.aux' -o -name '.*.cache' -o -name '.*Makefile.coq*' \) -delete
	rm -rf _build
