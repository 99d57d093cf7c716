#!/usr/bin/env python3
"""Runs random programs, and compares their output with that of an independent evaluator.

The monitor levels share one compiler, so comparing them with each other cannot find its mistakes.
"""

import argparse
import random
import subprocess
import sys
import time
from dataclasses import replace

from sketch import PRELUDE, Code, Scope, Sketch, State, conditional

ARRAY_LENGTH = 3
CELLS = ("left", "right", "array")
LONGEST_PROGRAM = 30_000
LEVELS = ("off", "frame", "full")

Statement = tuple[Code[object], Scope]


class Jump(Exception):
    def __init__(self, word: str, value: int = 0) -> None:
        self.word = word
        self.value = value


def ownership(owned: tuple[str, ...]) -> str:
    return " ** ".join(f"{name} |-> _" for name in owned) or "emp"


class Program(Sketch):
    """Adds what has effects. Threads own different cells and do not print, so every schedule agrees."""

    def expression(self, scope: Scope, depth: int) -> Code[int]:
        if depth == 0 or self.random.random() < 0.4:
            return self.access(scope) if scope.owned and self.random.random() < 0.3 else self.number(scope, 2)
        return self.random.choice([self.sum, self.par, self.par, self.branch, self.closure])(scope, depth - 1)

    def access(self, scope: Scope) -> Code[int]:
        """Exchanges a cell or an element for a new value."""
        cell, value = self.random.choice(scope.owned), self.number(scope, 1)
        text = f"exchange({cell}, {value.text})"
        if cell == "array":
            place = f"array[{value.text} % {ARRAY_LENGTH}]"
            text = f"({{ let was = {place}; {place} := {value.text}; was }})"

        def run(state: State) -> int:
            new = value.run(state)
            key = f"array{new % ARRAY_LENGTH}" if cell == "array" else cell
            old, state.numbers[key] = state.numbers.get(key, 0), new
            return old

        return Code(text, run)

    def sum(self, scope: Scope, depth: int) -> Code[int]:
        left, right = self.expression(scope, depth), self.expression(scope, depth)
        return Code(f"({left.text} + same({right.text}))", lambda state: left.run(state) + right.run(state))

    def par(self, scope: Scope, depth: int) -> Code[int]:
        cut = self.random.randint(0, len(scope.owned))
        left = self.block(scope.apart(scope.owned[:cut]), depth)
        right = self.block(scope.apart(scope.owned[cut:]), depth)
        text = f"({{ let (p, q) = par({left.text}, {right.text}); 2 * p - q }})"
        return Code(text, lambda state: 2 * left.run(state) - right.run(state))

    def branch(self, scope: Scope, depth: int) -> Code[int]:
        return conditional(self.condition(scope, 2), self.block(scope, depth), self.block(scope, depth))

    def closure(self, scope: Scope, depth: int) -> Code[int]:
        parameter, argument = self.name("x"), self.number(scope, 1)
        numbers = (*(name for name in scope.numbers if not name.startswith("mut")), parameter)
        rows = tuple(name for name in scope.rows if not name.startswith("mut"))
        body = self.block(replace(scope.apart(scope.owned), numbers=numbers, rows=rows), depth)

        def run(state: State) -> int:
            state.numbers[parameter] = argument.run(state)
            return body.run(state)

        heading = f"fn({parameter}: int): int preserves {ownership(scope.owned)}"
        return Code(f"({{ let g = {heading} {body.text}; g({argument.text}) }})", run)

    def block(self, scope: Scope, depth: int) -> Code[int]:
        makers = [self.let] * 4 + [self.assign] * 3 + [self.say] * 2 + [self.loop, self.spawn, self.jump]
        statements: list[Code[object]] = []
        for _ in range(self.random.randint(0, 4)):
            statement, scope = self.random.choice(makers)(scope, depth)
            statements.append(statement)
        result = self.expression(scope, depth)

        def run(state: State) -> int:
            for statement in statements:
                statement.run(state)
            return result.run(state)

        return Code("{ " + "\n".join(code.text for code in [*statements, result]) + " }", run)

    def store(self, prefix: str, name: str, is_row: bool, scope: Scope, depth: int) -> Code[object]:
        if is_row:
            row = self.row(scope, 2)
            return Code(f"{prefix}{name} = {row.text};", lambda s: s.rows.update({name: row.run(s)}))
        value = self.expression(scope, depth)
        return Code(f"{prefix}{name} = {value.text};", lambda s: s.numbers.update({name: value.run(s)}))

    def let(self, scope: Scope, depth: int) -> Statement:
        is_mutable, is_row = self.random.random() < 0.4, self.random.random() < 0.3
        name = self.name("mut" if is_mutable else "x")
        code = self.store("let mut " if is_mutable else "let ", name, is_row, scope, depth)
        if is_mutable:
            scope = replace(scope, assignable=(*scope.assignable, name))
        if is_row:
            return code, replace(scope, rows=(*scope.rows, name))
        return code, replace(scope, numbers=(*scope.numbers, name))

    def assign(self, scope: Scope, depth: int) -> Statement:
        if not scope.assignable:
            return self.let(scope, depth)
        name = self.random.choice(scope.assignable)
        return self.store("", name, name in scope.rows, scope, depth), scope

    def say(self, scope: Scope, depth: int) -> Statement:
        if not scope.is_main_thread:
            return self.let(scope, depth)
        value = self.expression(scope, depth)
        return Code(f"print({value.text});", lambda state: state.output.append(value.run(state))), scope

    def loop(self, scope: Scope, depth: int) -> Statement:
        if depth == 0:
            return self.let(scope, depth)
        index = self.name("i")
        body = self.block(replace(scope, numbers=(*scope.numbers, index), is_in_loop=True), depth - 1)

        def run(state: State) -> None:
            for state.numbers[index] in range(3):
                try:
                    body.run(state)
                except Jump as jump:
                    if jump.word == "return":
                        raise
                    if jump.word == "break":
                        return

        text = f"for {index} in 0..3 invariant {ownership(scope.owned)} {{ let _ = {body.text}; }}"
        return Code(text, run), scope

    def spawn(self, scope: Scope, _: int) -> Statement:
        text = f"let {self.name('t')} = spawn idle({self.number(scope, 1).text});"
        return Code(text, lambda _: None), scope

    def jump(self, scope: Scope, depth: int) -> Statement:
        words = ["break", "continue"] * scope.is_in_loop + ["return"] * scope.is_main_thread
        if not words:
            return self.let(scope, depth)
        word, test, value = self.random.choice(words), self.condition(scope, 1), self.number(scope, 1)

        def run(state: State) -> None:
            if test.run(state):
                raise Jump(word, value.run(state))

        return Code(f"if {test.text} {{ {word} {value.text if word == 'return' else ''}; }};", run), scope


