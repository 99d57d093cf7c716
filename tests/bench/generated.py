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


def contract(size: int) -> str:
    """Cells that are all named in one contract, and passed in one call."""
    parameters = ", ".join(f"c{index}: ref<int>" for index in range(size))
    clause = "  requires c{0} |-> ?v{0} ensures c{0} |-> v{0} + 1"
    clauses = "\n".join(clause.format(index) for index in range(size))
    writes = "\n".join(f"  c{index} := !c{index} + 1;" for index in range(size))
    arguments = ", ".join(f"c{index}" for index in range(size))
    return (
        f"fn callee({parameters})\n{clauses}\n{{\n{writes}\n}}\n"
        f"fn caller({parameters})\n{clauses}\n{{\n  callee({arguments});\n}}\n"
    )


def locks(size: int) -> str:
    """Locks that are all known at once, and each taken in turn."""
    phases = [
        "let c{0} = alloc(0); let l{0} = new_lock(c{0} |-> _);",
        "acquire(l{0}); c{0} := 1; release(l{0});",
    ]
    body = "\n".join("  " + phase.format(index) for phase in phases for index in range(size))
    return f"import lock;\nfn many() {{\n{body}\n}}\n"


CHECK_SHAPES: dict[str, Callable[[int], str]] = {
    "functions": functions,
    "statements in a function": statements,
    "`if`s in a row": branches,
    "cells owned at once": cells,
    "cells in one contract": contract,
    "locks known at once": locks,
}


def live_cells(size: int, rounds: int) -> str:
    """Keeps a list of `size` cells while it updates one more, `rounds` times."""
    return f"""
struct node {{ next: ref<node> }}
pred nodes(p: ref<node>) = p != null ==> (p |-> ?n ** nodes(n.next));
fn mix(r: ref<int>, k: int) preserves r |-> _ {{ r := (!r * 31 + k) % 1_000_003; }}
fn main() {{
  let mut head: ref<node> = null;
  for i in 0..{size} invariant nodes(head) {{ head = alloc(node(next: head)); }}
  let r = alloc(1);
  for k in 0..{rounds} invariant r |-> _ {{ mix(r, k); }}
  print(!r, head == null);
}}
"""


def threads(size: int, rounds: int) -> str:
    """`size` threads that share `rounds` updates between them, each on a cell of its own."""
    return f"""
fn crew(size: int) {{
  if size > 1 {{ par(crew(size / 2), crew(size - size / 2)); return; }}
  let r = alloc(1);
  for k in 0..{rounds // size} invariant r |-> _ {{ r := (!r * 31 + k) % 1_000_003; }}
  free(r);
}}
fn main() {{ crew({size}); }}
"""


def messages(count: int) -> str:
    """One exchange of `count` messages over a channel."""
    return f"""
import channel;
protocol countdown(n: int) of int {{ if n > 0 {{ send k where k == n; countdown(n - 1); }} }}
fn main() {{
  let c = new_chan(countdown({count}));
  par(
    {{ for i in 0..{count} invariant sender(c, countdown({count} - i)) {{ send(c, {count} - i); }} }},
    {{ for i in 0..{count} invariant receiver(c, countdown({count} - i)) {{ recv(c); }} }},
  );
}}
"""


def churn(rounds: int) -> str:
    """A loop of four steps a round that keeps nothing alive."""
    return f"""
fn main() {{
  for k in 0..{rounds} invariant emp {{ let r = alloc(k); r := !r + 1; free(r); }}
}}
"""
