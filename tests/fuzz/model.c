// The arithmetic of values and the joining of models.
#include "fuzz/model.h"

#include <stdlib.h>
#include <string.h>

enum {
  LARGEST_COEFFICIENT = 10000
};

Worlds worlds_with_flag(int flag) {
  Worlds worlds = 0;
  FOR_WORLDS (world, ALL_WORLDS)
    worlds |= (Worlds)(world >> flag & 1) << world;
  return worlds;
}

int first_world(Worlds worlds) {
  return __builtin_ctz(worlds);
}

Amount amount_constant(int constant) {
  return (Amount){.is_known = true, .constant = constant};
}

Amount amount_name(int name) {
  Amount value = amount_constant(0);
  value.factors[name] = 1;
  return value;
}

Amount amount_add(Amount left, int factor, Amount right) {
  Amount sum = amount_constant(left.constant + factor * right.constant);
  bool is_known = left.is_known && right.is_known && abs(sum.constant) < LARGEST_COEFFICIENT;
  for (int name = 0; name < NAME_LIMIT; name++) {
    int total = left.factors[name] + factor * right.factors[name];
    is_known &= abs(total) < LARGEST_COEFFICIENT;
    sum.factors[name] = (int16_t)total;
  }
  return is_known ? sum : (Amount){0};
}

Amount amount_replace(Amount value, int name, Amount replacement) {
  int factor = value.factors[name];
  value.factors[name] = 0;
  return factor == 0 ? value : amount_add(value, factor, replacement);
}

bool amount_is_constant(Amount value) {
  return amount_same(value, amount_constant(value.constant));
}

bool amount_same(Amount left, Amount right) {
  return left.is_known == right.is_known && left.constant == right.constant &&
         memcmp(left.factors, right.factors, sizeof left.factors) == 0;
}

Knowledge *model_cell(Model *model, int name, int world) {
  return &model->names[model->names[name].in[world].target].in[world];
}

int model_least_share(Model *model, int name) {
  int least = WHOLE;
  FOR_WORLDS (world, model->live)
    if (model_cell(model, name, world)->share < least)
      least = model_cell(model, name, world)->share;
  return least;
}

Duty model_duty(Model *model, int name) {
  Duty most = DUTY_NONE;
  FOR_WORLDS (world, model->live) {
    Duty duty = model->names[model->names[name].in[world].target].duty;
    most = duty > most ? duty : most;
  }
  return most;
}

bool model_knows_value(Model *model, int name) {
  FOR_WORLDS (world, model->live)
    if (!model_cell(model, name, world)->value.is_known)
      return false;
  return true;
}

void model_truncate(Model *model, int count) {
  for (int name = 0; name < count; name++) {
    FOR_WORLDS (world, ALL_WORLDS) {
      Amount *value = &model->names[name].in[world].value;
      for (int gone = count; gone < model->count; gone++)
        *value = amount_replace(*value, gone, (Amount){0});
    }
  }
  model->count = count;
}

static void meet_knowledge(Knowledge *knowledge, const Knowledge *other) {
  if (other->share < knowledge->share)
    knowledge->share = other->share;
  if (!amount_same(knowledge->value, other->value))
    knowledge->value = (Amount){0};
}

void model_meet(Model *model, const Model *other) {
  if (!model->live) {
    *model = *other;
    return;
  }
  for (int name = 0; name < model->count; name++) {
    FOR_WORLDS (world, other->live) {
      if (model->live >> world & 1)
        meet_knowledge(&model->names[name].in[world], &other->names[name].in[world]);
      else
        model->names[name].in[world] = other->names[name].in[world];
    }
  }
  model->live |= other->live;
}

void model_rejoin(Model *model, const Model *part) {
  model->live &= part->live;
  for (int name = 0; name < model->count && name < part->count; name++) {
    if (!is_cell(&model->names[name]) || part->names[name].duty == DUTY_BORROWED)
      continue;
    FOR_WORLDS (world, model->live) {
      Knowledge *kept = &model->names[name].in[world];
      const Knowledge *returned = &part->names[name].in[world];
      if (returned->share > 0 && (kept->share == 0 || !kept->value.is_known))
        kept->value = returned->value;
      kept->share += returned->share;
    }
  }
}
