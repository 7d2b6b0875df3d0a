//go:build !purego

#include "textflag.h"
#include "avx2_amd64.h"

// One Lanes is two vectors, or 64 bytes.

#define LANES(stride, R) MOVQ stride, R; SHLQ $6, R

#define TERM(low, high, A, B) VFMADD231PD low, Y6, A; VFMADD231PD high, Y7, B

#define PUT(A, B, store) \
	VMULPD  Y8, A, A \
	VMULPD  Y8, B, B \
	CMPB    keep+88(FP), $0 \
	JEQ     store \
	VADDPD  (AX), A, A \
	VADDPD  32(AX), B, B \
store: \
	VMOVUPD A, (AX) \
	VMOVUPD B, 32(AX) \
	ADDQ    R13, AX

// mulLanesAVX2 sums three rows of a column of C at a time. Where fewer rows are
// left, the missing ones repeat the first and are thrown away.
//
// func mulLanesAVX2(m, n, k int, alpha float64, a *Lanes, aDown, aAcross int, b *Lanes, bDown, bAcross int, c *Lanes, keep bool)
TEXT ·mulLanesAVX2(SB), NOSPLIT, $0-89
	MOVQ         m+0(FP), DX
	VBROADCASTSD alpha+24(FP), Y8
	MOVQ         a+32(FP), SI
	MOVQ         c+80(FP), DI
	LANES(aAcross+48(FP), R11)
	LANES(bDown+64(FP), R12)
	LANES(n+8(FP), R13)

rows:
	LANES(aDown+40(FP), R8)
	LEAQ    (R8)(R8*1), R9
	XORL    AX, AX
	CMPQ    DX, $2
	CMOVQLT AX, R8
	CMOVQLE AX, R9
	MOVQ    b+56(FP), R10
	MOVQ    n+8(FP), R14

column:
	MOVQ   SI, AX
	MOVQ   R10, BX
	MOVQ   k+16(FP), CX
	ZERO4(Y0, Y1, Y2, Y3)
	VXORPD Y4, Y4, Y4
	VXORPD Y5, Y5, Y5

term:
	VMOVUPD (BX), Y6
	VMOVUPD 32(BX), Y7
	TERM((AX), 32(AX), Y0, Y1)
	TERM((AX)(R8*1), 32(AX)(R8*1), Y2, Y3)
	TERM((AX)(R9*1), 32(AX)(R9*1), Y4, Y5)
	ADDQ    R11, AX
	ADDQ    R12, BX
	DECQ    CX
	JNE     term
	MOVQ    DI, AX
	PUT(Y0, Y1, store1)
	CMPQ    DX, $2
	JLT     next
	PUT(Y2, Y3, store2)
	CMPQ    DX, $3
	JLT     next
	PUT(Y4, Y5, store3)

next:
	LANES(bAcross+72(FP), AX)
	ADDQ AX, R10
	ADDQ $64, DI
	DECQ R14
	JNE  column
	LEAQ (DI)(R13*2), DI
	LEAQ (SI)(R8*1), SI
	ADDQ R9, SI
	SUBQ $3, DX
	JGT  rows
	VZEROUPPER
	RET

#define LOAD(p, A, B) VMOVUPD (p), A; VMOVUPD 32(p), B
#define SAVE(A, B, p) VMOVUPD A, (p); VMOVUPD B, 32(p)

// invertLanesAVX2 follows the Go code. R8 and R9 point to column k and row k, R10
// and R11 to their copies, R12 is the length of a row, and R13 is k.
//
// func invertLanesAVX2(n int, symmetric bool, a, pivots *Lanes)
TEXT ·invertLanesAVX2(SB), 0, $2112-32
	MOVQ         n+0(FP), DX
	LANES(DX, R12)
	MOVQ         a+16(FP), R8
	MOVQ         R8, R9
	LEAQ         63(SP), R10
	ANDQ         $-64, R10
	LEAQ         1024(R10), R11
	XORL         R13, R13
	MOVQ         $0x3ff0000000000000, AX // 1.0
	VMOVQ        AX, X14
	VBROADCASTSD X14, Y14
	VPCMPEQD     Y13, Y13, Y13
	VPSLLQ       $63, Y13, Y13           // the sign bits

