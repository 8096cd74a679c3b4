/* On Linux the C library includes this name too, and must get the system's header. */
#pragma GCC system_header
#if __has_include_next(<linux/errno.h>)
#include_next <linux/errno.h>
#else
#include <errno.h>
#endif

#define EPROBE_DEFER 517
#define ENOTSUPP 524
