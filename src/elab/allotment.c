// Divides a holding that several operands of a `par` want: by cases if they never want it at once, and
// otherwise by shares. Those who name a share get it, and the others divide what is left.
#include "elab/parallel.h"

enum {
  // Of what is spare, the part that a `par` asks of an enclosing one for operands that can do with any share.
  MARGIN_DIVISOR = 16
};

static Term *case_of_need(const Thread *thread, const Holding *holding) {
  return map_get(&thread->touched, holding->id);
}

size_t user_count(const Par *par, const Holding *holding) {
  size_t count = 0;
  for (size_t position = 0; position < par->count; position++)
    count += case_of_need(&par->threads[position], holding) != NULL;
  return count;
}

static bool is_known_at_fork(const Par *par, Term *term) {
  Variables variables = term_variables(par->body->arena, term);
  FOR_EACH (variable, variables)
    if (variable->id > par->first_inner_variable)
      return false;
  return true;
}

Term *case_at_fork(const Par *par, Term *condition) {
  Logic *logic = par->body->logic;
  if (condition->kind == TERM_AND)
    return term_and(logic, case_at_fork(par, term_operand(condition, 0)),
                    case_at_fork(par, term_operand(condition, 1)));
  return is_known_at_fork(par, condition) ? condition : term_boolean(logic, true);
}

static bool is_below(Par *par, Term *guard, Term *low, Term *high) {
  return prover_asks(&par->body->prover, guard, term_binary(par->body->logic, TERM_LESS, low, high),
                     EFFORT_SEARCH);
}

// The largest definite share of the cell that a thread asked for in each case, or NULL if any would do.
static Term *share_wanted(Par *par, const Thread *thread, Owned *cell) {
  Logic *logic = par->body->logic;
  Term *largest = NULL;
  Term *asked = term_boolean(logic, false);
  FOR_EACH (demand, thread->demands) {
    if (demand.address != term_operand(cell->holding->assertion, 0) || !demand.share ||
        !is_known_at_fork(par, demand.share))
      continue;
    bool is_new_case = largest && is_known_at_fork(par, demand.guard) &&
                       prover_asks(&par->body->prover, demand.guard, term_not(logic, asked), EFFORT_QUICK);
    if (is_new_case)
      largest = term_if(logic, demand.guard, demand.share, largest);
    else if (!largest || is_below(par, cell->guard, largest, demand.share))
      largest = demand.share;
    asked = term_or(logic, asked, demand.guard);
  }
  return largest;
}

// What a thread that can do with any share gets: what the definite wishes of later threads leave, or half of
// that if one of those is as easy to please.
static Term *flexible_share(Par *par, size_t position, Owned *cell, Term *available) {
  Logic *logic = par->body->logic;
  Term *spare = available;
  bool is_shared = false;
  for (size_t later = position + 1; later < par->count; later++) {
    if (!case_of_need(&par->threads[later], cell->holding))
      continue;
    Term *wanted = share_wanted(par, &par->threads[later], cell);
    if (wanted && is_below(par, cell->guard, wanted, spare))
      spare = term_binary(logic, TERM_SUBTRACT, spare, wanted);
    else
      is_shared = true;
  }
  return is_shared ? term_binary(logic, TERM_DIVIDE, spare, term_fraction(logic, 2, 1)) : spare;
}

static bool is_divisible(Term *assertion) {
  return assertion->kind == TERM_POINTS_TO && term_operand(assertion, 0)->type->kind != TYPE_CELL;
}

// Whether no later thread needs the holding in a case in which this one does.
static bool is_alone_in_its_case(Par *par, size_t position, Owned *owned) {
  Logic *logic = par->body->logic;
  Term *others = term_boolean(logic, false);
  for (size_t later = position + 1; later < par->count; later++)
    if (case_of_need(&par->threads[later], owned->holding))
      others = term_or(logic, others, case_of_need(&par->threads[later], owned->holding));
  Term *own = case_of_need(&par->threads[position], owned->holding);
  Term *both = term_and(logic, own, others);
  return !term_is_true(own) && !term_is_true(others) && !term_is_false(own) &&
         prover_asks(&par->body->prover, owned->guard, term_not(logic, both), EFFORT_SEARCH);
}

// Splits a thread's part off `*rest`. Returns NULL if there is no way but to give it all.
static Holding *split_for(Par *par, size_t position, Owned *owned, Holding **rest) {
  Prover *prover = &par->body->prover;
  if (is_alone_in_its_case(par, position, owned)) {
    Holding *part = prover_split_case(prover, *rest, case_of_need(&par->threads[position], owned->holding));
    *rest = context_find(context_of(par->body), *rest) ? *rest : NULL;
    return part;
  }
  if (!is_divisible(owned->holding->assertion))
    return NULL;
  Term *available = term_operand((*rest)->assertion, 1);
  Term *share = share_wanted(par, &par->threads[position], owned);
  if (!share)
    share = flexible_share(par, position, owned, available);
  bool fits = is_below(par, owned->guard, term_fraction(prover->logic, 0, 1), share) &&
              is_below(par, owned->guard, share, available);
  return fits ? prover_split(prover, rest, share) : NULL;
}

// Threads hold their shares at the same time, so together they want the sum.
static Demand joint_demand(Par *par, Owned *cell) {
  Logic *logic = par->body->logic;
  Demand demand = {.address = term_operand(cell->holding->assertion, 0), .guard = cell->guard};
  bool wants_margin = false;
  for (size_t position = 0; position < par->count; position++) {
    if (!case_of_need(&par->threads[position], cell->holding))
      continue;
    Term *share = share_wanted(par, &par->threads[position], cell);
    wants_margin |= !share;
    if (share)
      demand.share = demand.share ? term_binary(logic, TERM_ADD, demand.share, share) : share;
  }
  Term *held = term_operand(cell->holding->assertion, 1);
  if (!demand.share || !is_below(par, cell->guard, demand.share, held))
    demand.share = demand.share ? held : NULL;
  else if (wants_margin) {
    Term *spare = term_binary(logic, TERM_SUBTRACT, held, demand.share);
    demand.share =
        term_binary(logic, TERM_ADD, demand.share,
                    term_binary(logic, TERM_DIVIDE, spare, term_fraction(logic, MARGIN_DIVISOR, 1)));
  }
  return demand;
}

Demand allot(Par *par, Owned *owned) {
  Holding *rest = owned->holding;
  size_t users = user_count(par, rest);
  Demand demand = users > 1 && is_divisible(rest->assertion) ? joint_demand(par, owned) : (Demand){0};
  for (size_t position = 0; position < par->count && rest; position++) {
    if (!case_of_need(&par->threads[position], owned->holding))
      continue;
    Holding *part = --users > 0 ? split_for(par, position, owned, &rest) : NULL;
    map_put(par->body->arena, &par->allotted, (part ? part : rest)->id, &par->threads[position]);
    if (!part)
      break;
  }
  return demand;
}
