/* A stand-in for the NI-DAQmx C library. standin.py builds it and lists its settings. */
#include <math.h>
#include <stdarg.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

enum { MAX_CHANNELS = 80, MAX_TASKS = 16, NAME = 64 };
enum { RSE = 1, NRSE = 2, DIFFERENTIAL = 4 };
enum { UNSUPPORTED = -200197, REFUSED = -200077, NO_DEVICE = -200220, NO_CHANNEL = -200170 };

typedef struct {
    const char *name, *product, *chassis;
    int inputs, modes, bridge;
    double most_hz;   /* over all channels if multiplexed, else for each */
    double convert_s; /* between channels; 0 for a delta-sigma converter on each */
    double ranges[8]; /* rising, then 0; in V, or V/V for a bridge */
} Card;

typedef struct {
    const Card *card;
    int number;
    double range; /* in the units that a read gives */
} Channel;

typedef struct Task {
    Channel channels[MAX_CHANNELS];
    int count, counter, continuous, auto_start, committed, running, lock, error, warned, edge;
    const Card *owner; /* the card or chassis whose timing engine it uses */
    char clock[NAME], start_trigger[NAME], counted[NAME], exported[NAME];
    double asked_hz, acquired, updated_s;
    uint64_t buffer, read;
    struct Task *leader; /* whose clock it got, by running before that started */
} Task;

extern const Card CARDS[];
extern Task *tasks[MAX_TASKS];

double setting(const char *key, double otherwise);
int fail(int code, const char *format, ...);
int give_text(const char *text, va_list arguments);
int lacks(int attribute);
const Card *find_card(const char *path);
const Card *owner_of(const Card *card);
int modes_of(const Card *card, int number);
int channels_on(const Task *task, const Card *card);
double rate_of(const Task *task);
double convert_s(const Task *task, const Card *card);
double filter_delay_s(const Task *task);
int start(Task *task);
double now_s(void);

/* Attribute accessors are variadic: a pointer for the value, then a size if it is a list. */
#define ARGUMENTS(last) va_list arguments; va_start(arguments, last)
#define GIVE(type, value) return (*va_arg(arguments, type *) = (value), 0)
