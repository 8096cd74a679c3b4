/* On Linux the C library includes this name too, and must get the system's header. */
#pragma GCC system_header
#if __has_include_next(<linux/limits.h>)
#include_next <linux/limits.h>
#endif

#define U8_MAX 0xFF
#define U16_MAX 0xFFFF
#define U32_MAX 0xFFFFFFFFU
#define U64_MAX 0xFFFFFFFFFFFFFFFFULL
#define S32_MAX 0x7FFFFFFF
#define S64_MAX 0x7FFFFFFFFFFFFFFFLL
