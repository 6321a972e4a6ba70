/* A stand-in for the NI-DAQmx C library. standin.py builds it and lists its settings. */
#define _GNU_SOURCE
#include <math.h>
#include <stdarg.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

enum { MAX_CHANNELS = 160, MAX_TASKS = 16, NAME = 64 };
enum { RSE = 1, NRSE = 2, DIFFERENTIAL = 4, PSEUDO = 8 };
enum { VOLTAGE = 1, CURRENT = 2, BRIDGE = 4, THERMOCOUPLE = 8, RTD = 16, IEPE = 32 };
enum { PCI = 12582, USB = 12586, MODULE = 14637, TCPIP = 14828 };
enum { AC = 10045, DC = 10050, HIGH_RESOLUTION = 10195, HIGH_SPEED = 14712 };
enum { INTERNAL = 10200, EXTERNAL = 10167 };
enum { UNSUPPORTED = -200197, REFUSED = -200077, NO_DEVICE = -200220, NO_CHANNEL = -200170 };
enum { NO_PROPERTY = -200452 };

/* What NI's documents say of a product. Lists rise, and end with 0. */
typedef struct {
    const char *product;
    int bus, inputs, measures, modes;
    int pair;          /* a differential input n takes the pin of n + pair */
    int first_current; /* inputs from this one on measure current, and the others do not */
    double most_hz;    /* over all channels if multiplexed, else for each */
    double convert_s;  /* between channels; 0 for a converter on each */
    double volts[9], single_ended_v, bridge[4], amps; /* ranges; a bridge's are in V/V */
    double excitation_v[5], excitation_a, most_ohm;
    int takes_supply, shunt, cold_junction, ac;
    double delay_samples, delay_s; /* of a delta-sigma filter */
    int tells_delay;
    double fast_s, fine_s; /* a slow module's conversion, at high speed and at high resolution */
    int extra_conversions; /* in each of its scans: cold junction and autozero */
    int pfis, counters, lines, nibbles, basic; /* a basic card neither takes nor gives a clock */
    int encoder_pins[4][2];
    double filters_s[4];
} Model;

typedef struct {
    const char *name;
    const Model *model;
    const char *chassis;
} Card;

typedef struct {
    const Card *card;
    int number, measures, mode, coupling, timing_mode, source, shunted;
    double range; /* in the units that a read gives */
    double excitation, ohms;
} Channel;

typedef enum { ANALOG, EDGES, ENCODER, OUTPUT } Kind;

typedef struct Task {
    Channel channels[MAX_CHANNELS]; /* for a counter or a line, just the one */
    Kind kind;
    int count, continuous, auto_start, committed, running, lock, error, edge, filtered, decoding;
    const Card *owner; /* the card or chassis whose timing engine it uses */
    char clock[NAME], start_trigger[NAME], counted[NAME], exported[NAME];
    double asked_hz, acquired, updated_s, filter_s;
    uint64_t buffer, read;
    struct Task *leader; /* whose clock it got, by running before that started */
} Task;

extern const Card CARDS[];
extern Task *tasks[MAX_TASKS];
extern double output_rose_at; /* in samples of the running task; infinite while the line is low */

double setting(const char *key, double otherwise);
int fail(int code, const char *format, ...);
int give_text(const char *text, va_list arguments);
int lacks(int attribute);
int among(double value, const double *list);
const Card *find_card(const char *path);
const Card *owner_of(const Card *card);
int modes_of(const Card *card, int number);
int measures_of(const Card *card, int number);
int check_channels(const Task *task);
int check_filter(const Task *task);
int get_counter_attribute(Task *task, int attribute, va_list arguments);
int set_counter_attribute(Task *task, int attribute, va_list arguments);
int check_pins(const Task *task);
int channels_on(const Task *task, const Card *card);
int uses(const Task *task, const Card *owner);
double rate_of(const Task *task);
double convert_s(const Task *task, const Channel *channel);
double filter_delay_s(const Task *task, const Card *card);
double position_of(Task *clock);
void fill(const Task *task, int index, int count, double *out, int stride);
void fill_counts(const Task *task, int count, uint32_t *out);
int start(Task *task);

double now_s(void);
void pause_s(double seconds);
FILE *open_file(const char *name, int writing);
int replace_file(const char *draft, const char *name);
int lock_file(const char *name); /* a descriptor that holds the lock until it is closed, or -1 */
char *strcasestr(const char *text, const char *part);

/* Attribute accessors are variadic: a pointer for the value, then a size if it is a list. */
#define ARGUMENTS(last) va_list arguments; va_start(arguments, last)
#define GIVE(type, value) return (*va_arg(arguments, type *) = (value), 0)
#define EACH_CHANNEL(c, task) \
    for (Channel *c = (Channel *)task->channels; c < task->channels + task->count; c++)
