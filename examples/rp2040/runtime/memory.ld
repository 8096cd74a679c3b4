MEMORY {
    flash : ORIGIN = 0x10000000, LENGTH = 2M
    ram : ORIGIN = 0x20000000, LENGTH = 264K
}
ENTRY(reset)
SECTIONS {
    .text : { KEEP(*(.boot_stage)) KEEP(*(.vectors)) *(.text* .rodata*) . = ALIGN(4); } > flash
    .data : { data_start = .; *(.data* .ram_code) . = ALIGN(4); data_end = .; } > ram AT > flash
    .bss : { *(.bss*) . = ALIGN(4); bss_end = .; } > ram
    data_image = LOADADDR(.data);
    /DISCARD/ : { *(.ARM.exidx*) }
}
