/* Settings, the map of pins, and what every call does on entering and leaving. */

static const char *setting(const char *name) {
    const char *value = getenv(name);
    return value && *value ? value : NULL;
}

static uint64_t number_in(const char *name, const char *text, char end, uint64_t least) {
    char *rest;
    uint64_t number = strtoull(text, &rest, 10);
    if (*text < '0' || *text > '9' || *rest != end || number < least || number > LAST_NS)
        ledtwin_fail("%s=%s: expected %s", name, getenv(name),
                     end || !least ? "NANOSECONDS@POINT" : "a whole number of nanoseconds above 0");
    return number;
}

static void open_journal(const char *path) {
    struct stat status;
    void *page = MAP_FAILED;
    int fd = open(path, O_RDWR | O_CLOEXEC);
    if (fd >= 0 && !fstat(fd, &status) && status.st_size == (off_t)sizeof(struct journal))
        page = mmap(NULL, sizeof(struct journal), PROT_READ | PROT_WRITE, MAP_SHARED, fd, 0);
    if (page == MAP_FAILED || ((struct journal *)page)->format != 1)
        ledtwin_fail("%s is no journal of this ledtwin's; build the program again with its cflags", path);
    close(fd);
    host.journal = (struct journal *)page;
}

static void copy_name(char *to, const char *name, size_t size) {
    if (!size || size >= NAME_SIZE) ledtwin_fail("'%.*s': a name has 1 to 63 bytes", (int)size, name);
    memcpy(to, name, size);
}

static ledtwin_pin *find_pin(const char *name, size_t size) {
    for (ledtwin_pin *pin = host.pins; pin < host.pins + host.pin_count; pin++)
        if (strlen(pin->name) == size && !strncasecmp(pin->name, name, size)) return pin;
    return NULL;
}

static ledtwin_pin *add_pin(const char *name, size_t size) {
    if (host.pin_count == MOST_PINS) ledtwin_fail("a program may use at most %d pins", MOST_PINS);
    ledtwin_pin *pin = &host.pins[host.pin_count++];
    copy_name(pin->name, name, size);
    pin->level = UNKNOWN;
    return pin;
}

static int is_listed(const char *list, const char *name, size_t size, const char *separator) {
    for (; list && *list; list += strspn(list, separator)) {
        size_t length = strcspn(list, separator);
        if (length == size && !strncmp(list, name, size)) return 1;
        list += length;
    }
    return 0;
}

static void wire(ledtwin_pin *pin, const char *name, size_t size) {
    if (host.net_count == MOST_NETS) ledtwin_fail("a program may use at most %d nets", MOST_NETS);
    int index = host.net_count++;
    struct net *net = &host.nets[index];
    copy_name(net->name, name, size);
    net->is_output = is_listed(setting("LEDTWIN_OUTPUTS"), name, size, ",");
    net->probed = under_exec();
    net->slot = -1;
    net->level = UNKNOWN;
    pin->nets |= UINT64_C(1) << index;
    if (under_exec() && !net->is_output) slot_of(index); /* it reads the journal's words by this order */
}

static void map_pins(const char *map) {
    host.has_map = 1;
    for (const char *at = map; *at; at += *at == ',') {
        size_t net_size = strcspn(at, "=,");
        if (at[net_size] != '=') ledtwin_fail("%s: write the pins as in EN=5,FAILFLAG=6", map);
        const char *name = at + net_size + 1;
        size_t size = strcspn(name, ",");
        ledtwin_pin *pin = find_pin(name, size);
        wire(pin ? pin : add_pin(name, size), at, net_size);
        at = name + size;
    }
}

