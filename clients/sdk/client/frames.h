/* Requests and replies, as docs/protocol.md describes them. */

static void make_crc_table(void) {
    for (uint32_t i = 0; i < 256; i++) {
        uint32_t crc = i;
        for (int bit = 0; bit < 8; bit++) crc = crc >> 1 ^ (crc & 1 ? 0xEDB88320u : 0);
        port.crc_table[i] = crc;
    }
}

LEDTWIN_UNWATCHED static void put_number(uint64_t number, int size) {
    unsigned char *out = port.out + port.out_size;
    uint32_t crc = port.crc;
    for (; size; size--, number >>= 8) {
        unsigned char byte = (unsigned char)number;
        crc = crc >> 8 ^ port.crc_table[(crc ^ byte) & 0xFF];
        if (byte == '\n' || byte == '\r' || (byte >= START && byte <= ESCAPE)) {
            *out++ = ESCAPE;
            byte ^= 0x20;
        }
        *out++ = byte;
    }
    port.out_size = (size_t)(out - port.out);
    port.crc = crc;
}

static void put_part(const char *text, size_t size) {
    if (size > 255) ledtwin_fail("%.40s... is too long for a name or a value", text);
    put_number(size, 2);
    while (size--) put_number((unsigned char)*text++, 1);
}

static void put_name(const char *name) { put_part(name, strlen(name)); }

static void refuse_fork(void) {
    if (host.process != getpid()) ledtwin_fail("a forked process used the board; virtual time holds for one only");
}

/* What the program does next may change what the board's outputs will do. */
static void forget_quiet(void) {
    host.quiet_until = 0;
    host.calm_since = host.now;
    host.trips = 0;
}

static void begin(int kind) {
    refuse_fork();
    if (port.must_greet) greet();
    if (kind != READ) forget_quiet();
    port.out[0] = START;
    port.out_size = 1;
    port.crc = 0xFFFFFFFFu;
    put_number(1, 1);
    put_number((uint64_t)kind, 1);
    put_number(port.request + 1, 4);
}

static uint64_t take_number(size_t size) {
    uint64_t number = 0;
    if (port.reply_size - port.reply_at < size) ledtwin_fail("%s: a reply was too short", port.address);
    for (size_t i = 0; i < size; i++) number |= (uint64_t)port.reply[port.reply_at++] << 8 * i;
    return number;
}

static void take_text(size_t length, char *text, size_t size) {
    size_t kept = length < size ? length : size - 1;
    for (size_t i = 0; i < kept; i++) text[i] = (char)take_number(1);
    text[kept] = 0;
}

static int64_t wall_ms(void) {
    struct tms used;
    return (int64_t)times(&used) * 1000 / sysconf(_SC_CLK_TCK);
}

static void daemon_gone(void) { ledtwin_fail("%s: the daemon has gone", port.address); }

static void count_silence(int *retries) {
    if (++*retries >= MOST_RETRIES && !under_exec()) /* which has a time limit of its own */
        ledtwin_fail("%s: no daemon has answered for %d s", port.address, MOST_RETRIES * RETRY_MS / 1000);
}

/* The events that came before the deadline, or 0. */
static int await_port(short events, int64_t deadline) {
    struct pollfd watch = {port.fd, events, 0};
    for (int64_t left; (left = deadline - wall_ms()) > 0;)
        if (poll(&watch, 1, (int)left) > 0) return watch.revents;
    return 0;
}

static void transmit(void) {
    int retries = 0;
    for (size_t at = 0; at < port.out_size;) {
        size_t left = port.out_size - at;
        /* Not send: many a driver has a function of that name. */
        ssize_t sent = port.is_socket ? sendto(port.fd, port.out + at, left, MSG_NOSIGNAL, NULL, 0)
                                      : write(port.fd, port.out + at, left);
        if (sent > 0) {
            at += (size_t)sent;
            retries = 0;
            continue;
        }
        if (sent < 0 && errno != EAGAIN && errno != EINTR) daemon_gone();
        int events = await_port(POLLOUT, wall_ms() + RETRY_MS);
        if (events & (POLLHUP | POLLERR | POLLNVAL)) daemon_gone();
        if (!events) count_silence(&retries);
    }
}

static int next_byte(int64_t deadline) {
    while (port.in_at == port.in_size) {
        int events = await_port(POLLIN, deadline);
        if (!events) return -1;
        ssize_t size = read(port.fd, port.in, sizeof port.in);
        if (size < 0 ? errno != EAGAIN && errno != EINTR : size == 0 && (port.is_socket || events & POLLHUP))
            daemon_gone();
        port.in_at = 0;
        port.in_size = size > 0 ? (size_t)size : 0;
    }
    return port.in[port.in_at++];
}

