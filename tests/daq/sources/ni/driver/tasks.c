/* Setting a task up: channels, timing, coercion and reservation. */
#include <fcntl.h>
#include <sys/file.h>
#include <unistd.h>

#include "driver.h"

Task *tasks[MAX_TASKS];

int DAQmxCreateTask(const char *name, Task **out) {
    for (int i = 0; i < MAX_TASKS; i++)
        if (!tasks[i]) {
            *out = tasks[i] = calloc(1, sizeof(Task));
            tasks[i]->auto_start = 1;
            tasks[i]->lock = -1;
            return 0;
        }
    return fail(-50352, "Too many tasks were left open.");
}

int DAQmxGetTaskAttribute(Task *task, int attribute, ...) {
    ARGUMENTS(attribute);
    return attribute == 0x1276 ? give_text("_unnamedTask<0>", arguments)
                               : fail(UNSUPPORTED, "No such property.");
}

static int add(Task *task, const char *name, int bridge, int mode, double most, double scale) {
    const Card *card = find_card(name);
    const char *slash = strrchr(name, '/');
    char *end;
    if (!card) return fail(NO_DEVICE, "The device of %s is unknown.", name);
    if (setting("unplugged", 0)) return fail(-201003, "The device cannot be reached.");
    if (!slash || strncasecmp(slash, "/ai", 3)) return fail(NO_CHANNEL, "%s is no input.", name);
    int number = strtol(slash + 3, &end, 10);
    if (*end || number >= card->inputs) return fail(NO_CHANNEL, "%s does not exist.", name);
    if (bridge != card->bridge) return fail(-200431, "%s cannot measure that.", name);
    if (!bridge && !(mode & modes_of(card, number)))
        return fail(REFUSED, "Value refused.\nProperty: DAQmx_AI_TermCfg");
    if (task->owner && task->owner != owner_of(card))
        return fail(-201426, "These devices cannot be in one task.");
    const double *range = card->ranges;
    while (*range && *range * scale < most) range++;
    if (!*range) return fail(REFUSED, "Value refused.\nProperty: DAQmx_AI_Max");
    task->owner = owner_of(card);
    task->channels[task->count++] = (Channel){card, number, *range * scale};
    return 0;
}

int DAQmxCreateAIVoltageChan(Task *task, const char *name, const char *alias, int terminal,
                             double least, double most, int units, const char *scale) {
    int mode = terminal == 10083 ? RSE : terminal == 10078 ? NRSE : terminal == 12529 ? 8 : 4;
    return add(task, name, 0, mode, fmax(most, -least), 1);
}

int DAQmxCreateAIBridgeChan(Task *task, const char *name, const char *alias, double least,
                            double most, int units, int bridge, int source, double excitation,
                            double ohms, const char *scale) {
    if (excitation != 2.5 && excitation != 3.3 && excitation != 5 && excitation != 10)
        return fail(REFUSED, "Value refused.\nProperty: DAQmx_AI_Excit_Val");
    return add(task, name, 1, 0, fmax(most, -least), units == 15897 ? 1000 : 1);
}

int DAQmxCreateCICountEdgesChan(Task *task, const char *name, const char *alias, int edge,
                                uint32_t initial, int direction) {
    const Card *card = find_card(name);
    if (!card) return fail(NO_DEVICE, "The device of %s is unknown.", name);
    if (card->chassis || !strstr(name, card->inputs ? "/ctr" : "/_ctr"))
        return fail(NO_CHANNEL, "%s does not exist.", name);
    task->owner = card;
    task->counter = task->count = 1;
    task->edge = edge;
    return 0;
}

int DAQmxCfgSampClkTiming(Task *task, const char *clock, double rate, int edge, int mode,
                          uint64_t samples) {
    snprintf(task->clock, NAME, "%s", clock ? clock : "");
    task->asked_hz = rate;
    task->continuous = mode == 10123;
    task->buffer = samples;
    return 0;
}

