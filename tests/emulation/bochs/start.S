// The machine's firmware: from reset to long mode with AVX-512 enabled, and the ways into and out of the program.
// Everything runs in ring 0 on identity-mapped pages, with interrupts off.

#define CODE32 0x08
#define DATA 0x10
#define CODE64 0x18
#define EFER 0xC0000080
#define STAR 0xC0000081
#define LSTAR 0xC0000082

        .section .reset, "ax"
        .code16
        ljmp $0xF000, $0

        .section .start, "ax"
real_mode:
        cli
        lgdtl %cs:gdt_pointer - real_mode
        mov $0x33, %eax                 // CR0: protected mode, a native FPU, caches on
        mov %eax, %cr0
        ljmpl $CODE32, $protected_mode

        .code32
protected_mode:
        mov $DATA, %eax
        mov %eax, %ds
        mov %eax, %es
        mov %eax, %ss
        mov $bss_start, %edi
        mov $bss_words, %ecx
        xor %eax, %eax
        rep stosl
        movl $directory_pointers + 3, top_table
        movl $page_directory + 3, directory_pointers
        movl $0x83, page_directory      // one 2 MiB page, until boot() fills in the rest
        mov $top_table, %eax
        mov %eax, %cr3
        mov $0x40620, %eax              // CR4: PAE, SSE and XSAVE
        mov %eax, %cr4
        mov $EFER, %ecx
        mov $0x101, %eax                // long mode and SYSCALL
        xor %edx, %edx
        wrmsr
        mov $0x80010033, %eax           // CR0: also paging, with write protection in ring 0
        mov %eax, %cr0
        ljmp $CODE64, $long_mode

        .code64
long_mode:
        mov $stack_top, %esp
        fninit
        xor %ecx, %ecx
        mov $0xE7, %eax                 // XCR0: x87, SSE, AVX, the mask registers and all of ZMM
        xsetbv
        mov $LSTAR, %ecx
        mov $system_call_entry, %eax
        wrmsr
        mov $STAR, %ecx
        xor %eax, %eax
        mov $CODE64, %edx
        wrmsr
        lidt idt_pointer
        call boot

        .globl enter_program
enter_program:                          // (entry, stack)
        mov %rsi, %rsp
        xor %edx, %edx
        jmp *%rdi

system_call_entry:
        mov %rsp, program_stack
        mov $stack_top, %esp
        .irp r, r11, rcx, r9, r8, r10, rdx, rsi, rdi
        push %\r
        .endr
        mov %rax, %rdi
        mov %rsp, %rsi
        call system_call
        .irp r, rdi, rsi, rdx, r10, r8, r9, rcx
        pop %\r
        .endr
        popfq
        mov program_stack, %rsp
        jmp *%rcx

        .balign 16
exception_entries:                      // 16 bytes each
        .set vector, 0
        .rept 32
        mov $vector, %edi
        mov %rsp, %rsi
        jmp exception
        .balign 16
        .set vector, vector + 1
        .endr

gdt:    .quad 0, 0x00CF9B000000FFFF, 0x00CF93000000FFFF, 0x00AF9B000000FFFF, 0x00CF93000000FFFF
gdt_pointer:
        .word . - gdt - 1
        .long gdt
idt:
        .set vector, 0
        .rept 32
        .word exception_entries - real_mode + 16 * vector, CODE64, 0x8E00, 0xF, 0, 0, 0, 0
        .set vector, vector + 1
        .endr
idt_pointer:
        .word . - idt - 1
        .quad idt

        .bss
        .balign 4096
        .globl page_directory
top_table:          .skip 4096
directory_pointers: .skip 4096
page_directory:     .skip 4096
                    .skip 16384
stack_top:
program_stack:      .skip 8

        .section .note.GNU-stack, "", @progbits
