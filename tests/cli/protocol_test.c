// `steelc protocol`, and what `check` says when a program breaks a protocol.
#include "support/command.h"
#include "support/fixture.h"

#include <string.h>

SCRATCH_SUITE(protocol);

static const char program[] =
    "import channel;\n"
    "protocol xy() of int { send x; send y where y == x + 1; }\n"
    "protocol senseless() of int { send x; send y where y == 1 / x; }\n"
    "fn produce(c: chan<int>) requires sender(c, xy()) { send(c, 17); send(c, 19); }\n";

#define ON_PROGRAM(...)                                                                                      \
  steelc_invoke(scratch, (Invocation){.arguments = WORDS(__VA_ARGS__), .input = program})

Test(protocol, is_drawn_although_the_code_that_follows_it_fails) {
  Ending ending = ON_PROGRAM("protocol", "xy", "-");
  cr_expect_eq(ending.status, 0, "%s", ending.err);
  cr_expect_str_eq(ending.out, "protocol xy() of int\n"
                               "  -> s1\n"
                               "s1: send x  // <stdin>:2:24\n"
                               "  -> s2(x)\n"
                               "s2(x): send y where y == x + 1  // <stdin>:2:32\n"
                               "  -> done\n");
}

Test(protocol, is_drawn_for_graphviz) {
  Ending ending = ON_PROGRAM("protocol", "xy", "-", "--format", "dot");
  cr_expect_eq(ending.status, 0, "%s", ending.err);
  cr_expect(strstr(ending.out, "digraph protocol {") && strstr(ending.out, "s2 -> done"), "%s", ending.out);
}

Test(protocol, has_to_make_sense_itself) {
  Ending ending = ON_PROGRAM("protocol", "senseless", "-");
  expect_ending(ending, 1, "error[unproved]: this division needs a divisor that is not zero");
  cr_expect_str_empty(ending.out);
}

Test(protocol, a_near_name_is_suggested) {
  expect_ending(ON_PROGRAM("protocol", "senseles", "-"), 2, "did you mean `senseless`?");
}

Test(protocol, a_refused_message_is_reported_in_its_words) {
  Ending ending = ON_PROGRAM("check", "-");
  expect_ending(ending, 1, "protocol `xy` does not accept `19` here: it needs `y == x + 1`");
  expect_ending(ending, 1, "this `where` clause fails");
  expect_ending(ending, 1, "`x` is `17`");
}
