/* The running task: pace, signals, short reads and faults. */
#include <time.h>

#include "driver.h"

double now_s(void) {
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return time.tv_sec + time.tv_nsec * 1e-9;
}

/* How many samples the task has taken since it started. */
static uint64_t acquired(Task *task) {
    Task *clock = *task->clock ? task->leader : task;
    if (!clock || !clock->running) return task->read;
    double now = now_s();
    clock->acquired += (now - clock->updated_s) * rate_of(clock) * setting("speed", 1);
    clock->updated_s = now;
    double count = fmin(clock->acquired, setting("stall_at", INFINITY));
    if (task->counter) count -= setting("counter_lag", 0);
    else if (task != clock) count = fmin(count, setting("follower_stall_at", INFINITY));
    if (!task->continuous) count = fmin(count, task->buffer);
    return fmax(count, task->read);
}

/* Waits for `wanted` samples. Gives the status, and in `ready` how many may be delivered. */
static int wait_for(Task *task, int wanted, double timeout, int *ready) {
    double deadline = now_s() + timeout;
    int code = task->running ? 0 : task->auto_start ? start(task) : fail(-200473, "Not started.");
    *ready = 0;
    if (code) return code;
    for (;;) {
        if (setting("unplugged", 0)) task->error = -88709;
        uint64_t waiting = acquired(task) - task->read;
        if (waiting > task->buffer && !task->error) task->error = -200279;
        if (task->error) return *ready = 0, fail(task->error, "The acquisition has stopped.");
        *ready = fmin(waiting, wanted);
        code = setting(task->counter ? "counter_fault" : "fault", 0);
        double left = fmax(0, setting("fault_at", 0) - task->read);
        if (code && left <= *ready) {
            *ready = left;
            return fail(task->error = code, "The stand-in was told to fail.");
        }
        if (*ready == wanted) break;
        if (now_s() >= deadline) return fail(-200284, "The samples have not come yet.");
        double needed = (wanted - *ready) / (rate_of(task) * setting("speed", 1));
        double pause = fmax(2e-4, fmin(fmin(needed, 0.02), deadline - now_s()));
        nanosleep(&(struct timespec){0, pause * 1e9}, NULL);
    }
    return task->counter ? 0 : setting("warning", 0);
}

static void fill(const Task *task, int index, int count, double *out, int stride) {
    const Channel *channel = &task->channels[index];
    uint64_t id = (channel->card - CARDS) * 32 + channel->number;
    double step = channel->range / 32768, rate = rate_of(task);
    if (!setting("wave", 0)) {
        for (uint64_t i = 0, n = task->read; i < (uint64_t)count; i++, n++)
            out[i * stride] = ((double)((7 * n + (n >> 16) + 4099 * id) & 0xFFFF) - 32768) * step;
        return;
    }
    /* Every input sees the same wave, each at the moment at which it is really converted. */
    double late = channel->card->convert_s ? 0 : filter_delay_s(task);
    for (int before = 0; before < index; before++)
        if (task->channels[before].card == channel->card) late -= convert_s(task, channel->card);
    double omega = 2 * M_PI / setting("period_s", 1.8), size = setting("amplitude", 0.2) * 32768;
    for (uint64_t i = 0, n = task->read; i < (uint64_t)count; i++, n++) {
        uint64_t hash = (n * 256 + id) * 0x9E3779B97F4A7C15u;
        hash = (hash ^ hash >> 31) * 0xBF58476D1CE4E5B9u;
        double noise = (__builtin_popcountll(hash) - 32) / 4.0;
        double code = round(size * sin(omega * (n / rate - late)) + noise);
        out[i * stride] = fmax(-32768, fmin(32767, code)) * step;
    }
}

int DAQmxReadAnalogF64(Task *task, int wanted, double timeout, int by_scan, double *out,
                       uint32_t size, int *count, void *reserved) {
    if (wanted < 0 || (uint64_t)wanted * task->count > size) return fail(-200229, "Too small.");
    int code = wait_for(task, wanted, timeout, count);
    /* A short read is packed: each channel's samples follow straight on the last's. */
    int each = setting("unpacked", 0) ? wanted : *count;
    for (int i = 0; i < task->count; i++)
        fill(task, i, *count, out + (by_scan ? i : i * each), by_scan ? task->count : 1);
    task->read += *count;
    return code;
}

int DAQmxReadCounterU32Ex(Task *task, int wanted, double timeout, int by_scan, uint32_t *out,
                          uint32_t size, int *count, void *reserved) {
    int code = wait_for(task, wanted, timeout, count);
    double rises = setting("trigger_at", INFINITY), every = setting("trigger_every", 1e18);
    double first = task->edge == 10280 ? rises : rises + 10; /* a pulse lasts ten samples */
    for (int i = 0; i < *count; i++, task->read++)
        out[i] = *task->counted && task->read >= first ? 1 + (task->read - first) / every : 0;
    return code;
}

int DAQmxGetReadAttribute(Task *task, int attribute, ...) {
    ARGUMENTS(attribute);
    if (attribute == 0x217B) GIVE(uint32_t, task->count);
    if (lacks(attribute) || attribute != 0x1223) return fail(UNSUPPORTED, "No such property.");
    GIVE(uint32_t, acquired(task) - task->read);
}
