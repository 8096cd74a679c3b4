/* Choices and loops in the preprocessor. A loop takes at most 8 turns, and LISTIFY 16. */
#ifndef LEDTWIN_ZEPHYR_UTIL_MACRO_H
#define LEDTWIN_ZEPHYR_UTIL_MACRO_H

#include <ledtwin_hal.h>

#define __DEBRACKET(...) __VA_ARGS__
#define IDENTITY(value) value
#define EMPTY
#define STRINGIFY LEDTWIN_TEXT
#define UTIL_CAT LEDTWIN_JOIN
#define _CONCAT LEDTWIN_JOIN
#define LEDTWIN_FIRST(a, ...) a
#define LEDTWIN_NINTH(a, b, c, d, e, f, g, h, i, ...) i
#define LEDTWIN_COUNT(...) LEDTWIN_NINTH(__VA_ARGS__, 8, 7, 6, 5, 4, 3, 2, 1, ~)
#define LEDTWIN_LAST(...) LEDTWIN_JOIN(LEDTWIN_LAST_OF_, LEDTWIN_COUNT(__VA_ARGS__))(__VA_ARGS__)
#define LEDTWIN_LAST_OF_1(a) a
#define LEDTWIN_LAST_OF_2(a, b) b
#define LEDTWIN_LAST_OF_3(a, b, c) c
#define LEDTWIN_LAST_OF_4(a, b, c, d) d

/* Each of these gives 1 or 0. */
#define IS_ENABLED LEDTWIN_IS_ONE
#define LEDTWIN_IS_ZERO(value) LEDTWIN_SECOND(LEDTWIN_JOIN(LEDTWIN_COMMA_IF_ZERO_, value) 1, 0, ~)
#define LEDTWIN_COMMA_IF_ZERO_0 ~,
#define LEDTWIN_IS_BRACKETED(value) LEDTWIN_SECOND(LEDTWIN_COMMA_IF_CALLED value, 0, ~)
#define LEDTWIN_COMMA_IF_CALLED(...) ~, 1,
#define UTIL_NOT LEDTWIN_IS_ZERO
#define UTIL_BOOL(value) LEDTWIN_IS_ZERO(LEDTWIN_IS_ZERO(value))

#define COND_CODE_1(flag, then, otherwise) LEDTWIN_JOIN(LEDTWIN_CODE_IF_, LEDTWIN_IS_ONE(flag))(then, otherwise)
#define COND_CODE_0(flag, then, otherwise) LEDTWIN_JOIN(LEDTWIN_CODE_IF_, LEDTWIN_IS_ZERO(flag))(then, otherwise)
#define LEDTWIN_CODE_IF_1(then, otherwise) __DEBRACKET then
#define LEDTWIN_CODE_IF_0(then, otherwise) __DEBRACKET otherwise
#define IF_ENABLED(flag, code) COND_CODE_1(flag, code, ())
#define IF_DISABLED(flag, code) COND_CODE_1(flag, (), code)
#define UTIL_AND(a, b) COND_CODE_0(a, (0), (b))
#define UTIL_OR(a, b) COND_CODE_0(a, (b), (a))

/* call(item, with) for each item. */
#define LEDTWIN_EACH(call, with, between, ...) \
    LEDTWIN_JOIN(LEDTWIN_EACH_, LEDTWIN_COUNT(__VA_ARGS__))(call, with, between, __VA_ARGS__)
