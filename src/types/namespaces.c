// The tables of declared and imported names, and the explanation of a name that is in none of them.
#include "types/namespaces.h"

#include <ctype.h>
#include <string.h>

enum {
  SPACE_COUNT = SPACE_VALUES + 1,
  MAXIMUM_SUGGESTIONS = 100,
  LONGEST_SUGGESTED_NAME = 64,
};

typedef struct {
  Map own[SPACE_COUNT];      // From a name to its Entity, as in the next.
  Map imported[SPACE_COUNT]; // The names that are usable bare.
  VECTOR(Entity *) entities[SPACE_COUNT];
  Map modules;       // From a qualifier to its Import.
  Map rival_modules; // The same, for a second import that has the same qualifier.
} Namespace;

static Namespace *namespace_of(Checker *checker, const Module *module) {
  return map_get(&checker->namespaces, pointer_key(module));
}

static Entity *own_entity(Checker *checker, const Module *module, Space space, const char *name) {
  return map_get(&namespace_of(checker, module)->own[space], pointer_key(name));
}

static bool is_exported(const Entity *entity, Space space) {
  Visibility visibility = entity->declaration->visibility;
  if (space == SPACE_VALUES && entity->declaration->kind == DECLARATION_ENUM)
    return visibility == VISIBILITY_PUBLIC;
  return visibility != VISIBILITY_PRIVATE;
}

static void declare_entity(Checker *checker, Space space, Entity fields) {
  Entity *earlier = own_entity(checker, checker->module, space, fields.name);
  if (earlier) {
    Diagnostic *error = REJECT(checker, CODE_NAME, fields.span, "`%s` is declared twice", fields.name);
    diagnostic_label(error, earlier->span, "first declared here");
    return;
  }
  Namespace *names = namespace_of(checker, checker->module);
  Entity *entity = arena_copy(checker->arena, &fields, sizeof fields);
  map_put(checker->arena, &names->own[space], pointer_key(fields.name), entity);
  VECTOR_PUSH(checker->arena, names->entities[space], entity);
}

static void declare_variants(Checker *checker, Declaration *declaration) {
  FOR_EACH (variant, declaration->variants) {
    if (!isupper((unsigned char)variant->name[0]))
      REJECT(checker, CODE_NAME, variant->span, "the constructor `%s` must start with a capital",
             variant->name);
    declare_entity(checker, SPACE_VALUES,
                   (Entity){variant->name, variant->span, declaration, variant_index, NULL});
  }
}

static void declare_own(Checker *checker, Declaration *declaration) {
  checker->current = summary_of(checker, declaration);
  Entity entity = {.name = declaration->name, .span = declaration->name_span, .declaration = declaration};
  bool is_type = is_datatype(declaration) || declaration->kind == DECLARATION_ALIAS;
  if (is_type || declaration->kind == DECLARATION_PREORDER)
    declare_entity(checker, SPACE_TYPES, entity);
  if (!is_type && declaration->kind != DECLARATION_PCM && !is_rejected(checker->current))
    declare_entity(checker, SPACE_VALUES, entity);
  declare_variants(checker, declaration);
}

static void import_bare_names(Checker *checker, const Module *module) {
  Namespace *names = namespace_of(checker, checker->module);
  for (Space space = SPACE_TYPES; space <= SPACE_VALUES; space++)
    FOR_EACH (entity, namespace_of(checker, module)->entities[space]) {
      Entity *earlier = map_get(&names->imported[space], pointer_key(entity->name));
      if (!is_exported(entity, space) || (earlier && earlier->declaration == entity->declaration))
        continue;
      Entity *offered = arena_copy(checker->arena, entity, sizeof *entity);
      offered->rival = earlier;
      map_put(checker->arena, &names->imported[space], pointer_key(entity->name), offered);
    }
}

static void declare_import(Checker *checker, Import *import) {
  Namespace *names = namespace_of(checker, checker->module);
  const char *qualifier = import->alias ? import->alias : intern(checker->names, import->module->name);
  Import *earlier = map_get(&names->modules, pointer_key(qualifier));
  if (earlier && earlier->module != import->module)
    map_put(checker->arena, &names->rival_modules, pointer_key(qualifier), import);
  else
    map_put(checker->arena, &names->modules, pointer_key(qualifier), import);
  if (!import->alias)
    import_bare_names(checker, import->module);
}

