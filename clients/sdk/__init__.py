"""All that is compiled into a user's program: the C client, the virtual host, the HALs and the CMake package."""
