// Each runnable thread is a *member*, and starts as a group of its own. A group is searched with all the
// others held still, and the cells that it uses are noted. Groups that conflict over a cell are merged and
// searched again, until none do. A member that can finish would wake a parent that belongs to no group, so
// that ends the attempt.
#include "search/groups.h"

#include "base/map.h"

typedef struct Member {
  struct Member *leader; // Towards the one that stands for its group, which is its own leader.
  uint32_t number;
  bool is_searched; // Of a leader: its group has not grown since it was searched, with this result.
  Moves path;
} Member;

struct GroupSearch {
  Arena *arena;
  Stepper *stepper;
  VECTOR(Member *) members;
  Map member_at;  // From a ThreadPath.
  Member *moving; // The leader of the group that is being searched, or NULL while members are listed.
  bool has_lost_member;
  Tuples uses; // cell, member
  Map writers; // From a cell to some member that writes it.
};

static Member *leader_of(Member *member) {
  while (member->leader != member)
    member = member->leader = member->leader->leader;
  return member;
}

// The member that the thread is, or that forked it. NULL for an ancestor of the members.
static Member *member_of(const GroupSearch *search, const ThreadPath *thread) {
  Member *member = NULL;
  for (; thread && !member; thread = thread->parent)
    member = map_get(&search->member_at, pointer_key(thread));
  return member;
}

static bool may_move(void *context, const ThreadPath *thread) {
  GroupSearch *search = context;
  if (search->moving)
    return !search->has_lost_member && leader_of(member_of(search, thread)) == search->moving;
  Member *member = ARENA_NEW(search->arena, Member);
  *member = (Member){.leader = member, .number = (uint32_t)search->members.count};
  VECTOR_PUSH(search->arena, search->members, member);
  map_put(search->arena, &search->member_at, pointer_key(thread), member);
  return false;
}

static void note_use(void *context, const ThreadPath *thread, uint32_t cell, bool is_write) {
  GroupSearch *search = context;
  Member *member = member_of(search, thread);
  tuples_intern(&search->uses, TUPLE(cell, member->number));
  if (is_write)
    map_put(search->arena, &search->writers, cell, member);
}

static void note_finish(void *context, const ThreadPath *thread) {
  GroupSearch *search = context;
  if (map_get(&search->member_at, pointer_key(thread)))
    search->has_lost_member = true;
}

GroupSearch *group_search_create(const Executable *executable) {
  Arena *arena = arena_create();
  GroupSearch *search = ARENA_NEW(arena, GroupSearch);
  search->arena = arena;
  StepperOptions options = {
      .reduces = true, .remembers = true, .warden = {search, may_move, note_use, note_finish}};
  search->stepper = stepper_create(executable, options);
  return search;
}

void group_search_destroy(GroupSearch *search) {
  stepper_destroy(search->stepper);
  tuples_free(&search->uses);
  arena_destroy(search->arena);
}

// Returns whether there were any.
static bool merge_conflicts(GroupSearch *search) {
  bool has_merged = false;
  for (uint32_t number = 0; number < tuples_count(&search->uses); number++) {
    Tuple use = tuples_get(&search->uses, number);
    Member *writer = map_get(&search->writers, use.words[0]);
    Member *user = leader_of(search->members.items[use.words[1]]);
    if (writer && leader_of(writer) != user) {
      user->leader = leader_of(writer);
      user->leader->is_searched = false;
      has_merged = true;
    }
  }
  return has_merged;
}

// Returns whether every group is stuck while the others stand still.
static bool search_groups(GroupSearch *search, Snapshot start, SearchOptions options) {
  ValueStore *values = snapshot_store_values(stepper_store(search->stepper));
  uint64_t work_limit = values->work_limit;
  FOR_EACH (member, search->members) {
    if (member->leader != member || member->is_searched)
      continue;
    search->moving = member;
    SearchResult result = explore(search->arena, search->stepper, start, options);
    values->work_limit = work_limit;
    if (result.verdict != SEARCH_DEADLOCK || search->has_lost_member)
      return false;
    member->is_searched = true;
    member->path = result.path;
  }
  return true;
}

bool group_search_finds_deadlock(GroupSearch *search, const Machine *machine, SearchOptions options,
                                 uint64_t work, Moves *path) {
  SnapshotStore *store = stepper_store(search->stepper);
  snapshot_store_values(store)->work_limit = work;
  Snapshot start = snapshot_of_run(store, machine);
  if (!value_store_is_exhausted(snapshot_store_values(store)))
    stepper_all(search->stepper, start);
  if (value_store_is_exhausted(snapshot_store_values(store)))
    return false;
  do {
    if (!search_groups(search, start, options))
      return false;
  } while (merge_conflicts(search));
  *path = (Moves){0};
  FOR_EACH (member, search->members)
    for (size_t index = 0; member->leader == member && index < member->path.count; index++)
      VECTOR_PUSH(search->arena, *path, member->path.items[index]);
  return true;
}
