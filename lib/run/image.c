// The tables of a compiled program. Types are erased, except that code is specialised to the PCMs it runs at.
#include "run/code.h"
#include "run/survey.h"

Image *image_create(const Program *program, MonitorLevel level) {
  collector_start();
  Image *image = collector_allocate_root(sizeof *image);
  bool is_monitored = level != MONITOR_OFF;
  bool may_fail = program->is_unchecked || program->has_trust;
  *image = (Image){.arena = arena_create(),
                   .program = program,
                   .logic = program->logic,
                   .level = level,
                   .may_fail = may_fail,
                   .keeps_slprops = is_monitored && (may_fail || program->reorders_stars),
                   .has_pcm_cells = is_monitored && program_has_pcm_cells(program),
                   .saves_claims = level == MONITOR_FRAME && !may_fail && !program->reorders_stars};
  return image;
}

void image_destroy(Image *image) {
  arena_destroy(image->arena);
  collector_free_root(image);
}

// The map that `maps` has for `owner`.
static Map *map_of(Image *image, Map *maps, const void *owner) {
  Map *map = map_get(maps, pointer_key(owner));
  if (!map) {
    map = ARENA_NEW(image->arena, Map);
    map_put(image->arena, maps, pointer_key(owner), map);
  }
  return map;
}

static Type *instance_type(Image *image, Instance *instance, Type *type) {
  return instance ? type_substitute(image->logic, type, instance->parameters, instance->arguments) : type;
}

static const Pcm *pcm_of(Type *type) {
  return type->kind == TYPE_DATA ? type->datatype->pcm : NULL;
}

Instance *image_instance(Image *image, TypeParameters parameters, Types arguments, Instance *outer) {
  if (parameters.count == 0 || parameters.count != arguments.count)
    return NULL;
  struct Instance instance = {.parameters = parameters};
  bool has_pcm = false;
  FOR_EACH (parameter, parameters) {
    Type *argument = instance_type(image, outer, arguments.items[parameter_index]);
    has_pcm |= pcm_of(argument) != NULL;
    VECTOR_PUSH(image->arena, instance.arguments,
                pcm_of(argument) ? argument : type_parameter(image->logic, parameter));
  }
  if (!has_pcm)
    return NULL;
  Map *known = map_of(image, &image->instances, parameters.items);
  uint64_t key = type_tuple(image->logic, instance.arguments)->id;
  if (!map_get(known, key))
    map_put(image->arena, known, key, arena_copy(image->arena, &instance, sizeof instance));
  return map_get(known, key);
}

static Code *find_code(Image *image, const void *source, Instance *instance) {
  return map_get(map_of(image, &image->codes, instance), pointer_key(source));
}

static Code *add_code(Image *image, const void *source, Code code) {
  Code *added = arena_copy(image->arena, &code, sizeof code);
  map_put(image->arena, map_of(image, &image->codes, code.instance), pointer_key(source), added);
  return added;
}

Code *image_procedure(Image *image, const Procedure *procedure, Instance *instance) {
  Code *code = find_code(image, procedure, instance);
  if (code)
    return code;
  return add_code(image, procedure,
                  (Code){.instance = instance,
                         .procedure = procedure,
                         .is_library = procedure->is_library,
                         .span = procedure->span});
}

// Terms have no places of their own, so they count as library code.
Code *image_function(Image *image, const Function *function, Instance *instance) {
  Code *code = find_code(image, function, instance);
  if (code)
    return code;
  return add_code(image, function,
                  (Code){.instance = instance,
                         .function = function,
                         .body = function->body,
                         .parameters = function->parameters,
                         .is_library = true,
                         .span = function->span});
}

Code *image_protocol(Image *image, const ProtocolState *state, ProtocolPart part) {
  Term *const *body = part == PROTOCOL_ACCEPTS ? &state->accepts : &state->next;
  Code *code = find_code(image, body, NULL);
  if (code)
    return code;
  Variables parameters = {0};
  FOR_EACH (parameter, state->parameters)
    VECTOR_PUSH(image->arena, parameters, parameter);
  VECTOR_PUSH(image->arena, parameters, state->message);
  return add_code(image, body,
                  (Code){.body = *body, .parameters = parameters, .is_library = true, .span = state->span});
}

