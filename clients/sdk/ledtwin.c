/* The one source file that every build has. The client and the virtual host are in the library that
 * `ledtwin cflags --link` names, and a build that lacks it gets this name in the linker's error. */
extern const char ledtwin_needs_the_flags_of_cflags_link;

__attribute__((used)) static const char *const library = &ledtwin_needs_the_flags_of_cflags_link;
