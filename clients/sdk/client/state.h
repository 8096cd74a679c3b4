/* All that the client remembers, and how it ends a program. */

#ifndef MSG_NOSIGNAL
#define MSG_NOSIGNAL 0
#endif
#ifdef __GNUC__
#define PER_THREAD __thread
#else
#define PER_THREAD
#endif

#define LONGEST_DELAY ((UINT64_C(1) << 56) - 1) /* that an edge word holds */

enum { PATH_SIZE = 4096 };
enum { RETRY_MS = 1000, MOST_RETRIES = 10, MOST_DAMAGE = 20 };
enum { START = 0xF8, END = 0xF9, ESCAPE = 0xFA };
enum {
    HELLO = 0x01, SET = 0x10, WAIT_FOR = 0x13, PWM = 0x15, EDGES = 0x17, FAULT = 0x1B, REPAIR = 0x1C, MARK = 0x1D,
    READ = 0x20, EXPECT = 0x21, CLAIM = 0x22, EXPECT_CLEAN = 0x23, ALLOW = 0x24,
    DONE = 0x80, WELCOME = 0x81, VALUES = 0x82, WORKING = 0xC0, NOTICE = 0xC1, REFUSAL = 0xE0
};
enum { FAILED_EXPECTATION = 2, DAMAGED = 4 };
enum { INTEGER, REAL, WORD, MEMBERS };

static struct {
    int fd, is_socket, in_step, greeted, must_greet, may_refuse;
    char address[PATH_SIZE];
    uint32_t request, crc, crc_table[256];
    size_t out_size, in_size, in_at, reply_size, reply_at;
    int in_frame, escaped;
    unsigned char out[2 * (8 * BATCH + MOST_NETS * (NAME_SIZE + 2)) + 64], in[4096], reply[4096];
} port;

struct ledtwin_core ledtwin_core;
static struct journal private_journal;
static PER_THREAD char this_thread;

static int under_exec(void) { return host.journal && host.journal != &private_journal; }

static void send_batch(void);
static void greet(void);

static void end_program(int status) {
    int nested = host.ended || host.in_exit;
    host.status = host.ended && host.status > status ? host.status : status;
    host.ended = 1;
    if (!nested) exit(host.status);
    fflush(NULL);
    _exit(host.status);
}

void ledtwin_fail(const char *format, ...) {
    char cause[sizeof private_journal.fatal];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(cause, sizeof cause, format, arguments);
    va_end(arguments);
    if (!under_exec())
        dprintf(STDERR_FILENO, "ledtwin: error: %s\n", cause);
    else if (!host.journal->fatal[0])
        strcpy(host.journal->fatal, cause);
    if (!under_exec() && port.in_step && host.thread == &this_thread && host.process == getpid()) send_batch();
    end_program(2);
    abort();
}
