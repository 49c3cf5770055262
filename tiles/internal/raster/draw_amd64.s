#include "go_asm.h"
#include "textflag.h"

// The frame holds a vector of each of these, with a lane for each triangle of the batch.
#define AREA       0
#define HEIGHT_A   32
#define RISE_B     64
#define RISE_C     96
#define WEIGHT_B   128 // at the triangle's first pixel
#define WEIGHT_C   160
#define B_PER_X    192 // what a weight gains from one pixel to the next
#define C_PER_X    224
#define B_PER_Y    256
#define C_PER_Y    288
#define FIRST      320 // the index of the first pixel, which is a multiple of eight
#define LAST_ROW   352 // rows, less one
#define LAST_STRIP 384 // strips of eight pixels in a row, less one

DATA laneNumbers<>+0(SB)/8, $0x0000000100000000
DATA laneNumbers<>+8(SB)/8, $0x0000000300000002
DATA laneNumbers<>+16(SB)/8, $0x0000000500000004
DATA laneNumbers<>+24(SB)/8, $0x0000000700000006
GLOBL laneNumbers<>(SB), RODATA|NOPTR, $32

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

// func drawAVX2(p *projection, list *batch, count int, pixels *uint32, covered *uint64)
TEXT ·drawAVX2(SB), 0, $416-40
	MOVQ p+0(FP), AX
	MOVQ list+8(FP), SI
	MOVQ count+16(FP), R13
	MOVQ pixels+24(FP), DI
	MOVQ covered+32(FP), R8
	MOVQ projection_pitch(AX), R9
	SHRQ $3, R9                   // in strips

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
	VMOVDQU Y10, AREA(SP)

	// BX gets a bit for each triangle that faces the eye and has a pixel centre in its bounds.
	VPSUBD    Y8, Y9, Y9
	VMOVDQU   Y9, LAST_ROW(SP)
	VPSUBD    Y6, Y7, Y12
	VPOR      Y9, Y12, Y12
	VPADDD    Y11, Y10, Y11
	VPOR      Y11, Y12, Y12
	VMOVMSKPS Y12, BX
	XORL      $0xff, BX
	JZ        batchDone

	VPSRLD       $3, Y6, Y6
	VPSRLD       $3, Y7, Y7
	VPSUBD       Y6, Y7, Y7
	VMOVDQU      Y7, LAST_STRIP(SP)
	VPSLLD       $3, Y6, Y6
	VPBROADCASTD projection_pitch(AX), Y7
	VPMULLD      Y8, Y7, Y7
	VPADDD       Y6, Y7, Y7
	VMOVDQU      Y7, FIRST(SP)

	// Y6 and Y8 become the first pixel's offset from a.
	VPSLLVD Y14, Y6, Y6
	VPSUBD  Y0, Y6, Y6
	VPSLLVD Y14, Y8, Y8
	VPSUBD  Y1, Y8, Y8
	VPMULLD Y6, Y5, Y0
	VPMULLD Y8, Y4, Y1
	VPSUBD  Y1, Y0, Y0
	VMOVDQU Y0, WEIGHT_B(SP)
	VPMULLD Y8, Y2, Y0
	VPMULLD Y6, Y3, Y1
	VPSUBD  Y1, Y0, Y0
	VMOVDQU Y0, WEIGHT_C(SP)
	VPSLLVD Y14, Y5, Y5
	VMOVDQU Y5, B_PER_X(SP)
	VPSUBD  Y3, Y13, Y3
	VPSLLVD Y14, Y3, Y3
	VMOVDQU Y3, C_PER_X(SP)
	VPSUBD  Y4, Y13, Y4
	VPSLLVD Y14, Y4, Y4
	VMOVDQU Y4, B_PER_Y(SP)
	VPSLLVD Y14, Y2, Y2
	VMOVDQU Y2, C_PER_Y(SP)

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
	VMOVUPS      Y0, HEIGHT_A(SP)
	VSUBPS       Y0, Y1, Y1
	VSUBPS       Y0, Y2, Y2
	VMULPS       Y10, Y1, Y1
	VMULPS       Y10, Y2, Y2
	VMOVUPS      Y1, RISE_B(SP)
	VMOVUPS      Y2, RISE_C(SP)
	VPBROADCASTD projection_numberBits(AX), Y14

