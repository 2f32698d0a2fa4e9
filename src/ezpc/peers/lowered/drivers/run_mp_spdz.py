"""Compiles a program with the compile.py of MP-SPDZ, and runs it on emulate.x."""

import os
import re
import runpy
import subprocess
import sys
import tempfile
import traceback
from pathlib import Path

import Compiler.compilerLib
from serve import Answer, Question, Value, numbers, serve

HOME = Path(Compiler.compilerLib.__file__).parent.parent


def compiles(folder: Path, flags: list[str]) -> bool:
    """In a fork, since the compiler keeps its state in its modules. They are loaded already."""
    child = os.fork()
    if child == 0:
        try:
            os.chdir(folder)
            os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
            sys.argv = [str(HOME / "compile.py"), *flags, "main.mpc"]
            runpy.run_path(sys.argv[0], run_name="__main__")
            os._exit(0)
        except BaseException as caught:  # noqa: BLE001
            # The compiler wraps some errors in a piece of general advice.
            error = caught.__context__ if caught.__context__ and "The above error" in str(caught) else caught
            place = traceback.extract_tb(error.__traceback__)[-1]
            where = f"{Path(place.filename).name} in {place.name}"
            (folder / "error").write_text(f"compilation stops at {where} with {type(error).__name__}: {error}")
        finally:
            os._exit(1)
    return os.waitpid(child, 0)[1] == 0


def answer(question: Question) -> Answer:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "main.mpc").write_text(question["program"])
        (folder / "error").write_text("the compiler is killed")
        (folder / "Player-Data").mkdir()
        inputs = [str(n) for argument in question["arguments"].values() for n in numbers(argument)]
        (folder / "Player-Data/Input-P0-0").write_text(" ".join(inputs) + "\n")
        if not compiles(folder, ["-M", *question["mode"].split(), *question["flags"]]):
            error = (folder / "error").read_text()
            return {"rejected" if "CompilerError" in error else "crashed": error}
        command = [str(HOME / "emulate.x"), "main"]
        ran = subprocess.run(command, cwd=folder, stdin=subprocess.DEVNULL, capture_output=True, text=True, check=False)
    if ran.returncode != 0:
        lacked = re.search(r"\w+ not implemented", ran.stderr)
        last = ran.stderr.strip().rpartition("\n")[2]
        return (
            {"unsupported": f"the emulator: {lacked[0]}"} if lacked else {"crashed": f"status {ran.returncode}: {last}"}
        )
    truths = {"0": False, "1": True}
    printed = re.findall(r"^(sint|bit) (\S+)$", ran.stdout, re.MULTILINE)
    outputs: list[Value] = [truths.get(value, value) if kind == "bit" else value for kind, value in printed]
    return {"outputs": outputs}


def version() -> str:
    changes = HOME / "CHANGELOG.md"
    release = re.search(r"^## (\S+)", changes.read_text() if changes.exists() else "", re.MULTILINE)
    commit = subprocess.getoutput(f"cd '{HOME}' && git rev-parse --short HEAD") if (HOME / ".git").exists() else ""
    return f"MP-SPDZ {release[1] if release else ''} {commit}".strip()


serve(version, answer)
