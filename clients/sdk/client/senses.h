/* Listening to the board: the level of a pin, and the nanosecond at which it changes. */

enum { TRIPS_BEFORE_LOOKING_AHEAD = 4, LEAST_LOOK_AHEAD = 1000000 };

/* The index of a chip's output that the pin is wired to, or -1. */
LEDTWIN_UNWATCHED static int output_on(const ledtwin_pin *pin) {
    int index = 0;
    for (uint64_t nets = pin->nets; nets; nets >>= 1, index++)
        if (nets & 1 && host.nets[index].is_output) return index;
    return -1;
}

/* A daemon does not list its outputs in a way that is easy to read here, but it refuses edges for one. */
int ledtwin_core_on_output(ledtwin_pin *pin) {
    for (int index = 0; index < host.net_count; index++) {
        struct net *net = &host.nets[index];
        if (!(pin->nets >> index & 1) || net->probed++) continue;
        begin(EDGES);
        put_number(1, 2);
        put_name(net->name);
        port.may_refuse = 1;
        int refused = exchange(DONE) == REFUSAL;
        port.may_refuse = 0;
        if (refused) net->is_output = ask(net->name) == INTEGER; /* a wrong name fails here */
    }
    return output_on(pin) >= 0;
}

static void watch_daemon(uint64_t until) {
    int first = __builtin_ctzll(host.sensed);
    uint64_t before = host.levels;
    send_batch();
    for (int index = 0; index < host.net_count; index++) {
        if (!(host.sensed >> index & 1)) continue;
        if (ask(host.nets[index].name) != INTEGER)
            ledtwin_fail("%s has no logic level; use ledtwin_reading", host.nets[index].name);
        host.levels = (host.levels & ~(UINT64_C(1) << index)) | (uint64_t)(take_number(8) != 0) << index;
    }
    if (until <= host.sent || host.levels != before) return;
    if (host.sensed & (host.sensed - 1)) ledtwin_fail("interrupts beside a second input need `ledtwin exec`");
    begin(WAIT_FOR);
    put_number(until - host.sent, 8);
    put_name(host.nets[first].name);
    put_number(0, 1);
    if (exchange(VALUES) == VALUES) host.levels ^= host.sensed;
    ask("time");
    host.sent = take_number(8);
}

/* Take the board to `until`, or to the first change of a sensed net. Returns whether there was one. */
static int watch(uint64_t until) {
    uint64_t before = host.levels;
    if (under_exec()) {
        /* A program that only listens would pay a round trip for each call, so it asks how long all will stay quiet. */
        uint64_t ahead = 0;
        if (host.trips < TRIPS_BEFORE_LOOKING_AHEAD)
            host.trips++;
        else
            ahead = LEAST_LOOK_AHEAD + 2 * (host.now - host.calm_since);
        char *answer = request("watch %llu %llu %llu %llu", (unsigned long long)host.sensed,
                               (unsigned long long)host.levels, (unsigned long long)until, (unsigned long long)ahead);
        host.sent = next_number(&answer);
        host.levels = next_number(&answer);
        host.quiet_until = next_number(&answer);
    } else {
        watch_daemon(until);
    }
    return host.levels != before;
}

int ledtwin_core_level(ledtwin_pin *pin, int cached) {
    if (!pin->nets || pin->level < RELEASED) return pin->level == 1;
    int index = output_on(pin) >= 0 ? output_on(pin) : __builtin_ctzll(pin->nets);
    uint64_t bit = UINT64_C(1) << index;
    if (!(host.sensed & bit) || (!cached && host.now >= host.quiet_until)) {
        host.sensed |= bit;
        close_batch();
        watch(host.now);
    }
    return (host.levels & bit) != 0;
}

LEDTWIN_UNWATCHED void ledtwin_core_advance(uint64_t time) {
    if (host.watching && host.sensed && time > host.now && (!host.until || host.now < host.until)) {
        time = least_of(least_of(sooner(time, host.until), host.wake), LAST_NS);
        /* The board stays a nanosecond short, so that the edges of `time` come before its own. */
        if (time > host.quiet_until && watch(time - 1)) time = host.sent > host.now ? host.sent : host.now;
    }
    pass(time - host.now);
}
