/* Calls that use pins, and are not modelled. Each ends the run with its name, unless the sketch defines it. */
#include <ledtwin_host.h>

LEDTWIN_ABSENT(analogReference)
LEDTWIN_ABSENT(tone)
LEDTWIN_ABSENT(noTone)
LEDTWIN_ABSENT(pulseIn)
LEDTWIN_ABSENT(analogReadMilliVolts)
LEDTWIN_ABSENT(dacWrite)
LEDTWIN_ABSENT(touchRead)
