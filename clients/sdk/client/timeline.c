#include "client/timeline.h"

#include "client/places.h"
#include "client/senses.h"
#include "client/wire.h"

static void send_edges(void) {
    struct journal *journal = client.journal;
    if (under_exec()) {
        ledtwin_request("flush");
        return;
    }
    ledtwin_begin_frame(EDGES);
    ledtwin_put_number((uint64_t)client.slot_count, 2);
    for (int slot = 0; slot < client.slot_count; slot++) ledtwin_put_name(client.nets[client.slots[slot]].name);
    for (uint64_t i = 0; i < journal->count; i++) ledtwin_put_number(journal->edges[i], 8);
    ledtwin_exchange(DONE);
    journal->count = 0;
}

static uint64_t word_of(uint64_t number, int slot, int level) { return number << 8 | (uint64_t)(slot << 2 | level); }

static void add_words(const uint64_t *words, uint64_t count) {
    volatile struct journal *journal = client.journal; /* a kill must not find the count ahead of the words */
    if (journal->count + count > BATCH) send_edges();
    for (uint64_t i = 0; i < count; i++) journal->edges[journal->count + i] = words[i];
    journal->count = journal->count + count;
}

static void add_edge(uint64_t time, int slot, int level) {
    while (time - client.sent > MOST_IN_WORD) add_edge(client.sent + MOST_IN_WORD, 0, NO_CHANGE);
    uint64_t word = word_of(time - client.sent, slot, level);
    add_words(&word, 1);
    client.sent = time;
}

void ledtwin_add_amount(int slot, uint64_t amount) {
    uint64_t word = word_of(least_of(amount, MOST_IN_WORD), slot, NO_CHANGE);
    add_words(&word, 1);
}

void ledtwin_add_pair(int slot, uint64_t first, uint64_t second) {
    uint64_t words[] = {word_of(first, slot, NO_CHANGE), word_of(least_of(second, MOST_IN_WORD), slot, NO_CHANGE)};
    add_words(words, 2);
}

void ledtwin_close_batch(void) {
    if (client.now > client.sent) add_edge(client.now, 0, NO_CHANGE);
}

void ledtwin_send_batch(void) {
    ledtwin_close_batch();
    if (client.journal->count) send_edges();
}

int ledtwin_slot_of(int index) {
    struct net *net = &client.nets[index];
    if (net->slot < 0) {
        net->slot = client.slot_count++;
        client.slots[net->slot] = index;
    }
    return net->slot;
}

/* A timer's edge that is undone on its own nanosecond never showed on the pin. Returns whether there was one. */
static int replace_edge(int slot, int level) {
    uint64_t *edges = client.journal->edges;
    for (uint64_t at = client.sent == client.now ? client.journal->count : 0; at--;) {
        int is_edge = (edges[at] & 3) != NO_CHANGE, its_slot = (int)(edges[at] >> 2 & 63);
        if (is_edge && its_slot == slot) {
            edges[at] = (edges[at] & ~UINT64_C(3)) | (uint64_t)level;
            return 1;
        }
        int takes_time = edges[at] >> 8 && (is_edge || its_slot < SLOT_CALL);
        if (takes_time || (!is_edge && its_slot == SLOT_PWM)) break;
    }
    return 0;
}

static void drive_net(int index, int level) {
    struct net *net = &client.nets[index];
    uint64_t bit = UINT64_C(1) << index;
    /* A net that was never driven needs no release, and may be a chip's output. */
    if (level == RELEASED && net->slot < 0) return;
    if (level != net->level) {
        if (client.places) ledtwin_report_edge(index, level);
        net->level = level;
        net->since = client.now;
        if (client.sensed) ledtwin_forget_quiet();
    }
    if (!(client.hardware_nets & bit) || !replace_edge(net->slot, level)) add_edge(client.now, ledtwin_slot_of(index), level);
    client.hardware_nets = client.in_hardware ? client.hardware_nets | bit : client.hardware_nets & ~bit;
    client.pulsing_nets &= ~bit;
}

static void drive_nets(const ledtwin_pin *pin, int level) {
    for (uint64_t nets = pin->nets; nets; nets &= nets - 1) drive_net(__builtin_ctzll(nets), level);
}

static int is_pulsing(struct shape shape) { return shape.high > 0 && shape.high < shape.period; }