static void read_settings(void) {
    const char *cost = setting("LEDTWIN_GPIO_NS"), *stall = setting("LEDTWIN_STALL");
    const char *span = setting("LEDTWIN_FOR_NS");
    if (!host.is_traced) host.journal->flags |= LOOPS_UNSEEN;
    if (!host.hal) ledtwin_use_hal("the C client", 20, NULL);
    if (cost) host.cost = number_in("LEDTWIN_GPIO_NS", cost, 0, 1);
    host.stall_span = stall ? number_in("LEDTWIN_STALL", stall, '@', 0) : 0;
    host.stall_point = stall ? number_in("LEDTWIN_STALL", strchr(stall, '@') + 1, 0, 0) : NEVER;
    host.branches = under_exec() && setting("LEDTWIN_BRANCH");
    host.places = under_exec() ? setting("LEDTWIN_PLACES") : NULL;
    host.until = host.journal->until;
    if (span && !under_exec()) host.until = sooner(LAST_NS, host.now + number_in("LEDTWIN_FOR_NS", span, 0, 1));
    host.journal->gpio_ns = host.cost;
    snprintf(host.journal->hal, sizeof host.journal->hal, "%s", host.hal);
}

LEDTWIN_UNWATCHED void ledtwin_core_enter(void) {
    if (host.ended) end_program(host.status); /* a destructor, after --for: its edges come too late */
    if (!host.connected) ledtwin_connect(NULL, NULL);
    if (host.thread != &this_thread) ledtwin_fail("a second thread used the board; virtual time holds for one only");
    if (host.journal->now != host.now) ledtwin_fail("a forked process used the board; virtual time holds for one only");
    host.calls++;
    if (host.sync && !host.syncing && !host.in_hardware) {
        host.syncing = 1;
        host.sync();
        host.syncing = 0;
    }
}

LEDTWIN_UNWATCHED void ledtwin_core_leave(void) {
    if (host.exiting && !host.in_hardware) settle_hardware();
}

void ledtwin_core_end(void) {
    host.watching = 0;
    review();
    settle_hardware();
    end_program(0);
    abort();
}

static void at_exit(int status, void *unused) {
    (void)unused;
    if (host.ended || host.process != getpid()) return;
    host.in_exit = 1;
    if (host.cpu) host.cpu->outlive(status);
    host.exiting = 1;
    host.until = 0; /* stopping now would hide the program's exit status */
    ledtwin_core_enter();
    host.watching = 0;
    review();
    ledtwin_core_leave();
    if (!under_exec() && host.journal->unmapped[0])
        dprintf(STDERR_FILENO, "ledtwin: note: these pins are wired to nothing: %s\n", host.journal->unmapped);
}

#ifndef __GLIBC__
static void at_plain_exit(void) { at_exit(0, NULL); }
#endif

void ledtwin_connect(const char *address, const char *pins) {
    if (host.connected) ledtwin_fail("ledtwin_connect must be the program's first call, and comes once");
    host.connected = 1;
    host.process = getpid();
    host.thread = &this_thread;
    host.wake = NEVER;
    host.journal = &private_journal;
    if (setting("LEDTWIN_JOURNAL")) { /* `ledtwin exec` judges its own board, wired its own way */
        open_journal(setting("LEDTWIN_JOURNAL"));
        address = pins = NULL;
    }
    if (!address && !(address = setting("LEDTWIN_PORT")))
        ledtwin_fail("there is no board: run this under `ledtwin exec`, or set LEDTWIN_PORT to a daemon's port");
    if (pins || (pins = setting("LEDTWIN_PINS"))) map_pins(pins);
    open_port(address);
    if (under_exec()) {
        host.now = introduce();
    } else {
        greet();
        ask("time");
        host.now = take_number(8);
    }
    host.journal->now = host.origin = host.sent = host.calm_since = host.now;
    read_settings();
#ifdef __GLIBC__
    on_exit(at_exit, NULL);
#else
    atexit(at_plain_exit);
#endif
}

void ledtwin_use_hal(const char *name, uint64_t gpio_cost, void (*sync)(void)) {
    host.hal = name;
    host.cost = gpio_cost;
    host.sync = sync;
}

void ledtwin_flush(void) {
    ledtwin_core_enter();
    send_batch();
}
