#include "go_asm.h"
#include "textflag.h"

// Triangles are drawn a group at a time. They are first set up, a batch at a time and without a branch, and listed by
// their height in rows. Each list is then drawn by a loop whose branches are easy to predict. Most triangles are only
// a few pixels large, so a wrong prediction takes longer than drawing one. Their order does not affect the image.

#define GROUP 128 // triangles, so that an index takes seven bits

// R13 points to an array of each of these, with an element for each triangle of the group.
#define FIELD(n)   (n*4*GROUP)
#define AREA       FIELD(0)
#define HEIGHT_A   FIELD(1)
#define RISE_B     FIELD(2)
#define RISE_C     FIELD(3)
#define WEIGHT_B   FIELD(4) // at the triangle's first pixel
#define WEIGHT_C   FIELD(5)
#define B_PER_X    FIELD(6) // what a weight gains from one pixel to the next
#define C_PER_X    FIELD(7)
#define B_PER_Y    FIELD(8)
#define C_PER_Y    FIELD(9)
#define FIRST      FIELD(10) // the index of the first strip of eight pixels
#define LAST_ROW   FIELD(11) // rows, less one
#define LAST_STRIP FIELD(12) // strips in a row, less one
#define NUMBER     FIELD(13)

// The lists follow. Each has a pointer to its end, and then a byte for each entry. List n, up to 3, has the triangles
// of n + 1 rows and at most two strips, with an entry for each strip: the index, plus GROUP for a second strip.
// The last list has all larger triangles.
#define LIST_SIZE  (8+2*GROUP+8)
#define LIST(n)    (FIELD(14)+n*LIST_SIZE)
#define LARGE_LIST 4

DATA laneNumbers<>+0(SB)/8, $0x0000000100000000
DATA laneNumbers<>+8(SB)/8, $0x0000000300000002
DATA laneNumbers<>+16(SB)/8, $0x0000000500000004
DATA laneNumbers<>+24(SB)/8, $0x0000000700000006
DATA laneNumbers<>+32(SB)/8, $0x0000000900000008
DATA laneNumbers<>+40(SB)/8, $0x0000000b0000000a
DATA laneNumbers<>+48(SB)/8, $0x0000000d0000000c
DATA laneNumbers<>+56(SB)/8, $0x0000000f0000000e
GLOBL laneNumbers<>(SB), RODATA|NOPTR, $64

DATA one<>+0(SB)/4, $0x3f800000
GLOBL one<>(SB), RODATA|NOPTR, $4

// VERTEX projects one corner of the batch at SI into X and Y, by the projection at AX. Y13 must be zero.
#define VERTEX(corner, X, Y) \
	VBROADCASTSS projection_rightX(AX), X        \
	VMULPS       (batch_x+32*corner)(SI), X, X   \
	VBROADCASTSS projection_rightY(AX), Y6       \
	VMULPS       (batch_y+32*corner)(SI), Y6, Y6 \
	VADDPS       Y6, X, X                        \
	VBROADCASTSS projection_offsetX(AX), Y6      \
	VADDPS       Y6, X, X                        \
	VBROADCASTSS projection_maxX(AX), Y6         \
	VMAXPS       Y13, X, X                       \
	VMINPS       Y6, X, X                        \
	VCVTTPS2DQ   X, X                            \
	VBROADCASTSS projection_upX(AX), Y           \
	VMULPS       (batch_x+32*corner)(SI), Y, Y   \
	VBROADCASTSS projection_upY(AX), Y6          \
	VMULPS       (batch_y+32*corner)(SI), Y6, Y6 \
	VADDPS       Y6, Y, Y                        \
	VBROADCASTSS projection_upZ(AX), Y6          \
	VMULPS       (batch_z+32*corner)(SI), Y6, Y6 \
	VADDPS       Y6, Y, Y                        \
	VBROADCASTSS projection_offsetY(AX), Y6      \
	VADDPS       Y6, Y, Y                        \
	VBROADCASTSS projection_maxY(AX), Y6         \
	VMAXPS       Y13, Y, Y                       \
	VMINPS       Y6, Y, Y                        \
	VCVTTPS2DQ   Y, Y

