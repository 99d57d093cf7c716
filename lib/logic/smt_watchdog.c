// The wall-clock limit on a query. Z3's own `timeout` hands over to another thread and back for every query,
// which on a busy machine takes longer than most queries do. This thread only looks in now and then.
#include "logic/smt_context.h"

#include <pthread.h>
#include <time.h>
#include <unistd.h>

enum {
  TICK_MS = 200,
  TICKS_OF_GRACE = 150,
  STACK_SIZE = 256 * 1024,
};

struct Watchdog {
  Z3_context z3;
  pthread_t thread;
  pid_t process; // A forked child has no such thread.
  pthread_mutex_t mutex;
  pthread_cond_t dismissal;
  // The rest is guarded by the mutex.
  bool is_dismissed;
  Z3_solver solver;   // The one that is at work, or NULL.
  int64_t ticks_left; // Negative when it is late.
};

static struct timespec next_tick(void) {
  struct timespec time;
  clock_gettime(CLOCK_REALTIME, &time);
  long nanoseconds = time.tv_nsec + TICK_MS * 1000000L;
  return (struct timespec){time.tv_sec + nanoseconds / 1000000000L, nanoseconds % 1000000000L};
}

static void *keep_watch(void *argument) {
  Watchdog *watchdog = argument;
  pthread_mutex_lock(&watchdog->mutex);
  while (!watchdog->is_dismissed) {
    struct timespec tick = next_tick();
    pthread_cond_timedwait(&watchdog->dismissal, &watchdog->mutex, &tick);
    if (!watchdog->solver || --watchdog->ticks_left > 0)
      continue;
    Z3_solver_interrupt(watchdog->z3, watchdog->solver);
    if (watchdog->ticks_left == -TICKS_OF_GRACE)
      raise(SIGNAL_SOLVER_STUCK);
  }
  pthread_mutex_unlock(&watchdog->mutex);
  return NULL;
}

Watchdog *watchdog_create(Arena *arena, Z3_context z3) {
  Watchdog *watchdog = ARENA_NEW(arena, Watchdog);
  watchdog->z3 = z3;
  watchdog->process = getpid();
  pthread_mutex_init(&watchdog->mutex, NULL);
  pthread_cond_init(&watchdog->dismissal, NULL);
  pthread_attr_t attributes;
  pthread_attr_init(&attributes);
  pthread_attr_setstacksize(&attributes, STACK_SIZE);
  if (pthread_create(&watchdog->thread, &attributes, keep_watch, watchdog) != 0)
    out_of_memory();
  pthread_attr_destroy(&attributes);
  return watchdog;
}

void watchdog_destroy(Watchdog *watchdog) {
  if (watchdog->process != getpid())
    return;
  pthread_mutex_lock(&watchdog->mutex);
  watchdog->is_dismissed = true;
  pthread_cond_signal(&watchdog->dismissal);
  pthread_mutex_unlock(&watchdog->mutex);
  pthread_join(watchdog->thread, NULL);
  pthread_cond_destroy(&watchdog->dismissal);
  pthread_mutex_destroy(&watchdog->mutex);
}

void watchdog_arm(Watchdog *watchdog, Z3_solver solver, uint64_t milliseconds) {
  pthread_mutex_lock(&watchdog->mutex);
  watchdog->solver = solver;
  watchdog->ticks_left = (int64_t)(milliseconds / TICK_MS) + 1;
  pthread_mutex_unlock(&watchdog->mutex);
}

bool watchdog_disarm(Watchdog *watchdog) {
  pthread_mutex_lock(&watchdog->mutex);
  watchdog->solver = NULL;
  bool has_interrupted = watchdog->ticks_left <= 0;
  pthread_mutex_unlock(&watchdog->mutex);
  return has_interrupted;
}
