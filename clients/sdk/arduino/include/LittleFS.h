#pragma once
#include <FS.h>
static fs::FS LittleFS __attribute__((unused));