// RANGE gives the first and the last pixel centre between three coordinates. Y12 is a pixel less a subpixel,
// and Y14 the number of subpixel bits.
#define RANGE(A, B, C, FROM, TO) \
	VPMINSD A, B, FROM      \
	VPMINSD C, FROM, FROM   \
	VPADDD  Y12, FROM, FROM \
	VPSRLVD Y14, FROM, FROM \
	VPMAXSD A, B, TO        \
	VPMAXSD C, TO, TO       \
	VPSRLVD Y14, TO, TO

#define EMPTY_LIST(n) \
	LEAQ (LIST(n)+8)(R13), CX \
	MOVQ CX, LIST(n)(R13)

// APPEND adds the lanes in the mask CX to a list. Each byte of base is the entry for the batch's first lane.
#define APPEND(n, base) \
	MOVQ    (R9)(CX*8), DI   \
	ADDQ    base, DI         \
	MOVQ    LIST(n)(R13), R8 \
	MOVQ    DI, (R8)         \
	POPCNTL CX, CX           \
	ADDQ    CX, R8           \
	MOVQ    R8, LIST(n)(R13)

// LIST_ROWS lists those triangles in the mask BX whose last row is n. R11 has a bit for those with two strips.
// Y9 has the last rows.
#define LIST_ROWS(n) \
	VPBROADCASTD laneNumbers<>+(4*n)(SB), Y0 \
	VPCMPEQD     Y0, Y9, Y0                  \
	VMOVMSKPS    Y0, DX                      \
	ANDL         BX, DX                      \
	MOVL         DX, CX                      \
	APPEND(n, R10)                           \
	MOVL         DX, CX                      \
	ANDL         R11, CX                     \
	APPEND(n, R14)

// TRIANGLE loads triangle CX. From here on a lane is a pixel. Y0 and Y1 become the weights of b and c in the first row,
// at the given columns.
#define TRIANGLE(columns) \
	VPBROADCASTD B_PER_X(R13)(CX*4), Y0  \
	VPBROADCASTD C_PER_X(R13)(CX*4), Y1  \
	VPMULLD      columns, Y0, Y0         \
	VPMULLD      columns, Y1, Y1         \
	VPBROADCASTD WEIGHT_B(R13)(CX*4), Y2 \
	VPBROADCASTD WEIGHT_C(R13)(CX*4), Y3 \
	VPADDD       Y2, Y0, Y0              \
	VPADDD       Y3, Y1, Y1              \
	VPBROADCASTD B_PER_Y(R13)(CX*4), Y4  \
	VPBROADCASTD C_PER_Y(R13)(CX*4), Y5  \
	VPBROADCASTD AREA(R13)(CX*4), Y6     \
	VBROADCASTSS HEIGHT_A(R13)(CX*4), Y7 \
	VBROADCASTSS RISE_B(R13)(CX*4), Y8   \
	VBROADCASTSS RISE_C(R13)(CX*4), Y9   \
	VPBROADCASTD NUMBER(R13)(CX*4), Y10

// ROW draws the strip R12, where the weights are B and C, and moves up a row. Y11 is negative in the pixels outside.
#define ROW(B, C) \
	VPSUBD     B, Y6, Y11           \
	VPSUBD     C, Y11, Y11          \
	VPOR       B, Y11, Y11          \
	VPOR       C, Y11, Y11          \
	VMOVMSKPS  Y11, DX              \
	NOTL       DX                   \
	ORB        DX, (R8)(R12*1)      \
	VCVTDQ2PS  B, Y12               \
	VCVTDQ2PS  C, Y13               \
	VMULPS     Y8, Y12, Y12         \
	VMULPS     Y9, Y13, Y13         \
	VADDPS     Y13, Y12, Y12        \
	VADDPS     Y7, Y12, Y12         \
	VCVTTPS2DQ Y12, Y12             \
	VPSLLVD    Y14, Y12, Y12        \
	VPOR       Y10, Y12, Y12        \
	VPSRAD     $31, Y11, Y11        \
	VPANDN     Y12, Y11, Y12        \
	LEAQ       (R12*4), DX          \
	VPMAXUD    (DI)(DX*8), Y12, Y12 \
	VMOVDQU    Y12, (DI)(DX*8)      \
	VPADDD     Y4, B, B             \
	VPADDD     Y5, C, C             \
	ADDQ       R9, R12

// DRAW_LIST draws a list of small triangles with the given rows. R10 points to laneNumbers.
#define DRAW_LIST(n, next, done, rows) \
	LEAQ    (LIST(n)+8)(R13), BX  \
	CMPQ    BX, LIST(n)(R13)      \
	JEQ     done                  \
