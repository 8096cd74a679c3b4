/* Unity on the twin: include this in the place of unity.h, and run the program under `ledtwin exec`.
 *
 * RUN_TEST then gives each test a fresh board, and fails it if the board does. docs/unit-tests.md is the guide.
 */
#ifndef LEDTWIN_UNITY_H
#define LEDTWIN_UNITY_H

#include <stdio.h>
#include <unity.h>

#include "ledtwin.h"

/* The test's board passes so far. */
#define TEST_ASSERT_LEDTWIN_PASSES() ledtwin_unity_assert(ledtwin_test_result(), __LINE__)

static inline void ledtwin_unity_assert(const char *trouble, UNITY_LINE_TYPE line) {
    char plain[2048]; /* Unity would print the two bytes of a micro sign in hexadecimal */
    size_t size = 0;
    for (; *trouble && size < sizeof plain - 1; trouble++) {
        int is_micro = trouble[0] == '\xC2' && trouble[1] == '\xB5';
        plain[size++] = is_micro ? 'u' : *trouble;
        trouble += is_micro;
    }
    plain[size] = 0;
    if (size) UNITY_TEST_FAIL(line, plain);
}

/* A runner that does not use RUN_TEST needs this first in setUp, and ledtwin_unity_end last in tearDown. */
static inline void ledtwin_unity_begin(void) {
    char name[256]; /* a verbose fixture hides the test's name */
    snprintf(name, sizeof name, "%.200s:%lu", Unity.TestFile, (unsigned long)Unity.CurrentTestLineNumber);
    ledtwin_test_begin(Unity.CurrentTestName ? Unity.CurrentTestName : name);
}

static inline void ledtwin_unity_end(void) {
    char reason[600]; /* Unity prints its message, and keeps none */
    snprintf(reason, sizeof reason, "%.500s:%lu: an assertion of this test failed; Unity's output says which",
             Unity.TestFile, (unsigned long)Unity.CurrentTestLineNumber);
    if (Unity.CurrentTestFailed) ledtwin_test_fail(reason);
    if (Unity.CurrentTestIgnored) ledtwin_test_skip("Unity ignored it");
    const char *trouble = ledtwin_test_end();
    if (*trouble && Unity.CurrentTestIgnored) { /* a rule that it broke before it gave up still counts */
        Unity.CurrentTestIgnored = 0;
        UNITY_PRINT_EOL();
    }
    if (!Unity.CurrentTestFailed) ledtwin_unity_assert(trouble, Unity.CurrentTestLineNumber);
}

/* Unity's own runner has no step after tearDown. As there, a failed assertion leaves only its own step. */
__attribute__((unused)) static void ledtwin_unity_run(void (*test)(void), const char *name, UNITY_LINE_TYPE line) {
    Unity.CurrentTestName = name;
    Unity.CurrentTestLineNumber = line;
    Unity.NumberOfTests++;
    UNITY_CLR_DETAILS();
    ledtwin_unity_begin();
    if (TEST_PROTECT()) {
        setUp();
        test();
    }
    if (TEST_PROTECT()) tearDown();
    if (TEST_PROTECT()) ledtwin_unity_end();
    UnityConcludeTest();
}

#undef RUN_TEST
#define RUN_TEST(...) LEDTWIN_RUN_TEST(__VA_ARGS__, __LINE__, unused)
#define LEDTWIN_RUN_TEST(test, line, ...) ledtwin_unity_run(test, #test, line)

#endif
