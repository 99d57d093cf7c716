// The C side of the tests of `extern`, which build it as a shared library.
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

#define FOR_TYPE(name, type)                                                                                 \
  type complement_##name(type x) {                                                                           \
    return (type)~x;                                                                                         \
  }                                                                                                          \
  void rotate_##name(type *first, type *rest, uint64_t count) {                                              \
    type last = rest[count - 1];                                                                             \
    memmove(rest + 1, rest, (count - 1) * sizeof(type));                                                     \
    rest[0] = *first;                                                                                        \
    *first = last;                                                                                           \
  }

FOR_TYPE(i8, int8_t)
FOR_TYPE(i16, int16_t)
FOR_TYPE(i32, int32_t)
FOR_TYPE(i64, int64_t)
FOR_TYPE(u8, uint8_t)
FOR_TYPE(u16, uint16_t)
FOR_TYPE(u32, uint32_t)
FOR_TYPE(u64, uint64_t)

bool negate(bool x) {
  return !x;
}

// NULL when there is no space.
const char *from_first_space(const char *text) {
  return strchr(text, ' ');
}

int32_t next_ticket(void) {
  static int32_t tickets;
  return tickets++;
}
