//go:build !purego

#include "textflag.h"
#include "avx2_amd64.h"

DATA  ·lanes+0(SB)/8, $-1
DATA  ·lanes+8(SB)/8, $-1
DATA  ·lanes+16(SB)/8, $-1
DATA  ·lanes+24(SB)/8, $-1
GLOBL ·lanes(SB), RODATA|NOPTR, $64

// func dotAVX2(n int, x, y *float64) float64
TEXT ·dotAVX2(SB), NOSPLIT, $0-32
	MOVQ n+0(FP), CX
	MOVQ x+8(FP), SI
	MOVQ y+16(FP), DI
	ZERO4(Y0, Y1, Y2, Y3)

sixteen:
	CMPQ        CX, $16
	JLT         four
	VMOVUPD     (SI), Y4
	VMOVUPD     32(SI), Y5
	VMOVUPD     64(SI), Y6
	VMOVUPD     96(SI), Y7
	VFMADD231PD (DI), Y4, Y0
	VFMADD231PD 32(DI), Y5, Y1
	VFMADD231PD 64(DI), Y6, Y2
	VFMADD231PD 96(DI), Y7, Y3
	ADDQ        $128, SI
	ADDQ        $128, DI
	SUBQ        $16, CX
	JMP         sixteen

four:
	CMPQ        CX, $4
	JLT         rest
	VMOVUPD     (SI), Y4
	VFMADD231PD (DI), Y4, Y0
	ADDQ        $32, SI
	ADDQ        $32, DI
	SUBQ        $4, CX
	JMP         four

rest:
	TESTQ       CX, CX
	JEQ         sum
	MASK(CX, AX)
	VMASKMOVPD  (SI), Y15, Y4
	VMASKMOVPD  (DI), Y15, Y5
	VFMADD231PD Y5, Y4, Y1

sum:
	VADDPD       Y1, Y0, Y0
	VADDPD       Y3, Y2, Y2
	VADDPD       Y2, Y0, Y0
	VEXTRACTF128 $1, Y0, X1
	VADDPD       X1, X0, X0
	VHADDPD      X0, X0, X0
	VMOVSD       X0, ret+24(FP)
	VZEROUPPER
	RET

// func axpyAVX2(n int, alpha float64, x, y *float64)
TEXT ·axpyAVX2(SB), NOSPLIT, $0-32
	MOVQ         n+0(FP), CX
	VBROADCASTSD alpha+8(FP), Y14
	MOVQ         x+16(FP), SI
	MOVQ         y+24(FP), DI

eight:
	CMPQ        CX, $8
	JLT         two
	VMOVUPD     (SI), Y0
	VMOVUPD     32(SI), Y1
	VFMADD213PD (DI), Y14, Y0
	VFMADD213PD 32(DI), Y14, Y1
	VMOVUPD     Y0, (DI)
	VMOVUPD     Y1, 32(DI)
	ADDQ        $64, SI
	ADDQ        $64, DI
	SUBQ        $8, CX
	JMP         eight

two:
	CMPQ        CX, $2
	JLT         one
	VMOVUPD     (SI), X0
	VFMADD213PD (DI), X14, X0
	VMOVUPD     X0, (DI)
	ADDQ        $16, SI
	ADDQ        $16, DI
	SUBQ        $2, CX
	JMP         two

one:
	TESTQ       CX, CX
	JEQ         done
	VMOVSD      (SI), X0
	VFMADD213SD (DI), X14, X0
	VMOVSD      X0, (DI)

done:
	VZEROUPPER
	RET

// func mulVecAVX2(m, n int, alpha float64, a *float64, lda int, x, y *float64)
TEXT ·mulVecAVX2(SB), NOSPLIT, $0-56
	MOVQ         m+0(FP), DX
	VBROADCASTSD alpha+16(FP), Y14
	MOVQ         a+24(FP), SI
	BYTES(lda+32(FP), R11)
	MOVQ         y+48(FP), DI
	MOVQ         n+8(FP), R12
	ANDQ         $3, R12
	MASK(R12, AX)

rows:
	ROWS(DX, R11)
	ZERO4(Y0, Y1, Y2, Y3)
	MOVQ SI, AX
	MOVQ x+40(FP), BX
	MOVQ n+8(FP), CX
	SUBQ $8, CX
	JLT  four
	ZERO4(Y4, Y5, Y6, Y7)

