/* The products, from NI's specifications, user guides and DAQmx help; and where each is fitted. */
#include "driver.h"

/* The driver offers these on any voltage input, given a resistor, a supply or a cold junction. */
#define ANY (VOLTAGE | CURRENT | BRIDGE | THERMOCOUPLE | RTD | IEPE)
#define CHASSIS .counters = 4, .filters_s = {112.5e-9, 6.4e-6, 2.56e-3}
#define USB_600X .inputs = 8, .measures = VOLTAGE | CURRENT, .modes = RSE | DIFFERENTIAL, \
    .pair = 4, .volts = {1, 1.25, 2, 2.5, 4, 5, 10, 20}, .single_ended_v = 10, .pfis = 1, \
    .counters = 1, .lines = 12, .basic = 1
#define SCANS_SLOWLY .most_hz = 500, .convert_s = 2e-3, .fast_s = 2e-3, .fine_s = 52e-3

static const Model
    PCI_6254 = {"PCI-6254", PCI, 32, ANY, RSE | NRSE | DIFFERENTIAL, 8, .most_hz = 1e6,
                .convert_s = 11e-6, .volts = {0.1, 0.2, 0.5, 1, 2, 5, 10}, .takes_supply = 1,
                .pfis = 16, .counters = 2, .lines = 48, .encoder_pins = {{8, 10}, {3, 11}},
                .filters_s = {125e-9, 6.425e-6, 2.56e-3}},
    USB_6008 = {"USB-6008", USB, USB_600X, .most_hz = 10e3, .convert_s = 1 / 10e3},
    USB_6009 = {"USB-6009", USB, USB_600X, .most_hz = 48e3, .convert_s = 1 / 48e3},
    CDAQ_9174 = {"cDAQ-9174", USB, CHASSIS},
    CDAQ_9178 = {"cDAQ-9178", USB, CHASSIS, .pfis = 2},
    CDAQ_9185 = {"cDAQ-9185", TCPIP, CHASSIS, .pfis = 1},
    CDAQ_9189 = {"cDAQ-9189", TCPIP, CHASSIS, .pfis = 1},
    NI_9203 = {"NI 9203", MODULE, 8, CURRENT, RSE, .most_hz = 200e3, .convert_s = 15e-6,
               .amps = 0.0215},
    NI_9205 = {"NI 9205", MODULE, 32, ANY, RSE | NRSE | DIFFERENTIAL, 8, .most_hz = 250e3,
               .convert_s = 14e-6, .volts = {0.2, 1, 5, 10}, .takes_supply = 1},
    NI_9207 = {"NI 9207", MODULE, 16, VOLTAGE | CURRENT, DIFFERENTIAL, .first_current = 8,
               SCANS_SLOWLY, .volts = {10}, .amps = 0.022},
    NI_9208 = {"NI 9208", MODULE, 16, CURRENT, RSE, SCANS_SLOWLY, .amps = 0.022},
    NI_9209 = {"NI 9209", MODULE, 32, VOLTAGE, RSE | DIFFERENTIAL, 16, SCANS_SLOWLY, .volts = {10}},
    NI_9213 = {"NI 9213", MODULE, 16, VOLTAGE | THERMOCOUPLE, DIFFERENTIAL, .most_hz = 1 / 740e-6,
               .convert_s = 740e-6, .volts = {0.078125}, .cold_junction = 1, .fast_s = 740e-6,
               .fine_s = 55e-3, .extra_conversions = 2},
    NI_9217 = {"NI 9217", MODULE, 4, RTD, DIFFERENTIAL, .most_hz = 400, .convert_s = 2.5e-3,
               .excitation_a = 1e-3, .most_ohm = 400, .fast_s = 2.5e-3, .fine_s = 0.2},
    NI_9219 = {"NI 9219", MODULE, 4, ANY & ~IEPE, DIFFERENTIAL, .most_hz = 100,
               .volts = {0.125, 1, 4, 15, 60}, .bridge = {0.0078, 0.0625, 0.5}, .amps = 0.025,
               .excitation_v = {2.5}, .excitation_a = 500e-6, .most_ohm = 5050, .cold_junction = 1,
               .fast_s = 0.01, .fine_s = 0.5},
    NI_9220 = {"NI 9220", MODULE, 16, VOLTAGE, DIFFERENTIAL, .most_hz = 100e3, .volts = {10}},
    NI_9234 = {"NI 9234", MODULE, 4, VOLTAGE | IEPE, PSEUDO, .most_hz = 51.2e3, .volts = {5},
               .excitation_a = 2e-3, .ac = 1, .delay_samples = 40 + 5 / 512.0, .delay_s = 2.6e-6},
    NI_9237 = {"NI 9237", MODULE, 4, BRIDGE, .most_hz = 50e3, .bridge = {0.025},
               .excitation_v = {2.5, 3.3, 5, 10}, .takes_supply = 1, .shunt = 1,
               .delay_samples = 40 + 5 / 512.0, .delay_s = 4.5e-6},
    NI_9239 = {"NI 9239", MODULE, 4, VOLTAGE | CURRENT, DIFFERENTIAL, .most_hz = 50e3,
               .volts = {10}, .delay_samples = 40 + 5 / 512.0, .delay_s = 3.3e-6, .tells_delay = 1},
    NI_9401 = {"NI 9401", MODULE, .pfis = 8, .counters = 4, .lines = 8, .nibbles = 1,
               .encoder_pins = {{0, 2}, {4, 6}, {3, 0}, {7, 4}}};

/* standin.py lists these in the same order. */
const Card CARDS[] = {
    {"Dev1", &PCI_6254},
    {"Dev2", &PCI_6254},
    {"cDAQ1", &CDAQ_9178},
    {"cDAQ1Mod1", &NI_9205, "cDAQ1"},
    {"cDAQ1Mod2", &NI_9237, "cDAQ1"},
    {"cDAQ1Mod3", &NI_9239, "cDAQ1"},
    {"cDAQ1Mod4", &NI_9219, "cDAQ1"},
    {"cDAQ1Mod5", &NI_9234, "cDAQ1"},
    {"cDAQ1Mod6", &NI_9207, "cDAQ1"},
    {"cDAQ1Mod7", &NI_9209, "cDAQ1"},
    {"cDAQ1Mod8", &NI_9208, "cDAQ1"},
    {"cDAQ2", &CDAQ_9174},
    {"cDAQ2Mod1", &NI_9401, "cDAQ2"},
    {"cDAQ2Mod2", &NI_9203, "cDAQ2"},
    {"cDAQ2Mod3", &NI_9213, "cDAQ2"},
    {"cDAQ2Mod4", &NI_9217, "cDAQ2"},
    {"Dev3", &USB_6009},
    {"Dev4", &USB_6008},
    {"Net1", &CDAQ_9189},
    {"Net1Mod1", &NI_9205, "Net1"},
    {"Net2", &CDAQ_9185},
    {"Net2Mod1", &NI_9239, "Net2"},
    {"Full", &CDAQ_9178},
    {"FullMod1", &NI_9220, "Full"},
    {"FullMod2", &NI_9220, "Full"},
    {"FullMod3", &NI_9220, "Full"},
    {"FullMod4", &NI_9220, "Full"},
    {"FullMod5", &NI_9220, "Full"},
    {"FullMod6", &NI_9220, "Full"},
    {"FullMod7", &NI_9220, "Full"},
    {"FullMod8", &NI_9220, "Full"},
    {NULL},
};