int DAQmxCfgDigEdgeStartTrig(Task *task, const char *terminal, int edge) {
    snprintf(task->start_trigger, NAME, "%s", terminal);
    return 0;
}

int DAQmxExportSignal(Task *task, int signal, const char *terminal) {
    snprintf(task->exported, NAME, "%s", signal == 12487 ? terminal : "");
    return 0;
}

int channels_on(const Task *task, const Card *card) {
    int count = 0;
    for (int i = 0; i < task->count; i++) count += task->channels[i].card == card;
    return count;
}

static int has_delta_sigma(const Task *task) {
    for (int i = 0; i < task->count && !task->counter; i++)
        if (!task->channels[i].card->convert_s) return 1;
    return 0;
}

/* Rates are coerced upwards, to a whole division of the time base. */
double rate_of(const Task *task) {
    if (*task->clock) return task->asked_hz;
    if (has_delta_sigma(task)) return 50e3 / fmax(1, fmin(31, floor(50e3 / task->asked_hz + 1e-9)));
    return 20e6 / floor(20e6 / task->asked_hz + 1e-9);
}

double convert_s(const Task *task, const Card *card) {
    return fmin(card->convert_s, 1 / (rate_of(task) * channels_on(task, card)));
}

double filter_delay_s(const Task *task) { return (40 + 5 / 512.0) / rate_of(task) + 4.5e-6; }

static int check_route(const Task *task, const char *terminal) {
    const Card *card = find_card(terminal);
    const char *pfi = strstr(terminal, "/PFI");
    if (!*terminal) return 0;
    if (!card || *terminal != '/' || !(pfi ? atoi(pfi + 4) < 16 : !!strstr(terminal, "/ai/")))
        return fail(-89120, "There is no terminal %s.", terminal);
    /* Only the plug-in cards are joined by a cable. */
    if (card != task->owner && (setting("no_cable", 0) || !card->inputs || !task->owner->inputs))
        return fail(-89125, "No line joins the devices.");
    return 0;
}

/* A lock on a file reserves the card against other tasks and processes, until its holder dies. */
static int reserve(Task *task) {
    char path[4096];
    snprintf(path, sizeof path, "%s/%s.%s", getenv("STANDIN_FOLDER"), task->owner->name,
             task->counter ? "counter" : "lock");
    if (task->lock < 0) task->lock = open(path, O_CREAT | O_RDWR | O_CLOEXEC, 0600);
    return flock(task->lock, LOCK_EX | LOCK_NB) ? fail(-50103, "The resource is reserved.") : 0;
}

static int commit(Task *task) {
    int code = setting("open_fault", 0);
    if (code) return fail(code, "The stand-in was told to refuse.");
    if (!task->count) return fail(-200478, "The task has no channels.");
    if (*task->clock && has_delta_sigma(task)) return fail(-200414, "It needs its own clock.");
    if (task->counter && !*task->clock) return fail(-200303, "A counter needs a clock.");
    for (int i = 0; i < task->count && !task->counter; i++) {
        const Card *card = task->channels[i].card;
        if (task->asked_hz * (card->convert_s ? channels_on(task, card) : 1) > card->most_hz)
            return fail(card->convert_s ? -200081 : -200332, "The rate is too high.");
    }
    if ((code = check_route(task, task->clock)) || (code = check_route(task, task->counted)) ||
        (code = check_route(task, task->start_trigger)) ||
        (code = check_route(task, task->exported)) || (code = reserve(task)))
        return code;
    task->committed = 1;
    return 0;
}

int DAQmxTaskControl(Task *task, int action) { return action == 3 ? commit(task) : 0; }

/* PFI terminals of the same number are wired together. */
static int follows(const Task *task, const Task *leader) {
    if (strstr(task->clock, "/ai/SampleClock")) return find_card(task->clock) == leader->owner;
    return *task->clock && *leader->exported &&
           !strcmp(strrchr(task->clock, '/'), strrchr(leader->exported, '/'));
}

