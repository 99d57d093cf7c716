// Paying for ghost evaluation. A goal such as `size(xs) == 1 + size(rest)` takes as long as the list, and
// would make a linear program quadratic. So each instruction has an account that starts generous and earns a
// little at every visit; when it cannot pay, its term is unknown. Short runs evaluate everything, and long
// ones spend a constant for each visit.
#include "memory/sequence.h"
#include "run/runner.h"

typedef struct {
  int64_t capacity;
  int64_t income;
} Allowance;

static Allowance allowance_for(BudgetKind kind, MonitorLevel level) {
  if (kind == BUDGET_GOAL && level != MONITOR_FULL)
    return (Allowance){(int64_t)50 * 1000 * WORK_OF_ROUND, WORK_OF_ROUND / 8};
  return (Allowance){(int64_t)4 * 1000 * 1000 * WORK_OF_ROUND,
                     (level == MONITOR_FULL ? 1000 : 64) * (int64_t)WORK_OF_ROUND};
}

#define EXACT_WORK ((int64_t)50 * 1000 * 1000 * WORK_OF_ROUND)

// Comparing or copying this many elements is one unit of work.
enum {
  ELEMENTS_PER_WORK = 2
};

static Credit *credit_of(Runner *runner, uint32_t account) {
  while (runner->credits.count <= account)
    LIST_PUSH(runner->credits, (Credit){0});
  return &runner->credits.items[account];
}

// What the account can spend now, or 0 if that is unlikely to be enough.
static int64_t grant(Runner *runner, BudgetKind kind, uint32_t account) {
  Allowance allowance = allowance_for(kind, runner->machine.image->level);
  Credit *credit = credit_of(runner, account);
  credit->balance += allowance.income;
  if (!credit->is_started || credit->balance > allowance.capacity)
    credit->balance = allowance.capacity;
  credit->is_started = true;
  return credit->balance >= credit->price || credit->balance == allowance.capacity ? credit->balance : 0;
}

bool budget_begin(Runner *runner, BudgetKind kind, uint32_t account) {
  int64_t granted = kind == BUDGET_EXACT ? EXACT_WORK : grant(runner, kind, account);
  if (granted == 0)
    return false;
  runner->budget = (Budget){
      .depth = 1, .kind = kind, .account = account, .granted = granted, .concrete_fuel = runner->fuel};
  runner->fuel = granted;
  return true;
}

void budget_end(Runner *runner) {
  Budget *budget = &runner->budget;
  if (budget->kind != BUDGET_EXACT) {
    Credit *credit = &runner->credits.items[budget->account];
    bool ran_out = runner->fuel < 0;
    credit->balance = ran_out ? 0 : runner->fuel;
    credit->price = ran_out ? 2 * budget->granted : budget->granted - runner->fuel;
  }
  budget->depth = 0;
  runner->fuel = budget->concrete_fuel;
}

int64_t work_of_walk(Value left, Value right, bool is_comparison) {
  Value sizes[] = {value_length(left), value_length(right)};
  if (!values_are_small(sizes[0], sizes[1]))
    return 0;
  if (is_comparison && (value_same(left, right) ||
                        (value_kind(left) == OBJECT_SEQUENCE && sequences_share_start(left, right))))
    return 0;
  return value_as_small(sizes[value_is_true(value_less(sizes[1], sizes[0]))]) / ELEMENTS_PER_WORK;
}

Activation *budget_give_up(Runner *runner, Thread *thread) {
  Budget *budget = &runner->budget;
  runner->fuel = -1;
  while (thread->top != budget->activation) {
    Activation *top = thread->top;
    thread->top = top->caller;
    thread->depth--;
    release_activation(runner, top);
  }
  budget->depth = 1;
  runner->returned = VALUE_UNKNOWN;
  if (thread->top)
    budget_end(runner);
  return thread->top;
}

bool count_work(Runner *runner) {
  const MachineHooks *hooks = &runner->machine.hooks;
  if (hooks->computing)
    hooks->computing(hooks->context);
  runner->fuel = WORK_PER_STEP;
  return ++runner->machine.steps <= runner->machine.step_limit ||
         runner_fail(runner, FAILURE_LIMIT, NULL, "the limit on steps was reached in a pure computation");
}