#define LEDTWIN_EACH_1(f, x, s, a) f(a, x)
#define LEDTWIN_EACH_2(f, x, s, a, ...) f(a, x) __DEBRACKET s LEDTWIN_EACH_1(f, x, s, __VA_ARGS__)
#define LEDTWIN_EACH_3(f, x, s, a, ...) f(a, x) __DEBRACKET s LEDTWIN_EACH_2(f, x, s, __VA_ARGS__)
#define LEDTWIN_EACH_4(f, x, s, a, ...) f(a, x) __DEBRACKET s LEDTWIN_EACH_3(f, x, s, __VA_ARGS__)
#define LEDTWIN_EACH_5(f, x, s, a, ...) f(a, x) __DEBRACKET s LEDTWIN_EACH_4(f, x, s, __VA_ARGS__)
#define LEDTWIN_EACH_6(f, x, s, a, ...) f(a, x) __DEBRACKET s LEDTWIN_EACH_5(f, x, s, __VA_ARGS__)
#define LEDTWIN_EACH_7(f, x, s, a, ...) f(a, x) __DEBRACKET s LEDTWIN_EACH_6(f, x, s, __VA_ARGS__)
#define LEDTWIN_EACH_8(f, x, s, a, ...) f(a, x) __DEBRACKET s LEDTWIN_EACH_7(f, x, s, __VA_ARGS__)
#define LEDTWIN_CALL(item, function) function(item)
#define FOR_EACH(function, between, ...) LEDTWIN_EACH(LEDTWIN_CALL, function, between, __VA_ARGS__)

#define LISTIFY(count, function, between, ...) LEDTWIN_JOIN(LEDTWIN_LIST_, count)(function, between, __VA_ARGS__)
#define LEDTWIN_LIST_0(f, s, ...)
#define LEDTWIN_LIST_1(f, s, ...) f(0, __VA_ARGS__)
#define LEDTWIN_LIST_2(f, s, ...) LEDTWIN_LIST_1(f, s, __VA_ARGS__) __DEBRACKET s f(1, __VA_ARGS__)
#define LEDTWIN_LIST_3(f, s, ...) LEDTWIN_LIST_2(f, s, __VA_ARGS__) __DEBRACKET s f(2, __VA_ARGS__)
#define LEDTWIN_LIST_4(f, s, ...) LEDTWIN_LIST_3(f, s, __VA_ARGS__) __DEBRACKET s f(3, __VA_ARGS__)
#define LEDTWIN_LIST_5(f, s, ...) LEDTWIN_LIST_4(f, s, __VA_ARGS__) __DEBRACKET s f(4, __VA_ARGS__)
#define LEDTWIN_LIST_6(f, s, ...) LEDTWIN_LIST_5(f, s, __VA_ARGS__) __DEBRACKET s f(5, __VA_ARGS__)
#define LEDTWIN_LIST_7(f, s, ...) LEDTWIN_LIST_6(f, s, __VA_ARGS__) __DEBRACKET s f(6, __VA_ARGS__)
#define LEDTWIN_LIST_8(f, s, ...) LEDTWIN_LIST_7(f, s, __VA_ARGS__) __DEBRACKET s f(7, __VA_ARGS__)
#define LEDTWIN_LIST_9(f, s, ...) LEDTWIN_LIST_8(f, s, __VA_ARGS__) __DEBRACKET s f(8, __VA_ARGS__)
#define LEDTWIN_LIST_10(f, s, ...) LEDTWIN_LIST_9(f, s, __VA_ARGS__) __DEBRACKET s f(9, __VA_ARGS__)
#define LEDTWIN_LIST_11(f, s, ...) LEDTWIN_LIST_10(f, s, __VA_ARGS__) __DEBRACKET s f(10, __VA_ARGS__)
#define LEDTWIN_LIST_12(f, s, ...) LEDTWIN_LIST_11(f, s, __VA_ARGS__) __DEBRACKET s f(11, __VA_ARGS__)
#define LEDTWIN_LIST_13(f, s, ...) LEDTWIN_LIST_12(f, s, __VA_ARGS__) __DEBRACKET s f(12, __VA_ARGS__)
#define LEDTWIN_LIST_14(f, s, ...) LEDTWIN_LIST_13(f, s, __VA_ARGS__) __DEBRACKET s f(13, __VA_ARGS__)
#define LEDTWIN_LIST_15(f, s, ...) LEDTWIN_LIST_14(f, s, __VA_ARGS__) __DEBRACKET s f(14, __VA_ARGS__)
#define LEDTWIN_LIST_16(f, s, ...) LEDTWIN_LIST_15(f, s, __VA_ARGS__) __DEBRACKET s f(15, __VA_ARGS__)
#endif
