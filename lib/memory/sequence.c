// Sequences as windows on versioned buffers.
//
// A buffer holds the newest version. Each older version says in which one place it differs from the next, so
// versions that nobody holds are collected. Positions never move and the used range only grows, which lets
// every version share an element that is added at either end.
#include "memory/sequence.h"

#include <string.h>

// Work of about this size is cheaper than a copy of even a short sequence.
#define SLACK 16

// A version takes the room of this many elements, so those of a buffer never outweigh it.
#define ELEMENTS_PER_VERSION 4

// A buffer that has had this many updates allocates its versions and windows in batches.
#define BUSY_UPDATES 256

typedef struct {
  Value *items; // `items[0]` is at position `base`.
  ptrdiff_t base;
  size_t capacity;
  ptrdiff_t low; // The positions in use, `high` exclusive.
  ptrdiff_t high;
  size_t updates;
  void *spare_versions; // Lists from `collector_allocate_many`, once it is updated often.
  void *spare_windows;
} Buffer;

typedef struct Version {
  struct Version *newer; // NULL for the newest, which has nothing else.
  ptrdiff_t position;
  Value element;
} Version;

typedef struct {
  Object object; // `count` is the number of versions that reads have had to pass.
  Buffer *buffer;
  Version *version;
  ptrdiff_t start;
  size_t length;
} Sequence;

static Value *allocate_items(size_t count) {
  if (count > COLLECTOR_LIMIT / sizeof(Value))
    out_of_memory();
  return collector_allocate(count * sizeof(Value));
}

static Value *buffer_at(const Buffer *buffer, ptrdiff_t position) {
  return &buffer->items[position - buffer->base];
}

// A window on a new buffer, whose elements the caller fills in.
static Sequence fresh_window(size_t length) {
  Buffer *buffer = collector_allocate(sizeof *buffer);
  *buffer = (Buffer){.items = allocate_items(length), .capacity = length, .high = (ptrdiff_t)length};
  return (Sequence){{.kind = OBJECT_SEQUENCE}, buffer, collector_allocate(sizeof(Version)), 0, length};
}

static inline void *allocate_for(const Buffer *buffer, void **spares, size_t size) {
  if (buffer->updates < BUSY_UPDATES)
    return collector_allocate(size);
  void **spare = *spares ? *spares : collector_allocate_many(size);
  *spares = *spare;
  *spare = NULL;
  return spare;
}

static inline Value box_window(Sequence window) {
  Sequence *sequence = allocate_for(window.buffer, &window.buffer->spare_windows, sizeof *sequence);
  *sequence = window;
  return value_of_object(sequence);
}

// Moves the window to a buffer of its own. Its elements stay the same, so a shared value may be detached.
static void detach(Sequence *window) {
  Sequence copy = fresh_window(window->length);
  Value *items = copy.buffer->items;
  memcpy(items, buffer_at(window->buffer, window->start), window->length * sizeof(Value));
  if (window->version->newer) {
    bool *is_restored = memset(collector_allocate_bytes(window->length), 0, window->length);
    for (const Version *version = window->version; version->newer; version = version->newer) {
      size_t index = (size_t)(version->position - window->start);
      if (index < window->length && !is_restored[index]) {
        items[index] = version->element;
        is_restored[index] = true;
      }
    }
  }
  *window = copy;
}

// `position` is in use, but need not be inside the window.
static Value element_at(Sequence *window, ptrdiff_t position) {
  for (const Version *version = window->version; version->newer; version = version->newer) {
    if (version->position == position)
      return version->element;
    window->object.count++;
  }
  return *buffer_at(window->buffer, position);
}

// Copies an old version once reading it has cost as much as the copy does.
static void catch_up(Sequence *window) {
  if (window->object.count > window->length + SLACK)
    detach(window);
}

static Value window_get(Sequence *window, size_t index) {
  catch_up(window);
  return element_at(window, window->start + (ptrdiff_t)index);
}

// Whoever holds an old version keeps all the later ones alive, so their number has to be bounded.
static bool is_worn_out(const Sequence *window) {
  return window->buffer->updates > window->length / ELEMENTS_PER_VERSION + SLACK;
}

// Moves the window to a version that has `element` at `position`, unless that would take a copy.
static inline __attribute__((always_inline)) bool advance(Sequence *window, ptrdiff_t position,
                                                          Value element) {
  if (value_is_true(value_equal(element_at(window, position), element)))
    return true;
  Version *version = window->version;
  if (version->newer) {
    Sequence next = *window;
    next.version = version->newer;
    if (version->position != position || !value_is_true(value_equal(element_at(&next, position), element)))
      return false;
    *window = next;
    return true;
  }
  if (is_worn_out(window))
    return false;
  window->buffer->updates++;
  Value *item = buffer_at(window->buffer, position);
  Version *newer = allocate_for(window->buffer, &window->buffer->spare_versions, sizeof *newer);
  *version = (Version){newer, position, *item};
  *item = element;
  window->version = version->newer;
  return true;
}

