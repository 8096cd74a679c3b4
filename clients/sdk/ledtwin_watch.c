/* Takes the calls that -fsanitize-coverage=trace-pc puts in the program's own code to host/loops.h.
 *
 * It stands alone, since each of ledtwin's other sources has an empty function of this name: see LEDTWIN_OWN_CODE.
 * It is a jump, since a function in C would be given such calls too. It is weak, since a fuzzer has its own.
 */
#if defined(__linux__) && defined(__x86_64__)
#define JUMP "jmp ledtwin_core_block@PLT"
#elif defined(__linux__) && defined(__aarch64__)
#define JUMP "b ledtwin_core_block"
#endif

#ifdef JUMP
__asm__(".ifndef __sanitizer_cov_trace_pc\n.pushsection .text\n.balign 4\n.weak __sanitizer_cov_trace_pc\n"
        "__sanitizer_cov_trace_pc: " JUMP "\n.popsection\n.endif");
#else
typedef int ledtwin_nothing_to_watch;
#endif
