/* GoogleTest on the twin: include this in any file of the test program, and run that under `ledtwin exec`.
 *
 * Each test then gets a fresh board and fails if the board does. docs/unit-tests.md is the guide.
 */
#ifndef LEDTWIN_GTEST_H
#define LEDTWIN_GTEST_H

#include <gtest/gtest.h>

#include <cstdlib>
#include <string>

#include "ledtwin.h"

namespace ledtwin {

/* Whether the test's board passes so far: ASSERT_TRUE(ledtwin::passes()). */
inline ::testing::AssertionResult passes() {
    const char *trouble = ledtwin_test_result();
    return *trouble ? ::testing::AssertionFailure() << trouble : ::testing::AssertionSuccess();
}

namespace detail {

class Listener : public ::testing::EmptyTestEventListener {
    static bool &has_run() {
        static bool value;
        return value;
    }

    /* A HAL's own `main` keeps the linker from taking gtest_main's, and no test would then run. */
    static void require_a_run() {
        if (!has_run() && std::getenv("LEDTWIN_JOURNAL"))
            ledtwin_fail("GoogleTest ran no test: give the program a main that calls RUN_ALL_TESTS, and check the filter");
    }

    static void tell(const ::testing::TestPartResult &part) {
        std::string place = part.file_name() ? part.file_name() + (":" + std::to_string(part.line_number())) + ": " : "";
        if (part.failed()) ledtwin_test_fail((place + part.message()).c_str());
        if (part.skipped()) ledtwin_test_skip(part.message());
    }

    /* --gtest_output is to tell of the same run as the terminal does. */
    void OnTestProgramStart(const ::testing::UnitTest &) override {
        ::testing::TestEventListeners &listeners = ::testing::UnitTest::GetInstance()->listeners();
        if (std::getenv("LEDTWIN_REPEAT")) delete listeners.Release(listeners.default_xml_generator());
    }

    void OnTestStart(const ::testing::TestInfo &test) override {
        has_run() = true;
        ledtwin_test_begin((std::string(test.test_suite_name()) + "." + test.name()).c_str());
    }

    /* The last listener hears of an end first, so GoogleTest's own reports have this failure too. */
    void OnTestEnd(const ::testing::TestInfo &test) override {
        for (int i = 0; i < test.result()->total_part_count(); i++) tell(test.result()->GetTestPartResult(i));
        const char *trouble = ledtwin_test_end();
        if (*trouble) ADD_FAILURE_AT(test.file(), test.line()) << "The board failed: " << trouble;
    }

  public:
    /* Every file that includes this header calls it, and the first call counts. */
    static bool install() {
        static bool installed;
        if (installed) return true;
        ::testing::UnitTest::GetInstance()->listeners().Append(new Listener);
        std::atexit(require_a_run);
        return installed = true;
    }
};

__attribute__((unused)) static const bool is_installed = Listener::install();

} // namespace detail
} // namespace ledtwin
#endif
