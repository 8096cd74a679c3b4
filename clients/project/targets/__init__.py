"""The platforms of `ledtwin test` that build a driver with its target's compiler, and run it on an emulator.

`uno`, `rp2040` and `renode` each have a `build`. The last two share `cortex`. runtime/ is the start-up code that
takes the place of the user's own.
"""
