/* The build defines the flash and the RAM. */
ENTRY(ledtwin_reset)
SECTIONS {
    .text ledtwin_flash : {
        KEEP(*(.ledtwin_boot_stage)) KEEP(*(.ledtwin_vectors))
        *(.text .text.* .rodata .rodata.* .flashdata* .ARM.extab*)
        . = ALIGN(4);
        ledtwin_constructors = .;
        KEEP(*(SORT(.preinit_array.*) .preinit_array)) KEEP(*(SORT(.init_array.*) .init_array))
        ledtwin_constructors_end = .;
    }
    .ARM.exidx : { __exidx_start = .; *(.ARM.exidx*) __exidx_end = .; }
    ledtwin_data_image = ALIGN(8);
    . = ledtwin_ram;
    .data : AT(ledtwin_data_image) {
        ledtwin_data = .;
        *(.data .data.* .time_critical* .ramfunc* .RamFunc* .scratch_* .mutex_array* .ccmram*)
        . = ALIGN(4);
        ledtwin_data_end = .;
    }
    .bss (NOLOAD) : {
        *(.bss .bss.* COMMON .noinit* .uninitialized_data*)
        . = ALIGN(8);
        ledtwin_bss_end = .;
    }
    end = .;
    /DISCARD/ : { *(.isr_vector .vectors .binary_info* .fini_array*) }
}
