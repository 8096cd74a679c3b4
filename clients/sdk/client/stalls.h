/* The points at which an interrupt could hold the program up, and the cost of its calls. */

enum { FILES_LOOKED_AT = 64 };

/* A copy of the process would share the place in any open file with the original. */
static int has_open_files(void) {
    for (int fd = 3; fd < FILES_LOOKED_AT; fd++)
        if (fd != port.fd && fcntl(fd, F_GETFD) >= 0) return 1;
    return 0;
}

/* A sweep shares the past: a copy of the process takes each stall that is wanted here and runs to its end, while
 * the original waits. Returns the stall's length in a copy, and 0 in the original once it is to go on. */
static uint64_t branch(void) {
    uint64_t point = host.stall_point;
    close_batch();
    char *answer = request("branch %ld %d", (long)host.process, has_open_files());
    for (;;) {
        uint64_t span = next_number(&answer);
        int status = 0;
        host.stall_point = next_number(&answer);
        if (!span) return 0;
        pid_t copy = fork();
        if (copy < 0) ledtwin_fail("cannot fork at point %llu: %s", (unsigned long long)point, strerror(errno));
        if (!copy) {
            host.process = getpid();
            host.stall_point = NEVER;
            host.until = host.journal->until;
            if (host.cpu) host.cpu->forked();
            return span;
        }
        while (waitpid(copy, &status, 0) < 0 && errno == EINTR) {}
        port.must_greet = 1; /* the copy may have used up request numbers */
        answer = request("join %d", WIFEXITED(status) ? WEXITSTATUS(status) : -WTERMSIG(status));
    }
}

static void stall(void) {
    uint64_t span = host.branches ? branch() : host.stall_span;
    if (host.places) report_stall();
    if (host.cpu)
        host.cpu->stall(span);
    else
        pass(span);
}

/* An interrupt could come here, or if this is a critical section, just before it. */
LEDTWIN_UNWATCHED static int offer_stall(void) {
    if (host.depth && !host.owes_point) return 0;
    host.owes_point = 0;
    if (host.journal->points++ == host.stall_point) stall();
    return 1;
}

/* Whether calls take no time, and are no points to stall at. */
LEDTWIN_UNWATCHED static int is_free(void) { return host.at_once || host.in_hardware; }

LEDTWIN_UNWATCHED static void begin_call(int changes_net) {
    ledtwin_core_end_own_code();
    if (changes_net) {
        offer_stall();
        host.looks = 0;
    }
    work(host.cost);
}

/* A busy-wait looks thousands of times. The first two looks tell whether a driver notices a stall. */
LEDTWIN_UNWATCHED static void look(void) {
    if (is_free()) return;
    if (host.looks < 2) host.looks += offer_stall();
    begin_call(0);
}
