/* DT_PROP_OR. The preprocessor cannot ask whether a macro of any value is defined, so it looks at what the name
 * expands to, and knows a list, a value in brackets, a 0 and a 1. The rest is left to the compiler, which sees from
 * the text whether the name was replaced, and reads a whole number from that text. */

#define LEDTWIN_PROP_OR(absent, given, name, fallback, ...) \
    LEDTWIN_JOIN(LEDTWIN_OR_, LEDTWIN_KIND_OF(absent, given, __VA_ARGS__))(name, fallback, __VA_ARGS__)
#define LEDTWIN_KIND_OF(absent, given, ...)                                                                \
    COND_CODE_1(absent, (ABSENT), (COND_CODE_1(given, (GIVEN), (COND_CODE_1(LEDTWIN_COUNT(__VA_ARGS__),     \
        (COND_CODE_1(LEDTWIN_IS_BRACKETED(LEDTWIN_FIRST(__VA_ARGS__, ~)), (BRACKETED), (BARE))), (GIVEN))))))
#define LEDTWIN_OR_ABSENT(name, fallback, ...) __DEBRACKET fallback
#define LEDTWIN_OR_GIVEN(name, fallback, ...) __VA_ARGS__
#define LEDTWIN_OR_BRACKETED(name, fallback, value) __DEBRACKET value
/* The outer brackets stop COND_CODE_1 with an error, where it would take the expression for a 0. */
#define LEDTWIN_OR_BARE(name, fallback, value)                                   \
    COND_CODE_1(UTIL_OR(LEDTWIN_IS_ONE(value), LEDTWIN_IS_ZERO(value)), (value), \
                ((LEDTWIN_CHOOSE(sizeof #value == sizeof name, fallback, LEDTWIN_NUMBER(#value)))))
#ifdef __cplusplus
#define LEDTWIN_CHOOSE(condition, then, otherwise) (condition) ? then : otherwise
#else
#define LEDTWIN_CHOOSE __builtin_choose_expr
#endif

#define LEDTWIN_NUMBER(text)                                                                              \
    (sizeof text <= 11 && LEDTWIN_EVERY_PLACE(LEDTWIN_IS_DIGIT, &&, text)                                 \
         ? (long)(LEDTWIN_EVERY_PLACE(LEDTWIN_WORTH, +, text)) : ledtwin_put_the_property_in_brackets())
#define LEDTWIN_EVERY_PLACE(f, op, text)                                                                        \
    f(text, 0, 1) op f(text, 1, 10) op f(text, 2, 100) op f(text, 3, 1000) op f(text, 4, 10000) op \
    f(text, 5, 100000) op f(text, 6, 1000000) op f(text, 7, 10000000) op f(text, 8, 100000000) op f(text, 9, 1000000000)
#define LEDTWIN_DIGIT(text, place) (("0000000000" text)[sizeof text + 8 - place] - '0')
#define LEDTWIN_IS_DIGIT(text, place, worth) ((unsigned)LEDTWIN_DIGIT(text, place) <= 9)
#define LEDTWIN_WORTH(text, place, worth) LEDTWIN_DIGIT(text, place) * (long)worth
long ledtwin_put_the_property_in_brackets(void)
    __attribute__((error("DT_PROP_OR reads decimal numbers; give any other value in brackets: -DLEDTWIN_DT_name='(value)'")));
