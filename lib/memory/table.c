// Sets and maps as weight-balanced trees. The weights also give each entry's position, which is how equality
// and printing walk a table without a stack. Recursion here goes only as deep as the tree is high.
#include "memory/table.h"

// The only pair of whole numbers for which one single or double rotation always restores the balance.
#define HEAVIEST_RATIO 3
#define DOUBLE_ROTATION_RATIO 2

typedef const struct Node Node;
struct Node {
  Object object; // `count` is the number of entries in this tree.
  TableEntry entry;
  Node *children[2];
};

static Node *root_of(Value table) {
  return value_is_object(table) ? value_object(table) : NULL;
}

static ObjectKind kind_of(Value table) {
  return value_same(table, VALUE_EMPTY_SET) || value_kind(table) == OBJECT_SET ? OBJECT_SET : OBJECT_MAP;
}

static Value table_of(ObjectKind kind, Node *root) {
  if (root)
    return value_of_object(root);
  return kind == OBJECT_SET ? VALUE_EMPTY_SET : VALUE_EMPTY_MAP;
}

static size_t size_of(Node *node) {
  return node ? node->object.count : 0;
}

static size_t weight_of(Node *node) {
  return size_of(node) + 1;
}

// A node like `model`, with `near` as its child on `side` and `far` as the other.
static Node *rebuild(Node *model, bool side, Node *near, Node *far) {
  struct Node *node = collector_allocate(sizeof *node);
  *node = *model;
  node->object.count = (uint32_t)(size_of(near) + size_of(far) + 1);
  node->children[side] = near;
  node->children[!side] = far;
  return node;
}

static Node *rotate(Node *model, bool side, Node *heavy, Node *light) {
  Node *inner = heavy->children[!side];
  Node *outer = heavy->children[side];
  if (weight_of(inner) < DOUBLE_ROTATION_RATIO * weight_of(outer))
    return rebuild(heavy, side, outer, rebuild(model, side, inner, light));
  return rebuild(inner, side, rebuild(heavy, side, outer, inner->children[side]),
                 rebuild(model, side, inner->children[!side], light));
}

// As `rebuild`, for children that were in balance before one of them gained or lost an entry.
static Node *balance(Node *model, bool side, Node *near, Node *far) {
  if (weight_of(near) > HEAVIEST_RATIO * weight_of(far))
    return rotate(model, side, near, far);
  if (weight_of(far) > HEAVIEST_RATIO * weight_of(near))
    return rotate(model, !side, far, near);
  return rebuild(model, side, near, far);
}

// Whether the key is there, in three values. If so `*found` is its node.
static Value find(Value table, Value key, Node **found) {
  if (value_is_unknown(table) || value_is_unknown(key))
    return VALUE_UNKNOWN;
  for (*found = root_of(table); *found;) {
    Order order = value_order(key, (*found)->entry.key);
    if (order == ORDER_EQUAL || order == ORDER_UNKNOWN)
      return order == ORDER_EQUAL ? VALUE_TRUE : VALUE_UNKNOWN;
    *found = (*found)->children[order == ORDER_GREATER];
  }
  return VALUE_FALSE;
}

// The order of the new key is known all the way down.
static Node *insert(Node *node, Node *leaf) {
  if (!node)
    return rebuild(leaf, false, NULL, NULL);
  Order order = value_order(leaf->entry.key, node->entry.key);
  if (order == ORDER_EQUAL)
    return rebuild(leaf, false, node->children[0], node->children[1]);
  bool side = order == ORDER_GREATER;
  return balance(node, side, insert(node->children[side], leaf), node->children[!side]);
}

static Node *remove_least(Node *node, Node **least) {
  if (node->children[0])
    return balance(node, false, remove_least(node->children[0], least), node->children[1]);
  *least = node;
  return node->children[1];
}

// The key is there.
static Node *remove_key(Node *node, Value key) {
  Order order = value_order(key, node->entry.key);
  if (order != ORDER_EQUAL) {
    bool side = order == ORDER_GREATER;
    return balance(node, side, remove_key(node->children[side], key), node->children[!side]);
  }
  if (!node->children[1])
    return node->children[0];
  Node *successor;
  Node *rest = remove_least(node->children[1], &successor);
  return balance(successor, true, rest, node->children[0]);
}

size_t table_size(Value table) {
  return size_of(root_of(table));
}

TableEntry table_entry(Value table, size_t position) {
  Node *node = root_of(table);
  while (position != size_of(node->children[0])) {
    bool side = position > size_of(node->children[0]);
    position -= side ? weight_of(node->children[0]) : 0;
    node = node->children[side];
  }
  return node->entry;
}

Value table_get(Value table, Value key) {
  Node *found;
  return value_is_true(find(table, key, &found)) ? found->entry.value : VALUE_UNKNOWN;
}

Value table_put(Value table, Value key, Value value) {
  if (value_is_unknown(value_contains(table, key)))
    return VALUE_UNKNOWN;
  Node leaf = {.object.kind = kind_of(table), .entry = {key, value}};
  return value_of_object(insert(root_of(table), &leaf));
}

Value value_contains(Value table, Value key) {
  Node *found;
  return find(table, key, &found);
}

Value value_remove(Value table, Value key) {
  Value is_there = value_contains(table, key);
  if (!value_is_true(is_there))
    return value_is_false(is_there) ? table : VALUE_UNKNOWN;
  return table_of(kind_of(table), remove_key(root_of(table), key));
}

Value value_insert(Value set, Value element) {
  return value_is_true(value_contains(set, element)) ? set : table_put(set, element, VALUE_UNIT);
}

// Applies `operation` to `start` with each key of `table` in turn.
static Value fold_keys(Value (*operation)(Value, Value), Value start, Value table) {
  if (value_is_unknown(table))
    return table;
  for (size_t position = 0; position < table_size(table); position++)
    start = operation(start, table_entry(table, position).key);
  return start;
}

// The elements of `set` for which being in `other` is `wanted`.
static Value filter(Value set, Value other, Value wanted) {
  if (value_is_unknown(set))
    return set;
  Value kept = set;
  for (size_t position = 0; position < table_size(set); position++) {
    Value element = table_entry(set, position).key;
    Value is_there = value_contains(other, element);
    if (value_is_unknown(is_there))
      return is_there;
    if (!value_same(is_there, wanted))
      kept = value_remove(kept, element);
  }
  return kept;
}

// Each of these walks the smaller operand.

static bool is_smaller(Value left, Value right) {
  return table_size(left) < table_size(right);
}

Value value_union(Value left, Value right) {
  return is_smaller(left, right) ? fold_keys(value_insert, right, left)
                                 : fold_keys(value_insert, left, right);
}

Value value_intersection(Value left, Value right) {
  return is_smaller(left, right) ? filter(left, right, VALUE_TRUE) : filter(right, left, VALUE_TRUE);
}

Value value_difference(Value left, Value right) {
  return is_smaller(left, right) ? filter(left, right, VALUE_FALSE) : fold_keys(value_remove, left, right);
}

Value value_is_subset(Value part, Value whole) {
  if (value_is_unknown(part) || value_is_unknown(whole))
    return VALUE_UNKNOWN;
  if (value_same(part, whole))
    return VALUE_TRUE;
  Value verdict = value_boolean(!is_smaller(whole, part));
  for (size_t position = 0; position < table_size(part) && !value_is_false(verdict); position++)
    verdict = value_and(verdict, value_contains(whole, table_entry(part, position).key));
  return verdict;
}

Value value_keys(Value map) {
  return fold_keys(value_insert, VALUE_EMPTY_SET, map);
}