eight:
	VMOVUPD (BX), Y8
	VMOVUPD 32(BX), Y9
	FMA4(0, AX, Y8, Y0, Y1, Y2, Y3)
	FMA4(32, AX, Y9, Y4, Y5, Y6, Y7)
	ADDQ    $64, AX
	ADDQ    $64, BX
	SUBQ    $8, CX
	JGE     eight
	VADDPD  Y4, Y0, Y0
	VADDPD  Y5, Y1, Y1
	VADDPD  Y6, Y2, Y2
	VADDPD  Y7, Y3, Y3

four:
	TESTQ   $4, CX
	JEQ     rest
	VMOVUPD (BX), Y8
	FMA4(0, AX, Y8, Y0, Y1, Y2, Y3)
	ADDQ    $32, AX
	ADDQ    $32, BX

rest:
	TESTQ       R12, R12
	JEQ         sum
	VMASKMOVPD  (BX), Y15, Y8
	VMASKMOVPD  (AX), Y15, Y4
	VMASKMOVPD  (AX)(R8*1), Y15, Y5
	VMASKMOVPD  (AX)(R9*1), Y15, Y6
	VMASKMOVPD  (AX)(R10*1), Y15, Y7
	VFMADD231PD Y4, Y8, Y0
	VFMADD231PD Y5, Y8, Y1
	VFMADD231PD Y6, Y8, Y2
	VFMADD231PD Y7, Y8, Y3

sum:
	SUMS(Y0, Y1, Y2, Y3)
	CMPQ        DX, $4
	JLT         last
	VFMADD213PD (DI), Y14, Y0
	VMOVUPD     Y0, (DI)
	ADDQ        $32, DI
	LEAQ        (SI)(R11*4), SI
	SUBQ        $4, DX
	JNE         rows
	VZEROUPPER
	RET

last:
	MASK(DX, AX)
	ADD_PART(DX, Y14, Y0, X0, Y1, 0, DI)
	VZEROUPPER
	RET

// mulVecTAVX2 sums up to six vectors of columns at a time, with even and odd
// rows in separate registers. WHOLEn applies OP to the first n vectors.
#define WHOLE0(OP)
#define WHOLE1(OP) OP(0, Y0, Y1)
#define WHOLE2(OP) WHOLE1(OP); OP(32, Y2, Y3)
#define WHOLE3(OP) WHOLE2(OP); OP(64, Y4, Y5)
#define WHOLE4(OP) WHOLE3(OP); OP(96, Y6, Y7)
#define WHOLE5(OP) WHOLE4(OP); OP(128, Y8, Y9)

#define CLEAR(off, E, O) VXORPD E, E, E; VXORPD O, O, O
#define EVEN(off, E, O) VFMADD231PD off(AX), Y12, E
#define ODD(off, E, O) VFMADD231PD off(AX)(R11*1), Y13, O
#define STORE(off, E, O) VADDPD O, E, E; VFMADD213PD off(DI), Y14, E; VMOVUPD E, off(DI)

// COLUMNS does the whole vectors and then one at off, of which R12 lanes exist.
#define COLUMNS(WHOLE, off, pairs, single, store) \
	WHOLE(CLEAR) \
	CLEAR(off, Y10, Y11) \
	SUBQ         $2, CX \
	JLT          single \
pairs: \
	VBROADCASTSD (BX), Y12 \
	VBROADCASTSD 8(BX), Y13 \
	WHOLE(EVEN) \
	VMASKMOVPD   off(AX), Y15, Y14 \
	VFMADD231PD  Y14, Y12, Y10 \
	WHOLE(ODD) \
	VMASKMOVPD   off(AX)(R11*1), Y15, Y14 \
	VFMADD231PD  Y14, Y13, Y11 \
	LEAQ         (AX)(R11*2), AX \
	ADDQ         $16, BX \
	SUBQ         $2, CX \
	JGE          pairs \
single: \
	TESTQ        $1, CX \
	JEQ          store \
	VBROADCASTSD (BX), Y12 \
	WHOLE(EVEN) \
	VMASKMOVPD   off(AX), Y15, Y14 \
	VFMADD231PD  Y14, Y12, Y10 \
