// The AVX2 twin of pricing.go. The low half of each vector works on a triangle of vertex a, and the high half on
// one of vertex b. The four lanes of a half are the placements. No branch depends on the mesh but the ends of the
// two loops: a triangle that must not count is given an edge of no length, and so no area.

#include "textflag.h"
#include "go_asm.h"

// Offsets in the table of constants.
#define FOLLOWING 0    // bytes: the corner after corner k
#define PRECEDING 4    // bytes: the corner before it
#define INFINITY 8
#define WEIGHT_UNIT 12
#define OWN_LANE 32    // permutes each half to the placement at which its own vertex stays
#define FACING 64      // shuffles the bytes of a triangle's facing to the tops of three lanes
#define WEIGHTS 80     // shuffles those of its three weights to the bottoms
#define FIRST_SLOT 128 // one word of ones between zeros: a load from 2n bytes before it selects word n

DATA constants<>+FOLLOWING(SB)/4, $0x000201
DATA constants<>+PRECEDING(SB)/4, $0x010002
DATA constants<>+INFINITY(SB)/4, $0x7f800000
DATA constants<>+WEIGHT_UNIT(SB)/4, $0x3b000000
DATA constants<>+(OWN_LANE+16)(SB)/8, $0x0000000100000001
DATA constants<>+(OWN_LANE+24)(SB)/8, $0x0000000100000001
DATA constants<>+FACING(SB)/8, $0x0980808008808080
DATA constants<>+(FACING+8)(SB)/8, $0x808080800a808080
DATA constants<>+WEIGHTS(SB)/8, $0x8080800c8080800b
DATA constants<>+(WEIGHTS+8)(SB)/8, $0x808080808080800d
DATA constants<>+FIRST_SLOT(SB)/2, $0xffff
GLOBL constants<>(SB), RODATA|NOPTR, $160

// Vectors on the stack, with the same in both halves.
#define origin 0(SP)
#define toX 32(SP)
#define toY 64(SP)
#define toZ 96(SP)
#define facingBytes 128(SP)
#define weightBytes 160(SP)
#define weightUnit 192(SP)
#define leastPlanCover 224(SP)
#define groundPerWall 256(SP)
#define zero 288(SP)

// General registers. AX and BX are scratch.
#define P DI
#define TRIANGLES SI
#define POSITIONS DX
#define INDEX CX
#define SCRATCH R8
#define SLOT_A R9      // twice the slot of the low half's patch
#define TRIANGLE R10
#define SLOT_B R11
#define SLOTS_USED R12 // doubled too
#define COLLAPSING R13
#define CONSTANTS R14

// Vector registers. Y0 to Y8 are scratch.
#define COLLAPSES Y9 // a mask
#define SMOOTH_AREA Y10
#define COVER_GAIN Y11
#define AREA Y12
#define SHRUNK Y13
#define FLIPS Y14
#define KEYS Y15

#define CHANGE_X pricing_change
#define CHANGE_Y (pricing_change+16*const_maxPatches)
#define CHANGE_Z (pricing_change+32*const_maxPatches)

// LOAD_RIM points TRIANGLE at triangle INDEX of the star in SCRATCH, whose length is in SLOT_B, and puts its rim
// in AX and BX. Past the end of the star it repeats the last triangle, with vertex a for both ends of its rim.
#define LOAD_RIM \
	LEAQ    -1(SLOT_B), AX                  \
	CMPQ    INDEX, AX                       \
	CMOVQLT INDEX, AX                       \
	MOVL    (SCRATCH)(AX*4), BX             \
	MOVL    BX, AX                          \
	SHRL    $2, AX                          \
	ANDL    $3, BX                          \
	LEAQ    (AX)(AX*4), AX                  \
	LEAQ    (TRIANGLES)(AX*4), TRIANGLE     \
	MOVBLZX FOLLOWING(CONSTANTS)(BX*1), AX  \
	MOVBLZX PRECEDING(CONSTANTS)(BX*1), BX  \
	MOVL    (TRIANGLE)(AX*4), AX            \
	MOVL    (TRIANGLE)(BX*4), BX            \
	CMPQ    INDEX, SLOT_B                   \
	CMOVLGE pricing_a(P), AX                \
	CMOVLGE pricing_a(P), BX

