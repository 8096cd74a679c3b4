/* What user space does to a driver under `ledtwin test`. project/linux.py names these calls. */
#include "private.h"

void ledtwin_check_call(const char *what, int error) {
    if (error) ledtwin_fail("%s failed with error %d (%s)", what, error, strerror(abs(error)));
    ledtwin_need_nothing_held(what);
}

/* project/linux.py reads the note. */
void ledtwin_linux_user_probe(void) {
    ledtwin_check_call("the probe", ledtwin_probe_if_unloaded());
    if (ledtwin_unread_property()) ledtwin_fail("the driver never read the property %s", ledtwin_unread_property());
    struct ledtwin_lights lights = ledtwin_survey_lights();
    if (!lights.count) return;
    ledtwin_note("The driver's %s has the levels 0 to %u, and %s.", lights.has_backlight ? "backlight" : "LED",
                 lights.top_level, lights.follow_suspend || ledtwin_driver_can_suspend() ? "handles suspend" : "ignores suspend");
}

void ledtwin_linux_user_brightness(unsigned level) {
    ledtwin_check_call("the write of a brightness", ledtwin_linux_brightness(level));
}

void ledtwin_linux_user_blank(bool blank) {
    ledtwin_check_call(blank ? "the blank" : "the unblank", ledtwin_linux_blank(blank));
}

void ledtwin_linux_user_suspend(bool suspend) {
    ledtwin_check_call(suspend ? "the suspend" : "the resume", ledtwin_linux_suspend(suspend));
}
