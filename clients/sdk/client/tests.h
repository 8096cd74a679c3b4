/* Verdicts for the program's own tests: claims, and a fresh board for each test. */

static void fail_expectation(const char *message) {
    if (under_exec()) return; /* which has seen it, and will report it with the rest */
    dprintf(STDERR_FILENO, "ledtwin: failed: %s\n", message);
    end_program(1);
}

void ledtwin_claim(const char *rule) {
    command(CLAIM);
    put_name(rule);
    put_number(0, 1);
    put_number(UINT64_MAX, 8); /* at any time */
    put_number(UINT64_MAX, 8); /* any number of times */
    exchange(DONE);
}

void ledtwin_allow(const char *rule) {
    command(ALLOW);
    put_name(rule);
    exchange(DONE);
}

static char *test_request(const char *verb, const char *text) {
    ledtwin_core_enter();
    if (!under_exec()) ledtwin_fail("ledtwin_test_%s works only under `ledtwin exec`", verb);
    close_batch();
    return request("test-%s %.1000s", verb, text);
}

/* The host as after a reset, but for its uptime, which goes on. The board's time is in the journal. */
static void reset_host(int begins) {
    uint64_t uptime = host.now - host.origin;
    host.sent = host.now = host.journal->now;
    host.origin = host.now - uptime;
    host.until = host.journal->until;
    host.wake = NEVER;
    host.sensed = host.levels = host.hardware_nets = 0;
    host.depth = host.at_once = host.watching = host.syncing = host.in_hardware = 0;
    FORGET_OWN_CODE();
    forget_quiet();
    memset(known_hashes, 0, sizeof known_hashes);
    for (int index = 0; index < host.net_count; index++) host.nets[index].level = UNKNOWN;
    for (ledtwin_pin *pin = host.pins; pin < host.pins + host.pin_count; pin++) {
        pin->level = UNKNOWN;
        pin->running.period = pin->rise = pin->quiet = pin->change = 0;
    }
    if (host.cpu) host.cpu->reset(begins);
}

void ledtwin_test_begin(const char *name) {
    test_request("begin", name);
    reset_host(1);
}

/* An answer that starts with `!` is an error, so a result comes after a space. */
const char *ledtwin_test_result(void) { return test_request("result", "") + 1; }

void ledtwin_test_fail(const char *reason) { test_request("fail", reason); }

void ledtwin_test_skip(const char *reason) { test_request("skip", reason); }

const char *ledtwin_test_end(void) {
    static char result[2048];
    ledtwin_core_enter();
    host.until = 0;
    review();
    settle_hardware();
    snprintf(result, sizeof result, "%s", test_request("end", "") + 1);
    reset_host(0);
    return result;
}
