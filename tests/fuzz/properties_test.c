// The quick slice of the property tests, on fixed seeds. `make fuzz` runs them for longer.
#include "fuzz/campaign.h"
#include "fuzz/generator.h"
#include "fuzz/shrink.h"

#include <criterion/criterion.h>
#include <string.h>

static Tally run_slice(SubjectSource source, uint64_t seeds) {
  Tally tally = campaign_run((Campaign){source, 0, seeds - 1, 0}, stderr);
  cr_expect_eq(tally_faults(&tally), 0, "docs/testing.md says how to look into the seeds above");
  return tally;
}

Test(properties, hold_of_generated_programs) {
  Tally tally = run_slice(SOURCE_GENERATED, 100);
  const uint64_t *counts = tally.counts;
  cr_expect_geq(counts[COUNT_EXPLORED], 35);
  cr_expect_geq(counts[COUNT_SHOWN_WRONG], 30);
  cr_expect_geq(counts[COUNT_RUNS_COMPARED], 250);
  cr_expect_geq(counts[COUNT_CORRUPTIONS], 100);
  cr_expect_leq(tally.findings[FINDING_INCOMPLETE] * 10, counts[COUNT_CORRECT]);
}

Test(properties, hold_of_mutants) {
  Tally tally = run_slice(SOURCE_MUTATED, 40);
  cr_expect_geq(tally.counts[COUNT_EXPLORED], 2);
  cr_expect_geq(tally.counts[COUNT_SHOWN_WRONG], 2);
}

Test(properties, hold_of_closed_terms) {
  Tally tally = run_slice(SOURCE_TERMS, 40);
  cr_expect_geq(tally.counts[COUNT_TERMS], 600);
  cr_expect_geq(tally.counts[COUNT_TERMS_CONFIRMED] * 100, tally.counts[COUNT_TERMS] * 99);
}

Test(properties, a_seed_gives_one_program) {
  Arena *arena = arena_create();
  cr_expect_str_eq(generate_program(arena, 7).text, generate_program(arena, 7).text);
  cr_expect_str_neq(generate_program(arena, 7).text, generate_program(arena, 8).text);
  arena_destroy(arena);
}

Test(properties, a_wrong_program_that_is_called_correct_is_found_and_shrunk) {
  Subject subject = {.text = "fn main() {\n"
                             "  let r = alloc(1);\n"
                             "  print(!r);\n"
                             "  if true {\n"
                             "    r := 2;\n"
                             "  }\n"
                             "  assert r |-> 1;\n"
                             "}\n",
                     .is_well_typed = true,
                     .is_correct = true};
  cr_expect_eq(try_subject(subject).finding, FINDING_GENERATOR);
  Arena *arena = arena_create();
  cr_expect_str_eq(shrink_subject(arena, subject),
                   "fn main() {\n  let r = alloc(1);\n    r := 2;\n  assert r |-> 1;\n}\n");
  arena_destroy(arena);
}
