/* A very small CANopen node: boot-up, NMT, a heartbeat whose period (1017) can be read, written and
 * stored (1010:01), and an emergency after bus-off.
 *
 *     cc -o node node.c && canrig run recovery.yaml --firmware device=./node
 */
#define CANRIG_IMPLEMENTATION
#include "canrig_firmware.h"

enum { BOOT_UP = 0x00, STOPPED = 0x04, OPERATIONAL = 0x05, PRE_OPERATIONAL = 0x7F };

static uint8_t node_id, state;
static uint16_t heartbeat_ms;
static canrig_time next_heartbeat;
static bool was_bus_off;

/* Sends the low bytes of `word` on this node's identifier above `base`. */
static void transmit(uint32_t base, uint8_t length, uint64_t word) {
    canrig_frame frame = {.id = base + node_id, .length = length};
    for (int i = 0; i < 8; i++) frame.data[i] = (uint8_t)(word >> 8 * i);
    canrig_send(&frame);
}

static void schedule_heartbeat(void) {
    next_heartbeat = heartbeat_ms ? canrig_now() + heartbeat_ms * CANRIG_MS : CANRIG_NEVER;
}

static void boot(uint8_t id) {
    node_id = id;
    if (!canrig_load(&heartbeat_ms, sizeof heartbeat_ms)) heartbeat_ms = 0;
    schedule_heartbeat();
    transmit(0x700, 1, BOOT_UP);
    state = PRE_OPERATIONAL;
}

static void obey_nmt(uint8_t command) {
    if (command == 0x01) state = OPERATIONAL;
    if (command == 0x02) state = STOPPED;
    if (command == 0x80) state = PRE_OPERATIONAL;
    if (command == 0x81 || command == 0x82) boot(node_id);
}

static void answer_sdo(const uint8_t *request) {
    uint32_t entry = request[1] | request[2] << 8 | request[3] << 16;
    uint64_t command = 0x80, value = 0x06020000; /* abort: no such object */
    if (request[0] == 0x80) return;
    if (request[0] == 0x40 && entry == 0x1017) {
        command = 0x4B, value = heartbeat_ms;
    } else if (request[0] == 0x2B && entry == 0x1017) {
        heartbeat_ms = (uint16_t)(request[4] | request[5] << 8);
        schedule_heartbeat();
        command = 0x60, value = 0;
    } else if (request[0] == 0x23 && entry == 0x011010 && !memcmp(request + 4, "save", 4)) {
        bool stored = canrig_store(&heartbeat_ms, sizeof heartbeat_ms);
        command = stored ? 0x60 : 0x80, value = stored ? 0 : 0x06060000;
    }
    transmit(0x580, 8, command | (uint64_t)entry << 8 | value << 32);
}

static void receive(const canrig_frame *frame) {
    if (frame->extended || frame->remote) return;
    if (frame->id == 0 && frame->length == 2 && (!frame->data[1] || frame->data[1] == node_id))
        obey_nmt(frame->data[0]);
    if (frame->id == 0x600u + node_id && frame->length == 8 && state != STOPPED)
        answer_sdo(frame->data);
}

static void controller_event(canrig_event event, const canrig_frame *frame) {
    (void)frame;
    if (event == CANRIG_BUS_OFF) was_bus_off = true;
    if (event == CANRIG_ERROR_ACTIVE && was_bus_off) {
        was_bus_off = false;
        /* 8140 is "recovered from bus-off"; 11 sets the generic and the communication error. */
        if (state != STOPPED) transmit(0x080, 8, 0x118140);
    }
}

static canrig_time process(void) {
    if (canrig_now() >= next_heartbeat) {
        transmit(0x700, 1, state);
        schedule_heartbeat();
    }
    return next_heartbeat;
}

int main(void) {
    const canrig_firmware firmware = {
        .power_on = boot, .receive = receive, .event = controller_event, .process = process};
    return canrig_main(&firmware);
}
