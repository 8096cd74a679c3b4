/* The second boot stage. The ROM copies it to RAM, checks its last word, and runs it. It maps the flash with the
 * read command 03h, which every flash has, and starts the program by the vectors that follow it. */
    .syntax unified
    .thumb
    .section .boot_stage, "ax"
    ldr r3, =0x18000000 /* the SSI */
    movs r1, #0
    str r1, [r3, #0x08] /* SSIENR: off */
    str r1, [r3, #0x04] /* CTRLR1: one frame for each read */
    movs r1, #4
    str r1, [r3, #0x14] /* BAUDR */
    ldr r1, =31 << 16 | 3 << 8
    str r1, [r3, #0x00] /* CTRLR0: 32 bits a frame, read after a command */
    ldr r1, =0x03 << 24 | 2 << 8 | 6 << 2
    ldr r0, =0x180000f4
    str r1, [r0] /* SPI_CTRLR0: a command of 8 bits, and an address of 24 */
    movs r1, #1
    str r1, [r3, #0x08]
    ldr r0, =0x10000100
    ldr r1, =0xe000ed08
    str r0, [r1] /* VTOR */
    ldm r0, {r0, r1}
    msr msp, r0
    bx r1
    .ltorg
    .org 252
    .word 0x303e04a1 /* the CRC-32/MPEG-2 of all that is above */
