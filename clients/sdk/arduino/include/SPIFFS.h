#pragma once
#include <FS.h>
static fs::FS SPIFFS __attribute__((unused));
