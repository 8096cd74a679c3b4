/* Structs of one type that the linker gathers from every file. */
#ifndef LEDTWIN_ZEPHYR_SECTIONS_H
#define LEDTWIN_ZEPHYR_SECTIONS_H

#include <zephyr/toolchain.h>

#define STRUCT_SECTION_ITERABLE(type, name) Z_DECL_ALIGN(struct type) name __attribute__((used, section("ledtwin_" #type)))
#define STRUCT_SECTION_FOREACH(type, item)                                                          \
    extern struct type __start_ledtwin_##type[] __attribute__((weak)), __stop_ledtwin_##type[] __attribute__((weak)); \
    for (struct type *item = __start_ledtwin_##type; item < __stop_ledtwin_##type; item++)
#endif
