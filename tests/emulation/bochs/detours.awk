# Turns `objdump -d` of a program into assembly. Bochs 2.7 departs from Intel's definition of three
# instructions, so each use of them jumps to a detour that gets the defined result from forms that Bochs has right.
# Detours also count how often they are taken: only a VBMI2 kernel gets there.
BEGIN {
  FS = "\t"
  print ".data; .globl detours; detours: .quad 0  # the count, then the jumps"
}

function save_flags() { print "lea -128(%rsp), %rsp; pushfq" }
function restore_flags() { print "popfq; lea 128(%rsp), %rsp" }

# Borrows a vector and a mask register that the instruction does not name.
function borrow(    number) {
  for (number = 31; instruction ~ ("mm" number); --number) continue
  spare_zmm = "%zmm" number
  spare = substr(target, 1, 4) number
  spare_mask = mask == "%k7" ? "%k6" : "%k7"
  print "vmovdqu64 " spare_zmm ", spill; kmovq " spare_mask ", spill + 64"
}
function give_back() { print "vmovdqu64 spill, " spare_zmm "; kmovq spill + 64, " spare_mask }

# Under a full mask the whole vector is copied. Bochs copies nothing.
function compress() {
  save_flags()
  print "kortest" mask_size " " mask ", " mask "; jnc 2f"
  restore_flags()
  print "vmovdqu64 " sources ", " target "; " resume "; 2:"
  restore_flags()
  print instruction
}

# The first popcount(mask) elements are read from memory. Bochs reads those that the mask itself selects.
function expand_from_memory(    elements) {
  elements = (target ~ /zmm/ ? 64 : target ~ /ymm/ ? 32 : 16) / (element_bits / 8)
  borrow()
  print "mov %rax, spill + 72; mov %rcx, spill + 80; kmovq " mask ", %rax; mov $-1, %rcx"
  if (elements < 64) print "movabs $(1 << " elements ") - 1, %rcx"
  print "pext %rcx, %rax, %rax; pext %rax, %rcx, %rax; kmovq %rax, " spare_mask
  print "mov spill + 72, %rax; mov spill + 80, %rcx"
  print "vmovdqu" element_bits " " sources ", " spare "{" spare_mask "}{z}"
  print name " " spare ", " target masking
  give_back()
}

# The mask selects bytes. Bochs mistakes their size.
function multishift() {
  borrow()
  print name " " sources ", " spare "; vmovdqu8 " spare ", " target masking
  give_back()
}

$3 ~ /^vp(compress[bw]|expand[bw]|multishiftqb) .*[{]%k/ {
  instruction = $3
  if (match(instruction, / *# [0-9a-f]+/)) {  # relative to %rip, which differs in a detour
    split(substr(instruction, RSTART), comment, " ")
    instruction = substr(instruction, 1, RSTART - 1)
    sub(/-?0x[0-9a-f]+[(]%rip[)]/, "0x" comment[2], instruction)
  }
  split(instruction, words, " ")
  name = words[1]
  element_bits = name ~ /w$/ ? 16 : 8
  mask_size = name ~ /w$/ ? "d" : "q"
  match(words[2], /[{]%k.*/)
  masking = substr(words[2], RSTART)
  mask = substr(masking, 2, 3)
  operands = substr(words[2], 1, RSTART - 1)
  match(operands, name ~ /compress/ ? ",.*" : ",[^,]*$")
  sources = substr(operands, 1, RSTART - 1)
  target = substr(operands, RSTART + 1)

  address = "0x" $1
  gsub(/[ :]/, "", address)
  resume = "jmp " address " + " split($2, bytes, " ")
  print ".data; .quad " address ", 1f; .text; 1:"
  save_flags()
  print "incq detours"
  restore_flags()
  if (name ~ /compress/ && sources ~ /zmm/) compress()
  else if (name ~ /expand/ && sources !~ /mm/) expand_from_memory()
  else if (name ~ /multishift/) multishift()
  else print instruction
  print resume
}

END {
  print ".data; .quad 0, 0; spill: .skip 88"
}