// Makes room for `position`, which is next to the used range.
static void grow(Buffer *buffer, ptrdiff_t position) {
  size_t extra = buffer->capacity + 2;
  ptrdiff_t base = position < buffer->low ? buffer->base - (ptrdiff_t)extra : buffer->base;
  Value *items = allocate_items(buffer->capacity + extra);
  memcpy(items + (buffer->base - base), buffer->items, buffer->capacity * sizeof(Value));
  buffer->items = items;
  buffer->base = base;
  buffer->capacity += extra;
}

// Puts `element` at `position`, which is next to the window, unless that would take a copy.
static bool place_beside(Sequence *window, ptrdiff_t position, Value element) {
  Buffer *buffer = window->buffer;
  if (position >= buffer->low && position < buffer->high)
    return advance(window, position, element);
  if ((size_t)(position - buffer->base) >= buffer->capacity) {
    // A queue moves through its buffer, and must not keep all that has left it.
    if ((size_t)(buffer->high - buffer->low) > 4 * window->length + SLACK)
      return false;
    grow(buffer, position);
  }
  *buffer_at(buffer, position) = element;
  if (position < buffer->low)
    buffer->low--;
  else
    buffer->high++;
  return true;
}

static void push_back(Sequence *window, Value element) {
  catch_up(window);
  while (!place_beside(window, window->start + (ptrdiff_t)window->length, element))
    detach(window);
  window->length++;
}

static void push_front(Sequence *window, Value element) {
  catch_up(window);
  while (!place_beside(window, window->start - 1, element))
    detach(window);
  window->start--;
  window->length++;
}

static Sequence window_of(Value sequence) {
  return *(const Sequence *)value_object(sequence);
}

Value value_sequence(const Value *elements, size_t count) {
  Sequence window = fresh_window(count);
  for (size_t index = 0; index < count; index++)
    window.buffer->items[index] = elements[index];
  return box_window(window);
}

Value value_repeat(Value count, Value element) {
  if (!value_is_true(value_less_equal(VALUE_ZERO, count)))
    return VALUE_UNKNOWN;
  if (!value_is_small(count))
    out_of_memory();
  Sequence window = fresh_window((size_t)value_as_small(count));
  for (size_t index = 0; index < window.length; index++)
    window.buffer->items[index] = element;
  return box_window(window);
}

Value value_is_prefix(Value prefix, Value whole) {
  if (value_is_unknown(prefix) || value_is_unknown(whole))
    return VALUE_UNKNOWN;
  if (sequence_length(prefix) > sequence_length(whole))
    return VALUE_FALSE;
  if (sequences_share_start(prefix, whole))
    return VALUE_TRUE;
  return value_equal(prefix, sequence_slice(whole, 0, sequence_length(prefix)));
}

Value value_count(Value sequence, Value element) {
  if (value_is_unknown(sequence))
    return sequence;
  int64_t count = 0;
  for (size_t index = 0; index < sequence_length(sequence); index++) {
    Value matches = value_equal(sequence_get(sequence, index), element);
    if (value_is_unknown(matches))
      return matches;
    count += value_is_true(matches);
  }
  return value_small(count);
}

size_t sequence_length(Value sequence) {
  return window_of(sequence).length;
}

Value sequence_get(Value sequence, size_t index) {
  Sequence *window = value_object(sequence);
  if (window->version->newer)
    return window_get(window, index);
  return *buffer_at(window->buffer, window->start + (ptrdiff_t)index);
}

Value sequence_update(Value sequence, size_t index, Value element) {
  Sequence *original = value_object(sequence);
  // The original moves to the new buffer too, so that the same update again needs no copy.
  if (is_worn_out(original) && !original->version->newer)
    detach(original);
  Sequence window = *original;
  if (!advance(&window, window.start + (ptrdiff_t)index, element)) {
    detach(&window);
    window.buffer->items[index] = element;
  }
  return box_window(window);
}

Value sequence_slice(Value sequence, size_t from, size_t to) {
  Sequence window = window_of(sequence);
  if (to - from == window.length)
    return sequence;
  window.start += (ptrdiff_t)from;
  window.length = to - from;
  return box_window(window);
}

static bool share_version(Sequence left, Sequence right) {
  return left.version == right.version;
}

Value sequence_concat(Value left, Value right) {
  Sequence front = window_of(left);
  Sequence back = window_of(right);
  if (front.length == 0 || back.length == 0)
    return front.length == 0 ? right : left;
  if (share_version(front, back) && front.start + (ptrdiff_t)front.length == back.start) {
    front.length += back.length;
    return box_window(front);
  }
  if (front.length < back.length) {
    for (size_t index = front.length; index-- > 0;)
      push_front(&back, window_get(&front, index));
    return box_window(back);
  }
  for (size_t index = 0; index < back.length; index++)
    push_back(&front, window_get(&back, index));
  return box_window(front);
}

bool sequences_share_start(Value left, Value right) {
  return share_version(window_of(left), window_of(right)) && window_of(left).start == window_of(right).start;
}
