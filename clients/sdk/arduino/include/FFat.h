#pragma once
#include <FS.h>
static fs::FS FFat __attribute__((unused));