// FIND_SLOT is patchSlots.slotOf for the patch of TRIANGLE.
#define FIND_SLOT(slot) \
	VPBROADCASTW triangle_patch(TRIANGLE), Y2 \
	MOVQ         CONSTANTS, AX                \
	SUBQ         SLOTS_USED, AX               \
	VMOVDQU      FIRST_SLOT(AX), Y3           \
	VPBLENDVB    Y3, Y2, KEYS, KEYS           \
	VPCMPEQW     Y2, KEYS, Y2                 \
	VPMOVMSKB    Y2, slot                     \
	TZCNTL       slot, slot                   \
	LEAL         2(SLOTS_USED), AX            \
	CMPL         AX, $(2*const_maxPatches)    \
	CMOVLEQ      SLOTS_USED, AX               \
	CMPL         slot, SLOTS_USED             \
	CMOVLEQ      AX, SLOTS_USED

// ADD_CHANGE takes one component of the area vectors. It adds the weighted loss to the patches, with the weights
// in Y3, and leaves the product of the component with its present value in product.
#define ADD_CHANGE(now, axis, product) \
	VPERMILPS    OWN_LANE(CONSTANTS), now, Y6 \
	VANDNPS      now, COLLAPSES, Y7           \
	VSUBPS       Y7, Y6, Y7                   \
	VMULPS       now, Y6, product             \
	VMULPS       Y3, Y7, Y7                   \
	VEXTRACTF128 $1, Y7, X3                   \
	VADDPS       axis(P)(SLOT_A*8), X7, X7    \
	VMOVUPS      X7, axis(P)(SLOT_A*8)        \
	VADDPS       axis(P)(SLOT_B*8), X3, X7    \
	VMOVUPS      X7, axis(P)(SLOT_B*8)        \
	VPERMILPS    $0x00, Y8, Y3

// ADD_HALVES adds the high half of y to its low half, which is x.
#define ADD_HALVES(y, x) \
	VEXTRACTF128 $1, y, X0 \
	VADDPS       X0, x, x

#define SPREAD(broadcast, from, to) \
	broadcast from, Y0 \
	VMOVUPS   Y0, to

// func priceAVX2(s *Simplifier, starA, starB []uint32)
TEXT ·priceAVX2(SB), NOSPLIT, $320-56
	MOVQ s+0(FP), P
	MOVQ Simplifier_triangles(P), TRIANGLES
	MOVQ Simplifier_positions(P), POSITIONS
	ADDQ $Simplifier_pricing, P
	LEAQ constants<>(SB), CONSTANTS
	SPREAD(VBROADCASTF128, pricing_origin(P), origin)
	SPREAD(VBROADCASTF128, pricing_x(P), toX)
	SPREAD(VBROADCASTF128, pricing_y(P), toY)
	SPREAD(VBROADCASTF128, pricing_z(P), toZ)
	SPREAD(VBROADCASTF128, FACING(CONSTANTS), facingBytes)
	SPREAD(VBROADCASTF128, WEIGHTS(CONSTANTS), weightBytes)
	SPREAD(VBROADCASTSS, WEIGHT_UNIT(CONSTANTS), weightUnit)
	SPREAD(VBROADCASTSS, pricing_leastPlanCover(P), leastPlanCover)
	SPREAD(VBROADCASTSS, pricing_groundPerWall(P), groundPerWall)
	XORL    INDEX, INDEX
	XORL    SLOTS_USED, SLOTS_USED
	XORL    COLLAPSING, COLLAPSING
	VXORPS  SMOOTH_AREA, SMOOTH_AREA, SMOOTH_AREA
	VXORPS  COVER_GAIN, COVER_GAIN, COVER_GAIN
	VXORPS  AREA, AREA, AREA
	VXORPS  SHRUNK, SHRUNK, SHRUNK
	VXORPS  FLIPS, FLIPS, FLIPS
	VXORPS  KEYS, KEYS, KEYS
	VMOVUPS KEYS, zero

