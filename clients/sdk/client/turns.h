/* Lets the client see the delay loops of a file that is built with no flag of ours. ledtwin.h includes it.
 *
 * Every loop ends in a jump back to a label that the assembler has already seen. So each kind of jump becomes an
 * assembler macro, which puts a call of ledtwin_core_turn before such a jump. The call changes no register and no flag.
 *
 * This needs GCC, since Clang's own code does not pass through an assembler. A shared library could not make the call.
 * LEDTWIN_TRACE_PC says that the compiler reports the loops instead, which host/loops.h then follows.
 */
#ifndef LEDTWIN_TURNS_H
#define LEDTWIN_TURNS_H

#if defined(__linux__) && defined(__x86_64__) && defined(__LP64__) && defined(__GNUC__) && !defined(__clang__) && \
    !defined(LEDTWIN_TRACE_PC) && (!defined(__PIC__) || defined(__PIE__))

#define LEDTWIN_EACH_JUMP ".irp jump, jmp,je,jne,jl,jle,jg,jge,jb,jbe,ja,jae,jnb,js,jns,jp,jnp,jc,jnc\n"

/* With -flto, the assembler gets this once for each file. It cannot skip these macros by .if, but can by .rept 0. */
__asm__(".set .Lledtwin_first, 0\n"
        ".ifndef .Lledtwin_turns\n"
        "  .set .Lledtwin_turns, 1\n"
        "  .set .Lledtwin_first, 1\n"
        ".endif\n"
        ".rept .Lledtwin_first\n"
        ".macro ledtwin_count_turn label\n"
        "  .ifdef \\label\n"
        "    .byte 0x48,0x8d,0x64,0x24,0x80\n" /* lea -128(%rsp),%rsp in either syntax: a function may keep data there */
        "    call ledtwin_core_turn\n"
        "    .byte 0x48,0x8d,0xa4,0x24,0x80,0,0,0\n" /* and back */
        "  .endif\n"
        ".endm\n"
        ".macro ledtwin_jump kind, target:vararg\n"
        "  .set .Lledtwin_dotted, 0\n" /* only the compiler's own labels, which start with .L */
        "  .irpc letter, \"\\target\"\n"
        "    .ifc \"\\letter\",\".\"\n"
        "      .set .Lledtwin_dotted, 1\n"
        "    .else\n"
        "      .ifc \"\\letter\",\"L\"\n"
        "        .if .Lledtwin_dotted\n"
        "          ledtwin_count_turn \\target\n"
        "        .endif\n"
        "      .endif\n"
        "      .exitm\n"
        "    .endif\n"
        "  .endr\n"
        "  {disp8} \\kind \\target\n" /* the default size, named so that the line is not taken for the macro again */
        ".endm\n" LEDTWIN_EACH_JUMP
        "  .macro \\jump target:vararg\n"
        "    ledtwin_jump \\jump, \\target\n"
        "  .endm\n"
        ".endr\n"
        ".endr");

#define LEDTWIN_COUNT_NO_TURNS \
    __asm__(".if .Lledtwin_turns\n.set .Lledtwin_turns, 0\n" LEDTWIN_EACH_JUMP ".purgem \\jump\n.endr\n.endif");
#else
#define LEDTWIN_COUNT_NO_TURNS
#endif

#endif
