#!/usr/bin/env bash
# run_program.sh PROGRAM [ARGUMENTS] < INPUT
# Runs a static x86-64 program on a Tiger Lake CPU that Bochs emulates, with no display and no network device.
# Prints what it prints and exits as it does, but fails if it never ran a VBMI2 compress or expand instruction.
set -euo pipefail
here=$(cd "$(dirname "$0")" && pwd)
program=$1
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

objdump -d --insn-width=16 "$program" | awk -f "$here/detours.awk" | as -o "$work/detours.o"
ld -s -Ttext-segment=0x200000 -e detours -o "$work/detours" "$work/detours.o"
g++ -std=c++20 -O1 -Wall -Wextra -ffreestanding -fno-exceptions -fno-pie -fno-stack-protector -fcf-protection=none \
  -mgeneral-regs-only -nostdlib -static -Wl,--build-id=none -T "$here/rom.ld" -o "$work/rom" \
  "$here/start.S" "$here/monitor.cpp"

# monitor.cpp has the layout of the disk. Its size is a whole number of cylinders, with room to read ahead.
cat >"$work/input"
strip -o "$work/program" "$program"
printf '%s\0' "$(stat -c %s "$work/input")" "$@" >"$work/disk"
dd if="$work/detours" of="$work/disk" bs=1M seek=1 status=none
dd if="$work/program" of="$work/disk" bs=1M seek=4 status=none
dd if="$work/input" of="$work/disk" bs=1M seek=64 status=none
truncate -s +1M "$work/disk"
truncate -s %$((16 * 63 * 512)) "$work/disk"

cat >"$work/bochsrc" <<END
cpu: model=tigerlake, ips=100000000, reset_on_triple_fault=0
memory: guest=512, host=512
romimage: file=rom
vgaromimage: file=/usr/share/vgabios/vgabios.bin
ata0-master: type=disk, path=disk, mode=flat
boot: disk
pci: enabled=0
plugin_ctrl: speaker=0, parallel=0, serial=0, gameport=0
sound: driver=dummy
display_library: term
port_e9_hack: enabled=1
log: log
panic: action=fatal
END
echo continue >"$work/debugger"

# Bochs exits with 1 even after a clean shutdown, so the monitor's last line is the verdict.
cd "$work"
{ TERM=dumb timeout --foreground -s KILL 1800 bochs -q -f bochsrc -rc debugger </dev/null 2>errors || true; } |
  tee output | sed -u '1,/^monitor: start$/d; /^monitor: status /,$d'

if ! read -r _ _ status _ detours < <(grep -a '^monitor: status ' output); then
  echo "$program: the emulated machine stopped before the program did" >&2
  tail -n 20 errors log >&2
  exit 1
fi
if ((status == 0 && detours == 0)); then
  echo "$program: the avx512 kernel never ran" >&2
  exit 1
fi
exit "$status"