void declare_names(Checker *checker) {
  Module *module = checker->module;
  map_put(checker->arena, &checker->namespaces, pointer_key(module), ARENA_NEW(checker->arena, Namespace));
  FOR_EACH (declaration, module->declarations)
    declare_own(checker, declaration);
  FOR_EACH (import, module->imports)
    declare_import(checker, import);
}

Module *find_module(Checker *checker, const char *name) {
  Import *import = map_get(&namespace_of(checker, checker->module)->modules, pointer_key(name));
  return import ? import->module : NULL;
}

static Entity *exported_entity(Checker *checker, const Module *module, Space space, const char *name) {
  Entity *entity = module ? own_entity(checker, module, space, name) : NULL;
  return entity && is_exported(entity, space) ? entity : NULL;
}

Entity *peek_entity(Checker *checker, Space space, Path path) {
  if (path.qualifier)
    return exported_entity(checker, find_module(checker, path.qualifier), space, path.name);
  Entity *entity = own_entity(checker, checker->module, space, path.name);
  if (!entity)
    entity = map_get(&namespace_of(checker, checker->module)->imported[space], pointer_key(path.name));
  return entity ? entity : exported_entity(checker, checker->prelude, space, path.name);
}

static Import *rival_module(Checker *checker, Path path) {
  return map_get(&namespace_of(checker, checker->module)->rival_modules, pointer_key(path.qualifier));
}

static void reject_qualifier(Checker *checker, Path path) {
  Diagnostic *error = REJECT(checker, CODE_NAME, path.span, "two imports are named `%s`", path.qualifier);
  diagnostic_label(error, rival_module(checker, path)->span, "give this one another name with `as`");
}

Entity *find_entity(Checker *checker, Space space, Path path) {
  Entity *entity = peek_entity(checker, space, path);
  if (entity && rival_module(checker, path)) {
    reject_qualifier(checker, path);
    return NULL;
  }
  if (entity && entity->rival) {
    const char *first = entity->rival->declaration->module->name;
    const char *second = entity->declaration->module->name;
    Diagnostic *error =
        REJECT(checker, CODE_NAME, path.span, "both `%s` and `%s` offer `%s`", first, second, path.name);
    diagnostic_remark(error, "help", "write `%s.%s` or `%s.%s`", first, path.name, second, path.name);
    return NULL;
  }
  return entity;
}

Declaration *own_type(Checker *checker, Module *module, const char *name) {
  Entity *entity = own_entity(checker, module, SPACE_TYPES, name);
  return entity ? entity->declaration : NULL;
}

bool sees_definition(const Checker *checker, const Declaration *declaration) {
  return declaration->module == checker->module || declaration->visibility == VISIBILITY_PUBLIC;
}

static size_t smaller(size_t first, size_t second) {
  return first < second ? first : second;
}

// Insertions, deletions, replacements and swaps of neighbours. A change of case is free.
static size_t edit_distance(const char *from, size_t rows, const char *to, size_t columns) {
  unsigned char cost[LONGEST_SUGGESTED_NAME + 1][LONGEST_SUGGESTED_NAME + 1];
  for (size_t i = 0; i <= rows; i++)
    for (size_t j = 0; j <= columns; j++) {
      size_t best = i + j;
      if (i > 0 && j > 0) {
        bool differs = tolower((unsigned char)from[i - 1]) != tolower((unsigned char)to[j - 1]);
        best = smaller(cost[i - 1][j - 1] + differs, smaller(cost[i - 1][j], cost[i][j - 1]) + 1);
      }
      if (i > 1 && j > 1 && from[i - 1] == to[j - 2] && from[i - 2] == to[j - 1])
        best = smaller(best, cost[i - 2][j - 2] + 1);
      cost[i][j] = (unsigned char)best;
    }
  return cost[rows][columns];
}

void consider_name(Suggestion *suggestion, const char *candidate) {
  size_t length = strlen(suggestion->written);
  size_t candidate_length = strlen(candidate);
  if (length > LONGEST_SUGGESTED_NAME || candidate_length > LONGEST_SUGGESTED_NAME ||
      strcmp(candidate, suggestion->written) == 0)
    return;
  size_t distance = edit_distance(suggestion->written, length, candidate, candidate_length);
  size_t longer = length > candidate_length ? length : candidate_length;
  if (3 * distance <= longer && (!suggestion->best || distance < suggestion->distance))
    *suggestion = (Suggestion){suggestion->written, candidate, distance};
}

