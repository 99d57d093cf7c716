// The only file that knows libgc.
#define _GNU_SOURCE
#include "memory/collector.h"

#include "base/arena.h"

#define GC_THREADS
#define GC_NO_THREAD_REDIRECTS
#include <gc/gc.h>
#include <gc/gc_mark.h>
#include <stdint.h>
#include <sys/mman.h>
#include <unistd.h>

// Small enough to stay in the processor's cache, and large enough that collections are rare.
#define INITIAL_HEAP_SIZE ((size_t)2 << 20)

// A heap of this size has more small pages than the processor can keep the addresses of.
#define LARGE_HEAP_SIZE ((size_t)4 << 20)

// Defined only under AddressSanitizer.
void *__asan_get_current_fake_stack(void) __attribute__((weak));

static void *refuse_allocation(size_t size) {
  (void)size;
  out_of_memory();
}

// The collector tells only the bounds of its heap. The advice does no harm to whatever else lies between
// them, nor does its failure.
static void ask_for_huge_pages(GC_word heap_size) {
  if (heap_size < LARGE_HEAP_SIZE)
    return;
  uintptr_t page = (uintptr_t)sysconf(_SC_PAGESIZE);
  uintptr_t start = (uintptr_t)GC_least_plausible_heap_addr / page * page;
  madvise((void *)start, (uintptr_t)GC_greatest_plausible_heap_addr - start, MADV_HUGEPAGE);
}

void collector_start(void) {
  if (GC_is_init_called())
    return;
  // Left to itself the collector would take the main thread's stack for this thread's.
  struct GC_stack_base stack;
  if (GC_get_stack_base(&stack) == GC_SUCCESS)
    GC_set_stackbottom(NULL, &stack);
  GC_set_markers_count(1);
  GC_set_handle_fork(1);
  GC_set_no_dls(1);
  GC_INIT();
  GC_set_warn_proc(GC_ignore_warn_proc);
  GC_set_oom_fn(refuse_allocation);
  GC_set_max_heap_size(COLLECTOR_LIMIT);
  GC_set_on_heap_resize(ask_for_huge_pages);
  GC_expand_hp(INITIAL_HEAP_SIZE);
  // The sanitizer can keep local variables off the stack, where the collector would not see them.
  if (__asan_get_current_fake_stack && __asan_get_current_fake_stack())
    GC_disable();
}

void *collector_allocate(size_t size) {
  return GC_malloc(size);
}

void *collector_allocate_many(size_t size) {
  void *list = GC_malloc_many(size);
  if (!list)
    out_of_memory();
  return list;
}

void *collector_allocate_bytes(size_t size) {
  return GC_malloc_atomic(size);
}

void *collector_allocate_root(size_t size) {
  return GC_malloc_uncollectable(size);
}

void collector_free_root(void *root) {
  GC_free(root);
}
