//go:build !purego

#include "go_asm.h"
#include "textflag.h"

// One vector holds the unknowns of a node, and its other lanes are thrown away.
//
// DX counts the fronts, and R8, R9, SI and DI walk along them, their slots, their
// factors and their pivots. R10 is the side. R11 and R12 are the bytes of a front's
// pivot unknowns and of its border's, and R13 is its number of border nodes.
#define START \
	MOVQ count+8(FP), DX \
	MOVQ fronts+16(FP), R8 \
	MOVQ slots+24(FP), R9 \
	MOVQ factors+32(FP), SI \
	MOVQ x+40(FP), R10 \
	MOVQ pivots+48(FP), DI

#define SIZES(bytes) \
	MOVL   front_pivots(R8), R11 \
	MOVL   front_border(R8), R13 \
	IMUL3Q $bytes, R11, R11 \
	IMUL3Q $bytes, R13, R12

// SLOTn points AX to the node in the slot that AX has.
#define SLOT1 LEAQ (R10)(AX*8), AX
#define SLOT2 ADDQ AX, AX; SLOT1
#define SLOT3 LEAQ (AX)(AX*2), AX; SLOT1

// ADDn adds the node in Y0 to the one at AX.
#define ADD1 VADDSD (AX), X0, X0; VMOVSD X0, (AX)
#define ADD2 VADDPD (AX), X0, X0; VMOVUPD X0, (AX)
#define ADD3 VEXTRACTF128 $1, Y0, X1; ADD2; VADDSD 16(AX), X1, X1; VMOVSD X1, 16(AX)

// TAKEn copies a node from BX to DI, and spreads its unknowns over Y4 to Y6.
#define TAKE(off, Y, X) VBROADCASTSD off(BX), Y; VMOVSD X, off(DI)
#define TAKE1 TAKE(0, Y4, X4)
#define TAKE2 VBROADCASTSD (BX), Y4; VBROADCASTSD 8(BX), Y5; VMOVUPD (BX), X6; VMOVUPD X6, (DI)
#define TAKE3 TAKE2; TAKE(16, Y6, X6)

// TIMESn sets Y0 to minus those unknowns times the block at SI.
#define TIMES1 VXORPD X0, X0, X0; VFNMADD231SD (SI), X4, X0
#define TIMES2 VXORPD X0, X0, X0; VFNMADD231PD (SI), X4, X0; VFNMADD231PD (SI)(R12*1), X5, X0
#define TIMES3 VXORPD X0, X0, X0; VFNMADD231PD (SI), Y4, Y0; VFNMADD231PD (SI)(R12*1), Y5, Y0; VFNMADD231PD (SI)(R12*2), Y6, Y0

// REST moves SI over the other rows of a node.
#define REST1
#define REST2 ADDQ R12, SI
#define REST3 LEAQ (SI)(R12*2), SI

// FORWARD puts y P⁻¹ on the stack, four columns at a time, and then goes through Q
// by blocks. R14 runs ahead of SI, to fetch the factors from memory.
#define FORWARD(bytes, area, TAKE_NODE, TIMES, SLOT, ADD, REST, front, columns, term, node, block) \
front: \
	SIZES(bytes) \
	XORL         BX, BX \
columns: \
	LEAQ         (SI)(BX*1), AX \
	XORL         CX, CX \
	VXORPD       X0, X0, X0 \
term: \
	VBROADCASTSD (DI)(CX*1), Y1 \
	VFMADD231PD  (AX), Y1, Y0 \
	PREFETCHT0   3072(AX) \
	ADDQ         R11, AX \
	ADDQ         $8, CX \
	CMPQ         CX, R11 \
	JLT          term \
	VMOVUPD      Y0, (SP)(BX*1) \
	ADDQ         $32, BX \
	CMPQ         BX, R11 \
	JLT          columns \
	SUBQ         BX, AX \
	LEAQ         32(AX), SI \
	LEAQ         (R9)(R13*4), R9 \
	NEGQ         R13 \
	MOVQ         SP, BX \
	LEAQ         3072(SI), R14 \
