//go:build !purego

#include "textflag.h"
#include "avx2_amd64.h"

// ADDRESS points R to the end of the group for a place, or jumps to outside. R12 has
// the bytes of a group, and R13 and R14 are the start and the end of the vector.
#define ADDRESS(place, R) \
	MOVL  place, R \
	ANDL  $0x7fffffff, R \
	INCQ  R \
	IMULQ R12, R \
	ADDQ  R13, R \
	CMPQ  R, R14 \
	JHI   outside

// FOUR takes four places from SI. It sets the sign bits of Y2 for those that are
// turned, CX to the offset of the first entry, and BX to that of the second.
#define FOUR \
	ADDRESS((SI), R8) \
	ADDRESS(4(SI), R9) \
	ADDRESS(8(SI), R10) \
	ADDRESS(12(SI), R11) \
	VPMOVSXDQ (SI), Y2 \
	VPAND     Y3, Y2, Y2 \
	ADDQ      $16, SI \
	MOVQ      R12, CX \
	NEGQ      CX \
	LEAQ      8(CX), BX \
	MOVQ      DI, AX

#define START \
	BYTES(n+0(FP), R12) \
	MOVQ     groups+8(FP), DX \
	ADDQ     DX, DX \
	MOVQ     places+16(FP), SI \
	MOVQ     x+24(FP), R13 \
	MOVQ     length+32(FP), R14 \
	LEAQ     (R13)(R14*8), R14 \
	MOVQ     lanes+40(FP), DI \
	VPCMPEQD Y3, Y3, Y3 \
	VPSLLQ   $63, Y3, Y3

// NEXT_FOUR moves DI to the upper half of the lanes, or to the next group.
#define NEXT_FOUR \
	ADDQ    $32, DI \
	SUBQ    $32, AX \
	TESTQ   $1, DX \
	CMOVQNE AX, DI \
	DECQ    DX \
	JNE     four

// func gatherAVX2(n, groups int, places *Places, x *float64, length int, lanes *Lanes) bool
TEXT ·gatherAVX2(SB), NOSPLIT, $0-49
	START

four:
	FOUR

entry:
	VMOVSD      (R8)(CX*1), X0
	VMOVHPD     (R9)(CX*1), X0, X0
	VMOVSD      (R10)(CX*1), X1
	VMOVHPD     (R11)(CX*1), X1, X1
	VINSERTF128 $1, X1, Y0, Y0
	CMPQ        CX, BX
	JNE         2(PC)
	VXORPD      Y2, Y0, Y0
	VMOVUPD     Y0, (AX)
	ADDQ        $64, AX
	ADDQ        $8, CX
	JNE         entry
	NEXT_FOUR

outside:
	TESTQ DX, DX
	SETEQ ret+48(FP)
	VZEROUPPER
	RET

#define ADD_ONE(X, R) VADDSD (R)(CX*1), X, X; VMOVSD X, (R)(CX*1)

// func scatterLanesAVX2(n, groups int, places *Places, x *float64, length int, lanes *Lanes, add bool) bool
TEXT ·scatterLanesAVX2(SB), NOSPLIT, $0-57
	START

four:
	FOUR

entry:
	VMOVUPD      (AX), Y0
	CMPQ         CX, BX
	JNE          2(PC)
	VXORPD       Y2, Y0, Y0
	VEXTRACTF128 $1, Y0, X1
	CMPB         add+48(FP), $0
	JEQ          set
	VUNPCKHPD    X0, X0, X4
	VUNPCKHPD    X1, X1, X5
	ADD_ONE(X0, R8)
	ADD_ONE(X4, R9)
	ADD_ONE(X1, R10)
	ADD_ONE(X5, R11)
	JMP          next

set:
	VMOVSD  X0, (R8)(CX*1)
	VMOVHPD X0, (R9)(CX*1)
	VMOVSD  X1, (R10)(CX*1)
	VMOVHPD X1, (R11)(CX*1)

next:
	ADDQ $64, AX
	ADDQ $8, CX
	JNE  entry
	NEXT_FOUR

outside:
	TESTQ DX, DX
	SETEQ ret+56(FP)
	VZEROUPPER
	RET

#define FETCH(off) MOVL off(SI), AX; IMULQ CX, AX; PREFETCHT0 (DI)(AX*8); PREFETCHT0 (DX)(AX*8)

// func prefetchGroupsAVX2(n int, places *Places, x *float64)
TEXT ·prefetchGroupsAVX2(SB), NOSPLIT, $0-24
	MOVQ n+0(FP), CX
	MOVQ places+8(FP), SI
	MOVQ x+16(FP), DI
	LEAQ -8(DI)(CX*8), DX
	FETCH(0)
	FETCH(4)
	FETCH(8)
	FETCH(12)
	FETCH(16)
	FETCH(20)
	FETCH(24)
	FETCH(28)
	RET