sweep:
	LANES(R13, R14)
	LEAQ   (R9)(R14*1), AX
	LOAD(AX, Y0, Y1)
	ADDQ   pivots+24(FP), R14
	SAVE(Y0, Y1, R14)
	VDIVPD Y0, Y14, Y10
	VDIVPD Y1, Y14, Y11
	MOVQ   R8, SI
	XORL   CX, CX

copy:
	MOVQ    SI, AX
	LEAQ    (R9)(CX*1), BX
	CMPB    symmetric+8(FP), $0
	JEQ     copied
	CMPQ    BX, AX
	CMOVQHI BX, AX
	MOVQ    AX, BX

copied:
	LOAD(AX, Y0, Y1)
	VMULPD  (BX), Y10, Y2
	VMULPD  32(BX), Y11, Y3
	VMOVUPD Y0, (R10)(CX*1)
	VMOVUPD Y1, 32(R10)(CX*1)
	VMOVUPD Y2, (R11)(CX*1)
	VMOVUPD Y3, 32(R11)(CX*1)
	ADDQ    R12, SI
	ADDQ    $64, CX
	CMPQ    CX, R12
	JLT     copy
	MOVQ    a+16(FP), SI
	XORL    BX, BX

row:
	VMOVUPD (R10)(BX*1), Y0
	VMOVUPD 32(R10)(BX*1), Y1
	ADDQ    $64, BX
	MOVQ    R12, CX
	CMPB    symmetric+8(FP), $0
	CMOVQNE BX, CX

entry:
	VMOVUPD      -64(SI)(CX*1), Y2
	VMOVUPD      -32(SI)(CX*1), Y3
	VFNMADD231PD -64(R11)(CX*1), Y0, Y2
	VFNMADD231PD -32(R11)(CX*1), Y1, Y3
	VMOVUPD      Y2, -64(SI)(CX*1)
	VMOVUPD      Y3, -32(SI)(CX*1)
	SUBQ         $64, CX
	JNE          entry
	ADDQ         R12, SI
	CMPQ         BX, R12
	JLT          row
	MOVQ         R8, SI

restore:
	VMULPD  (R10)(CX*1), Y10, Y0
	VMULPD  32(R10)(CX*1), Y11, Y1
	SAVE(Y0, Y1, SI)
	VMOVUPD (R11)(CX*1), Y2
	VMOVUPD 32(R11)(CX*1), Y3
	VMOVUPD Y2, (R9)(CX*1)
	VMOVUPD Y3, 32(R9)(CX*1)
	ADDQ    R12, SI
	ADDQ    $64, CX
	CMPQ    CX, R12
	JLT     restore
	LANES(R13, AX)
	ADDQ    R9, AX
	VXORPD  Y13, Y10, Y10
	VXORPD  Y13, Y11, Y11
	SAVE(Y10, Y11, AX)
	ADDQ    $64, R8
	ADDQ    R12, R9
	INCQ    R13
	CMPQ    R13, DX
	JLT     sweep

	MOVQ a+16(FP), R8
	MOVQ R8, R9

negateRow:
	MOVQ R8, SI
	MOVQ R9, DI

negate:
	MOVQ    SI, AX
	CMPB    symmetric+8(FP), $0
	CMOVQNE DI, AX
	VXORPD  (DI), Y13, Y0
	VXORPD  32(DI), Y13, Y1
	VXORPD  (AX), Y13, Y2
	VXORPD  32(AX), Y13, Y3
	SAVE(Y0, Y1, DI)
	SAVE(Y2, Y3, SI)
	CMPQ    SI, DI
	LEAQ    (SI)(R12*1), SI
	LEAQ    64(DI), DI
	JNE     negate
	ADDQ    $64, R8
	ADDQ    R12, R9
	DECQ    DX
	JNE     negateRow
	VZEROUPPER
	RET