store: \
	VBROADCASTSD (R13), Y14 \
	WHOLE(STORE) \
	VADDPD       Y11, Y10, Y10 \
	ADD_PART(R12, Y14, Y10, X10, Y11, off, DI) \
	JMP          next

// func mulVecTAVX2(m, n int, alpha float64, a *float64, lda int, x, y *float64)
TEXT ·mulVecTAVX2(SB), NOSPLIT, $0-56
	MOVQ n+8(FP), DX
	LEAQ alpha+16(FP), R13
	MOVQ a+24(FP), SI
	BYTES(lda+32(FP), R11)
	MOVQ y+48(FP), DI

columns:
	MOVQ    $24, R12
	CMPQ    DX, R12
	CMOVQLT DX, R12
	DECQ    R12
	ANDQ    $3, R12
	INCQ    R12
	MASK(R12, AX)
	MOVQ    SI, AX
	MOVQ    x+40(FP), BX
	MOVQ    m+0(FP), CX
	CMPQ    DX, $12
	JGT     wide
	CMPQ    DX, $8
	JGT     three
	CMPQ    DX, $4
	JGT     two
	COLUMNS(WHOLE0, 0, pairs1, single1, store1)

two:
	COLUMNS(WHOLE1, 32, pairs2, single2, store2)

three:
	COLUMNS(WHOLE2, 64, pairs3, single3, store3)

wide:
	CMPQ DX, $20
	JGT  six
	CMPQ DX, $16
	JGT  five
	COLUMNS(WHOLE3, 96, pairs4, single4, store4)

five:
	COLUMNS(WHOLE4, 128, pairs5, single5, store5)

six:
	COLUMNS(WHOLE5, 160, pairs6, single6, store6)

next:
	ADDQ $192, SI
	ADDQ $192, DI
	SUBQ $24, DX
	JGT  columns
	VZEROUPPER
	RET

// func prefetchAVX2(n int, x *float64)
TEXT ·prefetchAVX2(SB), NOSPLIT, $0-16
	MOVQ n+0(FP), CX
	MOVQ x+8(FP), SI

line:
	PREFETCHT1 (SI)
	ADDQ       $64, SI
	SUBQ       $8, CX
	JGT        line
	RET

// STREAM adds a cache line of one row, and prefetches the same line four rows
// down, or in a very long row 512 entries on.
#define STREAM(low, high, ahead, X) \
	VFMADD231PD low, X, Y0 \
	VFMADD231PD high, X, Y1 \
	PREFETCHT1  ahead

// func streamRowsAVX2(m, n int, alpha float64, a *float64, lda int, x, y *float64)
TEXT ·streamRowsAVX2(SB), NOSPLIT, $0-56
	MOVQ         m+0(FP), DX
	VBROADCASTSD alpha+16(FP), Y14
	MOVQ         a+24(FP), SI
	BYTES(lda+32(FP), R8)
	MOVQ         x+40(FP), BX
	LEAQ         (R8)(R8*2), R10
	LEAQ         (R8)(R10*1), R11
	MOVQ         $4096, R12
	CMPQ         n+8(FP), $4096
	CMOVQLE      R11, R12

rows:
	VMULPD  (BX), Y14, Y4
	VPERMPD $0x55, Y4, Y5
	VPERMPD $0xaa, Y4, Y6
	VPERMPD $0xff, Y4, Y7
	VPERMPD $0x00, Y4, Y4
	MOVQ    SI, AX
	MOVQ    y+48(FP), DI
	MOVQ    n+8(FP), CX

line:
	LEAQ    (AX)(R12*1), R9
	VMOVUPD (DI), Y0
	VMOVUPD 32(DI), Y1
	STREAM((AX), 32(AX), (R9), Y4)
	STREAM((AX)(R8*1), 32(AX)(R8*1), (R9)(R8*1), Y5)
	STREAM((AX)(R8*2), 32(AX)(R8*2), (R9)(R8*2), Y6)
	STREAM((AX)(R10*1), 32(AX)(R10*1), (R9)(R10*1), Y7)
	VMOVUPD Y0, (DI)
	VMOVUPD Y1, 32(DI)
	ADDQ    $64, AX
	ADDQ    $64, DI
	SUBQ    $8, CX
	JNE     line
	ADDQ    R11, SI
	ADDQ    $32, BX
	SUBQ    $4, DX
	JNE     rows
	VZEROUPPER
	RET