triangles:
	// The triangle of a: its rim goes to Y0 and Y1, and its last 16 bytes to Y8.
	MOVQ starA_base+8(FP), SCRATCH
	MOVQ starA_len+16(FP), SLOT_B
	LOAD_RIM
	MOVL pricing_b(P), SCRATCH
	MOVL SCRATCH, SLOT_B
	XORL AX, SCRATCH
	XORL BX, SLOT_B
	IMULQ SLOT_B, SCRATCH // zero if either end of the rim is b
	CMPQ SCRATCH, $1
	SBBL SCRATCH, SCRATCH
	SUBL SCRATCH, COLLAPSING
	VMOVD SCRATCH, X9
	VPBROADCASTD X9, X9

	// A contraction will need the apex of a collapsing triangle, and its star. For any other this fetches vertex 0.
	MOVL       pricing_b(P), SLOT_B
	XORL       AX, SLOT_B
	XORL       BX, SLOT_B
	ANDL       SCRATCH, SLOT_B
	SHLQ       $5, SLOT_B // a star's home has 32 bytes, and a vertex 64
	MOVQ       (Simplifier_stars-Simplifier_pricing)(P), SCRATCH
	PREFETCHT0 (SCRATCH)(SLOT_B*1)
	MOVQ       (Simplifier_vertices-Simplifier_pricing)(P), SCRATCH
	PREFETCHT0 (SCRATCH)(SLOT_B*2)

	LEAQ (AX)(AX*2), AX
	LEAQ (BX)(BX*2), BX
	VMOVDQU (POSITIONS)(AX*4), X0
	VMOVDQU (POSITIONS)(BX*4), X1
	VMOVDQU 4(TRIANGLE), X8
	FIND_SLOT(SLOT_A)

	// The triangle of b, which does not count if it has a too.
	MOVQ starB_base+32(FP), SCRATCH
	MOVQ starB_len+40(FP), SLOT_B
	LOAD_RIM
	CMPL AX, pricing_a(P)
	CMOVLEQ AX, BX
	CMPL BX, pricing_a(P)
	CMOVLEQ BX, AX
	LEAQ (AX)(AX*2), AX
	LEAQ (BX)(BX*2), BX
	VINSERTI128 $1, (POSITIONS)(AX*4), Y0, Y0
	VINSERTI128 $1, (POSITIONS)(BX*4), Y1, Y1
	VINSERTI128 $1, 4(TRIANGLE), Y8, Y8
	FIND_SLOT(SLOT_B)

	// Y2 to Y4 lead from each placement to the rim, and Y5 to Y7 along it.
	VPSUBD    Y0, Y1, Y1
	VPSUBD    origin, Y0, Y0
	VCVTDQ2PS Y0, Y0
	VCVTDQ2PS Y1, Y1
	VPERMILPS $0x00, Y0, Y2
	VPERMILPS $0x55, Y0, Y3
	VPERMILPS $0xaa, Y0, Y4
	VSUBPS    toX, Y2, Y2
	VSUBPS    toY, Y3, Y3
	VSUBPS    toZ, Y4, Y4
	VPERMILPS $0x00, Y1, Y5
	VPERMILPS $0x55, Y1, Y6
	VPERMILPS $0xaa, Y1, Y7

	// Their cross product, the area vector, goes to Y0 to Y2.
	VMULPS Y7, Y3, Y0
	VMULPS Y6, Y4, Y1
	VSUBPS Y1, Y0, Y0
	VMULPS Y5, Y4, Y1
	VMULPS Y7, Y2, Y7
	VSUBPS Y7, Y1, Y1
	VMULPS Y6, Y2, Y2
	VMULPS Y5, Y3, Y3
	VSUBPS Y3, Y2, Y2

	// Y4 is its dot product with the facing, times a power of two.
	VPSHUFB   facingBytes, Y8, Y3
	VCVTDQ2PS Y3, Y3
	VPERMILPS $0x00, Y3, Y4
	VPERMILPS $0x55, Y3, Y5
	VPERMILPS $0xaa, Y3, Y6
	VMULPS    Y0, Y4, Y4
	VMULPS    Y1, Y5, Y5
	VMULPS    Y2, Y6, Y6
	VADDPS    Y5, Y4, Y4
	VADDPS    Y6, Y4, Y4

	// Y8 has the three weights. Y5 becomes the dot product with the present area vector.
	VPSHUFB   weightBytes, Y8, Y8
	VCVTDQ2PS Y8, Y8
	VMULPS    weightUnit, Y8, Y8
	VPERMILPS $0x00, Y8, Y3
	ADD_CHANGE(Y0, CHANGE_X, Y5)
	ADD_CHANGE(Y1, CHANGE_Y, Y6)
	VADDPS    Y6, Y5, Y5
	ADD_CHANGE(Y2, CHANGE_Z, Y6)
	VADDPS    Y6, Y5, Y5

	// Y1 is the area after, Y6 the area before, and Y0 that of the horizontal part.
	VMULPS    Y0, Y0, Y0
	VMULPS    Y1, Y1, Y1
	VADDPS    Y1, Y0, Y0
	VMULPS    Y2, Y2, Y1
	VADDPS    Y1, Y0, Y1
	VSQRTPS   Y1, Y1
	VSQRTPS   Y0, Y0
	VPERMILPS OWN_LANE(CONSTANTS), Y1, Y6

	// It flips if it turns, and either grows or had a side.
	VMINPS    Y4, Y5, Y5
	VCMPPS    $0x12, zero, Y5, Y5 // at most
	VPERMILPS OWN_LANE(CONSTANTS), Y4, Y4
	VCMPPS    $0x1e, zero, Y4, Y4 // greater
	VCMPPS    $0x1e, Y6, Y1, Y7
	VORPS     Y7, Y4, Y4
	VANDPS    Y5, Y4, Y4
	VANDNPS   Y4, COLLAPSES, Y4
	VORPS     Y4, FLIPS, FLIPS

	VANDNPS   Y1, COLLAPSES, Y1
	VSUBPS    Y1, Y6, Y7
	VMULPS    Y3, Y7, Y7
	VADDPS    Y7, SHRUNK, SHRUNK
	VMULPS    Y3, Y6, Y6
	VADDPS    Y6, AREA, AREA
	VPERMILPS $0xaa, Y8, Y3
	VMULPS    Y3, Y1, Y1
	VADDPS    Y1, SMOOTH_AREA, SMOOTH_AREA

	VMULPS    groundPerWall, Y0, Y0
	VMAXPS    leastPlanCover, Y2, Y2
	VADDPS    Y2, Y0, Y0
	VPERMILPS OWN_LANE(CONSTANTS), Y0, Y1
	VANDNPS   Y0, COLLAPSES, Y0
	VSUBPS    Y1, Y0, Y0
	VPERMILPS $0x55, Y8, Y3
	VMULPS    Y3, Y0, Y0
	VADDPS    Y0, COVER_GAIN, COVER_GAIN

	INCQ    INDEX
	MOVQ    starA_len+16(FP), AX
	CMPQ    AX, starB_len+40(FP)
	CMOVQLT starB_len+40(FP), AX
	CMPQ    INDEX, AX
	JLT     triangles

	// Two patches at a time: Y4 sums the lengths of their losses, and Y5 the vertical parts.
	VXORPS Y4, Y4, Y4
	VXORPS Y5, Y5, Y5
	VXORPS Y6, Y6, Y6
	XORL   INDEX, INDEX

