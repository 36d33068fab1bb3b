// Just enough of Linux to run one static, single-threaded x86-64 program on a bare emulated machine.
// Memory protection is real, so a test's guard pages work.
#include <asm/prctl.h>
#include <elf.h>
#include <sys/mman.h>
#include <sys/syscall.h>

#include <cerrno>
#include <cstdint>

extern "C" {
extern uint64_t page_directory[512];
[[noreturn]] void enter_program(uint64_t entry, const uint64_t* stack);
}

namespace {

constexpr uint64_t kPage = 4096;
constexpr uint64_t kSector = 512;
constexpr uint64_t kMiB = 1 << 20;

// The disk, as run_program.sh writes it. The command is a list of C strings: the size of the input, then argv.
constexpr uint64_t kCommandOnDisk = 0;
constexpr uint64_t kDetoursOnDisk = 1 * kMiB;
constexpr uint64_t kProgramOnDisk = 4 * kMiB;
constexpr uint64_t kInputOnDisk = 64 * kMiB;

// Memory. The detours and the program lie where they were linked, above the page tables.
constexpr uint64_t kPageTables = 1 * kMiB;
constexpr uint64_t kProgram = 4 * kMiB;
constexpr uint64_t kStackBottom = 56 * kMiB;
constexpr uint64_t kHeap = 64 * kMiB;
constexpr uint64_t kMappings = 256 * kMiB;
constexpr uint64_t kMemoryEnd = 512 * kMiB;

// Bits of a page table entry. The processor ignores kTaken.
constexpr uint64_t kPresent = 1, kWritable = 2, kTaken = 1 << 9;

// What detours.awk makes.
struct Detours {
  uint64_t taken;
  struct {
    uint64_t from, to;
  } jumps[kMiB / 16];  // up to a null entry
};

const Detours* detours;
char command[kPage];
uint64_t heap_end;
uint64_t input_position;
uint64_t input_size;

template <class T = uint8_t>
T* at(uint64_t address) {
  return reinterpret_cast<T*>(address);  // NOLINT(performance-no-int-to-ptr)
}

void zero(uint64_t address, uint64_t size) {
  uint64_t words = size / 8, rest = size % 8;
  asm volatile("rep stosq; mov %3, %1; rep stosb" : "+&D"(address), "+&c"(words) : "a"(0), "r"(rest) : "memory");
}

void write_port(uint16_t port, uint8_t value) { asm volatile("outb %0, %1" : : "a"(value), "d"(port)); }

uint8_t read_port(uint16_t port) {
  uint8_t value = 0;
  asm volatile("inb %1, %0" : "=a"(value) : "d"(port));
  return value;
}

// Bochs copies port 0xE9 to its standard output.
void put(char letter) { write_port(0xE9, letter); }

void print(const char* text) {
  while (*text != 0) put(*text++);
}

void print(uint64_t value, unsigned base) {
  if (value >= base) print(value / base, base);
  put("0123456789abcdef"[value % base]);
}

[[noreturn]] void power_off(uint64_t status) {
  print("\nmonitor: status ");
  print(status, 10);
  print(" detours ");
  print(detours->taken, 10);
  put('\n');
  for (const char* word = "Shutdown"; *word != 0; ++word) write_port(0x8900, *word);
  for (;;) asm volatile("hlt");
}

// Reads the first ATA disk by polling.
void read_disk(uint64_t offset, void* destination, uint64_t size) {
  constexpr uint16_t kData = 0x1F0, kCount = 0x1F2, kAddress = 0x1F3, kCommand = 0x1F7;
  constexpr uint8_t kRead = 0x20, kBusy = 0x80, kReady = 0x08;
  static uint8_t cache[128 * kSector];
  static uint64_t cached_end;
  for (auto* to = static_cast<uint8_t*>(destination); size > 0; --size, ++offset) {
    const uint64_t start = offset - offset % sizeof cache;
    if (cached_end != start + sizeof cache) {
      const uint32_t address = 0xE0000000 | start / kSector;  // the top bits select the disk, and linear addresses
      for (int i = 3; i >= 0; --i) write_port(kAddress + i, address >> 8 * i);
      write_port(kCount, sizeof cache / kSector);
      write_port(kCommand, kRead);
      for (uint8_t* sector = cache; sector != cache + sizeof cache;) {
        while ((read_port(kCommand) & (kBusy | kReady)) != kReady) continue;
        uint64_t words = kSector / 2;
        asm volatile("rep insw" : "+D"(sector), "+c"(words) : "d"(kData) : "memory");
      }
      cached_end = start + sizeof cache;
    }
    *to++ = cache[offset - start];
  }
}

uint64_t& page_entry(uint64_t address) { return at<uint64_t>(kPageTables)[address / kPage]; }

void flush_page_cache() { asm volatile("mov %%cr3, %%rax; mov %%rax, %%cr3" : : : "rax", "memory"); }

void set_pages(uint64_t start, uint64_t size, uint64_t bits) {
  for (uint64_t page = start; page < start + size; page += kPage) page_entry(page) = page | bits;
  flush_page_cache();
}

int64_t protect(uint64_t start, uint64_t size, uint64_t rights) {
  set_pages(start, size, kTaken | (rights != PROT_NONE ? kPresent : 0) | ((rights & PROT_WRITE) != 0 ? kWritable : 0));
  return 0;
}

int64_t map(uint64_t size, uint64_t rights, uint64_t flags) {
  if ((flags & (MAP_ANONYMOUS | MAP_FIXED)) != MAP_ANONYMOUS) return -ENOSYS;
  for (uint64_t start = kMappings, page = start; page < kMemoryEnd; page += kPage) {
    if ((page_entry(page) & kTaken) != 0) {
      start = page + kPage;
    } else if (page + kPage - start >= size) {
      protect(start, size, PROT_WRITE);
      zero(start, page + kPage - start);
      protect(start, size, rights);
      return static_cast<int64_t>(start);
    }
  }
  return -ENOMEM;
}

int64_t move_heap_end(uint64_t end) {
  if (end >= kHeap && end <= kMappings) {
    if (end > heap_end) zero(heap_end, end - heap_end);
    heap_end = end;
  }
  return static_cast<int64_t>(heap_end);
}

int64_t read_input(uint64_t to, uint64_t size) {
  if (size > input_size - input_position) size = input_size - input_position;
  read_disk(kInputOnDisk + input_position, at(to), size);
  input_position += size;
  return static_cast<int64_t>(size);
}

int64_t write_output(uint64_t from, uint64_t size) {
  for (uint64_t i = 0; i < size; ++i) put(at<char>(from)[i]);
  return static_cast<int64_t>(size);
}

Elf64_Ehdr load(uint64_t file) {
  Elf64_Ehdr header{};
  read_disk(file, &header, sizeof header);
  for (unsigned i = 0; i < header.e_phnum; ++i) {
    Elf64_Phdr part{};
    read_disk(file + header.e_phoff + i * sizeof part, &part, sizeof part);
    if (part.p_type != PT_LOAD) continue;
    read_disk(file + part.p_offset, at(part.p_vaddr), part.p_filesz);
    zero(part.p_vaddr + part.p_filesz, part.p_memsz - part.p_filesz);
  }
  return header;
}

void divert_program() {
  detours = at<Detours>(load(kDetoursOnDisk).e_entry);
  for (const auto* jump = detours->jumps; jump->from != 0; ++jump) {
    *at(jump->from) = 0xE9;  // jmp rel32
    *at<uint32_t>(jump->from + 1) = jump->to - (jump->from + 5);
  }
}

// Lays out argc, argv, an empty environment and the auxiliary vector, as the System V ABI has them.
const uint64_t* make_stack(const Elf64_Ehdr& header) {
  read_disk(kCommandOnDisk, command, sizeof command);
  const char* text = command;
  for (; *text != 0; ++text) input_size = 10 * input_size + (*text - '0');
  auto* const stack = at<uint64_t>(kHeap - 16 * kPage);
  uint64_t* next = stack + 1;
  while (*++text != 0) {
    *next++ = reinterpret_cast<uint64_t>(text);
    while (*text != 0) ++text;
  }
  stack[0] = next - (stack + 1);
  const auto push = [&next](uint64_t first, uint64_t second) { *next++ = first, *next++ = second; };
  push(0, 0);
  push(AT_PHDR, kProgram + header.e_phoff);
  push(AT_PHNUM, header.e_phnum);
  push(AT_PAGESZ, kPage);
  push(AT_RANDOM, reinterpret_cast<uint64_t>(command));
  push(AT_NULL, 0);
  return stack;
}

}  // namespace

