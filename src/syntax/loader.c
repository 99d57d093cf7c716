// Loads modules depth first, each once. A module joins the list after its imports, which orders the list, and
// one that is met again while it is unfinished closes a cycle.
#include "syntax/loader.h"

#include "syntax/embedded.h"
#include "syntax/encoding.h"
#include "syntax/input_limits.h"
#include "syntax/parse.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#define PRELUDE "prelude"

int read_source_stream(Text *bytes, int descriptor) {
  char buffer[1 << 16];
  while (bytes->length <= MAXIMUM_FILE_BYTES) {
    ssize_t count = read(descriptor, buffer, sizeof buffer);
    if (count == 0)
      break;
    if (count > 0)
      text_append_bytes(bytes, buffer, count);
    else if (errno != EINTR)
      return errno;
  }
  return 0;
}

int read_source_file(Text *bytes, const char *path) {
  int descriptor = open(path, O_RDONLY | O_CLOEXEC);
  if (descriptor < 0)
    return errno;
  int error = read_source_stream(bytes, descriptor);
  close(descriptor);
  return error;
}

static const char *base_name(const char *path) {
  const char *slash = strrchr(path, '/');
  return slash ? slash + 1 : path;
}

static const char *module_name(Loader *loader, const char *path) {
  const char *name = base_name(path);
  const char *dot = strrchr(name, '.');
  return intern_bytes(loader->names, name, dot && dot != name ? (size_t)(dot - name) : strlen(name));
}

// What makes two paths the same module, or NULL with `errno` set if there is no such file.
static const char *file_identity(Loader *loader, const char *path) {
  char real[PATH_MAX];
  return realpath(path, real) ? intern(loader->names, real) : NULL;
}

static void resolve_import(Loader *loader, const Module *importer, Import *import);

static Module *load_source(Loader *loader, const Source *source, const char *identity) {
  Module *module = ARENA_NEW(loader->arena, Module);
  *module = (Module){.name = module_name(loader, source->path),
                     .path = source->path,
                     .text = source->text,
                     .file = source->file,
                     .is_library = source->is_embedded};
  if (identity)
    map_put(loader->arena, &loader->by_identity, pointer_key(identity), module);
  parse_module(loader->arena, loader->names, source, module, loader->diagnostics);
  VECTOR_PUSH(loader->arena, loader->unfinished, module);
  FOR_EACH (import, module->imports)
    resolve_import(loader, module, import);
  loader->unfinished.count--;
  VECTOR_PUSH(loader->arena, loader->modules, module);
  return module;
}

// A file that is not text gets an empty source, so that the complaint has a place.
static Module *load_bytes(Loader *loader, const char *path, const char *identity, const char *bytes,
                          size_t length) {
  Text text = {.arena = loader->arena};
  bool is_too_large = length > MAXIMUM_FILE_BYTES;
  const char *problem =
      is_too_large ? arena_format(loader->arena, "this file is larger than %d MiB", MAXIMUM_FILE_MEGABYTES)
                   : decode_source(&text, bytes, length);
  const Source *source = sources_add(loader->sources, path, text_string(&text), text.length);
  if (problem)
    report_error(loader->diagnostics, is_too_large ? CODE_LIMIT : CODE_SYNTAX, (Span){.file = source->file},
                 "%s", problem);
  return load_source(loader, source, identity);
}

// NULL if there is no such module.
static Module *load_standard(Loader *loader, const char *name) {
  Module *loaded = map_get(&loader->by_identity, pointer_key(name));
  if (loaded)
    return loaded;
  for (const EmbeddedFile *file = standard_modules; file->name; file++) {
    if (strcmp(file->name, name) != 0)
      continue;
    const char *path = arena_format(loader->arena, "<stdlib>/%s.stl", name);
    Source *source = sources_add(loader->sources, path, file->text, file->length);
    source->is_embedded = true;
    return load_source(loader, source, name);
  }
  return NULL;
}

