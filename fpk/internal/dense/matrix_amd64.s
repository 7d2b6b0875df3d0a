//go:build !purego

#include "textflag.h"
#include "avx2_amd64.h"

// The strip kernels go down a strip of C four rows at a time, and keep that
// tile in registers for the whole sum. SI and DI are the tile's rows of A and C,
// DX counts the rows left, and AX and BX walk along A and down B.

// TILE prepares a tile, and fetches its rows of C, which are last bytes wide.
#define TILE(last) \
	ROWS(DX, R14) \
	MOVQ       SI, AX \
	LEAQ       (DI)(R13*2), CX \
	PREFETCHT0 last(DI) \
	PREFETCHT0 last(DI)(R13*1) \
	PREFETCHT0 last(CX) \
	PREFETCHT0 last(CX)(R13*1) \
	PREFETCHT0 (DI) \
	PREFETCHT0 (DI)(R13*1) \
	PREFETCHT0 (CX) \
	PREFETCHT0 (CX)(R13*1)

#define NEXT_TERM \
	ADDQ R11, AX \
	ADDQ R12, BX \
	DECQ CX \
	JNE  term

#define NEXT_ROW \
	ADDQ R13, DI \
	DECQ DX \
	JEQ  done

#define ADD_WHOLE(Y, off) \
	VFMADD213PD off(DI), Y14, Y \
	VMOVUPD     Y, off(DI)

#define TERM12(entry, A, B, C) \
	VBROADCASTSD entry, Y15 \
	VFMADD231PD  Y12, Y15, A \
	VFMADD231PD  Y13, Y15, B \
	VFMADD231PD  Y14, Y15, C

#define ROW12(A, B, C) ADD_WHOLE(A, 0); ADD_WHOLE(B, 32); ADD_WHOLE(C, 64); NEXT_ROW

// func strip12AVX2(m, n, k int, alpha float64, a *float64, down, across int, b *float64, ldb int, c *float64, ldc int)
TEXT ·strip12AVX2(SB), NOSPLIT, $0-88
	MOVQ m+0(FP), DX
	MOVQ a+32(FP), SI
	MOVQ c+72(FP), DI
	BYTES(down+40(FP), R14)
	BYTES(across+48(FP), R11)
	BYTES(ldb+64(FP), R12)
	BYTES(ldc+80(FP), R13)

tile:
	TILE(88)
	MOVQ    b+56(FP), BX
	MOVQ    k+16(FP), CX
	ZERO4(Y0, Y1, Y2, Y3)
	ZERO4(Y4, Y5, Y6, Y7)
	ZERO4(Y8, Y9, Y10, Y11)

term:
	VMOVUPD      (BX), Y12
	VMOVUPD      32(BX), Y13
	VMOVUPD      64(BX), Y14
	TERM12((AX), Y0, Y1, Y2)
	TERM12((AX)(R8*1), Y3, Y4, Y5)
	TERM12((AX)(R9*1), Y6, Y7, Y8)
	TERM12((AX)(R10*1), Y9, Y10, Y11)
	NEXT_TERM
	VBROADCASTSD alpha+24(FP), Y14
	ROW12(Y0, Y1, Y2)
	ROW12(Y3, Y4, Y5)
	ROW12(Y6, Y7, Y8)
	ROW12(Y9, Y10, Y11)
	LEAQ         (SI)(R14*4), SI
	JMP          tile

done:
	VZEROUPPER
	RET

#define TERM8(entry, A, B) \
	VBROADCASTSD entry, Y11 \
	VFMADD231PD  Y12, Y11, A \
	VFMADD231PD  Y13, Y11, B

#define ROW8(A, B, XB) ADD_WHOLE(A, 0); ADD_PART(CX, Y14, B, XB, Y11, 32, DI); NEXT_ROW

// func strip8AVX2(m, n, k int, alpha float64, a *float64, down, across int, b *float64, ldb int, c *float64, ldc int)
TEXT ·strip8AVX2(SB), NOSPLIT, $0-88
	MOVQ         m+0(FP), DX
	MOVQ         a+32(FP), SI
	MOVQ         c+72(FP), DI
	BYTES(down+40(FP), R14)
	BYTES(across+48(FP), R11)
	BYTES(ldb+64(FP), R12)
	BYTES(ldc+80(FP), R13)
	VBROADCASTSD alpha+24(FP), Y14
	MOVQ         n+8(FP), CX
	SUBQ         $4, CX
	MASK(CX, AX)

tile:
	TILE(56)
	MOVQ b+56(FP), BX
	MOVQ k+16(FP), CX
	ZERO4(Y0, Y1, Y2, Y3)
	ZERO4(Y4, Y5, Y6, Y7)

