"""A peer that runs refsem's Bristol Fashion export on an outside evaluator (pip install bfcl).

refsem cross --command 'python3 examples/peers/bristol.py refsem'
"""

import json
import subprocess
import sys
import tempfile
from typing import Any

import bfcl  # type: ignore[import-untyped]

Json = Any


def export(refsem: str, case: Json) -> Json:
    with tempfile.NamedTemporaryFile("w") as inputs:
        json.dump(case["inputs"], inputs)
        inputs.flush()
        command = [refsem, "compile", "-", "--emit", "bristol", "--json", "--inputs", inputs.name]
        command += ["--language", case["language"], *(["--bits", str(case["bits"])] if "bits" in case else [])]
        done = subprocess.run(command, input=case["program"], capture_output=True, text=True, check=False)
    return json.loads(done.stdout)


def decode(port: Json, bits: list[int]) -> Json:
    number = sum(bit << at for at, bit in enumerate(bits))
    if port["type"] == "bool":
        return number == 1
    return str(number - (bits[-1] << len(bits)) if port["type"].startswith("int") else number)


def answer(refsem: str, case: Json) -> Json:
    if case["language"] == "zksc":
        return {"unsupported": "this peer runs EzPC"}
    exported = export(refsem, case)
    if "bristol" not in exported:
        return {"rejected": exported["message"]}
    circuit, ports = bfcl.circuit(exported["bristol"]), exported["map"]
    if not ports["outputs"]:
        return {"outputs": []}
    wires = [0] * circuit.wire_in_count
    values = {party: iter(values) for party, values in case["inputs"].items()}
    for port in ports["inputs"]:
        number = int(next(values[port["party"]]))
        for at in range(port["bits"]):
            wires[port["wire"] + at] = number >> at & 1
    first = circuit.value_in_length[0]
    results = [bit for value in circuit.evaluate([wires[:first], wires[first:]]) for bit in value]
    start = circuit.wire_out_index[0]
    return {"outputs": [decode(port, results[port["wire"] - start :][: port["bits"]]) for port in ports["outputs"]]}


if __name__ == "__main__":
    for line in sys.stdin:
        print(json.dumps(answer(sys.argv[1], json.loads(line))), flush=True)
