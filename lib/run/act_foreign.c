// A foreign call as one action. C sees copies of cells, which are written back where they differ.
#include "memory/sequence.h"
#include "run/act.h"

static void copy_back(Runner *runner, Value address, Value before, Value after) {
  Cell *cell = cell_of(address);
  if (cell->class->kind != CELL_ARRAY) {
    if (!value_is_true(value_equal(before, after)))
      store_in_cell(runner, ACTION_WRITE, cell, 0, after);
    return;
  }
  const Slice *slice = value_object(address);
  for (size_t index = 0; index < slice->length; index++)
    if (!value_is_true(value_equal(sequence_get(before, index), sequence_get(after, index))))
      store_in_cell(runner, ACTION_ARRAY_WRITE, cell, slice->offset + index, sequence_get(after, index));
}

bool runner_call_foreign(Runner *runner, Activation *activation) {
  const Instruction *at = activation->at;
  const MachineHooks *hooks = &runner->machine.hooks;
  const Foreign *foreign = activation->code->procedure->foreign;
  Value *before = collector_allocate((2 * at->count + 1) * sizeof(Value));
  Value *after = before + at->count;
  FOR_EACH (parameter, foreign->parameters) {
    Value argument = operand_value(activation, at->list[parameter_index]);
    const Cell *cell = cell_of(argument);
    if (parameter.passing != FOREIGN_BY_VALUE && (!cell || cell->is_freed))
      return fail_access(runner, "foreign call", cell);
    before[parameter_index] = after[parameter_index] =
        parameter.passing == FOREIGN_BY_VALUE ? argument : address_contents(argument);
  }
  Value result = VALUE_UNIT;
  const char *problem = hooks->foreign(hooks->context, foreign, after, &result);
  if (problem)
    return runner_fail(runner, FAILURE_ASSERTION, NULL, "%s", problem);
  FOR_EACH (parameter, foreign->parameters)
    if (parameter.passing != FOREIGN_BY_VALUE)
      copy_back(runner, operand_value(activation, at->list[parameter_index]), before[parameter_index],
                after[parameter_index]);
  activation->slots[at->result] = result;
  runner->stop_at = 0;
  return true;
}