node: \
	TAKE_NODE \
	MOVQ         R13, CX \
block: \
	MOVL         (R9)(CX*4), AX \
	SLOT \
	TIMES \
	ADD \
	PREFETCHT0   (R14) \
	ADDQ         $area, R14 \
	ADDQ         $bytes, SI \
	INCQ         CX \
	JNE          block \
	REST \
	ADDQ         $bytes, BX \
	ADDQ         $bytes, DI \
	SUBQ         $bytes, R11 \
	JNE          node \
	ADDQ         $front__size, R8 \
	DECQ         DX \
	JNE          front \
	VZEROUPPER \
	RET

// SUMn adds the node at AX times the block at BX to Y0 to Y2, and moves BX down a node.
#define SUM(off, rows, V, T) VBROADCASTSD off(AX), Y3; VFMADD231PD rows, T, V
#define SUM1 VMOVSD (AX), X3; VFMADD231SD (BX), X3, X0; ADDQ R11, BX
#define SUM2 SUM(0, (BX), X0, X3); SUM(8, (BX)(R11*1), X1, X3); LEAQ (BX)(R11*2), BX
#define SUM3 SUM(0, (BX), Y0, Y3); SUM(8, (BX)(R11*1), Y1, Y3); SUM(16, (BX)(R11*2), Y2, Y3); LEAQ (BX)(R11*2), BX; ADDQ R11, BX

// BACKWARD sums over the border for one pivot node after another. R12 is its offset.
#define BACKWARD(bytes, area, SUM_NODE, SLOT, ADD, front, node, block) \
front: \
	SIZES(bytes) \
	SUBQ       R11, DI \
	NEGQ       R13 \
	XORL       R12, R12 \
	LEAQ       3072(SI), R14 \
node: \
	LEAQ       (SI)(R12*1), BX \
	MOVQ       R13, CX \
	VXORPD     X0, X0, X0 \
	VXORPD     X1, X1, X1 \
	VXORPD     X2, X2, X2 \
block: \
	MOVL       4(R9)(CX*4), AX \
	SLOT \
	SUM_NODE \
	PREFETCHT0 (R14) \
	ADDQ       $area, R14 \
	INCQ       CX \
	JNE        block \
	VADDPD     Y2, Y1, Y1 \
	VADDPD     Y1, Y0, Y0 \
	LEAQ       8(DI)(R12*1), AX \
	ADD \
	ADDQ       $bytes, R12 \
	CMPQ       R12, R11 \
	JLT        node \
	SUBQ       R11, BX \
	LEAQ       bytes(BX), SI \
	LEAQ       (R9)(R13*4), R9 \
	SUBQ       $front__size, R8 \
	DECQ       DX \
	JNE        front \
	VZEROUPPER \
	RET

// func forwardAVX2(block, count int, fronts *front, slots *int32, factors, x, pivots *float64)
TEXT ·forwardAVX2(SB), NOSPLIT, $256-56
	START
	CMPQ block+0(FP), $2
	JEQ  front2
	JGT  front3
	FORWARD(8, 8, TAKE1, TIMES1, SLOT1, ADD1, REST1, front1, columns1, term1, node1, block1)
	FORWARD(16, 32, TAKE2, TIMES2, SLOT2, ADD2, REST2, front2, columns2, term2, node2, block2)
	FORWARD(24, 72, TAKE3, TIMES3, SLOT3, ADD3, REST3, front3, columns3, term3, node3, block3)

// func backwardAVX2(block, count int, fronts *front, slots *int32, factors, x, pivots *float64)
TEXT ·backwardAVX2(SB), NOSPLIT, $0-56
	START
	CMPQ block+0(FP), $2
	JEQ  front2
	JGT  front3
	BACKWARD(8, 8, SUM1, SLOT1, ADD1, front1, node1, block1)
	BACKWARD(16, 32, SUM2, SLOT2, ADD2, front2, node2, block2)
	BACKWARD(24, 72, SUM3, SLOT3, ADD3, front3, node3, block3)
