/* Code that mostly decides: a bytecode machine, a protocol parser with callbacks, a search tree. */
#include "bench.h"

enum { PUSH, LOAD, STORE, ADD, MUL, AND, HALVE, DUP, LESS, JUMP, JUMP_IF_ZERO, STOP };

/* Counts the steps of the Collatz sequence from variable 0 in variable 1. */
static const uint8_t collatz[] = {
    PUSH, 1, LOAD, 0, LESS, JUMP_IF_ZERO, 41,
    LOAD, 1, PUSH, 1, ADD, STORE, 1,
    LOAD, 0, DUP, PUSH, 1, AND, JUMP_IF_ZERO, 32,
    PUSH, 3, MUL, PUSH, 1, ADD, STORE, 0, JUMP, 0,
    HALVE, STORE, 0, JUMP, 0, STOP, STOP, STOP, STOP, STOP};

__attribute__((noipa)) static void execute(const uint8_t *program, uint32_t *variables) {
  uint32_t stack[8], *top = stack;
  for (const uint8_t *at = program;;) {
    switch (*at++) {
      case PUSH: *++top = *at++; break;
      case LOAD: *++top = variables[*at++]; break;
      case STORE: variables[*at++] = *top--; break;
      case ADD: top--, top[0] += top[1]; break;
      case MUL: top--, top[0] *= top[1]; break;
      case AND: top--, top[0] &= top[1]; break;
      case HALVE: *top >>= 1; break;
      case DUP: top++, top[0] = top[-1]; break;
      case LESS: top--, top[0] = top[0] < top[1]; break;
      case JUMP: at = program + *at; break;
      case JUMP_IF_ZERO: at = *top-- ? at + 1 : program + *at; break;
      default: return;
    }
  }
}

typedef struct Node {
  struct Node *below[2];
  uint32_t key;
} Node;

typedef struct {
  enum { IDLE, COMMAND, LENGTH, PAYLOAD, CHECK } state;
  uint8_t command, length, received, check, payload[16];
  uint32_t sum;
  Node nodes[200], *root;
  unsigned used;
} Link;

static Node *insert(Node *tree, Node *node) {
  if (!tree) return node;
  Node **side = &tree->below[node->key > tree->key];
  *side = insert(*side, node);
  return tree;
}

static uint32_t walk(const Node *tree, uint32_t depth) {
  return tree ? mix(walk(tree->below[0], depth + 1), depth) + walk(tree->below[1], depth + 1) : 1;
}

static void on_data(Link *link) {
  for (int index = 0; index < link->length; index++) link->sum = mix(link->sum, link->payload[index]);
}

static void on_key(Link *link) {
  if (link->used == COUNT(link->nodes)) link->used = 0, link->root = 0;
  Node *node = &link->nodes[link->used++];
  *node = (Node){.key = link->sum};
  link->root = insert(link->root, node);
}

static void on_query(Link *link) { link->sum += link->check < 32 ? walk(link->root, 0) : 0; }
static void on_scale(Link *link) { link->sum += link->sum / (link->length + 1u); }

__attribute__((noipa)) static void receive(Link *link, uint8_t byte) {
  static void (*const handlers[])(Link *) = {on_data, on_key, on_query, on_scale};
  link->check ^= byte;
  switch (link->state) {
    case IDLE: link->state = byte & 1 ? COMMAND : IDLE; break;
    case COMMAND: link->command = byte % COUNT(handlers), link->state = LENGTH; break;
    case LENGTH: link->length = byte % 16 + 1, link->received = 0, link->state = PAYLOAD; break;
    case PAYLOAD:
      link->payload[link->received++] = byte;
      if (link->received == link->length) link->state = CHECK;
      break;
    case CHECK: handlers[link->command](link), link->state = IDLE; break;
  }
}

uint32_t workload(void) {
  static Link link;
  uint32_t random = 1;
  for (int round = 0; round < ROUNDS; round++) {
    for (int start = 0; start < 8; start++) {
      uint32_t variables[2] = {next_random(&random) % 10000 + 1, 0};
      execute(collatz, variables);
      link.sum = mix(link.sum, variables[1]);
    }
    for (int count = 0; count < 2000; count++) receive(&link, next_random(&random) >> 8);
  }
  return link.sum;
}
