# ledtwin's CMake package. docs/unit-tests.md is the guide.
#
#   ledtwin::client, ::arduino, ::esp-idf, ::linux, ::stm32, ::zephyr     a program links one of these
#   ledtwin::gtest_main                                                   GoogleTest, with a fresh board for each test
#   ledtwin_add_test(...)                                                 a CTest test that runs under `ledtwin exec`

if(CMAKE_VERSION VERSION_LESS 3.19)
  message(FATAL_ERROR "ledtwin needs CMake 3.19 or later")
endif()
cmake_policy(PUSH)
cmake_policy(VERSION 3.19...3.25)

# Without it, a C++ project would leave out ledtwin's sources and say nothing.
enable_language(C)

# This file lies in PREFIX/lib/python3.X/site-packages/ledtwin/clients/sdk/cmake.
find_program(LEDTWIN_EXECUTABLE ledtwin HINTS "${CMAKE_CURRENT_LIST_DIR}/../../../../../../../bin" REQUIRED)

function(_ledtwin_words out table hal part)
  set(words)
  string(JSON count LENGTH "${table}" ${hal} ${part})
  set(index 0)
  while(index LESS count)
    string(JSON word GET "${table}" ${hal} ${part} ${index})
    list(APPEND words "${word}")
    math(EXPR index "${index} + 1")
  endwhile()
  set(${out} "${words}" PARENT_SCOPE)
endfunction()

# The sources are compiled with the program, since they need its definitions. A library between the two gets only flags.
function(_ledtwin_add_target name)
  add_library(ledtwin::${name} INTERFACE IMPORTED)
  foreach(source IN LISTS ARGN)
    target_sources(ledtwin::${name} INTERFACE "$<$<STREQUAL:$<TARGET_PROPERTY:TYPE>,EXECUTABLE>:${source}>")
  endforeach()
endfunction()

function(_ledtwin_add_hal table hal)
  foreach(part includes sources link)
    _ledtwin_words(${part} "${table}" ${hal} ${part})
  endforeach()
  _ledtwin_add_target(${hal} ${sources})
  # CMake drops an option that repeats, unless it is tied to its argument.
  string(REGEX REPLACE "(-include|-Xclang);" "SHELL:\\1 " includes "${includes}")
  target_compile_options(ledtwin::${hal} INTERFACE ${includes})
  target_link_libraries(ledtwin::${hal} INTERFACE ${link})
endfunction()

function(_ledtwin_add_targets)
  execute_process(COMMAND "${LEDTWIN_EXECUTABLE}" cflags --json OUTPUT_VARIABLE table COMMAND_ERROR_IS_FATAL ANY)
  string(JSON count LENGTH "${table}")
  math(EXPR last "${count} - 1")
  foreach(index RANGE ${last})
    string(JSON hal MEMBER "${table}" ${index})
    _ledtwin_add_hal("${table}" ${hal})
  endforeach()
  _ledtwin_add_target(gtest_main "${CMAKE_CURRENT_FUNCTION_LIST_DIR}/gtest_main.cpp")
  target_link_libraries(ledtwin::gtest_main INTERFACE GTest::gtest)
endfunction()

if(NOT TARGET ledtwin::client)
  _ledtwin_add_targets()
endif()

# ledtwin_add_test(TARGET BOARD board PINS EN=5... [NAME name] [OPTIONS --strict...] [ARGS argument...])
#
# It runs in the calling source folder, and writes NAME.junit.xml in the build folder.
function(ledtwin_add_test target)
  cmake_parse_arguments(PARSE_ARGV 1 given "" "BOARD;NAME" "PINS;OPTIONS;ARGS")
  if(NOT TARGET ${target} OR NOT given_BOARD OR NOT given_PINS OR given_UNPARSED_ARGUMENTS)
    message(FATAL_ERROR "write it as in ledtwin_add_test(my_program BOARD BD1754HFN PINS EN=5), after add_executable")
  endif()
  if(NOT given_NAME)
    set(given_NAME ${target})
  endif()
  list(TRANSFORM given_PINS PREPEND "--pin=")
  add_test(
    NAME "${given_NAME}"
    COMMAND "${LEDTWIN_EXECUTABLE}" exec "${given_BOARD}" ${given_PINS}
            --junit "${CMAKE_CURRENT_BINARY_DIR}/${given_NAME}.junit.xml" ${given_OPTIONS}
            -- "$<TARGET_FILE:${target}>" ${given_ARGS}
    WORKING_DIRECTORY "${CMAKE_CURRENT_SOURCE_DIR}")
endfunction()

cmake_policy(POP)
