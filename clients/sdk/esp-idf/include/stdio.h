/* Newlib's stdio.h brings uint8_t and its like, and drivers rely on that. */
#pragma GCC system_header
#include_next <stdio.h>
#include <stdint.h>
