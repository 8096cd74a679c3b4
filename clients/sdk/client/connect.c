/* Opens the board, and maps the program's pins to its nets. */
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#include "client/places.h"
#include "client/senses.h"
#include "client/timeline.h"
#include "client/wire.h"

const char ledtwin_needs_the_flags_of_cflags_link = 1;
struct ledtwin_client ledtwin_client;
static __thread int has_opened;

const char *ledtwin_setting(const char *name) {
    const char *value = getenv(name);
    return value && *value ? value : NULL;
}

int ledtwin_is_own_thread(void) { return has_opened; }

int ledtwin_owns_board(void) { return has_opened && client.process == getpid(); }

static void open_journal(const char *path) {
    struct stat status;
    struct journal *page = MAP_FAILED;
    int fd = open(path, O_RDWR | O_CLOEXEC);
    if (fd >= 0 && !fstat(fd, &status) && status.st_size == (off_t)sizeof *page)
        page = mmap(NULL, sizeof *page, PROT_READ | PROT_WRITE, MAP_SHARED, fd, 0);
    if (page == MAP_FAILED || page->format != JOURNAL_FORMAT)
        ledtwin_fail("%s is no journal of this ledtwin's; build the program again with its cflags", path);
    close(fd);
    client.journal = page;
}

static void copy_name(char *to, const char *name, size_t size) {
    if (!size || size >= NAME_SIZE) ledtwin_fail("'%.*s': a name has 1 to 63 bytes", (int)size, name);
    memcpy(to, name, size);
}

static ledtwin_pin *known_pin(const char *name, size_t size) {
    for (ledtwin_pin *pin = client.pins; pin < client.pins + client.pin_count; pin++)
        if (strlen(pin->name) == size && !strncasecmp(pin->name, name, size)) return pin;
    return NULL;
}

static ledtwin_pin *add_pin(const char *name, size_t size) {
    if (client.pin_count == MOST_PINS) ledtwin_fail("a program may use at most %d pins", MOST_PINS);
    ledtwin_pin *pin = &client.pins[client.pin_count++];
    copy_name(pin->name, name, size);
    pin->level = UNKNOWN;
    pin->outside = RELEASED;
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
    if (client.net_count == MOST_NETS) ledtwin_fail("a program may use at most %d nets", MOST_NETS);
    int index = client.net_count++;
    struct net *net = &client.nets[index];
    copy_name(net->name, name, size);
    net->is_output = is_listed(ledtwin_setting("LEDTWIN_OUTPUTS"), name, size, ",");
    net->probed = under_exec();
    net->slot = -1;
    net->level = UNKNOWN;
    pin->nets |= UINT64_C(1) << index;
    if (under_exec() && !net->is_output) ledtwin_slot_of(index); /* it reads the journal's words by this order */
}

static void map_pins(const char *map) {
    client.has_map = 1;
    for (const char *at = map; *at; at += *at == ',') {
        size_t net_size = strcspn(at, "=,");
        if (at[net_size] != '=') ledtwin_fail("%s: write the pins as in EN=5,FAILFLAG=6", map);
        const char *name = at + net_size + 1;
        size_t size = strcspn(name, ",");
        ledtwin_pin *pin = known_pin(name, size);
        wire(pin ? pin : add_pin(name, size), at, net_size);
        at = name + size;
    }
}

ledtwin_pin *ledtwin_find_pin(const char *name, int add) {
    ledtwin_pin *pin = known_pin(name, strlen(name));
    if (pin || !add) return pin;
    pin = add_pin(name, strlen(name));
    if (!client.has_map) wire(pin, name, strlen(name));
    return pin;
}

void ledtwin_note_unmapped(ledtwin_pin *pin) {
    char *list = client.journal->unmapped;
    size_t used = strlen(list), size = strlen(pin->name);
    pin->noted = 1;
    if (used + size + 2 > sizeof client.journal->unmapped || is_listed(list, pin->name, size, " ")) return;
    if (used) list[used++] = ' ';
    memcpy(list + used, pin->name, size);
}

void ledtwin_open_board(const char *address, const char *pins) {
    client.connected = has_opened = 1;
    client.process = getpid();
    client.wake = NEVER;
    client.journal = &client.own_journal;
    if (ledtwin_setting("LEDTWIN_JOURNAL")) { /* `ledtwin exec` judges its own board, wired its own way */
        open_journal(ledtwin_setting("LEDTWIN_JOURNAL"));
        client.places = ledtwin_setting("LEDTWIN_PLACES");
        address = pins = NULL;
    }
    if (!address && !(address = ledtwin_setting("LEDTWIN_PORT")))
        ledtwin_fail("there is no board: run this under `ledtwin exec`, or set LEDTWIN_PORT to a daemon's port");
    if (pins || (pins = ledtwin_setting("LEDTWIN_PINS"))) map_pins(pins);
    ledtwin_open_port(address);
    if (under_exec()) {
        client.now = ledtwin_introduce();
    } else {
        ledtwin_greet();
        ledtwin_ask("time");
        client.now = ledtwin_take_number(8);
    }
    client.journal->now = client.origin = client.sent = client.last_command = client.now;
    client.until = client.journal->until;
}

void ledtwin_take_fresh_board(void) {
    uint64_t uptime = client.now - client.origin;
    client.sent = client.now = client.journal->now;
    client.origin = client.now - uptime;
    client.until = client.journal->until;
    client.wake = NEVER;
    client.sensed = client.levels = client.hardware_nets = client.pulsing_nets = 0;
    client.in_hardware = 0;
    ledtwin_forget_quiet();
    memset(client.known_hashes, 0, sizeof client.known_hashes);
    for (int index = 0; index < client.net_count; index++) client.nets[index].level = UNKNOWN;
    for (ledtwin_pin *pin = client.pins; pin < client.pins + client.pin_count; pin++) {
        pin->level = UNKNOWN;
        pin->outside = RELEASED;
        pin->running.period = pin->rise = pin->halt = pin->change = 0;
    }
}
