/* The C library at work: formatting, parsing, sorting through callbacks, the heap, software doubles. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "bench.h"

typedef struct {
  char *name;
  long count;
  double level;
} Record;

static int by_name(const void *a, const void *b) {
  return strcmp(((const Record *)a)->name, ((const Record *)b)->name);
}

static int by_level(const void *a, const void *b) {
  double difference = ((const Record *)a)->level - ((const Record *)b)->level;
  return (difference > 0) - (difference < 0);
}

uint32_t workload(void) {
  static const char *const kinds[] = {"pressure", "flow", "temperature", "speed", "torque"};
  static Record records[96];
  uint32_t random = 1, sum = 0;
  for (int round = 0; round < ROUNDS; round++) {
    for (unsigned index = 0; index < COUNT(records); index++) {
      char line[80], *rest;
      uint32_t value = next_random(&random);
      snprintf(line, sizeof line, "%s-%04lx;%ld;%.4f", kinds[value % COUNT(kinds)], value >> 18,
               (long)value / 977, sqrt(value) * sin(index));
      char *name = strtok_r(line, ";", &rest);
      records[index].name = strdup(name);
      records[index].count = strtol(strtok_r(NULL, ";", &rest), NULL, 10);
      records[index].level = strtod(rest, NULL);
    }
    qsort(records, COUNT(records), sizeof *records, by_level);
    sum = mix(sum, (int32_t)(records[round % COUNT(records)].level * 100));
    qsort(records, COUNT(records), sizeof *records, by_name);
    for (unsigned index = 0; index < COUNT(records); index++) {
      Record *found = bsearch(&records[index], records, COUNT(records), sizeof *records, by_name);
      sum = mix(sum, found->count + strlen(found->name) + !strstr(found->name, "e-"));
    }
    for (unsigned index = 0; index < COUNT(records); index++) free(records[index].name);
  }
  return sum;
}
