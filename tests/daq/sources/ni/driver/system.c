/* Settings, errors, and the cards with their properties. */
#include "driver.h"

static _Thread_local char last_error[512];

/* Read afresh each time, so that another process can change it during a run. */
double setting(const char *key, double otherwise) {
    char name[NAME];
    double value;
    FILE *file = open_file("settings", 0);
    if (!file) return otherwise;
    /* Values are written as whole millionths, which no locale reads differently. */
    while (fscanf(file, "%63s %lf", name, &value) == 2)
        if (!strcmp(name, key)) otherwise = value / 1e6;
    fclose(file);
    return otherwise;
}

int fail(int code, const char *format, ...) {
    ARGUMENTS(format);
    int used = vsnprintf(last_error, 400, format, arguments);
    sprintf(last_error + (used < 400 ? used : 399), "\n\nStatus Code: %d", code);
    return code;
}

int lacks(int attribute) {
    double lacking = setting("lacks", 0);
    return lacking == attribute || lacking < 0 ? fail(UNSUPPORTED, "No such property here.") : 0;
}

static int give_list(const void *items, int count, size_t each, va_list arguments) {
    void *out = va_arg(arguments, void *);
    int size = va_arg(arguments, int);
    if (size == 0) return count;
    if (size < count) return fail(each == 1 ? -200228 : -200229, "The buffer is too small.");
    memcpy(out, items, count * each);
    return 0;
}

int give_text(const char *text, va_list arguments) {
    return give_list(text, strlen(text) + 1, 1, arguments);
}

/* The card named first in "Dev1", "Dev1/ai0" or "/Dev1/PFI0". */
const Card *find_card(const char *path) {
    path += *path == '/';
    size_t length = strcspn(path, "/");
    for (const Card *card = CARDS; card->name; card++)
        if (strlen(card->name) == length && !strncasecmp(card->name, path, length)) return card;
    return NULL;
}

const Card *owner_of(const Card *card) { return card->chassis ? find_card(card->chassis) : card; }

int among(double value, const double *list) {
    while (*list && fabs(value / *list - 1) > 1e-6) list++;
    return *list != 0;
}

int modes_of(const Card *card, int number) {
    const Model *model = card->model;
    if (model->first_current && number >= model->first_current) return RSE;
    return number & model->pair ? model->modes & ~DIFFERENTIAL : model->modes;
}

int measures_of(const Card *card, int number) {
    int first = card->model->first_current;
    return !first ? card->model->measures : number >= first ? CURRENT : VOLTAGE;
}

int DAQmxGetExtendedErrorInfo(char *out, uint32_t size) {
    snprintf(out, size, "%s", last_error);
    return 0;
}

int DAQmxGetErrorString(int code, char *out, uint32_t size) {
    snprintf(out, size, "The stand-in reports status %d.", code);
    return 0;
}

int DAQmxGetSystemInfoAttribute(int attribute, ...) {
    ARGUMENTS(attribute);
    if (attribute == 0x1272) GIVE(uint32_t, 24);
    if (attribute == 0x1923) GIVE(uint32_t, 5);
    if (attribute == 0x2F22) GIVE(uint32_t, 0);
    if (lacks(attribute) || attribute != 0x193B) return fail(UNSUPPORTED, "No such property.");
    char names[512] = "";
    for (const Card *card = CARDS; card->name && !setting("unplugged", 0); card++)
        if (strncmp(card->name, "Full", 4) || setting("full_chassis", 0))
            sprintf(names + strlen(names), "%s%s", *names ? ", " : "", card->name);
    return give_text(names, arguments);
}

static int give_names(const char *format, const Card *card, int count, va_list arguments) {
    char names[2048] = "";
    for (int i = 0; i < count; i++) {
        if (i) strcat(names, ", ");
        sprintf(names + strlen(names), format, card->name, i);
    }
    return give_text(names, arguments);
}

static int give_lines(const Card *card, va_list arguments) {
    char names[2048] = "";
    int first = card->model->lines > 32 ? 32 : 8;
    for (int i = 0; i < card->model->lines; i++)
        sprintf(names + strlen(names), "%s%s/port%d/line%d", i ? ", " : "", card->name,
                i < first ? 0 : 1 + (i - first) / 8, i < first ? i : (i - first) % 8);
    return give_text(names, arguments);
}