int start(Task *task) {
    int code = task->committed ? 0 : commit(task);
    if (code) return code;
    task->running = 1;
    task->acquired = task->read = 0;
    task->updated_s = now_s();
    for (int i = 0; i < MAX_TASKS && !*task->clock; i++)
        if (tasks[i] && tasks[i]->running && follows(tasks[i], task)) tasks[i]->leader = task;
    return 0;
}

int DAQmxStartTask(Task *task) { return start(task); }

int DAQmxStopTask(Task *task) {
    task->running = 0;
    return task->error ? fail(task->error, "The task had failed.") : 0;
}

int DAQmxClearTask(Task *task) {
    for (int i = 0; i < MAX_TASKS; i++) {
        if (tasks[i] == task) tasks[i] = NULL;
        if (tasks[i] && tasks[i]->leader == task) tasks[i]->leader = NULL;
    }
    if (task->lock >= 0) close(task->lock);
    free(task);
    return setting("unplugged", 0) ? fail(-88709, "The device has gone.") : 0;
}

static int timing(Task *task, const Card *card, int attribute, va_list arguments) {
    char terminal[NAME];
    if (lacks(attribute)) return UNSUPPORTED;
    if (attribute == 0x1344) GIVE(double, rate_of(task));
    if (attribute == 0x1848 && card && card->convert_s) GIVE(double, 1 / convert_s(task, card));
    snprintf(terminal, NAME, "/%s/ai/SampleClock", task->owner->name);
    if (attribute == 0x2F1B) return give_text(terminal, arguments);
    return fail(-200452, "The task has no such property.");
}

int DAQmxGetTimingAttribute(Task *task, int attribute, ...) {
    ARGUMENTS(attribute);
    const Card *card = task->channels[0].card;
    return timing(task, channels_on(task, card) == task->count ? card : NULL, attribute, arguments);
}

int DAQmxGetTimingAttributeEx(Task *task, const char *device, int attribute, ...) {
    ARGUMENTS(attribute);
    return timing(task, find_card(device), attribute, arguments);
}

int DAQmxGetChanAttribute(Task *task, const char *name, int attribute, ...) {
    ARGUMENTS(attribute);
    if (lacks(attribute)) return UNSUPPORTED;
    for (Channel *c = task->channels; c < task->channels + task->count; c++) {
        if (c->card != find_card(name) || c->number != atoi(strrchr(name, '/') + 3)) continue;
        if (attribute == 0x17DD) GIVE(double, c->range);
        if (attribute == 0x17DE) GIVE(double, -c->range);
        /* Not every delta-sigma module reports its delay: here, the bridge module does not. */
        if (c->card->convert_s || c->card->bridge) break;
        if (attribute == 0x2FED) GIVE(double, filter_delay_s(task) * rate_of(task));
        if (attribute == 0x3071) GIVE(int32_t, 10286);
    }
    return fail(-200452, "The channel has no such property.");
}

int DAQmxSetChanAttribute(Task *task, const char *name, int attribute, ...) {
    ARGUMENTS(attribute);
    if (attribute != 0x18C7) return fail(-200452, "The channel has no such property.");
    snprintf(task->counted, NAME, "%s", va_arg(arguments, char *));
    return 0;
}

int DAQmxSetBufferAttribute(Task *task, int attribute, ...) {
    ARGUMENTS(attribute);
    if (lacks(attribute)) return UNSUPPORTED;
    task->buffer = va_arg(arguments, uint32_t);
    return 0;
}

int DAQmxSetReadAttribute(Task *task, int attribute, ...) {
    ARGUMENTS(attribute);
    if (lacks(attribute) || attribute != 0x1826) return fail(UNSUPPORTED, "No such property.");
    task->auto_start = va_arg(arguments, uint32_t);
    return 0;
}