term:
	VMOVUPD    (BX), Y12
	VMASKMOVPD 32(BX), Y15, Y13
	TERM8((AX), Y0, Y1)
	TERM8((AX)(R8*1), Y2, Y3)
	TERM8((AX)(R9*1), Y4, Y5)
	TERM8((AX)(R10*1), Y6, Y7)
	NEXT_TERM
	MOVQ       n+8(FP), CX
	SUBQ       $4, CX
	ROW8(Y0, Y1, X1)
	ROW8(Y2, Y3, X3)
	ROW8(Y4, Y5, X5)
	ROW8(Y6, Y7, X7)
	LEAQ       (SI)(R14*4), SI
	JMP        tile

done:
	VZEROUPPER
	RET

#define TERM4(entry, A) VBROADCASTSD entry, Y11; VFMADD231PD Y12, Y11, A
#define ROW4(A, XA) ADD_PART(CX, Y14, A, XA, Y11, 0, DI); NEXT_ROW

// func strip4AVX2(m, n, k int, alpha float64, a *float64, down, across int, b *float64, ldb int, c *float64, ldc int)
TEXT ·strip4AVX2(SB), NOSPLIT, $0-88
	MOVQ         m+0(FP), DX
	MOVQ         a+32(FP), SI
	MOVQ         c+72(FP), DI
	BYTES(down+40(FP), R14)
	BYTES(across+48(FP), R11)
	BYTES(ldb+64(FP), R12)
	BYTES(ldc+80(FP), R13)
	VBROADCASTSD alpha+24(FP), Y14
	MOVQ         n+8(FP), CX
	MASK(CX, AX)

tile:
	ROWS(DX, R14)
	MOVQ SI, AX
	MOVQ b+56(FP), BX
	MOVQ k+16(FP), CX
	ZERO4(Y0, Y1, Y2, Y3)

term:
	VMASKMOVPD (BX), Y15, Y12
	TERM4((AX), Y0)
	TERM4((AX)(R8*1), Y1)
	TERM4((AX)(R9*1), Y2)
	TERM4((AX)(R10*1), Y3)
	NEXT_TERM
	MOVQ       n+8(FP), CX
	ROW4(Y0, X0)
	ROW4(Y1, X1)
	ROW4(Y2, X2)
	ROW4(Y3, X3)
	LEAQ       (SI)(R14*4), SI
	JMP        tile

done:
	VZEROUPPER
	RET

// DOTS adds one vector of a row of B, in Y10, times those of two rows of A.
#define DOTS(A, B) VFMADD231PD Y10, Y8, A; VFMADD231PD Y10, Y9, B

// func dotsAVX2(m, n, k int, alpha float64, a *float64, lda int, b *float64, ldb int, c *float64, ldc int)
TEXT ·dotsAVX2(SB), NOSPLIT, $0-80
	MOVQ         m+0(FP), DX
	VBROADCASTSD alpha+24(FP), Y14
	MOVQ         a+32(FP), SI
	MOVQ         c+64(FP), DI
	BYTES(lda+40(FP), R11)
	BYTES(ldb+56(FP), BX)
	BYTES(ldc+72(FP), R13)
	MOVQ         k+16(FP), CX
	ANDQ         $3, CX
	MASK(CX, AX)
	VMOVDQU      Y15, Y13
	MOVQ         n+8(FP), R12
	MASK(R12, AX)
	ROWS(R12, BX)

pair:
	CMPQ DX, $1
	JNE  2(PC)
	XORL R11, R11 // a last row is paired with itself
	ZERO4(Y0, Y1, Y2, Y3)
	ZERO4(Y4, Y5, Y6, Y7)
	MOVQ SI, AX
	MOVQ b+48(FP), BX
	MOVQ k+16(FP), CX
	SUBQ $4, CX
	JLT  rest

four:
	VMOVUPD (AX), Y8
	VMOVUPD (AX)(R11*1), Y9
	VMOVUPD (BX), Y10
	DOTS(Y0, Y4)
	VMOVUPD (BX)(R8*1), Y10
	DOTS(Y1, Y5)
	VMOVUPD (BX)(R9*1), Y10
	DOTS(Y2, Y6)
	VMOVUPD (BX)(R10*1), Y10
	DOTS(Y3, Y7)
	ADDQ    $32, AX
	ADDQ    $32, BX
	SUBQ    $4, CX
	JGE     four

rest:
	TESTQ      $3, CX
	JEQ        sum
	VMASKMOVPD (AX), Y13, Y8
	VMASKMOVPD (AX)(R11*1), Y13, Y9
	VMASKMOVPD (BX), Y13, Y10
	DOTS(Y0, Y4)
	VMASKMOVPD (BX)(R8*1), Y13, Y10
	DOTS(Y1, Y5)
	VMASKMOVPD (BX)(R9*1), Y13, Y10
	DOTS(Y2, Y6)
	VMASKMOVPD (BX)(R10*1), Y13, Y10
	DOTS(Y3, Y7)

sum:
	SUMS(Y0, Y1, Y2, Y3)
	SUMS(Y4, Y5, Y6, Y7)
	ADD_PART(R12, Y14, Y0, X0, Y1, 0, DI)
	NEXT_ROW
	ADD_PART(R12, Y14, Y4, X4, Y1, 0, DI)
	NEXT_ROW
	LEAQ (SI)(R11*2), SI
	JMP  pair

