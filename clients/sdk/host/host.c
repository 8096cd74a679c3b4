/* The virtual host. ledtwin_host.h says what it does, and client/shared.h how it stands on the client. */
#ifndef _DEFAULT_SOURCE
#define _DEFAULT_SOURCE 1
#endif
#if defined(__APPLE__) && !defined(_XOPEN_SOURCE)
#define _XOPEN_SOURCE 700
#define _DARWIN_C_SOURCE 1
#endif

#include "ledtwin_host.h"

/* No <time.h>: many a project has its own, ahead of the system's on its include path. */
#include <limits.h>
#include <signal.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/time.h>
#include <sys/types.h>
#include <ucontext.h>
#include <unistd.h>

/* One unit, so that none of these parts' names can clash with a driver's. Each needs those before it. */
#include "client/shared.h"
#include "host/state.h"
#include "host/reports.h"
#include "host/interrupts.h"
#include "host/tasks.h"
#include "host/clock.h"
#include "host/blocking.h"
#include "host/work.h"
#include "host/ranges.h"
#include "host/console.h"
#include "host/lines.h"
#include "host/counter.h"
#include "host/timers.h"
#include "host/loops.h"
#include "host/life.h"
