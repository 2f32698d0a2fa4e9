#!/usr/bin/env python3
"""A peer that gets each case as a function, prints it as Python and runs that: a start for a printer of your own.

refsem cross --command 'python3 examples/peers/lowered.py' --lowered=examples/peers/lowered.json
"""

import json
import sys
from typing import Any

Term = dict[str, Any]

SYMBOLS = {"eq": "==", "lt": "<", "le": "<=", "gt": ">", "ge": ">=", "and": "&", "or": "|", "xor": "^"}
CHECKED = {"add": "+", "sub": "-", "mul": "*", "div": "//", "rem": "%"}


def fit(n: int, bits: int) -> int:
    if not 0 <= n < 1 << bits:
        raise OverflowError
    return n


def expression(e: Term) -> str:
    bits = 1 if e["type"] == "bool" else int(e["type"][1:])
    match e:
        case {"literal": value, "length": length}:
            return f"[{int(value)}] * {length}"
        case {"literal": value}:
            return str(int(value))
        case {"variable": name}:
            return f"list({name})" if "length" in e else str(name)
        case {"element": [name, index]}:
            return f"{name}[{expression(index)}]"
        case {"not": a}:
            return f"({expression(a)} ^ {2**bits - 1})"
        case {"cast": a}:
            return f"({expression(a)} % {2**bits})"
        case {"binary": [op, a, b]} if op in CHECKED:
            return f"fit({expression(a)} {CHECKED[op]} {expression(b)}, {bits})"
        case {"binary": [op, a, b]}:
            return f"({expression(a)} {SYMBOLS[op]} {expression(b)})"
        case {"select": [guard, a, b]}:
            return f"({expression(a)} if {expression(guard)} else {expression(b)})"
    raise NotImplementedError(e)


def indented(block: list[Term]) -> list[str]:
    return ["    " + line for s in block for line in statement(s)] or ["    pass"]


def statement(s: Term) -> list[str]:
    match s:
        case {"assign": {"variable": x, "index": dict(index), "value": e}}:
            return [f"{x['name']}[{expression(index)}] = {expression(e)}"]
        case {"let": {"variable": x, "value": e}} | {"assign": {"variable": x, "value": e}}:
            return [f"{x['name']} = {expression(e)}"]
        case {"for": {"counter": i, "start": start, "end": end, "body": body}}:
            return [f"for {i['name']} in range({start}, {end}):", *indented(body)]
        case {"if": {"guard": guard, "yes": yes, "no": no}}:
            return [f"if {expression(guard)}:", *indented(yes), "else:", *indented(no)]
    raise NotImplementedError(s)


def answer(function: Term) -> Term:
    scope: Term = {"fit": fit}
    for x in function["parameters"]:
        values = [int(value) for value in x["values"]]
        scope[x["name"]] = values if "length" in x else values[0]
    outputs: list[bool | str] = []
    try:
        exec("\n".join(line for s in function["body"] for line in statement(s)), scope)  # noqa: S102
        for e in (returned["expression"] for returned in function["returns"]):
            result = eval(expression(e), scope)
            outputs += [bool(n) if e["type"] == "bool" else str(n) for n in (result if "length" in e else [result])]
    except (OverflowError, ZeroDivisionError) as error:
        return {"trapped": repr(error)}
    return {"outputs": outputs}


for question in sys.stdin:
    print(json.dumps(answer(json.loads(question)["function"])), flush=True)
