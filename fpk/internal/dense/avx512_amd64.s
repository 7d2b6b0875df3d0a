//go:build !purego

#include "textflag.h"
#include "avx2_amd64.h"

// stripAVX512 is the strip kernel for up to four vectors of eight columns. It adds in
// the same order as those for AVX2, and so gives the same bits. K1 selects the columns
// of the last vector and K2 all. VECTORSn applies OP to each vector: its offset, its
// mask, the register for that part of B's row, and those for the four rows of C.
#define VECTORS1(OP) OP(0, K1, Z16, Z0, Z1, Z2, Z3)
#define WHOLE1(OP) OP(0, K2, Z16, Z0, Z1, Z2, Z3)
#define WHOLE2(OP) WHOLE1(OP); OP(64, K2, Z17, Z4, Z5, Z6, Z7)
#define WHOLE3(OP) WHOLE2(OP); OP(128, K2, Z18, Z8, Z9, Z10, Z11)
#define VECTORS2(OP) WHOLE1(OP); OP(64, K1, Z17, Z4, Z5, Z6, Z7)
#define VECTORS3(OP) WHOLE2(OP); OP(128, K1, Z18, Z8, Z9, Z10, Z11)
#define VECTORS4(OP) WHOLE3(OP); OP(192, K1, Z19, Z12, Z13, Z14, Z15)

#define CLEAR(off, K, B, C0, C1, C2, C3) \
	VPXORQ C0, C0, C0 \
	VPXORQ C1, C1, C1 \
	VPXORQ C2, C2, C2 \
	VPXORQ C3, C3, C3

#define TERM(off, K, B, C0, C1, C2, C3) \
	VMOVUPD.Z   off(BX), K, B \
	VFMADD231PD B, Z20, C0 \
	VFMADD231PD B, Z21, C1 \
	VFMADD231PD B, Z22, C2 \
	VFMADD231PD B, Z23, C3

#define ADD(off, K, C) \
	VMOVUPD.Z   off(DI), K, Z20 \
	VFMADD213PD Z20, Z24, C \
	VMOVUPD     C, K, off(DI)

#define ROW0(off, K, B, C0, C1, C2, C3) ADD(off, K, C0)
#define ROW1(off, K, B, C0, C1, C2, C3) ADD(off, K, C1)
#define ROW2(off, K, B, C0, C1, C2, C3) ADD(off, K, C2)
#define ROW3(off, K, B, C0, C1, C2, C3) ADD(off, K, C3)

// FETCH asks for the tile of C, which is needed only at the end.
#define FETCH(off, K, B, C0, C1, C2, C3) \
	PREFETCHT0 (off+63)(DI) \
	PREFETCHT0 (off+63)(DI)(R13*1) \
	PREFETCHT0 (off+63)(CX) \
	PREFETCHT0 (off+63)(CX)(R13*1)

#define NEXT_ROW ADDQ R13, DI; DECQ DX; JEQ done

#define STRIP(VECTORS, tile, start, term) \
tile: \
	CMPQ         k+16(FP), $24 \
	JLT          start \
	LEAQ         (DI)(R13*2), CX \
	VECTORS(FETCH) \
start: \
	ROWS(DX, R14) \
	MOVQ         SI, AX \
	MOVQ         b+56(FP), BX \
	MOVQ         k+16(FP), CX \
	VECTORS(CLEAR) \
term: \
	VBROADCASTSD (AX), Z20 \
	VBROADCASTSD (AX)(R8*1), Z21 \
	VBROADCASTSD (AX)(R9*1), Z22 \
	VBROADCASTSD (AX)(R10*1), Z23 \
	VECTORS(TERM) \
	ADDQ         R11, AX \
	ADDQ         R12, BX \
	DECQ         CX \
	JNE          term \
	VECTORS(ROW0) \
	NEXT_ROW \
	VECTORS(ROW1) \
	NEXT_ROW \
	VECTORS(ROW2) \
	NEXT_ROW \
	VECTORS(ROW3) \
	NEXT_ROW \
	LEAQ         (SI)(R14*4), SI \
	JMP          tile

