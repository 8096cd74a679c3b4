"""The simulation, in Cython. It does no I/O and holds no datasheet figure; `machine` is the way in.

Who owns what
-------------
`figures.pxd` is what a board is built from, `state.pxd` all that it remembers, and `model.pxd` puts the two
in memory beside the caches. `core` owns time and the nets. `chip` hands each change to three parts that stand
apart. `control` decides what current the chip asks for, `power` works out what its converter then delivers, and
`rules` judges the host without changing the chip. `measure` only looks.

Time
----
Time is a whole number of nanoseconds. A chip has timers, a net has its next change, and the kernel jumps to
whichever is due first. In between, every value is a known function of time. So a reading is computed when it is
asked for, and neither reading nor waiting changes a result. In `tick` mode the kernel visits every nanosecond,
as the reference for the jumps.

Inputs
------
A net's voltage is a straight line. A *survey* compares every net of a chip with its thresholds, and sets a timer
for the next crossing. That finds edges, and lasting conditions such as a supply out of range. It is slow, so while
a chip's `logic_is_safe`, a step between 0 and 1 skips it and goes straight to `control.dispatch`. That is the one
place that knows which controller a chip has.

The voltages between VIL and VIH are the *band*. A real chip's threshold may be anywhere in it, so a slow edge
gives a width a shortest and a longest reading. A *runt* is a level shorter than its minimum. A level is *cut* if a
capture began during it, so that its width is unknown.

Beside the simulated chip, `control.possible` follows every chip that the datasheet allows. Those that have seen
the same edges are one *group*.

Rules
-----
A width's *slack* is how far it kept within its limit, and the least so far is the rule's margin. A width whose
slack is at least the rule's *guard* can change nothing, so most widths cost one comparison. The others go to
`rules.ledger`, which keeps a record of the first thousand violations and events of each kind, and a tally of all.

Three things make a width uncertain. A capture knows it to a sample. Under the wall clock, the operating system
timed it if a command arrived within it. And a host's waits and own code have a range: see `rules.leeway`.

Power
-----
The future is cut into *pieces*, along which every current and voltage is a straight line. A piece ends at the
next corner or threshold, or when the controller asks for something else. It is then added, as exact integrals, to
the measuring window, the light and the die's heat.

While the supplies rest, a piece depends only on the controller's state and VOUT, so it is kept in a cache. Most
kept pieces are *uneventful*: steady, with no alarm. Going from one of those to another needs no planning, unless
the chip `needs_watching` for a protection or its die.

A *sprint* takes many ordinary pulses of `play` or `pulse` at once. It must leave every bit of the state as single
edges do.

Light
-----
The light is kept as the sinks' total charge against time: straight lines between *knots* about 1 ms apart. A
*beat* begins a period of dimming, and each period becomes one line. A *plateau* is a level that the light holds,
and a flash or a dropout is what lies between two plateaus.
"""
