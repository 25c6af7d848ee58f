"""Compile the kernels. FJSSP_SA_DEBUG=1 turns on bounds checks and the kernels' own assertions."""

import os
import sys
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup

DEBUG = os.environ.get("FJSSP_SA_DEBUG") == "1"
BUILD = "build/debug" if DEBUG else "build/release"

Path(BUILD).mkdir(parents=True, exist_ok=True)

# These modules only build tables, mostly by calls to NumPy. Optimizing them harder would double their time to compile.
TABLE_BUILDERS = {"shop", "state", "junctions"}


def flags(module: str) -> list[str]:
    if sys.platform == "win32":
        return []
    if DEBUG:
        level = ["-O1", "-g"]
    elif module in TABLE_BUILDERS:
        level = ["-O2", "-g0"]
    else:
        # The rules are inline functions. By default, the rare ones would use up the room for inlining the common ones.
        level = ["-O3", "-g0", "-fno-wrapv", "-finline-limit=2000", "--param=inline-unit-growth=200"]
    # Fused multiply-adds round differently, and a seed should not depend on whether the processor has them.
    return [*level, "-ffp-contract=off"]


# Cython's memoryview support is compiled once, into `_shared`, instead of into every module.
SHARED = "fjssp_sa._core._shared"
extensions = [Extension(SHARED, [f"{BUILD}/_shared.c"])] + [
    Extension(
        f"fjssp_sa._core.{source.parent.name}.{source.stem}",
        [source.as_posix()],
        define_macros=[] if DEBUG else [("CYTHON_WITHOUT_ASSERTIONS", None)],
        extra_compile_args=flags(source.stem),
    )
    for source in sorted(Path("src/fjssp_sa/_core").glob("*/*.pyx"))
]

setup(
    ext_modules=cythonize(
        extensions,
        build_dir=BUILD,
        nthreads=(os.cpu_count() or 1) if sys.platform == "linux" and sys.version_info < (3, 14) else 0,  # needs fork
        include_path=["src"],
        shared_utility_qualified_name=SHARED,
        compiler_directives={
            "language_level": 3,
            "boundscheck": DEBUG,
            "initializedcheck": DEBUG,
            "wraparound": False,
            "cdivision": True,
            "auto_pickle": False,
            # Kernels share only arrays that never change. Each chain has one thread, and the public faces have a lock.
            "freethreading_compatible": True,
        },
    ),
    options={"build": {"build_base": BUILD}, "build_ext": {"parallel": os.cpu_count()}},
)