patches:
	VMOVUPS CHANGE_X(P)(INDEX*8), Y0
	VMOVUPS CHANGE_Y(P)(INDEX*8), Y1
	VMOVUPS CHANGE_Z(P)(INDEX*8), Y2
	VMOVUPS Y6, CHANGE_X(P)(INDEX*8)
	VMOVUPS Y6, CHANGE_Y(P)(INDEX*8)
	VMOVUPS Y6, CHANGE_Z(P)(INDEX*8)
	VADDPS  Y2, Y5, Y5
	VMULPS  Y0, Y0, Y0
	VMULPS  Y1, Y1, Y1
	VMULPS  Y2, Y2, Y2
	VADDPS  Y1, Y0, Y0
	VADDPS  Y2, Y0, Y0
	VSQRTPS Y0, Y0
	VADDPS  Y0, Y4, Y4
	ADDL    $4, INDEX
	CMPL    INDEX, SLOTS_USED
	JLT     patches

	ADD_HALVES(Y4, X4)
	ADD_HALVES(Y5, X5)
	ADD_HALVES(SHRUNK, X13)
	ADD_HALVES(AREA, X12)
	ADD_HALVES(COVER_GAIN, X11)
	VBROADCASTSS pricing_perRecoloured(P), X0
	VBROADCASTSS pricing_perShrunk(P), X1
	VBROADCASTSS pricing_perPlan(P), X2
	VBROADCASTSS pricing_perRounded(P), X3
	VMAXPS       X6, X13, X13
	VMAXPS       X6, X5, X5
	VMULPS       X4, X0, X0
	VMULPS       X13, X1, X1
	VMULPS       X5, X2, X2
	VMULPS       X12, X3, X3
	VADDPS       X1, X0, X0
	VADDPS       X2, X0, X0
	VSUBPS       X3, X0, X0
	VMAXPS       X6, X0, X0
	VEXTRACTF128 $1, FLIPS, X1
	VORPS        X1, X14, X1
	VBROADCASTSS INFINITY(CONSTANTS), X2
	VBLENDVPS    X1, X2, X0, X0
	VMOVUPS      X0, pricing_cost(P)
	VMOVUPS      X11, pricing_coverGain(P)
	VMOVUPS      SMOOTH_AREA, pricing_smoothArea(P)
	MOVL         COLLAPSING, pricing_collapsing(P)
	VZEROUPPER
	RET
