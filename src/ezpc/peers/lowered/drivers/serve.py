"""Puts programs to a compiler: the one that the arguments name, or those on standard input."""

import json
import os
import sys
from collections.abc import Callable
from pathlib import Path
from typing import TypedDict

Value = str | bool
Answer = dict[str, str | list[Value]]


class Question(TypedDict):
    program: str
    mode: str
    arguments: dict[str, Value | list[Value]]
    flags: list[str]


def numbers(argument: Value | list[Value]) -> list[int]:
    return [int(value) for value in (argument if isinstance(argument, list) else [argument])]


def serve(version: Callable[[], str], answer: Callable[[Question], Answer]) -> None:
    # What the compiler prints must not pass for an answer.
    out = os.fdopen(os.dup(1), "w")
    os.dup2(2, 1)
    match sys.argv[1:]:
        case ["--version"]:
            print(version(), file=out, flush=True)
        case [file, mode, values]:
            question = Question(program=Path(file).read_text(), mode=mode, arguments=json.loads(values), flags=[])
            print(json.dumps(answer(question)), file=out, flush=True)
        case _:
            for line in filter(str.strip, sys.stdin):
                print(json.dumps(answer(json.loads(line))), file=out, flush=True)