// func stripAVX512(m, n, k int, alpha float64, a *float64, down, across int, b *float64, ldb int, c *float64, ldc int)
TEXT ·stripAVX512(SB), NOSPLIT, $0-88
	MOVQ         m+0(FP), DX
	VBROADCASTSD alpha+24(FP), Z24
	MOVQ         a+32(FP), SI
	MOVQ         c+72(FP), DI
	BYTES(down+40(FP), R14)
	BYTES(across+48(FP), R11)
	BYTES(ldb+64(FP), R12)
	BYTES(ldc+80(FP), R13)
	MOVQ         n+8(FP), BX
	MOVQ         BX, CX
	NEGQ         CX
	ANDQ         $7, CX
	MOVL         $255, AX
	KMOVW        AX, K2
	SHRL         CX, AX
	KMOVW        AX, K1
	CMPQ         BX, $24
	JGT          tile4
	CMPQ         BX, $16
	JGT          tile3
	CMPQ         BX, $8
	JGT          tile2
	STRIP(VECTORS1, tile1, start1, term1)
	STRIP(VECTORS2, tile2, start2, term2)
	STRIP(VECTORS3, tile3, start3, term3)
	STRIP(VECTORS4, tile4, start4, term4)

done:
	VZEROUPPER
	RET

#define DOTS(row, C0, C1, C2, C3) \
	VMOVUPD     row, Z20 \
	VFMADD231PD Z16, Z20, C0 \
	VFMADD231PD Z17, Z20, C1 \
	VFMADD231PD Z18, Z20, C2 \
	VFMADD231PD Z19, Z20, C3

#define HALVE(Z) VEXTRACTF64X4 $1, Z, Y20; VADDPD Z20, Z, Z

// TOTALS adds alpha, at DX, times the sums of four vectors to a row of C.
#define TOTALS(A, B, C, D, YA, YB, YC, YD) \
	HALVE(A) \
	HALVE(B) \
	HALVE(C) \
	HALVE(D) \
	SUMS(YA, YB, YC, YD) \
	VBROADCASTSD (DX), YB \
	VFMADD213PD  (DI), YB, YA \
	VMOVUPD      YA, (DI) \
	ADDQ         R13, DI

// func dotsAVX512(k int, alpha float64, a *float64, lda int, b *float64, ldb int, c *float64, ldc int)
TEXT ·dotsAVX512(SB), NOSPLIT, $0-64
	MOVQ k+0(FP), CX
	LEAQ alpha+8(FP), DX
	MOVQ a+16(FP), AX
	MOVQ b+32(FP), BX
	MOVQ c+48(FP), DI
	BYTES(lda+24(FP), R8)
	BYTES(ldb+40(FP), R10)
	BYTES(ldc+56(FP), R13)
	LEAQ (R8)(R8*2), R9
	LEAQ (R10)(R10*2), R11
	VECTORS4(CLEAR)

eight:
	VMOVUPD (BX), Z16
	VMOVUPD (BX)(R10*1), Z17
	VMOVUPD (BX)(R10*2), Z18
	VMOVUPD (BX)(R11*1), Z19
	DOTS((AX), Z0, Z1, Z2, Z3)
	DOTS((AX)(R8*1), Z4, Z5, Z6, Z7)
	DOTS((AX)(R8*2), Z8, Z9, Z10, Z11)
	DOTS((AX)(R9*1), Z12, Z13, Z14, Z15)
	ADDQ    $64, AX
	ADDQ    $64, BX
	SUBQ    $8, CX
	JNE     eight
	TOTALS(Z0, Z1, Z2, Z3, Y0, Y1, Y2, Y3)
	TOTALS(Z4, Z5, Z6, Z7, Y4, Y5, Y6, Y7)
	TOTALS(Z8, Z9, Z10, Z11, Y8, Y9, Y10, Y11)
	TOTALS(Z12, Z13, Z14, Z15, Y12, Y13, Y14, Y15)
	VZEROUPPER
	RET