def generate(seed: int) -> tuple[str, list[int]]:
    """A program, and the numbers that it has to print."""
    program = Program(random.Random(seed))
    body = program.block(Scope(numbers=("a", "b"), owned=CELLS), 3)
    state = State({}, {}, [])
    calls = []
    for _ in range(5):
        first, second = program.random.randint(-3, 5), program.random.randint(-3, 5)
        calls.append(f"  print(f({first}, {second}, left, right, array));\n")
        state.numbers.update(a=first, b=second)
        try:
            result = body.run(state)
        except Jump as jump:
            result = jump.value
        state.output.append(result)
    source = (
        f"{PRELUDE}fn f(a: int, b: int, left: ref<int>, right: ref<int>, array: array<int>): int\n"
        f"  preserves {ownership(CELLS)} requires len(array) == {ARRAY_LENGTH}\n{body.text}\n"
        f"fn main() {{\n  let (left, right, array) = (alloc(0), alloc(0), alloc_array({ARRAY_LENGTH}, 0));\n"
        f"{''.join(calls)}}}\n"
    )
    return source, state.output


def complaint(steelc: str, seed: int, source: str, expected: list[int]) -> str | None:
    # Products can defeat the solver, and a proof is not what is tested here.
    level = LEVELS[seed % len(LEVELS)]
    command = [steelc, "run", "--unchecked", "--monitor", level, "--seed", str(seed), "-"]
    ending = subprocess.run(command, input=source, capture_output=True, text=True, timeout=300, check=False)
    if ending.returncode != 0:
        first_line = ending.stderr.partition("\n")[0]
        return f"exit {ending.returncode}: {first_line[:200]}"
    return None if ending.stdout.split() == list(map(str, expected)) else "the output is wrong"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("steelc")
    parser.add_argument("first_seed", type=int)
    parser.add_argument("--seeds", type=int, default=sys.maxsize, help="stop after this many")
    parser.add_argument("--seconds", type=float, default=float("inf"), help="stop after this long")
    parser.add_argument("--show", action="store_true", help="only print the first seed's program")
    options = parser.parse_args()
    if options.show:
        print(generate(options.first_seed)[0], end="")
        return 0
    deadline = time.monotonic() + options.seconds
    tried = findings = 0
    for seed in range(options.first_seed, options.first_seed + options.seeds):
        if time.monotonic() > deadline:
            break
        source, expected = generate(seed)
        if len(source) > LONGEST_PROGRAM:
            continue
        tried += 1
        if problem := complaint(options.steelc, seed, source, expected):
            findings += 1
            print(f"evaluation {seed}: {problem}", flush=True)
    print(f"evaluation, from seed {options.first_seed}: {tried} programs, {findings} findings")
    return 1 if findings or not tried else 0


if __name__ == "__main__":
    sys.exit(main())
