/* A 64 KiB ROM in the place of the BIOS, with its variables in low memory. */
OUTPUT_FORMAT(binary)
SECTIONS {
  .bss 0x10000 (NOLOAD) : { bss_start = .; *(.bss*) . = ALIGN(4); }
  bss_words = SIZEOF(.bss) / 4;
  .rom 0xF0000 : { *(.start) *(.text*) *(.rodata*) . = 0xFFF0; *(.reset) . = 0x10000; }
  .data : { *(.data*) }
  ASSERT(SIZEOF(.data) == 0, "a ROM cannot hold initialised variables")
  /DISCARD/ : { *(*) }
}