next:                             \
	MOVBLZX (BX), CX              \
	MOVL    CX, DX                \
	ANDL    $(GROUP-1), CX        \
	SHRL    $7, DX                \
	MOVL    FIRST(R13)(CX*4), R12 \
	ADDL    DX, R12               \
	SHLL    $5, DX                \
	TRIANGLE((R10)(DX*1))         \
	rows                          \
	INCQ    BX                    \
	CMPQ    BX, LIST(n)(R13)      \
	JNE     next                  \
done:

// func drawAVX2(p *projection, list *batch, count int, pixels *uint32, covered *uint64)
//
// The frame reaches to the end of the last list, LIST(5), with 64 bytes more for aligning R13.
TEXT ·drawAVX2(SB), 0, $8592-40
	MOVQ p+0(FP), AX
	MOVQ list+8(FP), SI
	LEAQ 63(SP), R13
	ANDQ $-64, R13

nextGroup:
	EMPTY_LIST(0)
	EMPTY_LIST(1)
	EMPTY_LIST(2)
	EMPTY_LIST(3)
	EMPTY_LIST(LARGE_LIST)
	MOVQ R13, R12          // where the batch's elements go
	XORL R10, R10          // its first index, in every byte
	LEAQ ·lanesOfMask(SB), R9

nextBatch:
	VPXOR        Y13, Y13, Y13
	VPBROADCASTD projection_subpixelBits(AX), Y14
	VPCMPEQD     Y11, Y11, Y11
	VPSLLVD      Y14, Y11, Y12
	VPXOR        Y11, Y12, Y12

	// The corners a, b and c are in Y0 and Y1, Y2 and Y3, Y4 and Y5.
	VERTEX(0, Y0, Y1)
	VERTEX(1, Y2, Y3)
	VERTEX(2, Y4, Y5)
	RANGE(Y0, Y2, Y4, Y6, Y7)
	RANGE(Y1, Y3, Y5, Y8, Y9)

	// b and c become offsets from a.
	VPSUBD  Y0, Y2, Y2
	VPSUBD  Y1, Y3, Y3
	VPSUBD  Y0, Y4, Y4
	VPSUBD  Y1, Y5, Y5
	VPMULLD Y2, Y5, Y10
	VPMULLD Y3, Y4, Y12
	VPSUBD  Y12, Y10, Y10
	VMOVDQU Y10, AREA(R12)

	// BX gets a bit for each triangle that faces the eye and has a pixel centre in its bounds.
	VPSUBD    Y8, Y9, Y9
	VMOVDQU   Y9, LAST_ROW(R12)
	VPSUBD    Y6, Y7, Y12
	VPOR      Y9, Y12, Y12
	VPADDD    Y11, Y10, Y11
	VPOR      Y11, Y12, Y12
	VMOVMSKPS Y12, BX
	XORL      $0xff, BX

	VPSRLD       $3, Y6, Y6
	VPSRLD       $3, Y7, Y7
	VPSUBD       Y6, Y7, Y7
	VMOVDQU      Y7, LAST_STRIP(R12)
	VPBROADCASTD projection_pitch(AX), Y12
	VPSRLD       $3, Y12, Y12
	VPMULLD      Y8, Y12, Y12
	VPADDD       Y6, Y12, Y12
	VMOVDQU      Y12, FIRST(R12)
	VPSLLD       $3, Y6, Y6

	// Y6 and Y8 become the first pixel's offset from a.
	VPSLLVD Y14, Y6, Y6
	VPSUBD  Y0, Y6, Y6
	VPSLLVD Y14, Y8, Y8
	VPSUBD  Y1, Y8, Y8
	VPMULLD Y6, Y5, Y0
	VPMULLD Y8, Y4, Y1
	VPSUBD  Y1, Y0, Y0
	VMOVDQU Y0, WEIGHT_B(R12)
	VPMULLD Y8, Y2, Y0
	VPMULLD Y6, Y3, Y1
	VPSUBD  Y1, Y0, Y0
	VMOVDQU Y0, WEIGHT_C(R12)
	VPSLLVD Y14, Y5, Y5
	VMOVDQU Y5, B_PER_X(R12)
	VPSUBD  Y3, Y13, Y3
	VPSLLVD Y14, Y3, Y3
	VMOVDQU Y3, C_PER_X(R12)
	VPSUBD  Y4, Y13, Y4
	VPSLLVD Y14, Y4, Y4
	VMOVDQU Y4, B_PER_Y(R12)
	VPSLLVD Y14, Y2, Y2
	VMOVDQU Y2, C_PER_Y(R12)

	VCVTDQ2PS    Y10, Y10
	VBROADCASTSS one<>(SB), Y0
	VDIVPS       Y10, Y0, Y10
	VBROADCASTSS projection_heightScale(AX), Y3
	VBROADCASTSS projection_heightOffset(AX), Y4
	VMULPS       (batch_z+0)(SI), Y3, Y0
	VMULPS       (batch_z+32)(SI), Y3, Y1
	VMULPS       (batch_z+64)(SI), Y3, Y2
	VADDPS       Y4, Y0, Y0
	VADDPS       Y4, Y1, Y1
	VADDPS       Y4, Y2, Y2
	VMOVUPS      Y0, HEIGHT_A(R12)
	VSUBPS       Y0, Y1, Y1
	VSUBPS       Y0, Y2, Y2
	VMULPS       Y10, Y1, Y1
	VMULPS       Y10, Y2, Y2
	VMOVUPS      Y1, RISE_B(R12)
	VMOVUPS      Y2, RISE_C(R12)
	VMOVDQU      batch_number(SI), Y0
	VMOVDQU      Y0, NUMBER(R12)

	// Y7 still has the last strips, and Y9 the last rows.
	VPSRLD    $1, Y7, Y0
	VPSRLD    $2, Y9, Y1
	VPOR      Y0, Y1, Y0
	VPCMPGTD  Y13, Y0, Y0
	VMOVMSKPS Y0, CX
	ANDL      BX, CX
	XORL      CX, BX
	APPEND(LARGE_LIST, R10)
	VPSLLD    $31, Y7, Y0
	VMOVMSKPS Y0, R11
	MOVQ      $0x8080808080808080, R14
	ADDQ      R10, R14
	LIST_ROWS(0)
	LIST_ROWS(1)
	LIST_ROWS(2)
	LIST_ROWS(3)

	ADDQ  $batch__size, SI
	ADDQ  $(4*const_lanes), R12
	MOVQ  $(const_lanes*0x0101010101010101), CX
	ADDQ  CX, R10
	DECQ  count+16(FP)
	JZ    drawGroup
	TESTB $GROUP, R10
	JZ    nextBatch

