// The `main` of the target ledtwin::gtest_main. It is compiled with the program, so it takes the place of a HAL's.
#include <ledtwin_gtest.h>

int main(int count, char **words) {
    testing::InitGoogleTest(&count, words);
    return RUN_ALL_TESTS();
}
