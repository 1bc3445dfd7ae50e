/* Uses each request and answer of the protocol. The probes show the events that it got. */
#define CANRIG_IMPLEMENTATION
#include "canrig_firmware.h"

static char level[16] = "0";
static unsigned events; /* One bit for each kind that came. */

static void report(uint8_t kind, uint8_t value) {
    canrig_frame frame = {.id = 0x6F0, .length = 2, .data = {kind, value}};
    canrig_send(&frame);
}

static void power_on(uint8_t id) {
    canrig_control("# a comment\n");
    report(id, (uint8_t)(atoi(getenv("CANRIG_BITRATE")) / 1000));
    report(0, (uint8_t)atoi(getenv("CANRIG_PROTOCOL")));
}

/* The first byte of a frame on 100 is a command. Other frames come back on the next identifier. */
static void receive(const canrig_frame *frame) {
    static const char *const commands[] = {
        "listen 100 00012345",
        "open bitrate=250k transmit_queue=2 receive_fifo=3 manual_recovery confirm_sent",
        "send 6F1#01\nsend 6F1#02\nsend 6F1#03\nsend 6F1#04",
        "send 6F2#01\nflush",
        "close",
    };
    canrig_frame echo = *frame;
    if (frame->id == 0x100) {
        canrig_control(commands[frame->data[0]]);
    } else if (frame->id != 0x7E0) {
        echo.id++;
        canrig_send(&echo);
    }
}

static void event(canrig_event event, const canrig_frame *frame) {
    if (frame || event < CANRIG_QUEUE_FULL) events |= 1u << event;
    if (event == CANRIG_BUS_OFF) canrig_control("recover");
}

static bool set(const char *name, const char *value) {
    if (strcmp(name, "ACC") != 0 && strcmp(name, "LI1") != 0) return false;
    snprintf(level, sizeof level, "%s", value);
    return true;
}

static bool cause(const char *code, bool present) {
    report((uint8_t)code[0], present);
    return true;
}

/* A scenario can name only the probes of the model that the program replaces. */
static const char *probe(const char *name) {
    static char text[16];
    snprintf(text, sizeof text, "%u", events);
    return !strcmp(name, "speed") ? text : !strcmp(name, "run_led") ? level : NULL;
}

int main(void) {
    const canrig_firmware firmware = {.power_on = power_on, .receive = receive, .event = event,
                                      .param = set, .set = set, .cause = cause, .probe = probe};
    return canrig_main(&firmware);
}