drawGroup:
	MOVQ         pixels+24(FP), DI
	MOVQ         covered+32(FP), R8
	MOVQ         projection_pitch(AX), R9
	SHRQ         $3, R9                   // in strips
	LEAQ         laneNumbers<>(SB), R10
	VPBROADCASTD projection_numberBits(AX), Y14
	DRAW_LIST(0, next1, done1, ROW(Y0, Y1))
	DRAW_LIST(1, next2, done2, ROW(Y0, Y1); ROW(Y0, Y1))
	DRAW_LIST(2, next3, done3, ROW(Y0, Y1); ROW(Y0, Y1); ROW(Y0, Y1))
	DRAW_LIST(3, next4, done4, ROW(Y0, Y1); ROW(Y0, Y1); ROW(Y0, Y1); ROW(Y0, Y1))
	LEAQ (LIST(LARGE_LIST)+8)(R13), BX

nextLarge:
	CMPQ    BX, LIST(LARGE_LIST)(R13)
	JEQ     groupDone
	MOVBLZX (BX), CX
	INCQ    BX
	TRIANGLE(laneNumbers<>(SB))
	MOVL    FIRST(R13)(CX*4), R10
	MOVL    LAST_STRIP(R13)(CX*4), R11

nextStrip:
	VMOVDQA Y0, Y2
	VMOVDQA Y1, Y3
	MOVQ    R10, R12
	MOVL    LAST_ROW(R13)(CX*4), R14

nextRow:
	ROW(Y2, Y3)
	DECL R14
	JGE  nextRow

	DECL         R11
	JL           nextLarge
	INCQ         R10
	VPBROADCASTD B_PER_X(R13)(CX*4), Y2
	VPBROADCASTD C_PER_X(R13)(CX*4), Y3
	VPSLLD       $3, Y2, Y2
	VPSLLD       $3, Y3, Y3
	VPADDD       Y2, Y0, Y0
	VPADDD       Y3, Y1, Y1
	JMP          nextStrip

groupDone:
	CMPQ count+16(FP), $0
	JNE  nextGroup
	VZEROUPPER
	RET