static void send_pwm(int index, uint64_t high, uint64_t low) {
    if (under_exec()) {
        uint64_t words[] = {(uint64_t)index, least_of(high, MOST_IN_WORD), least_of(low, MOST_IN_WORD)};
        for (int i = 0; i < 3; i++) words[i] = word_of(words[i], SLOT_PWM, NO_CHANGE);
        ledtwin_close_batch();
        ledtwin_forget_quiet();
        add_words(words, 3);
        return;
    }
    ledtwin_send_batch();
    ledtwin_begin_frame(PWM);
    ledtwin_put_name(client.nets[index].name);
    ledtwin_put_number(high, 8);
    ledtwin_put_number(low, 8);
    ledtwin_exchange(DONE);
}

static void hand_to_board(const ledtwin_pin *pin) {
    for (uint64_t nets = pin->nets; nets; nets &= nets - 1) {
        int index = __builtin_ctzll(nets);
        if (client.places) ledtwin_report_edge(index, NO_CHANGE);
        client.nets[index].level = UNKNOWN;
        send_pwm(index, pin->running.high, pin->running.period - pin->running.high);
    }
    client.pulsing_nets |= pin->nets;
}

/* The board's PWM is about to be ended. If it has an edge on this very nanosecond, end it just before. */
static void spare_last_edge(const ledtwin_pin *pin) {
    struct shape shape = pin->running;
    if (!is_pulsing(shape) || client.sent == client.now) return;
    uint64_t phase = (client.now - pin->began + (shape.low_first ? shape.high : 0)) % shape.period;
    for (uint64_t nets = pin->nets; nets && (phase == 0 || phase == shape.high); nets &= nets - 1)
        add_edge(client.now - 1, ledtwin_slot_of(__builtin_ctzll(nets)), phase != 0);
}

static void start_pwm(ledtwin_pin *pin, struct shape shape) {
    pin->running = shape;
    pin->began = client.now;
    pin->level = UNKNOWN;
    if (!is_pulsing(shape)) {
        drive_nets(pin, shape.high > 0);
    } else if (shape.low_first) {
        drive_nets(pin, 0);
        pin->rise = client.now + shape.period - shape.high;
    } else {
        hand_to_board(pin);
    }
}

static void plan_wake(const ledtwin_pin *pin) {
    client.wake = sooner(sooner(sooner(client.wake, pin->rise), pin->halt), pin->change);
}

static void serve_pwms(void) {
    client.wake = NEVER;
    client.in_hardware++;
    for (ledtwin_pin *pin = client.pins; pin < client.pins + client.pin_count; pin++) {
        if (pin->rise && pin->rise == client.now) {
            pin->rise = 0;
            hand_to_board(pin);
        }
        /* Left running, the board's PWM would begin one more period, and leave a pulse of width 0. */
        if (pin->halt && pin->halt == client.now) {
            pin->halt = 0;
            drive_nets(pin, pin->running.low_first);
        }
        if (pin->change && pin->change == client.now) {
            pin->change = 0;
            start_pwm(pin, pin->next);
        }
        plan_wake(pin);
    }
    client.in_hardware--;
}

static void end_pwm(ledtwin_pin *pin) {
    if (!pin->running.period) return;
    spare_last_edge(pin);
    pin->running.period = pin->rise = pin->halt = pin->change = 0;
    serve_pwms();
}

void ledtwin_drive(ledtwin_pin *pin, int level) {
    end_pwm(pin);
    pin->level = level;
    drive_nets(pin, level);
}

void ledtwin_restart_pwm(ledtwin_pin *pin, struct shape shape) {
    end_pwm(pin);
    ledtwin_change_pwm(pin, shape);
}

void ledtwin_change_pwm(ledtwin_pin *pin, struct shape shape) {
    pin->next = shape;
    if (!pin->running.period) {
        start_pwm(pin, shape);
    } else if (!pin->change) {
        pin->change = client.now + pin->running.period - (client.now - pin->began) % pin->running.period;
        pin->halt = is_pulsing(pin->running) ? pin->change - 1 : 0;
    }
    plan_wake(pin);
}

void ledtwin_move_to(uint64_t time) {
    while (client.wake <= time) {
        client.journal->now = client.now = client.wake;
        serve_pwms();
    }
    client.journal->now = client.now = time;
}

void ledtwin_settle_pwms(void) {
    while (client.wake != NEVER) ledtwin_move_to(client.wake);
}
