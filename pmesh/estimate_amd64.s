#include "textflag.h"
#include "go_asm.h"

DATA rounding<>(SB)/4, $0x35000000 // quadricRounding
GLOBL rounding<>(SB), RODATA|NOPTR, $4

#define CANDIDATE SI
#define COST DI
#define LEFT CX
#define VERTICES R8
#define POSITIONS R9

#define ZERO Y15
#define ROUNDING Y14
#define MAGNITUDE Y13 // a mask of all bits but the sign
#define NEGATE_HIGH Y12 // the sign bits of the high half
#define FULL_TO_QUADRIC X11

// LOAD_TERMS loads three terms of both quadrics, and zeroes the lanes that follow them.
#define LOAD_TERMS(first, x, y) \
	VMOVUPS     first(VERTICES)(AX*1), x        \
	VINSERTF128 $1, first(VERTICES)(BX*1), y, y \
	VBLENDPS    $0x88, ZERO, y, y

// The AVX2 twin of Simplifier.estimate and errorsAtEnds. The low half of each vector works on vertex a, and the
// high half on vertex b. Three lanes of a half are the axes.
//
// func estimateAVX2(s *Simplifier, candidates []candidate, costs *float32)
TEXT ·estimateAVX2(SB), NOSPLIT, $0-40
	MOVQ         s+0(FP), AX
	MOVQ         Simplifier_vertices(AX), VERTICES
	MOVQ         Simplifier_positions(AX), POSITIONS
	VMOVSS       Simplifier_fullToQuadric(AX), FULL_TO_QUADRIC
	MOVQ         candidates_base+8(FP), CANDIDATE
	MOVQ         candidates_len+16(FP), LEFT
	MOVQ         costs+32(FP), COST
	VXORPS       ZERO, ZERO, ZERO
	VBROADCASTSS rounding<>(SB), ROUNDING
	VPCMPEQD     Y0, Y0, Y0
	VPSRLD       $1, Y0, MAGNITUDE
	VPSLLD       $31, Y0, Y0
	VBLENDPS     $0xf0, Y0, ZERO, NEGATE_HIGH
	JMP          next

estimate:
	// Y0 leads from each vertex to the other.
	MOVL           candidate_a(CANDIDATE), AX
	MOVL           candidate_b(CANDIDATE), BX
	LEAQ           (AX)(AX*2), R10
	LEAQ           (BX)(BX*2), R11
	VBROADCASTI128 (POSITIONS)(R10*4), Y1
	VBROADCASTI128 (POSITIONS)(R11*4), Y0
	VPSUBD         Y1, Y0, Y0
	VCVTDQ2PS      Y0, Y0
	VXORPS         NEGATE_HIGH, Y0, Y0
	SHLQ           $6, AX // a vertex has 64 bytes, and starts with its quadric
	SHLQ           $6, BX
	LOAD_TERMS(quadric_xx, X1, Y1)
	LOAD_TERMS(quadric_xy, X2, Y2)
	LOAD_TERMS(quadric_x, X3, Y3)

	// Y1 becomes the diagonal terms, and Y2 the whole error, by axis.
	VMULPS    Y0, Y0, Y4
	VMULPS    Y4, Y1, Y1
	VPERMILPS $0x10, Y0, Y4 // x, x, y
	VPERMILPS $0x29, Y0, Y5 // y, z, z
	VMULPS    Y5, Y4, Y4
	VMULPS    Y4, Y2, Y2
	VMULPS    Y0, Y3, Y3
	VADDPS    Y3, Y2, Y2
	VADDPS    Y2, Y2, Y2
	VADDPS    Y1, Y2, Y2

	// X0 becomes the error of moving a, and X1 that of moving b.
	VUNPCKHPS    Y1, Y2, Y3
	VUNPCKLPS    Y1, Y2, Y2
	VPERMILPS    $0x0e, Y2, Y4
	VADDPS       Y4, Y2, Y2
	VADDPS       Y3, Y2, Y2
	VMOVSHDUP    Y2, Y1
	VMULPS       ROUNDING, Y1, Y1
	VANDPS       MAGNITUDE, Y2, Y2
	VSUBPS       Y1, Y2, Y0
	VEXTRACTF128 $1, Y0, X1

	MOVL  vertex_anchors(VERTICES)(AX*1), R10
	MOVL  vertex_anchors(VERTICES)(BX*1), R11
	MOVL  R10, AX
	ORL   R11, AX
	JNZ   anchored

store:
	VMINSS  X1, X0, X0
	VMAXSS  X15, X0, X0
	VSQRTSS X0, X0, X0
	VMULSS  FULL_TO_QUADRIC, X0, X0
	VMOVSS  X0, (COST)
	ADDQ    $candidate__size, CANDIDATE
	ADDQ    $4, COST

next:
	DECQ LEFT
	JGE  estimate
	VZEROUPPER
	RET

anchored:
	// AX becomes the anchors that hold nothing, since both vertices are on the ground.
	MOVL    R10, AX
	ANDL    R11, AX
	ANDL    $const_grounded, AX
	CMPL    R10, AX
	JEQ     aMoves
	VMOVAPS X1, X0
	JMP     store

aMoves:
	CMPL    R11, AX
	JEQ     store
	VMOVAPS X0, X1
	JMP     store