done:
	VZEROUPPER
	RET

// func packAVX2(k int, b *float64, ldb int, dst *float64)
TEXT ·packAVX2(SB), NOSPLIT, $0-32
	MOVQ k+0(FP), CX
	MOVQ b+8(FP), SI
	BYTES(ldb+16(FP), R12)
	MOVQ dst+24(FP), DI

row:
	VMOVUPD (SI), Y0
	VMOVUPD 32(SI), Y1
	VMOVUPD 64(SI), Y2
	VMOVUPD Y0, (DI)
	VMOVUPD Y1, 32(DI)
	VMOVUPD Y2, 64(DI)
	ADDQ    R12, SI
	ADDQ    $96, DI
	DECQ    CX
	JNE     row
	VZEROUPPER
	RET

// transposeAVX2 moves 2×2 blocks. A last odd row or column is reached by
// stepping back one, so that the final block overlaps the one before.
//
// func transposeAVX2(m, n int, a *float64, lda int, b *float64, ldb int)
TEXT ·transposeAVX2(SB), NOSPLIT, $0-48
	MOVQ n+8(FP), DX
	MOVQ a+16(FP), SI
	BYTES(lda+24(FP), R11)
	MOVQ b+32(FP), DI
	BYTES(ldb+40(FP), R12)

columns:
	MOVQ SI, AX
	MOVQ DI, BX
	MOVQ m+0(FP), CX

block:
	VMOVUPD   (AX), X0
	VMOVUPD   (AX)(R11*1), X1
	VUNPCKLPD X1, X0, X2
	VUNPCKHPD X1, X0, X3
	VMOVUPD   X2, (BX)
	VMOVUPD   X3, (BX)(R12*1)
	LEAQ      (AX)(R11*2), AX
	ADDQ      $16, BX
	SUBQ      $2, CX
	CMPQ      CX, $1
	JGT       block
	JLT       next
	SUBQ      R11, AX
	SUBQ      $8, BX
	JMP       block

next:
	ADDQ $16, SI
	LEAQ (DI)(R12*2), DI
	SUBQ $2, DX
	CMPQ DX, $1
	JGT  columns
	JLT  done
	SUBQ $8, SI
	SUBQ R12, DI
	JMP  columns

done:
	RET

#define ADD1(from, to) VMOVSD from, X0; VADDSD to, X0, X0; VMOVSD X0, to
#define ADD2(from, to) VMOVUPD from, X0; VADDPD to, X0, X0; VMOVUPD X0, to

// BLOCKn adds the block of order n at AX to the one BX places along the row at DI.
#define BLOCK1 ADD1((AX), (DI)(BX*8))
#define BLOCK2 \
	ADDQ BX, BX \
	LEAQ (DI)(BX*8), BX \
	ADD2((AX), (BX)) \
	ADD2((AX)(R11*1), (BX)(R13*1))
#define BLOCK3 \
	LEAQ (BX)(BX*2), BX \
	LEAQ (DI)(BX*8), BX \
	ADD2((AX), (BX)) \
	ADD1(16(AX), 16(BX)) \
	ADD2((AX)(R11*1), (BX)(R13*1)) \
	ADD1(16(AX)(R11*1), 16(BX)(R13*1)) \
	ADD2((AX)(R11*2), (BX)(R13*2)) \
	ADD1(16(AX)(R11*2), 16(BX)(R13*2))

// SCATTER runs over the places for rows, in DX, and for columns, in CX. Both
// count up to zero from the end of the list, at R8.
#define SCATTER(BLOCK, bytes, row, column) \
row: \
	MOVLQSX (R8)(DX*4), DI \
	IMULQ   R14, DI \
	ADDQ    R10, DI \
	MOVQ    SI, AX \
	MOVQ    R9, CX \
column: \
	MOVLQSX (R8)(CX*4), BX \
	BLOCK \
	ADDQ    $bytes, AX \
	INCQ    CX \
	JNE     column \
	ADDQ    R12, SI \
	INCQ    DX \
	JNE     row \
	RET

// func scatterAVX2(order, n int, places *int32, a *float64, lda int, c *float64, ldc int)
TEXT ·scatterAVX2(SB), NOSPLIT, $0-56
	MOVQ  n+8(FP), R9
	MOVQ  places+16(FP), R8
	LEAQ  (R8)(R9*4), R8
	NEGQ  R9
	MOVQ  R9, DX
	MOVQ  a+24(FP), SI
	MOVQ  c+40(FP), R10
	BYTES(lda+32(FP), R11)
	BYTES(ldc+48(FP), R13)
	MOVQ  order+0(FP), AX
	MOVQ  R11, R12
	IMULQ AX, R12
	MOVQ  R13, R14
	IMULQ AX, R14
	CMPQ  AX, $2
	JEQ   row2
	JGT   row3
	SCATTER(BLOCK1, 8, row1, column1)
	SCATTER(BLOCK2, 16, row2, column2)
	SCATTER(BLOCK3, 24, row3, column3)