/* Gives a list that ends with 0; as ranges, each value follows its negative. */
static int give_values(const double *list, int as_ranges, va_list arguments) {
    double values[18];
    int count = 0;
    for (; *list; list++) {
        if (as_ranges) values[count++] = -*list;
        values[count++] = *list;
    }
    return give_list(values, count, sizeof(double), arguments);
}

static int give_measures(int measures, va_list arguments) {
    static const int32_t CODES[] = {10322, 10134, 15908, 10303, 10301, 10356};
    int32_t codes[6];
    int count = 0;
    for (int i = 0; i < 6; i++)
        if (measures >> i & 1) codes[count++] = CODES[i];
    return give_list(codes, count, sizeof(int32_t), arguments);
}

int DAQmxGetDeviceAttribute(const char *name, int attribute, ...) {
    ARGUMENTS(attribute);
    const Card *card = find_card(name);
    if (!card) return fail(NO_DEVICE, "There is no device %s.", name);
    if (setting("unplugged", 0)) return fail(-201003, "The device cannot be reached.");
    if (lacks(attribute)) return UNSUPPORTED;
    const Model *model = card->model;
    int is_chassis = !card->chassis && !model->inputs;
    switch (attribute) {
    case 0x0631: return give_text(setting("unheard_of", 0) ? "NI 9999" : model->product, arguments);
    case 0x0632: GIVE(uint32_t, 0x1A2B00 + (card - CARDS));
    case 0x22CA: GIVE(uint32_t, setting("simulated", 0));
    case 0x2326: GIVE(int32_t, model->bus);
    case 0x231E: return give_names("%s/ai%d", card, model->inputs, arguments);
    case 0x2322: return give_lines(card, arguments);
    case 0x2324: return give_names("%s/ctr%d", card, is_chassis ? 0 : model->counters, arguments);
    case 0x299E: GIVE(uint32_t, model->counters && !model->basic);
    case 0x2A40: return give_names("/%s/PFI%d", card, model->pfis, arguments);
    case 0x29B7: if (card->chassis) return give_text(card->chassis, arguments);
    }
    if (model->inputs) switch (attribute) {
    case 0x298C: GIVE(double, model->bus == PCI ? 1.25e6 : model->most_hz);
    case 0x298D: GIVE(double, model->most_hz);
    case 0x298E: GIVE(double, model->delay_samples ? model->most_hz / 31 : 0.005);
    case 0x298F: GIVE(uint32_t, !model->convert_s);
    case 0x2990: return give_values(model->volts, 1, arguments);
    case 0x2991: return give_values((double[]){model->amps, 0}, 1, arguments);
    case 0x2FD0: return give_values(model->bridge, 1, arguments);
    case 0x29C9: return give_values(model->excitation_v, 0, arguments);
    case 0x29CB: return give_values((double[]){model->excitation_a, 0}, 0, arguments);
    case 0x2994: GIVE(int32_t, model->ac ? 3 : 2);
    case 0x2FD2: return give_measures(model->measures, arguments);
    }
    return fail(UNSUPPORTED, "The device has no such property.");
}

int DAQmxGetPhysicalChanAttribute(const char *name, int attribute, ...) {
    ARGUMENTS(attribute);
    const Card *card = find_card(name);
    int number = atoi(strrchr(name, 'i') + 1);
    if (!card || lacks(attribute)) return fail(UNSUPPORTED, "No such property.");
    if (attribute == 0x2342) GIVE(int32_t, modes_of(card, number));
    if (attribute == 0x2FD7) return give_measures(measures_of(card, number), arguments);
    return fail(UNSUPPORTED, "No such property.");
}

/* Only Dev1 has a date. The others give zeros, as a card that was never calibrated does. */
int DAQmxGetExtCalLastDateAndTime(const char *name, uint32_t *year, uint32_t *month,
                                  uint32_t *day, uint32_t *hour, uint32_t *minute) {
    if (find_card(name) == CARDS) *year = 2024, *month = 3, *day = 14, *hour = 9, *minute = 30;
    return 0;
}

int DAQmxSelfTestDevice(const char *name) {
    int code = setting("self_test_fault", 0);
    return code ? fail(code, "%s failed its test.", name) : 0;
}
