/* A daemon's pty or socket: opens it, and moves bytes. */
#include <errno.h>
#include <fcntl.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/times.h>
#include <sys/un.h>
#include <termios.h>
#include <unistd.h>

#include "client/wire.h"

#ifndef MSG_NOSIGNAL
#define MSG_NOSIGNAL 0
#endif

enum { MOST_RETRIES = 10 };

struct ledtwin_port ledtwin_port;

static void cannot_open(const char *address) {
    ledtwin_fail("%s: %s. Is `ledtwin serve` running there?", address, strerror(errno));
}

static int is_held(const char *path) {
    char name[PATH_SIZE + 8];
    int fd, held;
    snprintf(name, sizeof name, "%s.lock", path);
    if ((fd = open(name, O_RDONLY | O_NONBLOCK | O_CLOEXEC)) < 0) return 0;
    held = flock(fd, LOCK_SH | LOCK_NB) != 0 && errno == EWOULDBLOCK;
    close(fd);
    return held;
}

/* A killed daemon's link points at a pty number that may be someone's terminal by now. */
static void refuse_stale_link(void) {
    char path[PATH_SIZE], target[PATH_SIZE];
    strcpy(path, port.address);
    for (int hops = 0; hops < 40; hops++) {
        ssize_t size = readlink(path, target, sizeof target - 1);
        const char *slash = strrchr(path, '/');
        if (size < 0) return;
        target[size] = 0;
        if ((!strncmp(target, "/dev/pts/", 9) || !strncmp(target, "/dev/ttys", 9)) && !is_held(path))
            ledtwin_fail("%s is a stale link: its daemon has gone. Start `ledtwin serve` again", path);
        size_t kept = target[0] != '/' && slash ? (size_t)(slash + 1 - path) : 0;
        if (kept + (size_t)size >= sizeof path) ledtwin_fail("%s: the link's path is too long", port.address);
        strcpy(path + kept, target);
    }
}

static void open_socket(int family, const void *address, size_t size) {
    port.is_socket = 1;
    port.fd = socket(family, SOCK_STREAM, 0);
    if (port.fd < 0 || connect(port.fd, (const struct sockaddr *)address, (socklen_t)size))
        cannot_open(port.address);
    fcntl(port.fd, F_SETFD, FD_CLOEXEC);
    fcntl(port.fd, F_SETFL, O_NONBLOCK);
}

static void open_tcp(const char *place) {
    struct sockaddr_in address;
    char *end = NULL;
    int on = 1, is_local = !strncmp(place, "127.0.0.1:", 10) || !strncmp(place, "localhost:", 10);
    long number = is_local ? strtol(place + 10, &end, 10) : 0;
    if (number < 1 || number > 65535 || *end)
        ledtwin_fail("%s: a daemon listens on loopback only; write tcp://127.0.0.1:PORT", port.address);
    memset(&address, 0, sizeof address);
    address.sin_family = AF_INET;
    address.sin_port = htons((uint16_t)number);
    address.sin_addr.s_addr = htonl(INADDR_LOOPBACK);
    open_socket(AF_INET, &address, sizeof address);
    setsockopt(port.fd, IPPROTO_TCP, TCP_NODELAY, &on, sizeof on);
}

static void open_unix(const char *path) {
    struct sockaddr_un address;
    memset(&address, 0, sizeof address);
    address.sun_family = AF_UNIX;
    if (strlen(path) >= sizeof address.sun_path) ledtwin_fail("%s: the path is too long for a socket", path);
    memcpy(address.sun_path, path, strlen(path));
    open_socket(AF_UNIX, &address, sizeof address);
}

static void open_pty(const char *path) {
    struct termios mode;
    if ((port.fd = open(path, O_RDWR | O_NOCTTY | O_NONBLOCK | O_CLOEXEC)) < 0) cannot_open(path);
    if (tcgetattr(port.fd, &mode)) ledtwin_fail("%s is neither a serial port nor a socket", path);
    if (flock(port.fd, LOCK_EX | LOCK_NB))
        ledtwin_fail("%s has another client; two would take each other's replies. Use --unix for several", path);
    cfmakeraw(&mode);
    if (tcsetattr(port.fd, TCSANOW, &mode) || tcflush(port.fd, TCIFLUSH)) cannot_open(path);
}

void ledtwin_open_port(const char *address) {
    struct stat status;
    if (strlen(address) >= sizeof port.address) ledtwin_fail("the port's path is too long");
    strcpy(port.address, address);
    if (!strncmp(address, "tcp://", 6)) {
        open_tcp(address + 6);
        return;
    }
    refuse_stale_link();
    if (stat(address, &status)) cannot_open(address);
    if (S_ISSOCK(status.st_mode))
        open_unix(address);
    else if (S_ISCHR(status.st_mode))
        open_pty(address);
    else
        ledtwin_fail("%s is neither a serial port nor a socket", address);
}

int64_t ledtwin_wall_ms(void) {
    struct tms used;
    return (int64_t)times(&used) * 1000 / sysconf(_SC_CLK_TCK);
}

static void daemon_gone(void) { ledtwin_fail("%s: the daemon has gone", port.address); }

void ledtwin_count_silence(int *retries) {
    if (++*retries >= MOST_RETRIES && !under_exec()) /* which has a time limit of its own */
        ledtwin_fail("%s: no daemon has answered for %d s", port.address, MOST_RETRIES * RETRY_MS / 1000);
}

/* The events that came before the deadline, or 0. */
static int await_port(short events, int64_t deadline) {
    struct pollfd watch = {port.fd, events, 0};
    for (int64_t left; (left = deadline - ledtwin_wall_ms()) > 0;)
        if (poll(&watch, 1, (int)left) > 0) return watch.revents;
    return 0;
}

void ledtwin_transmit(void) {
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
        int events = await_port(POLLOUT, ledtwin_wall_ms() + RETRY_MS);
        if (events & (POLLHUP | POLLERR | POLLNVAL)) daemon_gone();
        if (!events) ledtwin_count_silence(&retries);
    }
}

int ledtwin_next_byte(int64_t deadline) {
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
