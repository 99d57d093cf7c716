"""Programs of a chosen size, for measuring how `check` and the monitor scale."""

from collections.abc import Callable


def functions(size: int) -> str:
    """A chain of functions, each of which calls the one before."""
    parts = ["fn step0(r: ref<int>) requires r |-> ?v ensures r |-> v + 1 { r := !r + 1; }"]
    for index in range(1, size):
        parts.append(
            f"fn step{index}(r: ref<int>) requires r |-> ?v ensures r |-> v + {index + 1} "
            f"{{ step{index - 1}(r); r := !r + 1; }}"
        )
    return "\n".join(parts) + "\n"


def statements(size: int) -> str:
    """One function that reads, computes, writes and calls, `size` times in all."""
    kinds = ["r := !r + 1;", "bump(r);", "let x{0} = !r; r := x{0} + 1;", "faa(r, 1);"]
    body = "\n".join("  " + kinds[index % len(kinds)].format(index) for index in range(size))
    return (
        "fn bump(r: ref<int>) requires r |-> ?v ensures r |-> v + 1 { r := !r + 1; }\n"
        f"fn long(r: ref<int>) requires r |-> ?v ensures r |-> v + {size} {{\n{body}\n}}\n"
    )


def branches(size: int) -> str:
    """`if`s in a row that each may change a cell, with a postcondition that depends on all of them."""
    body = "\n".join("  if sample() { r := !r + 1; }" for _ in range(size))
    return f"fn branchy(r: ref<int>) requires r |-> ?v ensures r |-> ?w ** w >= v {{\n{body}\n}}\n"


def cells(size: int) -> str:
    """Cells that are all owned at once, and each written, checked and freed."""
    phases = ["let c{0} = alloc({0});", "c{0} := !c{0} + 1;", "assert c{0} |-> {0} + 1;", "free(c{0});"]
    body = "\n".join("  " + phase.format(index) for phase in phases for index in range(size))
    return f"fn many() {{\n{body}\n}}\n"


CHECK_SHAPES: dict[str, Callable[[int], str]] = {
    "functions": functions,
    "statements in a function": statements,
    "`if`s in a row": branches,
    "cells owned at once": cells,
}
