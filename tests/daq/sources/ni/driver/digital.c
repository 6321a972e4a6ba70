/* Counters and digital output lines, and the pins that they share. */
#include "driver.h"

double output_rose_at = INFINITY;

static int add_counter(Task *task, const char *name, Kind kind) {
    const Card *card = find_card(name);
    if (!card) return fail(NO_DEVICE, "The device of %s is unknown.", name);
    /* A chassis's counters are reached through a digital module, or by their internal names. */
    const char *stem = card->model->inputs || card->chassis ? "/ctr" : "/_ctr";
    const char *slash = strrchr(name, '/');
    if (!slash || strncasecmp(slash, stem, strlen(stem)) ||
        atoi(slash + strlen(stem)) >= card->model->counters)
        return fail(NO_CHANNEL, "%s does not exist.", name);
    if (kind == ENCODER && card->model->basic) return fail(-200431, "%s only counts edges.", name);
    task->channels[0] = (Channel){card, atoi(slash + strlen(stem))};
    task->owner = owner_of(card), task->kind = kind, task->count = 1;
    return 0;
}

int DAQmxCreateCICountEdgesChan(Task *task, const char *name, const char *alias, int edge,
                                uint32_t initial, int direction) {
    task->edge = edge;
    return add_counter(task, name, EDGES);
}

int DAQmxCreateCIAngEncoderChan(Task *task, const char *name, const char *alias, int decoding,
                                uint32_t indexed, double index, int phase, int units,
                                uint32_t pulses, double initial, const char *scale) {
    if (units != 10304) return fail(REFUSED, "The stand-in counts only in ticks.");
    task->decoding = decoding == 10090 ? 1 : decoding == 10091 ? 2 : 4;
    return add_counter(task, name, ENCODER);
}

int check_filter(const Task *task) {
    return task->filtered && !among(task->filter_s, task->owner->model->filters_s)
               ? fail(REFUSED, "Value refused.\nProperty: DAQmx_CI_DigFltr_MinPulseWidth")
               : 0;
}

int get_counter_attribute(Task *task, int attribute, va_list arguments) {
    const Channel *c = task->channels;
    char terminal[NAME];
    /* As in the driver, a value is judged only when the task is next verified. */
    if (attribute == 0x21F7 && check_filter(task)) return REFUSED;
    if (attribute == 0x21F7) GIVE(double, task->filter_s);
    if (task->kind != ENCODER || (attribute != 0x219D && attribute != 0x219E))
        return fail(NO_PROPERTY, "The channel has no such property.");
    snprintf(terminal, NAME, "/%s/PFI%d", c->card->name,
             c->card->model->encoder_pins[c->number][attribute == 0x219E]);
    return give_text(terminal, arguments);
}

int set_counter_attribute(Task *task, int attribute, va_list arguments) {
    if (task->kind == EDGES) switch (attribute) {
    case 0x18C7: return snprintf(task->counted, NAME, "%s", va_arg(arguments, char *)), 0;
    case 0x21F6: return task->filtered = va_arg(arguments, uint32_t), 0;
    case 0x21F7: return task->filter_s = va_arg(arguments, double), 0;
    }
    return fail(NO_PROPERTY, "The channel has no such property.");
}

/* Lines are numbered on through the ports. On an M-series card, ports 1 and 2 are its PFIs. */
int DAQmxCreateDOChan(Task *task, const char *name, const char *alias, int grouping) {
    const Card *card = find_card(name);
    int port, line;
    if (!card) return fail(NO_DEVICE, "The device of %s is unknown.", name);
    if (setting("unplugged", 0)) return fail(-201003, "The device cannot be reached.");
    int first = card->model->lines > 32 ? 32 : 8;
    if (sscanf(strchr(name, '/'), "/port%d/line%d", &port, &line) != 2 ||
        line >= (port ? 8 : first) ||
        (line += port ? first + 8 * (port - 1) : 0) >= card->model->lines)
        return fail(NO_CHANNEL, "%s does not exist.", name);
    task->channels[0] = (Channel){card, line};
    task->owner = owner_of(card), task->kind = OUTPUT, task->count = 1;
    return 0;
}

/* The line's level is kept in a file, for a card holds it after its program has gone. */
int DAQmxWriteDigitalLines(Task *task, int count, uint32_t auto_start, double timeout, int layout,
                           const uint8_t *levels, int *written, void *reserved) {
    int code = task->running ? 0 : auto_start ? start(task) : fail(-200846, "Not started.");
    if (code) return code;
    if (setting("unplugged", 0)) return fail(-88709, "The device has gone.");
    if ((code = setting("output_fault", 0))) return fail(code, "The stand-in was told to fail.");
    output_rose_at = INFINITY;
    for (int i = 0; i < MAX_TASKS && *levels; i++)
        if (tasks[i] && tasks[i]->running && tasks[i]->kind == ANALOG && !*tasks[i]->clock)
            output_rose_at = position_of(tasks[i]);
    FILE *file = open_file("output.draft", 1);
    fprintf(file, "%d %.0f\n", *levels, output_rose_at * 1e3);
    fclose(file);
    *written = 1;
    return replace_file("output.draft", "output");
}

static uint32_t pin(const char *terminal, const Card *card) {
    const char *pfi = strcasestr(terminal, "/PFI");
    return pfi && find_card(terminal) == card ? 1u << atoi(pfi + 4) : 0;
}

/* The PFI pins of a card that a task drives, or listens to, as bits. */
static uint32_t pins(const Task *task, const Card *card, int driven) {
    const Channel *c = task->channels;
    uint32_t bits = driven ? pin(task->exported, card)
                           : pin(task->clock, card) | pin(task->counted, card);
    if (c->card == card && task->kind == ENCODER && !driven)
        for (int i = 0; i < 2; i++) bits |= 1u << card->model->encoder_pins[c->number][i];
    if (c->card == card && task->kind == OUTPUT && driven && !card->model->basic) {
        int number = c->number - (card->model->lines - card->model->pfis);
        if (number >= 0) bits |= 1u << number;
    }
    /* A 9401's lines change direction four at a time. */
    if (card->model->nibbles && !driven) bits = (bits & 0x0F ? 0x0F : 0) | (bits & 0xF0 ? 0xF0 : 0);
    return bits;
}

int check_pins(const Task *task) {
    for (int i = 0; i < MAX_TASKS; i++) {
        const Task *other = tasks[i];
        if (!other || other == task || !other->committed) continue;
        for (const Card *card = CARDS; card->name; card++) {
            uint32_t ours = pins(task, card, 1), theirs = pins(other, card, 1);
            if (ours & (theirs | pins(other, card, 0)) || theirs & pins(task, card, 0))
                return fail(card->model->nibbles ? -201133 : -89137, "The line is in use.");
        }
    }
    return 0;
}
