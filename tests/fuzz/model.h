// What the generator knows at one point of the program that it is writing: never more than a proof could.
//
// `main` starts by sampling a few flags. Each choice of them is a *world*, and the model has a share and a
// value for every cell in every world. So it can follow branches that own different things, and still write
// down its state exactly, as a conditional assertion over the flags.
#pragma once

#include <stdbool.h>
#include <stdint.h>

enum {
  FLAG_COUNT = 3,
  WORLD_COUNT = 1 << FLAG_COUNT,
  ALL_WORLDS = (1 << WORLD_COUNT) - 1,
  NAME_LIMIT = 48,
  WHOLE = 8, // Shares are counted in eighths.
  NO_NAME = -1,
};

typedef unsigned Worlds; // One bit for each.

#define FOR_WORLDS(world, worlds)                                                                            \
  for (int world = 0; world < WORLD_COUNT; world++)                                                          \
    if ((worlds) >> world & 1)

Worlds worlds_with_flag(int flag);
int first_world(Worlds worlds);

// A constant plus multiples of the integer names in scope. A zeroed one is unknown.
typedef struct {
  bool is_known;
  int constant;
  int16_t factors[NAME_LIMIT];
} Amount;

Amount amount_constant(int constant);
Amount amount_name(int name);
Amount amount_add(Amount left, int factor, Amount right); // left + factor * right
Amount amount_replace(Amount value, int name, Amount replacement);
bool amount_is_constant(Amount value);
bool amount_same(Amount left, Amount right); // Two unknown values are the same knowledge.

typedef enum {
  // Cells, which have shares. A mutable variable counts as one that cannot be handed to a callee.
  NAME_REF,
  NAME_GHOST_REF,
  NAME_ARRAY,
  NAME_CHAIN, // A linked list, whose value is its sum.
  NAME_MUTABLE,

  NAME_INTEGER,
  NAME_GHOST_INTEGER,
  NAME_ALIAS, // Of a NAME_REF, perhaps another in each world.
  NAME_LOCK,
  NAME_INVARIANT,
} NameKind;

// What the code around has to get back. Each includes those before it.
typedef enum {
  DUTY_NONE,
  DUTY_KEEP_SHARE,
  DUTY_KEEP_VALUE,
  DUTY_BORROWED, // The size of the share is not known, so the cell can only be read or lent again.
} Duty;

typedef struct {
  int share;
  int framed; // Owned by the running function, but out of reach until a loop or `frame` is left.
  int target; // The cell that the name stands for.
  Amount value;
} Knowledge;

// What a lock or an invariant owns.
typedef struct {
  int cell;
  int share;
  int twin; // A ghost cell with the same value, of which it owns half; or NO_NAME.
  bool is_even;
  const char *assertion;
} Protected;

typedef struct {
  NameKind kind;
  const char *text;
  Duty duty;
  bool is_hidden; // Not to be used here, like a lock that is held.
  Protected protects;
  Knowledge in[WORLD_COUNT];
} Name;

typedef struct {
  Worlds live; // Those in which this point may be reached.
  int count;
  Name names[NAME_LIMIT];
} Model;

static inline bool is_cell(const Name *name) {
  return name->kind <= NAME_MUTABLE;
}

// The cell behind a name, which may be an alias.
Knowledge *model_cell(Model *model, int name, int world);

// Over the live worlds, and through aliases.
int model_least_share(Model *model, int name);
Duty model_duty(Model *model, int name);
bool model_knows_value(Model *model, int name);

// Ends the scope of all but the first `count` names.
void model_truncate(Model *model, int count);

// Keeps what is true on both paths. The models have the same names, unless `model` has no live world.
void model_meet(Model *model, const Model *other);

// Takes back what `part` ends with, which had been split off from `model`.
void model_rejoin(Model *model, const Model *part);