static void open_lambda(Image *image, Term *lambda, Code *code) {
  Terms application = {0};
  VECTOR_PUSH(image->arena, application, lambda);
  for (size_t index = 0; index + 1 < lambda->type->arguments.count; index++) {
    Type *type = lambda->type->arguments.items[index];
    Variable *parameter = variable_create(image->logic, NULL, type, VARIABLE_CONCRETE);
    VECTOR_PUSH(image->arena, code->parameters, parameter);
    VECTOR_PUSH(image->arena, application, parameter->term);
  }
  code->body = term_make(image->logic, TERM_APPLY, application);
}

Code *image_term(Image *image, Term *term, Instance *instance) {
  Code *known = find_code(image, term, instance);
  if (known)
    return known;
  Code code = {
      .instance = instance, .body = term, .captures = term_variables(image->arena, term), .is_library = true};
  if (term->kind == TERM_LAMBDA)
    open_lambda(image, term, &code);
  return add_code(image, term, code);
}

static Code *function_at(Image *image, const Function *function, Types arguments, Instance *outer) {
  return image_function(image, function, image_instance(image, function->type_parameters, arguments, outer));
}

Code *image_pcm_function(Image *image, TermKind kind, Type *type, Instance *instance) {
  Type *actual = instance_type(image, instance, type);
  const Pcm *pcm = pcm_of(actual);
  if (!pcm)
    return NULL;
  const Function *function = kind == TERM_ONE ? pcm->one : kind == TERM_OP ? pcm->op : pcm->composable;
  return function_at(image, function, actual->arguments, NULL);
}

const CellClass *image_cell_class(Image *image, const Variable *address, Span span, Instance *instance) {
  Type *type = address->type;
  CellClass class = {.kind = CELL_REF, .is_ghost = type_is_ghost(type), .span = span, .name = address->name};
  if (type->kind == TYPE_ARRAY)
    class.kind = CELL_ARRAY;
  if (type->kind == TYPE_INAME)
    class.kind = CELL_INVARIANT;
  if (type->kind == TYPE_MREF) {
    Types arguments = {type->arguments.items + 1, type->arguments.count - 1, 0};
    class.kind = CELL_MONOTONIC;
    class.preorder = function_at(image, type->preorder, arguments, instance);
  }
  if (type->kind == TYPE_CELL) {
    class.kind = CELL_PCM;
    class.one = image_pcm_function(image, TERM_ONE, type->arguments.items[0], instance);
    class.composable = image_pcm_function(image, TERM_COMPOSABLE, type->arguments.items[0], instance);
    class.op = image_pcm_function(image, TERM_OP, type->arguments.items[0], instance);
  }
  return arena_copy(image->arena, &class, sizeof class);
}

const Opened *image_open(Image *image, Term *quantifier) {
  Opened *opened = map_get(&image->opened, quantifier->id);
  if (!opened) {
    opened = ARENA_NEW(image->arena, Opened);
    opened->variable =
        variable_create(image->logic, quantifier->bound_name, quantifier->bound_type, VARIABLE_GHOST);
    opened->body = term_open(image->logic, quantifier, opened->variable->term);
    map_put(image->arena, &image->opened, quantifier->id, opened);
  }
  return opened;
}

static LiveSlots list_live_slots(const Code *code, PackedSlots packed) {
  SlotList members = packed_slots_list(code->image->arena, packed);
  Operand *sorted = ARENA_ARRAY(code->image->arena, Operand, members.count);
  uint32_t counts[SLOT_KIND_COUNT] = {0};
  uint32_t total = 0;
  for (SlotKind kind = 0; kind < SLOT_KIND_COUNT; kind++) {
    FOR_EACH (member, members) {
      if (code->slots[member].kind == kind) {
        sorted[total++] = code->slots[member].number;
        counts[kind]++;
      }
    }
  }
  return (LiveSlots){sorted, total, counts[SLOT_CONCRETE], counts[SLOT_CLAIM]};
}

const LiveSlots *instruction_live_slots(const Instruction *at) {
  if (!at->site->live.slots && at->site->packed.count > 0)
    at->site->live = list_live_slots(at->site->code, at->site->packed);
  return &at->site->live;
}

uint32_t instruction_id(const Instruction *at) {
  return at->site->id;
}

const Instruction *image_instruction(const Image *image, uint32_t id) {
  return image->waiting_points.items[id - 1];
}

Span instruction_span(const Instruction *at) {
  return at->site->span;
}

const Code *instruction_code(const Instruction *at) {
  return at->site->code;
}
