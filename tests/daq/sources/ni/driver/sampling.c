/* The running task: pace, short reads and faults. */
#include "driver.h"

/* The present moment, in samples: sample n is taken at n, and is ready just before n + 1. */
double position_of(Task *clock) {
    double now = now_s();
    clock->acquired += (now - clock->updated_s) * rate_of(clock) * setting("speed", 1);
    clock->updated_s = now;
    return clock->acquired;
}

/* How many samples have reached the computer since the task started. */
static uint64_t acquired(Task *task) {
    Task *clock = *task->clock ? task->leader : task;
    if (!clock || !clock->running) return task->read;
    double count = position_of(clock) - setting("latency_s", 0) * rate_of(clock);
    if (task->owner->model->basic) count -= fmod(count, ceil(0.04 * rate_of(clock))); /* packets */
    count = fmin(count, setting("stall_at", INFINITY));
    if (task->kind != ANALOG) count -= setting("counter_lag", 0);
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
        code = setting(task->kind != ANALOG ? "counter_fault" : "fault", 0);
        double left = fmax(0, setting("fault_at", 0) - task->read);
        if (code && left <= *ready) {
            *ready = left;
            return fail(task->error = code, "The stand-in was told to fail.");
        }
        if (*ready == wanted) break;
        if (now_s() >= deadline) {
            if (task->owner->model->basic) *ready = 0; /* a small USB card gives all or nothing */
            return fail(-200284, "The samples have not come yet.");
        }
        double needed = (wanted - *ready) / (rate_of(task) * setting("speed", 1));
        double pause = fmax(2e-4, fmin(fmin(needed, 0.02), deadline - now_s()));
        pause_s(pause);
    }
    return task->kind != ANALOG ? 0 : setting("warning", 0);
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
    fill_counts(task, *count, out);
    task->read += *count;
    return code;
}

int DAQmxGetReadAttribute(Task *task, int attribute, ...) {
    ARGUMENTS(attribute);
    if (attribute == 0x217B) GIVE(uint32_t, task->count);
    if (lacks(attribute) || attribute != 0x1223) return fail(UNSUPPORTED, "No such property.");
    GIVE(uint32_t, acquired(task) - task->read);
}