static int reply_is_whole(void) {
    uint32_t crc = 0xFFFFFFFFu;
    for (size_t i = 0; i < port.reply_size; i++) crc = crc >> 8 ^ port.crc_table[(crc ^ port.reply[i]) & 0xFF];
    /* Any content followed by its own CRC leaves this. */
    return port.reply_size >= 10 && ~crc == 0x2144DF1Cu && port.reply[0] == 1;
}

/* 1 with a frame in `port.reply`, 0 for a damaged one, and -1 at the deadline. */
static int next_frame(int64_t deadline) {
    for (int byte; (byte = next_byte(deadline)) >= 0;) {
        if (byte == START) {
            port.in_frame = 1;
            port.escaped = 0;
            port.reply_size = port.reply_at = 0;
        } else if (port.in_frame && (byte == END || byte == '\n')) {
            port.in_frame = 0;
            if (byte != END || !reply_is_whole()) return 0;
            port.reply_size -= 4;
            return 1;
        } else if (port.in_frame && byte == ESCAPE) {
            port.escaped = 0x20;
        } else if (port.in_frame && port.reply_size < sizeof port.reply) {
            port.reply[port.reply_size++] = (unsigned char)(byte ^ port.escaped);
            port.escaped = 0;
        }
    }
    return -1;
}

/* The kind of the reply. Sending a request again is safe: it never runs twice. */
static int await_reply(void) {
    int retries = 0, damage = 0;
    int64_t deadline = wall_ms() + RETRY_MS;
    for (;;) {
        int got = next_frame(deadline);
        if (got > 0) {
            int kind = (int)(take_number(2) >> 8);
            uint64_t request = take_number(4);
            int damaged = kind == REFUSAL && port.reply[port.reply_at] == DAMAGED;
            if (kind == WORKING && port.greeted) {
                retries = 0;
                deadline = wall_ms() + RETRY_MS;
            }
            if (kind < DONE || kind == WORKING || kind == NOTICE) continue;
            if (!damaged && request == port.request) return kind;
            if (!damaged) continue;
        }
        if (got < 0 && under_exec()) { /* its socket loses nothing */
            deadline = wall_ms() + RETRY_MS;
            continue;
        }
        if (got < 0)
            count_silence(&retries);
        else if (!port.greeted) /* what an earlier client left */
            continue;
        else if (++damage > MOST_DAMAGE)
            ledtwin_fail("%s: frames keep arriving damaged", port.address);
        transmit();
        deadline = wall_ms() + RETRY_MS;
    }
}

static void fail_expectation(const char *message);

/* Send the request that has been put together, and leave its reply's body to be taken. Returns the reply's kind. */
static int exchange(int wanted) {
    char message[sizeof private_journal.fatal];
    put_number(~port.crc, 4);
    port.out[port.out_size++] = END;
    port.out[port.out_size++] = '\n';
    port.request++;
    port.in_step = 0;
    transmit();
    int kind = await_reply();
    if (kind == REFUSAL) {
        uint64_t cause = take_number(1);
        take_text((size_t)take_number(4), message, sizeof message);
        if (cause == FAILED_EXPECTATION)
            fail_expectation(message);
        else if (!port.may_refuse)
            ledtwin_fail("%s", message);
    } else if (kind != wanted && kind != DONE) {
        ledtwin_fail("%s: a reply was not a ledtwin daemon's", port.address);
    }
    port.in_step = 1;
    return kind;
}

static void greet(void) {
    uint64_t nonce = 0;
    int source = open("/dev/urandom", O_RDONLY | O_CLOEXEC);
    if (source < 0 || read(source, &nonce, sizeof nonce) < 0) nonce = (uint64_t)getpid() << 32;
    if (source >= 0) close(source);
    nonce ^= (uintptr_t)&nonce; /* no clock, since a HAL may have made them virtual */
    port.must_greet = 0;
    port.request = (uint32_t)(nonce % (1u << 30)) + 1;
    make_crc_table();
    begin(HELLO);
    put_number(nonce, 8);
    exchange(WELCOME);
    port.in_step = 0;
    if (take_number(8) != nonce) ledtwin_fail("%s: the greeting's answer was not a ledtwin daemon's", port.address);
    if (take_number(1))
        ledtwin_fail("%s follows the wall clock, which would stretch pulses; serve it with --clock virtual",
                     port.address);
    port.greeted = port.in_step = 1;
}

/* The tag of the value, which is left to be taken. */
static int ask(const char *name) {
    begin(READ);
    put_number(1, 2);
    put_name(name);
    exchange(VALUES);
    take_number(2);
    return (int)take_number(1);
}
