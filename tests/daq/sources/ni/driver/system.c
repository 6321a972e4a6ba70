/* Settings, errors, and the cards with their properties. */
#include "driver.h"

const Card CARDS[] = {
    {"Dev1", "PCI-6254", NULL, 32, 7, 0, 1e6, 11e-6, {0.1, 0.2, 0.5, 1, 2, 5, 10}},
    {"Dev2", "PCI-6254", NULL, 32, 7, 0, 1e6, 11e-6, {0.1, 0.2, 0.5, 1, 2, 5, 10}},
    {"cDAQ1", "cDAQ-9178", NULL, 0, 0, 0, 0, 0, {0}},
    {"cDAQ1Mod1", "NI 9205", "cDAQ1", 32, 7, 0, 250e3, 14e-6, {0.2, 1, 5, 10}},
    {"cDAQ1Mod2", "NI 9237", "cDAQ1", 4, 0, 1, 50e3, 0, {0.025}},
    {"cDAQ1Mod3", "NI 9239", "cDAQ1", 4, DIFFERENTIAL, 0, 50e3, 0, {10}},
    {NULL},
};

static _Thread_local char last_error[512];

/* Read afresh each time, so that another process can change it during a run. */
double setting(const char *key, double otherwise) {
    char path[4096], name[NAME];
    double value;
    const char *folder = getenv("STANDIN_FOLDER");
    snprintf(path, sizeof path, "%s/settings", folder ? folder : "");
    FILE *file = fopen(path, "re");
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

int modes_of(const Card *card, int number) {
    return number & 8 ? card->modes & ~DIFFERENTIAL : card->modes;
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
    char names[256] = "";
    for (const Card *card = CARDS; card->name && !setting("unplugged", 0); card++)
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

static int give_ranges(const Card *card, int has_them, va_list arguments) {
    double pairs[16];
    int count = 0;
    for (const double *range = card->ranges; has_them && *range; range++) {
        pairs[count++] = -*range;
        pairs[count++] = *range;
    }
    return give_list(pairs, count, sizeof(double), arguments);
}

int DAQmxGetDeviceAttribute(const char *name, int attribute, ...) {
    ARGUMENTS(attribute);
    const Card *card = find_card(name);
    if (!card) return fail(NO_DEVICE, "There is no device %s.", name);
    if (setting("unplugged", 0)) return fail(-201003, "The device cannot be reached.");
    if (lacks(attribute)) return UNSUPPORTED;
    int plug_in = !card->chassis && card->inputs;
    int32_t measures = card->bridge ? 15908 : 10322;
    switch (attribute) {
    case 0x0631: return give_text(card->product, arguments);
    case 0x0632: GIVE(uint32_t, 0x1A2B00 + (card - CARDS));
    case 0x22CA: GIVE(uint32_t, setting("simulated", 0));
    case 0x231E: return give_names("%s/ai%d", card, card->inputs, arguments);
    case 0x2324: return give_names("%s/ctr%d", card, plug_in ? 2 : 0, arguments);
    case 0x2A40: return give_names("/%s/PFI%d", card, plug_in ? 16 : 2 * !card->inputs, arguments);
    case 0x29B7: if (card->chassis) return give_text(card->chassis, arguments);
    }
    if (card->inputs) switch (attribute) {
    case 0x298C: GIVE(double, plug_in ? 1.25e6 : card->most_hz);
    case 0x298D: GIVE(double, card->most_hz);
    case 0x298E: GIVE(double, card->convert_s ? 0.005 : 50e3 / 31);
    case 0x298F: GIVE(uint32_t, !card->convert_s);
    case 0x2990: return give_ranges(card, !card->bridge, arguments);
    case 0x2FD0: return give_ranges(card, card->bridge, arguments);
    case 0x2FD2: return give_list(&measures, 1, sizeof measures, arguments);
    }
    return fail(UNSUPPORTED, "The device has no such property.");
}

int DAQmxGetPhysicalChanAttribute(const char *name, int attribute, ...) {
    ARGUMENTS(attribute);
    const Card *card = find_card(name);
    if (!card || lacks(attribute) || attribute != 0x2342) return fail(UNSUPPORTED, "No property.");
    GIVE(int32_t, modes_of(card, atoi(strrchr(name, 'i') + 1)));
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
