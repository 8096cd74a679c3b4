#pragma once
#include <FS.h>
static fs::FS SD __attribute__((unused));
