/* The `main` of a driver that has none. It probes with the properties on its command line, then acts on the rest. */
#include "private.h"

/* Those up to WAIT_US take a number. */
enum action { BRIGHTNESS, BL_POWER, WAIT_US, BLANK, UNBLANK, PANEL_OFF, PANEL_ON, SUSPEND, RESUME, SHUTDOWN, REMOVE, PROPERTY, WRITE };

static enum action action_of(const char *word) {
    static const char *const names[] = {"brightness", "bl_power", "wait-us", "blank",    "unblank", "panel-off",
                                        "panel-on",   "suspend",  "resume",  "shutdown", "remove"};
    size_t size = strcspn(word, "="), light = strcspn(word, "/=");
    int action = 0;
    if (!strncmp(word, "write:", strlen("write:"))) return WRITE;
    if (!strncmp(word + light, "/brightness=", strlen("/brightness="))) return BRIGHTNESS;
    while (action < PROPERTY && (strlen(names[action]) != size || strncmp(word, names[action], size))) action++;
    if (action > WAIT_US && action < PROPERTY && word[size]) ledtwin_fail("%s: this action takes no value", word);
    return (enum action)action;
}

static unsigned number_in(const char *word) {
    const char *digits = word + strcspn(word, "=");
    size_t count = *digits ? strspn(++digits, "0123456789") : 0;
    if (!count || count > 9 || digits[count]) ledtwin_fail("%s: write = and a whole number of up to 9 digits", word);
    return (unsigned)atol(digits);
}

static int set_brightness(const char *word) {
    char light[64];
    unsigned brightness = number_in(word);
    if (!strchr(word, '/')) return ledtwin_linux_brightness(brightness);
    snprintf(light, sizeof light, "%.*s", (int)strcspn(word, "/"), word);
    return ledtwin_linux_brightness_of(light, brightness);
}

static int write_file(const char *word) {
    char file[64];
    const char *name = strchr(word, ':') + 1, *text = strchr(name, '=');
    if (!text) ledtwin_fail("%s: give the text too, as in write:level=3", word);
    snprintf(file, sizeof file, "%.*s", (int)(text - name), name);
    return ledtwin_linux_write(file, text + 1);
}

static int perform(const char *word) {
    enum action action = action_of(word);
    if (action == BRIGHTNESS) return set_brightness(word);
    if (action == WRITE) return write_file(word);
    if (action == BL_POWER) return ledtwin_linux_bl_power((int)number_in(word));
    if (action == PANEL_OFF || action == PANEL_ON) return ledtwin_linux_panel(action == PANEL_ON);
    if (action == BLANK || action == UNBLANK) return ledtwin_linux_blank(action == BLANK);
    if (action == SUSPEND || action == RESUME) return ledtwin_linux_suspend(action == SUSPEND);
    if (action == WAIT_US) ledtwin_sleep_until(ledtwin_after(number_in(word) * LEDTWIN_US));
    if (action == SHUTDOWN) ledtwin_linux_shutdown();
    if (action == REMOVE) ledtwin_linux_remove();
    return 0;
}

void ledtwin_linux_property_word(char *word) {
    char *value = strchr(word, '=');
    if (value) *value++ = 0;
    ledtwin_linux_property(word, value);
}

__attribute__((weak)) int main(int count, char **words) {
    ledtwin_timestamp(); /* the run begins here */
    for (int i = 1; i < count; i++)
        if (action_of(words[i]) == PROPERTY) ledtwin_linux_property_word(words[i]);
    ledtwin_check_call("the probe", ledtwin_linux_probe());
    for (int i = 1; i < count; i++) ledtwin_check_call(words[i], perform(words[i]));
    if (ledtwin_unread_property())
        ledtwin_fail("%s is no property that the driver read, and no action: brightness=N, wait-us=N, blank, "
                     "unblank, panel-off, panel-on, bl_power=N, write:FILE=TEXT, suspend, resume, shutdown, remove",
                     ledtwin_unread_property());
    return 0;
}
