"""Runs a function of JAX on SPU's simulator, whose parties are threads. Every argument is secret."""

from typing import Any

import jax
import numpy
import spu
from serve import Answer, Question, Value, numbers, serve
from spu import libspu
from spu.utils import simulation

jax.config.update("jax_enable_x64", True)
PROTOCOLS = {"aby3": (3, libspu.ProtocolKind.ABY3), "semi2k": (2, libspu.ProtocolKind.SEMI2K)}


def answer(question: Question) -> Answer:
    scope: dict[str, Any] = {}
    exec(question["program"], scope)  # noqa: S102
    arguments = []
    for name, value in question["arguments"].items():
        array = numpy.array(numbers(value), scope["main"].__annotations__[name])
        arguments.append(array if isinstance(value, list) else array.reshape(()))
    simulator = simulation.Simulator.simple(*PROTOCOLS[question["mode"]], libspu.FieldType.FM64)
    try:
        results = simulation.sim_jax(simulator, scope["main"])(*arguments)
    except Exception as error:  # noqa: BLE001
        return {"crashed": " ".join(str(error).split("Stacktrace")[0].split())}
    finally:
        jax.clear_caches()
    values = [value for result in results for value in numpy.ravel(result).tolist()]
    outputs: list[Value] = [value if isinstance(value, bool) else str(value) for value in values]
    return {"outputs": outputs}


serve(lambda: f"SPU {spu.__version__} with JAX {jax.__version__}, FM64", answer)
