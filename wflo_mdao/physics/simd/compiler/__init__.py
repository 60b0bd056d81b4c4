"""A shorter way through numba's compiler, for kernels that allocate nothing and inline their helpers.

numba treats every function as one that Python might call: it optimises each one and turns it into machine code, and it
spreads a NamedTuple of arrays over hundreds of arguments. A kernel is built of dozens of helpers, so most of that work
is thrown away. The modules here leave it out. They change how long compiling takes, and not what a kernel computes.

- `dispatchers.py`: the objects that `@kernel` and `@inline` return.
- `pipeline.py`: which of numba's passes run, and how they find types.
- `lowering.py`: how variables and arguments are written in LLVM's language.
- `libraries.py`: how a kernel is joined with its helpers, and optimised once.

These modules use parts of numba that are not its public interface. Look here first if a new numba breaks something.
"""
