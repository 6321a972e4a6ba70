/* Setting a task up: timing, routes, coercion and reservation. */
#include "driver.h"

#include <unistd.h>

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

int uses(const Task *task, const Card *owner) {
    EACH_CHANNEL(c, task)
        if (owner_of(c->card) == owner) return 1;
    return 0;
}

/* The top rate of the task's fastest delta-sigma module, whose time base all share; or 0. */
static double delta_sigma_hz(const Task *task) {
    double most_hz = 0;
    EACH_CHANNEL(c, task)
        if (c->card->model->delay_samples) most_hz = fmax(most_hz, c->card->model->most_hz);
    return most_hz;
}

/* Rates are coerced upwards, to a whole division of the time base. */
double rate_of(const Task *task) {
    double top_hz = delta_sigma_hz(task);
    if (*task->clock) return task->asked_hz;
    if (top_hz) return top_hz / fmax(1, fmin(31, floor(top_hz / task->asked_hz + 1e-9)));
    return 20e6 / floor(20e6 / task->asked_hz + 1e-9);
}

/* How long one conversion of this channel takes. */
double convert_s(const Task *task, const Channel *channel) {
    const Model *model = channel->card->model;
    if (!model->fast_s)
        return fmin(model->convert_s, 1 / (rate_of(task) * channels_on(task, channel->card)));
    double time_s = channel->timing_mode == HIGH_SPEED ? model->fast_s : model->fine_s;
    EACH_CHANNEL(c, task) /* the 9219 takes longer if any channel is a thermocouple */
        if (c->card == channel->card && c->measures == THERMOCOUPLE && !model->convert_s)
            return time_s + 0.01;
    return time_s;
}

double filter_delay_s(const Task *task, const Card *card) {
    return card->model->delay_samples / rate_of(task) + card->model->delay_s;
}

static int check_route(const Task *task, const char *terminal) {
    const Card *card = find_card(terminal);
    const char *pfi = strcasestr(terminal, "/PFI");
    if (!*terminal) return 0;
    if (!card || *terminal != '/' ||
        !(pfi ? atoi(pfi + 4) < card->model->pfis : !!strstr(terminal, "/ai/")))
        return fail(-89120, "There is no terminal %s.", terminal);
    if (card->model->basic || task->owner->model->basic)
        return fail(-89136, "The device cannot route that.");
    /* Only the plug-in cards are joined by a cable. */
    int cable = card->model->bus == PCI && task->owner->model->bus == PCI;
    cable &= !setting("no_cable", 0);
    return uses(task, owner_of(card)) || cable ? 0 : fail(-89125, "No line joins the devices.");
}

/* A lock on a file reserves the card against other tasks and processes, until its holder dies. */
static int reserve(Task *task) {
    char name[2 * NAME], part[NAME] = "lock";
    if (task->kind != ANALOG)
        snprintf(part, NAME, "%s%d", task->kind == OUTPUT ? "line" : "ctr", task->channels->number);
    snprintf(name, sizeof name, "%s.%s", task->owner->name, part);
    if (task->lock < 0) task->lock = lock_file(name);
    return task->lock < 0 ? fail(-50103, "The resource is reserved.") : 0;
}

/* A slow module sets no limit: it repeats its readings. */
static int check_rate(const Task *task) {
    double top_hz = delta_sigma_hz(task), rate_hz = top_hz ? rate_of(task) : task->asked_hz;
    if (*task->clock && top_hz) return fail(-200414, "It needs its own clock.");
    if (top_hz && task->asked_hz > top_hz) return fail(-200332, "The rate is too high.");
    EACH_CHANNEL(c, task) {
        const Model *model = c->card->model;
        int count = channels_on(task, c->card);
        double most_hz = count == 1 && model->bus == PCI ? 1.25e6 : model->most_hz;
        if (model->convert_s && !model->fast_s && rate_hz * count > most_hz * (1 + 1e-9))
            return fail(-200081, "The rate is too high.");
    }
    return 0;
}

static int commit(Task *task) {
    int code = setting("open_fault", 0), counts = task->kind == EDGES || task->kind == ENCODER;
    if (code) return fail(code, "The stand-in was told to refuse.");
    if (!task->count) return fail(-200478, "The task has no channels.");
    if (counts && task->owner->model->basic)
        return fail(REFUSED, "Value refused.\nProperty: DAQmx_SampTimingType");
    if (counts && !*task->clock) return fail(-200303, "A counter needs a clock.");
    if (task->kind == ANALOG && ((code = check_channels(task)) || (code = check_rate(task))))
        return code;
    if ((code = check_route(task, task->clock)) || (code = check_route(task, task->counted)) ||
        (code = check_route(task, task->start_trigger)) ||
        (code = check_route(task, task->exported)) || (code = check_filter(task)) ||
        (code = check_pins(task)) || (code = reserve(task)))
        return code;
    task->committed = 1;
    return 0;
}

int DAQmxTaskControl(Task *task, int action) { return action == 3 ? commit(task) : 0; }

/* PFI terminals of the same number are wired together. */
static int follows(const Task *task, const Task *leader) {
    if (strstr(task->clock, "/ai/SampleClock")) return uses(leader, find_card(task->clock));
    return *task->clock && *leader->exported &&
           !strcasecmp(strrchr(task->clock, '/'), strrchr(leader->exported, '/'));
}

int start(Task *task) {
    int code = task->committed ? 0 : commit(task);
    if (code) return code;
    task->running = 1;
    task->acquired = task->read = 0;
    task->updated_s = now_s();
    for (int i = 0; i < MAX_TASKS && !*task->clock && task->kind == ANALOG; i++)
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
    EACH_CHANNEL(c, task)
        if (attribute == 0x1848 && c->card == card && card->model->convert_s && !card->model->basic)
            GIVE(double, 1 / convert_s(task, c));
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
