/* Runs firmware on the host in lock step with canrig (protocol version 1). C99 or C++.
 *
 * Define CANRIG_IMPLEMENTATION in one source file before including this one, fill in a
 * canrig_firmware, and return canrig_main(&firmware) from main. Standard output belongs to the
 * protocol: print logs to standard error.
 *
 * SPDX-License-Identifier: MIT OR Apache-2.0
 */
#ifndef CANRIG_FIRMWARE_H
#define CANRIG_FIRMWARE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* Virtual time, in nanoseconds since the start of the scenario. */
typedef uint64_t canrig_time;
#define CANRIG_MS UINT64_C(1000000)
#define CANRIG_NEVER UINT64_MAX

typedef struct {
    uint32_t id;
    bool extended;
    bool remote;
    uint8_t length;
    uint8_t data[8];
} canrig_frame;

typedef enum {
    CANRIG_ERROR_ACTIVE,
    CANRIG_ERROR_WARNING,
    CANRIG_ERROR_PASSIVE,
    CANRIG_BUS_OFF,
    CANRIG_TRANSMIT_ERROR,
    CANRIG_RECEIVE_ERROR,
    CANRIG_OVERRUN,
    CANRIG_QUEUE_FULL, /* comes with the frame that was lost */
    CANRIG_SENT        /* comes with the frame, after canrig_control("open confirm_sent") */
} canrig_event;

/* Any of these may be NULL. */
typedef struct {
    void (*power_on)(uint8_t node_id);
    void (*receive)(const canrig_frame *frame);
    void (*event)(canrig_event event, const canrig_frame *frame);
    /* The main loop's body. It runs after each of the others but param and probe, and when the
     * time that it last returned has come. Return canrig_now() + CANRIG_MS for a 1 ms tick. */
    canrig_time (*process)(void);
    /* A scenario's `params:`, before power_on, and its steps from outside the bus. Return false or
     * NULL for an unknown name. */
    bool (*param)(const char *code, const char *value);
    bool (*set)(const char *input, const char *value);
    bool (*cause)(const char *code, bool present);
    const char *(*probe)(const char *name);
} canrig_firmware;

int canrig_main(const canrig_firmware *firmware);
canrig_time canrig_now(void);
void canrig_send(const canrig_frame *frame);
/* Gives the controller a line such as "open receive_fifo=3 manual_recovery" or "recover". */
void canrig_control(const char *line);
/* Non-volatile memory: it outlives a power cycle and is empty when a scenario starts. */
bool canrig_store(const void *data, size_t size);
bool canrig_load(void *data, size_t size);

#ifdef CANRIG_IMPLEMENTATION

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static canrig_time canrig_clock;

canrig_time canrig_now(void) { return canrig_clock; }

void canrig_control(const char *line) { puts(line); }

void canrig_send(const canrig_frame *frame) {
    printf("send %0*" PRIX32 "#", frame->extended ? 8 : 3, frame->id);
    if (frame->remote) printf("R%u", (unsigned)frame->length);
    for (unsigned i = 0; !frame->remote && i < frame->length && i < 8; i++)
        printf("%02X", (unsigned)frame->data[i]);
    putchar('\n');
}

static FILE *canrig_storage(const char *mode) {
    const char *path = getenv("CANRIG_STORAGE");
    return path ? fopen(path, mode) : NULL;
}

bool canrig_store(const void *data, size_t size) {
    FILE *file = canrig_storage("wb");
    bool whole = file && fwrite(data, 1, size, file) == size;
    return file && fclose(file) == 0 && whole;
}

bool canrig_load(void *data, size_t size) {
    FILE *file = canrig_storage("rb");
    bool whole = file && fread(data, 1, size, file) == size;
    return file && fclose(file) == 0 && whole;
}

static const canrig_frame *canrig_parse(const char *text, canrig_frame *frame) {
    const char *body = strchr(text, '#');
    unsigned byte;
    if (!body) return NULL;
    memset(frame, 0, sizeof *frame);
    frame->id = (uint32_t)strtoul(text, NULL, 16);
    frame->extended = body - text == 8;
    frame->remote = *++body == 'R';
    if (frame->remote) frame->length = (uint8_t)atoi(body + 1);
    for (; !frame->remote && frame->length < 8 && sscanf(body, "%2x", &byte) == 1; body += 2)
        frame->data[frame->length++] = (uint8_t)byte;
    return frame;
}

static void canrig_dispatch(const canrig_firmware *firmware, const char *kind, const char *first,
                            const char *second) {
    static const char *const events[] = {"active",  "warning",        "passive",
                                         "bus_off", "transmit_error", "receive_error",
                                         "overrun", "queue_full",     "sent"};
    const char *id = getenv("CANRIG_NODE_ID");
    canrig_frame frame;
    if (!strcmp(kind, "power") && firmware->power_on) {
        firmware->power_on((uint8_t)(id ? atoi(id) : 1));
    } else if (!strcmp(kind, "frame") && firmware->receive && canrig_parse(first, &frame)) {
        firmware->receive(&frame);
    } else if (!strcmp(kind, "event") && firmware->event) {
        for (size_t i = 0; i < sizeof events / sizeof *events; i++)
            if (!strcmp(first, events[i]))
                firmware->event((canrig_event)i, canrig_parse(second, &frame));
    } else if (!strcmp(kind, "param") && firmware->param) {
        if (!firmware->param(first, second)) printf("refuse cannot set %s to %s\n", first, second);
    } else if (!strcmp(kind, "set") && firmware->set) {
        if (!firmware->set(first, second)) printf("refuse cannot set %s to %s\n", first, second);
    } else if (!strcmp(kind, "cause") && firmware->cause) {
        if (!firmware->cause(first, !strcmp(second, "on"))) printf("refuse no fault %s\n", first);
    } else if (!strcmp(kind, "probe") && firmware->probe) {
        const char *value = firmware->probe(first);
        printf("%s %s\n", value ? "value" : "refuse no probe", value ? value : first);
    }
}

int canrig_main(const canrig_firmware *firmware) {
    char line[512];
    canrig_time deadline = CANRIG_NEVER;
    printf("canrig-firmware 1%s%s%s%s\n", firmware->param ? " param" : "", firmware->set ? " set" : "",
           firmware->cause ? " cause" : "", firmware->probe ? " probe" : "");
    while (fflush(stdout) == 0 && fgets(line, sizeof line, stdin)) {
        char kind[16], first[128] = "", second[128] = "";
        if (sscanf(line, "%15s %" SCNu64 " %127s %127s", kind, &canrig_clock, first, second) < 2) {
            fprintf(stderr, "not a request of canrig: %s", line);
            return EXIT_FAILURE;
        }
        canrig_dispatch(firmware, kind, first, second);
        if (firmware->process && strcmp(kind, "param") != 0 && strcmp(kind, "probe") != 0)
            deadline = firmware->process();
        printf("done %" PRIu64, canrig_clock);
        if (deadline != CANRIG_NEVER) printf(" %" PRIu64, deadline);
        putchar('\n');
    }
    return EXIT_SUCCESS;
}

#endif /* CANRIG_IMPLEMENTATION */

#ifdef __cplusplus
}
#endif

#endif /* CANRIG_FIRMWARE_H */