void remark_suggestion(Diagnostic *error, const Suggestion *suggestion) {
  if (suggestion->best)
    diagnostic_remark(error, "help", "did you mean `%s`?", suggestion->best);
}

bool may_suggest(Checker *checker) {
  return checker->suggestion_count < MAXIMUM_SUGGESTIONS;
}

static void consider_module(Checker *checker, Suggestion *suggestion, const Module *module, Space space) {
  FOR_EACH (entity, namespace_of(checker, module)->entities[space])
    if (module == checker->module || is_exported(entity, space))
      consider_name(suggestion, entity->name);
}

static void consider_modules(Checker *checker, Suggestion *suggestion, Space space, Module *qualifier) {
  if (qualifier) {
    suggestion->best = NULL;
    consider_module(checker, suggestion, qualifier, space);
    return;
  }
  consider_module(checker, suggestion, checker->module, space);
  FOR_EACH (import, checker->module->imports)
    if (!import->alias)
      consider_module(checker, suggestion, import->module, space);
  if (checker->prelude)
    consider_module(checker, suggestion, checker->prelude, space);
}

// The standard module that a newcomer most probably wanted, or NULL.
static const char *standard_module_with(Checker *checker, const char *name) {
  static const struct {
    const char *module;
    const char *names;
  } offers[] = {
      {"lock", " lock protects new_lock acquire try_acquire release "},
      {"thread", " thread joinable fork join "},
      {"channel",
       " channel chan sender receiver is_chan history protocol_of is_trace new_chan send recv trace "
       "extend_trace "},
      {"session", " session endpoint follows new_session close "},
      {"pcms", " pcms excl agree frac max_nat auth "},
  };
  const char *word = arena_format(checker->arena, " %s ", name);
  for (size_t i = 0; i < ARRAY_LENGTH(offers); i++)
    if (strstr(offers[i].names, word) && !find_module(checker, intern(checker->names, offers[i].module)))
      return offers[i].module;
  return NULL;
}

// Explains a name that an import declares, but not under this path.
static bool reject_hidden_name(Checker *checker, Space space, Path path) {
  FOR_EACH (import, checker->module->imports) {
    Entity *entity = own_entity(checker, import->module, space, path.name);
    if (!entity || (path.qualifier && find_module(checker, path.qualifier) != import->module))
      continue;
    const char *module = import->module->name;
    Diagnostic *error;
    if (is_exported(entity, space) && import->alias)
      error =
          REJECT(checker, CODE_NAME, path.span, "`%s` is `%s.%s` here", path.name, import->alias, path.name);
    else if (entity->declaration->visibility == VISIBILITY_PRIVATE)
      error = REJECT(checker, CODE_NAME, path.span, "`%s` is private to `%s`", path.name, module);
    else
      error = REJECT(checker, CODE_NAME, path.span, "`%s` is hidden, as `%s` is abstract outside `%s`",
                     path.name, entity->declaration->name, module);
    diagnostic_label(error, entity->span, "declared here");
    return true;
  }
  return false;
}

void reject_unknown_name(Checker *checker, Space space, Path path, const char *noun, Suggestion suggestion) {
  if (peek_entity(checker, space, path))
    return; // `find_entity` has reported that it is ambiguous.
  if (rival_module(checker, path)) {
    reject_qualifier(checker, path);
    return;
  }
  Module *qualifier = path.qualifier ? find_module(checker, path.qualifier) : NULL;
  bool lacks_module = path.qualifier && !qualifier;
  if (!lacks_module && reject_hidden_name(checker, space, path))
    return;
  Diagnostic *error;
  if (qualifier)
    error = REJECT(checker, CODE_NAME, path.span, "`%s` has no %s `%s`", path.qualifier, noun, path.name);
  else if (lacks_module)
    error = REJECT(checker, CODE_NAME, path.span, "unknown module `%s`", path.qualifier);
  else
    error = REJECT(checker, CODE_NAME, path.span, "unknown %s `%s`", noun, path.name);
  const char *module =
      qualifier ? NULL : standard_module_with(checker, lacks_module ? path.qualifier : path.name);
  if (module) {
    diagnostic_remark(error, "help", "add `import %s;`", module);
    set_cause(checker, error, module);
  } else if (!lacks_module && may_suggest(checker)) {
    checker->suggestion_count++;
    consider_modules(checker, &suggestion, space, qualifier);
    remark_suggestion(error, &suggestion);
  }
}
