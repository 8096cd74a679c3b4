"""Real firmware on an emulated microcontroller, as the host of a board.

`interface` is what each kind implements: `uno` and `rp2040` on emulators in Node.js, whose common part is `node`,
and `renode`. All else is written once. `firmware` is the host that checks and sweeps are given. Each `run` borrows
an emulator from `pool`, and plays its slices through the `wiring` and a `cable` to the board.
"""
