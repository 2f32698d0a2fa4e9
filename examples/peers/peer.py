"""A peer for `refsem cross --command 'python3 examples/peers/peer.py'`.

It reads a case a line, runs its "term" in the clear, and answers with a line. It takes
the term to be well-typed. Put your own implementation in the place of `Machine`.
"""

import json
import re
import sys
from collections.abc import Callable
from typing import Any, NamedTuple

Json = Any
SUFFIXES: dict[str, str] = {"": "uint", "i32": "int32", "u32": "uint32", "i64": "int64", "u64": "uint64"}
COMPARISONS: set[str] = {">", "eq", "lt", "le", "gt", "ge"}


def quotient(a: int, b: int) -> int:
    return 0 if b == 0 else abs(a) // abs(b) * (-1 if (a < 0) != (b < 0) else 1)


# Each takes both operands and the width of the first.
OPERATORS: dict[str, Callable[[int, int, int], int]] = {
    "+": lambda a, b, _: a + b,
    "*": lambda a, b, _: a * b,
    ">": lambda a, b, _: a > b,
    "add": lambda a, b, _: a + b,
    "sub": lambda a, b, _: a - b,
    "mul": lambda a, b, _: a * b,
    "div": lambda a, b, _: quotient(a, b),
    "rem": lambda a, b, _: a - b * quotient(a, b),
    "pow": lambda a, b, bits: pow(a, max(b, 0), 1 << bits),
    "eq": lambda a, b, _: a == b,
    "lt": lambda a, b, _: a < b,
    "le": lambda a, b, _: a <= b,
    "gt": lambda a, b, _: a > b,
    "ge": lambda a, b, _: a >= b,
    "and": lambda a, b, _: a & b,
    "or": lambda a, b, _: a | b,
    "xor": lambda a, b, _: a ^ b,
    "shl": lambda a, b, bits: a << (b if 0 <= b < bits else bits),
    "shr": lambda a, b, bits: a >> (b if 0 <= b < bits else bits),
    "ushr": lambda a, b, bits: a % (1 << bits) >> (b if 0 <= b < bits else bits),
    "cast": lambda a, _, __: a,
}


class Value(NamedTuple):
    base: str
    number: int


class Machine:
    def __init__(self, case: Json) -> None:
        self.bits: int = case["bits"]
        self.inputs: Json = {party: iter(values) for party, values in case["inputs"].items()}
        self.outputs: list[Json] = []
        # A scalar is an array of one element.
        self.variables: dict[str, list[Value]] = {}
        for x in case.get("given", []):
            values = x["value"] if "length" in x["type"] else [x["value"]]
            self.variables[x["name"]] = [self.constant(c) for c in values]

    def width(self, base: str) -> int:
        return 1 if base == "bool" else self.bits if base == "uint" else int(base[-2:])

    def wrap(self, base: str, number: int) -> Value:
        modulus = 1 << self.width(base)
        least = -modulus // 2 if base.startswith("int") else 0
        return Value(base, (number - least) % modulus + least)

    def constant(self, c: Json) -> Value:
        if isinstance(c, bool):
            return Value("bool", c)
        digits = re.split("[iu]", c)[0]
        return Value("int64" if c == digits and c[0] == "-" else SUFFIXES[c[len(digits) :]], int(digits))

    def expression(self, e: Json) -> Value:
        match e:
            case {"const": c}:
                return self.constant(c)
            case {"var": x}:
                return self.variables[x][0]
            case {"read": [x, index]}:
                return self.variables[x][self.expression(index).number]
            case {"input": [party, base, _]}:
                return Value(base, int(next(self.inputs[party])))
            case {"coerce": [operand, _]}:
                return self.expression(operand)
            case {"cond": [_, guard, yes, no]}:
                return self.expression(yes if self.expression(guard).number else no)
            case {"binary": [op, _, left, right]} | {"table": [op, _, left, right]}:
                a, b = self.expression(left), self.expression(right)
                base = "bool" if op in COMPARISONS else b.base if op == "cast" else a.base
                return self.wrap(base, OPERATORS[op](a.number, b.number, self.width(a.base)))
        raise NotImplementedError(e)

    def block(self, statements: Json) -> None:
        for s in statements:
            match s:
                case {"decl": [ty, x, _]}:
                    self.variables[x] = [Value(ty["base"], 0)] * ty.get("length", 1)
                case {"assign": [x, e]}:
                    self.variables[x] = [self.expression(e)]
                case {"write": [x, index, e]}:
                    at = self.expression(index).number
                    self.variables[x][at] = self.expression(e)
                case {"for": loop}:
                    for i in range(int(loop["first"]), int(loop["last"]) + 1):
                        self.variables[loop["counter"]] = [Value("uint", i)]
                        self.block(loop["body"])
                case {"if": [guard, yes, no]}:
                    self.block(yes if self.expression(guard).number else no)
                case {"out": e}:
                    base, number = self.expression(e)
                    self.outputs.append(bool(number) if base == "bool" else str(number))


def answer(case: Json) -> Json:
    if case["language"] == "zksc":
        return {"unsupported": "this peer runs EzPC"}
    if case["term"] is None:
        return {"unsupported": "this peer has no parser"}
    machine = Machine(case)
    machine.block(case["term"])
    return {"outputs": machine.outputs}


if __name__ == "__main__":
    for line in sys.stdin:
        print(json.dumps(answer(json.loads(line))), flush=True)
