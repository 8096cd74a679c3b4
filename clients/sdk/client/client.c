/* The C client of ledtwin: C99 and POSIX, with no heap. docs/protocol.md describes what it sends. */
#ifndef _DEFAULT_SOURCE
#define _DEFAULT_SOURCE 1
#endif
#ifndef _DARWIN_C_SOURCE
#define _DARWIN_C_SOURCE 1
#endif

#include "ledtwin_host.h"

/* No <time.h>: many a project has its own, ahead of the system's on its include path. */
#include <errno.h>
#include <fcntl.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <poll.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <sys/file.h>
#include <sys/mman.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/time.h>
#include <sys/times.h>
#include <sys/un.h>
#include <sys/wait.h>
#include <termios.h>
#include <unistd.h>
#include <unwind.h>

const char ledtwin_needs_the_flags_of_cflags_link = 1;

/* One unit, so that none of these parts' names can clash with a driver's. Each needs those before it. */
#include "client/shared.h"
#include "client/state.h"
#include "client/port.h"
#include "client/frames.h"
#include "client/requests.h"
#include "client/places.h"
#include "client/timeline.h"
#include "client/senses.h"
#include "client/stalls.h"
#include "client/connect.h"
#include "client/pins.h"
#include "client/bench.h"
#include "client/tests.h"