nextTriangle:
	// From here on a lane is a pixel. Y0 and Y1 are the weights of b and c in the strip's first row.
	BSFL         BX, CX
	VPBROADCASTD B_PER_X(SP)(CX*4), Y0
	VPBROADCASTD C_PER_X(SP)(CX*4), Y1
	VPMULLD      laneNumbers<>(SB), Y0, Y0
	VPMULLD      laneNumbers<>(SB), Y1, Y1
	VPBROADCASTD WEIGHT_B(SP)(CX*4), Y2
	VPBROADCASTD WEIGHT_C(SP)(CX*4), Y3
	VPADDD       Y2, Y0, Y0
	VPADDD       Y3, Y1, Y1
	VPBROADCASTD B_PER_Y(SP)(CX*4), Y4
	VPBROADCASTD C_PER_Y(SP)(CX*4), Y5
	VPBROADCASTD AREA(SP)(CX*4), Y6
	VBROADCASTSS HEIGHT_A(SP)(CX*4), Y7
	VBROADCASTSS RISE_B(SP)(CX*4), Y8
	VBROADCASTSS RISE_C(SP)(CX*4), Y9
	VPBROADCASTD batch_number(SI)(CX*4), Y10
	MOVL         FIRST(SP)(CX*4), R10
	SHRL         $3, R10
	MOVL         LAST_STRIP(SP)(CX*4), R11

nextStrip:
	VMOVDQA Y0, Y2
	VMOVDQA Y1, Y3
	MOVQ    R10, R12
	MOVL    LAST_ROW(SP)(CX*4), R14

nextRow:
	// Y11 is negative in the pixels that are outside.
	VPSUBD    Y2, Y6, Y11
	VPSUBD    Y3, Y11, Y11
	VPOR      Y2, Y11, Y11
	VPOR      Y3, Y11, Y11
	VMOVMSKPS Y11, DX
	NOTL      DX
	ORB       DX, (R8)(R12*1)
	VPSRAD    $31, Y11, Y11

	VCVTDQ2PS  Y2, Y12
	VCVTDQ2PS  Y3, Y13
	VMULPS     Y8, Y12, Y12
	VMULPS     Y9, Y13, Y13
	VADDPS     Y13, Y12, Y12
	VADDPS     Y7, Y12, Y12
	VCVTTPS2DQ Y12, Y12
	VPSLLVD    Y14, Y12, Y12
	VPOR       Y10, Y12, Y12
	VPANDN     Y12, Y11, Y12
	LEAQ       (R12*4), DX
	VPMAXUD    (DI)(DX*8), Y12, Y12
	VMOVDQU    Y12, (DI)(DX*8)

	VPADDD Y4, Y2, Y2
	VPADDD Y5, Y3, Y3
	ADDQ   R9, R12
	DECL   R14
	JGE    nextRow

	DECL         R11
	JL           triangleDone
	INCQ         R10
	VPBROADCASTD B_PER_X(SP)(CX*4), Y2
	VPBROADCASTD C_PER_X(SP)(CX*4), Y3
	VPSLLD       $3, Y2, Y2
	VPSLLD       $3, Y3, Y3
	VPADDD       Y2, Y0, Y0
	VPADDD       Y3, Y1, Y1
	JMP          nextStrip

triangleDone:
	LEAL -1(BX), CX
	ANDL CX, BX
	JNZ  nextTriangle

batchDone:
	ADDQ $batch__size, SI
	DECQ R13
	JNZ  nextBatch
	VZEROUPPER
	RET
