#include "client/senses.h"

#include "client/timeline.h"
#include "client/wire.h"

enum { TRIPS_BEFORE_LOOKING_AHEAD = 4, LEAST_LOOK_AHEAD = 1000000 };

void ledtwin_forget_quiet(void) {
    client.quiet_until = 0;
    /* A loop that has listened for long between two commands will most likely do so again. */
    if (client.trips)
        client.listened = client.trips > TRIPS_BEFORE_LOOKING_AHEAD ? client.now - client.last_command : 0;
    client.last_command = client.now;
    client.trips = 0;
}

/* A daemon does not list its outputs in a way that is easy to read here, but it refuses edges for one. */
int ledtwin_is_on_output(ledtwin_pin *pin) {
    for (int index = 0; index < client.net_count; index++) {
        struct net *net = &client.nets[index];
        if (!(pin->nets >> index & 1) || net->probed++) continue;
        ledtwin_begin_frame(EDGES);
        ledtwin_put_number(1, 2);
        ledtwin_put_name(net->name);
        port.may_refuse = 1;
        int refused = ledtwin_exchange(DONE) == REFUSAL;
        port.may_refuse = 0;
        if (refused) net->is_output = ledtwin_ask(net->name) == INTEGER; /* a wrong name fails here */
    }
    return output_on(pin) >= 0;
}

static void watch_daemon(uint64_t until) {
    int first = __builtin_ctzll(client.sensed);
    uint64_t before = client.levels;
    ledtwin_send_batch();
    for (int index = 0; index < client.net_count; index++) {
        if (!(client.sensed >> index & 1)) continue;
        if (ledtwin_ask(client.nets[index].name) != INTEGER)
            ledtwin_fail("%s has no logic level; use ledtwin_reading", client.nets[index].name);
        client.levels = (client.levels & ~(UINT64_C(1) << index)) | (uint64_t)(ledtwin_take_number(8) != 0) << index;
    }
    if (until <= client.sent || client.levels != before) return;
    if (client.sensed & (client.sensed - 1)) ledtwin_fail("interrupts beside a second input need `ledtwin exec`");
    ledtwin_begin_frame(WAIT_FOR);
    ledtwin_put_number(until - client.sent, 8);
    ledtwin_put_name(client.nets[first].name);
    ledtwin_put_number(0, 1);
    if (ledtwin_exchange(VALUES) == VALUES) client.levels ^= client.sensed;
    ledtwin_ask("time");
    client.sent = ledtwin_take_number(8);
}

/* Take the board to `until`, or to the first change of a sensed net. Returns whether there was one. */
static int watch(uint64_t until) {
    uint64_t before = client.levels;
    if (under_exec()) {
        /* A program that only listens would pay a round trip for each call, so it asks how long all will stay quiet. */
        uint64_t ahead = 0;
        if (client.trips < TRIPS_BEFORE_LOOKING_AHEAD && !client.listened) {
            client.trips++;
        } else {
            client.trips = TRIPS_BEFORE_LOOKING_AHEAD + 1;
            ahead = LEAST_LOOK_AHEAD + client.listened + 2 * (client.now - client.last_command);
        }
        char *answer = ledtwin_request("watch %llu %llu %llu %llu", (unsigned long long)client.sensed,
                               (unsigned long long)client.levels, (unsigned long long)until, (unsigned long long)ahead);
        client.sent = ledtwin_next_number(&answer);
        client.levels = ledtwin_next_number(&answer);
        client.quiet_until = ledtwin_next_number(&answer);
    } else {
        watch_daemon(until);
    }
    return client.levels != before;
}

int ledtwin_must_sense(const ledtwin_pin *pin) { return pin->nets && pin->level >= RELEASED; }

int ledtwin_sense(ledtwin_pin *pin, int cached) {
    if (!ledtwin_must_sense(pin)) return (pin->level < RELEASED ? pin->level : pin->outside) == 1;
    int index = output_on(pin) >= 0 ? output_on(pin) : __builtin_ctzll(pin->nets);
    uint64_t bit = UINT64_C(1) << index;
    if (!(client.sensed & bit) || (!cached && client.now >= client.quiet_until)) {
        client.sensed |= bit;
        ledtwin_close_batch();
        watch(client.now);
    }
    return (client.levels & bit) != 0;
}

uint64_t ledtwin_first_change(uint64_t time) {
    time = least_of(least_of(sooner(time, client.until), client.wake), LAST_NS);
    /* The board stays a nanosecond short, so that the edges of `time` come before its own. */
    if (time > client.quiet_until && watch(time - 1)) return client.sent > client.now ? client.sent : client.now;
    return time;
}
