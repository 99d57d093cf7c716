"""Random Steel expressions, each with a Python function that computes what it should."""

import itertools
import random
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Generic, TypeVar

T = TypeVar("T")
Row = tuple[int, ...]

# Results that pass these are cut back, on both sides, so that no loop makes them huge.
MODULUS = 2**64 + 13
LONGEST_ROW = 6


@dataclass
class State:
    """The values of a run. A cell goes by the name of its address, and the array by `array`."""

    numbers: dict[str, int]
    rows: dict[str, Row]
    output: list[int]


@dataclass(frozen=True)
class Code(Generic[T]):
    text: str
    run: Callable[[State], T]
    names: frozenset[str] = frozenset()


@dataclass(frozen=True)
class Scope:
    numbers: tuple[str, ...]
    rows: tuple[str, ...] = ()
    assignable: tuple[str, ...] = ()
    owned: tuple[str, ...] = ()
    is_in_loop: bool = False
    is_main_thread: bool = True  # May print and return.

    def apart(self, owned: tuple[str, ...]) -> "Scope":
        """The scope of a thread."""
        return replace(self, assignable=(), owned=owned, is_in_loop=False, is_main_thread=False)


@dataclass
class Sketch:
    """Makes pure expressions. It often repeats one, because the compiler shares equal subterms."""

    random: random.Random
    made: list[Code[int]] = field(default_factory=list)
    serials: "itertools.count[int]" = field(default_factory=itertools.count)

    def name(self, prefix: str) -> str:
        return f"{prefix}{next(self.serials)}"

    def leaf(self, scope: Scope) -> Code[int]:
        if self.random.random() < 0.8:
            name = self.random.choice(scope.numbers)
            return Code(name, lambda state: state.numbers[name], frozenset([name]))
        value = self.random.choice([0, 1, 2, 3, 4, 2**62 - 1, 2**63])
        return Code(str(value), lambda _: value)

    def number(self, scope: Scope, depth: int) -> Code[int]:
        usable = [code for code in self.made if code.names <= {*scope.numbers, *scope.rows}]
        if usable and self.random.random() < 0.45:
            return self.random.choice(usable)
        if depth == 0 or self.random.random() < 0.15:
            return self.leaf(scope)
        self.made.append(self.random.choice([self.operation] * 4 + [self.choice, self.element])(scope, depth))
        return self.made[-1]

    def operation(self, scope: Scope, depth: int) -> Code[int]:
        forms: dict[str, Callable[[int, int], int]] = {
            "({0} + {1})": lambda x, y: x + y,
            "({0} - {1})": lambda x, y: x - y,
            f"({{0}} * {{1}} % {MODULUS})": lambda x, y: x * y % MODULUS,
            "({0} / -3 + {1} % 5)": lambda x, y: -(x // 3) + y % 5,
            "mix({0}, {1})": lambda x, y: (3 * x + y) % 7,
            "triangle(({0} + {1}) % 4)": lambda x, y: sum(range((x + y) % 4 + 1)),
            "(match if_even({0}) {{ Some(n) => n + {1}, None => 1 }})": lambda x, y: 1 if x % 2 else x + y,
            "point({0}, 0).(y: {1}).y": lambda _, y: y,
        }
        text, compute = self.random.choice(list(forms.items()))
        left, right = self.number(scope, depth - 1), self.number(scope, depth - 1)
        names = left.names | right.names
        return Code(text.format(left.text, right.text), lambda s: compute(left.run(s), right.run(s)), names)

    def choice(self, scope: Scope, depth: int) -> Code[int]:
        test = self.condition(scope, depth - 1)
        return conditional(test, braced(self.number(scope, depth - 1)), braced(self.number(scope, depth - 1)))

    def element(self, scope: Scope, depth: int) -> Code[int]:
        row, index = self.row(scope, depth - 1), self.number(scope, depth - 1)

        def run(state: State) -> int:
            items = row.run(state)
            return items[index.run(state) % len(items)] if items else 0

        return Code(f"pick({row.text}, {index.text})", run, row.names | index.names)

    def row(self, scope: Scope, depth: int) -> Code[Row]:
        if scope.rows and (depth == 0 or self.random.random() < 0.3):
            name = self.random.choice(scope.rows)
            return Code(name, lambda state: state.rows[name], frozenset([name]))
        item = self.number(scope, 0)
        if depth == 0:
            return Code(f"[{item.text}, 1]", lambda state: (item.run(state), 1), item.names)
        forms: dict[str, Callable[[Row, int], Row]] = {
            "trim({0} ++ [{1}])": lambda row, x: (*row, x)[-LONGEST_ROW:],
            "trim([{1}] ++ {0})": lambda row, x: (x, *row)[-LONGEST_ROW:],
            "put({0}, {1})": lambda row, x: tuple(x if i == x % len(row) else y for i, y in enumerate(row)),
        }
        text, compute = self.random.choice(list(forms.items()))
        old = self.row(scope, depth - 1)
        names = old.names | item.names
        return Code(text.format(old.text, item.text), lambda s: compute(old.run(s), item.run(s)), names)

    def condition(self, scope: Scope, depth: int) -> Code[bool]:
        if depth == 0 or self.random.random() < 0.6:
            low, high = self.number(scope, depth), self.number(scope, depth)
            text = f"{low.text} < {high.text}"
            return Code(text, lambda state: low.run(state) < high.run(state), low.names | high.names)
        left, right = self.condition(scope, depth - 1), self.condition(scope, depth - 1)
        names = left.names | right.names
        if self.random.random() < 0.5:
            return Code(f"({left.text} || {right.text})", lambda s: left.run(s) or right.run(s), names)
        return Code(f"({left.text} && {right.text})", lambda s: left.run(s) and right.run(s), names)


def braced(code: Code[T]) -> Code[T]:
    return replace(code, text=f"{{ {code.text} }}")


def conditional(test: Code[bool], then: Code[T], otherwise: Code[T]) -> Code[T]:
    return Code(
        f"(if {test.text} {then.text} else {otherwise.text})",
        lambda state: then.run(state) if test.run(state) else otherwise.run(state),
        test.names | then.names | otherwise.names,
    )


PRELUDE = f"""import thread;
struct point {{ x: int, y: int }}
pure fn mix(x: int, y: int): int {{ (3 * x + y) % 7 }}
pure fn triangle(n: int): int decreases n {{ if n <= 0 {{ 0 }} else {{ n + triangle(n - 1) }} }}
pure fn if_even(x: int): option<int> {{ if x % 2 == 0 {{ Some(x) }} else {{ None }} }}
pure fn pick(s: seq<int>, i: int): int {{ if len(s) > 0 {{ s[i % len(s)] }} else {{ 0 }} }}
pure fn put(s: seq<int>, x: int): seq<int> {{ if len(s) > 0 {{ update(s, x % len(s), x) }} else {{ s }} }}
pure fn trim(s: seq<int>): seq<int> {{ s[max(0, len(s) - {LONGEST_ROW})..len(s)] }}
fn same(x: int): int {{ x }}
fn idle(x: int) {{}}
"""
