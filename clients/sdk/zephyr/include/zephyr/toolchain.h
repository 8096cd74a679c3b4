#ifndef LEDTWIN_ZEPHYR_TOOLCHAIN_H
#define LEDTWIN_ZEPHYR_TOOLCHAIN_H

#define ARG_UNUSED(name) ((void)(name))
#define ALWAYS_INLINE inline __attribute__((always_inline))
#define FUNC_NORETURN __attribute__((noreturn))
#define CODE_UNREACHABLE __builtin_unreachable()
#define likely(condition) (!!(condition))
#define unlikely(condition) (!!(condition))
#define compiler_barrier() __asm__ volatile("" ::: "memory")
#define __maybe_unused __attribute__((unused))
#define __fallthrough __attribute__((fallthrough))
#define __noinit
#define __ramfunc
#define __subsystem
#define __syscall
#define Z_DECL_ALIGN(type) __attribute__((aligned(__alignof__(type)))) type
/* The C library of a BSD or of macOS has these. */
#ifndef __packed
#define __packed __attribute__((packed))
#endif
#ifndef __aligned
#define __aligned(bytes) __attribute__((aligned(bytes)))
#endif
#ifndef __used
#define __used __attribute__((used))
#endif
#ifndef __weak
#define __weak __attribute__((weak))
#endif

#ifdef __cplusplus
#define BUILD_ASSERT(condition, ...) static_assert(condition, "" __VA_ARGS__)
#else
#define BUILD_ASSERT(condition, ...) _Static_assert(condition, "" __VA_ARGS__)
#endif
#endif
