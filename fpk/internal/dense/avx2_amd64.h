// Macros shared by the kernels. A vector is four entries.

// MASK sets Y15 to select the first n lanes, 0 <= n <= 4. It overwrites tmp.
#define MASK(n, tmp) \
	LEAQ    ·lanes(SB), tmp \
	NEGQ    n \
	VMOVDQU 32(tmp)(n*8), Y15 \
	NEGQ    n

// ADD_PART adds alpha times the first n lanes of Y, 1 <= n <= 4, to the entries
// at off(p). X is the lower half of Y, and YT a register to overwrite. Y15 must
// select those lanes. It branches because masked stores are slow on AMD.
#define ADD_PART(n, alpha, Y, X, YT, off, p) \
	VMASKMOVPD   off(p), Y15, YT \
	VFMADD213PD  YT, alpha, Y \
	CMPQ         n, $4 \
	JNE          3(PC) \
	VMOVUPD      Y, off(p) \
	JMP          8(PC) \
	VMOVSD       X, off(p) \
	CMPQ         n, $2 \
	JLT          5(PC) \
	VMOVUPD      X, off(p) \
	JEQ          3(PC) \
	VEXTRACTF128 $1, Y, X \
	VMOVSD       X, (off+16)(p)

// ROWS sets R8, R9 and R10 to the offsets of the three rows that follow a first
// one, stride bytes apart. Where only count rows exist, the missing ones repeat
// the first: they are computed and thrown away.
#define ROWS(count, stride) \
	XORL    R8, R8 \
	XORL    R9, R9 \
	XORL    R10, R10 \
	CMPQ    count, $2 \
	JLT     7(PC) \
	MOVQ    stride, R8 \
	JEQ     5(PC) \
	LEAQ    (R8)(R8*1), R9 \
	CMPQ    count, $3 \
	JEQ     2(PC) \
	LEAQ    (R8)(R8*2), R10

// SUMS leaves in the lanes of A the sums of A, B, C and D.
#define SUMS(A, B, C, D) \
	VHADDPD    B, A, A \
	VHADDPD    D, C, C \
	VPERM2F128 $0x21, C, A, B \
	VBLENDPD   $12, C, A, A \
	VADDPD     B, A, A

#define ZERO4(A, B, C, D) \
	VXORPD A, A, A \
	VXORPD B, B, B \
	VXORPD C, C, C \
	VXORPD D, D, D

// FMA4 adds V times four rows' vectors at p to A, B, C and D.
#define FMA4(off, p, V, A, B, C, D) \
	VFMADD231PD off(p), V, A \
	VFMADD231PD off(p)(R8*1), V, B \
	VFMADD231PD off(p)(R9*1), V, C \
	VFMADD231PD off(p)(R10*1), V, D

// BYTES loads a stride and turns it from entries into bytes.
#define BYTES(stride, R) \
	MOVQ stride, R \
	SHLQ $3, R