static const char *path_beside(Arena *arena, const Module *importer, const char *path) {
  if (path[0] == '/')
    return path;
  return arena_format(arena, "%.*s%s", (int)(base_name(importer->path) - importer->path), importer->path,
                      path);
}

static void report_unknown_module(Loader *loader, const Module *importer, const Import *import) {
  Diagnostic *diagnostic = report_error(loader->diagnostics, CODE_IMPORT, import->span,
                                        "there is no standard module `%s`", import->name);
  const char *file = arena_format(loader->arena, "%s.stl", import->name);
  if (strcmp(import->name, PRELUDE) == 0) {
    diagnostic_remark(diagnostic, "help", "every file sees the prelude without importing it");
  } else if (access(path_beside(loader->arena, importer, file), F_OK) == 0) {
    diagnostic_remark(diagnostic, "help", "a file is imported by its path: `import \"%s\";`", file);
  } else {
    Text list = {.arena = loader->arena};
    for (const EmbeddedFile *module = standard_modules; module->name; module++)
      if (strcmp(module->name, PRELUDE) != 0)
        text_format(&list, "%s`%s`", list.length > 0 ? ", " : "", module->name);
    diagnostic_remark(diagnostic, "help", "the standard modules are %s", text_string(&list));
  }
}

static bool report_cycle(Loader *loader, const Import *import, const Module *imported) {
  Text cycle = {.arena = loader->arena};
  FOR_EACH (module, loader->unfinished)
    if (module == imported || cycle.length > 0)
      text_format(&cycle, "%s imports ", module->path);
  if (cycle.length == 0)
    return false;
  report_error(loader->diagnostics, CODE_IMPORT, import->span, "this import makes a cycle: %s%s",
               text_string(&cycle), imported->path);
  return true;
}

// Returns why the file cannot be read, or NULL. Opening a pipe or a device could wait for ever.
static const char *read_import(Text *bytes, const char *path) {
  struct stat status;
  if (stat(path, &status) != 0)
    return strerror(errno);
  if (!S_ISREG(status.st_mode))
    return S_ISDIR(status.st_mode) ? strerror(EISDIR) : "Not a regular file";
  int error = read_source_file(bytes, path);
  return error ? strerror(error) : NULL;
}

static Module *load_imported_file(Loader *loader, const Import *import, const char *path) {
  VECTOR_PUSH(loader->arena, loader->imported_files, path);
  const char *identity = file_identity(loader, path);
  Module *loaded = identity ? map_get(&loader->by_identity, pointer_key(identity)) : NULL;
  if (loaded)
    return report_cycle(loader, import, loaded) ? NULL : loaded;
  if (loader->unfinished.count > MAXIMUM_IMPORT_DEPTH) {
    report_error(loader->diagnostics, CODE_LIMIT, import->span, "imports are nested more than %d files deep",
                 MAXIMUM_IMPORT_DEPTH);
    return NULL;
  }
  Text bytes = {.arena = loader->arena};
  const char *problem = read_import(&bytes, path);
  if (!problem)
    return load_bytes(loader, path, identity, text_string(&bytes), bytes.length);
  report_error(loader->diagnostics, CODE_IMPORT, import->span, "cannot read `%s`: %s", path, problem);
  return NULL;
}

static void resolve_import(Loader *loader, const Module *importer, Import *import) {
  if (import->path) {
    import->module = load_imported_file(loader, import, path_beside(loader->arena, importer, import->path));
    return;
  }
  if (strcmp(import->name, PRELUDE) != 0)
    import->module = load_standard(loader, import->name);
  if (!import->module)
    report_unknown_module(loader, importer, import);
}

bool load_program(Loader *loader, const char *path, const char *bytes, size_t length) {
  size_t earlier = loader->diagnostics->list.count;
  Module *prelude = load_standard(loader, intern(loader->names, PRELUDE));
  if (prelude)
    prelude->is_prelude = true;
  else
    report_error(loader->diagnostics, CODE_INTERNAL, (Span){0}, "steelc was built without its prelude");
  load_bytes(loader, path, file_identity(loader, path), bytes, length);
  return loader->diagnostics->list.count == earlier;
}
