/* FLASH and RAM come from the chip's description. */
ENTRY(Reset_Handler)

SECTIONS {
  .text : {
    KEEP(*(.vectors))
    *(.text .text.* .rodata .rodata.* .ARM.extab*)
    . = ALIGN(4);
    __init_array_start = .;
    KEEP(*(SORT(.init_array.*) .init_array))
    __init_array_end = .;
  } > FLASH

  .ARM.exidx : {
    __exidx_start = .;
    *(.ARM.exidx*)
    __exidx_end = .;
  } > FLASH

  .data : ALIGN(8) {
    __data_start__ = .;
    *(.data .data.* .ramfunc)
    . = ALIGN(4);
    __data_end__ = .;
  } > RAM AT > FLASH
  __data_load__ = LOADADDR(.data);

  .bss (NOLOAD) : ALIGN(8) {
    __bss_start__ = .;
    *(.bss .bss.* COMMON)
    . = ALIGN(4);
    __bss_end__ = .;
  } > RAM

  /* Keeps its contents through a reset. */
  .noinit (NOLOAD) : ALIGN(8) {
    *(.noinit)
    . = ALIGN(8);
    end = .;
    __end__ = .;
  } > RAM

  __stack = ORIGIN(RAM) + LENGTH(RAM);
}
