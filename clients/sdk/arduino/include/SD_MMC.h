#pragma once
#include <FS.h>
static fs::FS SD_MMC __attribute__((unused));