extern "C" [[noreturn]] void boot() {
  set_pages(0, kMappings, kPresent | kWritable);
  set_pages(0, kPage, 0);
  set_pages(kStackBottom, kPage, 0);
  set_pages(kMappings, kMemoryEnd - kMappings, 0);
  for (uint64_t i = 0; i < kMemoryEnd / (2 * kMiB); ++i) {
    page_directory[i] = (kPageTables + i * kPage) | kPresent | kWritable;
  }
  flush_page_cache();
  heap_end = kHeap;
  const Elf64_Ehdr header = load(kProgramOnDisk);
  divert_program();
  print("\nmonitor: start\n");
  enter_program(header.e_entry, make_stack(header));
}

extern "C" int64_t system_call(uint64_t number, const uint64_t* argument) {
  switch (number) {
    case SYS_read:
      return read_input(argument[1], argument[2]);
    case SYS_write:
      return write_output(argument[1], argument[2]);
    case SYS_writev: {
      int64_t total = 0;
      const uint64_t* pieces = at<uint64_t>(argument[1]);
      for (uint64_t i = 0; i < argument[2]; ++i) total += write_output(pieces[2 * i], pieces[2 * i + 1]);
      return total;
    }
    case SYS_brk:
      return move_heap_end(argument[0]);
    case SYS_mmap:
      return map(argument[1], argument[2], argument[3]);
    case SYS_mprotect:
      return protect(argument[0], argument[1], argument[2]);
    case SYS_munmap:
      set_pages(argument[0], argument[1], 0);
      return 0;
    case SYS_arch_prctl:
      if (argument[0] != ARCH_SET_FS) return -EINVAL;
      asm volatile("wrmsr" : : "c"(0xC0000100), "a"(argument[1]), "d"(argument[1] >> 32));
      return 0;
    case SYS_clock_gettime:
      zero(argument[1], 16);
      return 0;
    case SYS_futex:  // with one thread, it is only ever asked to wake nobody
      return 0;
    case SYS_openat:
    case SYS_newfstatat:
      return -ENOENT;
    case SYS_tgkill:
      power_off(128 + argument[2]);
    case SYS_exit_group:
      power_off(argument[0] & 0xFF);
    default:
      return -ENOSYS;
  }
}

extern "C" [[noreturn]] void exception(unsigned vector, const uint64_t* frame) {
  constexpr unsigned kPageFault = 14;
  const bool has_error_code = vector == 8 || (vector >= 10 && vector <= kPageFault) || vector == 17;
  print("\nProcessor exception ");
  print(vector, 10);
  print(" in the instruction at 0x");
  print(frame[has_error_code ? 1 : 0], 16);
  if (vector == kPageFault) {
    uint64_t address = 0;
    asm volatile("mov %%cr2, %0" : "=r"(address));
    print(": a page fault at 0x");
    print(address, 16);
  }
  power_off(255);
}
