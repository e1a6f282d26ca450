"""Choosing among the portable, AVX2 and AVX-512 builds of the vector kernels."""

import os
from importlib import import_module
from types import ModuleType

from cython.cimports.hamsat_cli.native import cpu_has_avx2, cpu_has_avx512

from hamsat_cli.errors import OptionError
from hamsat_cli.text import quoted


def runnable_builds() -> list[str]:
    """The builds that this CPU can run, best last."""
    usable = {"portable": True, "avx2": cpu_has_avx2(), "avx512": cpu_has_avx512()}
    return [build for build in usable if usable[build]]


def chosen_build() -> str:
    builds = runnable_builds()
    build = os.environ.get("HAMSAT_SIMD", "").lower() or builds.copy().pop()
    if build not in builds:
        raise OptionError(f"HAMSAT_SIMD is {quoted(build)}, but this CPU runs {', '.join(builds)}")
    return build


def vector_kernel(name: str) -> ModuleType:
    """`name` is relative to this package, like "balls.vector_subformula"."""
    return import_module(f"hamsat_cli.search.{name}_{chosen_build()}")
