/* Virtual time: the batch of edges, and the PWMs that are due. */

static void send_edges(void) {
    struct journal *journal = host.journal;
    if (under_exec()) {
        request("flush");
        return;
    }
    begin(EDGES);
    put_number((uint64_t)host.slot_count, 2);
    for (int slot = 0; slot < host.slot_count; slot++) put_name(host.nets[host.slots[slot]].name);
    for (uint64_t i = 0; i < journal->count; i++) put_number(journal->edges[i], 8);
    exchange(DONE);
    journal->count = 0;
}

LEDTWIN_UNWATCHED static void add_word(uint64_t delay, int slot, int level) {
    volatile struct journal *journal = host.journal; /* a kill must not find the count ahead of the word */
    if (journal->count == BATCH) send_edges();
    journal->edges[journal->count] = delay << 8 | (uint64_t)(slot << 2 | level);
    journal->count = journal->count + 1;
    host.sent += delay;
}

LEDTWIN_UNWATCHED static void add_edge(uint64_t time, int slot, int level) {
    while (time - host.sent > LONGEST_DELAY) add_word(LONGEST_DELAY, 0, NO_CHANGE);
    add_word(time - host.sent, slot, level);
}

/* The batch then takes the board up to now. */
static void close_batch(void) {
    if (host.now > host.sent) add_edge(host.now, 0, NO_CHANGE);
}

static void send_batch(void) {
    close_batch();
    if (host.journal->count) send_edges();
}

LEDTWIN_UNWATCHED static int slot_of(int index) {
    struct net *net = &host.nets[index];
    if (net->slot < 0) {
        net->slot = host.slot_count++;
        host.slots[net->slot] = index;
    }
    return net->slot;
}

/* A timer's edge that is undone on its own nanosecond never showed on the pin. Returns whether there was one. */
static int replace_edge(int slot, int level) {
    uint64_t *edges = host.journal->edges;
    for (uint64_t at = host.sent == host.now ? host.journal->count : 0; at--;) {
        if ((edges[at] & 3) != NO_CHANGE && (int)(edges[at] >> 2 & 63) == slot) {
            edges[at] = (edges[at] & ~UINT64_C(3)) | (uint64_t)level;
            return 1;
        }
        if (edges[at] >> 8) break;
    }
    return 0;
}

LEDTWIN_UNWATCHED static void drive_net(int index, int level) {
    struct net *net = &host.nets[index];
    uint64_t bit = UINT64_C(1) << index;
    /* A net that was never driven needs no release, and may be a chip's output. */
    if (level == RELEASED && net->slot < 0) return;
    if (level != net->level) {
        if (net->loops != host.loops) report_loop(index);
        if (host.places) report_place(index, level);
        net->level = level;
        net->since = host.now;
        host.edges += !host.in_hardware;
    }
    if (!(host.hardware_nets & bit) || !replace_edge(net->slot, level)) add_edge(host.now, slot_of(index), level);
    host.hardware_nets = host.in_hardware ? host.hardware_nets | bit : host.hardware_nets & ~bit;
    if (host.sensed) forget_quiet();
}

LEDTWIN_UNWATCHED static void drive(const ledtwin_pin *pin, int level) {
    int index = 0;
    for (uint64_t nets = pin->nets; nets; nets >>= 1, index++)
        if (nets & 1) drive_net(index, level);
}

static int is_pulsing(struct shape shape) { return shape.high > 0 && shape.high < shape.period; }

static void send_pwm(const ledtwin_pin *pin) {
    for (int index = 0; index < host.net_count; index++) {
        if (!(pin->nets >> index & 1)) continue;
        if (host.places) report_place(index, NO_CHANGE);
        host.nets[index].level = UNKNOWN;
        if (under_exec()) {
            close_batch();
            forget_quiet();
            request("pwm %d %llu %llu", index, (unsigned long long)pin->running.high,
                    (unsigned long long)(pin->running.period - pin->running.high));
            continue;
        }
        send_batch();
        begin(PWM);
        put_name(host.nets[index].name);
        put_number(pin->running.high, 8);
        put_number(pin->running.period - pin->running.high, 8);
        exchange(DONE);
    }
}

/* The board's PWM is about to be ended. If it has an edge on this very nanosecond, end it just before. */
static void spare_last_edge(const ledtwin_pin *pin) {
    struct shape shape = pin->running;
    if (!is_pulsing(shape) || host.sent == host.now) return;
    uint64_t phase = (host.now - pin->began + (shape.low_first ? shape.high : 0)) % shape.period;
    for (int index = 0; index < host.net_count && (phase == 0 || phase == shape.high); index++)
        if (pin->nets >> index & 1) add_edge(host.now - 1, slot_of(index), phase != 0);
}

static void start_pwm(ledtwin_pin *pin, struct shape shape) {
    pin->running = shape;
    pin->began = host.now;
    pin->level = UNKNOWN;
    if (!is_pulsing(shape)) {
        drive(pin, shape.high > 0);
    } else if (shape.low_first) {
        drive(pin, 0);
        pin->rise = host.now + shape.period - shape.high;
    } else {
        send_pwm(pin);
    }
}

static uint64_t sooner(uint64_t time, uint64_t due) { return due && due < time ? due : time; }

static void plan_wake(const ledtwin_pin *pin) {
    host.wake = sooner(sooner(sooner(host.wake, pin->rise), pin->quiet), pin->change);
}

static void serve_pwms(void) {
    host.wake = NEVER;
    host.in_hardware++;
    for (ledtwin_pin *pin = host.pins; pin < host.pins + host.pin_count; pin++) {
        if (pin->rise == host.now) {
            pin->rise = 0;
            send_pwm(pin);
        }
        /* Left running, the board's PWM would begin one more period, and leave a pulse of width 0. */
        if (pin->quiet == host.now) {
            pin->quiet = 0;
            drive(pin, pin->running.low_first);
        }
        if (pin->change == host.now) {
            pin->change = 0;
            start_pwm(pin, pin->next);
        }
        plan_wake(pin);
    }
    host.in_hardware--;
}

LEDTWIN_UNWATCHED static void move_to(uint64_t time) {
    while (host.wake <= time) {
        host.journal->now = host.now = host.wake;
        serve_pwms();
    }
    host.journal->now = host.now = time;
}

/* The core has stopped. Make the edges that lead up to each pin's steady state, which the board then keeps. */
static void settle_hardware(void) {
    if (host.cpu) host.cpu->settle();
    while (host.wake != NEVER) move_to(host.wake);
    close_batch();
    if (!under_exec()) send_batch(); /* which reads the journal itself */
}

static void review(void) {
    if (host.cpu) host.cpu->review();
}

/* At --for. Lines that run afterwards see the hardware go on, so `ledtwin exec` is given its future. */
static void stop(void) {
    move_to(host.now > host.until ? host.now : host.until);
    close_batch();
    review();
    host.journal->stopped = 1;
    if (!under_exec()) {
        send_batch();
    } else if (host.wake != NEVER || (host.cpu && host.cpu->unsettled())) {
        host.until = 0;
        host.watching = 0;
        if (*request("future") == '1') settle_hardware();
    }
    end_program(0);
}

LEDTWIN_UNWATCHED static void pass(uint64_t span) {
    if (host.until && (host.now > host.until || span > host.until - host.now)) stop();
    if (span > LAST_NS - host.now) ledtwin_fail("a delay would take time past its limit of 146 years");
    move_to(host.now + span);
}

LEDTWIN_UNWATCHED static void work(uint64_t span) {
    if (host.cpu)
        host.cpu->work(span);
    else
        pass(span);
}
