/* The name before Zephyr 3.1. A project's own file of this name comes first. */
#pragma GCC system_header
#if __has_include_next(<sys/util.h>)
#include_next <sys/util.h>
#else
#include <zephyr/sys/util.h>
#endif
